"""Random configs, each as TOML for qlp and as plain Python predicates for the naive enumerator."""

import json
from dataclasses import dataclass, field
from itertools import product
from math import gcd, inf

import naive
from naive import UNITS

MOST_PAIRS = 100_000  # where every choice of sums counts, a config with few conditions has millions
UNIT_TEXT = ("", "i*", "-", "-i*")


def number(z):
    return f"{round(z.real)}{round(z.imag):+}i"


@dataclass
class Side:
    lines: list = field(default_factory=list)
    tests: list = field(default_factory=list)
    rules: list = field(default_factory=list)
    seed_length: int = 0
    unknown: object = None  # word -> the value of ?z

    def meets(self, word):
        return all(test(word) for test in self.tests)


def related(left, right, h, b, power, slope, conj, span):
    n, sign = len(left), -1 if conj else 1
    return all((int(left[(h * j + b) % n]) - power - slope * j - sign * int(right[j % n])) % 4 == 0 for j in span)


def obeys(word, *rule):
    return related(word, word, *rule)


def rule_text(rule, left, right, partial):
    h, b, power, slope, conj, span = rule
    factor, entry = UNIT_TEXT[power] + (f"i^({slope}*j)*" if slope else ""), f"{right}[j]"
    text = f"{left}[{h}*j + {b}] = {factor}{f'conj({entry})' if conj else entry}"
    return text + (f" for j in {span[0]}..{span[-1]}" if partial else "")


def links_that_hold(left, right, span):
    n = len(left)
    for h, b, slope, conj in product(range(n), range(n), (0, 1, 2), (False, True)):
        j = span[0]
        power = (int(left[(h * j + b) % n]) - slope * j - (-1 if conj else 1) * int(right[j % n])) % 4
        if related(left, right, *(rule := (h, b, power, slope, conj, span))):
            yield rule


def random_links(rng, words):
    """Links that the words have, over as many entries as can be found; each as a text and as a test."""
    n, links = len(words[0]), []
    for _ in range(rng.choice((1, 1, 2))):
        order, first = rng.choice(((0, 1), (1, 0))), rng.randrange(-2, n)
        most = n if rng.random() < 0.7 else rng.randint(1, n)
        spans = (range(n) if size == n else range(first, first + size) for size in range(most, 0, -1))
        rule = rng.choice(next(filter(None, (list(links_that_hold(*(words[k] for k in order), own)) for own in spans))))
        text = rule_text(rule, *("AB"[k] for k in order), len(rule[5]) < n)
        links.append((text, lambda *pair, order=order, rule=rule: related(*(pair[k] for k in order), *rule)))
    return links


def add_rules(rng, side, word, planted):
    n, texts = len(word), side.rules
    for _ in range(rng.choice((1, 1, 1, 2))):
        partial = rng.random() < 0.3
        for _ in range(400 if planted else 1):
            h = rng.choice([-1, -1, 1, rng.randrange(n), rng.choice([u for u in range(1, n + 1) if gcd(u, n) == 1])])
            first = rng.randrange(-2, n)
            span = range(first, first + rng.randrange(1, n + 1)) if partial else range(n)
            rule = (h, rng.randrange(n), rng.randrange(4), rng.choice((0, 0, 0, 1, 2)), rng.random() < 0.4, span)
            trivial = h % n == 1 % n and not any(rule[1:5])
            if not planted or (obeys(word, *rule) and not trivial):
                texts.append(rule_text(rule, "x", "x", partial))
                side.tests.append(lambda w, rule=rule: obeys(w, *rule))
                break


def add_seed(rng, side, word):
    k = rng.choice([d for d in range(1, len(word) + 1) if len(word) % d == 0])
    side.seed_length = k
    sums, blank = naive.compress(word, k), rng.choice((0, 0.3, 0.7))
    known = {j: sums[j] for j in range(k) if rng.random() >= blank}
    entries = [number(known[j]) if j in known else "?" for j in range(k)]
    if k > 1 and rng.random() < 0.4:
        p, q = rng.sample(range(k), 2)
        factor, conj = rng.choice((*UNITS, 2, 1 + 1j)), rng.random() < 0.3

        def image(z):
            return factor * (z.conjugate() if conj else z)

        offset = sums[q] - image(sums[p])
        entries[p], entries[q] = "?z", f"({number(factor)})*{'conj(?z)' if conj else '?z'} + ({number(offset)})"
        known = {j: value for j, value in known.items() if j not in (p, q)}
        side.unknown = lambda w: naive.compress(w, k)[p]
        side.tests.append(lambda w: naive.compress(w, k)[q] == image(side.unknown(w)) + offset)
    side.tests.append(lambda w: all(naive.compress(w, k)[j] == value for j, value in known.items()))
    if rng.random() < 0.7:
        side.lines.append(f"seed = {json.dumps(entries)}")
    else:
        listed = ", ".join(f'{j} = "{entry}"' for j, entry in enumerate(entries) if entry != "?")
        side.lines.append(f'seed = {{ length = "l/{len(word) // k}", entries = {{ {listed} }}, rest = "?" }}')


def add_psd(rng, side, word, planted):
    n = len(word)
    groups = {str(s): [s] for s in range(n)} | {"odd": range(1, n, 2), "even": range(2, n, 2), "all": range(1, n)}
    exact = {key: [naive.psd(word, s) for s in group] for key, group in groups.items()}
    usable = [key for key, powers in exact.items() if not planted or all(abs(v - round(v)) < 1e-9 for v in powers)]
    targets = {
        key: sorted({round(v) for v in exact[key]} | {rng.randrange(2 * n + 3) for _ in range(rng.choice((0, 0, 3)))})
        for key in rng.sample(usable, min(len(usable), rng.choice((1, 2))))
    }
    side.lines.append("psd = { " + ", ".join(f"{key} = {allowed}" for key, allowed in targets.items()) + " }")
    side.tests += [
        lambda w, s=s, allowed=allowed: any(abs(naive.psd(w, s) - v) < 1e-9 for v in allowed)
        for key, allowed in targets.items()
        for s in groups[key]
    ]


def add_multiplier(rng, side, word, planted):
    n = len(word)
    usable = [h for h in range(-n, n) if gcd(h, n) == 1 and (not planted or obeys(word, h, 0, 0, 0, False, range(n)))]
    h = rng.choice(usable)
    side.lines.append(f"multipliers = [{h}]")
    side.tests.append(lambda w: obeys(w, h, 0, 0, 0, False, range(n)))


def add_further_seed(rng, side, word, planted):
    """A seed in `seeds`, part of it by a formula; and perhaps a rule on the longest seed."""
    k = rng.choice([d for d in range(1, len(word) + 1) if len(word) % d == 0])
    sums, j = naive.compress(word, k), rng.randrange(k)
    if rng.random() < 0.5:
        side.lines.append(f"seeds = [{{ length = {k} }}]")
    elif rng.random() < 0.5:
        side.lines.append(
            f'seeds = [{{ length = {k}, entries = {{ "if({j} >= 0, gcd({j}, 0), 1/0)" = "{number(sums[j])}" }} }}]'
        )
        side.tests.append(lambda w: naive.compress(w, k)[j] == sums[j])
    else:
        free = rng.randrange(2 * k)
        formula = " + ".join(f"(j == {t})*({number(z)})*jacobi(4, 15)*quartic(1, 5)" for t, z in enumerate(sums))
        side.lines.append(f'seeds = [{{ length = {k}, formula = "if(j == {free}, ?, {formula})" }}]')
        side.tests.append(lambda w: all(z == sums[t] for t, z in enumerate(naive.compress(w, k)) if t != free))
    longest = max(k, side.seed_length)
    if k == side.seed_length or rng.random() < 0.3:
        return

    def holds(w, h, b, power, conj):
        s = naive.compress(w, longest)
        return all(s[(h * t + b) % longest] == UNITS[power] * (z.conjugate() if conj else z) for t, z in enumerate(s))

    for _ in range(100):
        rule = h, b, power, conj = rng.randrange(longest), rng.randrange(longest), rng.randrange(4), rng.random() < 0.4
        if not planted or holds(word, *rule):
            side.rules.append(f"seed[{h}*j + {b}] = {UNIT_TEXT[power]}{'conj(seed[j])' if conj else 'seed[j]'}")
            side.tests.append(lambda w, rule=rule: holds(w, *rule))
            return


def random_side(rng, word, planted, symmetric, has_sum):
    side, total = Side(), naive.total(word)
    if has_sum:
        side.lines.append(f'sum = "{number(total)}"')
        side.tests.append(lambda w: naive.total(w) == total)
    if rng.random() < (0.7 if not word.strip("02") else 0 if planted else 0.2):
        side.lines.append('alphabet = "binary"')
        side.tests.append(lambda w: not w.strip("02"))
    if symmetric or rng.random() < 0.4:
        add_rules(rng, side, word, planted)
    if rng.random() < 0.15:
        add_multiplier(rng, side, word, planted)
    if rng.random() < 0.3:
        add_seed(rng, side, word)
    if rng.random() < 0.25:
        add_further_seed(rng, side, word, planted)
    if rng.random() < 0.25:
        fixed = {j: word[j] for j in rng.sample(range(len(word)), rng.randint(1, min(3, len(word))))}
        side.lines.append("fixed = { " + ", ".join(f'{j} = "i^{d}"' for j, d in fixed.items()) + " }")
        side.tests.append(lambda w: all(w[j] == d for j, d in fixed.items()))
    if rng.random() < 0.3:
        add_psd(rng, side, word, planted)
    side.lines.append(f"symmetry = {json.dumps(side.rules)}")
    return side


def rules_alone(rng, word):
    side = Side()
    if not word.strip("02") and rng.random() < 0.7:
        side.lines.append('alphabet = "binary"')
        side.tests.append(lambda w: not w.strip("02"))
    if rng.random() < 0.7:
        add_rules(rng, side, word, planted=True)
    side.lines.append(f"symmetry = {json.dumps(side.rules)}")
    return side


def random_both(rng, words):
    """What both words meet."""
    both = Side()
    if rng.random() < 0.3:
        shared = [
            h for h in range(1, len(words[0]) + 1) if all(obeys(w, h, 0, 0, 0, False, range(len(w))) for w in words)
        ]
        h = rng.choice([h for h in shared if gcd(h, len(words[0])) == 1])
        both.lines.append(f"multipliers = [{h}]")
        both.tests.append(lambda w: obeys(w, h, 0, 0, 0, False, range(len(w))))
    if rng.random() < 0.3 and (same := [j for j, (x, y) in enumerate(zip(*words, strict=True)) if x == y]):
        j = rng.choice(same)
        both.lines.append(f'fixed = {{ {j} = "i^{words[0][j]}" }}')
        both.tests.append(lambda w: w[j] == words[0][j])
    return both


def is_special(word):
    """Binary, or reversible up to a shift and a sign: the sequences that have fast paths."""
    negated = word.translate(str.maketrans("0123", "2301"))
    return not word.strip("02") or word[::-1] in word * 2 or negated[::-1] in word * 2


def random_paf_sum(rng, length):
    """That of Legendre pairs half of the time, and otherwise one that some pair of the length has."""
    others = [0, 0, 0, 0, 2, 2, rng.randrange(-4, 2 * length + 1, 2), rng.randrange(-4, 2 * length + 1, 2)]
    paf_sum = rng.choice([-2] * len(others) + others)
    return paf_sum if naive.all_pairs(length, paf_sum) else -2


def is_decimation(words):
    a, b = words
    images = ("".join(a[h * j % len(a)] for j in range(len(a))) for h in range(len(a)) if gcd(h, len(a)) == 1)
    return naive.least_in_orbit(b) in map(naive.least_in_orbit, images)


def random_config(rng, length, paf_sum=-2):
    """The TOML of a config, and the set of pairs that meet it. Most are built around a pair, so as not to be empty."""
    blocks, symmetric = naive.all_pairs(length, paf_sum), rng.random() < 0.6
    is_linked = rng.random() < 0.3
    for _ in range(300 if symmetric or is_linked else 1):
        words = [rng.choice(block) for block in rng.choice(blocks)]
        if is_decimation(words) if is_linked else all(map(is_special, words)):
            break
    planted = rng.random() < 0.85
    if not planted:
        words[1] = rng.choice(rng.choice(blocks)[1])
    stated = rng.choice(((0, 0), (0, 0), (0, 1), (1, 0), (1, 1)))
    a, b = (random_side(rng, word, planted, symmetric, has) for word, has in zip(words, stated, strict=True))
    if paf_sum == 0 and length % 2 == 0 and rng.random() < 0.5:  # alternation needs a config of rules alone
        a, b = (rules_alone(rng, word) for word in words)
    both, shared = random_both(rng, words), a.unknown and b.unknown
    a.tests += both.tests
    b.tests += both.tests
    links = dict(random_links(rng, words) if is_linked else ())
    top = [f"length = {length}", f"paf_sum = {paf_sum}", f"links = {json.dumps(list(links))}"]
    text = "\n".join([*top, "[both]", *both.lines, "[A]", *a.lines, "[B]", *b.lines])

    def together(x, y):
        return (not shared or a.unknown(x) == b.unknown(y)) and all(test(x, y) for test in links.values())

    pairs = naive.pairs_meeting(length, a.meets, b.meets, together, paf_sum, inf if paf_sum == -2 else MOST_PAIRS)
    return random_config(rng, length, paf_sum) if pairs is None else (text, naive.counted(pairs, paf_sum))

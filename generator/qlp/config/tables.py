"""Read the [A], [B] and [both] tables of a config."""

from collections.abc import Mapping
from math import gcd
from typing import Any

from qlp.algebra.numbers import UNITS, Gaussian
from qlp.config.problem import Conditions, Link, Seed
from qlp.config.rules import spelled_out
from qlp.config.seeds import read_seed, with_rules
from qlp.config.toml import as_list, as_table, at, check_keys
from qlp.config.values import Linear, Scope, suggestion
from qlp.errors import ConfigError
from qlp.files import plain, printable

MAX_SEEDS = 512  # in one list: enough for one to each entry, and each adds to the time of planning
KEYS = ("alphabet", "multipliers", "seed", "seeds", "symmetry", "fixed", "psd", "sum")
_ALPHABETS = ("quaternary", "binary")


class _Reader:
    """Gathers what one sequence must satisfy, table by table. All of it must hold together."""

    def __init__(self, letter: str, scope: Scope, length: int) -> None:
        self.letter, self.scope, self.length = letter, scope, length
        self.binary = False
        self.seeds: list[Seed] = []
        self.links: dict[str, set[Link]] = {"x": set(), "seed": set()}
        self.rules: list[str] = []
        self.fixed: set[tuple[int, int]] = set()
        self.psd: dict[int, set[int]] = {}
        self.sums: list[Gaussian] = []

    def read(self, name: str, table: Mapping[str, Any]) -> None:
        with at(f"[{name}] alphabet"):
            if (alphabet := str(table.get("alphabet", "quaternary")).strip().lower()) not in _ALPHABETS:
                raise ConfigError(f'there is no alphabet "{alphabet}"' + suggestion(alphabet, _ALPHABETS))
            self.binary |= alphabet == "binary"
        with at(f"[{name}] multipliers"):
            for item in as_list(table.get("multipliers", [])):
                self._multiplier(self.scope.value(item).integer())
        for text in as_list(table.get("symmetry", [])):
            with at(place := f'[{name}] symmetry: "{str(text)[:80]}"'):
                self._rule(text, place, self.letter if name == self.letter else "X")
        with at(f"[{name}] fixed"):
            for key, entry in as_table(table.get("fixed", {}), "{ 0 = 1 }").items():
                with at(key):
                    index, value = self.scope.value(key).integer() % self.length, self.scope.value(entry).number()
                    if value not in UNITS:
                        raise ConfigError(f"the value {value} is not one of 1, i, -1, -i")
                    self.fixed.add((index, UNITS.index(value)))
        with at(f"[{name}] psd"):
            self._psd(table.get("psd", {}))
        with at(f"[{name}] sum"):
            self.sums += [self.scope.value(table["sum"]).number()] if "sum" in table else []

    def read_seeds(self, name: str, table: Mapping[str, Any]) -> None:
        with at(f"[{name}] seed"):
            self.seeds += [read_seed(table["seed"], self.scope, self.length)] if "seed" in table else []
        with at(f"[{name}] seeds"):
            seeds = table.get("seeds", [])
            if not isinstance(seeds, list) or not all(isinstance(seed, list | dict) for seed in seeds):
                raise ConfigError(
                    'expected a list of seeds, such as [[1, 5, -5], { length = 13 }]; for one, use "seed"'
                )
            if len(seeds) > MAX_SEEDS:
                raise ConfigError(
                    f"there are {len(seeds):,} seeds, and the limit is {MAX_SEEDS}. All the seeds of a list must hold "
                    "together; to try them one by one, give each a search of its own"
                )
            for number, seed in enumerate(seeds, 1):
                with at(f"seed {number}"):
                    self.seeds.append(read_seed(seed, self.scope, self.length))

    def _multiplier(self, h: int) -> None:
        if gcd(h, self.length) != 1:
            raise ConfigError(
                f"{h} is no multiplier: it shares the factor {gcd(h, self.length)} with l = {self.length}"
            )
        self.links["x"].update(Link(h * j % self.length, j, 0, False) for j in range(self.length))
        self.rules.append(f"x[{h}*j] = x[j]")

    def _rule(self, text: object, place: str, letter: str) -> None:
        longest = max(map(len, self.seeds), default=0)
        for name, _, link in spelled_out(text, self.scope, letter, place, longest):
            self.links[name].add(link)
        self.rules.append(printable(plain(str(text))))

    def _psd(self, item: object) -> None:
        length = self.length
        named = {"odd": range(1, length, 2), "even": range(2, length, 2), "all": range(1, length)}
        for key, entry in as_table(item, '{ "l/2" = [4, 20] }').items():
            with at(key):
                values = {self.scope.value(value).integer() for value in as_list(entry)}
                for frequency in named[key] if key in named else [self.scope.value(key).integer() % length]:
                    self.psd[frequency] = self.psd.get(frequency, values) & values

    def conditions(self) -> Conditions:
        seeds = sorted(dict.fromkeys(self.seeds), key=lambda seed: -len(seed))
        if self.links["seed"]:
            seeds[:1] = with_rules(seeds[0], sorted(self.links["seed"]), self.letter)
        seeds += [(Linear(total),) for total in self.sums if total != self.sums[0]]  # a sum is a seed of length 1
        return Conditions(
            self.binary,
            tuple(seeds),
            tuple(sorted(self.links["x"])),
            tuple((index, UNITS[digit]) for index, digit in sorted(self.fixed)),
            tuple((frequency, tuple(sorted(self.psd[frequency]))) for frequency in sorted(self.psd)),
            self.sums[0] if self.sums else None,
            tuple(self.rules),
        )


def read_conditions(document: Mapping[str, Any], letter: str, scope: Scope, length: int) -> Conditions:
    """The conditions that [A] or [B] states, with those of [both]."""
    reader, tables = _Reader(letter, scope, length), {}
    for name in (letter, "both"):
        with at(name):
            tables[name] = as_table(document.get(name, {}), f"[{name}]")
        check_keys(tables[name], KEYS, f"[{name}]")
        reader.read_seeds(name, tables[name])
    for name, table in tables.items():
        reader.read(name, table)
    return reader.conditions()

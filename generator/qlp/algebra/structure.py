"""The symmetries that a sequence has, written as the rules of a config."""

import numpy as np

from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import to_digits


def rule_text(h: int, b: int, power: int, conjugated: bool, length: int) -> str:
    """x[h*j + b] = i^power * x[j], or conj(x[j]), as a config writes it."""
    index = {1: "j", length - 1: "-j"}.get(h, f"{h}*j") if length > 2 else "j"
    source = "conj(x[j])" if conjugated else "x[j]"
    return f"x[{index}{f' + {b}' if b else ''}] = {('', 'i*', '-', '-i*')[power]}{source}"


def symmetries(word: str) -> list[str]:
    """Every rule x[h*j + b] = unit * x[j] or unit * conj(x[j]), for a unit h, that the word obeys, but the trivial."""
    length, (digits,) = len(word), to_digits([word])
    steps = (np.roll(digits, -1) - digits) & 3
    patterns = [steps.tobytes(), (-steps & 3).tobytes()]
    rules = []
    for h in sorted(units_modulo(length), key=lambda h: min(h, length - h)):
        decimated = digits[np.arange(length + 1) * h % length]
        twice = (np.diff(decimated) & 3).tobytes() * 2
        # Conjugating a binary sequence, or i times one, is only a factor: the rules with conj would repeat the rest.
        for conjugated, pattern in enumerate(dict.fromkeys(patterns)):
            shift = twice.find(pattern)
            while 0 <= shift < length:
                power = (int(decimated[shift]) + (1 if conjugated else -1) * int(digits[0])) % 4
                if (h, shift, conjugated) != (1, 0, 0):
                    rules.append(rule_text(h, h * shift % length, power, bool(conjugated), length))
                shift = twice.find(pattern, shift + 1)
    return rules

"""Numbers in words."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """The count with its noun in the right number."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + ("es" if noun.endswith("s") else "s")
    return f"{count:,} {noun if count == 1 else plural}"


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds:.2f} s"


def size(count: float) -> str:
    """So many bytes, in the unit that suits them."""
    for unit, amount in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if count >= amount:
            return f"{int(count / amount):,} {unit}"
    return f"{int(count / 1e3)} kB"


def percent(share: float) -> str:
    """A share that is never rounded up to 100%."""
    return f"{int(share * 1000) / 10:g}%"


def rounded(value: float) -> float:
    """An estimate, to three digits."""
    return float(f"{value:.3g}")


def listed(numbers: Sequence[int]) -> str:
    """The numbers, with dots for the middle of a long arithmetic progression."""
    if len(numbers) > 5 and list(numbers) == list(range(numbers[0], numbers[-1] + 1, numbers[1] - numbers[0])):
        return f"{numbers[0]}, {numbers[1]}, ..., {numbers[-1]}"
    return ", ".join(map(str, numbers))

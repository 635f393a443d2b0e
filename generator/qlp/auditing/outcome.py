"""What an audit showed."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.words import counted

TRIALS = 100  # enough to show a loss of 3%


@dataclass(frozen=True)
class Audit:
    """How many planted pairs a search recovered. It is true if none was lost and the units cover the space."""

    length: int
    planted: int = 0
    recovered: int = 0
    seed: int = 0
    ladder: str | None = None
    plan: str | None = None
    exercised: tuple[str, ...] = ()  # the rules that acted on the planted pairs
    unreached: tuple[str, ...] = ()  # what the audit says nothing about
    lost: tuple[dict[str, Any], ...] = ()  # each with its seed, the rung and length at which it vanished, A and B
    cover: str = ""  # what was checked of the work units
    cover_faults: tuple[str, ...] = ()
    keep: str | None = None  # the search's private rule
    paf_sum: int = LEGENDRE

    def __bool__(self) -> bool:
        return self.recovered == self.planted and not self.cover_faults

    @property
    def detectable_loss(self) -> float | None:
        """The share of pairs whose loss would have shown 19 times in 20."""
        return 1 - float(0.05 ** (1 / self.planted)) if self.planted else None

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        return asdict(self) | {"passed": bool(self), "detectable_loss": self.detectable_loss}

    @staticmethod
    def of(given: dict[str, Any]) -> "Audit":
        """From JSON."""
        known = {own.name: given[own.name] for own in fields(Audit) if own.name in given}
        listed: dict[str, Any] = {name: tuple(value) for name, value in known.items() if isinstance(value, list)}
        return Audit(**(known | listed))

    def after(self, earlier: "Audit | None") -> "Audit":
        """The one of two audits of a plan that stands: a failure before all, then the larger."""
        return self if earlier is None else max(self, earlier, key=lambda audit: (not audit, audit.planted))

    def __str__(self) -> str:
        if not self.planted:
            return "nothing was planted"
        text = f"{self.recovered:,} of {counted(self.planted, 'planted pair')} recovered"
        return text + ("; the work units do not cover the space exactly once" if self.cover_faults else "")

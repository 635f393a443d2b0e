"""An audit in words."""

from collections.abc import Iterator
from math import ceil

from qlp.auditing.outcome import Audit

_LOSSES_SHOWN = 10


def audit_lines(audit: Audit) -> Iterator[str]:
    """What was planted and recovered, what that exercised, and what it means."""
    yield f"Audit at length {audit.length}" + f", ladder {audit.ladder}" * bool(audit.ladder) + f": {audit}"
    if audit.keep:
        yield "The search has a private rule: a planted pair that it drops counts as lost"
    for lost in audit.lost[:_LOSSES_SHOWN]:
        yield (
            f"LOST: the pair of seed {lost['seed']} vanished on rung {lost['rung']} "
            f"(length {lost['length']}, {lost['step']}): {lost['A']} {lost['B']}"
        )
    yield from (f"FAULT: {fault}" for fault in audit.cover_faults)
    if audit.planted:
        yield f"Rules exercised: {', '.join(audit.exercised) or 'none'}"
        yield f"Work units: {'not ' * bool(audit.cover_faults)}an exact cover, by {audit.cover}"
    yield from (f"Not reached: {what}" for what in audit.unreached)
    if not audit:
        again = f" To repeat one trial, add --seed {audit.lost[0]['seed']} --trials 1." if audit.lost else ""
        yield f"Do not trust this search to be complete.{again}"
    elif audit.detectable_loss:
        share = ceil(1000 * audit.detectable_loss) / 10
        yield f"A fault that loses {share:g}% of such pairs would have shown, 19 times in 20. That is no proof."

"""What the lists and the searches of one call of `seeds` share."""

from typing import NamedTuple

from qlp.run.control import Control
from qlp.run.driver import Watcher


class Resources(NamedTuple):
    """The means to stop them, who is told of them, and what they may use."""

    control: Control
    watcher: Watcher
    jobs: int
    memory: int | None

"""Find quaternary and binary Legendre pairs, and pairs with any other PAF sum.

>>> import qlp
>>> result = qlp.search(qlp.load_config("legendre-seed", length=82))
>>> result.pairs, result.classes, bool(qlp.verify(result.solutions[0]))
(10, 1, True)
"""

from qlp.version import VERSION as __version__  # noqa: F401

TYPE_CHECKING = False  # the command line cannot handle Ctrl-C until this file is done, and `typing` is slow to import
if TYPE_CHECKING:
    from qlp.algebra.arrays import compress, paf, psd
    from qlp.algebra.equivalence import count_classes, representatives
    from qlp.algebra.negaperiodic import negaperiodic
    from qlp.algebra.sequences import Pair, Verdict, verify
    from qlp.auditing.audit import audit
    from qlp.auditing.outcome import Audit
    from qlp.config.load import load_config, parse_config
    from qlp.config.problem import Problem
    from qlp.errors import ConfigError, NoPairError, QlpError
    from qlp.exploring.exploration import Exploration
    from qlp.exploring.explore import explore
    from qlp.formats.matrix import hadamard_matrix, matrix
    from qlp.formats.read import read_pairs
    from qlp.known import known_pair
    from qlp.run.driver import Watcher
    from qlp.run.merge import merge, status
    from qlp.run.result import Interrupted, Result
    from qlp.run.search import search
    from qlp.tune.outlook import Outlook, plan

# Imported on first use, so that each command loads only what it needs.
_HOMES = {
    "algebra.arrays": ("compress", "paf", "psd"),
    "algebra.equivalence": ("count_classes", "representatives"),
    "algebra.negaperiodic": ("negaperiodic",),
    "algebra.sequences": ("Pair", "Verdict", "verify"),
    "auditing.audit": ("audit",),
    "auditing.outcome": ("Audit",),
    "config.load": ("load_config", "parse_config"),
    "config.problem": ("Problem",),
    "errors": ("ConfigError", "NoPairError", "QlpError"),
    "exploring.exploration": ("Exploration",),
    "exploring.explore": ("explore",),
    "formats.matrix": ("hadamard_matrix", "matrix"),
    "formats.read": ("read_pairs",),
    "known": ("known_pair",),
    "run.driver": ("Watcher",),
    "run.merge": ("merge", "status"),
    "run.result": ("Interrupted", "Result"),
    "run.search": ("search",),
    "tune.outlook": ("Outlook", "plan"),
}
__all__ = [
    "Audit",
    "ConfigError",
    "Exploration",
    "Interrupted",
    "NoPairError",
    "Outlook",
    "Pair",
    "Problem",
    "QlpError",
    "Result",
    "Verdict",
    "Watcher",
    "audit",
    "compress",
    "count_classes",
    "explore",
    "hadamard_matrix",
    "known_pair",
    "load_config",
    "matrix",
    "merge",
    "negaperiodic",
    "paf",
    "parse_config",
    "plan",
    "psd",
    "read_pairs",
    "representatives",
    "search",
    "status",
    "verify",
]


def __getattr__(name: str) -> object:
    from importlib import import_module

    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"qlp.{home}"), name)
    raise AttributeError(f"module 'qlp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""The public interface. Editors and type checkers read this file, and so does qlp itself."""

from .algebra.arrays import compress as compress
from .algebra.arrays import paf as paf
from .algebra.arrays import psd as psd
from .algebra.equivalence import count_classes as count_classes
from .algebra.equivalence import representatives as representatives
from .algebra.negaperiodic import negaperiodic as negaperiodic
from .algebra.sequences import Pair as Pair
from .algebra.sequences import Verdict as Verdict
from .algebra.sequences import verify as verify
from .auditing.audit import audit as audit
from .auditing.outcome import Audit as Audit
from .config.load import load_config as load_config
from .config.load import parse_config as parse_config
from .config.problem import Problem as Problem
from .errors import ConfigError as ConfigError
from .errors import NoPairError as NoPairError
from .errors import QlpError as QlpError
from .exploring.exploration import Exploration as Exploration
from .exploring.explore import explore as explore
from .formats.matrix import hadamard_matrix as hadamard_matrix
from .formats.matrix import matrix as matrix
from .formats.read import read_pairs as read_pairs
from .known import known_pair as known_pair
from .run.driver import Watcher as Watcher
from .run.merge import merge as merge
from .run.merge import status as status
from .run.result import Interrupted as Interrupted
from .run.result import Result as Result
from .run.search import search as search
from .run.sweep import Sweep as Sweep
from .run.sweep import sweep as sweep
from .seeding.seed import Seed as Seed
from .seeding.seeds import seeds as seeds
from .seeding.survey import Survey as Survey
from .tune.outlook import Outlook as Outlook
from .tune.outlook import plan as plan

__version__: str

"""The branching rules, in the order of -e."""

from minto.branching.base import BranchingRule
from minto.branching.best_pseudocost import Pseudocost
from minto.branching.clique import CliqueBranching
from minto.branching.most_infeasible import MostInfeasible
from minto.branching.penalties import Penalties
from minto.branching.reliability import Reliability
from minto.branching.strong import Strong

BRANCHING_RULES: tuple[type[BranchingRule], ...] = (
    MostInfeasible,
    Penalties,
    Strong,
    Pseudocost,
    Reliability,
    CliqueBranching,
)

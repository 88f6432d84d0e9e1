"""The branching rules, and which of them splits a node."""

from minto.arrays import Floats
from minto.branching.base import BranchingRule, Split
from minto.branching.best_pseudocost import Pseudocost
from minto.branching.clique import CliqueBranching
from minto.branching.most_infeasible import MostInfeasible
from minto.branching.penalties import Penalties
from minto.branching.pseudocosts import Pseudocosts
from minto.branching.reliability import Reliability
from minto.branching.strong import Strong
from minto.lp.node_solution import NodeSolution
from minto.lp.relaxation import Relaxation
from minto.options import Options
from minto.structure.cliques import CliqueTable

# In the order of -e.
RULES: tuple[type[BranchingRule], ...] = (MostInfeasible, Penalties, Strong, Pseudocost, Reliability, CliqueBranching)
# A look ahead can move the bound of an unbounded integer by one for ever, and no node limit would end that.
MOST_DEDUCTIONS = 100


class VariableBranching:
    """Splits a node on its fractional variables of the highest priority, by the rule that the options name."""

    def __init__(
        self,
        options: Options,
        relaxation: Relaxation,
        pseudocosts: Pseudocosts,
        cliques: CliqueTable,
        bounds_hold: bool,
        priorities: Floats | None,
    ) -> None:
        self._options = options
        self._rules = {kind: kind(relaxation, pseudocosts, cliques, bounds_hold) for kind in RULES}
        self._priorities = priorities
        self.deductions = 0  # at this node

    def split(self, node: NodeSolution) -> Split:
        kind = MostInfeasible if node.is_boxed else RULES[self._options.branching]  # in a box, a look ahead misleads
        count = node.count
        if self._priorities is not None:
            node.narrow_to_highest(self._priorities)
        split = self._rules[kind if self.deductions < MOST_DEDUCTIONS else Pseudocost].split(node)
        node.count, split.origin = count, "the branching rule"
        if split.deduced:
            self.deductions, split.origin = self.deductions + 1, "strong branching"
        return split

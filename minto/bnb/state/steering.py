"""The ways to steer a search that are neither constraints nor columns."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from minto.arrays import Floats
from minto.bnb.state.events import Listener
from minto.bnb.tree.node import Node
from minto.branching.base import Change
from minto.lp.columns import PricedSolution
from minto.lp.rows import GeneratedRow
from minto.model.generated import Block
from minto.structure.objective_step import ObjectiveStep

Found: TypeAlias = Floats | PricedSolution | float  # a candidate, or a bare objective value


class Bypass:
    """Steps of the node loop to skip while these are True. The answer stays right."""

    __slots__ = ("fathom", "integral", "lp")

    def __init__(self) -> None:
        self.lp = False  # it is still solved once the hooks change nothing more and give no children
        self.fathom = False  # an infeasible node is still closed
        self.integral = False  # an integral point still goes to the gate if nobody branches on it


class Branch(NamedTuple):
    """A child that may also have rows of its own, and data."""

    changes: list[Change]
    rows: list[GeneratedRow]
    data: Any


class Steering(Listener):
    """This one leaves all to the engine. An application's calls the hooks of the same names."""

    hooks: frozenset[str] = frozenset()  # all that it has; with none, the engine asks it nothing

    def __init__(self) -> None:
        self.bypass = Bypass()
        self.wants_rerank = False

    def is_complete(self) -> bool:
        """Whether the problem as given is the whole problem."""
        return False

    def objective_step(self) -> ObjectiveStep:
        """What is known of the solutions' values that the model does not show."""
        return ObjectiveStep()

    def bears_dives(self) -> bool:
        """Whether it may be shown the trial nodes of a dive that prices."""
        return True

    def enter_node(self) -> None: ...

    def should_fathom(self, bound: float) -> bool:
        return False

    def find_solutions(self, submit: Callable[[Found], None]) -> None:
        """Hand in candidates, or bare objective values."""

    def announce_solutions(self) -> None:
        """A moment at which `new_solution` can be called for those that `improved` has told of."""

    def solve_block(self, block: Block, costs: Floats) -> list[Floats] | None:
        """Points of a block, a cheapest among them. None leaves it to the engine."""
        return None

    def tailing_off(self, change: float) -> float | None:
        return None

    def drop_rows(self) -> Sequence[GeneratedRow]:
        return ()

    def branch(self) -> Sequence[Sequence[Branch]]:
        """Ways to split the node, of which the engine takes the best. With none, it splits the node itself."""
        return ()

    def rank(self, node: Node) -> float | None:
        return None

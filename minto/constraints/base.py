"""What a constraint handler is asked, and what it is handed (Achterberg, "Constraint Integer Programming", 2007)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

from minto.arrays import Floats
from minto.branching.base import Cause, Change, Split
from minto.branching.rules import VariableBranching
from minto.constraints.extension import Extension
from minto.lp.node_solution import NodeSolution
from minto.lp.rows import GeneratedRow
from minto.model.disjunctions.base import DisjunctionTable
from minto.model.model import Model
from minto.propagation.domain import Domain

_Table = TypeVar("_Table", bound=DisjunctionTable)


class Locks(NamedTuple):
    """The columns that could violate a constraint by going down, and by going up."""

    down: Sequence[int] = ()
    up: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class NodeContext:
    """The node at hand. A handler reads it, and returns what should change."""

    solution: NodeSolution  # of the last LP
    domain: Domain  # the bounds
    branching: VariableBranching


class ConstraintHandler:
    """All the constraints of one kind, for one solve. Each default is the safe one."""

    name: ClassVar[str]
    needs_own_columns = True  # it knows columns by the problem's indices, so presolve must leave them in place
    can_refuse = True  # a point that holds the rows and is whole where it must be
    cause = Cause.MINTO  # of its bounds

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        """`names` are the variables'. A sub-MIP has none."""
        self.model = model

    def applies(self) -> bool:
        """Whether the problem has constraints of this kind. If not, nothing else is asked."""
        return True

    def extend(self, extension: Extension) -> None:
        """State the constraints in columns, rows and switched bounds, as far as that can be done. Before presolve."""

    def locks(self) -> Locks:
        return Locks(range(self.model.num_columns), range(self.model.num_columns))

    def propagate(self, node: NodeContext) -> Sequence[Change]:
        """Bounds for the node's subtree, before its first LP."""
        return ()

    def tighten_bounds(self, node: NodeContext) -> Sequence[Change]:
        """The same, after each LP."""
        return ()

    def rules_out(self, node: NodeContext) -> bool:
        """A quick test that the LP point is no solution, which spares it the way through the gate."""
        return False

    def separate(self, x: Floats) -> Sequence[GeneratedRow]:
        """Rows that every solution holds, and `x` does not. It is an LP point or a candidate solution."""
        return ()

    def check(self, x: Floats) -> bool:
        """Whether a candidate solution, which no row cuts off, satisfies the constraints."""
        return True

    def enforce(self, node: NodeContext) -> Split | None:
        """Children that hold all the node's solutions but not its LP point; None if that point violates nothing."""
        return None

    def blame(self, step: str) -> str:
        """What a message calls one of these methods."""
        return f"{self.name}'s {step}"


class DisjunctionHandler(ConstraintHandler, ABC, Generic[_Table]):
    """One whose `extend` says it all. The checker knows its constraints, and the search propagates and branches on
    the switches, so it costs the solve no feature."""

    needs_own_columns = can_refuse = False
    kind: type[_Table]

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        super().__init__(model, names)
        self.names = names

    def applies(self) -> bool:
        return self.model.disjunctions.table(self.kind) is not None

    def locks(self) -> Locks:
        """None beyond those of the switched bounds."""
        return Locks()

    def extend(self, extension: Extension) -> None:
        if (table := self.model.disjunctions.table(self.kind)) is not None:
            self.formulate(table, extension)

    @abstractmethod
    def formulate(self, table: _Table, extension: Extension) -> None: ...


def overriding(handlers: Sequence[ConstraintHandler], *methods: str) -> list[ConstraintHandler]:
    """Those that have one of these methods of their own. The node loop spares itself the calls to the others."""
    own = [[getattr(type(each), name) is not getattr(ConstraintHandler, name) for name in methods] for each in handlers]
    return [each for each, flags in zip(handlers, own, strict=True) if any(flags)]

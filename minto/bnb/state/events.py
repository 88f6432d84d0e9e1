"""What the search tells its listeners, and how the steps of a node's work end."""

from enum import Enum, StrEnum, auto

from minto.model.result import Result
from minto.presolve.driver import Presolved
from minto.structure.blocks import Blocks


class Fate(StrEnum):
    BRANCHED = "branched"
    INFEASIBLE = "infeasible"
    BOUNDED = "cut off"
    SOLVED = "integral"
    PRUNED = "pruned by the application"
    UNSETTLED = "unsettled"
    RESTARTED = "restart"


class Outcome(Enum):
    """Of a step at a node that leaves the node open."""

    GO_ON = auto()
    RESOLVE = auto()  # the LP has changed, or no longer admits its point


class NodeClosed(Exception):
    """Ends the work on a node that gets no children. `culprit` is who to blame if it held the debug solution."""

    def __init__(self, fate: Fate, culprit: str) -> None:
        self.fate = fate
        self.culprit = culprit


class Listener:
    """Hears nothing. Values are the engine's: minimising."""

    wants_nodes = False  # every one of them, also from workers

    def started(self) -> None: ...

    def presolved(self, presolved: Presolved, seconds: float) -> None: ...

    def decomposed(self, blocks: Blocks) -> None: ...

    def within_first_lp(self) -> None:
        """Now and then, if that takes long. It may come from another thread, while this one is in the LP solver."""

    def open_to_solutions(self) -> None:
        """At a moment when the run can take in solutions from elsewhere. It may come from another thread, too."""

    def root_round(self, number: int) -> None:
        """The root LP has been solved, after so many rounds of cuts."""

    def pricing_round(self, objective: float) -> None:
        """The pricer is about to be asked. The LP's value is inf if it is infeasible."""

    def between_lps(self) -> None:
        """In a node that may take long, at a moment when the search could be saved."""

    def node_done(self, number: int, parent_number: int, depth: int, bound: float, fate: Fate) -> None:
        """A root's parent is 0. A parent may be one never told of, as after a checkpoint is resumed."""

    def improved(self, source: str) -> None: ...

    def note(self, label: str, text: str) -> None:
        """Something worth a line of the log."""

    def warning(self, message: str) -> None: ...

    def finished(self, result: Result) -> None: ...

    def close(self) -> None:
        """The last event, after the application's `finish`. It also comes if an error has ended the solve."""

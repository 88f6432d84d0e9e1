"""The primitives that a backend supplies. `LPSolver` builds the whole interface on them.

They are handed only checked, contiguous int32 and float64 arrays, never an empty set of indices, and never an index
twice. Bounds may be infinite or crossed, but `_run` sees neither crossed bounds nor a matrix without entries. The
interface's copy of the LP is already up to date when an editing primitive is called.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from minto.arrays import Codes, Floats, Ints
from minto.backends.conventions import Care, LPControls, LPStatus, Method
from minto.errors import BackendError
from minto.model.sparse import SparseRows

# What a primitive may raise to say that it has failed. Anything else is a mistake in the adapter, or comes from the
# caller's signal handler, and is passed on.
FAULTS = (BackendError, RuntimeError, ValueError, ArithmeticError, LookupError)


class Adapter(ABC):
    @abstractmethod
    def _native(self) -> Any:
        """The binding's own object."""

    @abstractmethod
    def _clear(self) -> None:
        """Drop every row and column, and the basis."""

    @abstractmethod
    def _add_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: SparseRows) -> None: ...

    @abstractmethod
    def _delete_rows(self, rows: Ints) -> None:
        """The indices ascend."""

    @abstractmethod
    def _delete_columns(self, columns: Ints) -> None:
        """The indices ascend."""

    @abstractmethod
    def _set_bounds(self, count: int, columns: Ints, lower: Floats, upper: Floats) -> None:
        """Only the first `count` entries of each array are meant."""

    @abstractmethod
    def _set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def _set_costs(self, columns: Ints, costs: Floats) -> None: ...

    @abstractmethod
    def _run(self, method: Method, iterations: int, seconds: float, objective_limit: float) -> tuple[LPStatus, int]:
        """Solve from the current basis; return the backend's claim, which will be checked, and the iterations used.

        The objective limit may be ignored. For "infeasible or unbounded", claim UNBOUNDED.
        """

    @abstractmethod
    def _read_solution(self, values: Floats, duals: Floats) -> None:
        """Fill in the two arrays with where the last run stopped."""

    @abstractmethod
    def _get_basis(self) -> Codes:
        """A new array of `BasisStatus` codes, columns then rows."""

    @abstractmethod
    def _set_basis(self, basis: Codes) -> None:
        """The count of basic variables is right, but the basis may be singular. It may be repaired in place."""

    @abstractmethod
    def _read_program(self) -> tuple[Floats, Floats, Floats, Floats, Floats, int]:
        """The binding's costs, lower and upper bounds, row lower and upper bounds, and number of nonzeros."""

    # The rest are optional.

    def _shape(self) -> tuple[int, int]:
        """The binding's numbers of rows and columns."""
        cost, _, _, row_lower, _, _ = self._read_program()
        return len(row_lower), len(cost)

    def _farkas_candidates(self) -> Iterable[Floats]:
        """Multipliers that may prove the last run's LP infeasible. Without any, an auxiliary LP finds them."""
        return ()

    def _configure(self, controls: LPControls) -> dict[str, str]:
        """Apply the controls; return, for each one that is lacking, what is used instead."""
        return {} if controls == LPControls() else {"LP controls": "its own settings"}

    def _take_care(self, care: Care) -> None:  # noqa: B027
        """Called before each retry, and with FAST after the last."""

    def _cancel(self) -> None:  # noqa: B027
        """Called from another thread, again and again, to make the run under way end soon. A binding that cannot be
        reached so runs in slices, and asks `_is_told_to_stop` between them."""

    def _forget(self) -> None:  # noqa: B027
        """The user has had the handle: trust nothing that was remembered about its state."""

    def _release(self) -> None:  # noqa: B027
        """Free the binding's object."""

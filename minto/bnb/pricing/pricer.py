"""What a pricer is asked."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from minto.bnb.state.lazy_rows import Coefficient
from minto.lp.columns import NewColumn
from minto.lp.snapshot import LPSnapshot


class Pricer(ABC):
    """A source of columns. All values are of the minimisation, and the LP's first rows are the problem's."""

    coefficient: Coefficient | None = None  # gives the entries of its columns in rows that have not seen them
    tells_copies_apart = False  # two unbounded columns with the same numbers may be different variables

    @abstractmethod
    def price(self, lp: LPSnapshot) -> Sequence[NewColumn]:
        """Columns that improve the LP by `lp.duals`, or that mend it if it is infeasible. None says there are none."""

    def claim_bound(self, lp: LPSnapshot) -> float | None:
        """Before each `price` on a feasible LP: a valid bound for the node, to stop with."""
        return None

    def columns_to_drop(self, lp: LPSnapshot) -> Sequence[int]:
        return ()

    def smoothing(self) -> float:
        """The weight of the past in the mean of the duals that `price` is shown first."""
        return 0.0

"""What a pricer is asked."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats, Ints
from minto.bnb.state.lazy_rows import Coefficients
from minto.bnb.tree.node import Node
from minto.lp.columns import NewColumn
from minto.lp.snapshot import LPSnapshot
from minto.propagation.domain import Domain


class Offer(NamedTuple):
    """A pricer's answer to one vector of duals."""

    columns: Sequence[NewColumn]
    bound: float = -math.inf  # on the node, which these duals prove
    slope: Floats | None = None  # of that bound in each dual


class Pricer(ABC):
    """A source of columns. All values are of the minimisation, and the LP's first rows are the problem's."""

    coefficients: Coefficients | None = None  # gives the entries of its columns in rows that have not seen them
    tells_copies_apart = False  # two unbounded columns with the same numbers may be different variables
    weighs_known_columns = False  # its bounds also count the columns that it has given before
    gives_slopes = False  # with its bounds, as a rule
    follows_dives = False  # it gives only columns that go with those which a dive has fixed
    first_centre: Floats | None = None  # a good guess at the duals of the problem's rows

    @abstractmethod
    def price(self, lp: LPSnapshot) -> Offer:
        """Columns that improve the LP by `lp.duals`, or that mend it if it is infeasible. None says there are none."""

    def enter(self, node: Node, domain: Domain) -> None:  # noqa: B027
        """Before a node's first LP, with its bounds in the master's domain. It may raise NodeClosed."""

    def barred(self, node: Node, columns: Ints) -> Ints:
        """Those of these priced columns that break one of the node's decisions."""
        return np.zeros(0, np.int32)

    def roundable(self, integer: Flags) -> Flags:
        """The columns that a heuristic should make whole, given which are integer."""
        return integer

    def claim_bound(self, lp: LPSnapshot) -> float | None:
        """Before a feasible LP is priced: a valid bound for the node, to stop with."""
        return None

    def columns_to_drop(self, lp: LPSnapshot) -> Sequence[int]:
        return ()

    def smoothing(self) -> float | None:
        """The weight of the past in the duals that `price` is shown first. None lets it adapt."""
        return 0.0

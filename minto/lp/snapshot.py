"""A node's LP solution as hooks and pricers see it: unlike the LP solver's own, it outlasts dives and probes."""

from dataclasses import dataclass

from minto.arrays import Codes, Floats
from minto.lp.rows import GeneratedRow


@dataclass(slots=True)
class LPSnapshot:
    x: Floats
    objective: float
    infeasible: bool = False  # then `duals` is a Farkas ray
    duals: Floats | None = None  # of the model's rows, and then of `rows`
    basis: Codes | None = None
    rows: tuple[GeneratedRow, ...] = ()
    own_duals: Floats | None = None  # the LP's, if `duals` are smoothed. Then `objective` goes with them

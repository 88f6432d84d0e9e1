"""The form in which a problem travels inside the solver."""

from dataclasses import dataclass

from minto.arrays import Flags, Floats
from minto.model.exact import exact_dot
from minto.model.sparse import SparseRows


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise cost·x + offset, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    A missing bound is ±inf. The arrays are contiguous and shared freely, so nobody writes to them.
    """

    cost: Floats
    matrix: SparseRows
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    offset: float = 0.0

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    @property
    def num_columns(self) -> int:
        return len(self.cost)

    def binary(self) -> Flags:
        """The integer columns whose bounds are 0 and 1."""
        flags: Flags = self.integer & (self.lower == 0) & (self.upper == 1)
        return flags

    def objective(self, x: Floats) -> float:
        return exact_dot(self.cost, x, self.offset)

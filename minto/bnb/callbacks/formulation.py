"""`ctx.formulation`: the variables and constraints at the node at hand, in the user's own terms."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from minto.arrays import Flags, Floats
from minto.bnb.callbacks.members import Constraint, Members, Variable
from minto.bnb.callbacks.user_space import UserSpace, frozen
from minto.model import inputs
from minto.model.inputs import Terms
from minto.model.names import unused_name

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Formulation:
    """`ctx.formulation`: the problem as it is at this node.

    `variables` and `constraints` can be looped over, and looked up by index or by name.

    Variables keep their indices for good, and priced ones follow in order. Original constraints keep theirs too.
    Generated ones follow: the application's global rows, the local rows that hold here, and MINTO's cuts.
    """

    def __init__(self, user: UserSpace) -> None:
        self._user = user
        self._original = original = user.original
        self.variables: Members[Variable] = Members(
            "variable", lambda: original.num_columns, partial(Variable, user), original.variable_index, user.requests
        )
        self.constraints: Members[Constraint] = Members(
            "constraint", user.count_constraints, self._constraint, user.find_constraint, user.requests
        )

    @property
    def name(self) -> str:
        return self._original.name

    @property
    def maximize(self) -> bool:
        return self._original.sign < 0

    @property
    def offset(self) -> float:
        return self._original.sign * self._original.model.offset + 0.0

    @property
    def c(self) -> Floats:
        """The costs."""
        space = self._user.space()
        cost = self._user.of_variables(space.relaxation.cost) if space else self._original.model.cost
        return frozen(self._original.sign * cost + 0.0)

    @property
    def lower(self) -> Floats:
        return frozen(self._user.bounds()[0])

    @property
    def upper(self) -> Floats:
        return frozen(self._user.bounds()[1])

    @property
    def integer(self) -> Flags:
        return frozen(self._original.model.integer)

    @property
    def row_lower(self) -> Floats:
        return frozen(np.append(self._original.model.row_lower, [row.lower for row in self._user.generated()]))

    @property
    def row_upper(self) -> Floats:
        return frozen(np.append(self._original.model.row_upper, [row.upper for row in self._user.generated()]))

    @property
    def A(self) -> csr_array:
        """A copy of the whole matrix, generated rows included."""
        from scipy.sparse import csr_array

        rows = self._user.matrix()
        return csr_array((rows.value, rows.index, rows.start), shape=(rows.height, rows.width), copy=True)

    def add_constraint(self, terms: Terms, sense: str, rhs: float, name: str | None = None) -> int:
        """Add a row, and return its index. Only `preprocess` may do so, and it counts as an original constraint."""
        original = self._original
        row = self._user.edit(inputs.parse_terms, terms, original.num_columns)
        sides = self._user.edit(inputs.parse_sense, sense, rhs)
        if name is not None and (not isinstance(name, str) or name in self.constraints):
            raise self._user.requests.error(f"{name!r} cannot name a new constraint")
        original.constraint_names.append(name or unused_name(f"c{original.num_rows}", self.constraints))
        original.set_row(original.num_rows, *row, *sides)
        return original.num_rows - 1

    def _constraint(self, i: int) -> Constraint:
        stated = self._original.num_rows
        return Constraint(self._user, i if i < stated else self._user.generated()[i - stated])

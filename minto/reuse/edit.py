"""How a model differs from the one that was solved before it."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minto.arrays import Floats
from minto.model.disjunctions.base import Disjunction
from minto.model.model import Model


@dataclass(frozen=True)
class Edit:
    """Rows and columns are matched by their indices. Nothing else is assumed: the two may be unrelated models."""

    before: Model
    after: Model

    @cached_property
    def keeps_columns(self) -> bool:
        return self.before.num_columns == self.after.num_columns

    @cached_property
    def keeps_rows(self) -> bool:
        return self.before.num_rows == self.after.num_rows

    @cached_property
    def only_restricts(self) -> bool:
        """Whether each point that is feasible now was so before, in the LP relaxation too."""
        old, new, height = self.before, self.after, self.before.num_rows
        if not self.keeps_columns or new.num_rows < height or len(new.disjunctions) < len(old.disjunctions):
            return False
        return bool(
            (new.lower >= old.lower).all()
            and (new.upper <= old.upper).all()
            and (new.integer >= old.integer).all()
            and (new.row_lower[:height] >= old.row_lower).all()
            and (new.row_upper[:height] <= old.row_upper).all()
            and new.matrix.begins_with(old.matrix)
            and all(map(_are_the_same, old.disjunctions, new.disjunctions))
        )

    @cached_property
    def changes_nothing(self) -> bool:
        is_same_region = self.only_restricts and Edit(self.after, self.before).only_restricts
        return is_same_region and np.array_equal(self.before.cost, self.after.cost)

    def keeps_optimal(self, x: Floats) -> bool:
        """Whether an optimum stays one if it stays feasible: each cost has moved in favour of a bound it is at."""
        if not self.only_restricts:
            return False
        rise = self.after.cost - self.before.cost
        return bool((x <= self.after.lower)[rise > 0].all() and (x >= self.after.upper)[rise < 0].all())


def _are_the_same(one: Disjunction, other: Disjunction) -> bool:
    fields = (field.name for field in dataclasses.fields(one))
    return one is other or (
        type(one) is type(other) and all(np.array_equal(getattr(one, name), getattr(other, name)) for name in fields)
    )

"""Moving a model's variables near zero. In a master, a value of a block becomes a coefficient, and a far one would
cost the others their digits."""

from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.backends.program import Program
from minto.model.model import Model

FAR = 1e5


def moved_near_zero(model: Model, guess: Floats | None) -> tuple[Model, Floats]:
    """The model in the variables x - origin, and that origin. `guess` is a point such as the LP's."""
    nearest = np.clip(0.0, model.lower, model.upper)
    if guess is not None:
        nearest = np.where(np.abs(guess - nearest) < FAR, nearest, guess)
    origin = np.where(np.abs(nearest) < FAR, 0.0, np.round(nearest))
    if not origin.any():
        return model, origin
    exact = Program(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
    row_lower, row_upper = exact.slacks(model.row_lower, origin), exact.slacks(model.row_upper, origin)
    lower, upper, offset = model.lower - origin, model.upper - origin, model.objective(origin)
    return replace(model, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper, offset=offset), origin

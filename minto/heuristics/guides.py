"""At which values, and in which order, to fix the integer variables when no LP is solved on the way."""

from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.model.model import Model
from minto.model.numerics import INTEGRALITY

SORTING_WORK = 60  # for each column


class Guide(NamedTuple):
    values: Floats
    urgency: Floats  # the greatest goes first


def near_lp_point(model: Model, x: Floats, reduced_costs: Floats, random: np.random.Generator) -> Guide:
    """What the point chooses goes first. Then the rest is ruled out, starting with the dearest.

    So where the rows force a variable up, it is one that the LP uses a little, or could use cheaply.
    """
    idle = np.clip(0.0, model.lower, model.upper)
    values = np.floor(x + random.uniform(0.45, 0.65))
    use = np.minimum(np.abs(x - idle), 1.0)
    dearness = np.empty(len(x))
    dearness[np.lexsort((random.random(len(x)), np.abs(reduced_costs)))] = np.linspace(0, 1, len(x))
    sureness = 2 - np.abs(x - values) + 0.05 * random.random(len(x))
    return Guide(values, np.where(values != idle, sureness, np.where(use > INTEGRALITY, -use, dearness)))

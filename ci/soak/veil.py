"""The disguises that no oracle is trusted with. Only MINTO sees them, and its result is taken back to be judged."""

from dataclasses import replace
from fractions import Fraction
from math import inf, isfinite, nextafter

import numpy as np

from ci.soak.instance import OF_COLUMNS, OF_ROWS, Instance

DECIMALS = 9  # of a printed row
PRICE, SHORTFALL = 1e6, 1e7
PENALTY = PRICE * SHORTFALL
# What is put beside a problem to make it pay the penalty.
PENALTIES = {
    "bound": Instance([PRICE], [], lower=SHORTFALL),
    "row": Instance([PRICE, PRICE], [[1, 1]], row_lower=SHORTFALL),
    "constant": Instance([], [], offset=PENALTY),
}


class Veil:
    """`seen` is the instance with its `shift`, `printed` rows and `penalty` carried out."""

    def __init__(self, instance):
        self._instance = instance
        self._extra = PENALTIES.get(instance.penalty, Instance([], []))
        moved = _printed(_shifted(instance))
        self.seen = _beside(moved, self._extra)
        shifted = np.flatnonzero(instance.shift)
        # By how much the objective is raised, exactly.
        self._rise = sum(Fraction(instance.c[j]) * Fraction(instance.shift[j]) for j in shifted)
        self._rise += Fraction(self.seen.offset) - Fraction(instance.offset)
        self._rise += Fraction(instance.sign * PENALTY * bool(len(self._extra.c)))

    def point(self, x):
        width = len(self._extra.c)
        return None if x is None else np.r_[x + self._instance.shift, SHORTFALL * (np.arange(width) == 0)]

    def objective(self, value):
        return float(Fraction(value) + self._rise)

    def cutoff(self, value):
        """Rounded outwards, so that it lets in all that it did."""
        return nextafter(self.objective(value), self._instance.sign * inf) if self._rise else value

    def lifted(self, result):
        """A solution may pay more than the penalty. One that pays less keeps an objective that is not its own."""
        x, objective, width = result.x, result.objective, len(self._instance.c)
        if x is not None:
            surplus = max(float(x[width:].sum()) - SHORTFALL, 0.0)
            x, objective = (
                x[:width] - self._instance.shift,
                self._lowered(objective) - self._instance.sign * PRICE * surplus,
            )
        return replace(result, x=x, objective=objective, bound=self._lowered(result.bound))

    def _lowered(self, value):
        return float(Fraction(value) - self._rise) if isfinite(value) else value


def objective_size(instance):
    """Of the terms that the veil adds to the objective."""
    return float(np.abs(instance.c * instance.shift).sum()) + PENALTY * bool(instance.penalty)


def is_exact(instance):
    """Whether the shift costs no side or bound a digit. The disguise keeps the products and sums exact."""
    moved = instance.A @ instance.shift
    pairs = (
        (instance.row_lower, moved),
        (instance.row_upper, moved),
        (instance.lower, instance.shift),
        (instance.upper, instance.shift),
    )
    return all(((side + step) - step == side).all() for side, step in pairs)


def _shifted(instance):
    shift, moved = instance.shift, instance.A @ instance.shift
    sides = {"row_lower": instance.row_lower + moved, "row_upper": instance.row_upper + moved}
    offset = instance.offset - float(instance.c @ shift) * instance.recentred
    return replace(instance, lower=instance.lower + shift, upper=instance.upper + shift, offset=offset, **sides)


def _printed(instance):
    flags = instance.printed
    sides = {
        name: np.where(flags, getattr(instance, name).round(DECIMALS), getattr(instance, name))
        for name in ("row_lower", "row_upper")
    }
    return replace(instance, A=np.where(flags[:, None], instance.A.round(DECIMALS), instance.A), **sides)


def _beside(instance, extra):
    extra = replace(extra, c=instance.sign * extra.c)
    vectors = {name: np.r_[getattr(instance, name), getattr(extra, name)] for name in OF_ROWS + OF_COLUMNS}
    (height, width), matrix = instance.A.shape, np.zeros((len(vectors["lazy"]), len(vectors["c"])))
    matrix[:height, :width], matrix[height:, width:] = instance.A, extra.A
    vectors |= {"shift": 0.0, "printed": False, "disjunctions": instance.disjunctions}
    return Instance(
        A=matrix, maximize=instance.maximize, offset=instance.offset + instance.sign * extra.offset, **vectors
    )

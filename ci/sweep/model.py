"""A problem as sparse arrays, with a checker that shares no code with MINTO's."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

import minto
from ci.soak.disjunctions import miss, of_problem, renumbered
from ci.soak.promises import PROMISED, is_warned_of, row_tolerance

EXACT = 1e-9  # what a point may miss a row by and still count as evidence
PRINTED = 1e-8  # or a row of integers, which gain nothing by it, where a file has 0.333333333 for a third
EXACT_SHARE = 1e-13  # and beyond that, as a share of the row's largest term
OF_COLUMNS = ("c", "lower", "upper", "integer", "semicontinuous")


@dataclass
class Model:
    c: np.ndarray
    A: csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    maximize: bool
    offset: float
    semicontinuous: np.ndarray
    disjunctions: tuple = ()

    @classmethod
    def of(cls, problem):
        return cls(*(getattr(problem, name) for name in list(cls.__dataclass_fields__)[:-1]), of_problem(problem))

    @property
    def sign(self):
        return -1.0 if self.maximize else 1.0

    def problem(self):
        problem = minto.Problem(**{name: value for name, value in vars(self).items() if name != "disjunctions"})
        for each in self.disjunctions:
            each.add_to(problem)
        return problem

    def take(self, rows, columns):
        picked = {name: getattr(self, name)[columns] for name in OF_COLUMNS}
        sides = {"row_lower": self.row_lower[rows], "row_upper": self.row_upper[rows]}
        return replace(
            self, A=self.A[rows][:, columns], **picked, **sides, disjunctions=renumbered(self.disjunctions, columns)
        )

    def value(self, x):
        """The objective, as a minimisation."""
        return self.sign * float(self.c @ x.astype(np.longdouble) + self.offset)

    def size(self, x):
        """Of the objective's terms."""
        return float(np.abs(self.c * x).sum()) + abs(self.offset)

    def flaw(self, x, warnings=()):
        """In words, why `x` is not a solution as MINTO's documentation defines one; None if it is one."""
        if x.shape != self.c.shape or not np.isfinite(x).all():
            return "it is not one finite number for each column"
        for j in np.flatnonzero(self.integer & (x != np.round(x))):
            return f"integer column {j} is {float(x[j])!r}"
        for j in np.flatnonzero((outside := self._outside(x)) > PROMISED):
            return f"column {j} is {outside[j]:.3g} beyond its bound"
        excess, largest = self._row_excess(x)
        for i in np.flatnonzero(excess > row_tolerance(largest)):
            if not is_warned_of(i, excess[i], warnings):
                return f"row {i} is missed by {excess[i]:.3g}, with a largest term of {largest[i]:.3g}"
        for each in self.disjunctions:
            if (amount := miss(each, x)) > row_tolerance(np.abs(x[list(each.columns)]).max(initial=0)):
                return f"{each} is missed by {amount:.3g}"
        return None

    def snapped(self, x):
        """With whole integers, and within the bounds."""
        is_off = self.semicontinuous & (np.abs(x) <= PROMISED)
        return np.where(self.integer, np.round(x), np.clip(x, self.lower, self.upper)) * ~is_off

    def is_exact(self, x):
        """Whether a snapped point owes so little to the tolerances that no solver may overlook it."""
        excess, largest = self._row_excess(x)
        allowed = np.where(abs(self.A) @ ~self.integer > 0, EXACT, PRINTED) + EXACT_SHARE * largest
        is_within = (self._outside(x) <= 0).all() and (excess <= allowed).all()
        return bool(is_within and all(miss(each, x) <= EXACT for each in self.disjunctions))

    def _outside(self, x):
        outside = np.maximum(self.lower - x, x - self.upper)
        return np.where(self.semicontinuous, np.minimum(outside, np.abs(x)), outside)

    def _row_excess(self, x):
        activity = self.A @ x.astype(np.longdouble)
        largest = np.zeros(len(activity))
        filled = np.flatnonzero(np.diff(self.A.indptr))
        largest[filled] = np.maximum.reduceat(np.abs(self.A.data * x[self.A.indices]), self.A.indptr[filled])
        return np.maximum(self.row_lower - activity, activity - self.row_upper).astype(float), largest

"""A problem as dense arrays, with a checker that shares no code with MINTO's."""

from dataclasses import dataclass, fields, replace

import numpy as np

import minto
from ci.soak.disjunctions import nearest_piece, renumbered
from ci.soak.promises import PROMISED, TERM_SHARE, is_warned_of, row_tolerance

EXACT = 1e-12  # what an LP solver's vertex may be off by, relative to a row's continuous terms
ROUNDING = 1e-15  # and relative to all of them
FAR = 1e10  # from here on, those shares would let a row be missed by much
POLISHING_ROUNDS = 3
OF_ROWS = ("row_lower", "row_upper", "lazy", "printed")
OF_COLUMNS = ("c", "lower", "upper", "integer", "semicontinuous", "priced", "shift")
FLAGS = ("lazy", "printed", "integer", "semicontinuous", "priced")


@dataclass
class Instance:
    """As `minto.Problem`. An application, in a case that has one, holds back the `lazy` rows or `priced` columns."""

    c: np.ndarray
    A: np.ndarray
    row_lower: np.ndarray = -np.inf
    row_upper: np.ndarray = np.inf
    lower: np.ndarray = 0.0
    upper: np.ndarray = np.inf
    integer: np.ndarray = False
    semicontinuous: np.ndarray = False
    lazy: np.ndarray = False
    priced: np.ndarray = False
    maximize: bool = False
    offset: float = 0.0
    disjunctions: tuple = ()
    # What only MINTO gets to see: see veil.py.
    shift: np.ndarray = 0.0
    recentred: bool = False  # the constant takes back what the shift adds to the objective
    printed: np.ndarray = False
    penalty: str = ""

    def __post_init__(self):
        self.A = np.array(self.A, float).reshape(len(self.A), len(self.c))
        for names, size in zip((OF_ROWS, OF_COLUMNS), self.A.shape, strict=True):
            for name in names:
                setattr(self, name, np.full(size, getattr(self, name), bool if name in FLAGS else float))

    @property
    def sign(self):
        return -1.0 if self.maximize else 1.0

    def problem(self):
        arrays = self.c, self.A, self.row_lower, self.row_upper, self.lower, self.upper, self.integer
        problem = minto.Problem(*arrays, self.maximize, self.offset, semicontinuous=self.semicontinuous)
        for each in self.disjunctions:
            each.add_to(problem)
        return problem

    def with_rows(self, rows):
        """Each is ({column: coefficient}, lower, upper). The result has no disjunctions."""
        matrix = [[terms.get(j, 0) for j in range(len(self.c))] for terms, _, _ in rows]
        sides = {name: np.r_[getattr(self, name), [row[k] for row in rows]] for k, name in enumerate(OF_ROWS[:2], 1)}
        return replace(self, A=[*self.A, *matrix], **sides, lazy=False, printed=False, disjunctions=())

    def near(self, x):
        """With the rows of the pieces nearest to `x` in the place of the disjunctions."""
        return self.with_rows([row for each in self.disjunctions for row in nearest_piece(each, x)])

    def value(self, x):
        """The objective, as a minimisation."""
        return self.sign * (float(self.c @ x) + self.offset)

    def take(self, rows=slice(None), columns=slice(None)):
        picked = {name: getattr(self, name)[rows] for name in OF_ROWS}
        picked |= {name: getattr(self, name)[columns] for name in OF_COLUMNS}
        disjunctions = renumbered(self.disjunctions, np.arange(len(self.c))[columns])
        return replace(self, A=self.A[rows][:, columns], **picked, disjunctions=disjunctions)

    def fixed(self, columns, x):
        """Without the flagged columns, whose values in `x` go into the sides and the offset."""
        rest, moved = self.take(columns=~columns), self.A[:, columns] @ x[columns]
        offset = self.offset + float(self.c[columns] @ x[columns])
        return replace(rest, row_lower=rest.row_lower - moved, row_upper=rest.row_upper - moved, offset=offset)

    def row_excess(self, x):
        """How far each row is from its range, and the sizes of its terms."""
        terms = self.A * x
        activity = terms.sum(1)
        return np.maximum(self.row_lower - activity, activity - self.row_upper), np.abs(terms)

    def flaw(self, x, warnings=()):
        """In words, why `x` is not a solution as MINTO's documentation defines one; None if it is one."""
        if self.disjunctions:
            return self.near(x).flaw(x, warnings)
        if not self._fits_columns(x, PROMISED):
            return "a value is fractional or beyond its bound"
        excess, terms = self._seen_excess(x)
        for i in np.flatnonzero(excess > row_tolerance(terms.max(1, initial=0))):
            if not is_warned_of(i, excess[i], warnings):
                return f"row {i} is missed by {excess[i]:.3g}, with a largest term of {terms[i].max():.3g}"
        return None

    def leeway(self, terms):
        """For each row, the tolerance less what integer terms add to it: a big M must not excuse a violation."""
        continuous = terms[:, ~self.integer].max(1, initial=0)
        return PROMISED + np.maximum(TERM_SHARE * continuous, 10 * ROUNDING * terms.sum(1))

    def leans_on_big_m(self, x):
        """Whether a row is missed by so much more than its continuous terms explain that no warning excuses it."""
        excess, terms = self._seen_excess(x)
        explained = 100 * PROMISED * terms[:, ~self.integer].max(1, initial=1) + TERM_SHARE * terms.sum(1)
        return bool((excess > explained).any())

    def gains_nothing(self, x):
        """Whether an exact solution misses no row with a continuous term at all, and so owes nothing to rounding."""
        rows = self.A[:, ~self.integer].any(1)
        activity = self.A[rows].astype(np.longdouble) @ x
        return bool(((self.row_lower[rows] <= activity) & (activity <= self.row_upper[rows])).all())

    def is_exact(self, x):
        """Whether `x` is a solution whatever the tolerance, so that no solver may overlook it."""
        if self.disjunctions:
            return self.near(x).is_exact(x)
        excess, terms = self.row_excess(x)
        unit = np.minimum(np.abs(self.A).max(1, initial=0), 1)
        allowed = EXACT * np.maximum(unit, terms[:, ~self.integer].max(1, initial=0)) + ROUNDING * terms.sum(1)
        return np.abs(x).max(initial=0) < FAR and self._fits_columns(x, 0.0) and bool((excess <= allowed).all())

    def polished(self, x):
        """Moved onto the equations and the rows that it misses, by least squares on their exact residuals."""
        if self.disjunctions:
            return self.near(x).polished(x)
        for _ in range(POLISHING_ROUNDS):
            activity = self.A.astype(np.longdouble) @ x
            missing = (np.clip(activity, self.row_lower, self.row_upper) - activity).astype(float)
            rows = (missing != 0) | (self.row_lower == self.row_upper)
            free = ~self.integer & ~self.semicontinuous & (self.lower < x) & (x < self.upper)
            step = np.zeros(len(x))
            step[free] = np.linalg.lstsq(self.A[rows][:, free], missing[rows])[0]
            x = self.snapped(x + step)
        return x

    def snapped(self, x):
        """With whole integers, and within the bounds."""
        x = np.where(self.integer, np.round(x), np.clip(x, self.lower, self.upper)) * ~self._is_off(x, PROMISED)
        return x + 0.0

    def _seen_excess(self, x):
        """With the terms as MINTO sees them."""
        return self.row_excess(x)[0], np.abs(self.A * (x + self.shift))

    def _is_off(self, x, tolerance):
        return self.semicontinuous & (np.abs(x) <= tolerance)

    def _fits_columns(self, x, tolerance):
        slack = tolerance * np.where(self.semicontinuous, np.maximum(np.abs(x), 1), 1)  # their bounds are rows
        inside = (self.lower - slack <= x) & (x <= self.upper + slack) | self._is_off(x, tolerance)
        return bool(np.isfinite(x).all() and inside.all() and (x == np.round(x))[self.integer].all())

    def source(self):
        """The arguments that make this instance, as Python, less those that have their default."""
        given = {each.name: np.array(getattr(self, each.name)) for each in fields(self) if each.name != "disjunctions"}
        defaults = {each.name: each.default for each in fields(self)}
        needed = [name for name in given if name in ("c", "A") or (given[name] != defaults[name]).any()]
        arguments = [f"{name}={given[name].tolist()!r}".replace("-0.0,", "0.0,") for name in needed]
        return arguments + [f"disjunctions={self.disjunctions!r}"] * bool(self.disjunctions)

"""Constraints that are not rows, as plain data. Each lists its pieces by its definition, sharing no code with MINTO.

A piece is a list of rows, and a row is ({column: coefficient}, lower, upper).
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

from minto.model.problem import as_stated


class SOS(NamedTuple):
    columns: tuple
    kind: int

    def pieces(self):
        windows = [self.columns[k : k + self.kind] for k in range(max(len(self.columns) - self.kind + 1, 1))]
        return [[({j: 1}, 0, 0) for j in self.columns if j not in window] for window in windows]

    def add_to(self, problem):
        problem.add_sos(self.columns, self.kind)


class Indicator(NamedTuple):
    columns: tuple  # the switch, and then those of the row
    when: int
    values: tuple
    sense: str
    rhs: float

    def pieces(self):
        switch, terms = {self.columns[0]: 1}, dict(zip(self.columns[1:], self.values, strict=True))
        row = terms, -inf if self.sense == "<=" else self.rhs, inf if self.sense == ">=" else self.rhs
        return [[(switch, 1 - self.when, 1 - self.when)], [(switch, self.when, self.when), row]]

    def add_to(self, problem):
        problem.add_indicator(self.columns[0], (self.columns[1:], self.values), self.sense, self.rhs, self.when)


class Piecewise(NamedTuple):
    columns: tuple  # x and y
    breakpoints: tuple
    values: tuple

    def pieces(self):
        (x, y), found = self.columns, []
        for (left, first), (right, last) in pairwise(zip(self.breakpoints, self.values, strict=True)):
            slope = (last - first) / (right - left)
            found.append([({x: 1}, left, right), ({y: 1, x: -slope}, first - slope * left, first - slope * left)])
        return found

    def add_to(self, problem):
        problem.add_piecewise(*self.columns, self.breakpoints, self.values)


class SemiContinuous(NamedTuple):
    """For a column that has 0 as one of its bounds."""

    columns: tuple
    threshold: float

    def pieces(self):
        term, sides = {self.columns[0]: 1}, (self.threshold, inf) if self.threshold > 0 else (-inf, self.threshold)
        return [[(term, 0, 0)], [(term, *sides)]]

    def add_to(self, problem):
        (j,) = self.columns
        problem.semicontinuous[j] = True
        (problem.lower if self.threshold > 0 else problem.upper)[j] = self.threshold


def piece_miss(piece, x):
    activities = [sum(a * x[j] for j, a in terms.items()) for terms, _, _ in piece]
    return max([0.0, *(max(row[1] - at, at - row[2]) for row, at in zip(piece, activities, strict=True))])


def nearest_piece(disjunction, x):
    return min(disjunction.pieces(), key=lambda piece: piece_miss(piece, x))


def miss(disjunction, x):
    return piece_miss(nearest_piece(disjunction, x), x)


def renumbered(disjunctions, kept):
    """For a problem whose columns are the `kept` ones, in that order. One that loses a column is left out."""
    place = {int(j): k for k, j in enumerate(kept)}
    whole = [each for each in disjunctions if place.keys() >= set(each.columns)]
    return tuple(each._replace(columns=tuple(place[j] for j in each.columns)) for each in whole)


def of_problem(problem):
    """Its sets, indicator rows and functions."""
    found = []
    for each in as_stated(problem)[0].disjunctions:
        columns = tuple(each.columns.tolist())
        if each.family == "sos":
            found.append(SOS(columns, each.kind))
        elif each.family == "piecewise":
            found.append(Piecewise(columns, tuple(each.breakpoints.tolist()), tuple(each.values.tolist())))
        else:
            side = ("<=", each.upper) if each.lower == -inf else ("==" if each.upper < inf else ">=", each.lower)
            found.append(Indicator(columns, each.when, tuple(each.values.tolist()), *side))
    return tuple(found)

"""Seeded models in which the things that presolve looks for have been planted, around a point that stays feasible."""

import numpy as np

from tests.models import INF, dense_model


class Planter:
    def __init__(self, rng, size, pure):
        self.rng = rng
        self.pure = pure  # every column is integer, with few values, so that the model can be enumerated
        self.cost, self.lower, self.upper, self.integer, self.point = [], [], [], [], []
        self.rows = []  # (terms, lower, upper)
        for _ in range(size):
            self.column()

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def coefficient(self):
        return self.pick(1, -1) * self.pick(1, 1, 1, 2, 3, 5, 6, 0.5, 0.3)

    def column(self, binary=False, continuous=False):
        integer = self.pure or binary or (not continuous and self.rng.random() < 0.65)
        lower = 0 if binary else self.pick(0, 0, 0, 0, -1, 2)
        upper = 1 if binary else lower + (self.pick(1, 1, 1, 2, 3) if integer else self.pick(1, 2.5, 7, 40))
        inside = self.rng.integers(lower, upper + 1) if integer else round(self.rng.uniform(lower, upper), 1)
        self.point.append(self.pick(lower, inside, inside))
        if not (self.pure or binary or integer):
            lower, upper = self.pick(*[lower] * 6, -INF), self.pick(upper, INF)
        self.cost.append(self.pick(0, 1, 1, 1) * int(self.rng.integers(-4 if upper == INF else -9, 10)))
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.cost) - 1

    def some(self, fewest, most, among=None):
        among = list(range(len(self.cost))) if among is None else among
        count = min(int(self.rng.integers(fewest, most + 1)), len(among))
        return [int(j) for j in self.rng.choice(among, count, replace=False)]

    def binaries(self, fewest):
        while True:
            found = [j for j, kind in enumerate(self.integer) if kind and (self.lower[j], self.upper[j]) == (0, 1)]
            if len(found) >= fewest:
                return found
            self.column(binary=True)

    def activity(self, terms):
        return sum(value * self.point[j] for j, value in terms.items())

    def row(self, terms, sense=None):
        sense = sense or self.pick("<=", "<=", ">=", ">=", "range", "==")
        activity = self.activity(terms) + (self.rng.random() < 0.01)
        below, above = (0, 0) if sense == "==" else (self.pick(0, 0.5, 1, 2, 4), self.pick(0, 0.5, 1, 2, 4))
        self.rows.append(
            (terms, -INF if sense == "<=" else activity - below, INF if sense == ">=" else activity + above)
        )

    def plain_row(self):
        self.row({j: self.coefficient() for j in self.some(1, 5)}, self.pick("<=", ">=", "<=", ">=", None))

    def doubleton(self):
        self.row({j: self.coefficient() for j in self.some(2, 2)}, "==")

    def definition(self):
        terms = {j: self.pick(1, -1, 2) for j in self.some(2, 3)}
        column = self.column(continuous=True)
        if not self.pure and self.rng.random() < 0.5:
            self.lower[column], self.upper[column] = -50, 100
        self.row({**terms, column: self.pick(1, -1, 1, 2)}, "==")
        self.row({column: self.coefficient(), **{j: self.coefficient() for j in self.some(1, 2)}})

    def singleton(self):
        terms = {j: self.coefficient() for j in self.some(1, 4)}
        self.row({**terms, self.column(): self.pick(1, -1, self.coefficient())})

    def parallel_row(self):
        factor = self.coefficient()
        self.row({j: factor * value for j, value in self.pick(*self.rows)[0].items()})

    def twin_column(self):
        """A multiple of another column, or a copy that is a little worse in some inequalities."""
        (original,) = self.some(1, 1)
        twin = self.column(binary=self.rng.random() < 0.3)
        worse = self.rng.random() < 0.5
        factor = self.pick(1, 1, -1) if worse else self.coefficient()
        self.cost[twin] = factor * self.cost[original] + self.pick(0, 0, 1, -1)
        for i, (terms, lower, upper) in enumerate(self.rows):
            if original in terms:
                terms[twin] = factor * terms[original] + worse * self.pick(0, 1) * (int(lower == -INF) - (upper == INF))
                shift = terms[twin] * self.point[twin]
                self.rows[i] = (terms, lower + shift, upper + shift)

    def big_m(self):
        (switch,) = self.some(1, 1, self.binaries(2))
        terms = {j: abs(self.coefficient()) for j in self.some(1, 3) if j != switch}
        big, limit = self.pick(8, 30, 1000), self.pick(0, 0, 2)
        if self.rng.random() < 0.5:
            terms[switch] = -big
        else:
            terms[switch], limit = big, limit + big
        self.rows.append((terms, -INF, max(limit, self.activity(terms))))
        for j in terms if self.rng.random() < 0.3 else ():
            if j != switch:
                single = {j: 1, switch: terms[switch]}
                self.rows.append((single, -INF, max(limit, self.activity(single))))

    def logic(self):
        """Packing, partitioning and covering rows over literals."""
        for _ in range(self.rng.integers(2, 6)):
            terms = {j: self.pick(1, 1, 1, -1) for j in self.some(2, 3, self.binaries(4))}
            one = 1 - sum(value < 0 for value in terms.values())
            excess = self.activity(terms) - one
            is_equation = excess == 0 and self.rng.random() < 0.2
            self.rows.append((terms, one if excess > 0 or is_equation else -INF, one if excess <= 0 else INF))

    def model(self):
        matrix = np.zeros((len(self.rows), len(self.cost)))
        for i, (terms, _, _) in enumerate(self.rows):
            matrix[i, list(terms)] = list(terms.values())
        row_lower, row_upper = [row[1] for row in self.rows], [row[2] for row in self.rows]
        return dense_model(self.cost, matrix, row_lower, row_upper, self.lower, self.upper, self.integer, 2.0)


FEATURES = ["plain_row", "doubleton", "definition", "singleton", "parallel_row", "twin_column", "big_m", "logic"]


def planted(rng, pure=False):
    planter = Planter(rng, int(rng.integers(3, 6 if pure else 14)), pure)
    for _ in range(rng.integers(1, 3 if pure else 6)):
        planter.plain_row()
    favourites = rng.choice(FEATURES, 3)
    for _ in range(rng.integers(1, 5 if pure else 9)):
        getattr(planter, rng.choice(favourites))()
    return planter.model()

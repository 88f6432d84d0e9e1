"""Writes an instance a block of columns and a row at a time, as a modelling language does."""

from math import inf

import numpy as np

from ci.soak.instance import Instance


class Builder:
    def __init__(self):
        self._columns, self._rows = [], []

    def columns(self, shape, cost=0, lower=0, upper=inf, integer=False):
        """Their indices, in that shape."""
        first = len(self._columns)
        self._columns += zip(*(np.full(shape, each, float).flat for each in (cost, lower, upper, integer)), strict=True)
        return np.arange(first, len(self._columns)).reshape(shape)

    def binaries(self, shape, cost=0):
        return self.columns(shape, cost, 0, 1, True)

    def row(self, lower, upper, *terms):
        """Each term is some coefficients, or one for all, and their columns."""
        self._rows.append((lower, upper, terms))

    def instance(self):
        matrix = np.zeros((len(self._rows), len(self._columns)))
        for row, (_, _, terms) in zip(matrix, self._rows, strict=True):
            for coefficients, columns in terms:
                np.add.at(row, np.asarray(columns, int), coefficients)
        cost, *of_columns = np.transpose(self._columns)
        return Instance(cost, matrix, *([row[side] for row in self._rows] for side in (0, 1)), *of_columns)

"""The switched bounds of a model while it is being reduced. They follow their columns through substitutions."""

import numpy as np

from minto.model.switched import SwitchedBounds


class HeldBounds:
    def __init__(self, switched: SwitchedBounds, num_columns: int) -> None:
        self._switched, self._num_columns = switched, num_columns
        self._substitutions: list[tuple[int, int, float, float]] = []

    def substitute(self, column: int, heir: int, constant: float, slope: float) -> None:
        """The column is constant + slope · heir. For a switch that must be a binary, or its opposite."""
        self._substitutions.append((column, heir, constant, slope))

    def current(self) -> SwitchedBounds:
        if not self._substitutions:
            return self._switched
        heirs = np.arange(self._num_columns, dtype=np.int32)
        constants, slopes = np.zeros(self._num_columns), np.ones(self._num_columns)
        for column, heir, constant, slope in reversed(self._substitutions):
            heirs[column], slopes[column] = heirs[heir], slope * slopes[heir]
            constants[column] = constant + slope * constants[heir]
        old, is_mirrored = self._switched, slopes < 0
        literal = (2 * heirs[old.switch] + (old.when ^ is_mirrored[old.switch])).astype(np.int32)
        bound = (old.bound - constants[old.column]) / slopes[old.column] + 0.0
        self._switched = SwitchedBounds(literal, heirs[old.column], old.is_upper ^ is_mirrored[old.column], bound)
        self._substitutions = []
        return self._switched

"""A backend that at random fails, stalls or returns garbage."""

import math

import numpy as np

from minto import backends
from minto.backends import LPStatus

WILD = (math.nan, math.inf, -math.inf, 1e300, -1e18, 1e18, 1e12, -1e9, 1e9, 1.0, -1.0)


def spoiled(rng, numbers):
    size = len(numbers)
    with np.errstate(all="ignore"):
        return [
            lambda: numbers + rng.normal(0, 10.0 ** rng.integers(-9, 2), size),
            lambda: numbers + rng.choice(WILD),
            lambda: np.where(rng.random(size) < 0.2, rng.choice(WILD), numbers),
            lambda: numbers * rng.choice([0, -1, 0.5, 1.001, 1e15]),
            lambda: rng.permutation(numbers),
            lambda: numbers.round(),
        ][rng.integers(6)]()


def faulty_factory(name, rng, rate):
    """Makes solvers of the named backend, each of whose primitives goes wrong with this probability."""
    honest = backends.create(name)
    honest.close()

    def strikes():
        return rng.random() < rate

    def maybe_raise():
        if rng.random() < rate / 4:
            raise rng.choice([RuntimeError, ValueError, IndexError, OverflowError])("out of order")

    def misshapen(array):
        return array[:-1] if rng.random() < 0.1 else array

    class Faulty(type(honest)):
        def _run(self, method, iterations, seconds, objective_limit):
            maybe_raise()
            if strikes():  # it stalls, or stops half way, or solves; and then claims anything
                super()._run(method, min(iterations, int(rng.choice([0, 2, iterations]))), seconds, objective_limit)
                return rng.choice(list(LPStatus)), int(rng.choice([0, -1, iterations]))
            return super()._run(method, iterations, seconds, objective_limit)

        def _read_solution(self, values, duals):
            super()._read_solution(values, duals)
            for numbers in (values, duals):
                maybe_raise()
                if strikes():
                    numbers[:] = spoiled(rng, numbers)

        def _farkas_candidates(self):
            maybe_raise()
            if strikes():
                yield misshapen(spoiled(rng, rng.normal(size=self.num_rows)))
            for ray in super()._farkas_candidates():
                yield spoiled(rng, ray) if strikes() else ray

        def _inverse_row(self, k, variable):
            maybe_raise()
            row = super()._inverse_row(k, variable)
            return misshapen(spoiled(rng, row)) if strikes() else row

        def _native_basis(self):
            """The adapters use `_get_basis` and `_factorise` themselves, so those lie only to the interface."""
            self._get_basis = self._any_basis
            try:
                return super()._native_basis()
            finally:
                del self._get_basis

        def _any_basis(self):
            maybe_raise()
            basis = super()._get_basis()
            return misshapen(rng.integers(-2, 6, len(basis), np.int8)) if strikes() else basis

        def _factorise(self):
            maybe_raise()
            basic = super()._factorise()
            if not strikes():
                return basic
            end = self.num_columns + self.num_rows
            return misshapen(rng.integers(*rng.choice([(0, end), (-9, 10**6)]), len(basic), np.int32))

        def _set_bounds(self, count, *arrays):
            maybe_raise()
            super()._set_bounds(count - (rng.random() < rate / 4), *arrays)  # it forgets one

    def failing(primitive):
        def edit(self, *arguments):
            maybe_raise()
            getattr(super(Faulty, self), primitive)(*arguments)

        return edit

    for primitive in ("_add_rows", "_add_columns", "_delete_rows", "_delete_columns", "_set_costs"):
        setattr(Faulty, primitive, failing(primitive))
    Faulty._sibling = lambda self: make()

    def make():
        return Faulty(honest._clp) if name == "clp" else Faulty()

    return make

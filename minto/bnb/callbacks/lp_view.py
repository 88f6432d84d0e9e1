"""`ctx.lp`: the active formulation, its solution, and a safe way to experiment on it."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from minto import formats
from minto.arrays import Codes, Floats, padded, where
from minto.backends import BasisStatus, LPSolver, LPStatus, Method
from minto.bnb.callbacks.formulation import Formulation
from minto.bnb.callbacks.user_space import UserSpace, frozen
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.state.events import Outcome
from minto.bnb.state.search_space import SearchSpace
from minto.errors import InputError
from minto.lp.snapshot import LPSnapshot
from minto.model import inputs
from minto.model.inputs import Terms
from minto.model.model import Model
from minto.model.problem import from_model
from minto.model.sparse import SparseRows

WITHIN_PRICING = frozenset({"price", "stop_pricing", "drop_columns", "coefficient", "admits_column"})


class Basis(NamedTuple):
    """A BasisStatus for each variable and each constraint. A constraint that is not in the LP counts as basic."""

    variables: Codes
    constraints: Codes


class LPView:
    """`ctx.lp`: the last LP that was solved at this node. Its arrays are indexed like `ctx.formulation`."""

    def __init__(self, user: UserSpace, formulation: Formulation) -> None:
        self._user = user
        self._requests = user.requests
        self._formulation = formulation
        self._sign = user.original.sign
        self._probes = 0

    @property
    def solved(self) -> bool:
        """Whether this node has an LP solution yet. It has none in `enter_node` and `propagate`."""
        space = self._user.space()
        return self._user.presolved_space() is not None if space is None else space.snapshot is not None

    @property
    def infeasible(self) -> bool:
        """Whether the LP is infeasible. Only `price` ever sees True."""
        return self._state().infeasible

    @property
    def objective(self) -> float:
        """The LP's optimal value."""
        return self._sign * self._state().objective

    @property
    def x(self) -> Floats:
        """The LP's solution."""
        return frozen(padded(self._user.of_variables(self._state().x), self._user.original.num_columns))

    @property
    def duals(self) -> Floats:
        """The dual of each constraint, or 0 if it is not in the LP. If the LP is infeasible, this is a Farkas ray."""
        state = self._state()
        duals = np.zeros(len(self._formulation.constraints) + 1)  # rows that are no constraint land in the last place
        if state.duals is not None:
            duals[self._user.indices_of(state.rows)] = self._sign * state.duals + 0.0
        return frozen(duals[:-1])

    @property
    def reduced_costs(self) -> Floats:
        """c - A.T @ duals, with c taken as 0 if the LP is infeasible."""
        cost = 0.0 if self.infeasible else self._formulation.c
        return frozen(cost - self._user.matrix().transposed_dot(self.duals))

    @property
    def activities(self) -> Floats:
        """The value of each constraint's left side."""
        self._requests.note_read("formulation")
        return frozen(self._user.matrix().dot(self.x))

    @property
    def slacks(self) -> Floats:
        """The distance of each constraint's activity from its nearer side."""
        activities = self.activities
        return frozen(np.minimum(self._formulation.row_upper - activities, activities - self._formulation.row_lower))

    @property
    def basis(self) -> Basis | None:
        """None if the LP is infeasible, was bypassed, or was solved by the barrier without crossover."""
        state = self._state()
        if state.basis is None:
            return None
        indices = self._user.indices_of(state.rows)
        known = len(state.basis) - len(indices)
        variables = np.full(self._user.original.num_columns, BasisStatus.AT_LOWER, np.int8)
        variables[:known] = self._user.of_variables(state.basis[:known])
        constraints = np.full(len(self._formulation.constraints), BasisStatus.BASIC, np.int8)
        constraints[indices[indices >= 0]] = state.basis[known:][indices >= 0]
        return Basis(frozen(variables), frozen(constraints))

    @property
    def num_rows(self) -> int:
        """The number of rows that are in the LP."""
        return self._solver().num_rows

    @property
    def num_columns(self) -> int:
        """The number of columns that are in the LP."""
        return self._solver().num_columns

    @property
    def backend(self) -> str:
        """The name of the LP solver."""
        return self._user.driver.run.backend

    @property
    def handle(self) -> Any:
        """The backend's own live object. It has no offset, and always minimises: a maximisation's costs are negated."""
        self._requests.handle_is_lent = True
        self._requests.note_read("formulation")
        return self._whole_solver().handle

    def column_of(self, variable: int | str) -> int | None:
        """A variable's place in the handle, counted from 0; None if it is not there."""
        self._whole_solver()
        places = np.flatnonzero(self._space().relaxation.columns() == self._formulation.variables.index(variable))
        return int(places[0]) if len(places) else None

    def row_of(self, constraint: int | str) -> int | None:
        """A constraint's place in the handle, counted from 0; None if it is not there."""
        self._solver()
        place = int(self._user.lp_places()[self._formulation.constraints.index(constraint)])
        return place if place >= 0 else None

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the LP to an MPS or LP file, in the problem's own sense and with its names."""
        lp, space, original = self._whole_solver(), self._space(), self._user.original
        columns = space.relaxation.columns()
        arrays = (space.relaxation.cost[columns], lp.rows, lp.row_lower, lp.row_upper, lp.lower, lp.upper)
        model = Model(*arrays, space.relaxation.integer[columns], space.relaxation.offset)
        names: dict[str, None] = {}
        for i in self._user.indices_of(space.rows.in_lp).tolist():
            name = self._formulation.constraints[i].name if i >= 0 else "internal"
            names[name if name not in names else f"{name}#{len(names)}"] = None
        variables = [original.variable_names[j] for j in columns.tolist() if j < original.num_columns]
        formats.write(from_model(model, variables, list(names), self._sign < 0, original.name), path)

    @contextmanager
    def probe(self) -> Iterator[Probe]:
        """Change bounds, add rows and re-solve, through the Probe or on the handle. All is put back on the way out."""
        self._requests.note_read("formulation")
        lp, space = self._whole_solver(), self._space()
        rows, lower, upper = lp.num_rows, lp.lower.copy(), lp.upper.copy()
        basis = space.relaxation.get_basis() if lp.has_basis else None
        self._probes += 1
        try:
            yield Probe(self, lp)
        finally:
            self._probes -= 1
            if self._requests.handle_is_lent:
                lp.resync()
            lp.delete_rows(np.arange(rows, lp.num_rows, dtype=np.int32))
            priced = space.relaxation.columns()[len(lower) :]
            lower, upper = np.append(lower, space.domain.lower[priced]), np.append(upper, space.domain.upper[priced])
            moved = where((lp.lower != lower) | (lp.upper != upper))
            lp.set_bounds(moved, lower[moved], upper[moved])
            if basis is not None:
                space.relaxation.set_basis(basis)
            if self.solved:
                self._space().relaxation.solve_as_it_is()

    def _space(self) -> SearchSpace:
        space = self._user.shown_space()
        if space is None:
            if self._user.driver.run.options.decompose is not None:
                raise self._requests.error("a decomposed problem has no LP in its own variables, so no ctx.lp")
            raise self._requests.error("there is no LP outside the search, so no ctx.lp")
        return space

    def _state(self) -> LPSnapshot:
        state = self._space().snapshot
        if state is None:
            raise self._requests.error("the LP of this node has not been solved yet; see ctx.lp.solved")
        return state

    def _pricing(self) -> ColumnGeneration | None:
        search = self._user.driver.search
        return None if search is None else search.evaluator.lp.pricing

    def _whole_solver(self) -> LPSolver:
        """With the columns of the pool."""
        lp, pricing = self._solver(), self._pricing()
        if pricing is not None and pricing.columns.close_pool() and self.solved:
            self._space().relaxation.solve_as_it_is()
        return lp

    def _solver(self) -> LPSolver:
        space = self._space()
        if space.snapshot is None and not self._probes:
            space.rows.flush()
            space.relaxation.push_bounds()
        return space.relaxation.lp


class Probe:
    """The LP for the length of a `with ctx.lp.probe()`, in the user's indices and signs and on any backend."""

    def __init__(self, view: LPView, lp: LPSolver) -> None:
        self._view = view
        self._lp = lp
        self._relaxation = view._space().relaxation
        self._depth = view._probes
        self._status: LPStatus | None = None

    def set_bounds(self, variable: int | str, lower: float | None = None, upper: float | None = None) -> None:
        """Change a variable's bounds. None leaves a bound as it is."""
        with self._checking():
            j = self._view.column_of(variable)
            if j is None:
                raise InputError(f"variable {variable!r} has been dropped from the LP")
            lower = self._lp.lower[j] if lower is None else inputs.parse_bound(lower, "lower", -math.inf)
            upper = self._lp.upper[j] if upper is None else inputs.parse_bound(upper, "upper", math.inf)
        self._lp.set_bound(j, lower, upper)

    def add_row(self, terms: Terms, sense: str, rhs: float) -> None:
        """Add a row to the LP."""
        size, known = len(self._relaxation.cost), self._view._user.original.num_columns
        with self._checking():
            row, (lower, upper) = inputs.parse_terms(terms, known), inputs.parse_sense(sense, rhs)
        self._relaxation.add_rows(SparseRows.from_rows([row], size), np.array([lower]), np.array([upper]))

    def solve(self, iteration_limit: int | None = None, price: bool = False) -> LPStatus:
        """Solve the LP as it now is. With `price`, your `price` hook is called on it until it gives no new column."""
        pricing, most = self._view._pricing(), math.inf if iteration_limit is None else iteration_limit
        with self._checking():
            if price and pricing is None:
                raise InputError("price=True needs an application that overrides price")
            if price and self._view._requests.hook in WITHIN_PRICING:
                raise InputError("a probe cannot price from within the pricing")
            self._status = self._relaxation.solve_as_it_is(math.inf, most)
        while price and pricing is not None and self._status in (LPStatus.OPTIMAL, LPStatus.INFEASIBLE):
            if pricing.round_on_probe(self._snapshot()) is Outcome.GO_ON:
                break
            most = max(most - self._lp.iterations, 0)
            self._status = self._relaxation.solve_as_it_is(math.inf, most, Method.PRIMAL)
        return self._status

    def _snapshot(self) -> LPSnapshot:
        """Without the duals of the probe's own rows, in which new columns have no entries."""
        rows, relaxation = self._view._space().rows, self._relaxation
        known = rows.first + len(rows.in_lp)
        if self._status is LPStatus.INFEASIBLE:
            ray = self._lp.farkas_ray()[:known]
            return LPSnapshot(np.zeros(len(relaxation.cost)), math.inf, True, ray, None, rows.in_lp)
        return LPSnapshot(
            relaxation.values(), relaxation.objective(), False, self._lp.duals()[:known], None, rows.in_lp
        )

    @property
    def infeasible(self) -> bool:
        """Whether the last `solve` found the LP infeasible."""
        return self._solved() is LPStatus.INFEASIBLE

    @property
    def objective(self) -> float:
        """The optimum; the worst infinity if infeasible; after an iteration limit, the best bound so far."""
        status, relaxation = self._solved(), self._relaxation
        if status is LPStatus.OPTIMAL:
            return self._view._sign * relaxation.objective()
        if status is LPStatus.ITERATION_LIMIT:
            return self._view._sign * relaxation.dual_bound()
        return self._view._sign * (math.inf if status is LPStatus.INFEASIBLE else -math.inf)

    @property
    def x(self) -> Floats:
        """The point at which the last `solve` ended."""
        self._solved()
        return frozen(self._view._user.of_variables(self._relaxation.values()))

    def _solved(self) -> LPStatus:
        with self._checking():
            if self._status is None:
                raise InputError("call solve() on the probe first")
        return self._status

    @contextmanager
    def _checking(self) -> Iterator[None]:
        if self._view._probes < self._depth:
            raise self._view._requests.error("a probe can be used only inside its `with` block")
        try:
            yield
        except InputError as error:
            raise self._view._requests.error(str(error)) from None

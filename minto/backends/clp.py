"""CLP, through the C and C++ entry points of the libraries that cylp bundles.

The LP lives in a bare Clp model until somebody asks for the handle; then it moves into a CyClpSimplex, and stays there.
"""

import ctypes
import weakref
from collections.abc import Iterator
from math import inf
from time import perf_counter
from typing import Any

import numpy as np

from minto.arrays import Codes, Floats, Ints
from minto.backends.base import LPSolver
from minto.backends.bindings import clp_library, foreign
from minto.backends.bindings.isolation import run_isolated
from minto.backends.clp_plain import (
    AUTOMATIC_SCALING,
    CLAIMS,
    FROM_CLP,
    PERTURB_IF_DEGENERATE,
    PERTURB_WHEN_STALLED,
    TO_CLP,
    PlainClpSolver,
    new_model,
    perturbation_code,
)
from minto.backends.conventions import NO_ITERATION_LIMIT, BasisStatus, Care, LPControls, LPStatus, Method
from minto.model.numerics import LP_TOLERANCE, TIGHT_LP_TOLERANCE
from minto.model.sparse import SparseRows

FAILED, INFEASIBLE, ITERATION_LIMIT = LPStatus.FAILED, LPStatus.INFEASIBLE, LPStatus.ITERATION_LIMIT
DUAL, PRIMAL, FAST = Method.DUAL, Method.PRIMAL, Care.FAST
SOLVE_TYPES = {Method.DUAL: 0, Method.PRIMAL: 1, Method.BARRIER_CROSSOVER: 3, Method.BARRIER: 4}
LARGEST_DOUBLE = float(np.finfo(np.float64).max)

# Clp's "start and finish" options.
KEEP_WORK_AREAS, REUSE_FACTORISATION, REUSE_WORK_AREAS = 1, 2, 4
# Clp's "special" options. The one that keeps the factorisation's arrays (65536) makes it write out of bounds.
ALWAYS_MAKE_RAY = 32 | 2097152
SKIP_MATRIX_CHECKS, IN_BRANCH_AND_BOUND, TRUST_FEW_UPDATES = 128, 1024, 2048
WARM_OPTIONS = ALWAYS_MAKE_RAY | SKIP_MATRIX_CHECKS | IN_BRANCH_AND_BOUND
# Modes of the steepest-edge classes, and room enough for an object of any pricing class.
DUAL_MODES = {"auto": 3, "devex": 0, "steepest_edge": 1}
PRIMAL_MODES = {"auto": 3, "devex": 0, "steepest_edge": 1}
PRICING_OBJECT_WORDS = 256
DEFAULT_UPDATE_LIMIT, LARGEST_UPDATE_LIMIT = 200, 1000
FEW_UPDATES = 20  # what TRUST_FEW_UPDATES means by few
# Trusting them can make Clp loop, often with entries from this size on and rarely without. It ends with the first loop.
BIG_M = 1e5
REUSABLE_UPDATES = 60
SHORT_SOLVE = 40  # iterations; in fewer, perturbing and cleaning up cost more than stalling can
# A barrier run is taken to be looping after this long (less on a small LP), plus this multiple of the simplex's time.
BARRIER_SECONDS, BARRIER_SLOWNESS = 60.0, 1000.0


def new_solver() -> LPSolver:
    library = clp_library.open_library()
    return ClpSolver(library) if library else PlainClpSolver()


class ClpSolver(LPSolver):
    name = "clp"
    methods = frozenset(SOLVE_TYPES)
    _strands_variables = True

    def __init__(self, library: clp_library.Library) -> None:
        super().__init__()
        self._clp = library
        self._cylp: Any = None
        self._barrier_has_looped = self._dual_has_looped = False
        wrapper = library.newModel()
        self._delete = weakref.finalize(self, library.deleteModel, wrapper)
        self._attach(wrapper)
        self._load()

    def version(self) -> str:
        return f"Clp {self._clp.VersionMajor()}.{self._clp.VersionMinor()}"

    def _attach(self, wrapper: int) -> None:
        self._model = wrapper
        self._simplex = ctypes.c_void_p.from_address(wrapper).value or 0
        self._forget()
        self._configure(self.controls)

    def _sibling(self) -> LPSolver:
        return ClpSolver(self._clp)

    def _forget(self) -> None:
        clp, model = self._clp, self._model
        clp.setLogLevel(model, 0)
        clp.setOptimizationDirection(model, 1.0)
        clp.setObjectiveOffset(model, 0.0)
        self._reusable = 0
        self._updates = 0  # at least as many as the factorisation has had
        self._typical = 0.0  # iterations of a solve, of late
        self._is_factorised = False
        self._options = -1
        self._iteration_limit = -1
        self._objective_limit = -inf
        self._is_timed = True
        self._take_care(FAST)

    def _native(self) -> Any:
        if self._cylp is None:
            self._move_into_cylp()
        return self._cylp

    def _move_into_cylp(self) -> None:
        basis = self.get_basis()
        self._cylp = new_model()
        self._wrapper = clp_library.wrapper_of(self._clp, self._cylp)
        self._delete()
        if self._wrapper is None:
            self.__class__ = PlainClpSolver  # type: ignore[assignment]
        else:
            self._attach(ctypes.addressof(self._wrapper))
        self._load()
        self._basic = None
        if not self._is_trivial and not self._is_cold:
            self._set_basis(basis)
            if not self._lp.num_crossed:  # so that the handle shows the solution
                self._run(DUAL, self._patience if self._is_current else 0, inf, inf)

    def _release(self) -> None:
        self._delete()
        self._cylp = None

    def _clear(self) -> None:
        self._clp.loadProblem(self._model, 0, 0, np.zeros(1, np.int32).ctypes, *[None] * 7)
        self._reusable = 0

    def _load(self) -> None:
        self._has_big_m = bool(np.abs(self.rows.value).max(initial=0.0) >= BIG_M)
        columns = self.rows.transposed()
        arrays = columns.start, columns.index, columns.value, self.lower, self.upper, self.cost
        sides = self.row_lower.ctypes, self.row_upper.ctypes
        self._clp.scaling(self._model, AUTOMATIC_SCALING)  # Clp switches it off for good on an LP that needs none
        self._clp.loadProblem(self._model, self.num_columns, self.num_rows, *(a.ctypes for a in arrays), *sides)
        self._reusable = 0

    def _add_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> None:
        arrays = lower, upper, rows.start, rows.index, rows.value
        self._clp.addRows(self._model, rows.height, *map(foreign.address_of, arrays))
        self._reusable = 0

    def _add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: SparseRows) -> None:
        arrays = lower, upper, cost, columns.start, columns.index, columns.value
        self._clp.addColumns(self._model, columns.height, *map(foreign.address_of, arrays))
        self._reusable = 0

    def _delete_rows(self, rows: Ints) -> None:
        self._clp.deleteRows(self._model, len(rows), foreign.address_of(rows))
        self._reusable = 0

    def _delete_columns(self, columns: Ints) -> None:
        self._clp.deleteColumns(self._model, len(columns), foreign.address_of(columns))
        self._reusable = 0

    def _set_bounds(self, count: int, columns: Ints, lower: Floats, upper: Floats) -> None:
        foreign.set_pairs(self._clp.address["setColumnBounds"], self._simplex, count, columns, lower, upper)

    def _set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        foreign.set_pairs(self._clp.address["setRowBounds"], self._simplex, len(rows), rows, lower, upper)
        self._reusable = 0  # with the old work areas, the dual simplex may loop

    def _set_costs(self, columns: Ints, costs: Floats) -> None:
        foreign.set_doubles(self._clp.address["setCost"], self._simplex, 0, columns, costs)

    def _configure(self, controls: LPControls) -> dict[str, str]:
        clp, simplex = self._clp, self._simplex
        rule = (ctypes.c_void_p * PRICING_OBJECT_WORDS)()  # Clp clones it; unused, it owns no memory
        if controls.dual_pricing == "dantzig":
            clp.dualDantzig(rule)
        else:
            clp.dualSteepest(rule, DUAL_MODES[controls.dual_pricing])
        clp.setDualPricing(simplex, rule)
        if controls.primal_pricing == "dantzig":
            clp.primalDantzig(rule)
        else:
            clp.primalSteepest(rule, PRIMAL_MODES[controls.primal_pricing])
        clp.setPrimalPricing(simplex, rule)
        frequency = int(min(controls.refactor_frequency or DEFAULT_UPDATE_LIMIT, LARGEST_UPDATE_LIMIT))
        clp.setFactorizationFrequency(simplex, frequency)
        # Clp refactorises when the updates equal the frequency, so it must never resume with that many.
        self._update_room = min(frequency // 2, REUSABLE_UPDATES)
        self._warm_options = WARM_OPTIONS | (TRUST_FEW_UPDATES if frequency > 2 * FEW_UPDATES else 0)
        self._perturbation = perturbation_code(controls)
        self._reusable = 0
        lacking = {}
        if controls.dual_pricing == "devex":
            lacking["dual devex pricing"] = "steepest edge from unit weights"
        if controls.pricing_list is not None:
            lacking["pricing list"] = "its own partial pricing"
        return lacking

    def _take_care(self, care: Care) -> None:
        clp, model = self._clp, self._model
        self._reusable = 0
        clp.scaling(model, 0 if care is Care.UNSCALED else AUTOMATIC_SCALING)
        tolerance = TIGHT_LP_TOLERANCE if care is Care.UNSCALED else LP_TOLERANCE
        clp.setPrimalTolerance(model, tolerance)
        clp.setDualTolerance(model, tolerance)

    def _set_limits(self, iterations: int, seconds: float, objective_limit: float) -> None:
        clp = self._clp
        if iterations != self._iteration_limit:
            clp.setMaximumIterations(self._model, iterations)
            self._iteration_limit = iterations
        if objective_limit != self._objective_limit:
            clp.setDualObjectiveLimit(self._model, min(objective_limit, LARGEST_DOUBLE))
            self._objective_limit = objective_limit
        if seconds < inf or self._is_timed:
            self._is_timed = seconds < inf
            clp.setMaximumWallSeconds(self._simplex, seconds if self._is_timed else -1.0)

    def _cancel(self) -> None:
        self._clp.setMaximumIterations(self._model, 0)
        self._iteration_limit = -1

    def _run(self, method: Method, iterations: int, seconds: float, objective_limit: float) -> tuple[LPStatus, int]:
        if method is not DUAL and method is not PRIMAL:
            return self._run_barrier(method, iterations, seconds)
        clp, model = self._clp, self._model
        if self._is_shared:  # a solve on the handle would have freed the work areas
            self._reusable = 0
        longest = self._longest_run(iterations)
        self._set_limits(iterations, min(seconds, longest), objective_limit if method is DUAL else inf)
        if self._updates >= self._update_room or not self._reusable & REUSE_FACTORISATION:
            self._reusable &= ~REUSE_FACTORISATION
            self._updates = 0
        options = self._warm_options if self._reusable and method is DUAL else ALWAYS_MAKE_RAY
        if self._has_big_m or self._dual_has_looped:
            options &= ~TRUST_FEW_UPDATES
        if options != self._options:
            clp.setSpecialOptions(self._simplex, options)
            self._options = options
        is_short = self._perturbation == PERTURB_IF_DEGENERATE and not self._is_cold and self._typical < SHORT_SOLVE
        clp.setPerturbation(model, PERTURB_WHEN_STALLED if is_short else self._perturbation)
        if not (self._is_cold and self.controls.presolve):
            simplex = clp.dual if method is DUAL else clp.primal
            code = simplex(self._simplex, 0, KEEP_WORK_AREAS | self._reusable)
            self._reusable = REUSE_FACTORISATION | REUSE_WORK_AREAS if 0 <= code <= 3 else 0
        else:
            code = self._solve_from_scratch(method)
        used = clp.numberIterations(model)
        self._updates += used
        self._typical += (used - self._typical) / 8
        self._is_factorised = code == 0
        is_in_primal = code != 0 and clp.algorithm(model) > 0
        if iterations:
            self.has_left_dual = is_in_primal and method is DUAL
        if is_in_primal:
            self._restore_costs()
        claim = CLAIMS.get(code, FAILED)
        if claim is ITERATION_LIMIT and used < iterations:
            claim = LPStatus.TIME_LIMIT
            self._dual_has_looped |= longest < seconds and not self.was_stopped
        if self._is_shared:  # our limits must not cut a user's own solve short
            self._set_limits(NO_ITERATION_LIMIT, inf, inf)
        return claim, used

    def _restore_costs(self) -> None:
        """Clp's primal simplex may zero the costs to look for a feasible point, and leave them so."""
        if not np.array_equal(self._read("getObjCoefficients", self.num_columns), self.cost):
            foreign.fill_array(self._clp.address["getObjCoefficients"], self._model, self.cost)
            self._reusable = 0

    def _run_barrier(self, method: Method, iterations: int, seconds: float) -> tuple[LPStatus, int]:
        """Clp's barrier loops for ever on some LPs without an optimum, so the dual simplex sees to those first. Even
        on the others it may print and abort, so it runs in a fork."""
        clp, model, n, m = self._clp, self._model, self.num_columns, self.num_rows
        started = perf_counter()
        deadline = started + seconds
        claim, spent = self._run(DUAL, iterations, seconds, inf)
        if claim is not LPStatus.OPTIMAL or self._barrier_has_looped:
            return claim, spent
        iterations -= spent

        def barrier() -> Floats:
            self._set_limits(iterations, inf, inf)
            clp.setSpecialOptions(self._simplex, 0)
            outcome = self._solve_from_scratch(method), clp.numberIterations(model)
            point = self._read("getColSolution", n), self._read("getRowPrice", m)
            return np.concatenate((outcome, *point, self._get_basis()))

        now = perf_counter()
        looping = min(BARRIER_SECONDS, 2 * self._longest_run(self._patience)) + BARRIER_SLOWNESS * (now - started)
        patience = min(max(deadline - now, 0.0), looping)
        report = run_isolated(barrier, 2 + 2 * (n + m), patience, self._is_told_to_stop)
        if report is None:
            if perf_counter() >= now + looping:  # it would do so again at each node
                self._barrier_has_looped = True
                self._warn_once("looped", "CLP's barrier does not end here; using the dual simplex method instead")
            return LPStatus.TIME_LIMIT if perf_counter() >= deadline else FAILED, spent
        (code, used), values, duals, basis = np.split(report, (2, 2 + n, 2 + n + m))
        if code != 0:
            return ITERATION_LIMIT if used >= iterations else FAILED, spent + int(used)
        if method is Method.BARRIER:
            foreign.fill_array(clp.address["getColSolution"], model, values)
            foreign.fill_array(clp.address["getRowPrice"], model, duals)
            return LPStatus.OPTIMAL, spent + int(used)
        self._install(basis.astype(np.int8))
        self._basis = None
        claim, more = self._run(DUAL, max(iterations - int(used), 0), max(deadline - perf_counter(), 0.0), inf)
        return claim, spent + int(used) + more

    def _solve_from_scratch(self, method: Method) -> int:
        clp = self._clp
        options = clp.newOptions()
        clp.setSolveType(options, SOLVE_TYPES[method], -1)
        clp.setPresolveType(options, 0 if self.controls.presolve else 1, -1)
        clp.setSolveOption(options, 2, 1, -1)  # or Clp would swallow Ctrl-C
        clp.setNumberIterations(self._model, 0)
        clp.initialSolveWithOptions(self._model, options)
        clp.deleteOptions(options)
        self._reusable = 0
        self._options = -1
        return int(clp.status(self._model))

    def _read_solution(self, values: Floats, duals: Floats) -> None:
        address = self._clp.address
        foreign.copy_array(address["getColSolution"], self._model, values)
        foreign.copy_array(address["getRowPrice"], self._model, duals)

    def _read(self, function: str, count: int) -> Floats:
        out = np.empty(count)
        foreign.copy_array(self._clp.address[function], self._model, out)
        return out

    def _farkas_candidates(self) -> Iterator[Floats]:
        address = self._clp.infeasibilityRay(self._model)
        if address:
            ray = foreign.negated(address, self.num_rows)
            self._clp.freeRay(self._model, address)
            yield ray

    def _statuses(self) -> int:
        """The address of Clp's basis, which it may have dropped."""
        address: int | None = self._clp.statusArray(self._model)
        if not address:
            self._clp.createStatus(self._simplex)
            return self._statuses()
        return address

    def _get_basis(self) -> Codes:
        count = sum(self._shape()) if self._is_shared else self.num_columns + self.num_rows
        return foreign.read_statuses(self._statuses(), count, FROM_CLP)

    def _set_basis(self, basis: Codes) -> None:
        if foreign.write_statuses(self._statuses(), basis, TO_CLP):
            self._reusable &= ~REUSE_FACTORISATION

    def _factorise(self) -> Ints:
        """Without its work areas Clp aborts, and a solve on the handle may free them at any time."""
        if self._is_shared or self._lp.num_crossed:
            return super()._factorise()
        if not (self._is_factorised and self._reusable & REUSE_FACTORISATION):
            basis = self.get_basis()
            self._is_cold = False
            self._reusable &= ~REUSE_FACTORISATION
            claim, _ = self._run(DUAL, 0, inf, inf)
            if claim is not LPStatus.OPTIMAL and claim is not ITERATION_LIMIT:
                self._set_basis(basis)
                return super()._factorise()
            if np.array_equal(self._get_basis() == BasisStatus.BASIC, basis == BasisStatus.BASIC):
                self._set_basis(basis)  # Clp has moved nonbasic variables to the bounds that suit their costs
            self._is_factorised = True
        basic = np.empty(self.num_rows, np.int32)
        self._clp.getBasics(self._simplex, foreign.address_of(basic))
        return basic

    def _inverse_row(self, k: int, variable: int) -> Floats:
        row = np.empty(self.num_rows)
        self._clp.getBInvRow(self._simplex, k, foreign.address_of(row))
        return row if variable < self.num_columns else -row

    def _shape(self) -> tuple[int, int]:
        return self._clp.numberRows(self._model), self._clp.numberColumns(self._model)

    def _read_program(self) -> tuple[Floats, Floats, Floats, Floats, Floats, int]:
        m, n = self._shape()
        columns = self._read("getObjCoefficients", n), self._read("getColLower", n), self._read("getColUpper", n)
        return (
            *columns,
            self._read("getRowLower", m),
            self._read("getRowUpper", m),
            self._clp.getNumElements(self._model),
        )

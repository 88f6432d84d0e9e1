"""CLP through cylp's own methods alone, for wheels that do not export Clp's functions.

It has no rays, barrier, objective limit or tableau rows; the interface makes up for each. Time is checked between
slices of iterations.
"""

from time import perf_counter
from typing import Any

import numpy as np

from minto.arrays import Codes, Floats, Ints
from minto.backends.base import LPSolver
from minto.backends.bindings.watcher import slice_size
from minto.backends.conventions import NO_ITERATION_LIMIT, Care, LPControls, LPStatus, Method
from minto.model import numerics
from minto.model.sparse import SparseRows

CLAIMS = {0: LPStatus.OPTIMAL, 1: LPStatus.INFEASIBLE, 2: LPStatus.UNBOUNDED, 3: LPStatus.ITERATION_LIMIT}
# Clp's codes: free, basic, at upper, at lower, superbasic, fixed.
FROM_CLP = np.array([3, 1, 2, 0, 3, 0, 0, 0], np.int8)
TO_CLP = np.array([3, 1, 2, 0], np.int8)
AUTOMATIC_SCALING = 3
# Clp's own default, which waits until it stalls, takes many times as long on degenerate LPs.
PERTURB_AT_START, PERTURB_IF_DEGENERATE, PERTURB_WHEN_STALLED, NEVER_PERTURB = -6, 50, 100, 102


def new_model() -> Any:
    from cylp.cy import CyClpSimplex

    model = CyClpSimplex()
    model.logLevel = 0
    return model


def perturbation_code(controls: LPControls) -> int:
    """Clp takes a constant as its power of ten, and then perturbs from the start."""
    if controls.perturbation is None:
        return PERTURB_AT_START if controls.perturb_at_start else PERTURB_IF_DEGENERATE
    if controls.perturbation == 0:
        return NEVER_PERTURB
    return int(np.clip(np.round(np.log10(controls.perturbation)), -9, -1))


class PlainClpSolver(LPSolver):
    name = "clp"
    _strands_variables = True

    def __init__(self) -> None:
        super().__init__()
        self._cylp = new_model()

    def version(self) -> str:
        from importlib.metadata import version

        return f"Clp of cylp {version('cylp')}"

    def _native(self) -> Any:
        return self._cylp

    def _release(self) -> None:
        self._cylp = None

    def _forget(self) -> None:
        self._cylp.logLevel = 0
        self._cylp.optimizationDirection = "min"
        self._cylp.objectiveOffset = 0.0

    def _clear(self) -> None:
        num_rows, num_columns = self._shape()
        if num_rows:
            self._delete_rows(np.arange(num_rows, dtype=np.int32))
        if num_columns:
            self._delete_columns(np.arange(num_columns, dtype=np.int32))

    def _add_rows(self, rows: SparseRows, lower: Floats, upper: Floats) -> None:
        self._cylp.addConstraints(rows.height, lower, upper, rows.start, rows.index, rows.value)
        self._start_basis(rows.height)

    def _add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: SparseRows) -> None:
        self._cylp.addVariables(len(cost), lower, upper, cost, columns.start, columns.index, columns.value)
        self._start_basis(columns.height)

    def _start_basis(self, added: int) -> None:
        """A model that was empty may have no array for its basis."""
        num_rows, num_columns = self._shape()
        if num_rows + num_columns == added:
            self._cylp.setBasisStatus(np.full(num_columns, 3, np.int32), np.ones(num_rows, np.int32))

    def _delete_rows(self, rows: Ints) -> None:
        self._cylp.CLP_deleteConstraints(rows)

    def _delete_columns(self, columns: Ints) -> None:
        self._cylp.CLP_deleteVariables(columns)

    def _set_bounds(self, count: int, columns: Ints, lower: Floats, upper: Floats) -> None:
        # cylp's setters whose names end in "Array" keep the caller's pointer, and free it later.
        self._cylp.setColumnLowerFirstElements(_finite(self.lower))
        self._cylp.setColumnUpperFirstElements(_finite(self.upper))

    def _set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._cylp.setRowLower(row, low)
            self._cylp.setRowUpper(row, high)

    def _set_costs(self, columns: Ints, costs: Floats) -> None:
        self._cylp.setObjectiveArray(self.cost)

    def _configure(self, controls: LPControls) -> dict[str, str]:
        wishes = {
            "presolve": (controls.presolve, "none"),
            "choice of pricing": ({controls.primal_pricing, controls.dual_pricing} != {"auto"}, "steepest edge"),
            "pricing list": (controls.pricing_list is not None, "its own partial pricing"),
            "refactorisation frequency": (controls.refactor_frequency is not None, "its own"),
        }
        return {feature: instead for feature, (wanted, instead) in wishes.items() if wanted}

    def _take_care(self, care: Care) -> None:
        self._cylp.scaling = 0 if care is Care.UNSCALED else AUTOMATIC_SCALING
        tolerance = numerics.TIGHT_LP_TOLERANCE if care is Care.UNSCALED else numerics.LP_TOLERANCE
        self._cylp.primalTolerance = self._cylp.dualTolerance = tolerance

    def _run(self, method: Method, iterations: int, seconds: float, objective_limit: float) -> tuple[LPStatus, int]:
        model = self._cylp
        deadline = perf_counter() + seconds
        used = 0
        while perf_counter() < deadline and not (used and self._is_told_to_stop()):
            size = slice_size(self._iteration_work, used)
            model.maxNumIteration = min(size, iterations - used)
            model.setPerturbation(perturbation_code(self.controls))
            (model.dual if method is Method.DUAL else model.primal)()
            model.maxNumIteration = NO_ITERATION_LIMIT
            used += model.iteration
            claim = CLAIMS.get(model.getStatusCode(), LPStatus.FAILED)
            if claim is not LPStatus.OPTIMAL:  # Clp's primal simplex may have zeroed the costs to look for feasibility
                model.setObjectiveArray(self.cost)
            if claim is not LPStatus.ITERATION_LIMIT or used >= iterations or model.iteration == 0:
                return claim, used
        return LPStatus.TIME_LIMIT, used

    def _read_solution(self, values: Floats, duals: Floats) -> None:
        values[:] = self._cylp.primalColumnSolution
        duals[:] = self._cylp.CLP_dualConstraintSolution()

    def _get_basis(self) -> Codes:
        return np.array(FROM_CLP[self._cylp.getStatusArray() & 7])

    def _set_basis(self, basis: Codes) -> None:
        self._cylp.getStatusArray()[:] = TO_CLP.take(basis)

    def _shape(self) -> tuple[int, int]:
        return self._cylp.nRows, self._cylp.nCols

    def _read_program(self) -> tuple[Floats, Floats, Floats, Floats, Floats, int]:
        model = self._cylp
        columns = np.array(model.objective), np.array(model.variablesLower), np.array(model.variablesUpper)
        return *columns, np.array(model.constraintsLower), np.array(model.constraintsUpper), model.matrix.nElements


def _finite(bounds: Floats) -> Floats:
    """Clp's infinity is the largest double."""
    return np.nan_to_num(bounds)

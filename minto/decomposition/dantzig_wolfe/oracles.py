"""The solvers of one block: each minimises given costs over the block's own rows, within given bounds."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.backends import LPStatus, Method
from minto.bnb.callbacks.user_space import frozen
from minto.bnb.driver import solve_sub_mip
from minto.bnb.state.run import Run
from minto.bnb.state.steering import Steering
from minto.decomposition.dantzig_wolfe.knapsack import cheapest_filling
from minto.decomposition.dantzig_wolfe.rays import recession
from minto.errors import ApplicationError
from minto.lp.relaxation import Relaxation, plain_relaxation
from minto.model.generated import Block
from minto.model.model import Model
from minto.model.numerics import DRIFT, FEASIBILITY, INTEGRALITY, LARGEST_DERIVED, LP_TOLERANCE, ZERO, row_tolerance

LARGEST_TABLE = 3e6  # pieces times capacity, for the dynamic programme
QUICK_LPS = 30  # of a block's quick search
ALL_NODES = 2**62


class StatedBlock(NamedTuple):
    model: Model
    number: int
    variables: Ints  # the user's
    origin: Floats  # their values where the model's are 0


class Minimum(NamedTuple):
    points: list[Floats]
    bound: float  # no point is cheaper. It is inf if there is none
    ray: Floats | None = None  # along which the cost falls without end


class Oracle(ABC):
    is_cheap = False  # so that there is nothing to gain by asking it quickly

    def __init__(self, run: Run, model: Model) -> None:
        self._run, self._model, self.limits = run, model, run.limits

    @abstractmethod
    def minimise(self, costs: Floats, lower: Floats, upper: Floats, cutoff: float, is_quick: bool) -> Minimum:
        """Points from `cutoff` on need not be looked for. If it `is_quick`, the bound may fall short of the best."""

    def close(self) -> None:  # noqa: B027
        """Free its LP."""


def oracle_for(run: Run, model: Model) -> Oracle:
    """`model` has the widest bounds that will be asked for."""
    return KnapsackOracle(run, model) if KnapsackOracle.suits(model) else MIPOracle(run, model)


class KnapsackOracle(Oracle):
    is_cheap = True

    def __init__(self, run: Run, model: Model) -> None:
        super().__init__(run, model)
        self._weight, self._capacity = self._as_packing(model)

    @staticmethod
    def suits(model: Model) -> bool:
        if (
            model.num_rows != 1
            or not model.integer.all()
            or np.isinf(model.row_lower[0]) == np.isinf(model.row_upper[0])
        ):
            return False
        weight, capacity = KnapsackOracle._as_packing(model)
        if (weight % 1).any() or not np.abs(weight) @ (np.abs(model.lower) + np.abs(model.upper)) < LARGEST_DERIVED:
            return False
        room = capacity - weight @ np.where(weight < 0, model.upper, model.lower)
        return bool(np.log2(2 + np.maximum(model.upper - model.lower, 0)).sum() * room <= LARGEST_TABLE)

    @staticmethod
    def _as_packing(model: Model) -> tuple[Floats, float]:
        sign, side = (1, model.row_upper[0]) if model.row_upper[0] < math.inf else (-1, model.row_lower[0])
        return sign * model.matrix.dense()[0], math.floor(sign * side + FEASIBILITY)

    def minimise(self, costs: Floats, lower: Floats, upper: Floats, cutoff: float, is_quick: bool) -> Minimum:
        x = cheapest_filling(costs, self._weight, self._capacity, lower, upper)
        return Minimum([], math.inf) if x is None else Minimum([x], float(costs @ x))


class MIPOracle(Oracle):
    """A short depth-first search on a warm LP goes first, and settles most small blocks. MINTO's own does the rest."""

    def __init__(self, run: Run, model: Model) -> None:
        super().__init__(run, model)
        self._relaxation: Relaxation | None = None
        self._columns: Ints = np.arange(model.num_columns, dtype=np.int32)
        self._integers = where(model.integer)

    def close(self) -> None:
        if self._relaxation is not None:
            self._relaxation.lp.close()

    def minimise(self, costs: Floats, lower: Floats, upper: Floats, cutoff: float, is_quick: bool) -> Minimum:
        found = self._search_briefly(costs, lower, upper, cutoff)
        if found is None:
            ray, costs = recession(self._run, self._model, costs, lower, upper)
            if ray is not None or (found := self._search_briefly(costs, lower, upper, cutoff)) is None:
                return Minimum([], -math.inf, ray)
        best = min([cutoff, *(float(costs @ x) for x in found.points)])
        if is_quick or found.bound >= best - LP_TOLERANCE:
            return found
        model = replace(self._model, cost=_without_noise(costs, lower, upper), lower=lower, upper=upper)
        outcome = solve_sub_mip(self._run, model, best, ALL_NODES, math.inf)
        points = found.points if outcome.x is None else [*found.points, outcome.x]
        return Minimum(points, max(found.bound, min(outcome.bound, best)))

    def _search_briefly(self, costs: Floats, lower: Floats, upper: Floats, cutoff: float) -> Minimum | None:
        """None if the block's LP is unbounded."""
        if self._relaxation is None:
            self._relaxation = plain_relaxation(self._run.new_lp(), self._model, self._run.limits, self._run.stats)
        relaxation, lp, integers = self._relaxation, self._relaxation.lp, self._integers
        lp.set_costs(self._columns, costs)
        points: list[Floats] = []
        waiting, given_up = [(-math.inf, lower, upper)], math.inf
        for step in range(QUICK_LPS):
            while waiting and waiting[-1][0] >= cutoff - LP_TOLERANCE:
                waiting.pop()
            if not waiting:
                break
            bound, lower, upper = waiting.pop()
            lp.set_bounds(self._columns, lower, upper)
            limit, method = (cutoff, Method.DUAL) if step else (math.inf, Method.PRIMAL)
            status = relaxation.solve_as_it_is(limit, math.inf, method)
            if status is LPStatus.UNBOUNDED and step == 0:
                return None
            if status is not LPStatus.OPTIMAL:
                is_settled = status is LPStatus.INFEASIBLE or status is LPStatus.OBJECTIVE_LIMIT
                given_up = given_up if is_settled else min(given_up, bound)
                continue
            x, bound = np.clip(lp.values(), lower, upper), relaxation.objective()
            distances = np.abs(x[integers] - np.round(x[integers]))
            if distances.max(initial=0.0) <= INTEGRALITY and self._holds_once_rounded(x, distances):
                points.append(x)
                given_up, cutoff = min(given_up, bound), min(cutoff, bound)
                continue
            j = integers[distances.argmax()]
            below, above = upper.copy(), lower.copy()
            below[j], above[j] = math.floor(x[j]), math.ceil(x[j])
            children = [(bound, lower, below), (bound, above, upper)]
            waiting += children if x[j] % 1 >= 0.5 else children[::-1]
        return Minimum(points, min([cutoff, given_up, *(bound for bound, _, _ in waiting)]))

    def _holds_once_rounded(self, x: Floats, distances: Floats) -> bool:
        """If so, `x` is rounded. A big M can make much of a little."""
        if not distances.any():
            return True
        rounded = np.where(self._model.integer, np.round(x), x)
        if np.abs(self._model.matrix.dot(rounded - x)).max() > LP_TOLERANCE:
            return False
        x[:] = rounded
        return True


def _without_noise(costs: Floats, lower: Floats, upper: Floats) -> Floats:
    """Presolve takes a cost as it is stated, so what is left of duals that cancel could make the block unbounded."""
    is_endless = np.isinf(np.where(costs > 0, lower, upper))
    return np.where(is_endless & (np.abs(costs) <= min(DRIFT * np.abs(costs).max(), ZERO)), 0.0, costs)


class ApplicationOracle(Oracle):
    """The user's `solve_block`. Its points are checked, and so is its word that there are none."""

    is_cheap = True

    def __init__(self, run: Run, block: StatedBlock, steering: Steering) -> None:
        super().__init__(run, block.model)
        self._steering, self._index, self._origin = steering, block.number, block.origin
        self._variables = frozen(block.variables)
        self._own = oracle_for(run, block.model)

    def close(self) -> None:
        self._own.close()

    def minimise(self, costs: Floats, lower: Floats, upper: Floats, cutoff: float, is_quick: bool) -> Minimum:
        block = Block(self._index, self._variables, frozen(lower + self._origin), frozen(upper + self._origin))
        given = self._steering.solve_block(block, costs)
        if given:
            points = [self._checked(x - self._origin, lower, upper) for x in given]
            return Minimum(points, min(float(costs @ x) for x in points))
        own = self._own.minimise(costs, lower, upper, cutoff, False)
        if given is not None and own.points:
            self._run.warn(
                "solve_block gave no point for a block that has one, so MINTO has solved it. Give a best point even "
                "if it does not look worth having"
            )
        return own

    def _checked(self, given: Floats, lower: Floats, upper: Floats) -> Floats:
        model = self._model
        x = np.where(model.integer, np.rint(given), given)
        activities = model.matrix.dot(x)
        miss = np.maximum(model.row_lower - activities, activities - model.row_upper).max()
        if np.abs(x - given).max() > INTEGRALITY:
            fault = f"is not whole in {self._name(np.abs(x - given))}"
        elif (excess := np.maximum(lower - x, x - upper)).max() > FEASIBILITY:
            fault = f"is outside block.lower and block.upper in {self._name(excess)}"
        elif miss > FEASIBILITY and miss > row_tolerance(np.abs(model.matrix.value * x[model.matrix.index]).max()):
            fault = f"violates one of its constraints by {miss:.3g}"
        else:
            return x
        raise ApplicationError(f"solve_block: a point of block {self._index} {fault}")

    def _name(self, faults: Floats) -> str:
        return repr(self._run.original.variable_names[self._variables[faults.argmax()]])

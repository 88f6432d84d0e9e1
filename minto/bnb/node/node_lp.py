"""Solving the LP of a node: priced out, and made bounded where it is not."""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.arrays import padded, where
from minto.backends import LPControls, LPStatus, Method
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.state.events import Fate, NodeClosed, Outcome
from minto.lp.snapshot import LPSnapshot
from minto.model.limits import SearchStopped
from minto.model.result import Status

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node

# While lazy rows or switches may still bound an unbounded LP, its optimum within a box stands in. With lazy rows the
# box grows each time its corner passes the gate. The problem is unbounded if the last does, and points far beyond it.
BOX_SIZES = (1e3, 1e6, 1e9)
FAR_BEYOND = (1e12, 1e18)
DUAL, OPTIMAL, OBJECTIVE_LIMIT, FAILED = Method.DUAL, LPStatus.OPTIMAL, LPStatus.OBJECTIVE_LIMIT, LPStatus.FAILED


class LPFailure(Exception):
    """The backend could not solve the node's LP."""


class NodeLP:
    """Leaves each solution in the space's `solution`, and for hooks and pricers also in its `snapshot`."""

    def __init__(self, space: SearchSpace, pricing: ColumnGeneration | None) -> None:
        self._run = space.run
        self._options = space.run.options
        self._space = space
        self._relaxation = space.relaxation
        self.pricing = pricing
        self._takes_snapshots = space.features.keeps_indices
        self._revision = -1
        self._controls = LPControls()
        self._method: Method | None = None
        self._box = 0
        self.effort = 0  # of the last solve
        self.has_lost_cuts = False  # at this node, whose cutting must then end
        self.proves = False  # whether the solution's objective is a bound on the node
        self.ray: NDArray[np.float64] | None = None  # if the solution is only the optimum within a box
        self.is_box_far = False  # then its point is too large to branch on: no Farkas proof reaches so far
        self.whole_point: NDArray[np.float64] | None = None  # the last that the pricing has met with no fraction in it
        self.any_solution_will_do = False  # the LP is unbounded, so the problem is too if it has a solution

    def solve(self, node: Node) -> None:
        """Raises NodeClosed if the LP settles the node, and LPFailure if it cannot be solved."""
        self.solve_within(node, inf)

    def solve_within(self, node: Node, most_work: float) -> None:
        """No round of pricing begins once the run's work has come so far. Then an infeasible LP proves nothing."""
        pricing = self.pricing
        is_feasible: Bool = self._solve_once(node, self._space.cutoff() if pricing is None else inf, DUAL)
        is_priced_out: Bool = True
        while pricing is not None and self.ray is None and (snapshot := self._space.snapshot) is not None:
            if is_feasible and self._space.solution.count == 0:
                self.whole_point = snapshot.x
            if self._run.limits.work >= most_work or pricing.round(node, snapshot) is Outcome.GO_ON:
                is_priced_out = self._run.limits.work < most_work and not pricing.has_stopped_early
                break
            is_feasible = self._solve_once(node, inf, Method.PRIMAL if is_feasible else DUAL)
        if not is_feasible:
            raise NodeClosed(Fate.INFEASIBLE, "an infeasible LP")
        self.proves = is_priced_out and self.ray is None and not self.any_solution_will_do
        if self.proves:
            node.bound = max(node.bound, self._space.solution.objective)

    def price_at(self, node: Node, other: LPSnapshot) -> Outcome:
        """A round of pricing, if there is a pricer, on another solution of the node's LP."""
        if self.pricing is None:
            return Outcome.GO_ON
        self.pricing.may_stop_early = False
        own, self._space.snapshot = self._space.snapshot, other
        outcome = self.pricing.round(node, other)
        self._space.snapshot = own
        return outcome

    def bypass(self, node: Node) -> None:
        """The last solution stands; at a new node it is all zeros, with the parent's value."""
        space = self._space
        self.proves, self.ray = False, None
        last = space.snapshot = space.snapshot or LPSnapshot(np.zeros(len(self._relaxation.cost)), node.bound)
        if self.pricing is not None:
            self.pricing.round(node, last)
        last.x = padded(last.x, len(self._relaxation.cost))
        space.solution.take(last.x, np.zeros(len(last.x)), self._relaxation.integer_columns)
        space.solution.objective = last.objective

    def widen_box(self) -> bool:
        self._box += 1
        return self._box < len(BOX_SIZES)

    def _solve_once(self, node: Node, cutoff: float, method: Method) -> Bool:
        """Returns whether the LP is feasible."""
        relaxation = self._relaxation
        if self._options._revision != self._revision:
            self._follow_options()
        self._space.rows.flush()
        if self.pricing is not None:
            self.pricing.columns.prepare_lp()
        self.ray = None
        before = relaxation.effort
        try:
            status = relaxation.solve(cutoff, inf, method if self._method is None else self._method)
        except SearchStopped:
            self._keep_unfinished_bound(node)
            raise
        self.effort = relaxation.effort - before
        if status is LPStatus.UNBOUNDED and self.pricing is not None and self.pricing.restore_own_bounds():
            status = relaxation.solve()
        if status is FAILED:
            status = self._recover(cutoff)
        if status is FAILED:
            status = relaxation.solve_elsewhere(cutoff)
        if status is not OPTIMAL:
            if status is OBJECTIVE_LIMIT:
                relaxation.learn_from_closing()
                raise NodeClosed(Fate.BOUNDED, "the LP bound")
            if status is LPStatus.INFEASIBLE:
                self._record_infeasibility()
                return False
            if status is LPStatus.UNBOUNDED and self._may_be_bounded(node):
                self._solve_in_box()
                return True
            if status is not LPStatus.UNBOUNDED or node.bound > -inf or not self._solve_without_objective():
                raise LPFailure
        self._space.rows.grow_older()
        self._record()
        return True

    def _may_be_bounded(self, node: Node) -> bool:
        """By what an unbounded LP does not see."""
        return self._space.features.lazy or (node.bound == -inf and bool(self._space.structure.model.switched))

    def _keep_unfinished_bound(self, node: Node) -> None:
        """The duals at which a limit has stopped the LP may prove a bound already."""
        relaxation = self._relaxation
        if relaxation.lp.status is LPStatus.TIME_LIMIT and self.pricing is None and not self.any_solution_will_do:
            node.bound = max(node.bound, relaxation.dual_bound())

    def _recover(self, cutoff: float) -> LPStatus:
        """Cuts are the likeliest cause of an LP that the backend cannot solve, and they can be done without."""
        rows = self._space.rows
        rows.discard_cuts()
        if not rows.has_news():
            return FAILED
        rows.flush()
        self.has_lost_cuts = True
        return self._relaxation.solve(cutoff)

    def _record(self) -> None:
        relaxation, solution = self._relaxation, self._space.solution
        relaxation.describe(solution)
        solution.round_strays(relaxation.domain.lb, relaxation.domain.ub)
        solution.is_boxed = self.ray is not None
        if self.ray is not None and relaxation.switches is not None:
            relaxation.switches.mark_blockers(solution, self.ray)
        if self._takes_snapshots:
            self._space.take_snapshot()

    def _record_infeasibility(self) -> None:
        self._relaxation.learn_from_closing()
        if self.pricing is not None:
            x, ray = np.zeros(len(self._relaxation.cost)), self.pricing.farkas_ray()
            self._space.snapshot = LPSnapshot(x, inf, True, ray, None, self._space.rows.in_lp)

    def take_any_point(self, node: Node) -> None:
        """After an LPFailure: any point within the bounds, from which nothing is concluded."""
        domain, solution = self._space.domain, self._space.solution
        self.proves, self.ray, self._space.snapshot = False, None, None
        solution.take(
            np.clip(0.0, domain.lower, domain.upper), np.zeros(len(domain.lower)), self._relaxation.integer_columns
        )
        solution.objective = node.bound

    def _solve_without_objective(self) -> bool:
        if self._run.primal.solutions:
            raise self._run.limits.stop(Status.UNBOUNDED)
        lp = self._relaxation.lp
        lp.set_costs(np.arange(lp.num_columns, dtype=np.int32), np.zeros(lp.num_columns))
        self.any_solution_will_do = True
        if self.pricing is not None:
            self.pricing.columns.cost_factor = 0.0
        return self._has_optimum()

    def _has_optimum(self) -> bool:
        status = self._relaxation.solve()
        return (self._relaxation.solve_elsewhere(inf) if status is FAILED else status) is OPTIMAL

    def _solve_in_box(self) -> None:
        relaxation, domain = self._relaxation, self._space.domain
        self.ray = relaxation.spread(relaxation.lp.primal_ray())
        open_ended = where(np.isinf(domain.lower) | np.isinf(domain.upper))
        lower, upper = domain.lower[open_ended], domain.upper[open_ended]
        try:
            for size in (*BOX_SIZES[self._box :], *FAR_BEYOND):
                floor = np.where(np.isinf(lower), np.minimum(upper, 0) - size, lower)
                ceiling = np.where(np.isinf(upper), np.maximum(lower, 0) + size, upper)
                relaxation.set_bounds(open_ended, floor, ceiling)
                if self._has_optimum():
                    self.is_box_far = size in FAR_BEYOND
                    self._record()
                    return
        finally:
            relaxation.set_bounds(open_ended, lower, upper)
        raise LPFailure

    def _follow_options(self) -> None:
        options = self._options
        self._revision = options._revision
        self._method = None if options.lp_method == "auto" else Method(options.lp_method)
        controls = LPControls(
            presolve=options.lp_presolve,
            primal_pricing=options.lp_primal_pricing,
            dual_pricing=options.lp_dual_pricing,
            pricing_list=options.lp_pricing_list,
            perturbation=options.lp_perturbation,
            perturb_at_start=options.lp_perturb_at_start,
            refactor_frequency=options.lp_refactor_frequency,
        )
        if controls != self._controls:
            self._controls = controls
            self._relaxation.lp.configure(controls)

"""Solving the LP of a node: priced out, and made bounded where it is not."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from minto.arrays import Codes, Floats, where
from minto.backends import LPControls, LPStatus, Method
from minto.bnb.events import Fate, NodeClosed
from minto.bnb.pricing import Pricing
from minto.bnb.run import Run
from minto.bnb.workspace import Workspace
from minto.branching.node import Node
from minto.cuts.pool import GeneratedRow
from minto.model.result import Status
from minto.options import revision

# While lazy rows may still bound an unbounded LP, its optimum within a box stands in. The box grows each time its
# corner passes the gate, and the problem is unbounded if the last one does.
BOX_SIZES = (1e3, 1e6, 1e9)


@dataclass(slots=True)
class LPState:
    """A node's LP solution. The duals and the basis are there only if an application may ask for them."""

    x: Floats
    objective: float
    infeasible: bool = False  # then `duals` is a Farkas ray
    duals: Floats | None = None
    basis: Codes | None = None
    rows: tuple[GeneratedRow, ...] = ()


class NodeLP:
    def __init__(self, run: Run, space: Workspace, pricing: Pricing | None) -> None:
        self._run = run
        self._space = space
        self._relaxation = space.relaxation
        self._pricing = pricing
        self._revision = -1
        self._controls = LPControls()
        self._method: Method | None = None
        self._box = 0
        self.state: LPState | None = None
        self.proves = False  # whether the state's objective is a bound on the node
        self.ray: Floats | None = None  # if the state is only the optimum within a box
        self.any_solution_will_do = False  # the LP is unbounded, so the problem is too if it has a solution

    def solve(self, node: Node, cutoff: float) -> LPState:
        """Raises NodeClosed if the LP settles the node, or cannot be solved."""
        pricing = self._pricing
        method = Method.DUAL
        while True:
            state = self._solve_once(node, math.inf if pricing else cutoff, method)
            if pricing is None or self.ray is not None or not pricing.round(node, state):
                break
            method = Method.DUAL if state.infeasible else Method.PRIMAL
        self.proves = self.ray is None and not self.any_solution_will_do
        if state.infeasible:
            raise NodeClosed(Fate.INFEASIBLE, "an infeasible LP")
        if pricing is not None and pricing.claimed_bound is not None:
            self.proves = False
            node.bound = max(node.bound, pricing.claimed_bound)
        elif self.proves:
            node.bound = max(node.bound, state.objective)
        return state

    def bypass(self, node: Node) -> LPState:
        """The last solution stands; at a new node it is all zeros, with the parent's value."""
        self.proves, self.ray = False, None
        size = len(self._relaxation.cost)
        if self.state is None:
            self.state = LPState(np.zeros(size), node.bound)
        if self._pricing is not None:
            self._pricing.round(node, self.state)
            self.state.x = np.concatenate((self.state.x, np.zeros(len(self._relaxation.cost) - len(self.state.x))))
        return self.state

    def widen_box(self) -> bool:
        self._box += 1
        return self._box < len(BOX_SIZES)

    def _solve_once(self, node: Node, cutoff: float, method: Method) -> LPState:
        run, relaxation = self._run, self._relaxation
        if revision(run.options) != self._revision:
            self._follow_options()
        self._space.rows.flush()
        if self._pricing is not None:
            self._pricing.prepare_lp()
        self.ray = None
        status = relaxation.solve(cutoff, None, self._method or method)
        if status is LPStatus.UNBOUNDED:
            if run.safeguards.lazy:
                return self._solve_in_box(node)
            if node.bound == -math.inf:
                self._drop_the_objective()
                status = relaxation.solve()
        if status is LPStatus.OBJECTIVE_LIMIT:
            self._space.learn_from_closing(is_infeasible=False)
            raise NodeClosed(Fate.BOUNDED, "the LP bound")
        if status is LPStatus.OPTIMAL:
            self._space.rows.grow_older()
            return self._record()
        if status is not LPStatus.INFEASIBLE:
            raise self._failure(node)
        if self._pricing is None:
            self._space.learn_from_closing(is_infeasible=True)
            raise NodeClosed(Fate.INFEASIBLE, "an infeasible LP")
        ray = relaxation.lp.farkas_ray()
        ray = ray / (np.abs(ray).max(initial=0.0) or 1.0)
        self.state = LPState(np.zeros(len(relaxation.cost)), math.inf, True, ray, None, self._space.rows.in_lp)
        return self.state

    def _record(self) -> LPState:
        relaxation = self._relaxation
        state = self.state = LPState(relaxation.values(), relaxation.objective())
        if self._run.safeguards.watched:
            state.duals = relaxation.lp.duals()
            state.basis = relaxation.get_basis() if relaxation.lp.has_basis else None
            state.rows = self._space.rows.in_lp
        return state

    def _failure(self, node: Node) -> NodeClosed:
        self._run.leave_unsettled(node.bound, f"{self._run.backend} could not solve the LP of a node")
        return NodeClosed(Fate.UNSETTLED, "a failed LP")

    def _drop_the_objective(self) -> None:
        if self._run.incumbents.pool:
            raise self._run.limits.stop(Status.UNBOUNDED)
        lp = self._relaxation.lp
        lp.set_costs(np.arange(lp.num_columns, dtype=np.int32), np.zeros(lp.num_columns))
        self.any_solution_will_do = True
        if self._pricing is not None:
            self._pricing.cost_factor = 0.0

    def _solve_in_box(self, node: Node) -> LPState:
        relaxation, domain = self._relaxation, self._space.domain
        self.ray = relaxation.spread(relaxation.lp.primal_ray())
        open_ended = where(np.isinf(domain.lower) | np.isinf(domain.upper))
        lower, upper = domain.lower[open_ended], domain.upper[open_ended]
        try:
            for size in (*BOX_SIZES[self._box :], 1e3 * BOX_SIZES[-1]):
                floor = np.where(np.isinf(lower), np.minimum(upper, 0) - size, lower)
                ceiling = np.where(np.isinf(upper), np.maximum(lower, 0) + size, upper)
                relaxation.set_bounds(open_ended, floor, ceiling)
                if relaxation.solve() is LPStatus.OPTIMAL:
                    return self._record()
        finally:
            relaxation.set_bounds(open_ended, lower, upper)
        raise self._failure(node)

    def _follow_options(self) -> None:
        options = self._run.options
        self._revision = revision(options)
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

"""Where a node's candidate solutions come from, and what their verdicts mean for the node."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from minto.arrays import Floats, padded
from minto.bnb.node.fresh_lp import resolve
from minto.bnb.node.gate import NODE_LP, Gate, Verdict
from minto.bnb.node.node_lp import FAR_BEYOND, NodeLP
from minto.bnb.pricing.generation import Pricing
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.lazy_rows import LazyRows
from minto.bnb.state.run import Run
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Cause, Node
from minto.heuristics.base import SubMIPSolver, Tools
from minto.heuristics.schedule import HeuristicSchedule
from minto.lp.snapshot import LPSnapshot
from minto.model.checker import is_accurate
from minto.model.numerics import LARGEST_DERIVED, NOTICEABLE, OPTIMALITY, ZERO, last_digits, lp_value_error, sum_error
from minto.model.result import Status

SOLUTION = (Verdict.ACCEPTED, Verdict.NO_BETTER)
SLIGHT_GAP = 10 * NOTICEABLE  # a wider one between a point and its LP's bound is worth solving that LP afresh


class Candidates:
    """Each method raises NodeClosed if a solution settles the node."""

    def __init__(
        self,
        run: Run,
        space: SearchSpace,
        lp: NodeLP,
        user_rows: LazyRows | None,
        pricing: Pricing | None,
        solve_sub_mip: SubMIPSolver,
    ) -> None:
        self._run = run
        self._space = space
        self._lp = lp
        self._user_rows = user_rows
        self._pricing = pricing
        self._gate = Gate(run, user_rows)
        tools = Tools(
            space.relaxation,
            space.pseudocosts,
            run.random,
            space.incumbent_here,
            space.strengthened_model,
            solve_sub_mip,
        )
        self.heuristics = HeuristicSchedule(
            tools, run.options, run.stats, run.nesting, run.ledger.charge_heuristic, run.note_failure
        )

    def judge_lp_point(self, node: Node, last_chance: bool) -> Verdict | None:
        """Show an integral LP point to the gate. None says that the LP must be solved again."""
        space, lp, here = self._space, self._lp, self._space.here
        integer, revision = space.relaxation.integer, space.rows.revision
        rounded = np.where(integer, np.round(here.x), here.x)
        verdict = self._submit_own(rounded, NODE_LP)
        if verdict is Verdict.NO_BETTER and lp.ray is not None:  # it is about to be taken for a sign of unboundedness
            verdict = self._gate.objection(rounded) or verdict
        if verdict is Verdict.CUT_OFF and space.rows.revision != revision:
            return None
        if verdict in (Verdict.BROKEN, Verdict.CUT_OFF):
            return self._look_closer(node, verdict)
        if verdict is Verdict.REFUSED:
            return verdict
        if lp.ray is not None:
            self._look_further_out(node, lp.ray)
            return None
        if not lp.proves and self._pricing is not None:
            # Pricing stopped early, and there is nothing to branch on: only the rest of it can settle the node.
            space.fathom(node)
            self._pricing.may_stop_early = False
            return None
        if (last_chance or not self._run.bypass.fathom) and self._is_node_solved(here.objective, here.x, False):
            if self._wants_duals(node):
                self._keep_duals(space.relaxation.lp.duals(), space.relaxation.reduced_costs())
            raise NodeClosed(Fate.SOLVED, "an integral LP solution")
        space.fathom(node)
        return verdict if self._run.bypass.fathom else self._look_closer(node, verdict)

    def _is_node_solved(self, bound: float, x: Floats, is_fresh: bool) -> bool:
        """Whether the point that has just been through the gate, an LP's optimum `x`, is as good as the LP's bound.

        If it is only as good as an LP solver can make it, the node is solved too, and the result keeps that bound.
        Until the LP `is_fresh`, less is put down to its solver: only last digits, no noise in an integer,
        and no wide gap, since beside a penalty seven digits hide a great deal.
        """
        run, space, relaxation = self._run, self._space, self._space.relaxation
        value, cost = self._gate.objective, relaxation.cost
        if value <= bound + OPTIMALITY:
            return True
        size = float(np.abs(cost) @ np.abs(x))
        moves = (np.round(x) - x) * relaxation.integer
        if (self._gate.has_repaired and moves.any()) or cost @ moves > OPTIMALITY + last_digits(size):
            return False  # rounding has cost something, which a branching may win back
        size += abs(relaxation.offset)
        shortfall = value - bound - OPTIMALITY
        error = lp_value_error(cost, x if is_fresh else x + moves, space.domain.lower, space.domain.upper)
        if shortfall > (sum_error(size) + error if is_fresh else last_digits(size) + min(error, SLIGHT_GAP)):
            return False
        if shortfall > (sum_error(size) if self._has_coarse_duals() else last_digits(size)):
            run.loose_bound = min(run.loose_bound, space.step.round_up(bound))
        return True

    def _has_coarse_duals(self) -> bool:
        """Whether a penalty has made them so large that their last digits alone leave the LP's bound short."""
        lp = self._space.relaxation.lp
        return lp.status is not None and bool(np.abs(lp.duals()).max(initial=0.0) > LARGEST_DERIVED)

    def _look_closer(self, node: Node, verdict: Verdict) -> Verdict | None:
        """The LP point has not kept its promise. If no open column is to blame, the LP's tolerances may be."""
        space, revision = self._space, self._space.rows.revision
        lower, upper, x = space.domain.lower, space.domain.upper, space.here.x
        is_open = space.relaxation.integer & (lower < upper)
        if (is_open & (np.abs(x - np.round(x)) > ZERO)).any() or self._lp.ray is not None:
            return verdict
        if self._pricing is not None and (is_open.any() or not self._lp.proves):
            return verdict
        # Cuts bring errors of their own, but an application's rows cannot be done without.
        model = space.relaxation.model() if self._user_rows is None else space.relaxation.as_model()
        if self._pricing is not None:
            lower, upper = model.lower, model.upper  # a dropped column stays at 0
        else:
            lower, upper = self._undeduced_bounds(node)
        bound, closer, duals, error = resolve(self._run, model, lower, upper)
        if self._pricing is not None and duals is not None:
            point = np.zeros(len(lower)) if closer is None else closer
            if self._lp.price_at(node, LPSnapshot(point, bound, closer is None, duals, None, space.rows.in_lp)):
                return None
        if bound == math.inf:
            raise NodeClosed(Fate.INFEASIBLE, "the LP without its fixed columns")
        node.bound = max(node.bound, bound)
        if closer is not None and self._submit_own(closer, NODE_LP) in SOLUTION:
            if self._is_node_solved(max(node.bound, bound + error), closer, True):
                if self._wants_duals(node) and duals is not None:
                    self._keep_duals(duals, model.cost - model.matrix.transposed().dot(duals))
                raise NodeClosed(Fate.SOLVED, "the LP without its fixed columns")
        space.fathom(node)
        return verdict if space.rows.revision == revision else None

    def _undeduced_bounds(self, node: Node) -> tuple[Floats, Floats]:
        """The node's, less what MINTO has deduced for continuous columns: that is blurred by the same big Ms."""
        model, domain = self._space.structure.model, self._space.domain
        lower = np.where(model.integer, domain.lower, model.lower)
        upper = np.where(model.integer, domain.upper, model.upper)
        for each in node.lineage():
            for j, is_upper, bound, cause in each.bounds():
                if cause is not Cause.MINTO and is_upper:
                    upper[j] = min(upper[j], bound)
                elif cause is not Cause.MINTO:
                    lower[j] = max(lower[j], bound)
        return lower, upper

    def submit_starts(self) -> None:
        run = self._run
        run.announce_solutions()
        while run.starts:
            self._gate.submit_start(padded(run.starts.pop(), run.original.num_columns))
            self._end_if_unbounded()

    def submit_all(self, node: Node, candidates: Iterable[tuple[str, Floats]]) -> bool:
        """Points in the workspace's columns, each with its source. Returns whether the incumbent has improved."""
        improved = False
        for source, x in candidates:
            if self._submit_own(x, source) is Verdict.ACCEPTED:
                improved = True
                self.heuristics.reward(source)
                self._space.fathom(node)
        return improved

    def ask_application(self, node: Node) -> None:
        run = self._run
        assert run.hooks is not None
        before = run.primal.to_beat
        for found in run.hooks.find_solutions():
            if isinstance(found, float):
                if found < run.primal.to_beat:
                    run.improve(found, None, "application")
                    self._end_if_unbounded()
            elif self._submit(found, "application") is Verdict.BROKEN:
                run.warn(f"find_solutions gave a point that is not used: {self._gate.explain()}", "broken point")
        run.hooks.obey("find_solutions")
        if run.primal.to_beat < before:
            self._space.fathom(node)

    def _submit_own(self, x: Floats, source: str) -> Verdict:
        """A point in the workspace's columns. If it is accurate there, no branching would make it more so."""
        model = self._space.relaxation.model()
        x = np.where(model.integer, np.round(x), x)

        def is_excused() -> bool:
            return not self._run.original.model.integer.any() or is_accurate(model, x)

        verdict = self._gate.submit(self._space.to_original(x), source, is_excused)
        self._end_if_unbounded()
        return verdict

    def _submit(self, x: Floats, source: str) -> Verdict:
        verdict = self._gate.submit(x, source)
        self._end_if_unbounded()
        return verdict

    def _end_if_unbounded(self) -> None:
        if self._lp.any_solution_will_do and self._run.primal.solutions:
            raise self._run.limits.stop(Status.UNBOUNDED)

    def _look_further_out(self, node: Node, ray: Floats) -> None:
        if self._lp.widen_box():
            return
        revision, is_refused = self._space.rows.revision, False
        for distance in FAR_BEYOND:
            far = self._space.here.x + distance * ray / np.abs(ray).max()
            verdict = self._gate.objection(np.where(self._space.relaxation.integer, np.round(far), far))
            if verdict is Verdict.CUT_OFF and self._space.rows.revision != revision:
                return
            is_refused |= verdict is Verdict.REFUSED
        if is_refused:
            self._run.leave_unsettled(node.bound, "the LP is unbounded, and is_feasible refuses only points beyond 1e9")
            raise NodeClosed(Fate.UNSETTLED, "the gate")
        raise self._run.limits.stop(Status.UNBOUNDED)

    def _wants_duals(self, node: Node) -> bool:
        """A search that is resumed may have begun on a presolved model, whose duals are not the user's."""
        original = self._run.original
        is_whole = len(self._space.source_rows) == original.num_rows and len(self._space.here.x) == original.num_columns
        return node.depth == 0 and is_whole and not self._run.nesting and original.is_lp()

    def _keep_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        self._run.primal.duals = duals[: self._run.original.num_rows], reduced_costs

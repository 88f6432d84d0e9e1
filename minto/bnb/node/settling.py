"""Whether an LP point that no handler rules out settles its node."""

import math

import numpy as np

from minto.arrays import Flags, Floats
from minto.bnb.node.candidates import Candidates
from minto.bnb.node.fresh_lp import solve_afresh
from minto.bnb.node.gate import NODE_LP, Verdict
from minto.bnb.node.node_lp import FAR_BEYOND, NodeLP
from minto.bnb.state.events import Fate, NodeClosed, Outcome
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.branching.base import Cause
from minto.lp.snapshot import LPSnapshot
from minto.model.numerics import NOTICEABLE, OPTIMALITY, ZERO, last_digits, lp_value_error, sum_error
from minto.model.result import Status

SLIGHT_GAP = 10 * NOTICEABLE  # a wider one between a point and its LP's bound is worth solving that LP afresh


class Settling:
    def __init__(self, space: SearchSpace, lp: NodeLP, candidates: Candidates) -> None:
        self._run = space.run
        self._space = space
        self._lp = lp
        self._candidates = candidates
        self._gate = candidates.gate
        self.verdict: Verdict | None = None  # of the gate, if it has seen the LP point at hand
        self.counts_on_branching = False  # so its last word on that point holds only while an integer column is open

    def show_to_gate(self, node: Node, last_chance: bool) -> Outcome:
        """Raises NodeClosed if the point settles the node."""
        space, lp, solution = self._space, self._lp, self._space.solution
        revision = space.rows.revision
        rounded = np.where(space.relaxation.integer, np.round(solution.x), solution.x)
        verdict = self._candidates.submit(rounded, NODE_LP)
        if verdict is Verdict.NO_BETTER and lp.ray is not None:  # it is about to be taken for a sign of unboundedness
            verdict = self._gate.objection(rounded) or verdict
        self.verdict, self.counts_on_branching = verdict, False
        if verdict is Verdict.CUT_OFF and (space.rows.revision != revision or space.rows.has_news()):
            return Outcome.RESOLVE
        if verdict in (Verdict.BROKEN, Verdict.CUT_OFF):
            return self._look_closer(node)
        if verdict is Verdict.REFUSED:
            return Outcome.GO_ON
        if lp.ray is not None:
            return self._look_further_out(node, lp.ray)
        if not lp.proves and lp.pricing is not None:
            # Pricing stopped early, and there is nothing to branch on: only the rest of it can settle the node.
            space.fathom(node)
            lp.pricing.may_stop_early = False
            return Outcome.RESOLVE
        if (last_chance or not space.bypass.fathom) and self._meets_bound(solution.objective, solution.x, False):
            if self._stays_open_for_runners_up():
                return Outcome.GO_ON
            if verdict is Verdict.ACCEPTED:
                self._candidates.follow_rounding(solution.x, NODE_LP)
            if self._wants_duals(node):
                self._keep_duals(space.relaxation.lp.duals(), space.relaxation.reduced_costs())
            raise NodeClosed(Fate.SOLVED, "an integral LP solution")
        space.fathom(node)
        return Outcome.GO_ON if space.bypass.fathom else self._look_closer(node)

    def _stays_open_for_runners_up(self) -> bool:
        """Whether others are wanted that are no better than the point just through the gate, and could be here."""
        if self._run.options.best is None or not self._run.primal.is_improved_by(self._gate.objective):
            return False
        domain, integer = self._space.domain, self._run.original.model.integer
        if not (domain.lower < domain.upper)[: len(integer)][integer].any():
            return False
        self.verdict = None  # the point gets another look, in case the open columns are fixed before a branching
        return True

    def _meets_bound(self, bound: float, x: Floats, is_fresh: bool) -> bool:
        """Whether the point that has just been through the gate, an LP's optimum `x`, is as good as the LP's bound.

        If it is only as good as an LP solver can make it, that counts too, and the result keeps that bound.
        """
        relaxation, shortfall = self._space.relaxation, self._gate.objective - bound - OPTIMALITY
        if self._gate.objective <= bound + OPTIMALITY:
            return True
        if not (primal := self._run.primal).solutions and primal.cutoff < math.inf and bound < primal.to_beat:
            return False  # the cutoff lies between the two, so to close the node would be to deny a solution
        size = float(np.abs(relaxation.cost) @ np.abs(x))
        moves = (np.round(x) - x) * relaxation.integer
        if (self._gate.has_repaired and moves.any()) or relaxation.cost @ moves > OPTIMALITY + last_digits(size):
            return False  # rounding has cost something, which a branching may win back
        size += abs(relaxation.offset)
        if shortfall > self._solver_error(x + moves, size, is_fresh):
            return False
        if shortfall > relaxation.bound_error(size):
            self._run.dual.loose = min(self._run.dual.loose, self._space.step.round_up(bound))
        return True

    def _solver_error(self, x: Floats, size: float, is_fresh: bool) -> float:
        """Until the LP is solved afresh, little is put down to its solver: beside a penalty, seven digits hide much."""
        space, stated = self._space, self._run.original.model
        error = lp_value_error(space.relaxation.cost, x, space.domain.lower, space.domain.upper)
        # Presolve may have spread a penalty that is never paid over columns in which it cancels out.
        error = min(error, lp_value_error(stated.cost, space.to_original(x), stated.lower, stated.upper))
        if not is_fresh:
            return last_digits(size) + min(error, SLIGHT_GAP)
        # Beside a penalty even the error of a sum hides much, so it is the last resort, after branching.
        return error + (space.relaxation.bound_error(size) if self._open_integers().any() else sum_error(size))

    def _open_integers(self) -> Flags:
        domain = self._space.domain
        return self._space.relaxation.integer & (domain.lower < domain.upper)

    def _look_closer(self, node: Node) -> Outcome:
        """The LP point has not kept its promise. If no open column is to blame, the LP's tolerances may be."""
        space, revision, is_priced = self._space, self._space.rows.revision, self._lp.pricing is not None
        x, is_open = space.solution.x, self._open_integers()
        self.counts_on_branching = bool(is_open.any())
        if (is_open & (np.abs(x - np.round(x)) > ZERO)).any() or self._lp.ray is not None:
            return Outcome.GO_ON
        if is_priced and (is_open.any() or not self._lp.proves):
            return Outcome.GO_ON
        model = space.model_without_cuts()
        lower, upper = (model.lower, model.upper) if is_priced else self._undeduced_bounds(node)
        bound, closer, duals, error = solve_afresh(self._run, model, lower, upper)
        if duals is not None:
            point = np.zeros(len(lower)) if closer is None else closer
            fresh = LPSnapshot(point, bound, closer is None, duals, None, space.rows.in_lp)
            if self._lp.price_at(node, fresh) is Outcome.RESOLVE:
                return Outcome.RESOLVE
        if bound == math.inf:
            raise NodeClosed(Fate.INFEASIBLE, "the LP without its fixed columns")
        node.bound = max(node.bound, bound)
        if closer is not None and self._candidates.submit(closer, NODE_LP) in (Verdict.ACCEPTED, Verdict.NO_BETTER):
            is_met = self._meets_bound(max(node.bound, bound + error), closer, True)
            if is_met and not self._stays_open_for_runners_up():
                if self._wants_duals(node) and duals is not None:
                    self._keep_duals(duals, model.cost - model.matrix.transposed().dot(duals))
                raise NodeClosed(Fate.SOLVED, "the LP without its fixed columns")
        space.fathom(node)
        return Outcome.GO_ON if space.rows.revision == revision else Outcome.RESOLVE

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
        return model.switched.settled(lower, upper)[1:]

    def _look_further_out(self, node: Node, ray: Floats) -> Outcome:
        if self._space.features.lazy and self._lp.widen_box():
            return Outcome.RESOLVE
        revision, is_refused = self._space.rows.revision, False
        for distance in FAR_BEYOND:
            far = self._space.solution.x + distance * ray / np.abs(ray).max()
            verdict = self._gate.objection(np.where(self._space.relaxation.integer, np.round(far), far))
            if verdict is Verdict.CUT_OFF and self._space.rows.revision != revision:
                return Outcome.RESOLVE
            is_refused |= verdict is Verdict.REFUSED
        if is_refused:
            why = f"the LP is unbounded, and {self._gate.refuser} refuses only points beyond 1e9"
            self._run.leave_unsettled(node.bound, why)
            raise NodeClosed(Fate.UNSETTLED, "the gate")
        raise self._run.limits.stop(Status.UNBOUNDED)

    def _wants_duals(self, node: Node) -> bool:
        """Pricing may have brought integer columns since the search began."""
        return node.depth == 0 and self._space.wants_duals and self._run.original.is_lp()

    def _keep_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        self._run.primal.duals = duals[: self._run.original.num_rows], reduced_costs

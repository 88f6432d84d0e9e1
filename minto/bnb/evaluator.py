"""The work at one node."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from minto.arrays import Floats
from minto.bnb.children import Children, split_on_unfixed
from minto.bnb.cutting import Cutting
from minto.bnb.debug_watch import DebugWatch
from minto.bnb.events import Fate, NodeClosed
from minto.bnb.gate import Gate, Verdict
from minto.bnb.node_lp import BOX_SIZES, LPState, NodeLP
from minto.bnb.pricing import Pricing
from minto.bnb.requests import Bypass
from minto.bnb.run import Run
from minto.bnb.tightening import Tightening
from minto.bnb.user_rows import UserRows
from minto.bnb.workspace import Workspace
from minto.branching.base import BranchingRule
from minto.branching.node import Cause, Node
from minto.branching.rules import BRANCHING_RULES
from minto.heuristics.base import SubMIPSolver, Tools
from minto.heuristics.schedule import Schedule
from minto.model.debug_solution import DebugSolution
from minto.model.result import Status
from minto.model.tolerances import OPTIMALITY
from minto.structure.node_state import NodeState

LP_ERROR = 1e-9  # how far a solution's value may be from its LP's, relative to their size
MOST_BYPASSES = 100  # passes over one node without an LP, after which it is solved regardless
RESTART_SHARE = 0.15  # of the integer columns, fixed at the root
MOST_RESTARTS = 8


class NodeEvaluator:
    def __init__(self, run: Run, space: Workspace, debug: DebugSolution | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run
        self._space = space
        self._hooks = run.hooks
        self._overridden = run.overridden
        self._bypass = Bypass() if run.hooks is None else run.hooks.bypass
        self.watch = None if debug is None else DebugWatch(debug, space)
        self._user_rows = UserRows(run, space, self.watch) if run.safeguards.watched else None
        self.pricing = Pricing(run, space, self._user_rows) if self._user_rows and run.safeguards.priced else None
        self.lp = NodeLP(run, space, self.pricing)
        self.tightening = Tightening(run, space, self.watch)
        self._gate = Gate(run, self._user_rows)
        self._cutting = Cutting(run, space, self._user_rows, self.watch)
        self._children = Children(run, space, self._user_rows)
        tools = Tools(space.relaxation, space.pseudocosts, run.random, space.incumbent_here, solve_sub_mip)
        self._heuristics = Schedule(tools, run.options, run.stats, run.nesting)
        self._rules: dict[int, BranchingRule] = {}
        self._last_branched: Node | None = None
        self._verdict: Verdict | None = None  # of the gate, on the LP point at hand
        self.fate = Fate.BRANCHED

    def evaluate(self, node: Node) -> list[Node]:
        """The node's children, the most promising first. `fate` then says how the node ended."""
        try:
            self._enter(node)
            children = self._work_on(node)
        except NodeClosed as closed:
            self.fate, self._last_branched = closed.fate, None
            if self.watch is not None and closed.fate not in (Fate.UNSETTLED, Fate.RESTARTED):
                self.watch.check_closing(closed.culprit)
            return []
        self.fate, self._last_branched = Fate.BRANCHED, node
        return children

    def _enter(self, node: Node) -> None:
        run, space, parent = self._run, self._space, node.parent
        self.lp.state = None
        basis = None
        if parent is not None:
            basis = parent.basis if parent is not self._last_branched or run.options.advanced_basis else None
            parent.children_to_come -= 1
            if parent.children_to_come == 0:
                parent.basis = None
        if self.watch is not None:
            self.watch.enter(node)
        if not space.path.move_to(node):
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        if self._user_rows is not None:
            self._user_rows.enter(node)
        if self.pricing is not None:
            self.pricing.enter()
        self._fathom(node)
        if parent is not None or not run.stats.restarts:
            run.stats.nodes += 1
        run.stats.max_depth = max(run.stats.max_depth, node.depth)
        if self._hooks is not None and "enter_node" in self._overridden:
            self._hooks.enter_node()
        self.tightening.propagate_entry(node, with_cutoff=not self._bypass.fathom)
        self._cutting.enter()
        if basis is not None:
            space.rows.load_basis(basis)

    def _work_on(self, node: Node) -> list[Node]:
        if self._bypass.lp and (children := self._work_without_lp(node)):
            return children
        state = self._solve_first(node)
        searched = False
        while True:
            self._fathom(node)
            here = self._describe(node, state)
            is_integral = len(here.fractional) == 0
            if not (is_integral and not self._bypass.integral and self._judge_integral(node, state, last=False)):
                self._look_for_solutions(node, here)
                moved = self.tightening.after_lp(node, state.x, self.lp.proves and not self._bypass.fathom)
                if not (self._cutting.round(node, state, self.lp.proves) or moved):
                    if not searched and not is_integral and self.lp.ray is None:
                        searched = True
                        moved = self._search_for_solutions(node, here)
                    if not moved and (children := self._branch(node, state, here)):
                        return children
            if self._bypass.lp and (children := self._work_without_lp(node)):
                return children
            state = self._solve(node)

    def _work_without_lp(self, node: Node) -> list[Node]:
        """While the LP is bypassed, the hooks run on the last solution, and nothing is concluded from it."""
        space = self._space
        for _ in range(MOST_BYPASSES):
            before = space.domain.size, space.rows.revision, len(space.relaxation.cost)
            state = self.lp.bypass(node)
            here = self._describe(node, state)
            self._look_for_solutions(node, here)
            self.tightening.after_lp(node, state.x, use_reduced_costs=False)
            self._cutting.round(node, state, lp_is_current=False)
            if not self._bypass.lp:
                break
            if before == (space.domain.size, space.rows.revision, len(space.relaxation.cost)):
                return self._children.of_application(node, here) if "branch" in self._overridden else []
        return []

    def _describe(self, node: Node, state: LPState) -> NodeState:
        fractional = self._space.relaxation.fractional(state.x)
        return NodeState(state.x, state.objective, fractional, self._cutoff(), node.depth)

    def _cutoff(self) -> float:
        return math.inf if self._bypass.fathom else self._space.cutoff()

    def _solve_first(self, node: Node) -> LPState:
        """Also learns from how far the branching has moved the LP value."""
        pseudocosts, parent = self._space.pseudocosts, node.parent
        if parent is None or node.distance == 0 or parent.objective == -math.inf:
            return self._solve(node)
        try:
            state = self._solve(node)
        except NodeClosed as closed:
            pseudocosts.observe_trial(node.column, not node.is_upper, self.tightening.inferences, True)
            if closed.fate is Fate.BOUNDED:
                pseudocosts.observe(node.column, not node.is_upper, node.distance, self._cutoff() - parent.objective)
            raise
        pseudocosts.observe_trial(node.column, not node.is_upper, self.tightening.inferences, False)
        pseudocosts.observe(node.column, not node.is_upper, node.distance, state.objective - parent.objective)
        return state

    def _solve(self, node: Node) -> LPState:
        run = self._run
        self._verdict = None
        try:
            state = self.lp.solve(node, self._cutoff())
        finally:
            if node.depth == 0:
                self._note_root_values(node)
        node.objective = state.objective if self.lp.proves else -math.inf
        if self.watch is not None:
            self.watch.check_bound(node.bound, "the LP bound")
        if node.depth == 0:
            run.listener.root_round(self._cutting.rounds)
            while run.starts:
                start = run.starts.pop()
                padding = np.zeros(run.original.num_columns - len(start))
                if self._submit(np.concatenate((start, padding)), "start") in (Verdict.CUT_OFF, Verdict.REFUSED):
                    run.warn("the start solution is not used: the application rules it out")
        return state

    def _note_root_values(self, root: Node) -> None:
        stats, sign = self._run.stats, self._run.original.sign
        if math.isfinite(root.bound):
            stats.root_bound = sign * min(root.bound, self._run.incumbents.objective)
            if stats.root_lp is None:
                stats.root_lp = sign * root.bound

    def _fathom(self, node: Node) -> None:
        if self._bypass.fathom:
            return
        if node.bound >= self._space.cutoff():
            raise NodeClosed(Fate.BOUNDED, "pruning by bound")
        if "should_fathom" in self._overridden and node.bound > -math.inf:
            assert self._hooks is not None
            if self._hooks.should_fathom(node.bound):
                raise NodeClosed(Fate.PRUNED, "the application's should_fathom")

    def _judge_integral(self, node: Node, state: LPState, last: bool) -> bool:
        """Show an integral LP point to the gate. Closes the node, or returns whether its LP must be solved again."""
        space, lp = self._space, self.lp
        integer, revision = space.relaxation.integer, space.rows.revision
        self._verdict = self._submit(space.to_original(np.where(integer, np.round(state.x), state.x)), "lp")
        if self._verdict is Verdict.CUT_OFF:
            return space.rows.revision != revision
        if self._verdict in (Verdict.BROKEN, Verdict.REFUSED):
            return False
        if lp.ray is not None:
            self._look_further_out(state.x, lp.ray)
            return True
        if self._verdict is Verdict.ACCEPTED and lp.proves and not integer.any():
            self._keep_duals()
        if not lp.proves and self.pricing is not None:
            # Pricing stopped early, and there is nothing to branch on: only the rest of it can settle the node.
            self._fathom(node)
            self.pricing.may_stop_early = False
            return True
        allowed = max(OPTIMALITY, LP_ERROR * max(abs(state.objective), abs(space.relaxation.offset)))
        if self._gate.objective <= state.objective + allowed and (last or not self._bypass.fathom):
            raise NodeClosed(Fate.SOLVED, "an integral LP solution")
        self._fathom(node)
        return False

    def _look_further_out(self, x: Floats, ray: Floats) -> None:
        assert self._user_rows is not None
        if self.lp.widen_box():
            return
        if not self._user_rows.rule_out(x + 1e3 * BOX_SIZES[-1] * ray / np.abs(ray).max()):
            raise self._run.limits.stop(Status.UNBOUNDED)

    def _keep_duals(self) -> None:
        run, lp = self._run, self._space.relaxation.lp
        if not run.original.model.integer.any():
            run.incumbents.duals = lp.duals()[: run.original.num_rows], self._space.relaxation.reduced_costs()

    def _submit(self, x: Floats, source: str, repair: bool = True) -> Verdict:
        verdict = self._gate.submit(x, source, repair)
        if verdict is Verdict.ACCEPTED and self.lp.any_solution_will_do:
            raise self._run.limits.stop(Status.UNBOUNDED)
        return verdict

    def _submit_all(self, node: Node, here: NodeState, candidates: Iterable[tuple[str, Floats]]) -> bool:
        improved = False
        for source, x in candidates:
            if self._submit(self._space.to_original(x), source) is Verdict.ACCEPTED:
                improved = True
                self._heuristics.reward(source)
                self._fathom(node)
                here.cutoff = self._cutoff()
        return improved

    def _look_for_solutions(self, node: Node, here: NodeState) -> None:
        """What is cheap enough to try after any LP."""
        run = self._run
        if run.options.heuristics and len(here.fractional) and self.lp.ray is None:
            self._submit_all(node, here, self._heuristics.after_lp(here, self._cutting.rounds))
        if self._hooks is not None and "find_solutions" in self._overridden:
            before = run.incumbents.objective
            for found in self._hooks.find_solutions():
                if isinstance(found, float):
                    if found < run.incumbents.objective:
                        run.improve(found, None, "application")
                elif self._submit(found, "application", repair=False) is Verdict.BROKEN:
                    run.warn(f"find_solutions gave a point that is not used: {self._gate.explain()}", "broken point")
            self._hooks.obey("find_solutions")
            if run.incumbents.objective < before:
                self._fathom(node)
                here.cutoff = self._cutoff()

    def _search_for_solutions(self, node: Node, here: NodeState) -> bool:
        """What is tried once the cutting is done. Returns whether the LP must be solved again."""
        if node.depth == 0:
            self._consider_restart(node)
        if not self._run.options.heuristics:
            return False
        # Reduced costs and the basis must be the node's again afterwards, so any improvement means another solve.
        return self._submit_all(node, here, self._heuristics.before_branching(here))

    def _consider_restart(self, root: Node) -> None:
        run, space = self._run, self._space
        if self.may_restart() and space.fixed_share() >= RESTART_SHARE:
            run.proven_bound = max(run.proven_bound, root.bound)
            raise NodeClosed(Fate.RESTARTED, "a restart")

    def may_restart(self) -> bool:
        run = self._run
        allowed = run.options.restarts and run.options.presolve > 0 and not run.safeguards.watched
        return allowed and run.stats.restarts < MOST_RESTARTS and not self.lp.any_solution_will_do and not run.nesting

    def _branch(self, node: Node, state: LPState, here: NodeState) -> list[Node]:
        """No children means that the LP must be solved again."""
        if node.depth == 0:
            self._consider_restart(node)
        children = self._children.of_application(node, here) if "branch" in self._overridden else []
        if children:
            culprit = "the application's branch"
        elif len(here.fractional):
            children, culprit = self._branch_on_fractional(node, here), "the branching rule"
        else:
            children, culprit = self._branch_on_integral(node, state, here), "branching on an integral point"
        if children and self.watch is not None:
            self.watch.check_children(children, culprit)
        return children

    def _branch_on_fractional(self, node: Node, here: NodeState) -> list[Node]:
        space = self._space
        number = self._run.options.branching if self.lp.ray is None else 0
        if number not in self._rules:
            rule = BRANCHING_RULES[number]
            self._rules[number] = rule(space.relaxation, space.pseudocosts, space.structure.cliques, not self.pricing)
        split = self._rules[number].split(here)
        self._submit_all(node, here, (("strong branching", x) for x in split.solutions))
        if split.deduced:
            self._cutting.has_ended = True
            self.tightening.impose(node, split.deduced, Cause.MINTO, "strong branching")
            return []
        return self._children.of_split(node, here, split, self.lp.proves)

    def _branch_on_integral(self, node: Node, state: LPState, here: NodeState) -> list[Node]:
        """The point did not settle the node, and no row cuts it off."""
        if (self._verdict is None or self._bypass.fathom) and self._judge_integral(node, state, last=True):
            return []
        split = split_on_unfixed(self._space, state.x)
        if split is not None:
            return self._children.of_split(node, here, split, False)
        domain = self._space.domain
        is_one_point = self.pricing is None and bool((domain.lower == domain.upper).all())
        if is_one_point and self._verdict is not Verdict.BROKEN:
            raise NodeClosed(Fate.INFEASIBLE, "the gate")
        if self._verdict is Verdict.REFUSED:
            why = "is_feasible refused a point that no row cuts off and no branching on an integer variable can remove"
        else:
            why = "the arithmetic could not settle a node whose integer variables are all fixed"
        self._run.leave_unsettled(node.bound, why)
        raise NodeClosed(Fate.UNSETTLED, "the gate")

"""The node loop: the work at one node, from entering it to its children."""

from __future__ import annotations

import cython

from minto.bnb.node.candidates import Candidates
from minto.bnb.node.children import split_on_unfixed
from minto.bnb.node.gate import Verdict
from minto.bnb.node.node_lp import LPFailure
from minto.bnb.pricing.generation import Pricing
from minto.bnb.state.debug_watch import DebugWatch
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.features import Feature
from minto.bnb.state.lazy_rows import LazyRows
from minto.bnb.state.run import Run
from minto.bnb.tree.node import Cause
from minto.branching.base import BranchingRule
from minto.branching.best_pseudocost import Pseudocost
from minto.branching.rules import BRANCHING_RULES
from minto.heuristics.base import SubMIPSolver
from minto.model.debug_solution import DebugSolution

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Int
    from minto.bnb.node.children import Children
    from minto.bnb.node.cutting import Cutting
    from minto.bnb.node.node_lp import NodeLP
    from minto.bnb.node.tightening import Tightening
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node

MOST_BYPASSES = 100  # passes over one node without an LP, after which it is solved regardless
RESTART_SHARE = 0.15  # of the integer columns, fixed at the root
HASTY_RESTART_SHARE = 0.5  # with so many, the rest of the cutting is not waited for
MOST_RESTARTS = 8
MOST_FAILURES = 200  # LPs, after which a node whose LP fails is given up
# A look ahead can move the bound of an unbounded integer by one for ever, and no node limit would end that.
MOST_DEDUCTIONS, WITHOUT_LOOKING_AHEAD = 100, BRANCHING_RULES.index(Pseudocost)
BRANCHED = Fate.BRANCHED


class NodeEvaluator:
    def __init__(self, run: Run, space: SearchSpace, debug: DebugSolution | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run
        self._options = run.options
        self._stats = run.stats
        self._hooks = run.hooks
        self._overridden = run.overridden
        self._bypass = run.bypass
        self._space = space
        self._here = space.here
        self.watch = None if debug is None else DebugWatch(debug, space)
        self.user_rows = LazyRows(run, space, self.watch) if run.features.watched else None
        self.pricing = Pricing(run, space, self.user_rows) if self.user_rows and run.features.priced else None
        self.lp = NodeLP(run, space, self.pricing)
        self.tightening = Tightening(run, space, self.watch)
        self._candidates = Candidates(run, space, self.lp, self.user_rows, self.pricing, solve_sub_mip)
        self._heuristics = self._candidates.heuristics
        self.cutting = Cutting(run, space, self.user_rows, self.watch)
        self.children = Children(run, space, self.user_rows)
        self._rules: dict[int, BranchingRule] = {}
        self._priorities = None if run.priorities is None else run.priorities[space.source_columns]
        self._last_branched: Node | None = None
        self._verdict: Verdict | None = None  # of the gate, on the LP point at hand
        self._failures = 0
        self._is_first_lp = True
        self.fate = BRANCHED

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
        self.fate, self._last_branched = BRANCHED, node
        return children

    def _enter(self, node: Node) -> None:
        space, stats, parent = self._space, self._stats, node.parent
        self.lp.state = None
        self._has_discarded = False
        self._deductions = 0
        self._here.depth = node.depth
        basis = None
        if parent is not None:
            basis = parent.basis if parent is not self._last_branched or self._options.advanced_basis else None
            parent.children_to_come -= 1
            if parent.children_to_come == 0:
                parent.basis = None
        if self.watch is not None:
            self.watch.enter(node)
        if not space.path.move_to(node):
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        if self.user_rows is not None:
            self.user_rows.enter(node)
        if self.pricing is not None:
            self.pricing.enter()
        space.fathom(node)
        if parent is not None or not stats.restarts:
            stats.nodes += 1
        if node.depth > stats.max_depth:
            stats.max_depth = node.depth
        if self._hooks is not None and "enter_node" in self._overridden:
            self._hooks.enter_node()
        self.tightening.propagate_entry(node)
        self.cutting.enter()
        if basis is not None:
            space.rows.load_basis(basis)

    def _work_on(self, node: Node) -> list[Node]:
        is_first: Bool = True
        has_searched: Bool = False
        while True:
            if self._hooks is not None and self._bypass.lp and (children := self._work_without_lp(node)):
                return children
            try:
                if is_first:
                    self._solve_first(node)
                else:
                    self._solve(node)
            except LPFailure:
                return self._branch_blindly(node)
            is_first = False
            if self._needs_another_lp(node):
                continue
            if not has_searched:
                has_searched = True
                if self._search_for_solutions(node):
                    continue
            if node.depth == 0 and self.cutting.review_root_cuts():
                continue
            if children := self._branch(node):
                return children

    def _needs_another_lp(self, node: Node) -> Bool:
        """All that follows an LP short of branching: the fathom test, the gate, solutions, bounds and rows."""
        self._space.fathom(node)
        if self.lp.ray is not None and self.tightening.after_lp(node, False):
            return True
        if self._here.count == 0 and not self._bypass.integral:
            self._verdict = self._candidates.judge_lp_point(node, False)
            if self._verdict is None:
                return True
        self._look_for_solutions(node)
        has_moved: Bool = self.tightening.after_lp(node, self.lp.proves)
        if node.depth == 0:
            self._consider_restart(node, HASTY_RESTART_SHARE)
        return self.cutting.round(node, self.lp.proves) or has_moved

    def _work_without_lp(self, node: Node) -> list[Node]:
        """While the LP is bypassed, the hooks run on the last solution, and nothing is concluded from it."""
        space = self._space
        for _ in range(MOST_BYPASSES):
            before = space.domain.size, space.rows.revision, len(space.relaxation.cost)
            self.lp.bypass(node)
            if "find_solutions" in self._overridden:
                self._candidates.ask_application(node)
            self.tightening.after_lp(node, False)
            self.cutting.round(node, False)
            if not self._bypass.lp:
                break
            if before == (space.domain.size, space.rows.revision, len(space.relaxation.cost)):
                return self.children.of_application(node) if "branch" in self._overridden else []
        return []

    def _solve_first(self, node: Node) -> None:
        """Also learns from how far the branching has moved the LP value."""
        pseudocosts, parent = self._space.pseudocosts, node.parent
        if parent is None or node.distance == 0 or parent.objective == -inf:
            self._solve(node)
            return
        up: Bool = not node.is_upper
        try:
            self._solve(node)
        except NodeClosed as closed:
            pseudocosts.observe_trial(node.column, up, self.tightening.inferences, True)
            if closed.fate is Fate.BOUNDED:
                pseudocosts.observe(node.column, up, node.distance, self._space.cutoff() - parent.objective)
            raise
        pseudocosts.observe_trial(node.column, up, self.tightening.inferences, False)
        pseudocosts.observe(node.column, up, node.distance, self._here.objective - parent.objective)

    def _solve(self, node: Node) -> None:
        self._verdict = None
        self.lp.solve(node)
        if self.lp.has_lost_cuts:
            self.lp.has_lost_cuts, self.cutting.has_ended = False, True
        if self.lp.any_solution_will_do:
            self._run.primal.waive_cutoff()
        node.objective = self._here.objective if self.lp.proves else -inf
        if self.watch is not None:
            self.watch.check_bound(node.bound, "the LP bound")
        if node.depth == 0:
            self._run.note_root_bound(node.bound)
            self._run.listener.root_round(self.cutting.rounds())
            self._run.save_if_due()
        if self._is_first_lp:  # the root's, unless the search is a resumed one
            self._is_first_lp = False
            self._candidates.submit_starts()

    def _look_for_solutions(self, node: Node) -> None:
        """What is cheap enough to try after any LP."""
        if self._here.count > 0 and self.lp.ray is None and self._heuristics.is_quick_due(node.depth):
            self._candidates.submit_all(node, self._heuristics.after_lp(self._here))
        if self._hooks is not None and "find_solutions" in self._overridden:
            self._candidates.ask_application(node)

    def _search_for_solutions(self, node: Node) -> Bool:
        """What is tried once the cutting is done. A better incumbent may fix more, and so calls for another LP."""
        if node.depth == 0:
            self._consider_restart(node, RESTART_SHARE)
        if self._here.count > 0 and self.lp.ray is None and self._heuristics.is_more_due(node.depth):
            return self._candidates.submit_all(node, self._heuristics.before_branching(self._here))
        return False

    def _consider_restart(self, root: Node, share: float) -> None:
        if self.may_restart() and self._space.fixed_share() >= share:
            self._run.proven_bound = max(self._run.proven_bound, root.bound)
            raise NodeClosed(Fate.RESTARTED, "a restart")

    def may_restart(self) -> bool:
        run = self._run
        return run.uses(Feature.RESTARTS) and run.stats.restarts < MOST_RESTARTS and not self.lp.any_solution_will_do

    def _branch(self, node: Node) -> list[Node]:
        """No children means that the LP must be solved again."""
        if node.depth == 0:
            self._consider_restart(node, RESTART_SHARE)
        if (
            self._hooks is not None
            and "branch" in self._overridden
            and (children := self.children.of_application(node))
        ):
            culprit = "the application's branch"
        elif self._here.count > 0:
            children, culprit = self._branch_on_fractional(node), "the branching rule"
        else:
            children, culprit = self._branch_on_integral(node), "branching on an integral point"
        if children and self.watch is not None:
            self.watch.check_children(children, culprit)
        return children

    def _branch_on_fractional(self, node: Node) -> list[Node]:
        space = self._space
        number = self._options.branching if self.lp.ray is None else 0  # in a box, a look ahead would mislead
        if self._deductions >= MOST_DEDUCTIONS:
            number = WITHOUT_LOOKING_AHEAD
        if number not in self._rules:
            rule = BRANCHING_RULES[number]
            self._rules[number] = rule(space.relaxation, space.pseudocosts, space.structure.cliques, not self.pricing)
        count: Int = self._here.count
        if self._priorities is not None:
            self._here.narrow_to_highest(self._priorities)
        split = self._rules[number].split(self._here)
        self._here.count = count
        if split.solutions:
            self._candidates.submit_all(node, [("strong_branching", x) for x in split.solutions])
        if split.deduced:
            self._deductions += 1
            self.cutting.has_ended = True
            self.tightening.impose(node, split.deduced, Cause.MINTO, "strong branching")
            return []
        return self.children.of_split(node, split, self.lp.proves)

    def _branch_blindly(self, node: Node) -> list[Node]:
        """The children of a node whose LP has failed may have LPs that do not."""
        self.lp.stand_in(node)
        self._failures += 1
        split = split_on_unfixed(self._space) if self._failures <= MOST_FAILURES else None
        if split is None:
            self._run.leave_unsettled(node.bound, f"{self._run.backend} could not solve the LP of a node")
            raise NodeClosed(Fate.UNSETTLED, "a failed LP")
        return self.children.of_split(node, split, False)

    def _branch_on_integral(self, node: Node) -> list[Node]:
        """The point did not settle the node, and no row cuts it off."""
        if self._verdict is None or self._bypass.fathom:
            self._verdict = self._candidates.judge_lp_point(node, True)
            if self._verdict is None:
                return []
        split = split_on_unfixed(self._space)
        if split is not None:
            return self.children.of_split(node, split, False)
        self._space.rows.discard_cuts()  # their rounding errors may be all that stands in the way
        if self._verdict is not Verdict.REFUSED and self._space.rows.has_news() and not self._has_discarded:
            self._has_discarded = self.cutting.has_ended = True
            return []
        domain = self._space.domain
        is_one_point = self.pricing is None and bool((domain.lower == domain.upper).all())
        if is_one_point and self._verdict is not Verdict.BROKEN:
            raise NodeClosed(Fate.INFEASIBLE, "the gate")
        if self._verdict is Verdict.REFUSED:
            why = "is_feasible refused a point that no row cuts off and no branching on an integer variable can remove"
        elif len(self._space.relaxation.integers) == 0 and node.depth == 0:
            why = "the arithmetic could not settle the LP: its point and its duals do not prove an optimum"
        else:
            why = "the arithmetic could not settle a node whose integer variables are all fixed"
        self._run.leave_unsettled(node.bound, why)
        raise NodeClosed(Fate.UNSETTLED, "the gate")

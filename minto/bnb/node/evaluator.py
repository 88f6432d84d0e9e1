"""The node loop: the work at one node, from entering it to its children."""

from collections.abc import Sequence

import cython

from minto.bnb.node.candidates import Candidates
from minto.bnb.node.children import split_on_unfixed
from minto.bnb.node.first_lp import FirstLP
from minto.bnb.node.gate import Verdict
from minto.bnb.node.node_lp import LPFailure
from minto.bnb.node.priced_heuristics import PricedHeuristics
from minto.bnb.node.settling import Settling
from minto.bnb.node.trials import Trials
from minto.bnb.pricing.generation import ColumnGeneration
from minto.bnb.pricing.pricer import Pricer
from minto.bnb.state.events import Fate, NodeClosed, Outcome
from minto.bnb.state.features import Feature
from minto.bnb.state.steering import Branch
from minto.branching.base import Cause, Split
from minto.constraints.base import overriding
from minto.heuristics.base import SubMIPSolver
from minto.model.limits import SearchStopped

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool
    from minto.bnb.node.children import Children
    from minto.bnb.node.cutting import Cutting
    from minto.bnb.node.node_lp import NodeLP
    from minto.bnb.node.orbital import OrbitalBranching
    from minto.bnb.node.tightening import Tightening
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node
    from minto.lp.node_solution import NodeSolution

MOST_BYPASSES = 100  # passes over one node without an LP, after which it is solved regardless
RESTART_SHARE = 0.15  # of the integer columns, fixed at the root
HASTY_RESTART_SHARE = 0.5  # with so many, the rest of the cutting is not waited for
MOST_RESTARTS = 8
MOST_FAILURES = 200  # LPs, after which a node whose LP fails is given up
BRANCHED, GO_ON, RESOLVE = Fate.BRANCHED, Outcome.GO_ON, Outcome.RESOLVE


class NodeEvaluator:
    """Each step returns an Outcome or the children, or raises NodeClosed."""

    def __init__(self, space: SearchSpace, pricer: Pricer | None, solve_sub_mip: SubMIPSolver) -> None:
        self._run, self._options, self._stats = space.run, space.run.options, space.run.stats
        self._steering, self._bypass, self._has_hooks = space.steering, space.bypass, bool(space.steering.hooks)
        self._space, self._solution, self._watch = space, space.solution, space.watch
        self._keeps_indices = space.features.keeps_indices
        self._quick_testers = overriding(space.handlers, "rules_out")
        self.lp = NodeLP(space, None if pricer is None else ColumnGeneration(space, pricer))
        self.tightening = Tightening(space)
        self.cutting = Cutting(space)
        self._children = Children(space)
        self.orbital = OrbitalBranching(space)
        self._candidates = Candidates(space, self.lp, solve_sub_mip)
        self.heuristics = self._candidates.heuristics
        self._settling = Settling(space, self.lp, self._candidates)
        self._trials = Trials(space, self.lp, self.tightening)
        self._priced_heuristics = None
        if self.lp.pricing is not None:
            tools = self.lp.pricing, self._trials, self._candidates, solve_sub_mip
            self._priced_heuristics = PricedHeuristics(space, *tools)
        self._has_strayed = False  # the LP is no longer that of the node at hand
        self._last_branched: Node | None = None
        self._failures = 0
        self._is_first_lp = True
        self.fate = BRANCHED

    def evaluate(self, node: Node) -> list[Node]:
        """The node's children, the most promising first. `fate` then says how the node ended."""
        try:
            self._enter(node)
            children = self._work_on(node)
            if self._priced_heuristics is not None and self.lp.ray is None and not self._bypass.lp:
                x = self._point_before_trials if self._has_strayed else self._solution.x.copy()
                self._has_strayed |= self._priced_heuristics.after_branching(node, x)
        except NodeClosed as closed:
            self.fate, self._last_branched = closed.fate, None
            if self._watch is not None and closed.fate not in (Fate.UNSETTLED, Fate.RESTARTED):
                self._watch.check_closing(closed.culprit)
            return []
        except SearchStopped:
            if self.lp.pricing is not None and self._space.trial is None:
                self._candidates.salvage(self.lp.whole_point)
            raise
        finally:
            self._space.trial = None
        self.fate, self._last_branched = BRANCHED, None if self._has_strayed else node
        return children

    def scout(self, guide: NodeSolution) -> bool:
        """One call of a heuristic, in place of any work on nodes. Returns whether another could be of use."""
        calls, guide.cutoff = self._stats.heuristic_calls, self._space.improving_cutoff()
        try:
            self._candidates.submit_all(self._space.root, self.heuristics.one_more(guide))
        except NodeClosed:
            return False
        return self._stats.heuristic_calls > calls

    def _enter(self, node: Node) -> None:
        space, stats, parent = self._space, self._stats, node.parent
        space.snapshot = None
        self._has_discarded = self._has_strayed = False
        space.context.branching.deductions = 0
        self._solution.depth = node.depth
        basis = None
        if parent is not None:
            basis = parent.basis if parent is not self._last_branched or self._options.advanced_basis else None
            parent.children_to_come -= 1
            if parent.children_to_come == 0:
                parent.basis = None
        if self._watch is not None:
            self._watch.enter(node)
        if not space.path.move_to(node):
            raise NodeClosed(Fate.INFEASIBLE, "propagation")
        if self._keeps_indices:
            space.lazy.enter()
        if self.lp.pricing is not None:
            self.lp.pricing.enter(node)
        if self._is_first_lp and not self._keeps_indices:  # a start is told of with the stand-in, and need not wait
            self._steering.announce_solutions()
        space.fathom(node)
        if parent is not None or not stats.restarts:
            stats.nodes += 1
        if node.depth > stats.max_depth:
            stats.max_depth = node.depth
        if self._has_hooks:
            self._steering.enter_node()
        self.tightening.propagate_entry(node)
        self.cutting.enter()
        if basis is not None:
            space.rows.load_basis(basis)

    def _work_on(self, node: Node) -> list[Node]:
        if node.depth == 0 and not self._bypass.lp:
            self._approach_first_lp(node)
        is_first: Bool = True
        has_searched: Bool = False
        while True:
            if self._has_hooks and self._bypass.lp and not isinstance(found := self._work_without_lp(node), Outcome):
                return found
            try:
                if is_first:
                    self._solve_first(node)
                else:
                    self._solve(node)
            except LPFailure:
                return self._branch_blindly(node)
            is_first = False
            if self._after_lp(node) is RESOLVE:
                continue
            if not has_searched:
                has_searched = True
                if self._search_for_solutions(node) is RESOLVE:
                    continue
            if node.depth == 0 and self.cutting.review_root_cuts() is RESOLVE:
                continue
            if isinstance(found := self._enforce(node), list):
                return found

    def _approach_first_lp(self, root: Node) -> None:
        """Hooks that know the LP by its indices expect to see one with each solution, so the heuristics wait for it."""
        may_look = not (self._keeps_indices or self._space.features.is_lp)
        self._candidates.take_in_priced_start(into_lp=True)
        if may_look:
            self._candidates.submit_starts()
            root.bound = max(root.bound, self._space.box_bound())
            self._space.fathom(root)
            self._candidates.submit_all(root, self.heuristics.before_lp(self._solution))
            self.tightening.revisit_root()
            for listener in self._run.listeners:
                listener.between_lps()
        for _ in FirstLP(self._space, self._candidates.estimate).approach(root):
            for listener in self._run.listeners:
                listener.between_lps()
            if may_look:
                self._candidates.submit_all(root, self.heuristics.within_first_lp(self._solution))
                self.tightening.revisit_root()

    def _work_without_lp(self, node: Node) -> list[Node] | Outcome:
        """While the LP is bypassed, the hooks run on the last solution, and nothing is concluded from it."""
        space = self._space
        for _ in range(MOST_BYPASSES):
            before = space.domain.size, space.rows.revision, len(space.relaxation.cost)
            self.lp.bypass(node)
            self._candidates.ask_application(node)
            self.tightening.after_lp(node, False)
            self.cutting.round(node, False)
            if not self._bypass.lp:
                break
            if before == (space.domain.size, space.rows.revision, len(space.relaxation.cost)):
                return self._children.of_application(node, ways[0]) if (ways := self._steering.branch()) else RESOLVE
        return RESOLVE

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
        pseudocosts.observe(node.column, up, node.distance, self._solution.objective - parent.objective)

    def _solve(self, node: Node) -> None:
        self._settling.verdict = None
        self.lp.solve(node)
        if self.lp.has_lost_cuts:
            self.lp.has_lost_cuts, self.cutting.has_ended = False, True
        if self.lp.any_solution_will_do:
            self._run.primal.waive_cutoff()
        node.objective = self._solution.objective if self.lp.proves else -inf
        if self._watch is not None:
            self._watch.check_bound(node.bound, "the LP bound")
        if node.depth == 0 or self._is_first_lp:
            self._space.relaxation.gauge()
        if node.depth == 0:
            self._space.note_root_bound(node.bound)
            self.cutting.note_root_lp(self.lp.effort * self._space.relaxation.iteration_work)
            for listener in self._run.listeners:
                listener.root_round(self.cutting.rounds())
                listener.between_lps()
        if self._is_first_lp:  # the root's, unless the search is a resumed one
            self._is_first_lp = False
            self._candidates.take_in_priced_start(into_lp=False)
            self._candidates.submit_starts()

    def _after_lp(self, node: Node) -> Outcome:
        """All that follows an LP short of branching: the fathom test, the gate, quick heuristics, bounds and rows."""
        self._space.fathom(node)
        if self.lp.ray is not None and self.tightening.after_lp(node, False):
            return RESOLVE
        if not self._is_ruled_out() and not self._bypass.integral:
            if self._settling.show_to_gate(node, False) is RESOLVE:
                return RESOLVE
        if self._solution.count > 0 and self.lp.ray is None and self.heuristics.is_quick_due(node.depth):
            self._candidates.submit_all(node, self.heuristics.after_lp(self._solution))
        if self._has_hooks:
            self._candidates.ask_application(node)
        has_moved: Bool = self.tightening.after_lp(node, self.lp.proves)
        if node.depth == 0:
            self._consider_restart(node, HASTY_RESTART_SHARE)
        return RESOLVE if self.cutting.round(node, self.lp.proves) is RESOLVE or has_moved else GO_ON

    def _is_ruled_out(self) -> Bool:
        for handler in self._quick_testers:
            if handler.rules_out(self._space.context):
                return True
        return False

    def _search_for_solutions(self, node: Node) -> Outcome:
        """What is tried once the cutting is done. A better incumbent may fix more, and so calls for another LP."""
        if node.depth == 0:
            self._consider_restart(node, RESTART_SHARE)
        if self._solution.count > 0 and self.lp.ray is None and self.heuristics.is_more_due(node.depth):
            if self._candidates.submit_all(node, self.heuristics.before_branching(self._solution)):
                return RESOLVE
        return RESOLVE if node.depth == 0 and self.tightening.has_facts() else GO_ON

    def _consider_restart(self, root: Node, share: float) -> None:
        if self.may_restart() and (self._space.fixed_share() >= share or self._space.gains_rows()):
            self._run.dual.proven = max(self._run.dual.proven, root.bound)
            raise NodeClosed(Fate.RESTARTED, "a restart")

    def may_restart(self) -> bool:
        is_used = self._space.features.uses(Feature.RESTARTS, self._options)
        return is_used and self._stats.restarts < MOST_RESTARTS and not self.lp.any_solution_will_do

    def _enforce(self, node: Node) -> list[Node] | Outcome:
        """Be rid of the LP point: by the application's children, by a handler's, or else by any."""
        if node.depth == 0:
            self._consider_restart(node, RESTART_SHARE)
        if self.lp.ray is not None and self.lp.is_box_far:
            self._run.leave_unsettled(node.bound, "the LP of a node is unbounded, and has no point within 1e9")
            raise NodeClosed(Fate.UNSETTLED, "the box")
        if self._has_hooks and (ways := self._steering.branch()):
            return self._checked(self._best_children(node, ways), "the application's branch")
        # In a box, branching on integers alone may never come to the constraints that bound the LP.
        for handler in self._space.handlers[::-1] if self.lp.ray is not None else self._space.handlers:
            if (split := handler.enforce(self._space.context)) is not None:
                return self._follow_split(node, split, split.origin or handler.blame("enforce"))
        if self._settling.verdict is None or self._bypass.fathom:
            if self._settling.show_to_gate(node, True) is RESOLVE:
                return RESOLVE
        if (split := split_on_unfixed(self._space)) is not None:
            return self._checked(self._children.of_split(node, split, False), "branching on an integral point")
        if self._settling.counts_on_branching and self._settling.show_to_gate(node, True) is RESOLVE:
            return RESOLVE
        return self._last_resort(node)

    def _best_children(self, node: Node, ways: Sequence[Sequence[Branch]]) -> list[Node]:
        """All are made first, as that needs the node's own bounds and LP point."""
        broods = [self._children.of_application(node, parts) for parts in ways]
        if len(ways) == 1 or self.lp.ray is not None:
            best = broods[0]
        else:
            self._has_strayed, self._point_before_trials = True, self._solution.x.copy()
            best = broods[self._trials.best_of(node, ways)]
            if self._watch is not None:
                self._watch.enter(node)
        node.children_to_come = len(best)
        return best

    def _follow_split(self, node: Node, split: Split, culprit: str) -> list[Node] | Outcome:
        if split.solutions:
            self._candidates.submit_all(node, [("strong_branching", x) for x in split.solutions])
        if split.deduced:
            self.cutting.has_ended = True
            self.tightening.impose(node, self.orbital.widen_deductions(node, split.deduced), Cause.MINTO, culprit)
            return RESOLVE
        if not split.parts:
            raise NodeClosed(Fate.INFEASIBLE, culprit)
        children = self._children.of_split(node, split, self.lp.proves)
        self.orbital.widen_split(node, children)
        return self._checked(children, culprit)

    def _checked(self, children: list[Node], culprit: str) -> list[Node]:
        if self._watch is not None:
            self._watch.check_children(children, culprit)
        return children

    def _branch_blindly(self, node: Node) -> list[Node]:
        """The children of a node whose LP has failed may have LPs that do not."""
        self.lp.take_any_point(node)
        self._failures += 1
        split = split_on_unfixed(self._space) if self._failures <= MOST_FAILURES else None
        if split is None:
            self._run.leave_unsettled(node.bound, f"{self._run.backend} could not solve the LP of a node")
            raise NodeClosed(Fate.UNSETTLED, "a failed LP")
        return self._children.of_split(node, split, False)

    def _last_resort(self, node: Node) -> Outcome:
        """The point did not settle the node, no row cuts it off, and every integer column is fixed."""
        space, verdict = self._space, self._settling.verdict
        space.rows.discard_cuts()  # their rounding errors may be all that stands in the way
        if verdict is not Verdict.REFUSED and space.rows.has_news() and not self._has_discarded:
            self._has_discarded = self.cutting.has_ended = True
            return RESOLVE
        is_one_point = self.lp.pricing is None and bool((space.domain.lower == space.domain.upper).all())
        if is_one_point and verdict is not Verdict.BROKEN:
            raise NodeClosed(Fate.INFEASIBLE, "the gate")
        if verdict is Verdict.REFUSED:
            refuser = self._candidates.gate.refuser
            why = f"{refuser} refused a point that no row cuts off and no branching on an integer variable can remove"
        elif len(space.relaxation.integers) == 0 and node.depth == 0:
            why = "the arithmetic could not settle the LP: its point and its duals do not prove an optimum"
        else:
            why = "the arithmetic could not settle a node whose integer variables are all fixed"
        self._run.leave_unsettled(node.bound, why)
        raise NodeClosed(Fate.UNSETTLED, "the gate")

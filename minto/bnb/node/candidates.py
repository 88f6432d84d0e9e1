"""Where a node's candidate solutions come from: its LP, the heuristics, the starts and the application."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

import numpy as np

from minto.arrays import Floats, padded
from minto.bnb.node.fresh_lp import solve_afresh
from minto.bnb.node.gate import EARLIER_SOLVE, NODE_LP, Gate, Verdict
from minto.bnb.node.node_lp import NodeLP
from minto.bnb.state.events import NodeClosed
from minto.bnb.state.primal_bound import BestFew
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.state.steering import Found
from minto.bnb.tree.node import Node
from minto.bnb.tree.selection import TreeProgress
from minto.heuristics.base import SubMIPSolver, Tools
from minto.heuristics.conflict_search import ConflictSearch
from minto.heuristics.schedule import HeuristicSchedule, Situation
from minto.lp.columns import PricedSolution
from minto.lp.estimate import LPEstimate
from minto.model.accuracy import is_accurate
from minto.model.limits import SearchStopped
from minto.model.numerics import LARGEST_DERIVED, OPTIMALITY, ZERO
from minto.model.result import Status

FURTHEST_STRAY = 10  # times the largest value that the LP's point or a bound calls for


def _bound_of(root: Node, progress: TreeProgress) -> float:
    return max(root.bound, progress.bound)


class Candidates:
    """The methods that take a node raise NodeClosed if a solution settles it."""

    def __init__(self, space: SearchSpace, lp: NodeLP, solve_sub_mip: SubMIPSolver) -> None:
        self._run = run = space.run
        self._space = space
        self._lp = lp
        self.gate = Gate(run, space)
        self.estimate = LPEstimate(space.bounded_model, run.limits)
        tools = Tools(
            relaxation=space.relaxation,
            estimate=self.estimate,
            structure=space.structure,
            learning=space.learning,
            pseudocosts=space.pseudocosts,
            random=run.random,
            limits=run.limits,
            stats=run.stats,
            has_incumbent=run.primal.has_point,
            solutions=space.solutions_here,
            global_bounds=space.global_bounds,
            bounded_model=space.bounded_model,
            strengthened_model=space.strengthened_model,
            solve_sub_mip=solve_sub_mip,
            new_lp=run.new_lp,
            handler_locks=[handler.locks() for handler in space.handlers],
            may_repair=not space.features.priced and ConflictSearch.name not in run.options.disable,
        )
        if run.earlier_best is not None and not space.features.priced:
            tools.earlier_best, run.earlier_best = space.to_presolved(run.earlier_best), None
        bounds = partial(getattr, run.primal, "to_beat"), partial(_bound_of, space.root, space.progress)
        root_bound = partial(getattr, space.root, "bound")
        flags = space.features.priced, space.features.gated
        situation = Situation(run.is_sub_mip or run.is_master, *flags, *bounds, root_bound, run.look_for_solutions)
        self.heuristics = HeuristicSchedule(
            tools, run.portfolio, situation, run.options, run.ledger.charge_heuristic, run.note_failure
        )

    def submit(self, x: Floats, source: str) -> Verdict:
        """A point in the search's columns. If it is accurate there, no branching would make it more so."""
        model = self._space.relaxation.model()
        x = np.where(model.integer, np.round(x), x)

        def is_excused() -> bool:
            return self._run.original.model.is_continuous() or is_accurate(model, x)

        verdict = self.gate.submit(self._space.to_original(x), source, is_excused)
        self._follow_up()
        return verdict

    def submit_all(self, node: Node, candidates: Iterable[tuple[str, Floats]]) -> bool:
        """Points in the search's columns, each with its source. Returns whether the incumbent has improved."""
        improved = False
        for source, x in candidates:
            if not self._has_run_away(x) and self.submit(x, source) is Verdict.ACCEPTED:
                improved = True
                self.follow_rounding(x, source)
                self._space.fathom(node)
        return improved

    def follow_rounding(self, x: Floats, source: str) -> None:
        """For an accepted point. Rows can magnify what rounding has moved, so its continuous part is solved again."""
        stated = self._space.relaxation.model()
        rounded = np.where(stated.integer, np.round(x), x)
        if stated.integer.all() or np.abs(rounded - x).max(initial=0.0) <= ZERO:
            return
        lower, upper = np.where(stated.integer, rounded, stated.lower), np.where(stated.integer, rounded, stated.upper)
        refined = solve_afresh(self._run, self._space.model_without_cuts(), lower, upper).x
        if refined is not None and stated.cost @ (rounded - refined) > OPTIMALITY:
            self.submit(refined, source)

    def take_in_priced_start(self, into_lp: bool) -> None:
        """Its columns become variables. If handlers may object to it, it waits for an LP as any start does."""
        run, pricing = self._run, self._lp.pricing
        if run.priced_start is None or pricing is None:
            return
        start, run.priced_start = run.priced_start, None
        x = self._with_columns(start)
        if into_lp:
            pricing.columns.bring_in(pricing.columns.pool.members().tolist())
        if self._space.features.gated:
            run.starts.append(x)
        else:
            self.gate.submit_start(x)

    def salvage(self, whole_point: Floats | None) -> None:
        """A limit has ended the pricing of a node. Its LP points so far may still hold a solution."""
        pricing, solution = self._lp.pricing, self._space.solution
        if pricing is None or self._lp.any_solution_will_do or self._space.snapshot is None:
            return
        pricing.columns.pad_solution()
        with suppress(SearchStopped, NodeClosed):
            if whole_point is not None:
                self.submit(padded(whole_point, len(solution.x)), NODE_LP)
        with suppress(SearchStopped, NodeClosed):
            self.submit_starts()
        with suppress(SearchStopped, NodeClosed):
            if solution.count > 0 and self._run.options.heuristics:
                solution.cutoff = self._space.improving_cutoff()
                for source, x in self.heuristics.round(solution):
                    self.submit(x, source)

    def submit_starts(self) -> None:
        self._space.steering.announce_solutions()
        while self._run.starts:
            self.gate.submit_start(padded(self._run.starts.pop(), self._run.original.num_columns))
            self._follow_up()
        while self._run.earlier:
            self.gate.submit(padded(self._run.earlier.pop(0), self._run.original.num_columns), EARLIER_SOLVE)
            self._follow_up()

    def ask_application(self, node: Node) -> None:
        before = self._run.primal.to_beat
        self._space.steering.find_solutions(self._submit_found)
        if self._run.primal.to_beat < before:
            self._space.fathom(node)

    def _has_run_away(self, x: Floats) -> bool:
        """Far enough along a ray, rounding errors hide any violation. Only the LP or a bound may lead so far."""
        if not (largest := np.abs(x).max(initial=0.0)) > LARGEST_DERIVED:
            return False
        domain = self._space.domain
        needed = np.concatenate((self._space.solution.x, np.clip(0.0, domain.lower, domain.upper)))
        return bool(largest > FURTHEST_STRAY * np.abs(needed).max())

    def _with_columns(self, found: PricedSolution) -> Floats:
        assert self._lp.pricing is not None
        indices = self._lp.pricing.columns.adopt(found.columns)
        return found.point(indices, self._run.original.num_columns)

    def _submit_found(self, found: Found) -> None:
        if isinstance(found, PricedSolution):
            found = self._with_columns(found)
        elif not isinstance(found, float):  # an earlier one may have brought columns
            found = padded(found, self._run.original.num_columns)
        if isinstance(found, float) and isinstance(self._run.primal, BestFew):
            self._run.warn("find_solutions gave a bare value, which is not used: best needs the solutions themselves")
        else:
            self.gate.submit_found(found)
        self._follow_up()

    def _follow_up(self) -> None:
        self._space.steering.announce_solutions()
        if self._lp.any_solution_will_do and self._run.primal.solutions:
            raise self._run.limits.stop(Status.UNBOUNDED)

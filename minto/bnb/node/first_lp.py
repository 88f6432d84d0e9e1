"""The way to the first basis of a large LP, which may take much of a solve."""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, nullcontext
from functools import cached_property
from importlib.util import find_spec

import numpy as np

from minto import backends
from minto.backends import LPControls, LPSolver, LPStatus, Method
from minto.backends.bindings.watcher import watching
from minto.backends.sifting import SiftingSolver
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.errors import BackendError
from minto.lp.estimate import LPEstimate
from minto.lp.relaxation import Relaxation, plain_relaxation
from minto.options import DEFAULTS, Options

# In work. The simplex method loses its pricing weights at each stop, so a slice is twice as long as all before it.
FIRST_SLICE, GROWTH, LONGEST_SLICE = 4e7, 2, 1e9
# Iterations get dearer on the way, and are gauged only after a slice. So the first has at most so many, or so many for
# each row; and none has more than this work would buy at the usual price, or than this share of all so far.
FIRST_ITERATIONS, FIRST_ITERATIONS_PER_ROW, LONGEST_UNGAUGED, UNGAUGED_GROWTH = 600, 0.5, 3e8, 0.2
TRIAL_ITERATIONS = 20  # show whether the backend takes the dual method up again
# From so much work on, the first-order method gets a share of each slice, for as long as its bound is the better.
ESTIMATE_FROM, ESTIMATE_SHARE = 3e8, 0.3
# The barrier takes over once the simplex has had so much work, and so much for each nonzero.
SIMPLEX_WORK, SIMPLEX_WORK_PER_NONZERO = 4e8, 8000
BARRIER_WORK_PER_NONZERO = 15_000  # what it is charged, as its own counts say little
# A presolved LP cannot be gauged on the way. It gets this share of that work, and an iteration or so for each row.
UNGAUGED_SHARE, ITERATIONS_PER_ROW, LEAST_ITERATIONS = 0.6, 1.25, 2000
# Only its barrier is quick and safe. Its dual simplex starts from any basis, and its presolve removes pendant rows.
HELPER = "highs"
PENDANT_SHARE = 0.5  # of the rows, from which that presolve is worth a solve that cannot be taken in slices
SECONDS_BETWEEN_NEWS = 1.0
UNFINISHED = (LPStatus.ITERATION_LIMIT, LPStatus.TIME_LIMIT)


class FirstLP:
    """It leaves a basis in the node's LP, which must then be solved as usual. Any other backend is only a guide."""

    def __init__(self, space: SearchSpace, estimate: LPEstimate) -> None:
        self._space, self._run, self._relaxation = space, space.run, space.relaxation
        self._estimate = estimate
        self._usual_work = space.relaxation.iteration_work
        self._simplex_bound = -math.inf
        self._told_at = space.run.limits.seconds()

    def approach(self, root: Node) -> Iterator[None]:
        """It yields between slices, with the root's bound up to date, and any estimate as the node's solution."""
        run, relaxation, features = self._run, self._relaxation, self._space.features
        if not relaxation.is_large() or features.priced or _has_lp_settings(run.options):
            return
        lp, nonzeros = relaxation.lp, relaxation.lp.rows.nonzeros
        patience = math.inf
        if self._has_helper and not run.is_sub_mip:
            patience = SIMPLEX_WORK + SIMPLEX_WORK_PER_NONZERO * nonzeros
        # MINTO's own presolve could not give a pure LP's duals back. Sifting does more for a tall one than presolve.
        if features.is_lp and not run.is_sub_mip and lp.can_stop_presolved and not isinstance(lp, SiftingSolver):
            backend = HELPER if self._shrinks_with_helper() else run.backend
            if self._solve_presolved(root, backend, Method.DUAL, self._ungauged(patience)) or patience == math.inf:
                return
        elif (yield from self._in_slices(root, patience)):
            return
        run.note("First LP", f"the simplex method is slow here, so the barrier of {HELPER} takes over")
        self._solve_presolved(root, HELPER, Method.BARRIER_CROSSOVER, math.inf)
        run.limits.work += BARRIER_WORK_PER_NONZERO * nonzeros

    def _in_slices(self, root: Node, patience: float) -> Generator[None, None, bool]:
        """Returns whether the simplex method has come to an end within so much work."""
        run, simplex, spent = self._run, self._relaxation, 0.0
        status = LPStatus.ITERATION_LIMIT
        simplex.gauge()
        with ExitStack() as helpers:
            while spent < patience:
                before = run.limits.work
                status = self._slice(root, simplex, min(max(GROWTH * spent, FIRST_SLICE), LONGEST_SLICE))
                if status is not LPStatus.ITERATION_LIMIT:
                    break
                if spent == 0 and not run.is_sub_mip and self._shrinks_with_helper():
                    run.note("First LP", f"the presolve of {HELPER} removes most of its rows, so {HELPER} takes over")
                    if self._solve_presolved(root, HELPER, Method.DUAL, self._ungauged(patience)):
                        return True
                if simplex.lp.has_left_dual and self._has_helper and (helper := self._create(HELPER)) is not None:
                    run.note("First LP", f"{run.backend} has given up the dual simplex method, so {HELPER} takes over")
                    simplex = self._continued_on(helpers.enter_context(closing(helper)), is_warm=spent > 0)
                spent += (work := run.limits.work - before)
                if not run.is_sub_mip:
                    if run.options.first_order and spent >= ESTIMATE_FROM and not self._space.features.is_lp:
                        self._consult_estimate(root, ESTIMATE_SHARE * work)
                    self._tell_of_progress()
                    yield
            if simplex is not self._relaxation and simplex.lp.has_basis:
                self._relaxation.set_basis(simplex.get_basis())
        return status is not LPStatus.ITERATION_LIMIT

    def _shrinks_with_helper(self) -> bool:
        """A pendant row, such as x ≤ u·z with z in no other row, says only what x costs once z may be fractional."""
        rows = self._relaxation.lp.rows
        is_alone = np.bincount(rows.index, minlength=rows.width)[rows.index] == 1
        is_pendant = (rows.lengths() == 2) & (rows.reduce_rows(np.add, is_alone.astype(np.float64)) > 0)
        return bool(is_pendant.mean() >= PENDANT_SHARE) and self._has_helper

    def _ungauged(self, patience: float) -> float:
        """The iterations that a presolved solve may take."""
        usual = max(ITERATIONS_PER_ROW * self._relaxation.lp.num_rows, LEAST_ITERATIONS)
        return math.inf if patience == math.inf else min(UNGAUGED_SHARE * patience / self._usual_work, usual)

    def _slice(self, root: Node, simplex: Relaxation, work: float) -> LPStatus:
        lp, guess, effort = simplex.lp, simplex.iteration_work, simplex.effort
        gradual = max(FIRST_ITERATIONS, FIRST_ITERATIONS_PER_ROW * lp.working_rows.height, GROWTH * effort)
        cautious = max(LONGEST_UNGAUGED / self._usual_work, UNGAUGED_GROWTH * effort)
        try:
            with nullcontext() if self._run.is_sub_mip else watching(self._tell_if_due):
                status = simplex.solve(self._space.cutoff(), TRIAL_ITERATIONS) if effort else LPStatus.ITERATION_LIMIT
                if status is LPStatus.ITERATION_LIMIT and not (lp.has_left_dual and self._has_helper):
                    status = simplex.solve(self._space.cutoff(), 1 + min(work / guess, gradual, cautious))
        finally:
            if lp.status in UNFINISHED:
                self._simplex_bound = simplex.dual_bound()
                root.bound = max(root.bound, self._simplex_bound)
        if status is LPStatus.ITERATION_LIMIT:
            iterations = lp.iterations
            simplex.gauge()
            self._run.limits.work += iterations * (simplex.iteration_work - guess) / 2
        return status

    def _continued_on(self, helper: LPSolver, is_warm: bool) -> Relaxation:
        simplex = plain_relaxation(helper, self._relaxation.as_model(), self._run.limits, self._run.stats)
        if is_warm:
            simplex.set_basis(self._relaxation.get_basis())
        simplex.gauge()
        return simplex

    def _consult_estimate(self, root: Node, work: float) -> None:
        estimate = self._estimate
        try:
            if estimate.bound > self._simplex_bound:
                estimate.refine(work)
            estimate.make_fair()
        finally:
            root.bound = max(root.bound, estimate.bound)
        estimate.describe(self._space.solution)

    def _tell_of_progress(self) -> None:
        self._told_at = self._run.limits.seconds()
        for listener in self._run.listeners:
            listener.within_first_lp()

    def _tell_if_due(self) -> None:
        self._run.look_for_solutions()
        if self._run.limits.seconds() >= self._told_at + SECONDS_BETWEEN_NEWS:
            self._tell_of_progress()

    @cached_property
    def _has_helper(self) -> bool:
        """A user who names a backend gets no other."""
        if self._run.options.backend in (None, HELPER):
            return self._run.backend == HELPER or find_spec("highspy") is not None
        return False

    def _create(self, backend: str) -> LPSolver | None:
        try:
            helper = backends.create(backend)
        except BackendError:
            self._has_helper = False
            return None
        helper.warn = self._run.warn
        return helper

    def _solve_presolved(self, root: Node, backend: str, method: Method, iterations: float) -> bool:
        """From cold, on a solver of its own. Returns whether that came to an end within the iterations."""
        if (helper := self._create(backend)) is None:
            return False
        try:
            helper.configure(LPControls(presolve=True))
            with watching(self._tell_if_due):  # as such a solve cannot be taken in slices
                status = self._relaxation.start_from(helper, method, iterations)
            return status is not LPStatus.ITERATION_LIMIT
        finally:
            if helper.status in UNFINISHED:
                root.bound = max(root.bound, helper.dual_bound() + self._relaxation.offset)
            helper.close()


def _has_lp_settings(options: Options) -> bool:
    return any(getattr(options, name) != default for name, default in DEFAULTS.items() if name.startswith("lp_"))

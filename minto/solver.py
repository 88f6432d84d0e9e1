"""solve(), which wires the parts together."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from typing import Any, TextIO

from numpy.random import default_rng

from minto import formats, starts
from minto.app_loader import load_application
from minto.arrays import Floats, padded
from minto.backends.choice import choose_backend
from minto.bnb import settings
from minto.bnb.callbacks.application import Application, misspelt_hooks, overridden_hooks
from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.driver import Controller, optimise
from minto.bnb.state.original import Original
from minto.bnb.state.run import Run, running
from minto.errors import InputError, OptionError
from minto.formats.files import check_writable
from minto.formats.solution import write_solution
from minto.model.checker import missed_rows
from minto.model.debug_solution import DebugSolution
from minto.model.display import plural
from minto.model.problem import Problem, to_model
from minto.model.ranges import range_warnings
from minto.model.result import Result, Solution, Status
from minto.options import Options, resolve
from minto.report.listeners import listener_for

MOST_NAMED = 20  # rows that a solution misses


def solve(problem: Problem | str | os.PathLike[str], options: str = "", **keywords: Any) -> Result:
    """Solve a problem, or the one in a file.

    `options` is a string of command-line flags, such as "-x -o2 --backend=glpk". Each flag's long name is also a
    keyword, such as `time_limit=10` or `app=MyApplication()`. Keywords win over the string, and that over the
    environment. The problem is never changed, and no file is written unless one is asked for.
    """
    chosen = resolve(options, keywords)
    remarks: list[str] = []
    if isinstance(problem, str | os.PathLike):
        formats.spare_the_problem(problem, {"solution": chosen.solution, "report": chosen.report})
        problem = formats.read(problem, remarks.append if chosen.output else None)
    elif not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem or the path of a file, not {type(problem).__name__}")
    return solve_with(problem, chosen, remarks=remarks)


def solve_with(
    problem: Problem,
    options: Options,
    screen: TextIO | None = None,
    log_file: TextIO | None = None,
    remarks: Sequence[str] = (),
) -> Result:
    """For the front ends, which choose where the log goes. `remarks` are the reader's."""
    app = load_application(options.app)
    _check(problem, options, app)
    start = None if options.start is None else starts.given_values(options.start, problem, "start")
    debug = options.debug_solution
    debug = None if debug is None else starts.given_values(debug, problem, "debug_solution")
    run = _new_run(problem, options, app)
    if options.priorities is not None:
        run.priorities = starts.priorities(options.priorities, problem, run.original.num_columns)
    run.listener = listener_for(run, screen, log_file)

    def prepare() -> DebugSolution | None:
        run.listener.started()
        for remark in remarks:
            run.listener.warning(remark)
        names = problem.variable_names, problem.constraint_names
        for message, is_extreme in () if run.level else range_warnings(run.original.model, *names):
            run.warn(message, quietly=not is_extreme)
        for message in misspelt_hooks(app):
            run.warn(message)
        if run.hooks is not None:
            run.hooks.prepare()
        _settle_options(run, app)
        controller.resume()
        if start is not None:
            starts.use_start(run, start)
        return None if debug is None else starts.debug_solution(run, debug)

    with ExitStack() as stack:
        stack.callback(run.close)
        stack.enter_context(run.as_running())
        controller = stack.enter_context(closing(_controller(run, app)))
        stack.callback(run.listener.close)
        try:
            with run.limits.catching_signals():
                status = _search(run, prepare, controller)
        except Exception:
            with suppress(InputError):  # the first error is the one to tell
                if options.solution is not None and run.primal.solutions:
                    _save_solution(options.solution, _result(run, Status.STOPPED, problem.num_variables))
            raise
        result = _result(run, status, problem.num_variables)
        if options.solution is not None and result.x is None and os.path.isfile(options.solution):
            run.listener.warning(f"there is no solution to write, so {options.solution} is left as it was")
        try:
            run.listener.finished(result)
        finally:
            if options.solution is not None:
                _save_solution(options.solution, result)
        if run.hooks is not None:
            run.hooks.finish(result)
        return result


def _settle_options(run: Run, app: Application | None) -> None:
    """Only now, as the application's `start` and `preprocess` may have changed them, and the problem."""
    options = run.options
    if run.hooks is not None:
        run.random = default_rng(options.seed)
        run.features = run.choose_features(app is not None and app.complete)
    if options.cutoff is not None:
        run.primal.set_cutoff(options.cutoff / run.original.sign, run.original.model.offset)
    for line in run.features.left_out(options):
        run.listener.note("Left out", line)
    settings.warn_of_idle_settings(run)


def _save_solution(path: str, result: Result) -> None:
    """If the path has become unwritable during the search, the error names a copy in the temporary folder."""
    if result.x is None or result.objective is None:
        return
    try:
        write_solution(path, result.variable_names, result.x, result.objective)
    except InputError as error:
        import tempfile  # here, so that a plain solve does not pay for the import

        try:
            descriptor, spare = tempfile.mkstemp(".sol", "minto-")
            os.close(descriptor)
            write_solution(spare, result.variable_names, result.x, result.objective)
        except (InputError, OSError):
            raise error from None
        raise InputError(f"{error.cause}; the solution is in {spare} instead", path) from None


def _search(run: Run, prepare: Callable[[], DebugSolution | None], controller: Controller) -> Status:
    try:
        status = optimise(run, prepare, controller)
        controller.finish(status)
    except KeyboardInterrupt:  # a second Ctrl-C, which may leave the tree in no state to be saved
        if run.level:
            raise
        return Status.INTERRUPTED
    if status is Status.INFEASIBLE and run.primal.cutoff < math.inf:
        run.warn(f"no solution is as good as the cutoff, {run.options.cutoff:.12g}; worse ones may exist")
    settings.warn_of_what_never_acted(run)
    for message in _missed_row_warnings(run):
        run.warn(message)
    return status


def _missed_row_warnings(run: Run) -> Iterator[str]:
    x = run.primal.best_point(run.original.num_columns)
    misses = [] if x is None else missed_rows(run.original.model, x)
    for miss in misses[:MOST_NAMED]:
        yield f"the solution could not be refined to the tolerance: {run.original.describe(miss)}"
    if len(misses) > MOST_NAMED:
        yield f"it misses {plural(len(misses) - MOST_NAMED, 'more row')} by less"


def _controller(run: Run, app: Application | None) -> Controller:
    options = run.options
    if all(
        each is None
        for each in (options.workers, options.executor, options.scheduler, options.checkpoint, options.resume)
    ):
        return Controller()
    from minto.parallel.supervisor import Supervisor  # here, so that a plain solve does not pay for the import

    return Supervisor(run, app)


def _check(problem: Problem, options: Options, app: Application | None) -> None:
    settings.check_disabled(options.disable)
    hooks = overridden_hooks(app)
    if hooks and problem.semicontinuous.any():
        raise InputError("an application cannot be attached to a problem with semi-continuous variables")
    if "price" in hooks and options.debug_solution is not None:
        raise OptionError("debug_solution cannot be used with pricing, as it cannot name the columns still to come")
    for path in (options.solution, options.report):
        if path is not None:
            check_writable(path)
    if options.solution and options.report and os.path.abspath(options.solution) == os.path.abspath(options.report):
        raise OptionError(f"the report would overwrite the solution in {options.solution}")
    if options.node_storage is not None:
        try:
            os.makedirs(options.node_storage, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot hold the nodes: {error.strerror}", options.node_storage) from None
        check_writable(os.path.join(options.node_storage, "nodes"))


def _new_run(problem: Problem, options: Options, app: Application | None) -> Run:
    backend = choose_backend(options.backend)
    maximize = options.maximize or problem.maximize
    model = to_model(problem, maximize)
    original = Original(model, maximize, problem.name, problem.variable_names, problem.constraint_names)
    run = Run(original, options, backend, running.get())
    run.overridden = overridden_hooks(app)
    if app is not None and run.overridden:
        run.features = run.choose_features(app.complete)
        run.hooks = Hooks(app, run)
        options._set_guard(settings.OptionGuard(run))
    else:
        original.magnify_small_costs()
    return run


def _worth_returning(run: Run) -> Iterator[tuple[float, Floats | None]]:
    """The best solution, and those of the others that hold their rows."""
    original = run.original
    for place, (objective, x) in enumerate(run.primal.solutions[: run.options.pool_size]):
        if place == 0 or x is None or not missed_rows(original.model, padded(x, original.num_columns)):
            yield objective, x


def _result(run: Run, status: Status, num_stated: int) -> Result:
    original, sign = run.original, run.original.sign
    size = num_stated + len(original.priced)

    def shown(x: Floats | None) -> Floats | None:
        return None if x is None else padded(x, original.num_columns)[:size]

    stats = run.refresh_stats()
    solutions = [Solution(sign * objective + 0.0, shown(x)) for objective, x in _worth_returning(run)]
    bound = run.bound()
    if status is Status.UNBOUNDED:
        solutions, bound, stats.gap = [], -math.inf, math.inf
    duals = run.primal.duals if status is Status.OPTIMAL and original.is_lp() else None
    return Result(
        status=status,
        objective=solutions[0].objective if solutions else None,
        x=solutions[0].x if solutions else None,
        bound=sign * bound + 0.0,
        gap=stats.gap,
        solutions=solutions,
        backend=run.backend,
        stats=stats,
        duals=None if duals is None else sign * duals[0] + 0.0,
        reduced_costs=None if duals is None else shown(sign * duals[1] + 0.0),
        variable_names=original.variable_names,
        columns={j: column.source for j, column in original.priced.items()},
        warnings=list(run.warnings.values()),
    )

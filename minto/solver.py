"""solve(), which wires the parts together."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, TextIO, Unpack

from numpy.random import default_rng

from minto import formats, starts
from minto.app_loader import load_application
from minto.arrays import where
from minto.backends.choice import choose_backend
from minto.bnb.callbacks.adapters import attach
from minto.bnb.callbacks.application import Application, misspelt_hooks, overridden_hooks
from minto.bnb.driver import Driver
from minto.bnb.fixed_duals import fixed_duals
from minto.bnb.outcome import result_of
from minto.bnb.search import Ending, Search
from minto.bnb.settings import SettingsCheck, check_disabled
from minto.bnb.state.events import Listener
from minto.bnb.state.original import Original
from minto.bnb.state.primal_bound import BestFew
from minto.bnb.state.run import Run, as_running, new_run, running
from minto.errors import InputError, OptionError
from minto.formats.files import check_writable
from minto.formats.solution import save_solution
from minto.keywords import Keywords
from minto.model.checker import missed_rows
from minto.model.debug_solution import DebugSolution
from minto.model.display import counts, plural
from minto.model.problem import Problem, to_model
from minto.model.ranges import range_warnings
from minto.model.result import Result, Status
from minto.options import Options, resolve
from minto.report.log import Log

if TYPE_CHECKING:
    from minto.parallel.controller import Controller
    from minto.reuse.memory import Memory

MOST_NAMED = 20  # rows that a solution misses


def solve(problem: Problem | str | os.PathLike[str], options: str = "", **keywords: Unpack[Keywords]) -> Result:
    """Solve a problem, or the one in a file.

    `options` is a string of command-line flags, such as "-x -o2 --backend=glpk". Each flag's long name is also a
    keyword, such as `time_limit=10` or `app=MyApplication()`. Keywords win over the string, and that over the
    environment. The problem is never changed, and no file is written unless one is asked for.
    """
    chosen = resolve(options, keywords)
    remarks: list[str] = []
    return solve_with(as_problem(problem, chosen, remarks), chosen, remarks=remarks)


def as_problem(given: Problem | str | os.PathLike[str], options: Options, remarks: list[str]) -> Problem:
    """What the reader has to say goes into `remarks` if there is a log to show it, and is else a Python warning."""
    if isinstance(given, str | os.PathLike):
        formats.spare_the_problem(given, {"solution": options.solution, "report": options.report})
        return formats.read(given, remarks.append if options.output else None)
    if not isinstance(given, Problem):
        raise InputError(f"problem must be a Problem or the path of a file, not {type(given).__name__}")
    return given


def solve_with(
    problem: Problem,
    options: Options,
    screen: TextIO | None = None,
    log_file: TextIO | None = None,
    remarks: Sequence[str] = (),
    memory: Memory | None = None,
) -> Result:
    """For the front ends, which choose where the log goes. `remarks` are the reader's, and `memory` is a Solver's."""
    app = load_application(options.app)
    _check(problem, options, app)
    is_priced_start = starts.is_priced(options.start, "price" in overridden_hooks(app))
    start = None if options.start is None or is_priced_start else starts.given_values(options.start, problem, "start")
    debug = options.debug_solution
    debug = None if debug is None else starts.given_values(debug, problem, "debug_solution")
    run, names = _run_of(problem, options), overridden_hooks(app)
    if "price" in names and run.original.model.disjunctions:
        kinds = counts(run.original.model.disjunctions.counts())
        why = "they are solved by presolve, propagation and columns of MINTO's own, which need all columns to be known"
        raise InputError(f"pricing cannot be used with constraints that are not rows ({kinds}): {why}")
    driver = Driver(run) if options.decompose is None else _decomposing_driver(run, names)
    run.listeners += _reporters(driver, screen, log_file)
    hooks = None
    if app is not None and (names or app.integral_objective is True or app.dual_smoothing):
        hooks = attach(app, names, driver)
    if hooks is None:
        run.original.magnify_small_costs()
    settings = SettingsCheck(driver, hooks)
    if (controller := _controller(driver, app)) is not None:
        run.listeners.insert(0, controller)
    is_afresh = options.resume is not None or options.decompose is not None
    reuse = None if memory is None or is_afresh else memory.attach(driver, hooks)

    def prepare() -> DebugSolution | None:
        _introduce(run, problem, remarks, app)
        if hooks is not None:
            hooks.prepare()
            run.random = default_rng(options.seed)
        _settle_options(driver)
        settings.before_search()
        if controller is not None:
            controller.resume()
        if start is not None:
            starts.use_start(run, start, driver.features.gated)
        if is_priced_start and hooks is not None:
            starts.use_priced_start(run, options.start, hooks.parser)
        if reuse is not None:
            reuse.before_presolve()
        return None if debug is None else starts.debug_solution(run, debug)

    def explore(search: Search) -> Ending:
        if reuse is not None:
            reuse.before_search(search)
        return search.explore() if controller is None else controller.explore(search)

    def search() -> Status:
        try:
            status = driver.optimise(prepare, explore)
            if controller is not None:
                controller.finish(status)
        except KeyboardInterrupt:  # a second Ctrl-C, which may leave the tree in no state to be saved
            if run.level:
                raise
            return Status.INTERRUPTED
        if run.priced_start is not None and options.resume is None and not driver.features.gated:
            starts.keep_priced_start(run)
        if status is Status.INFEASIBLE and run.primal.cutoff < math.inf:
            run.warn(f"no solution is as good as the cutoff, {options.cutoff:.12g}; worse ones may exist")
        settings.after_search()
        if reuse is not None:
            reuse.after_search(status)
        for message in _missed_row_warnings(run):
            run.warn(message)
        return status

    with ExitStack() as stack:
        stack.callback(driver.close)
        stack.enter_context(as_running(run))
        for listener in run.listeners:
            stack.callback(listener.close)
        try:
            with run.limits.catching_signals():
                status = search()
        except Exception:
            with suppress(InputError):  # the first error is the one to tell
                if options.solution is not None and run.primal.solutions:
                    save_solution(options.solution, result_of(driver, Status.STOPPED))
            raise
        if options.fixed_duals and run.primal.duals is None and status is not Status.UNBOUNDED:
            run.primal.duals = fixed_duals(run, driver.lazy_rows(), not driver.features.lazy)
        result = result_of(driver, status)
        _publish(run, result)
        if hooks is not None:
            hooks.finish(result)
        return result


def _introduce(run: Run, problem: Problem, remarks: Sequence[str], app: Application | None) -> None:
    for listener in run.listeners:
        listener.started()
        for remark in remarks:
            listener.warning(remark)
    names = problem.variable_names, problem.constraint_names
    for message, is_extreme in () if run.level else range_warnings(run.original.model, *names):
        run.warn(message, quietly=not is_extreme)
    for message in misspelt_hooks(app):
        run.warn(message)


def _settle_options(driver: Driver) -> None:
    """Only now, as the application's `start` and `preprocess` may have changed them, and the problem."""
    run, options = driver.run, driver.run.options
    if options.best is not None and options.best > 1:
        run.primal = BestFew(options, options.best, where(run.original.model.integer))
    if options.cutoff is not None:
        run.primal.set_cutoff(options.cutoff / run.original.sign, run.original.model)
    for line in driver.features.left_out(options):
        run.note("Left out", line)


def _publish(run: Run, result: Result) -> None:
    path = run.options.solution
    try:
        for listener in run.listeners:
            if path is not None and result.x is None and os.path.isfile(path):
                listener.warning(f"there is no solution to write, so {path} is left as it was")
            listener.finished(result)
    finally:
        if path is not None:
            save_solution(path, result)


def _missed_row_warnings(run: Run) -> Iterator[str]:
    x = run.primal.best_point(run.original.num_columns)
    misses = [] if x is None else missed_rows(run.original.model, x)
    for miss in misses[:MOST_NAMED]:
        yield f"the solution could not be refined to the tolerance: {run.original.describe(miss)}"
    if len(misses) > MOST_NAMED:
        yield f"it misses {plural(len(misses) - MOST_NAMED, 'more row')} by less"


def _reporters(driver: Driver, screen: TextIO | None, log_file: TextIO | None) -> list[Listener]:
    if driver.run.options.report is None:
        return [Log(driver, screen, log_file)]
    from minto.report.recorder import Recorder  # here, as below, so that a plain solve does not pay for the import

    return [Recorder(driver, driver.run.options.report), Log(driver, screen, log_file)]


def _decomposing_driver(run: Run, hooks: frozenset[str]) -> Driver:
    from minto.decomposition.driver import DecomposingDriver

    return DecomposingDriver(run, hooks)


def _controller(driver: Driver, app: Application | None) -> Controller | None:
    options, names = driver.run.options, ("workers", "executor", "scheduler", "checkpoint", "resume")
    if options.decompose is not None or all(getattr(options, name) is None for name in names):
        return None
    from minto.parallel.controller import Controller

    return Controller(driver, app)


def _check(problem: Problem, options: Options, app: Application | None) -> None:
    check_disabled(options.disable)
    if "price" in overridden_hooks(app) and options.debug_solution is not None:
        raise OptionError("debug_solution cannot be used with pricing, as it cannot name the columns still to come")
    if options.blocks is not None and options.decompose is None:
        raise OptionError('blocks needs decompose="dantzig_wolfe" or decompose="benders"')
    if (options.best or 1) > 1:
        _check_best(options, app)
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


def _check_best(options: Options, app: Application | None) -> None:
    if "price" in overridden_hooks(app):
        raise OptionError("best cannot be used with pricing, which brings only the columns that an optimum needs")
    if options.checkpoint is not None or options.resume is not None:
        raise OptionError("best cannot be used with checkpoints, whose open nodes are those that may beat one solution")
    if (options.workers or 1) > 1 or options.executor is not None or options.scheduler is not None:
        raise OptionError("best cannot be used with workers, which tell each other of their best solution only")


def _run_of(problem: Problem, options: Options) -> Run:
    backend = choose_backend(options.backend)
    maximize = options.maximize or problem.maximize
    model = to_model(problem, maximize)
    original = Original(model, maximize, problem.name, problem.variable_names, problem.constraint_names)
    priorities = None if options.priorities is None else starts.priorities(options.priorities, problem)
    return new_run(original, options, backend, running.get(), priorities=priorities)

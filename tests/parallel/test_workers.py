"""The parallel search, on executors within this process."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest

import minto
from examples import tsp
from minto import classic
from minto.parallel.tasks import _idle, at_home
from tests.models import oracle
from tests.parallel.executors import Decisions, Inline, LazyRows, market_split
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_flags, random_model

pytestmark = [pytest.mark.any_backend, pytest.mark.usefixtures("eager")]


@pytest.mark.long
def test_random_problems_reach_the_optimum_though_tasks_are_lost():
    tasks = lost = 0
    for seed in range(60):
        model = hard_knapsack(seed, 16) if seed % 3 == 0 else random_model(seed, (16, 30))
        backend = ("clp", "highs", "glpk")[seed // 3 % 3]
        executor, flags = Inline(0.2, seed), random_flags(np.random.default_rng(seed))
        result = minto.solve(problem_of(model, bool(seed & 1)), flags, backend=backend, executor=executor)
        assert_agrees(result, model, oracle(model), bool(seed & 1))
        assert all("has no effect" in warning for warning in result.warnings)  # of an idle flag
        tasks, lost = tasks + executor.tasks, lost + len(executor.lost)
    assert tasks > 300 and lost > 30
    assert not _idle and not at_home


@pytest.mark.long
def test_threads_can_be_the_workers(backend):
    model = hard_knapsack(size=26)
    with ThreadPoolExecutor(3) as executor:
        result = minto.solve(problem_of(model), backend=backend, executor=executor)
    assert_agrees(result, model, oracle(model))


@pytest.mark.long(every=2)
@pytest.mark.parametrize("seed", range(4))
def test_lazy_rows_hold_for_solutions_from_workers(seed, backend):
    model, executor = hard_knapsack(seed, 18, rows=9), Inline(0.1, seed)
    app = LazyRows(model)
    result = minto.solve(problem_of(app.model), "-h", app=app, backend=backend, executor=executor)
    assert_agrees(result, model, oracle(model))
    assert executor.tasks > 10
    assert app.announced == sorted(set(app.announced), reverse=True) and app.announced[-1] == result.objective
    assert len(app.announced) == sum(result.stats.solutions.values())


def test_the_data_and_rows_of_children_travel_with_them(backend):
    model, executor = hard_knapsack(size=16), Inline(0.1)
    assert_agrees(
        minto.solve(problem_of(model), app=Decisions(), backend=backend, executor=executor), model, oracle(model)
    )
    assert executor.tasks > 10


def test_the_salesman_finds_the_serial_tour(backend):
    graph, executor = tsp.Graph(tsp.random_points(60, 1)), Inline()
    serial, parallel = (tsp.solve(graph, backend=backend, system_functions=False, executor=e) for e in (None, executor))
    assert (parallel.status, parallel.objective) == ("optimal", serial.objective) and executor.tasks > 1


def test_what_hooks_see_on_a_worker_is_of_the_whole_solve():
    model = hard_knapsack()
    optimum = oracle(model)[1]

    class Watcher(minto.Application):
        numbers = []  # noqa: RUF012 (shared by the copies in this process)

        def enter_node(self, ctx):
            self.numbers.append(ctx.node.number)
            assert ctx.bound <= optimum + 1e-6 and ctx.formulation.variables[3].name == names[3]
            assert ctx.incumbent is None or model.objective(ctx.incumbent.x) == ctx.incumbent.objective
            if ctx.node.depth == 3:
                assert minto.solve(minto.Problem([1]), app=Inner()).status == "optimal"

    class Inner(minto.Application):
        def start(self, ctx):
            assert ctx.level == 1

    names = problem_of(model).variable_names
    result = minto.solve(problem_of(model), app=Watcher(), executor=Inline())
    assert len(set(Watcher.numbers)) == len(Watcher.numbers) == result.stats.nodes > 20


def test_a_small_problem_is_done_before_any_worker_is_asked_for(monkeypatch):
    monkeypatch.setattr("minto.parallel.dispatcher.HEAD_START", 60.0)
    monkeypatch.setattr("minto.parallel.pool.PoolExecutor._start", lambda executor: pytest.fail("a worker was started"))
    problem = problem_of(hard_knapsack())
    assert minto.solve(problem, workers=2).stats.nodes == minto.solve(problem).stats.nodes > 1


@pytest.mark.parametrize("limit", [1, 2, 7, 150])
def test_the_node_limit_is_met_exactly_and_the_bound_holds(limit):
    model = hard_knapsack(size=26)
    with ThreadPoolExecutor(3) as executor:
        result = minto.solve(problem_of(model), "-s", node_limit=limit, executor=executor)
    assert (result.status, result.stats.nodes) == ("node_limit", limit)
    assert result.stats.root_lp - 1e-6 <= result.bound <= oracle(model)[1]


@pytest.mark.long(every=3)
@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"cpu_limit": 0.3}, {"gap": 0.01}])
def test_other_limits_end_the_search(limit):
    model = hard_knapsack(size=32) if "gap" in limit else market_split(size=50, rows=6)
    with ThreadPoolExecutor(2) as executor:
        result = minto.solve(problem_of(model), "-h", executor=executor, **limit)
    assert result.status == ("optimal" if "gap" in limit else "time_limit")
    assert result.bound < (result.objective or np.inf) and result.gap <= limit.get("gap", np.inf)


class Deep(minto.Application):
    def __init__(self, action):
        self.action = action

    def enter_node(self, ctx):
        if ctx.node.depth == 4:
            self.action(ctx)


def test_a_worker_can_stop_the_solve():
    model = hard_knapsack()
    result = minto.solve(problem_of(model), "-s", app=Deep(lambda ctx: ctx.stop()), executor=Inline())
    assert result.status == "stopped" and result.bound <= oracle(model)[1]


def test_an_exception_on_a_worker_reaches_the_caller_as_itself_with_its_traceback():
    class Mine(Exception):
        pass

    def fail_deep_down(ctx):
        raise Mine(7)

    with pytest.raises(Mine) as caught:
        minto.solve(problem_of(hard_knapsack()), "-s", app=Deep(fail_deep_down), executor=Inline())
    assert caught.value.args == (7,) and "in fail_deep_down" in str(caught.value.__cause__)


def test_an_exception_that_cannot_travel_is_told_of():
    def fail(ctx):
        raise ValueError("no way back", threading.Lock())

    with pytest.raises(minto.ApplicationError, match=r"on a worker: ValueError.*no way back"):
        minto.solve(problem_of(hard_knapsack()), "-s", app=Deep(fail), executor=Inline())


def test_new_solution_has_no_node_to_prune_when_a_worker_found_the_solution():
    class Pruner(minto.Application):
        def new_solution(self, ctx, x, objective):
            ctx.prune()

    with pytest.raises(minto.ApplicationError, match="none to prune"):
        minto.solve(problem_of(hard_knapsack()), "-s", app=Pruner(), executor=Inline())


def test_a_node_that_a_worker_cannot_settle_leaves_the_result_unproven():
    class Refuser(minto.Application):
        def is_feasible(self, ctx, x):
            return False

    problem = problem_of(hard_knapsack(size=5))
    problem.add_variable(0, 0, 1)
    with pytest.warns(minto.MintoWarning, match="is_feasible refused"):
        assert minto.solve(problem, "-s", app=Refuser(), executor=Inline()).status == "unproven"


class Hopeless(Inline):
    def submit(self, function, *arguments):
        future = Future()
        future.set_exception(MemoryError())
        return future


class Closed(Inline):
    def submit(self, function, *arguments):
        raise RuntimeError("cannot schedule new futures after shutdown")


class Homesick(minto.Application):
    def enter_node(self, ctx): ...

    def __reduce__(self):
        return __import__, ("a_module_that_workers_lack",)


class Locked(minto.Application):
    def start(self, ctx):
        self.lock = threading.Lock()

    def enter_node(self, ctx): ...


class LockedData(minto.Application):
    def branch(self, ctx):
        j = int(abs(ctx.lp.x - 0.5).argmin())
        data = threading.Lock() if ctx.node.depth > 2 else None
        return [minto.Child([minto.Bound(j, value, value)], data=data) for value in (0, 1)]


@pytest.mark.parametrize(
    ("executor", "app", "why"),
    [
        (Hopeless, None, "lost 4 times"),
        (Closed, None, "after shutdown"),
        (Inline, Homesick, "a_module_that_workers_lack"),
        (Inline, Locked, "cannot be pickled"),
        (Inline, LockedData, "data cannot be pickled"),
    ],
)
def test_when_the_workers_cannot_help_the_search_goes_on_without_them(executor, app, why):
    model = hard_knapsack(size=16)
    with pytest.warns(minto.MintoWarning, match=f"searches alone.*{why}"):
        assert_agrees(minto.solve(problem_of(model), "-s", app=app, executor=executor()), model, oracle(model))


def test_what_cannot_have_workers_is_refused_at_once_with_the_reason(tmp_path, monkeypatch):
    class Pricer(minto.Application):
        def price(self, ctx): ...

    problem = problem_of(hard_knapsack())
    for keywords, reason in [
        ({"app": Pricer(), "workers": 2}, "prices cannot have workers: each would number"),
        ({"app": Deep(threading.Lock()), "workers": 2}, "cannot be pickled.*__getstate__"),
        ({"debug_solution": np.zeros(22), "workers": 2}, "debug_solution"),
        ({"executor": Inline(), "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"executor": 4}, "Executor"),
        ({"workers": 0}, "from 1 up"),
    ]:
        with pytest.raises(minto.OptionError, match=reason):
            minto.solve(problem, **keywords)
    monkeypatch.chdir(tmp_path)
    minto.write(problem, "sack.mps")
    with pytest.raises(minto.OptionError, match="classic application cannot have workers"):
        classic.minto("sack", "-o0 --workers 2", {"appl_node": lambda id, depth, creation, zprimal, xprimal: 0})


@pytest.mark.long
def test_a_dask_scheduler_that_has_frozen_is_given_up(monkeypatch):
    thaw = threading.Event()

    class Frozen:
        """Answers once, and from then on neither finishes a task nor replies."""

        status, asynchronous, asked = "running", False, 0

        def nthreads(self):
            self.asked += 1
            return {"worker": 1} if self.asked == 1 else thaw.wait()

        def submit(self, *arguments):
            future = Future()
            future.add_done_callback(lambda future: thaw.wait())  # Dask tells its scheduler of a cancellation
            return future

        def get_executor(self, pure):
            return self

        def run(self, *arguments, on_error):
            thaw.wait()

    monkeypatch.setattr("minto.parallel.executors.HEADCOUNT_PERIOD", 0.05)
    monkeypatch.setattr("minto.parallel.executors.LONGEST_SILENCE", 0.1)
    model = hard_knapsack(size=16)
    try:
        with pytest.warns(minto.MintoWarning, match="scheduler has not answered"):
            assert_agrees(minto.solve(problem_of(model), "-s", executor=Frozen()), model, oracle(model))
    finally:
        thaw.set()

"""Workers that take a task and do not run it."""

from concurrent.futures import Future

import pytest
from distributed import Client, LocalCluster
from distributed.core import Status

import minto
from tests.models import oracle
from tests.parallel.executors import Inline
from tests.solving import assert_agrees, hard_knapsack, problem_of

pytestmark = pytest.mark.usefixtures("eager")
MODEL = hard_knapsack(size=16)


def assert_solved(executor, **keywords):
    """The limit is there only so that a failure is no hang."""
    result = minto.solve(problem_of(MODEL), "-s", executor=executor, time_limit=60, **keywords)
    assert_agrees(result, MODEL, oracle(MODEL))
    return result


class Stalling(Inline):
    """Leaves the tasks with these numbers waiting."""

    def __init__(self, numbers):
        super().__init__()
        self.numbers, self.waiting = numbers, []

    def submit(self, function, *arguments):
        if function.__name__ != "perform" or self.tasks not in self.numbers:
            return super().submit(function, *arguments)
        self.tasks += 1
        self.waiting.append((Future(), function, arguments))
        return self.waiting[-1][0]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("minto.parallel.pacing.LEAST_PATIENCE", 0.0)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("numbers", [range(10**6), range(4, 10**6), [4]], ids=["all", "from mid-search on", "one"])
def test_tasks_that_never_run_are_taken_back_and_in_the_end_cancelled(numbers):
    executor = Stalling(numbers)
    assert_solved(executor)
    assert 1 <= len(executor.waiting) <= executor._max_workers
    assert all(future.cancelled() for future, *_ in executor.waiting)


@pytest.mark.usefixtures("impatient")
def test_workers_are_used_again_once_their_overdue_tasks_have_run():
    executor = Stalling(range(2))

    class Waker(minto.Application):
        def enter_node(self, ctx):
            while executor.waiting:
                future, function, arguments = executor.waiting.pop()
                if future.set_running_or_notify_cancel():  # one that was not yet overdue has been recalled
                    future.set_result(function(*arguments))

        def __reduce__(self):
            return minto.Application, ()

    assert_solved(executor, app=Waker())
    assert executor.tasks > 2


def test_a_dask_worker_that_is_paused_is_not_waited_for(monkeypatch, capsys):
    monkeypatch.setattr("minto.parallel.pacing.LEAST_PATIENCE", 1e6)
    monkeypatch.setattr("minto.parallel.executors.HEADCOUNT_PERIOD", 0.05)
    monkeypatch.setattr("minto.parallel.executors.PATIENCE", 60)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", memory_limit=0, **settings) as cluster:
        with Client(cluster, set_as_default=False) as client:
            submit = client.submit

            def pause_and_submit(*arguments, **keywords):
                client.run(lambda dask_worker: setattr(dask_worker, "status", Status.paused))
                return submit(*arguments, **keywords)

            monkeypatch.setattr(client, "submit", pause_and_submit)
            assert_solved(client, output=1)
            assert "none left" in capsys.readouterr().out
            assert_solved(client, output=1)  # paused from the start
            assert "at work" not in capsys.readouterr().out

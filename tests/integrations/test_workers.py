"""Applications in PuLP's and Pyomo's variables, on workers and over several sittings."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import minto
from tests.integrations.libraries import PULP_4, InPulp, InPyomo
from tests.models import dense_model, knapsack, oracle

MODEL = knapsack(np.random.default_rng(5), 24)
SHOWN = dense_model(MODEL.cost, MODEL.matrix.dense()[1:], row_upper=MODEL.row_upper[1:])
WEIGHTS, CAPACITY = MODEL.matrix.dense()[0], float(MODEL.row_upper[0])

pytestmark = pytest.mark.parametrize("library", [InPulp, InPyomo])


def held(variables):
    return [each.value() if callable(each.value) else each.value for each in variables]


class Withheld(minto.Application):
    """It judges candidates by the values that the variables hold, so each worker has to keep those in step."""

    def __init__(self, stated, folder):
        self.variables, self.row, self.folder = stated.x, stated.dot(WEIGHTS), folder

    def enter_node(self, ctx):
        sign_in(self.folder)

    def is_feasible(self, ctx, x):
        return bool(WEIGHTS @ held(self.variables) <= CAPACITY + 1e-4)

    def separate(self, ctx, x):
        if ctx.node.depth > 2 and x[self.row] > CAPACITY + 1e-4:
            yield self.row <= CAPACITY


def closing_over(stated, folder):
    """As a script's class has its globals."""
    variables = stated.x

    class Closure(minto.Application):
        def separate(self, ctx, x):
            sign_in(folder)
            if WEIGHTS @ held(variables) > CAPACITY + 1e-4:
                yield minto.Row((variables, WEIGHTS), "<=", CAPACITY)

    return Closure()


def sign_in(folder):
    (folder / f"{os.getpid()}-{threading.get_ident()}.seen").touch()


def is_optimal(answer):
    return answer.result.status == "optimal" and MODEL.cost @ answer.x == oracle(MODEL)[1] > oracle(SHOWN)[1]


@pytest.mark.long(every=2)
def test_the_search_is_shared_by_threads(library, eager, tmp_path):
    stated = library(SHOWN)
    with ThreadPoolExecutor(2) as executor:
        for _ in range(2):  # the second time a PuLP problem holds the solver, and so the executor
            assert is_optimal(stated.solve(app=Withheld(stated, tmp_path), executor=executor, options="-s"))
    assert len(list(tmp_path.glob("*.seen"))) > 1


@pytest.mark.long
def test_a_process_gets_the_variables_of_a_closure_too_except_in_pulp_4(library, patient, tmp_path):
    stated = library(SHOWN)
    app = closing_over(stated, tmp_path)
    if library is InPulp and PULP_4:
        with pytest.raises(minto.OptionError, match="through a global or a closure"):
            stated.solve(app=app, workers=2)
        app = Withheld(stated, tmp_path)
    assert is_optimal(stated.solve(app=app, workers=2, options="-s"))
    assert len(list(tmp_path.glob("*.seen"))) > 1


def test_a_thread_that_cannot_share_a_closure_says_so_and_the_answer_stays_right(library, eager, tmp_path):
    stated = library(SHOWN)
    is_refused = library is InPulp and PULP_4
    told = pytest.raises(minto.OptionError, match="closure") if is_refused else pytest.warns(match="closure")
    with ThreadPoolExecutor(2) as executor, told:
        assert is_optimal(stated.solve(app=closing_over(stated, tmp_path), executor=executor, options="-s"))


def test_the_search_is_resumed_with_a_model_that_was_built_anew(library, tmp_path):
    first, second, saved = library(SHOWN), library(SHOWN), tmp_path / "saved"
    assert first.solve(app=Withheld(first, tmp_path), checkpoint=saved, options="-s -m9").result.status == "node_limit"
    assert is_optimal(second.solve(app=Withheld(second, tmp_path), resume=saved, options="-s"))

"""What holds for all four plug-ins."""

import ast
import importlib
import sys
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

import minto
from tests.integrations.libraries import KNAPSACK, PULP_4, InCvxpy, InPulp, InPyomo, InScipy, finite
from tests.models import STRUCTURES, dense_model, knapsack, mixed, oracle

pytestmark = [pytest.mark.any_backend, pytest.mark.filterwarnings("ignore:Solution may be inaccurate")]

LIBRARIES = InPulp, InPyomo, InCvxpy, InScipy
# In the order of LIBRARIES, with PuLP 3 before PuLP 4.
STATUSES = {
    "optimal": ("Optimal", "Optimal", "optimal", "optimal", 0),
    "infeasible": ("Infeasible", "Infeasible", "infeasible", "infeasible", 2),
    "unbounded": ("Unbounded", "Unbounded", "unbounded", "unbounded", 3),
    "time_limit": ("Not Solved", "TimeLimit", "maxTimeLimit", "user_limit", 1),
    "node_limit": ("Not Solved", "NodeLimit", "maxEvaluations", "user_limit", 1),
    "memory_limit": ("Not Solved", "MemoryLimit", "resourceInterrupt", "user_limit", 1),
    "interrupted": ("Not Solved", "Interrupted", "userInterrupt", "user_limit", 4),
    "stopped": ("Not Solved", "Stopped", "userInterrupt", "user_limit", 4),
    "unproven": ("Not Solved", "Undefined", "other", "user_limit", 4),
    "not_invented_yet": ("Not Solved", "Undefined", "other", "user_limit", 4),
}
UNFINISHED = list(STATUSES)[3:]


@pytest.fixture(params=LIBRARIES, ids=lambda library: library.__name__)
def library(request):
    return request.param


def status_in(library, status):
    return STATUSES[status][int(PULP_4) if library is InPulp else LIBRARIES.index(library) + 1]


def end_with(monkeypatch, **changes):
    solve = minto.Solver.solve
    monkeypatch.setattr(minto.Solver, "solve", lambda *given, **rest: replace(solve(*given, **rest), **changes))


def test_the_table_above_has_every_status():
    assert set(minto.Status) < set(STATUSES)


def test_random_models_come_out_as_an_oracle_says(library, backend):
    for seed in range(10):
        model = STRUCTURES[seed % len(STRUCTURES)](np.random.default_rng(seed), 8)
        status, objective, _ = oracle(model)
        answer = library(model, sign=(-1) ** seed).solve(backend=backend)
        assert (answer.status, answer.result.backend) == (status_in(library, status), backend)
        if status == "optimal":
            unused = np.clip(0, model.lower, model.upper)  # a library gives such a variable no value
            x = np.array([unused[j] if value is None else value for j, value in enumerate(answer.x)])
            activity = model.matrix.dense() @ x
            assert model.objective(x) == pytest.approx(objective, abs=1e-6)
            assert (activity >= model.row_lower - 1e-5).all() and (activity <= model.row_upper + 1e-5).all()
            assert (x[model.integer] % 1 == 0).all()


@pytest.mark.parametrize(
    ("status", "model"),
    [
        ("infeasible", dense_model([1, 1], [[2, 2]], 1, 1)),
        ("unbounded", dense_model([-1, -1], [[1, -1]], row_upper=1, upper=np.inf)),
    ],
)
def test_a_model_without_an_optimum_gets_its_status_and_no_values(library, status, model):
    answer = library(model).solve()
    assert (answer.status, answer.x) == (status_in(library, status), None)


@pytest.mark.parametrize("status", UNFINISHED)
def test_an_unfinished_search_keeps_its_solution_and_is_not_called_optimal(library, status, monkeypatch):
    end_with(monkeypatch, status=status)
    answer = library(KNAPSACK).solve()
    assert (answer.status, answer.x) == (status_in(library, status), [1, 0, 1])


@pytest.mark.parametrize("status", UNFINISHED)
def test_an_unfinished_search_without_a_solution_gives_no_values(library, status, monkeypatch):
    end_with(monkeypatch, status=status, x=None, objective=None, solutions=[])
    if library is InCvxpy:
        with pytest.raises(cp.SolverError, match=status):
            library(KNAPSACK).solve()
    else:
        answer = library(KNAPSACK).solve()
        assert (answer.status, answer.x) == (status_in(library, status), None)


@pytest.mark.parametrize("limit", ["time_limit", "node_limit"])
def test_a_start_in_the_librarys_variables_survives_a_limit(library, limit):
    stated = library(KNAPSACK)
    pairs = list(zip(stated.x, [0, 1, 0], strict=True))
    answer = stated.solve(start=pairs if library is InPyomo else dict(pairs), options="-s", **{limit: 0})
    assert (answer.status, answer.x) == (status_in(library, limit), [0, 1, 0])


def test_the_option_string_is_read_and_keywords_win_over_it(library, capsys):
    assert library(KNAPSACK).solve(options="--backend=glpk").result.backend == "glpk"
    assert not capsys.readouterr().out
    assert library(KNAPSACK).solve(options="--backend=glpk -o1", backend="highs").result.backend == "highs"
    assert "MINTO on highs" in capsys.readouterr().out


def test_the_nodes_are_limited_only_on_request(library):
    seen = []

    class Peek(minto.Application):
        def start(self, ctx):
            seen.append(ctx.options.node_limit)

    library(KNAPSACK).solve(app=Peek())
    library(KNAPSACK).solve(app=Peek(), options="-m 70")
    assert seen == [np.inf, 70]


def test_a_misspelt_keyword_is_an_error(library):
    with pytest.raises(minto.OptionError, match="time_limit"):
        library(KNAPSACK).solve(time_limt=1)


@pytest.mark.parametrize("first", range(3))
def test_priorities_in_the_librarys_variables_decide_the_first_branching(library, first):
    branched = []

    class Watch(minto.Application):
        def enter_node(self, ctx):
            if ctx.node.depth == 1:
                branched.extend(np.flatnonzero(ctx.formulation.lower == ctx.formulation.upper).tolist())

    stated = library(dense_model([-1, -1, -1], 2 * np.eye(3), row_upper=1))
    pairs = [(stated.x[first], 5)]
    stated.solve(app=Watch(), options="-s -e0", priorities=pairs if library is InPyomo else dict(pairs))
    assert set(branched) == {first}


def test_a_cutoff_that_nothing_meets_is_infeasibility(library):
    model = knapsack(np.random.default_rng(1), 8)
    optimum = oracle(model)[1]
    assert library(model).solve(cutoff=optimum + 0.5).status == status_in(library, "optimal")
    with pytest.warns(minto.MintoWarning, match="cutoff"):
        assert library(model).solve(cutoff=optimum - 0.5).status == status_in(library, "infeasible")


def solvable_lps():
    models = (mixed(np.random.default_rng(seed), 6) for seed in range(8))
    lps = [replace(model, integer=np.zeros(model.num_columns, bool)) for model in models]
    return [lp for lp in lps if oracle(lp)[0] == "optimal"]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("library", [InPulp, InPyomo])
def test_duals_are_the_objectives_rates_of_change_in_either_sense(library, sign, backend):
    """They prove the optimum: each leans on the side that its sign says, and they add up to the objective."""
    for lp in solvable_lps():
        stated = library(lp, sign)
        stated.solve(backend=backend)
        by_row, reduced = stated.duals()
        duals = sign * np.bincount([i for i, _ in by_row], [dual for _, dual in by_row], lp.num_rows)
        reduced = sign * np.array([each or 0.0 for each in reduced])
        assert reduced == pytest.approx(lp.cost - lp.matrix.dense().T @ duals, abs=1e-7)
        prices = np.concatenate([duals, reduced])
        leaned_on = np.where(prices > 0, [*lp.row_lower, *lp.lower], [*lp.row_upper, *lp.upper])
        active = np.abs(prices) > 1e-9
        assert prices[active] @ leaned_on[active] + lp.offset == pytest.approx(oracle(lp)[1], abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_in_cvxpy_are_those_of_its_own_solvers(sign, backend):
    lp = dense_model([1, 4, 9], [[1, 1, 0], [1, 0, 1], [0, -1, 1]], [-np.inf, 10, 7], [5, np.inf, 7], -1, 9, False)
    ours, theirs = InCvxpy(lp, sign), InCvxpy(lp, sign)
    ours.solve(backend=backend)
    theirs.model.solve(solver=cp.CLARABEL)
    expected = [float(row.dual_value) for row in theirs.rows]
    assert [finite(row.dual_value) for row in ours.rows] == pytest.approx(expected, abs=1e-5)
    assert ours.model.value == pytest.approx(theirs.model.value) and np.abs(expected).max() > 1


@pytest.mark.parametrize("keywords", [{"maximize": True}, {"options": "-o0x"}, {"options": "-m9 --maximize"}])
def test_an_option_cannot_turn_the_sense_of_the_model(library, keywords):
    for stated in (library(KNAPSACK), InCvxpy(KNAPSACK, -1)):
        with pytest.raises(minto.OptionError, match="state the sense in the model"):
            stated.solve(**keywords)


def test_other_options_with_an_x_are_not_taken_for_the_sense(library, tmp_path):
    answer = library(KNAPSACK).solve(options=f"--no-maximize --solution {tmp_path / 'max-x.sol'}")
    assert answer.x == [1, 0, 1]


@pytest.mark.parametrize("name", ["pulp", "pyomo", "cvxpy"])
def test_a_missing_library_is_named_with_the_way_to_get_it(name, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"minto.integrations.{name}")
    with pytest.raises(ImportError, match=f"pip install {name}"):
        importlib.import_module(f"minto.integrations.{name}")


def test_the_plug_ins_use_public_names_only():
    paths = list(Path(minto.integrations.__file__).parent.rglob("*.py"))
    assert len(paths) > 4
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "minto":
            assert node.attr in minto.__all__
        if isinstance(node, ast.ImportFrom) and node.module.startswith("minto"):
            assert node.module.startswith("minto.integrations")

"""To its user, a decomposed solve is a solve of the problem as stated: hooks, starts, limits, and reports."""

import signal
from functools import partial

import numpy as np
import pulp
import pytest

import minto
from examples import facility_location
from minto.cli import main
from minto.integrations.pulp import MINTO
from tests.bnb.callbacks.harness import application
from tests.decomposition.block_problems import assert_as_whole, bins


@pytest.fixture(params=["dantzig_wolfe", "benders"])
def method(request):
    return request.param


@pytest.fixture
def problem():
    """Five sites, and then two scenarios of three customers. A last row keeps either root from settling it."""
    problem = facility_location.model(facility_location.random_instance(5, 3, 2, seed=1))
    problem.add_constraint((range(5), 2), ">=", 7)
    return problem


@pytest.fixture
def solve(problem, method):
    return partial(minto.solve, problem, decompose=method, blocks=[range(8), range(8, 16)])


@pytest.mark.parametrize("columns", [range(5), range(5, 8), range(5, 35, 4)], ids=["master", "one block", "both"])
def test_lazy_rows_are_in_the_problems_own_variables(solve, problem, columns, backend):
    weights = (solve().x[columns] > 0) * 1.0 - (solve().x[columns] == 0)
    side = weights @ solve().x[columns] - 1

    def separate(ctx, x):
        if weights @ x[columns] > side + 1e-6:
            yield minto.Row((columns, weights), "<=", side)

    result = solve(app=application(separate=separate), backend=backend)
    problem.add_constraint((columns, weights), "<=", side)
    assert_as_whole(result, problem)
    assert len(result.lazy_rows) == 1 and all(weights @ each.x[columns] <= side + 1e-6 for each in result.solutions)


def test_refused_points_are_branched_away():
    def is_feasible(ctx, x):
        return bool(x[3] == 1 and x[0] == 0)

    problem = bins([4, 4, 4], 10, 4)
    result = minto.solve(problem, decompose="dantzig_wolfe", app=application(is_feasible=is_feasible))
    assert (result.status, result.objective, result.x[3], result.x[0]) == ("optimal", 2, 1, 0)


def test_variables_far_from_zero_cost_no_digits(solve, problem, backend):
    optimum, shift = minto.solve(problem).objective, np.r_[np.full(5, 1e9), np.zeros(30)]
    moved = problem.A @ shift
    problem.lower, problem.upper, problem.offset = problem.lower + shift, problem.upper + shift, -problem.c @ shift
    problem.row_lower, problem.row_upper = problem.row_lower + moved, problem.row_upper + moved
    assert solve(backend=backend).objective == pytest.approx(optimum)


def test_hooks_see_and_give_the_problems_own_solutions(solve, problem):
    seen, best = [], minto.solve(problem)
    app = application(
        find_solutions=lambda ctx: [best.x],
        new_solution=lambda ctx, x, value: seen.append((problem.c @ x, value, ctx.bound)),
    )
    result = solve(app=app, heuristics=False)
    assert all(value == pytest.approx(said) and bound <= best.objective + 1e-6 for value, said, bound in seen)
    assert seen[-1][0] == pytest.approx(best.objective) == result.objective
    stopped = solve("-s -m1", app=application(find_solutions=lambda ctx: [best.x]))
    assert stopped.stats.solutions["application"] == 1


@pytest.mark.parametrize("hooks", [{}, {"is_feasible": lambda ctx, x: True}], ids=["plain", "gated"])
def test_a_start_is_used(solve, problem, hooks):
    best = minto.solve(problem)
    assert solve(start=best, app=application(**hooks)).stats.solutions == {"start": 1}
    assert solve(start=dict(enumerate(best.x[:5])), node_limit=0).objective == pytest.approx(best.objective)


def test_limits_leave_a_true_bound(solve, problem):
    optimum = minto.solve(problem).objective
    assert solve(time_limit=0).status == "time_limit"
    limited = solve(node_limit=1, system_functions=False)
    assert limited.status == "node_limit" and 0 < limited.bound < optimum
    near = solve(gap=0.5)
    assert near.status == "optimal" and near.bound <= optimum + 1e-6 <= near.objective + 2e-6 and near.gap <= 0.5
    assert solve(cutoff=optimum).objective == pytest.approx(optimum)
    with pytest.warns(minto.MintoWarning, match="no solution is as good as the cutoff"):
        assert solve(cutoff=optimum - 1).status == "infeasible"


def test_ctrl_c_gives_the_best_solution_so_far(solve, problem):
    result = solve(app=application(new_solution=lambda *_: signal.raise_signal(signal.SIGINT)))
    assert result.status == "interrupted" and minto.check(problem, result).feasible
    assert result.bound <= minto.solve(problem).objective + 1e-6


def test_fixed_duals_and_a_solver_work(solve, problem, method):
    assert solve(fixed_duals=True).duals == pytest.approx(minto.solve(problem, fixed_duals=True).duals)
    with minto.Solver(problem, decompose=method) as solver:
        for _ in range(2):
            assert_as_whole(solver.solve(), problem)
            problem.c[:5] /= 10


def test_the_report_draws_the_matrix(solve, tmp_path):
    solve(report=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert (
        '<svg id="matrix"' in page and '<path class="in-block" d="M' in page and '<path class="in-master" d="M' in page
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"checkpoint": "saved"}, "checkpoint cannot be used with decompose: a checkpoint cannot hold"),
        ({"resume": "saved"}, "resume cannot be used"),
        ({"best": 2}, "best cannot be used"),
        ({"debug_solution": {0: 1}}, "debug_solution cannot be used"),
        ({"app": application(branch=lambda ctx: None)}, "branch cannot be used with decompose"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(solve, options, reason):
    with pytest.raises(minto.OptionError, match=reason):
        solve(**options)


def test_what_hooks_cannot_have_is_explained(solve, problem):
    with pytest.raises(minto.ApplicationError, match="no LP in its own variables"):
        solve(app=application(separate=lambda ctx, x: ctx.lp.x))
    with pytest.raises(minto.ApplicationError, match="no row can be local"):
        solve(app=application(separate=lambda ctx, x: minto.Row({0: 1}, "<=", 1, local=True)))
    problem.add_sos([0, 1])
    with pytest.raises(minto.InputError, match="constraints that are not rows"):
        solve()


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (3, "must be the path of a .dec file or a list of lists"),
        ([0, 1], r"blocks\[0\] must be a list of constraints"),
        ([[0], [0]], r"'c0' is in blocks\[0\] and blocks\[1\]"),
        ([[17]], "17 is not the index of a constraint"),
        ([["c00"]], "no constraint is named 'c00'.*'c0'"),
        ([[0], []], r"blocks\[1\] has no constraint"),
        ([], "lists no block"),
    ],
)
def test_bad_blocks_are_named(solve, blocks, message):
    with pytest.raises(minto.InputError, match=message):
        solve(blocks=blocks)


def test_blocks_need_a_method(problem):
    with pytest.raises(minto.OptionError, match="blocks needs decompose"):
        minto.solve(problem, blocks=[[0]])


def test_a_dense_model_has_no_blocks():
    dense = minto.Problem(-np.ones(6), np.arange(1, 19).reshape(3, 6), row_upper=30, integer=True)
    with pytest.raises(minto.InputError, match="has found no blocks"):
        minto.solve(dense, decompose="dantzig_wolfe")


def test_the_command_takes_a_dec_file(problem, method, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    minto.write(problem, "sites.lp")
    names = problem.constraint_names
    (tmp_path / "sites.dec").write_text("\n".join(["NBLOCKS 2", "BLOCK 1", *names[:8], "BLOCK 2", *names[8:]]))
    assert main(["sites.lp", "--decompose", method, "--blocks", "sites.dec"]) == 0
    printed = capsys.readouterr().out
    assert "2 blocks" in printed and f"Objective  {minto.solve(problem).objective:.9g}"[:-1] in printed


def test_a_modelling_library_gives_blocks_as_its_own_constraints(capsys):
    model, x = (
        pulp.LpProblem("bins"),
        [[pulp.LpVariable(f"x{k}_{i}", cat="Binary") for i in range(4)] for k in range(3)],
    )
    model += pulp.lpSum(row[0] for row in x)
    blocks = [[pulp.lpSum(6 * each for each in row[1:]) <= 12 * row[0]] for row in x]
    for constraint in (*(block[0] for block in blocks), *(pulp.lpSum(row[i] for row in x) == 1 for i in (1, 2, 3))):
        model += constraint
    model.solve(MINTO(decompose="dantzig_wolfe", blocks=blocks))
    assert model.objective.value() == 2 and "3 blocks (3 identical)" in capsys.readouterr().out


def test_a_weight_for_smoothing_is_said_to_have_no_effect(problem, method):
    with pytest.warns(minto.MintoWarning, match="dual_smoothing has no effect: the problem is decomposed"):
        minto.solve(problem, decompose=method, app=application(dual_smoothing=0.9))


@pytest.mark.filterwarnings("ignore:the (costs|matrix|bounds)")
def test_products_beyond_what_an_lp_can_hold_end_the_solve_with_a_valid_bound(method, backend):
    """One of two binaries must be 0, which costs 1e8 units at 1e14 each."""
    problem = minto.Problem([1, 2, 1e14, 1e14], upper=[1, 1, np.inf, np.inf], integer=[1, 1, 0, 0])
    for x, y in ((0, 2), (1, 3)):
        problem.add_constraint({y: 1, x: 1e8}, ">=", 1e8)
    problem.add_constraint({0: 1, 1: 1}, "<=", 1.5)
    with pytest.warns(minto.MintoWarning, match="beyond 1e20"):
        result = minto.solve(problem, decompose=method, blocks=[[0], [1]], backend=backend)
    assert result.status == "unproven" and result.bound <= 1e22


@pytest.fixture
def solve_far_blocks(backend, method):
    """With the optimum as the cutoff. Near 1e9, a value's last digit costs 0.007, and the best point is 0.02 short."""
    far, block = 1e9, np.array([[6, -2, 0], [2, 5, 0], [0, 0, 1]])
    problem = minto.Problem(
        c=np.tile([4e4, 6e4, -1e5], 4),
        A=np.kron(np.eye(4), block),
        row_upper=np.tile([3, 0, 1] + block.sum(axis=1) * far, 4),
        lower=np.tile([far, far - 1, far], 4),
        maximize=True,
    )
    blocks, optimum = np.arange(12).reshape(4, 3).tolist(), 4 * (4e4 * 15 / 34 - 6e4 * 3 / 17)
    return partial(minto.solve, problem, backend=backend, decompose=method, blocks=blocks, cutoff=optimum)


def test_a_solution_ties_with_the_cutoff_if_only_the_last_digits_of_far_values_are_between_them(solve_far_blocks):
    result = solve_far_blocks()
    assert result.status == "optimal" and result.objective == pytest.approx(
        solve_far_blocks.keywords["cutoff"], abs=0.1
    )


def test_a_master_that_meets_the_cutoff_proves_no_infeasibility(solve_far_blocks, monkeypatch):
    monkeypatch.setattr("minto.model.numerics.last_digits", lambda terms: 0.0)  # which narrows the tie
    with pytest.warns(minto.MintoWarning, match="the master problem meets the cutoff"):
        result = solve_far_blocks()
    assert result.status == "unproven" and result.bound >= solve_far_blocks.keywords["cutoff"] - 1e-3

"""What is peculiar to CVXPY."""

import cvxpy as cp
import numpy as np
import pytest

import minto
from minto.integrations.cvxpy import MINTO

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate", "error::minto.MintoWarning")


def assignment():
    x = cp.Variable((2, 3), boolean=True)
    gain = np.array([[1, 5, 2], [4, 6, 1]])
    goal = cp.Maximize(cp.sum(cp.multiply(gain, x)) + 10)
    return x, cp.Problem(goal, [cp.sum(x, axis=0) <= 1, 2 * cp.sum(x, axis=1) <= 3])


def test_a_matrix_of_booleans_is_maximised_and_the_call_wins_over_the_constructor():
    x, problem = assignment()
    assert problem.solve(solver=MINTO("-s", backend="clp"), backend="glpk") == 19
    assert x.value.tolist() == [[0, 1, 0], [1, 0, 0]]
    assert (problem.solver_stats.solver_name, problem.solver_stats.extra_stats.backend) == ("MINTO", "glpk")


def test_a_start_keeps_the_shape_of_its_variable():
    x, problem = assignment()
    start = [[0, 0, 1], [0, 1, 0]]
    assert problem.solve(solver=MINTO("-s -m0"), start={x: start}) == 18
    assert (problem.status, x.value.tolist()) == ("user_limit", start)
    for wrong, message in (({x: [1, 2]}, r"shape \(2, 3\)"), ({cp.Variable(): 1}, "is not a variable")):
        with pytest.raises(minto.InputError, match=message):
            problem.solve(solver=MINTO(), start=wrong)


def test_the_values_held_are_a_warm_start_unless_that_is_turned_off():
    x, problem = assignment()
    x.value = np.array([[0, 0, 1], [0, 1, 0]])
    assert problem.solve(solver=MINTO("-s -m0")) == 18
    with pytest.raises(cp.SolverError, match="node_limit"):
        problem.solve(solver=MINTO("-s -m0"), warm_start=False)


def test_a_parameter_can_change_between_solves_and_an_outdated_start_is_no_cause_for_a_warning():
    x, size, solver = cp.Variable(integer=True, nonneg=True), cp.Parameter(), MINTO()
    problem = cp.Problem(cp.Maximize(x + size), [2 * x <= size])
    for size.value, expected in ((9, 13), (5, 7), (-1, -np.inf)):
        assert problem.solve(solver=solver) == expected


def test_atoms_that_reduce_to_linear_ones_are_solved():
    x = cp.Variable(3, integer=True)
    problem = cp.Problem(cp.Minimize(cp.norm1(x - [0.4, 1.7, -2.2]) + cp.pos(cp.max(x) - 5)))
    assert problem.solve(solver=MINTO()) == pytest.approx(0.9)
    assert x.value.tolist() == [0, 2, -2]


def test_a_problem_without_rows_and_one_with_an_infinite_side_are_solved():
    x = cp.Variable(2, bounds=[1, 3])
    assert cp.Problem(cp.Minimize(x[0] - x[1])).solve(solver=MINTO()) == -2
    assert cp.Problem(cp.Maximize(cp.sum(x)), [x <= [np.inf, 2]]).solve(solver=MINTO()) == 5


@pytest.mark.parametrize(
    ("atom", "name"), [(cp.sum_squares, "quadratic"), (cp.norm2, "second-order"), (cp.log_sum_exp, "exponential")]
)
def test_what_is_not_linear_is_refused_by_name(atom, name):
    with pytest.raises(cp.SolverError, match=name):
        cp.Problem(cp.Minimize(atom(cp.Variable(2, integer=True)))).solve(solver=MINTO())


def test_the_duals_of_an_infeasible_lp_prove_it(backend):
    x = cp.Variable(2)
    matrix, rhs = np.array([[1.0, 2], [-1, 0], [0, -1], [1, 1]]), np.array([-1.0, 0, 0, 9])
    rows = matrix @ x <= rhs
    assert cp.Problem(cp.Minimize(x[0]), [rows]).solve(solver=MINTO(backend=backend)) == np.inf
    ray = rows.dual_value
    assert (ray >= 0).all() and ray @ matrix == pytest.approx([0, 0]) and ray @ rhs < -0.1


def test_crossed_bounds_are_infeasibility_even_without_rows():
    low = cp.Parameter(value=2)
    assert cp.Problem(cp.Minimize(cp.Variable(bounds=[low, 1]))).solve(solver=MINTO()) == np.inf

"""Every kind of edit that a Problem allows, at random."""

import numpy as np

INF = np.inf


def new_costs(problem, rng):
    problem.c = problem.c + rng.integers(-3, 4, problem.num_variables)


def one_cost_in_place(problem, rng):
    problem.c[rng.integers(problem.num_variables)] += rng.choice([-9, -1, 1, 9])


def new_sides(problem, rng):
    shift = rng.integers(-2, 3, problem.num_constraints) * (rng.random(problem.num_constraints) < 0.3)
    problem.row_lower, problem.row_upper = problem.row_lower + shift, problem.row_upper + shift


def row_switched_off(problem, rng):
    i = rng.integers(problem.num_constraints)
    problem.row_lower[i], problem.row_upper[i] = -INF, INF


def variable_fixed(problem, rng):
    j = rng.integers(problem.num_variables)
    problem.lower[j] = problem.upper[j] = np.clip(rng.integers(2), problem.lower[j], problem.upper[j])


def bound_widened(problem, rng):
    if not problem._disjunctions:  # a switch must stay binary
        problem.upper[rng.integers(problem.num_variables)] += 1


def integrality_flipped(problem, rng):
    if not problem._disjunctions:
        problem.integer[rng.integers(problem.num_variables)] ^= True


def coefficient_in_place(problem, rng):
    if len(entries := problem.A.data):
        entries[rng.integers(len(entries))] *= rng.choice([0, 0.5, 2])


def new_matrix(problem, rng):
    problem.A = problem.A.toarray() * rng.choice([1, 1, 1, 1, 1, 1, 2], problem.A.shape)


def row_added(problem, rng):
    columns = rng.choice(problem.num_variables, 3, replace=False)
    problem.add_constraint((columns, rng.integers(1, 4, 3)), str(rng.choice(["<=", "<=", ">="])), rng.integers(1, 4))


def variable_added(problem, rng):
    j = problem.add_variable(rng.integers(-9, 9), rng.choice([0, 1]), 2, integer=problem.integer.any())
    if rng.random() < 0.5:
        problem.add_constraint({j: 1, int(rng.integers(j)): 1}, "<=", 2)


def sense_flipped(problem, rng):
    problem.maximize = not problem.maximize
    if rng.random() < 0.5:
        problem.c = -problem.c


def new_offset(problem, rng):
    problem.offset += 7


def nothing(problem, rng):
    pass


def set_added(problem, rng):
    problem.add_sos(rng.choice(problem.num_variables, 3, replace=False), kind=int(rng.integers(1, 3)))


def indicator_added(problem, rng):
    switch = problem.add_variable(rng.integers(-3, 3), 0, 1, integer=True)
    problem.add_indicator(switch, {int(rng.integers(switch)): 1}, "<=", 0)


def semicontinuity_flipped(problem, rng):
    if not problem._disjunctions:
        problem.semicontinuous[rng.integers(problem.num_variables)] ^= True


OF_NUMBERS = (new_costs, one_cost_in_place, new_sides, variable_fixed, sense_flipped, new_offset, nothing)
OF_AN_LP = (*OF_NUMBERS, row_switched_off, bound_widened, coefficient_in_place, new_matrix, row_added, variable_added)
ALL = (*OF_AN_LP, integrality_flipped, set_added, indicator_added, semicontinuity_flipped)


def edit(problem, rng, kinds=ALL):
    """One or two edits. Returns their names."""
    drawn = [kinds[k] for k in rng.integers(len(kinds), size=rng.integers(1, 3))]
    for kind in drawn:
        kind(problem, rng)
    return [kind.__name__ for kind in drawn]

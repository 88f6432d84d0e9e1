"""Each family on models made for it: it does its job, and what it leaves is still right."""

import numpy as np
import pytest

import minto
from minto.model.problem import to_model
from minto.presolve import schedule
from minto.presolve.driver import PresolveSettings, presolve
from minto.structure.variable_bounds import VariableBounds
from tests.models import INF, dense_model, oracle, set_packing
from tests.presolve.planted import planted
from tests.presolve.promises import check_by_enumeration, check_by_oracle


@pytest.fixture
def only(monkeypatch):
    """Run the named reductions and no others, so that none is forestalled; the result is checked by the oracle."""

    def run(names, model, level=1, dual_reductions=True):
        with monkeypatch.context() as patch:
            patch.setattr(PresolveSettings, "allows", lambda _, reduction: reduction.name in names.split())
            return check_by_oracle(model, PresolveSettings(level, dual_reductions), np.random.default_rng(0))

    return run


def rows_of(presolved):
    model = presolved.structure.model
    return list(zip(model.row_lower, model.matrix.dense().tolist(), model.row_upper, strict=True))


def cliques_of(presolved):
    table = presolved.structure.cliques
    return sorted(sorted(table.members(clique)) for clique in range(table.num_cliques))


# These need far bounds, a rare equation or switched bounds, and have random or enumerated tests of their own.
NOT_PLANTED = {"origins", "integer_pairs", "switches"}


@pytest.mark.parametrize("name", sorted({each.name for each in (*schedule.CHEAP, *schedule.COSTLY)} - NOT_PLANTED))
def test_each_family_is_right_on_its_own(only, name):
    rng = np.random.default_rng(1)
    counts = [only(name, planted(rng)).counts for _ in range(12)]
    assert any(counts)


def test_a_row_that_the_bounds_imply_is_dropped(only):
    presolved = only("row_activity", dense_model([1, 1], [[1, 1], [1, 1]], -INF, [2, 1]))
    assert presolved.source_rows.tolist() == [1]


def test_a_row_that_the_bounds_cannot_meet_proves_infeasibility(only):
    assert only("row_activity", dense_model([1, 1], [[1, 1]], 2.5, INF)).infeasible


def test_rows_tighten_and_round_bounds(only):
    presolved = only("row_activity", dense_model([1, 1], [[2, 4]], -INF, 7, 0, INF, [True, False]))
    assert presolved.structure.model.upper.tolist() == [3, 1.75]


def test_a_forcing_row_fixes_its_columns(only):
    presolved = only("row_activity", dense_model([1, 1], [[2, -3]], -INF, -6, 0, 2, False))
    assert presolved.postsolve(np.zeros(0)).tolist() == [0, 2]


def test_a_singleton_row_becomes_bounds(only):
    model = only("row_activity", dense_model([1], [[-2]], -5, 3, -INF, INF, False)).structure.model
    assert (model.num_rows, model.lower[0], model.upper[0]) == (0, -1.5, 2.5)


def test_deduced_bounds_are_taken_back_where_they_would_only_make_the_lp_degenerate(only):
    presolved = only("row_activity", dense_model([-1, -1], [[2, 4]], -INF, 7, 0, INF, False))
    assert presolved.structure.model.upper.tolist() == [INF, INF]


def test_a_column_that_no_row_resists_goes_to_its_cheaper_bound(only):
    presolved = only("dual_fixing", dense_model([1, -1, -1], [[1, 1, 1]], -INF, 1))
    assert presolved.source_columns.tolist() == [1, 2]


def test_a_column_is_not_raised_beyond_what_its_rows_can_need(only):
    presolved = only("dual_fixing", dense_model([1, 1], [[2, 3]], 7, INF, 0, 100))
    assert presolved.structure.model.upper.tolist() == [4, 3]


def test_a_free_column_without_cost_takes_its_rows_along(only):
    model = dense_model([0, -1], [[2, -1], [1, -3]], [0, 1], INF, 0, [INF, 5])
    presolved = only("dual_fixing", model)
    assert presolved.postsolve(np.zeros(0)).tolist() == [16, 5]


def test_an_unbounded_column_is_left_for_the_lp():
    presolved = presolve(dense_model([-1, 1], [[1, 1]], 1, INF, 0, INF, False), PresolveSettings())
    assert oracle(presolved.structure.model)[0] == "unbounded"


def test_coefficients_of_binaries_are_reduced(only):
    presolved = only("coefficient_reduction", dense_model([1, 1, 1], [[4, -3, 2]], -INF, 4))
    assert rows_of(presolved) == [(-INF, [2, -2, 2], 2)]


def test_a_big_m_falls_to_the_bound_of_what_it_switches(only):
    model = dense_model([-1, 1], [[1, -1000]], -INF, 0, 0, [7.5, 3], [False, True])
    assert rows_of(only("coefficient_reduction", model)) == [(-INF, [1, -7.5], 0)]


def test_an_integer_row_is_divided_and_its_limits_rounded(only):
    presolved = only("euclidean", dense_model([1, 1], [[0.6, 0.9]], 0.4, 2, 0, 5))
    assert rows_of(presolved) == [(2, [2, 3], 6)]


def test_an_equation_that_its_divisor_does_not_divide_is_infeasible(only):
    assert only("euclidean", dense_model([1, 1], [[4, 6]], 7, 7, 0, 5)).infeasible


def test_a_doubleton_equation_removes_its_continuous_column(only):
    model = dense_model([1, 1, 1], [[2, -1, 0], [1, 1, 1]], [1, 4], [1, INF], 0, [3, 9, 9], [False, True, True])
    presolved = only("doubleton_equations", model)
    assert presolved.source_columns.tolist() == [1, 2]
    assert presolved.structure.model.upper.tolist() == [5, 9]


def test_an_integer_column_is_not_solved_for_unless_it_stays_integral(only):
    assert not only("doubleton_equations", dense_model([1, 1], [[2, 3]], 12, 12, 0, 9)).counts


@pytest.mark.parametrize(("a", "b"), [(2, 3), (-5, 3), (7, -4), (-9, -2)])
def test_an_equation_of_two_integers_keeps_each_of_its_points_in_one_column(a, b):
    for side in range(-12, 13):
        model = dense_model([1, -2], [[a, b]], side, side, -9, 9)
        presolved = check_by_enumeration(model, PresolveSettings(1, dual_reductions=False))
        assert presolved.structure.model.num_columns <= 1 and presolved.structure.model.num_rows == 0


def test_a_slack_becomes_the_range_of_its_row(only):
    model = dense_model([1, 1, 2], [[3, 5, 1], [1, 1, 0]], [9, 1], [9, 3], 0, 4, [True, True, False])
    presolved = only("singleton_columns", model)
    assert rows_of(presolved)[0] == (5, [3, 5], 9)
    assert presolved.structure.model.cost.tolist() == [-5, -9]


def test_an_implied_free_column_goes_with_its_equation(only):
    matrix = [[1, 1, -1, 0], [1, 0, 2, 1], [0, 1, 0, 1], [1, 1, 0, 0]]
    model = dense_model([1, 1, 1, 1], matrix, [0, 3, 1, 1], [0, INF, INF, INF], 0, [1, 1, 5, 9], False)
    presolved = only("free_columns", model)
    assert (presolved.source_rows.tolist(), presolved.source_columns.tolist()) == ([1, 2, 3], [0, 1, 3])


def test_the_only_row_that_holds_a_column_back_becomes_an_equation(only):
    model = dense_model([-1, 1, 1], [[1, 1, 0], [2, 3, 4], [0, 2, 3]], [-INF, 3, 1], [1, INF, 4])
    assert rows_of(only("single_locks", model))[0] == (1, [1, 1, 0], 1)


def test_a_column_follows_the_binary_that_frees_it(only):
    presolved = only("single_locks", dense_model([-1, 1, 3], [[1, 1, -2]], -INF, 0))
    assert presolved.counts["substituted by optimality"] >= 1
    assert 0 not in presolved.source_columns


def test_parallel_rows_become_one(only):
    presolved = only("parallel_rows", dense_model([1, 1], [[1, 2], [-2, -4]], -INF, [5, -3], 0, 9, False))
    assert rows_of(presolved) == [(-10, [-2, -4], -3)]


def test_parallel_rows_that_disagree_are_infeasible(only):
    assert only("parallel_rows", dense_model([1, 1], [[1, 2], [2, 4]], [-INF, 5], [2, INF], 0, 9, False)).infeasible


def test_of_equal_partitioning_columns_the_cheapest_stays(only):
    presolved = only("parallel_columns", dense_model([3, 2, 4, 1, 1], [[1, 1, 1, 0, 1], [1, 1, 1, 1, 0]], 1, 1))
    assert presolved.source_columns.tolist() == [1, 3, 4]


@pytest.mark.parametrize("factor", [2, -3, 4])
def test_parallel_columns_of_equal_cost_merge_and_every_sum_splits_again(monkeypatch, factor):
    monkeypatch.setattr(PresolveSettings, "allows", lambda _, reduction: reduction.name == "parallel_columns")
    model = dense_model([1, factor, 5], [[1, factor, 1], [2, 2 * factor, -1]], -INF, 50, [0, -1, 0], [3, 2, 1])
    assert check_by_enumeration(model, PresolveSettings(1)).counts == {"parallel columns": 1}


def test_parallel_integer_columns_whose_sum_has_gaps_stay_apart(only):
    assert not only("parallel_columns", dense_model([1, 5], [[1, 5], [2, 10]], -INF, 50, 0, 3)).counts


def test_a_column_that_covers_less_for_more_is_dominated(only):
    model = dense_model([2, 3, 1, 1], [[1, 1, 1, 0], [1, 1, 0, 1], [1, 0, 0, 0]], 1, INF)
    assert 1 not in only("dominated_columns", model).source_columns


def test_a_knapsack_item_is_not_dominated_by_one_that_may_be_packed_beside_it(only):
    assert not only("dominated_columns", dense_model([-5, -4, -9], [[2, 3, 7]], -INF, 7)).counts


def test_a_column_dearer_than_any_dual_can_justify_is_fixed(only):
    model = dense_model([1, 1, 5], [[1, 0, 2], [0, 1, 2]], 3, INF, 0, [INF, INF, 1], [False, False, True])
    assert only("dual_bounds", model).source_columns.tolist() == [0, 1]


def test_a_row_whose_dual_cannot_be_zero_becomes_an_equation(only):
    model = dense_model([-1, 2], [[1, -2]], -INF, 3, 0, [INF, 4], False)
    assert rows_of(only("dual_bounds", model)) == [(3, [1, -2], 3)]


def test_dual_bounds_that_feed_each_other_leave_an_unbounded_model_unbounded(only):
    model = dense_model([-1, 0, 0], [[1, 1, -1], [0, -2, 1]], -INF, 1, 0, INF, False)
    assert oracle(only("dual_bounds", model).structure.model)[0] == "unbounded"


@pytest.mark.parametrize(("row_lower", "dual", "marked"), [(3, False, True), (-INF, True, True), (-INF, False, False)])
def test_a_column_that_integers_determine_is_marked_integer(only, row_lower, dual, marked):
    model = dense_model([1, 1, -1], [[2, -4, 1]], row_lower, 3, 0, 9, [True, True, False])
    assert only("implied_integers", model, 1, dual).structure.model.integer[2] == marked


def test_a_column_that_takes_half_values_is_not_marked_integer(only):
    model = dense_model([1, -1], [[1, 2]], 3, 3, 0, 9, [True, False])
    assert not only("implied_integers", model).counts


def test_probing_fixes_a_binary_whose_other_value_is_infeasible(only):
    presolved = only("probing", dense_model([-1, 1, 1], [[1, -1, 0], [1, 0, -1], [0, 1, 1]], -INF, [0, 0, 1]), 2)
    assert presolved.counts["fixed by probing"] == 1
    assert presolved.source_columns.tolist() == [1, 2]


def test_probing_proves_an_odd_cycle_of_equations_infeasible(only):
    assert only("probing", dense_model([1, 1, 1], [[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1, 1), 2).infeasible


def test_a_bound_that_both_values_imply_holds_outright(only):
    model = dense_model([1, 1], [[5, 1], [-4, 1]], [5, -1], INF, 0, [1, 10], [True, False])
    assert only("probing", model, 2).structure.model.lower[1] == pytest.approx(3)


def test_probing_substitutes_a_column_that_a_binary_decides(only):
    model = dense_model([1, -1], [[-5, 1], [-10, 2]], [2, -INF], [INF, 4], 0, [1, 10], [True, False])
    presolved = only("probing", model, 2)
    assert [presolved.postsolve(np.array([x])).tolist() for x in (0.0, 1.0)] == [[0, 2], [1, 7]]


def test_probing_finds_binaries_that_are_equal_around_a_cycle(only):
    model = dense_model([1, 1, -3], [[1, -1, 0], [0, 1, -1], [-1, 0, 1]], -INF, 0)
    assert only("probing", model, 2).structure.model.num_columns == 1


def test_probing_improves_a_coefficient_by_what_other_rows_imply(only):
    matrix = [[1, 1, 0], [0, -10, 1], [4, 0, 1]]
    model = dense_model([-1, 1, -1], matrix, -INF, [1, 0, 10], 0, [1, 1, 10], [True, True, False])
    assert rows_of(only("probing", model, 2))[2] == (-INF, [pytest.approx(10), 0, 1], 10)


def test_probing_stores_what_follows_from_several_rows_and_not_what_one_says(only):
    matrix = [[1, -1, 0, 0], [0, 1, 1, 0], [0, 0, -8, 1]]
    model = dense_model([1, 1, 1, 1], matrix, -INF, [0, 1, 0], 0, [1, 1, 1, 8], [True, True, True, False])
    presolved = only("probing", model, 2)
    assert cliques_of(presolved) == [[1, 2], [1, 5], [3, 5]]
    assert sorted(presolved.structure.implications.entries()[:, :3].tolist()) == [[1, 3, 1], [3, 3, 1]]


def test_probing_finds_the_switch_of_every_flow_in_a_large_model():
    units, parts = 600, 8
    problem = minto.Problem()
    for _ in range(units):
        switch = problem.add_variable(5, upper=1, integer=True)
        flows = [problem.add_variable(-1 - k, upper=3) for k in range(parts)]
        problem.add_constraint({switch: -10} | dict.fromkeys(flows, 1), "<=", 0)
    structure = presolve(to_model(problem, False), PresolveSettings(2, dual_reductions=False)).structure
    assert len(set(VariableBounds(structure).upper.column.tolist())) == units * parts


def test_an_aggregated_row_is_redundant_beside_its_parts(only):
    model = dense_model([-1, -1, 1], [[1, 0, -1], [0, 1, -1], [1, 1, -2], [1, 1, -1]], -INF, 0)
    assert only("redundancy_by_probing", model, 2).source_rows.tolist() == [0, 1, 3]


def test_a_knapsack_row_gives_all_its_maximal_cliques():
    presolved = presolve(dense_model([1] * 5, [[8, 7, -6, 3, 1]], -INF, 4), PresolveSettings(0))
    assert cliques_of(presolved) == [[1, 3, 4], [1, 7]]


def test_packing_rows_merge_into_their_clique(only):
    model = dense_model([-1, -1, 1], [[1, 1, 0], [0, 1, -1], [1, 0, -1]], -INF, [1, 0, 0])
    presolved = only("clique_merging", model)
    assert rows_of(presolved) == [(-INF, [1, 1, -1], 0)]
    assert cliques_of(presolved) == [[1, 3, 4]]


def test_a_literal_in_conflict_with_all_of_a_partitioning_row_is_false(only):
    model = dense_model([1, 1, -1], [[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, -INF, -INF], 1)
    assert only("clique_merging", model).source_columns.tolist() == [0, 1]


@pytest.mark.parametrize("level", [0, 1, 2])
def test_no_clique_in_the_table_lies_within_another(level):
    model = set_packing(np.random.default_rng(3), 60)
    cliques = [set(members) for members in cliques_of(presolve(model, PresolveSettings(level, dual_reductions=False)))]
    assert len(cliques) > 10
    assert not any(one <= other for i, one in enumerate(cliques) for k, other in enumerate(cliques) if i != k)

"""Each family finds the inequality that it is named for."""

import numpy as np
import pytest

from minto.cuts.separation import Separation
from minto.structure.structure import Structure
from tests import cutting, models
from tests.models import INF, dense_model


def found(family, structure, x=None):
    """The cuts at x, or at the LP optimum, each as its coefficients and then its right side."""
    lp, witness = cutting.loaded(structure.model), cutting.Witness()
    lp.solve()
    Separation(structure, witness).separate(cutting.point_of(lp, structure.model, x=x), [family])
    return [np.append(row, rhs) for row, rhs in witness.cuts.values()]


def holds(cuts, *expected):
    """Whether one of the cuts is a positive multiple of the expected one."""
    direction = np.array(expected) / np.linalg.norm(expected)
    return any(np.allclose(cut / np.linalg.norm(cut), direction, atol=1e-8) for cut in cuts)


def with_cliques(model, *cliques):
    structure = Structure.bare(model)
    for clique in cliques:
        structure.cliques.add(np.array(clique, np.int32), len(clique))
    return structure


def flow_set(directions, capacities, demand):
    """Columns y, then x."""
    n = len(capacities)
    rows = np.vstack([[*directions, *[0] * n], np.hstack([np.eye(n), -np.diag(capacities)])])
    upper, integer = [*capacities, *[1] * n], [False] * n + [True] * n
    return Structure.bare(dense_model([0] * 2 * n, rows, -INF, [demand, *[0] * n], 0, upper, integer))


def test_a_violated_clique_of_the_table_is_a_cut():
    structure = with_cliques(dense_model([0, 0, 0], []), [1, 2, 5])
    assert holds(found("clique", structure, [0.6, 0.4, 0]), 1, -1, 1, 0)


def test_a_new_clique_is_found_among_the_edges_and_made_maximal_with_literals_at_zero():
    edges = [[a, b] for a in (1, 3, 5, 7) for b in (1, 3, 5, 7) if a < b] + [[1, 9]]
    structure = with_cliques(dense_model([0] * 5, []), *edges)
    assert holds(found("clique", structure, [0.5, 0.5, 0.5, 0, 0]), 1, 1, 1, 1, 0, 1)


def test_the_clique_search_backs_out_of_a_heavy_neighbour_that_leads_nowhere():
    triangle, spikes = [[1, 3], [1, 5], [3, 5]], [[1, 7], [3, 9], [5, 11]]
    structure = with_cliques(dense_model([0] * 6, []), *triangle, *spikes)
    assert holds(found("clique", structure, [0.4, 0.4, 0.4, 0.6, 0.6, 0.6]), 1, 1, 1, 0, 0, 0, 1)


def test_an_implication_becomes_a_cut_through_the_simple_bound():
    structure = Structure.bare(dense_model([0, 0], [], upper=[8, 1], integer=[False, True]))
    structure.implications.add(3, 0, True, 2.0)
    assert holds(found("implication", structure, [7, 0.5]), 1, 6, 8)


def test_a_knapsack_cover_is_lifted_up():
    model = dense_model([0] * 5, [[5, 5, 5, 11, 1]], -INF, 14)
    assert holds(found("knapsack_cover", Structure.bare(model), [0.9, 0.9, 0.9, 0, 0]), 1, 1, 1, 2, 0, 2)


def test_a_knapsack_cover_is_lifted_down():
    """Lifting the cover {0, 1, 4} up alone could not give its last item more than 1."""
    model = dense_model([0] * 5, [[4, 4, 4, 4, 9]], -INF, 16)
    assert holds(found("knapsack_cover", Structure.bare(model), [0.6, 0.6, 0.3, 0.2, 1]), 1, 1, 1, 1, 3, 4)


@pytest.mark.parametrize("family", ["knapsack_cover", "gub_cover"])
def test_lifting_is_exact_so_that_covers_are_facets(family):
    checked = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        weights = rng.integers(3, 20, 8)
        pairs = [[0, 1], [2, 3]] if family == "gub_cover" else []
        rows = [weights, *(np.isin(np.arange(8), pair) for pair in pairs)]
        model = dense_model(-weights * rng.uniform(1, 1.3, 8), rows, -INF, [rng.integers(20, 38), *[1] * len(pairs)])
        points = models.integer_points(model)
        for cut in found(family, with_cliques(model, *([2 * a + 1, 2 * b + 1] for a, b in pairs))):
            on_face = points[np.isclose(points @ cut[:-1], cut[-1])]
            checked += np.linalg.matrix_rank(on_face - on_face[0]) == 7
    assert checked >= 30


def test_a_gub_cover_uses_that_mates_exclude_each_other():
    model = dense_model([0] * 4, [[6, 7, 6, 7], [1, 1, 0, 0], [0, 0, 1, 1]], -INF, [11, 1, 1])
    assert holds(found("gub_cover", with_cliques(model, [1, 3], [5, 7]), [0.4] * 4), 1, 1, 1, 1, 1)


def test_a_gub_cover_cuts_where_the_knapsack_alone_cannot():
    rows = [[6, 7, 6, 7, 2, 3], [1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]]
    structure = with_cliques(dense_model([0] * 6, rows, -INF, [13, 1, 1, 1]), [1, 3], [5, 7], [9, 11])
    x = [0.4, 0.3, 0.4, 0.3, 0.5, 0.5]
    assert holds(found("gub_cover", structure, x), 1, 1, 1, 1, 1, 1, 2)
    assert found("knapsack_cover", structure, x) == []


def test_a_surrogate_knapsack_puts_variable_bounds_in_the_place_of_flows():
    structure = flow_set([-1, -1], [6, 7], -9)
    assert holds(found("surrogate_knapsack", structure, [2, 7, 1 / 3, 1]), 0, 0, -1, 0, -1)


def test_a_simple_flow_cover():
    structure = flow_set([1, 1], [6, 7], 9)
    assert holds(found("flow_cover", structure, [2, 7, 1 / 3, 1]), 1, 1, -2, -3, 4)


def test_an_arc_outside_a_flow_cover_is_lifted_in():
    structure = flow_set([1, 1, 1], [6, 7, 7], 9)
    assert holds(found("flow_cover", structure, [2, 7, 0, 1 / 3, 1, 0]), 1, 1, 1, -2, -3, -3, 4)


def test_an_extended_flow_cover_takes_an_arc_that_the_simple_one_cannot():
    """With λ = 4 and the largest capacity 7, the arc of capacity 14 is worth 2λ."""
    structure = flow_set([1, 1, 1], [6, 7, 14], 9)
    cuts = found("flow_cover", structure, [4.2, 4.76, 0.028, 0.7, 0.68, 0.002])
    assert holds(cuts, 1, 1, 1, -2, -3, -6, 4)


def test_a_flow_cover_of_a_demand_row_counts_an_arc_by_its_switch_or_by_its_flow():
    structure = flow_set([-1, -1], [100, 100], -5)
    assert holds(found("flow_cover", structure, [4, 1, 0.04, 1]), 0, -1, -5, 0, -5)


def test_mixed_integer_rounding_of_one_row():
    model = dense_model([0, 0], [[2, -1]], -INF, 5, upper=[10, INF], integer=[True, False])
    assert holds(found("mir", Structure.bare(model), [2.5, 0]), 1, -1, 2)


def test_rows_are_summed_to_cancel_a_continuous_column():
    model = dense_model([0] * 3, [[2, -1, 0], [0, 1, -1]], -INF, [0, 5], 0, [10, INF, INF], [True, False, False])
    assert holds(found("mir", Structure.bare(model), [2.5, 5, 0]), 1, 0, -1, 2)


def test_rounding_follows_a_long_chain_of_rows_to_its_end():
    """x ≤ y₁ ≤ … ≤ y₁₃ ≤ 2.5 + s, over 14 rows."""
    model = dense_model([0] * 15, np.eye(14, 15) - np.eye(14, 15, 1), -INF, [*[0] * 13, 2.5], 0, 9, np.arange(15) == 0)
    assert holds(found("mir", Structure.bare(model), [*[2.5] * 14, 0]), 1, *[0] * 13, -2, 2)


def test_gomory_cuts_solve_a_pure_integer_program(backend):
    model = dense_model([-4, 1], [[7, -2], [0, 1], [2, -2]], -INF, [14, 3, 3], upper=INF)
    lp = cutting.loaded(model, backend)
    assert cutting.cut_rounds(lp, model, Separation(Structure.bare(model)), ["gomory"], 10)
    assert lp.values() == pytest.approx([2, 1])


def test_an_odd_cycle_is_a_zero_half_cut():
    model = dense_model([-1] * 5, np.eye(5) + np.roll(np.eye(5), 1, 1), -INF, 1)
    assert holds(found("zero_half", Structure.bare(model)), 1, 1, 1, 1, 1, 2)


def test_an_odd_hole_of_the_conflict_graph_is_a_cut():
    structure = with_cliques(dense_model([0] * 7, []), *([2 * k + 1, 2 * ((k + 1) % 7) + 1] for k in range(7)))
    assert holds(found("odd_cycle", structure, [0.5] * 7), *[1] * 7, 3)


def test_an_odd_cycle_of_rows_may_have_columns_at_their_bounds():
    ring = np.eye(5) + np.roll(np.eye(5), 1, axis=1)
    model = dense_model([0] * 10, np.hstack([ring, -np.eye(5)]), row_upper=1)
    assert holds(found("odd_cycle", Structure.bare(model), [0.5] * 5 + [0] * 5), *[1] * 5, *[-1] * 5, 2)


def test_flow_paths_alone_solve_uncapacitated_lot_sizing():
    rng, periods = np.random.default_rng(0), 14
    demand, one = rng.integers(1, 9, periods), np.eye(periods)
    model = dense_model(
        [*[0] * periods, *[1] * periods, *rng.integers(15, 40, periods)],
        np.block([[one, np.eye(periods, k=-1) - one, 0 * one], [one, 0 * one, -500 * one]]),
        [*demand, *[-INF] * periods],
        [*demand, *[0] * periods],
        upper=[500] * 2 * periods + [1] * periods,
        integer=[False] * 2 * periods + [True] * periods,
    )
    lp = cutting.loaded(model)
    cutting.cut_rounds(lp, model, Separation(Structure.bare(model)), ["flow_path"], 30)
    assert lp.objective() == pytest.approx(models.oracle(model)[1])


def test_rounding_uses_a_variable_bound_on_a_general_integer():
    rows = [[1, 1, 0, 0], [1, 0, -10, 0], [0, 1, 0, -10]]
    model = dense_model([0] * 4, rows, [25, -INF, -INF], [INF, 0, 0], upper=[50, 50, 5, 5], integer=[0, 0, 1, 1])
    assert holds(found("mir", Structure.bare(model), [12.5, 12.5, 1.25, 1.25]), 0, 0, -1, -1, -3)


@pytest.mark.parametrize("origin", [1e3, 1e5, 1e7])
def test_a_variable_bound_on_a_general_integer_holds_far_from_zero(origin):
    """A slope that is off in its last digits would be magnified by the integer's size."""
    for side in range(1, 30):
        lower, upper = [origin, -INF], [origin + 1, INF]
        model = dense_model([0, 0], [[66, 10]], -INF, 66 * origin + side, lower, upper, [1, 0])
        on_the_row = np.array([origin, side / 10])
        cuts = found("implication", Structure.bare(model), np.array([origin, side / 10 + 1]))
        assert cuts and all(cut[:-1] @ on_the_row <= cut[-1] + 1e-6 for cut in cuts)


def three_jobs():
    """Of lengths 2, 3 and 4, released at 0, 1 and 1. The columns are the starts, the makespan, y_01, y_02 and y_12."""
    unit, lengths = np.eye(7), (2, 3, 4)
    rows = [(unit[3] - unit[j], lengths[j]) for j in range(3)]
    for order, (i, j) in zip(unit[4:], [(0, 1), (0, 2), (1, 2)], strict=True):
        rows += [(unit[j] - unit[i] - 99 * order, lengths[i] - 99), (unit[i] - unit[j] + 99 * order, lengths[j])]
    matrix, least = zip(*rows, strict=True)
    lower, upper = [0, 1, 1, 0, 0, 0, 0], [INF] * 4 + [1] * 3
    return Structure.bare(dense_model(unit[3], matrix, least, INF, lower, upper, np.isfinite(upper)))


def test_a_job_starts_after_the_work_that_precedes_it_and_ends_before_the_work_that_follows():
    cuts = found("sequencing", three_jobs(), [0, 1, 1, 5, 0.5, 0.5, 0.5])
    assert holds(cuts, 0, 0, -1, 0, 0, 1, 3, -1)  # s_2 ≥ 1 + y_02 + 3 y_12, as only half of job 0 lies after time 1
    assert holds(cuts, 1, 0, 0, -1, 3, 4, 0, -2)  # makespan ≥ s_0 + 2 + 3 y_01 + 4 y_02


def test_sequencing_cuts_prove_the_makespan_of_one_machine():
    structure = three_jobs()
    lp = cutting.loaded(structure.model)
    cutting.cut_rounds(lp, structure.model, Separation(structure), ["sequencing"], 5)
    assert lp.objective() == pytest.approx(9)

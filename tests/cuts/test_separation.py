import dataclasses

import numpy as np
import pytest

from minto.cuts.separation import FAMILIES, Separation
from minto.errors import DebugSolutionError
from minto.formats import read
from minto.model.debug_solution import DebugSolution
from minto.model.problem import to_model
from minto.model.sparse import SparseRows
from minto.presolve.driver import PresolveSettings, presolve
from minto.structure.structure import Structure
from tests import cutting, instances, models
from tests.models import INF, dense_model

KNAPSACK = dense_model([-6, -5, -4], [[5, 6, 7]], -INF, 9)


def solved(model):
    lp = cutting.loaded(model)
    lp.solve()
    return lp


@pytest.mark.parametrize("family", ["knapsack_cover", "mir", "gomory"])
def test_only_the_families_asked_for_are_run(family):
    cuts = Separation(Structure.bare(KNAPSACK)).separate(cutting.point_of(solved(KNAPSACK), KNAPSACK), [family])
    assert set(cuts.families) == {family}


def test_with_no_families_there_are_no_cuts_and_no_work():
    calls = []
    separation = Separation(Structure.bare(KNAPSACK), charge=lambda family, seconds: calls.append(family))
    cuts = separation.separate(cutting.point_of(solved(KNAPSACK), KNAPSACK), [])
    assert (cuts.rows.height, len(cuts.rhs), calls) == (0, 0, [])


def test_a_cut_that_loses_the_debug_solution_is_reported_by_its_family():
    separation = Separation(Structure.bare(KNAPSACK), DebugSolution(np.ones(3), -15.0))
    with pytest.raises(DebugSolutionError, match="knapsack_cover"):
        separation.separate(cutting.point_of(solved(KNAPSACK), KNAPSACK), ["knapsack_cover"])


def test_nothing_is_derived_from_a_local_row():
    model = dense_model([-6, -5, -4], [[1, 1, 1]], -INF, 3)
    lp = cutting.loaded(model)
    lp.add_rows(KNAPSACK.matrix, KNAPSACK.row_lower, KNAPSACK.row_upper)
    lp.solve()
    point = cutting.point_of(lp, model, depth=1)
    assert Separation(Structure.bare(model)).separate(point, FAMILIES).families
    point.usable_rows[1] = False
    assert not Separation(Structure.bare(model)).separate(point, FAMILIES).families


def test_cuts_hold_when_the_global_bounds_have_tightened_since_the_tables_were_made():
    checked = 0
    for seed in range(48):
        rng = np.random.default_rng(seed)
        structure = cutting.with_tables(cutting.disguised(cutting.STRUCTURES[seed % 8](rng, 9), rng))
        model, witness = structure.model, cutting.Witness()
        moves = rng.choice([-1, 0, 1], model.num_columns, p=[0.1, 0.8, 0.1])
        model = dataclasses.replace(model, lower=model.lower + (moves > 0), upper=model.upper - (moves < 0))
        cutting.cut_rounds(cutting.loaded(model), model, Separation(structure, witness), FAMILIES, 2)
        cuts = list(witness.cuts.values())[:6]
        assert cutting.worst_excess(model, cuts) < 1e-6, seed
        checked += len(cuts)
    assert checked > 50


def test_the_lp_may_grow_far_beyond_its_first_size():
    lp, separation = solved(KNAPSACK), Separation(Structure.bare(KNAPSACK))
    assert separation.separate(cutting.point_of(lp, KNAPSACK), FAMILIES).families
    lp.add_rows(SparseRows.from_triplets(range(5000), [0] * 5000, [1] * 5000, 5000, 3), [-INF] * 5000, [2] * 5000)
    lp.solve()
    assert separation.separate(cutting.point_of(lp, KNAPSACK), FAMILIES).families


def test_in_the_tree_a_family_that_keeps_failing_is_seldom_run():
    point = cutting.point_of(solved(KNAPSACK), KNAPSACK, depth=3)
    calls = []
    separation = Separation(Structure.bare(KNAPSACK), charge=lambda family, seconds: calls.append(family))
    for _ in range(200):
        separation.separate(point, ["flow_cover"])
    assert 2 < len(calls) < 20


def test_at_the_root_no_round_ends_empty_while_a_resting_family_has_a_cut():
    lp, separation = solved(KNAPSACK), Separation(Structure.bare(KNAPSACK))
    for _ in range(10):
        separation.separate(cutting.point_of(lp, KNAPSACK, x=[1, 0, 0]), FAMILIES)
    assert separation.separate(cutting.point_of(lp, KNAPSACK), FAMILIES).families


def test_the_work_of_a_round_grows_no_faster_than_the_nonzeros():
    def work(copies):
        block = models.knapsack(np.random.default_rng(1), 40)
        offsets, matrix = np.arange(copies)[:, None], block.matrix
        rows, columns = matrix.entry_rows() + offsets * matrix.height, matrix.index + offsets * matrix.width
        shape = copies * matrix.height, copies * matrix.width
        arrays = {name: np.tile(value, copies) for name, value in vars(block).items() if isinstance(value, np.ndarray)}
        tiled = SparseRows.from_triplets(rows.ravel(), columns.ravel(), np.tile(matrix.value, copies), *shape)
        model = dataclasses.replace(block, matrix=tiled, **arrays)
        separation = Separation(Structure.bare(model))
        assert separation.separate(cutting.point_of(solved(model), model), FAMILIES).families
        return separation._separators.relaxation.work

    assert work(500) < 12 * work(50)


def root_of(name, folder="mip"):
    """The bound after twenty rounds, and the families that had cuts selected."""
    structure = presolve(to_model(read(instances.mps_path(folder, name)), False), PresolveSettings()).structure
    lp = cutting.loaded(structure.model)
    rounds = cutting.cut_rounds(lp, structure.model, Separation(structure), FAMILIES, 20)
    return lp.objective() + structure.model.offset, {family for cuts in rounds for family in cuts.families}


@pytest.mark.long(every=3)
@pytest.mark.parametrize("row", instances.listed("mip", set="manual"))
def test_the_root_bound_is_valid_and_closes_most_of_the_gap(row):
    relaxed, optimum = float(row["lp_value"]), float(row["optimum"])
    bound, _ = root_of(row["name"])
    assert bound <= optimum + 1e-6 * abs(optimum)
    assert (bound - relaxed) / (optimum - relaxed) > {"bm23": 0.3, "lseu": 0.7}.get(row["name"], 0.97)


@instances.needs_instances
def test_every_family_has_cuts_selected_on_some_public_instance():
    selected = [root_of(name)[1] for name in ["lseu", "p0548", "p2756", "vpm1", "set1al"]]
    assert set().union(*selected, root_of("jssp_ft06", "applications")[1]) == set(FAMILIES)

"""No cut of any family may lose a feasible point."""

import dataclasses

import numpy as np
import pytest

from minto.cuts.separation import FAMILIES
from minto.structure.structure import Structure
from tests import cutting, models

ENOUGH_CUTS = 80
SUITED = {
    "clique": [models.set_packing, models.knapsack],
    "implication": [cutting.facility_location, models.mixed],
    "knapsack_cover": [models.knapsack, cutting.grouped_knapsack],
    "surrogate_knapsack": [cutting.single_node_flow, models.fixed_charge_flow, models.mixed],
    "gub_cover": [cutting.grouped_knapsack, models.knapsack],
    "flow_cover": [cutting.single_node_flow, models.fixed_charge_flow, models.mixed, cutting.facility_location],
    "flow_path": [models.fixed_charge_flow, cutting.lot_sizing, cutting.facility_location, cutting.single_node_flow],
    "mir": cutting.STRUCTURES,
    "gomory": cutting.STRUCTURES,
    "zero_half": [models.set_packing, models.knapsack, models.general_integer],
    "odd_cycle": [models.set_packing, models.knapsack, models.general_integer],
    "sequencing": [cutting.one_machine],
}


def check_cuts(families, structures, enough, backend="highs"):
    checked = 0
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        model = cutting.disguised(structures[seed % len(structures)](rng, 9), rng)
        cuts = cutting.cuts_along_a_dive(cutting.with_tables(model), families, rng, backend)
        cuts = [cuts[k] for k in rng.permutation(len(cuts))[:6]]
        assert cutting.worst_excess(model, cuts) < 1e-6, f"seed {seed}"
        checked += len(cuts)
        if checked >= enough:
            return
    pytest.fail(f"only {checked} cuts were found")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_familys_cuts_keep_every_feasible_point(family):
    check_cuts([family], SUITED[family], ENOUGH_CUTS)


def test_sequencing_cuts_keep_every_schedule_however_the_model_times_its_jobs():
    checked = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        model = cutting.one_machine(rng, 9)
        cuts = cutting.cuts_along_a_dive(Structure.bare(model), ["sequencing"], rng)[:8]
        assert cutting.worst_excess(model, cuts) < 1e-6, f"seed {seed}"
        checked += len(cuts)
    assert checked > 100


def test_cuts_derived_from_other_cuts_keep_every_feasible_point(backend):
    check_cuts(FAMILIES, cutting.STRUCTURES, ENOUGH_CUTS // 2, backend)


@pytest.mark.parametrize(("seed", "families"), [(5286, ["gomory"]), (5238, FAMILIES)])
def test_rounding_noise_is_not_scaled_up_into_a_cut(seed, families):
    rng = np.random.default_rng(seed)
    model = cutting.disguised(cutting.grouped_knapsack(rng, int(rng.integers(7, 13))), rng)
    cuts = cutting.cuts_along_a_dive(cutting.with_tables(model), families, rng)
    assert cuts
    assert cutting.worst_excess(model, cuts) < 1e-6


def test_integer_columns_may_have_fractional_bounds():
    checked = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        model = models.general_integer(rng, 8)
        loose = dataclasses.replace(model, lower=model.lower - 0.3, upper=model.upper + 0.6)
        cuts = cutting.cuts_along_a_dive(Structure.bare(loose), FAMILIES, rng)
        assert cutting.worst_excess(model, cuts) < 1e-6, f"seed {seed}"
        checked += len(cuts)
    assert checked > 100


def test_a_row_of_millions_costs_a_cut_no_digits():
    """Its activity is an integer with a tiny weight, which must not be rounded as a difference of numbers near 1."""
    checked = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        model = models.general_integer(rng, 6)
        sides = 1e7 * model.row_lower, 1e7 * model.row_upper
        scaled = models.dense_model(model.cost, 1e7 * model.matrix.dense(), *sides, model.lower, model.upper)
        cuts = cutting.cuts_along_a_dive(Structure.bare(scaled), ["gomory"], rng)
        assert cutting.worst_excess(model, cuts) < 1e-10, f"seed {seed}"
        checked += len(cuts)
    assert checked > 100

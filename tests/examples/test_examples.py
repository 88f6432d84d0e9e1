"""Each example against enumeration or a compact model, on each backend."""

import ast
import inspect
import runpy
import sys
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest

import minto
from examples import (
    assignment,
    benders,
    bin_packing,
    cutting_stock,
    disjunctions,
    facility_location,
    linear_ordering,
    native_handle,
    probing_branch,
    tsp,
    vehicle_routing,
)
from examples.bin_packing import Instance
from tests.instances import FOLDER, listed

PRINTS = {
    assignment: "Machine 0: ",
    facility_location: "Open sites: ",
    vehicle_routing: "Route: 0 ",
    tsp: "Tour: 0 ",
    bin_packing: "Bin: ",
    linear_ordering: "Order: ",
    cutting_stock: "rolls cut into",
    benders: "Open sites: ",
    disjunctions: "batches: optimal",
    native_handle: "without item",
    probing_branch: "Probing: ",
}
QUICK = {"berlin52", "eil76", "u20_00", "u40_00"}


def quick(kind):
    return [each for each in listed(kind) if FOLDER is None or each.id in QUICK]


@pytest.mark.long(every=4)
@pytest.mark.parametrize("example", PRINTS, ids=lambda example: example.__name__)
def test_an_example_runs_as_a_script(example, backend, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [example.__file__, *(["--backend", backend] if backend != "clp" else [])])
    runpy.run_path(example.__file__, run_name="__main__")
    printed = capsys.readouterr().out
    assert PRINTS[example] in printed
    assert printed.count("status='optimal'") == printed.count("status=")


@pytest.mark.parametrize("example", PRINTS, ids=lambda example: example.__name__)
def test_an_example_uses_public_names_only(example):
    for node in ast.walk(ast.parse(Path(example.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert getattr(node.value, "id", None) != "minto" or node.attr in minto.__all__
        assert not (isinstance(node, ast.ImportFrom) and node.module.startswith("minto"))


def test_the_applications_are_short():
    assert len(inspect.getsourcelines(tsp.Salesman)[0]) <= 15
    parts = bin_packing.BinPacking, bin_packing.bins_needed, bin_packing.undecided_pair
    assert sum(len(inspect.getsourcelines(part)[0]) for part in parts) <= 60
    assert len(inspect.getsourcelines(assignment.Knapsacks)[0]) <= 10


@pytest.mark.parametrize("flags", ["", "-s"])
def test_the_tour_is_the_shortest(backend, flags):
    tours = np.array([(0, *rest, 0) for rest in permutations(range(1, 8))])
    for seed in range(4):
        graph = tsp.Graph(tsp.random_points(8, seed) + 1000 * (np.arange(8)[:, None] // 3))  # in clusters
        result = tsp.solve(graph, options=flags, backend=backend)
        tour = tsp.cities_in_order(graph, result.x)
        shortest = graph.distance[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()
        assert graph.distance[tour, np.roll(tour, 1)].sum() == result.objective == shortest


def test_the_subtour_separator_finds_a_cut_exactly_when_there_is_one():
    graph, rng, outcomes = tsp.Graph(tsp.random_points(8)), np.random.default_rng(0), set()
    sets = [np.array(cities) for size in (2, 3, 4) for cities in combinations(range(8), size)]
    within = np.array([np.isin(np.arange(28), graph.edges_within(cities)) for cities in sets])
    for _ in range(60):
        x = np.zeros(28)
        for share in (0.6, 0.4):  # a mix of tours and pairs of cycles
            cities = np.arange(8) if rng.random() < 0.6 else rng.permutation(8)
            for cycle in np.split(cities, [[], [3], [4]][rng.integers(3)]):
                cycle = rng.permutation(cycle)
                x[graph.edge[cycle, np.roll(cycle, 1)]] += share
        found = list(tsp.subtours(graph, x))
        assert all(x[graph.edges_within(cities)].sum() > len(cities) - 1 + 1e-6 for cities in found)
        assert bool(found) == (within @ x > [len(cities) - 1 + 1e-6 for cities in sets]).any()
        outcomes.add((bool(found), graph.components(np.flatnonzero(x))[0] == 1))
    assert outcomes == {(False, True), (True, True), (True, False)}


def test_the_tour_heuristic_gives_the_first_solution():
    result = tsp.solve(tsp.Graph(tsp.random_points(30)), heuristics=False)
    assert next(iter(result.stats.solutions)) == "application"


@pytest.mark.parametrize("row", quick("tsp"))
def test_tsplib_optima_are_reached(row, backend):
    result = tsp.solve(tsp.Graph(tsp.read_tsplib(FOLDER / "tsp" / f"{row['name']}.tsp")), backend=backend)
    assert (result.status, result.objective) == ("optimal", float(row["optimum"]))


def test_files_of_another_kind_are_refused(tmp_path):
    path = tmp_path / "other"
    path.write_text("EDGE_WEIGHT_TYPE: GEO\n10 3\nNODE_COORD_SECTION\n1 0 0\n")
    with pytest.raises(ValueError, match="EUC_2D"):
        tsp.read_tsplib(path)
    path.write_text("short\n10 3 0\n4\n5\n")
    with pytest.raises(ValueError, match="3 positive sizes"):
        bin_packing.read_instance(path)


def test_the_bin_pricer_is_exact_under_the_decisions():
    rng, outcomes = np.random.default_rng(0), set()
    subsets = np.array(list(product([False, True], repeat=8))).T
    for _ in range(200):
        instance, prices = Instance(rng.integers(2, 9, 8), 16), rng.uniform(-0.1, 0.5, 8)
        pairs = [rng.choice(8, 2, replace=False) for _ in range(rng.integers(7))]
        decisions = [(*pair, rng.random() < 0.3) for pair in pairs]
        allowed = instance.sizes @ subsets <= 16
        for first, second, together in decisions:
            allowed &= subsets[first] == subsets[second] if together else ~(subsets[first] & subsets[second])
        good = {tuple(np.flatnonzero(subset)) for subset in subsets.T[allowed & (prices @ subsets > 1 + 1e-6)]}
        found = {tuple(sorted(items)) for items in bin_packing.bins_worth_more(instance, prices, 1, decisions)}
        assert found <= good and bool(found) == bool(good)
        outcomes.add(bool(good))
    assert outcomes == {False, True}


def assert_packs(instance, result, count):
    bins = bin_packing.packing(result)
    assert (result.status, result.objective, len(bins)) == ("optimal", count, count)
    assert sorted(item for items in bins for item in items) == list(range(len(instance.sizes)))
    assert all(instance.sizes[items].sum() <= instance.capacity for items in bins)


def test_bin_packing_agrees_with_the_model_of_all_fillings(backend):
    subsets = np.array(list(product([0, 1], repeat=11))).T
    for seed in range(6):
        instance = Instance(np.random.default_rng(seed).integers(20, 60, 11), 100)
        full = minto.Problem(1, subsets[:, instance.sizes @ subsets <= 100], 1, 1, integer=True)
        result = bin_packing.solve(instance, backend=backend)
        assert_packs(instance, result, minto.solve(full).objective)


def test_bin_packing_branches_its_way_to_a_planted_perfect_packing(backend):
    depths = []
    for seed in (0, 2):
        pairs = np.random.default_rng(seed).integers(25, 38, (16, 2))
        instance = Instance(np.append(pairs, 100 - pairs.sum(axis=1)), 100)
        result = bin_packing.solve(instance, backend=backend, heuristics=False, node_selection="depth_first")
        assert_packs(instance, result, 16)
        depths.append(result.stats.max_depth)
    assert max(depths) > 1


def test_the_ryan_foster_tree_alone_proves_the_optimum(backend, monkeypatch):
    monkeypatch.setattr(bin_packing.BinPacking, "integral_objective", False)
    instance = Instance(np.array([4, 4, 4, 4, 4]), 10)  # the LP needs 2.5 bins
    result = bin_packing.solve(instance, backend=backend)
    assert_packs(instance, result, 3)
    assert result.stats.nodes > 3


def test_an_item_larger_than_a_bin_is_infeasible(backend):
    assert bin_packing.solve(Instance(np.array([3, 11]), 10), backend=backend).status == "infeasible"


@pytest.mark.parametrize("row", quick("binpacking"))
def test_bin_packing_optima_are_reached(row, backend):
    instance = bin_packing.read_instance(FOLDER / "binpacking" / f"{row['name']}.txt")
    assert_packs(instance, bin_packing.solve(instance, backend=backend), int(row["optimum"]))


def test_the_order_has_the_greatest_gain(backend):
    orders, (i, j) = np.array(list(permutations(range(7)))), np.triu_indices(7, 1)
    for seed in range(4):
        gain = linear_ordering.random_gains(7, seed)
        result = linear_ordering.solve(gain, backend=backend)
        order = linear_ordering.order(7, result.x)
        assert gain[order[i], order[j]].sum() == result.objective == gain[orders[:, i], orders[:, j]].sum(axis=1).max()


def test_the_cutting_plan_and_its_bound_enclose_the_optimum(backend):
    for seed in range(3):
        widths, demands, roll = orders = cutting_stock.random_orders(4, seed)
        patterns = np.array(
            list(product(*(range(min(roll // w, d) + 1) for w, d in zip(widths, demands, strict=True))))
        )
        matrix = patterns[patterns @ widths <= roll].T
        plan = cutting_stock.solve(orders, backend=backend)
        assert (plan.patterns @ widths <= roll).all() and (plan.rolls @ plan.patterns >= demands).all()
        assert plan.lower_bound == np.ceil(minto.solve(minto.Problem(1, matrix, demands)).objective - 1e-9)
        assert plan.lower_bound <= minto.solve(minto.Problem(1, matrix, demands, integer=True)).objective
        assert plan.rolls.sum() <= plan.lower_bound + len(widths)


def test_benders_opens_the_best_sites(backend):
    for seed in range(3):
        opening, serving = benders.random_costs(7, 15, seed)
        choices = [list(sites) for count in range(1, 8) for sites in combinations(range(7), count)]
        least = min(opening[sites].sum() + serving[sites].min(axis=0).sum() for sites in choices)
        result = benders.solve(opening, serving, backend=backend)
        assert (result.status, result.objective) == ("optimal", pytest.approx(least))


def test_the_models_with_disjunctions_have_the_optima_that_trying_all_choices_gives(backend):
    def weighted_starts(order):
        total = now = 0
        for job in order:
            now = max(now, disjunctions.RELEASES[job])
            total, now = total + disjunctions.WEIGHTS[job] * now, now + disjunctions.LENGTHS[job]
        return total

    def harvest(level):
        return np.interp(level, disjunctions.LEVELS, disjunctions.YIELDS)

    optima = {
        disjunctions.sequencing: min(map(weighted_starts, permutations(range(4)))),
        disjunctions.discounts: 800 + 30 * 9,
        disjunctions.storage: -8 * 10 - 9 * 8,
        disjunctions.fertiliser: max(harvest(level) + 1.5 * harvest((40 - level) / 1.5) for level in range(41)),
        disjunctions.batches: 4 * 35,
    }
    for build, optimum in optima.items():
        result = minto.solve(build(), backend=backend)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), build.__name__


def test_the_native_solves_give_the_lp_values_without_each_item(backend):
    app = native_handle.WhatIf()
    minto.solve(native_handle.random_knapsack(), "-s", app=app, backend=backend)
    assert app.value_without
    for j, value in app.value_without.items():
        problem = native_handle.random_knapsack()
        problem.integer, problem.upper[j] = False, 0
        assert value == pytest.approx(minto.solve(problem).objective)


def test_probing_gives_the_same_optimum_in_a_smaller_tree(backend):
    problem = probing_branch.random_knapsack(11)
    usual = minto.solve(problem, "-s -e0", backend=backend)
    probed = minto.solve(problem, "-s", app=probing_branch.StrongBranching(), backend=backend)
    assert probed.objective == usual.objective
    assert probed.stats.nodes < usual.stats.nodes

"""Each flag of the manual's Table 1 keeps the optimum, and changes what it says it changes."""

import functools

import numpy as np
import pytest

import minto
from tests.models import dense_model, fixed_charge_flow, oracle
from tests.solving import hard_knapsack, problem_of

pytestmark = pytest.mark.any_backend

OLD_CUTS_ONLY = "--no-mir-cuts --no-gomory-cuts --no-zero-half-cuts"


def assignment(seed=1, jobs=12, agents=4):
    """Generalised assignment: knapsacks across set-partitioning rows."""
    rng = np.random.default_rng(seed)
    weight = rng.integers(5, 26, (agents, jobs))
    cost = 111 - weight + rng.integers(-10, 11, weight.shape)
    loads = np.kron(np.eye(agents), np.ones(jobs)) * weight.ravel()
    matrix = np.vstack([np.tile(np.eye(jobs), agents), loads])
    capacity = np.floor(0.85 * weight.sum(1) / agents)
    return dense_model(cost.ravel(), matrix, [1] * jobs + [-np.inf] * agents, [1] * jobs + capacity.tolist())


def stable_set(seed=0, size=30):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((size, size)) < 0.3, 1))
    return dense_model(-rng.integers(5, 9, size), np.eye(size)[edges].sum(1), row_upper=1)


def warehouses(seed=0, sites=5, clients=8):
    """The weak formulation, with one row for all that a site ships."""
    rng = np.random.default_rng(seed)
    serve = np.hstack([np.tile(np.eye(clients), sites), np.zeros((clients, sites))])
    link = np.hstack([np.kron(np.eye(sites), np.ones(clients)), -clients * np.eye(sites)])
    cost = [*rng.integers(1, 30, sites * clients), *rng.integers(30, 60, sites)]
    sides = [1] * clients + [-np.inf] * sites, [1] * clients + [0] * sites
    return dense_model(cost, np.vstack([serve, link]), *sides, integer=[False] * sites * clients + [True] * sites)


def multiple_choice(seed=2, groups=8, choices=3):
    rng = np.random.default_rng(seed)
    weight = rng.integers(10, 60, (2, groups * choices))
    matrix = np.vstack([weight, np.kron(np.eye(groups), np.ones(choices))])
    return dense_model(
        -(weight.sum(0) + rng.integers(0, 20, groups * choices)), matrix, row_upper=[130, 130] + [1] * groups
    )


MODELS = {
    "knapsack": hard_knapsack(size=24),
    "wide knapsack": hard_knapsack(size=60, rows=2),
    "assignment": assignment(),
    "stable set": stable_set(),
    "flow": fixed_charge_flow(np.random.default_rng(2), 30),
    "warehouses": warehouses(),
    "multiple choice": multiple_choice(),
}


@functools.cache
def optimum(name):
    return oracle(MODELS[name])[1]


@functools.cache
def stats(name, flags, backend):
    result = minto.solve(problem_of(MODELS[name]), flags, backend=backend)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum(name))
    return result.stats


@pytest.mark.long(every=2)
@pytest.mark.parametrize(
    ("flag", "name", "count"),
    [
        ("-b", "knapsack", "reduced_cost_fixings"),
        ("-h", "knapsack", "heuristic_calls"),
        ("-r", "knapsack", "rows_deactivated"),
        ("-R", "wide knapsack", "restarts"),
        ("-B0", "knapsack", "forced_branchings"),
    ],
)
def test_a_system_function_works_unless_it_is_turned_off(backend, flag, name, count):
    assert stats(name, "", backend)[count] > 0
    assert stats(name, flag, backend)[count] == 0


@pytest.mark.parametrize(
    ("flag", "switch", "name", "family"),
    [
        ("-c", "--clique-cuts", "stable set", "clique"),
        ("-i", "--implication-cuts -p2", "warehouses", "implication"),
        ("-k", "--knapsack-cuts", "knapsack", "knapsack_cover"),
        ("-g", "--gub-cuts", "multiple choice", "gub_cover"),
        ("-f", "--flow-cuts", "flow", "flow_cover"),
        ("--no-mir-cuts", "--mir-cuts", "flow", "mir"),
        ("--no-gomory-cuts", "--gomory-cuts", "knapsack", "gomory"),
        ("--no-zero-half-cuts", "--zero-half-cuts", "stable set", "zero_half"),
    ],
)
def test_a_cut_family_raises_the_bound_unless_it_is_turned_off(backend, flag, switch, name, family):
    alone = stats(name, f"-s {switch}", backend)
    assert alone.cuts[family] > 0 and alone.root_bound > alone.root_lp + 1e-6
    assert stats(name, flag, backend).cuts[family] == 0


def test_s_leaves_plain_branch_and_bound(backend):
    plain = stats("assignment", "-s", backend)
    assert plain.root_lp == plain.root_bound == pytest.approx(oracle(MODELS["assignment"], relax=True)[1])
    assert plain.lp_solves <= plain.nodes
    assert not any([*plain.cuts.values(), plain.heuristic_calls, plain.reduced_cost_fixings, plain.restarts])


@pytest.mark.long
def test_each_branching_rule_grows_its_own_tree(backend):
    trees = [stats("assignment", f"-s -e{rule}", backend) for rule in range(6)]
    assert len({(tree.nodes, tree.lp_iterations) for tree in trees}) == 6
    assert trees[2].nodes < trees[0].nodes and trees[2].lp_solves > 2 * trees[2].nodes


def test_each_node_rule_takes_its_own_way(backend):
    trees = [stats("knapsack", f"-s -E{rule}", backend) for rule in range(5)]
    assert len({(tree.nodes, tree.lp_iterations) for tree in trees}) == 5
    assert trees[1].max_open_nodes <= trees[1].max_depth + 2 < trees[0].max_open_nodes


@pytest.mark.long
def test_forcing_applies_nowhere_below_the_root_or_everywhere(backend):
    none, below, everywhere = (stats("knapsack", f"-B{level} -R --cut-frequency 1", backend) for level in range(3))
    assert none.forced_branchings == 0 < below.forced_branchings
    at_root = [minto.solve(problem_of(MODELS["knapsack"]), f"-B{level} -R -m1", backend=backend) for level in (1, 2)]
    assert [each.stats.forced_branchings for each in at_root] == [0, 1]
    assert everywhere.forced_branchings > 0


def test_a_loads_the_parents_basis_at_every_node(backend):
    always = stats("knapsack", "-s -E1 -a", backend)
    assert always.bases_loaded == always.nodes - 1
    sometimes = stats("knapsack", "-s -E1", backend)
    assert sometimes.bases_loaded < 0.7 * sometimes.nodes


def test_each_presolve_level_adds_to_the_last(capsys):
    logs = []
    for level in range(4):
        result = minto.solve(problem_of(MODELS["flow"]), f"-p{level} -R -o2")
        assert result.objective == pytest.approx(optimum("flow"))
        logs.append(capsys.readouterr().out.partition("seconds")[0])
    assert ["Presolved" in log for log in logs] == [False, True, True, True]
    assert ["implications" in log for log in logs] == [False, False, True, True]


@pytest.mark.long
def test_mio_variables_set_the_pool_the_age_and_the_frequencies(monkeypatch):
    def with_environment(flags="", **variables):
        with monkeypatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(name, str(value))
            return stats.__wrapped__("knapsack", f"-R {OLD_CUTS_ONLY} {flags}", "clp")

    assert (
        with_environment(MIOCUTDELBND=1).rows_deactivated > with_environment(MIOCUTDELBND=10**6).rows_deactivated == 0
    )
    assert with_environment(MIOCUTDELBND=1, MIOCUTPOOLSZ=500).rows_reactivated > 0
    assert with_environment(MIOCUTDELBND=1, MIOCUTPOOLSZ=0).rows_reactivated == 0
    cuts = [sum(with_environment(MIOCUTFREQ=frequency).cuts.values()) for frequency in (1, 10**6)]
    assert cuts[0] > 2 * cuts[1] > 0
    dives = [with_environment(MIOPRIMALFREQ=frequency) for frequency in (1, 10**6)]
    assert dives[0].heuristic_calls / dives[0].nodes > 1.5 * dives[1].heuristic_calls / dives[1].nodes


def test_without_forced_branching_the_cutting_at_a_node_still_ends_soon():
    problem = problem_of(hard_knapsack(size=30))
    root, tree = (minto.solve(problem, "-B0 -h -e3 -b --cut-frequency=1", node_limit=n).stats for n in (1, 6))
    assert tree.nodes == 6 and 5 * 3 < tree.lp_solves - root.lp_solves <= 5 * 11


def test_without_forced_branching_cuts_that_leave_the_lp_value_alone_end_at_the_root():
    weights = np.random.default_rng(0).integers(1, 100, (4, 30))
    problem = minto.Problem(np.zeros(30), weights, weights.sum(1) // 2, weights.sum(1) // 2, upper=1, integer=True)
    assert 20 < minto.solve(problem, "-B0 -h -e0", node_limit=1).stats.lp_solves < 25


def test_the_node_limit_ends_a_look_ahead_that_moves_a_bound_for_ever(backend):
    problem = minto.Problem([1, 1], [[2, -2]], 1, 1, integer=True)
    result = minto.solve(problem, "-s -e2 -m5", backend=backend, time_limit=60)
    assert result.status == "node_limit"

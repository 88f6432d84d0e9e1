"""A short slice of the soak, and proof that it catches what it is for."""

from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import minto
from ci.soak import cases, disguises, oracles, public, veil
from ci.soak.applications import Watcher
from ci.soak.campaign import Campaign
from ci.soak.evidence import Evidence
from ci.soak.formulations import FORMULATIONS
from ci.soak.instance import Instance
from ci.soak.judge import Judge
from ci.soak.sandbox import NoSandbox
from ci.soak.structures import STRUCTURES
from tests.ci import planted
from tests.instances import needs_instances

SMALL = Instance([-2, -3], [[2, 4]], row_upper=7, upper=3, integer=True)  # -6 at (3, 0)


@pytest.fixture(autouse=True)
def only_random_problems(monkeypatch):
    monkeypatch.setattr("ci.soak.campaign.PUBLIC_SHARE", 0)  # so that the cases are the same everywhere


@pytest.mark.long
def test_a_seeded_slice_has_no_wrong_answer():
    campaign = Campaign(seed=0, first=0, count=240)
    campaign.run(jobs=1)
    assert campaign.verdicts["WRONG"] == 0 and campaign.verdicts.total() == 240
    assert campaign.verdicts["optimal"] > 150
    assert min(campaign.exercise[word] for word in ("a tree", "cuts", "a heuristic's solution")) > 30


@needs_instances
def test_disguised_public_instances_keep_their_optima():
    for name in ("mip", "egout"), ("lp", "afiro"), ("lp", "itest6"):
        instance, optimum = public.load(*name)
        every_disguise = dict.fromkeys(disguises.KEEPING_THE_OPTIMUM, 1)
        instance, _ = disguises.disguised(np.random.default_rng(0), instance, every_disguise)
        result = cases.solve(cases.Case(instance))
        assert Evidence(instance, False, optimum).agrees(result) and name in public.names()
        assert Evidence(instance, False, min(optimum, 1e3) - 1).fault(result, {})


@pytest.mark.long
def test_a_solver_that_loses_solutions_is_caught_and_shrunk_to_a_test_that_fails_with_it(capsys, monkeypatch):
    campaign = Campaign(seed=0, first=0, count=36, most_shrunk=1, solve=planted.losing_solutions)
    campaign.run(jobs=1)
    assert campaign.verdicts["WRONG"] > 0
    printed = {}
    exec(capsys.readouterr().out, printed)
    [test] = [value for name, value in printed.items() if name.startswith("test_")]
    test()

    def by_the_planted_solver(case):
        assert case.instance.A.size <= 2
        return Judge(NoSandbox(), NoSandbox(), planted.losing_solutions).retry(case)[0]

    printed["verdict"] = by_the_planted_solver
    with pytest.raises(AssertionError) as caught:
        test()
    assert caught.traceback[-1].name.startswith("test_case")


@pytest.mark.long
def test_a_crash_a_hang_and_an_exception_are_reported_and_survived(capsys):
    campaign = Campaign(seed=0, first=0, count=3, most_shrunk=0, hang_seconds=0.2, solve=planted.breaking_down)
    campaign.run(jobs=1)
    assert campaign.verdicts == {"WRONG": 3}
    crash, hang, exception = capsys.readouterr().out.splitlines()
    assert crash.endswith("crash: exit code 9") and "hang: no end" in hang and "ZeroDivisionError" in exception


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({}, None),
        ({"x": np.array([3.0, 1.0]), "objective": -9, "bound": -9}, "the solution is not feasible"),
        ({"x": np.array([2.5, 0.0])}, "the solution is not feasible"),
        ({"objective": -6.001, "bound": -6.001}, "the objective is not the solution's"),
        ({"bound": -7}, "optimal with a gap"),
        ({"bound": -7, "status": "node_limit"}, None),
        ({"x": np.array([1.0, 1.0]), "objective": -5, "bound": -5}, "the bound cuts off a solution"),
        ({"x": None, "bound": -5.999, "status": "unproven"}, "the bound cuts off a solution"),
        ({"x": None, "bound": inf, "status": "infeasible"}, "infeasible, but there is a solution"),
        ({"x": None, "bound": -inf, "status": "unbounded"}, "unbounded without a ray"),
        ({"x": None}, "the status does not fit the solution"),
    ],
)
def test_each_kind_of_wrong_result_is_a_fault(changes, kind):
    evidence = Judge(NoSandbox(), NoSandbox()).investigate(SMALL, both_oracles=True)
    assert evidence.opinions == [-6, -6]
    fault = evidence.fault(replace(minto.solve(SMALL.problem()), **changes), {})
    assert (fault and fault.kind) == kind


def test_a_solution_that_only_a_big_m_excuses_is_a_fault_even_with_a_warning():
    instance = Instance([1, 0], [[1, -1e9]], row_lower=5 - 1e9, lower=[0, 1], upper=[9, 1], integer=[False, True])
    result, evidence = minto.solve(instance.problem()), Evidence(instance, False)
    assert evidence.fault(result, {}) is None
    assert (
        "big M"
        in evidence.fault(replace(result, x=np.array([4.0, 1.0]), objective=4, bound=4, warnings=["c0 by 1"]), {}).kind
    )


@pytest.mark.parametrize(
    ("shift", "miss", "warnings", "is_fault"),
    [
        (0, 5e-7, [], False),
        (0, 2e-6, [], True),
        (0, 2e-6, ["the solution misses c0 by 2e-06"], False),
        (0, 2e-6, ["c0 has a coefficient of 1e+12"], True),
        (1e9, 5e-4, [], False),
        (1e9, 2e-3, [], True),
    ],
)
def test_a_row_is_held_to_the_last_digits_of_its_terms_unless_a_warning_names_it(shift, miss, warnings, is_fault):
    instance = Instance([0], [[1]], row_lower=1000, shift=shift)
    assert bool(instance.flaw(np.array([1000 - miss]), warnings)) == is_fault


def test_a_bound_is_held_to_1e_6_beside_large_costs_where_the_evidence_is_exact():
    instance = replace(SMALL, c=1e4 * SMALL.c)
    evidence, result = Evidence(instance, False, point=np.array([3.0, 0.0])), minto.solve(instance.problem())
    assert [evidence.refutes(replace(result, bound=-6e4 + excess)) for excess in (9e-7, 2e-6)] == [False, True]


@pytest.mark.parametrize(
    ("options", "is_fault"), [({}, True), ({"absolute_gap": 0.5}, True), ({"absolute_gap": 1}, False)]
)
def test_an_absolute_gap_excuses_no_more_than_itself(options, is_fault):
    result = replace(minto.solve(SMALL.problem()), bound=-7)
    assert bool(Evidence(SMALL, False).fault(result, options)) == is_fault


VEILS = [{"shift": 1e9}, {"shift": 1e9, "recentred": True}, *({"penalty": name} for name in veil.PENALTIES)]


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("fields", VEILS, ids=str)
def test_a_loss_of_a_hundredth_shows_behind_a_veil(fields, maximize):
    instance = replace(SMALL, c=SMALL.c * (-0.01 if maximize else 0.01), maximize=maximize, **fields)
    hiding, evidence = veil.Veil(instance), Judge(NoSandbox(), NoSandbox()).investigate(instance)
    assert np.abs([*hiding.seen.lower, *hiding.seen.row_lower[1:], hiding.seen.offset]).max() >= 1e7
    faults = []
    for point in [3.0, 0.0], [1.0, 1.0]:
        x = hiding.point(np.array(point))
        value = instance.sign * hiding.seen.value(x)
        result = replace(minto.solve(SMALL.problem()), x=x, objective=value, bound=value)
        assert hiding.seen.is_exact(x)
        faults.append(evidence.fault(hiding.lifted(result), {}))
    assert faults[0] is None and faults[1].kind == "the bound cuts off a solution"


def test_a_solution_that_dodges_the_penalty_is_a_fault():
    instance = replace(SMALL, penalty="row")
    hiding, x = veil.Veil(instance), np.array([3, 0, 1e7 - 1e-6, 0])
    result = replace(minto.solve(SMALL.problem()), x=x, objective=hiding.seen.value(x), bound=hiding.seen.value(x))
    assert Evidence(instance, False).fault(hiding.lifted(result), {}).kind == "the objective is not the solution's"


def test_a_shift_is_exact_in_doubles():
    shifted = 0
    for number, structure in enumerate(list(STRUCTURES) * 2):
        rng = np.random.default_rng(number)
        instance, _ = disguises.disguised(rng, structure(rng, 14), disguises.ALL | {disguises.columns_far_away: 1})
        seen, shifted = veil.Veil(instance).seen, shifted + instance.shift.any()
        for i in np.flatnonzero(instance.A[:, instance.shift != 0].any(1)):
            moved = sum(Fraction(a) * Fraction(step) for a, step in zip(instance.A[i], instance.shift, strict=True))
            for old, new in (instance.row_lower[i], seen.row_lower[i]), (instance.row_upper[i], seen.row_upper[i]):
                assert new == old if np.isinf(old) else Fraction(new) == Fraction(old) + moved
        assert veil.is_exact(instance)
    assert shifted > len(STRUCTURES) and not veil.is_exact(replace(SMALL, row_upper=7.1, shift=1e9))


def test_a_printed_row_reaches_minto_with_nine_decimals():
    instance = Instance([0, 0], [[3, -1]], 0, 0, upper=3, integer=True)
    printed = disguises.rows_printed(np.random.default_rng(0), instance)
    assert veil.Veil(printed).seen.A.tolist() == [[1, -0.333333333]] and printed.is_exact(np.array([1.0, 3.0]))


def test_the_watcher_objects_to_what_it_should_not_be_shown():
    watcher = Watcher(SMALL)
    result = minto.solve(SMALL.problem(), app=watcher)
    assert watcher.best == -6
    for x, objective, words in ([3], -6, "other columns"), ([1, 1], -5, "worse"), ([3, 0], -7, "another value"):
        with pytest.raises(AssertionError, match=words):
            watcher.new_solution(None, np.array(x), objective)
    with pytest.raises(AssertionError, match="not shown the best"):
        watcher.finish(None, replace(result, objective=-7))


@pytest.mark.parametrize("formulation", FORMULATIONS, ids=lambda formulation: formulation.__name__)
def test_a_formulation_mostly_has_solutions(formulation):
    optima = [oracles.highs(formulation(np.random.default_rng(n), n)).optimum for n in (10, 17, 26, 44)]
    assert np.isfinite(optima).sum() >= 3


@pytest.mark.parametrize(("cutoff", "is_infeasible"), [(-5, False), (-6, False), (-6.01, True)])
def test_a_cutoff_decides_whether_a_solution_is_owed(cutoff, is_infeasible):
    evidence = Judge(NoSandbox(), NoSandbox()).investigate(SMALL)
    found, options = minto.solve(SMALL.problem()), {"cutoff": cutoff}
    none = replace(found, x=None, status="infeasible", bound=min(cutoff, -6))
    assert bool(evidence.fault(found, options)) == is_infeasible != bool(evidence.fault(none, options))


def test_a_ray_and_a_solution_refute_any_finite_bound():
    evidence = Judge(NoSandbox(), NoSandbox()).investigate(replace(SMALL, A=[[2, -4]], upper=inf))
    assert evidence.fault(minto.solve(SMALL.problem()), {}).kind == "the bound cuts off a solution"


@pytest.mark.parametrize("opinion", [oracles.Opinion(-5, np.array([1.0, 1.0])), oracles.Opinion(inf)])
def test_a_checked_solution_overrules_the_oracles(monkeypatch, opinion):
    for name in ("highs", "scip"):
        monkeypatch.setattr(oracles, name, lambda instance: opinion)
    assert Judge(NoSandbox(), NoSandbox()).retry(cases.Case(SMALL))[0] == "oracles overruled"


def test_a_gain_from_rounding_error_between_nearly_parallel_rows_convicts_nobody():
    angle = 2.0**-17
    instance = Instance([0, -10], [[1, 0], [1, angle]], [26, -inf], [26, 26 + 2 * angle], upper=30)
    point = np.array([26, 2 + 1e-11 / angle])
    assert instance.is_exact(point) and instance.value(point) < -20.00001
    assert Judge(NoSandbox(), NoSandbox()).retry(cases.Case(instance, point=point))[0] == "optimal"


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_a_gain_from_rounding_error_does_not_reach_a_cutoff():
    instance, point = Instance([1e14], [[1]], 4, 4), np.array([4 - 4e-15])
    assert instance.is_exact(point) and instance.value(point) < 4e14 - 0.3
    for cutoff, expected in ((4e14 - 0.3, "nothing within the cutoff"), (4e14, "optimal")):
        case = cases.Case(instance, {"cutoff": cutoff}, point=point)
        assert Judge(NoSandbox(), NoSandbox()).retry(case)[0] == expected


def test_an_oracles_infeasible_point_is_no_evidence(monkeypatch):
    monkeypatch.setattr(oracles, "highs", lambda instance: oracles.Opinion(-9, np.array([3.0, 1.0])))
    assert Judge(NoSandbox(), NoSandbox()).retry(cases.Case(SMALL))[0] == "optimal"  # as SCIP says too


@pytest.mark.parametrize("structure", STRUCTURES, ids=lambda structure: structure.__name__)
def test_a_structure_is_reproducible(structure):
    first, second = (structure(np.random.default_rng(1), 20).source() for _ in range(2))
    assert first == second != structure(np.random.default_rng(2), 20).source()


def test_a_point_that_gains_from_nearly_parallel_equations_is_polished_before_it_refutes():
    rows, sides = [[-5 + 2.0**-17, 4 - 2.0**-17], [-5, 4]], [-45 + 9 * 2.0**-17, -45]
    instance, slid = Instance([-9, 1], rows, sides, sides, upper=10), np.array([9 + 4e-6, 5e-6])
    assert instance.is_exact(slid) and instance.value(slid) < -81 - 1e-5
    assert instance.polished(slid) == pytest.approx([9, 0], abs=1e-9)

"""The manual's ten problems and the Netlib LPs on every backend; the quick set within a node limit."""

import functools
import math

import pytest

import minto
from tests.instances import listed, mps_path, needs_instances

SLOW_TO_FIND_A_SOLUTION = {"10teams"}


@functools.cache
def read(kind, name):
    return minto.read(mps_path(kind, name), warn=lambda remark: None)


@pytest.mark.long(every=4)
@pytest.mark.parametrize("row", listed("mip", set="manual"))
def test_the_manuals_problems_reach_table_4(backend, row):
    problem = read("mip", row["name"])
    result = minto.solve(problem, backend=backend)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(row["optimum"]), rel=1e-6)
    plain = minto.solve(problem, "-s -p0 -m1", backend=backend)
    assert plain.stats.root_lp == pytest.approx(float(row["lp_value"]), rel=1e-6)


@pytest.mark.long(every=10)
@pytest.mark.parametrize("row", listed("lp"))
def test_each_lp_gets_its_value_or_is_infeasible(backend, row):
    result = minto.solve(read("lp", row["name"]), backend=backend)
    if row["optimum"] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(float(row["optimum"]), rel=1e-6)


@pytest.mark.long(every=20)
@pytest.mark.parametrize("row", listed("mip", set="quick"))
def test_no_quick_problem_gets_a_wrong_answer_or_bound(backend, row):
    problem, optimum = read("mip", row["name"]), float(row["optimum"])
    result, slack = minto.solve(problem, backend=backend, node_limit=30), 1e-6 * abs(optimum)
    assert result.status in ("optimal", "node_limit")
    assert float(row["lp_value"]) - slack <= result.bound <= optimum + slack
    if result.x is None:
        assert row["name"] in SLOW_TO_FIND_A_SOLUTION
    else:
        assert minto.check(problem, result.x).feasible
        assert result.objective == pytest.approx(problem.c @ result.x + problem.offset)
        assert optimum - slack <= result.objective <= (optimum + slack if result.status == "optimal" else math.inf)


@pytest.mark.long(every=3)
@needs_instances
@pytest.mark.parametrize(
    ("family", "flag", "name"),
    [
        ("clique", "-c", "p0282"),
        ("implication", "-i", "khb05250"),
        ("knapsack_cover", "-k", "p0548"),
        ("surrogate_knapsack", "-k", "vpm2"),
        ("gub_cover", "-g", "lseu"),
        ("flow_cover", "-f", "fixnet3"),
    ],
)
def test_each_family_cuts_a_real_instance_unless_it_is_turned_off(family, flag, name):
    assert minto.solve(read("mip", name), "-m1").stats.cuts[family] > 0
    assert minto.solve(read("mip", name), f"-m1 {flag}").stats.cuts[family] == 0


@pytest.mark.long
@needs_instances
def test_root_cuts_that_a_poor_incumbent_made_look_useless_return():
    result = minto.solve(read("mip", "10teams"), node_limit=2500)
    assert (result.status, result.objective) == ("optimal", pytest.approx(924))

"""`milp`, against SciPy's."""

import inspect

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint

from minto.integrations.scipy import milp

A, UPPER = np.array([[-1, 1], [3, 2], [2, 3]]), np.array([1, 12, 12])
ROWS = [LinearConstraint(row, ub=side) for row, side in zip(A, UPPER, strict=True)]
CALLS = {
    "scalar": {"c": 1},
    "lp": {"c": [-0.1, -1], "constraints": LinearConstraint(A, ub=UPPER)},
    "tuple": {"c": [0.1, -1], "integrality": 1, "constraints": (A, -np.inf, UPPER)},
    "sparse": {"c": [0.1, -1], "integrality": [0, 1], "constraints": [(sparse.coo_array(A), -np.inf, UPPER)]},
    "three constraints": {"c": [0.1, -1], "integrality": True, "constraints": ROWS},
    "three tuples": {"c": [0.1, -1], "integrality": 1, "constraints": [(row.A, row.lb, row.ub) for row in ROWS]},
    "no constraints": {"c": [1, -1], "bounds": Bounds([-2, 0], [5, 3.5]), "integrality": 1, "constraints": []},
    "semi-continuous": {"c": [1, 2], "integrality": 2, "bounds": (2.5, 9), "constraints": ([1, 1], 1, np.inf)},
    "semi-integer": {"c": [1, 2], "integrality": 3, "bounds": (3, 9), "constraints": ([1, 1], 3.5, np.inf)},
    "semi-continuous with no upper bound": {
        "c": [1, 2],
        "integrality": 2,
        "bounds": (2.5, np.inf),
        "constraints": ([1, 1], 1, np.inf),
    },
    "crossed bounds": {"c": 1, "bounds": (1, -1)},
    "unbounded": {"c": -1},
    "options": {
        "c": [0.1, -1],
        "integrality": 1,
        "constraints": ROWS,
        "options": {"presolve": False, "mip_rel_gap": 0},
    },
}


@pytest.mark.parametrize("call", CALLS)
def test_the_result_is_scipys(call):
    ours, theirs = milp(**CALLS[call]), optimize.milp(**CALLS[call])
    assert type(ours) is type(theirs) and set(ours) == set(theirs)
    assert ours.message.partition(" (")[0] == theirs.message.partition(" (")[0]
    for name in ("status", "success", "x", "fun", "mip_dual_bound", "mip_gap"):
        assert ours[name] is None if theirs[name] is None else ours[name] == pytest.approx(theirs[name]), name


def test_the_signature_is_scipys_with_further_keywords():
    def parameters(function):
        return [(each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()]

    assert parameters(milp)[:-1] == parameters(optimize.milp)


def test_the_options_hold_scipys_and_mintos_and_are_not_changed(capsys):
    options = {"disp": True, "node_limit": 0, "presolve": False, "backend": "glpk", "start": [1, 1], "options": "-h"}
    before = dict(options)
    result = milp([0.1, -1], integrality=1, constraints=ROWS, options=options)
    assert (result.status, list(result.x), result.minto.backend, options) == (1, [1, 1], "glpk", before)
    assert "MINTO on glpk" in capsys.readouterr().out


def test_an_option_meant_for_highs_is_a_warning_and_a_bad_value_an_error():
    with pytest.warns(RuntimeWarning, match="{'mip_pool_age_limit'}"):
        assert milp(1, options={"mip_pool_age_limit": 1, "backend": "glpk", "disp": False}).minto.backend == "glpk"
    with pytest.raises(ValueError, match="time_limit must be"):
        milp(1, options={"time_limit": -1})


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": []},
        {"c": None},
        {"c": [[1, 2]]},
        {"c": sparse.coo_array([1, 2])},
        {"c": [1, 2], "integrality": [1, 4]},
        {"c": [1, 2], "integrality": [1, 1, 1]},
        {"c": [1, 2], "bounds": 3},
        {"c": [1, 2], "bounds": ([1, 2, 3], 4)},
        {"c": [1, 2], "constraints": 3},
        {"c": [1, 2], "constraints": ([[1, 2, 3]], 0, 1)},
        {"c": [1, 2], "constraints": ([[1, 2]], [0, 0], [1, 1])},
    ],
)
def test_what_scipy_refuses_is_refused_by_name(arguments):
    with pytest.raises(ValueError):
        optimize.milp(**arguments)
    with pytest.raises(ValueError, match=f"`{list(arguments)[-1]}"):
        milp(**arguments)

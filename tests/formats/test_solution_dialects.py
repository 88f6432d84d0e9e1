"""The CBC and GLPK texts follow what those programs wrote; the Gurobi and CPLEX ones follow their formats."""

import pytest

from minto.errors import InputError
from minto.formats.solution import read_with_objective
from minto.model.problem import Problem

PROBLEM = Problem([3, 2, 0], variable_names=["x", "y&", "z"])
CBC_COLUMNS = "      0 x      3    2.3333333\n**       1 y&      1.5       0\n"
GLPK = "c Problem:    \nc Rows:       1\nc\n"
CPLEX = """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2"><header objectiveValue="12"/>
 <linearConstraints><constraint name="x" index="0" slack="7"/></linearConstraints>
 <variables><variable name="x" index="0" value="3"/><variable name="y&amp;" index="1" value="1.5"/></variables>
</CPLEXSolution>"""
FILES = {
    "scip": "solution status: optimal solution found\nobjective value:    12\nx  3 \t(obj:3)\ny&  1.5 \t(obj:2)\n",
    "gurobi": "# Solution for model m\n# Objective value = 1.2e+01\nx 3\ny& 1.5\n",
    "gurobi json": '{"SolutionInfo": {"ObjVal": "12"},'
    '"Vars": [{"VarName": "x", "X": "3"}, {"VarName": "y&", "X": 1.5}]}',
    "highs": "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 12\n# Columns 2\nx 3\ny& 1.5\n",
    "cbc": f"Stopped on time - objective value 12.00000000\n{CBC_COLUMNS}",
    "cbc with rows": f"Optimal - objective value 12.0\n      0 r1    4   -0\n      1 z    6   0.6\n{CBC_COLUMNS}",
    "glpk": f"{GLPK}s mip 1 3 o 12\ni 1 4\nj 1 3\nj 2 1.5\ne o f\n",
    "glpk basic": f"{GLPK}s bas 1 3 f f 12\ni 1 b 4 0\nj 1 u 3 2.3\nj 2 b 1.5 0\ne o f\n",
    "cplex": CPLEX,
}


def read(tmp_path, text):
    (tmp_path / "a.sol").write_text(text)
    return read_with_objective(tmp_path / "a.sol", PROBLEM)


@pytest.mark.parametrize("dialect", FILES)
def test_each_dialect_gives_the_values_and_the_objective(tmp_path, dialect):
    assert read(tmp_path, FILES[dialect]) == ({0: 3, 1: 1.5}, 12)


@pytest.mark.parametrize("text", ["name,solution\nx,3\ny&,1.5\n", '{"x": 3, "y&": 1.5}'])
def test_some_state_no_objective(tmp_path, text):
    assert read(tmp_path, text) == ({0: 3, 1: 1.5}, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Infeasible - objective value -14.25\n{CBC_COLUMNS}", "no solution"),
        (f"Stopped on time (no integer solution - continuous used) - objective value 1\n{CBC_COLUMNS}", "no solution"),
        ("Optimal - objective value 1\n 0 x\n", "line 2: expected an index"),
        (f"{GLPK}s mip 1 3 n 0\nj 1 0\n", "no solution"),
        (f"{GLPK}s mip 1 4 o 0\nj 4 0\n", "no column 4"),
        (CPLEX[:-5], "damaged"),
        ('{"status": "infeasible", "solution": null}', "no solution"),
        ('{"x": 3', "no values by name"),
        ('{"x": null}', "at 'x': .*not a number"),
        ("Problem:    m\nRows:       2\n", "printed report"),
    ],
)
def test_what_is_no_solution_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)

"""Finding blocks, and telling which are identical."""

import numpy as np
import pytest

import minto
from examples import facility_location
from minto.model.problem import to_model
from minto.structure.block_detection import dantzig_wolfe_blocks
from minto.structure.blocks import identical_blocks
from tests.decomposition.block_problems import bins
from tests.instances import FOLDER, listed

SIZES = [3, 4, 4, 5, 6, 7, 8]


def shuffled(problem, seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.permutation(problem.num_constraints), rng.permutation(problem.num_variables)
    of_columns = (each[columns] for each in (problem.lower, problem.upper, problem.integer))
    return minto.Problem(
        problem.c[columns], problem.A[rows][:, columns], problem.row_lower[rows], problem.row_upper[rows], *of_columns
    )


@pytest.mark.parametrize("count", [3, 7, 12])
def test_the_knapsacks_are_the_blocks_in_any_order_and_without_names(count):
    found = minto.describe(shuffled(bins(SIZES, 10, count), count)).blocks
    assert found == {"blocks": count, "identical": count, "master_rows": 7, "linking_variables": 0}


def test_scenarios_are_found_under_their_linking_variables():
    described = minto.describe(facility_location.model(facility_location.random_instance(4, 6, 9)))
    assert described.benders_blocks == 9 and "Benders      9 continuous blocks" in str(described)


@pytest.mark.parametrize("part", ["cost", "bound", "integrality", "side", "entry", "master entry"])
def test_a_block_that_differs_in_anything_is_not_identical(part):
    problem = bins(SIZES, 10, 4)
    matrix = problem.A.toarray()
    edits = {
        "cost": (problem.c, 4),
        "bound": (problem.upper, 4),
        "integrality": (problem.integer, 4),
        "side": (problem.row_upper, 7),
        "entry": (matrix, (7, 4)),
        "master entry": (matrix, (0, 4)),
    }
    blocks = dantzig_wolfe_blocks(to_model(problem, False))
    edits[part][0][edits[part][1]] = 0 if part == "integrality" else 2
    problem.A = matrix
    assert [[each.block for each in group] for group in identical_blocks(to_model(problem, False), blocks)] == [
        [0],
        [1, 2, 3],
    ]


def test_the_log_of_an_ordinary_solve_mentions_many_identical_blocks(capsys):
    minto.solve(bins(SIZES, 10, 6), "-o1 -m0")
    assert "6 of the 6 blocks are identical, so --decompose dantzig_wolfe" in capsys.readouterr().out
    minto.solve(bins(SIZES, 10, 3), "-o1 -m0")
    assert "identical" not in capsys.readouterr().out


@pytest.mark.parametrize("row", listed("blocks"))
def test_the_blocks_of_public_models_are_found(row):
    counts = {"N1C": 50, "TES": 20, "atm": 5, "blo": 8, "gap": 8, "p20": 50, "ret": 50, "str": int(row["rows"]) - 15}
    problem = minto.read(FOLDER / "blocks" / row["file"], warn=lambda remark: None)
    assert minto.describe(shuffled(problem, 0)).blocks["blocks"] == counts[row["name"][:3]]

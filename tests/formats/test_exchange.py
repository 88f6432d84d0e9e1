"""What we write, other solvers read as the same model, and the other way round."""

import highspy
import numpy as np
import pyscipopt
import pytest
import scipy.sparse
import swiglpk as glpk
from hypothesis import given, settings

from minto.formats import read, write
from minto.formats.solution import read_solution, write_solution
from minto.model.problem import Problem
from tests.formats.problems import ARRAYS, assert_same, every_feature, problems, with_awkward_names
from tests.instances import listed, mps_path

pytestmark = pytest.mark.filterwarnings("ignore:the semi-continuous variable")

seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)
both_formats = pytest.mark.parametrize("suffix", ["mps", "lp"])


def open_in_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # the first run fixes this for the process, and the oracle asks for 1
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def open_in_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    return scip


def open_in_glpk(path):
    glpk.glp_term_out(glpk.GLP_OFF)
    lp = glpk.glp_create_prob()
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(lp, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(lp, glpk.GLP_MPS_FILE, None, str(path)) == 0
    return lp


def read_by_highs(path):
    lp = open_in_highs(path).getLp()
    entries = lp.a_matrix_
    matrix = scipy.sparse.csc_array((entries.value_, entries.index_, entries.start_), (lp.num_row_, lp.num_col_))
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    maximize = lp.sense_ == highspy.ObjSense.kMaximize
    bounds = (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)
    return Problem(lp.col_cost_, matrix, *bounds, kinds % 2, maximize, lp.offset_, semicontinuous=kinds >= 2)


def read_by_scip(path):
    scip = open_in_scip(path)
    problem = Problem(maximize=scip.getObjectiveSense() == "maximize", offset=scip.getObjoffset())
    for x in sorted(scip.getVars(), key=lambda x: x.getIndex()):
        problem.add_variable(x.getObj(), x.getLbOriginal(), x.getUbOriginal(), x.vtype() != "CONTINUOUS", x.name)
    for row in scip.getConss():
        terms = {problem.variable_index(name): value for name, value in scip.getValsLinear(row).items()}
        i = problem.add_constraint(terms, "<=", scip.getRhs(row))
        problem.row_lower[i] = scip.getLhs(row) if scip.getLhs(row) > -1e20 else -np.inf
    return problem


def read_by_glpk(path):
    lp = open_in_glpk(path)
    width = glpk.glp_get_num_cols(lp)
    problem = Problem(maximize=glpk.glp_get_obj_dir(lp) == glpk.GLP_MAX, offset=glpk.glp_get_obj_coef(lp, 0))
    for j in range(1, width + 1):
        bounds = glpk.glp_get_col_lb(lp, j), glpk.glp_get_col_ub(lp, j)
        problem.add_variable(glpk.glp_get_obj_coef(lp, j), *bounds, glpk.glp_get_col_kind(lp, j) != glpk.GLP_CV)
    index, value, lower = glpk.intArray(width + 1), glpk.doubleArray(width + 1), []
    for i in range(1, glpk.glp_get_num_rows(lp) + 1):
        count = glpk.glp_get_mat_row(lp, i, index, value)
        problem.add_constraint({index[k] - 1: value[k] for k in range(1, count + 1)}, "<=", glpk.glp_get_row_ub(lp, i))
        lower.append(glpk.glp_get_row_lb(lp, i))
    problem.row_lower = lower
    glpk.glp_delete_prob(lp)
    return problem


def assert_close_by_name(actual, expected):
    """Other writers reorder the variables and round: GLPK to 12 characters, which may be 9 decimals."""
    order = [actual.variable_index(name) for name in expected.variable_names]
    assert (actual.num_variables, actual.maximize) == (expected.num_variables, expected.maximize)
    assert actual.offset == pytest.approx(expected.offset, rel=1e-8)
    for attribute in ARRAYS:
        values = getattr(actual, attribute)
        values = values if attribute.startswith("row") else values[order]
        np.testing.assert_allclose(values, getattr(expected, attribute), rtol=1e-8, err_msg=attribute)
    np.testing.assert_allclose(actual.A.toarray()[:, order], expected.A.toarray(), atol=1e-9, rtol=1e-8)


@pytest.mark.long
@seeded
@given(problem=problems(ranges=True))
def test_any_problem_survives_an_mps_file(tmp_path_factory, problem):
    path = tmp_path_factory.getbasetemp() / "round.mps"
    write(problem, path)
    assert_same(read(path, pytest.fail), problem, names=False)


@pytest.mark.long
@seeded
@given(problem=problems(ranges=False))
def test_any_problem_survives_an_lp_file(tmp_path_factory, problem):
    path = tmp_path_factory.getbasetemp() / "round.lp"
    write(problem, path)
    assert_same(read(path, pytest.fail), problem, names=False)


@pytest.mark.parametrize("name", ["a.mps", "a.lp", "a.mps.gz", "a.LP.bz2", "a.mps.xz", "a"])
def test_plain_names_survive_and_the_suffix_picks_the_format(tmp_path, name):
    problem = every_feature(ranges=False)
    write(problem, tmp_path / name)
    again = read(tmp_path / name)
    assert_same(again, problem)
    assert again.name == "every"
    starts = {"a.lp": b"\\", "a.mps.gz": b"\x1f\x8b", "a.LP.bz2": b"BZh", "a.mps.xz": b"\xfd7z"}
    assert (tmp_path / name).read_bytes().startswith(starts.get(name, b"NAME"))


@both_formats
def test_an_empty_problem_survives(tmp_path, suffix):
    write(Problem(offset=2), tmp_path / f"a.{suffix}")
    assert_same(read(tmp_path / f"a.{suffix}"), Problem(offset=2))


def test_a_range_is_written_from_the_side_that_gives_the_other_back(tmp_path):
    problem = Problem([1], [[1], [1], [1]], [-1e15, 0.1, 0.1], [0.1, 1e15, 0.3])
    write(problem, tmp_path / "a.mps")
    assert_same(read(tmp_path / "a.mps"), problem)


def test_a_ranged_row_is_two_rows_in_an_lp_file(tmp_path):
    write(Problem([1], [[2], [3]], [1, 5], [4, 5], constraint_names=["r", "r_upper"]), tmp_path / "a.lp")
    expected = Problem([1], [[2], [2], [3]], [1, -np.inf, 5], [np.inf, 4, 5])
    assert_same(read(tmp_path / "a.lp"), expected, names=False)


def test_a_problem_that_mps_cannot_state_leaves_the_old_file(tmp_path):
    (tmp_path / "a.mps").write_text("old")
    with pytest.raises(ValueError, match="MPS cannot state row 'c0'"):
        write(Problem([1], [[1]], 2, 1), tmp_path / "a.mps")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@both_formats
@pytest.mark.parametrize(
    ("reader", "lacks"),
    [
        (read_by_highs, {}),
        (read_by_scip, {"semicontinuous": False}),  # SCIP turns these into constraints of another kind
        (read_by_glpk, {"semicontinuous": False, "maximize": False, "offset": 0}),
    ],
)
def test_other_solvers_read_what_we_write_to_the_last_bit(tmp_path, suffix, reader, lacks):
    problem = every_feature(ranges=suffix == "mps", **lacks)
    write(problem, tmp_path / f"a.{suffix}")
    assert_same(reader(tmp_path / f"a.{suffix}"), problem, names=False)


@both_formats
@pytest.mark.parametrize("reader", [read, read_by_highs, read_by_scip, read_by_glpk])
def test_no_name_changes_the_model_that_is_read(tmp_path, suffix, reader):
    write(with_awkward_names(), tmp_path / f"a.{suffix}")
    assert_same(reader(tmp_path / f"a.{suffix}"), with_awkward_names(), names=False)


@both_formats
@pytest.mark.parametrize(("cost", "optimum"), [(1, 5), (-1, -6)])
def test_scip_reads_our_semicontinuous_variables(tmp_path, suffix, cost, optimum):
    problem = Problem([cost, 1, 1], [[1, 0, 0], [0, 1, 0]], [0.5, 2.5], None, 2, 9, [0, 1, 1], semicontinuous=True)
    write(problem, tmp_path / f"a.{suffix}")
    scip = open_in_scip(tmp_path / f"a.{suffix}")
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(optimum)


@both_formats
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_we_read_what_highs_and_scip_write(tmp_path, suffix, solver):
    problem = every_feature(ranges=suffix == "mps", semicontinuous=solver == "highs")
    ours, theirs = tmp_path / "ours.mps", tmp_path / f"theirs.{suffix}"
    write(problem, ours)
    if solver == "highs":
        open_in_highs(ours).writeModel(str(theirs))
    else:
        open_in_scip(ours).writeProblem(str(theirs), verbose=False)
    assert_close_by_name(read(theirs), problem)


@pytest.mark.parametrize("style", ["fixed", "free", "lp"])
def test_we_read_what_glpk_writes_with_its_own_sign_of_the_constant(tmp_path, style):
    problem = every_feature(ranges=style != "lp", semicontinuous=False, maximize=False, offset=0)
    write(problem, tmp_path / "ours.mps")
    lp = open_in_glpk(tmp_path / "ours.mps")
    problem.offset = 2.5
    glpk.glp_set_obj_coef(lp, 0, 2.5)
    theirs = str(tmp_path / "theirs")
    if style == "lp":
        glpk.glp_write_lp(lp, None, theirs)
    else:
        glpk.glp_write_mps(lp, glpk.GLP_MPS_DECK if style == "fixed" else glpk.GLP_MPS_FILE, None, theirs)
    glpk.glp_delete_prob(lp)
    assert_close_by_name(read(theirs), problem)


@pytest.mark.long(every=5)
@pytest.mark.parametrize("instance", [*listed("lp"), *listed("mip", set="manual")])
def test_public_instances_read_as_highs_reads_them(instance):
    path = next(path for kind in ("lp", "mip") if (path := mps_path(kind, instance["name"])).exists())
    ours, theirs = read(path), read_by_highs(path)
    assert all(np.array_equal(getattr(ours, attribute), getattr(theirs, attribute)) for attribute in ARRAYS)
    assert (ours.A != theirs.A).nnz == 0
    assert ours.offset == theirs.offset


@pytest.fixture
def solved(tmp_path):
    """A problem in a file, whose optimum is (3, 0, 0.5)."""
    names = ["a b", "y", "z[1]"]
    problem = Problem([-2, 1, -1], [[1, 1, 1]], row_upper=3.5, integer=[1, 0, 0], variable_names=names)
    write(problem, tmp_path / "a.mps")
    write(problem, tmp_path / "a.lp")
    return problem


def test_scip_reads_our_solution_files(tmp_path, solved):
    write_solution(tmp_path / "a.sol", ["a_b", "y", "z[1]"], [3, 0, 1 / 3], -19 / 3)
    scip = open_in_scip(tmp_path / "a.mps")
    solution = scip.readSolFile(str(tmp_path / "a.sol"))
    assert {x.name: solution[x] for x in scip.getVars()} == {"a_b": 3, "y": 0, "z[1]": 1 / 3}


@both_formats
def test_we_read_scip_solutions_under_the_names_that_we_wrote(tmp_path, solved, suffix):
    scip = open_in_scip(tmp_path / f"a.{suffix}")
    scip.optimize()
    scip.writeBestSol(str(tmp_path / "a.sol"))
    assert read_solution(tmp_path / "a.sol", solved) == {0: 3, 2: 0.5}


@pytest.mark.parametrize(("style", "expected"), [(0, {0: 3, 1: 0, 2: 0.5}), (4, {0: 3, 2: 0.5})])
def test_we_read_highs_solutions_full_or_sparse(tmp_path, solved, style, expected):
    highs = open_in_highs(tmp_path / "a.mps")
    highs.run()
    highs.writeSolution(str(tmp_path / "a.sol"), style)
    assert read_solution(tmp_path / "a.sol", solved) == expected

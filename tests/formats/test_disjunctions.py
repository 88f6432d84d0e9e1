"""Sets and indicator rows in files, as various programs write them."""

import pytest

import minto
from ci.soak.disjunctions import SOS, Indicator, of_problem
from minto import InputError

MPS = """\
NAME sets
ROWS
 N  cost
 L  room
 E  link
COLUMNS
{opening}    x  cost  -1  room  1
    y  cost  -1  room  1
    w  cost  -1  link  1
{closing}    z  cost  1  link  2
RHS
    rhs  room  4  link  3
{ranges}BOUNDS
 BV bnd  z
{sections}ENDATA
"""
LP = "Minimize\n cost: - x - y - w + z\nSubject To\n room: x + y <= 4\n{rows}Binaries\n z\n{sections}End\n"


def mps(sections="", opening="", closing="", ranges=""):
    return MPS.format(**locals())


def lp(sections="", rows=""):
    return LP.format(**locals())


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "model").write_text(text)
        return minto.read(tmp_path / "model")

    return read


@pytest.mark.parametrize(
    "text",
    [
        mps("SOS\n S2 s\n    y 2\n    x 1\n    w 3.5\n"),
        mps("SOS\n S2 SOS s 7\n    s y 2\n    s x 1\n    s w 3\n"),
        mps("SOS\n S2 SOS\n    SOS y:2\n    SOS x:-1\n    SOS w:3\n"),
        mps("SOS\n s2\n    x\n    y  $ in the middle\n    w\n"),
        mps("SETS\n S2 S1\n    S1 x 1\n    S1 y 2\n    S1 w 3\n"),
        mps("SOS\n S2 SOS s1 1\n s1 x 1\n s1 y 2\n\ts1 w 3\n"),
        mps("SOS\n S2 s\n x 1\n s2 2\n w 3\n").replace("    y", "    s2"),
        mps(opening=" S2 room 'MARKER' 'SOSORG'\n", closing="    room 'MARKER' 'SOSEND'\n"),
        lp("SOS\n s: S2:: y:2 x:-1\n w:3e0\n"),
        lp("sos\nS2:: \n y: 2\n x: 1\n w: 3\n"),
        lp("SOS\n\nSOS2:s2::\n  x:1\n  y:2\n  w:3\nBounds\n x <= 9\n"),
    ],
)
def test_a_set_is_read_in_each_dialect(read, text):
    assert of_problem(read(text)) == (SOS((0, 1, 2), 2),)


def test_several_sets_and_a_variable_named_like_a_kind(read, tmp_path):
    expected = SOS((0, 1), 1), SOS((1, 2, 0), 2)
    for text in (
        mps("SOS\n S1 a\n    x 1\n    y 2\n S2 b\n    y 1\n    w 2\n    x 3\n"),
        lp("SOS\n S1:: x:1 y:2 b: S2:: y:1 w:2 x:3\n"),
    ):
        problem = read(text.replace(" y", " S1"))
        assert of_problem(problem) == expected
        for suffix in ("mps", "lp"):
            minto.write(problem, tmp_path / f"again.{suffix}")
            assert of_problem(minto.read(tmp_path / f"again.{suffix}")) == expected


def test_an_indicator_row_is_no_longer_a_row(read):
    for text in (
        mps("INDICATORS\n IF link z 0\n"),
        lp(rows=" link: z = 0 -> w + 2 z = 3\n"),
        lp(rows="z=0->w+2z+1=4\n"),
    ):
        problem = read(text)
        assert (problem.constraint_names, problem.A.toarray().tolist()) == (["room"], [[1, 1, 0, 0]])
        assert of_problem(problem) == (Indicator((3, 2, 3), 0, (1, 2), "==", 3),)
    ranged = read(mps("INDICATORS\n IF link z 1\n", ranges="RANGES\n    rng  link  2\n"))
    assert [each[3:] for each in of_problem(ranged)] == [(">=", 3), ("<=", 5)]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (mps("SOS\n S1 s\n    x 1\n    ww 2\n"), 18, "SOS 's' names 'ww', which is no variable; did you mean 'w'"),
        (mps("SOS\n S1 s\n    x 1\n    y 1\n"), 16, "SOS 's': the weight 1 is repeated"),
        (mps("SOS\n S1 s\n    x 1\n    x 2\n"), 16, "SOS 's': the member 'x' is repeated"),
        (mps("SOS\n S1 s\n    x 1\n    y\n"), 18, "'y' has no weight"),
        (mps("SOS\n S1 s\n    t x 1\n"), 17, "no set is named 't'"),
        (mps("SOS\n S1 s\n S1 t\n    x 1\n"), 16, "the set 's' has no members"),
        (mps("SOS\n S3 s\n"), 16, "must open with its kind, S1 or S2, not 'S3'"),
        (mps("SOS\n    x 1\n"), 16, "must open with its kind"),
        (mps() + "SOS\n S1 s\n", 16, "must come before ENDATA"),
        (mps(opening="    s 'MARKER' 'SOSORG'\n"), 12, "'SOSORG' has no 'SOSEND'"),
        (mps(closing="    s 'MARKER' 'SOSEND'\n"), 10, "'SOSEND' has no 'SOSORG'"),
        (mps("INDICATORS\n IF lnk z 1\n"), 16, "names 'lnk', which is no row; did you mean 'link'"),
        (mps("INDICATORS\n IF link q 1\n"), 16, "indicator 'link': the switch 'q' is no column"),
        (mps("INDICATORS\n IF link x 1\n"), 16, "indicator 'link': the switch 'x' is not binary"),
        (mps("INDICATORS\n IF link z 2\n"), 16, "indicator 'link': the switch's value must be 0 or 1"),
        (mps("INDICATORS\n IF cost z 1\n"), 16, "an N row cannot be switched"),
        (mps("INDICATORS\n link z 1\n"), 16, "must be IF, a row, a column"),
        (lp("SOS\n s: S1:: x:1\n ww:2\n"), 9, "SOS 's' names 'ww', which is no variable"),
        (lp("SOS\n s: S1:: x:1 y:1\n"), 8, "SOS 's': the weight 1 is repeated"),
        (lp("SOS\n s: S1:: x y\n"), 8, "'x' has no weight"),
        (lp("SOS\n s: S3:: x:1\n"), 8, "expected the kind of a set"),
        (lp("SOS\n s:"), 8, "expected the kind of a set"),
        (lp(rows=" r: x = 1 -> y <= 1\n"), 5, "indicator 'r': the switch 'x' is not binary"),
        (lp(rows=" r: z = 2 -> y <= 1\n"), 5, "indicator 'r': the switch's value must be 0 or 1"),
        (lp(rows=" r: z >= 1 -> y <= 1\n"), 5, "an indicator row must start with a binary variable"),
        (lp(rows=" r: z = 1 <-> y <= 1\n"), 5, "expected the end of the line"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_a_function_is_written_as_a_set_of_new_variables_after_the_others(suffix, tmp_path):
    problem = minto.Problem([-1, 1], maximize=True, offset=2, variable_names=["amount", "f_w0"])
    problem.add_piecewise(0, 1, [0, 2, 5], [0, 1, 7], name="f")
    minto.write(problem, tmp_path / f"model.{suffix}")
    again = minto.read(tmp_path / f"model.{suffix}")
    assert again.variable_names[:2] == problem.variable_names and of_problem(again) == (SOS((2, 3, 4), 2),)
    assert minto.solve(again).objective == minto.solve(problem).objective == 4

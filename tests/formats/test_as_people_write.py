"""Problem files as they are typed: arithmetic in an LP, an LP on one line, comments and stray columns in MPS."""

import itertools
import re
from math import inf

import pytest

from tests.formats.problems import SHOP_MPS, assert_same, shop


def with_term(term):
    return f"Maximize\n obj: x + y\nSubject To\n c: {term} <= 6\nBounds\n x <= 100\nEnd\n"


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        *[(term, "no division") for term in ("3/2x", "3/2 x", "3 / 2 x", "3/x", "x / 2", "x + 1/2", "1.5/2x", "3÷2x")],
        *[(term, "thousands") for term in ("1,5x", "1_000x", "1'000 x")],
        ("x*2", "before its variable"),
        ("x^2", "quadratic"),
    ],
)
def test_arithmetic_that_can_be_nothing_else_is_refused(files, term, cause):
    error = files.error(with_term(term))
    assert (error.line, cause in error.cause) == (4, True), error


@pytest.mark.parametrize(
    "term",
    [
        *("3 /2x", "(3/2)x", "2(x)", "x/2", "z/2", "2x/3", "x/y", "flow/0.5", "½x", "2⋅x", "2∗x", "x⁴", "√x", "x＋y"),
        *("5%x", "x%", "$5x", "3€x", "|x|", "abs(x)", "max(x,y)", "x,y", "x&y", "x.", "x,", '"x"', "2{x + y}", "z[1"),
        "x + y//sum",
    ],
)
def test_arithmetic_that_could_be_a_name_is_warned_of(files, term):
    files.read(with_term(term))
    assert ["taken for one variable" in message for message in files.said] == [True]


@pytest.mark.parametrize("name", ["~r_1", "x#1#a", "x$a", "x.1", "x'", "x₁", "x(y)", "max(1)", "s/d/1", "b.x", "量"])
def test_the_names_that_tools_write_pass_without_remark(files, name):
    assert name in files.read(with_term(f"2 {name}")).variable_names and not files.said


PARTS = [
    *("Maximize", "obj: 3 x + 2 y + z + w + 4", "Subject To", "a: x + y <= 4", "b: -x + 3 z >= -6", "Bounds"),
    *("-1 <= x <= 3", "y free", "w <= 7", "General", "x", "Binary", "z", "Semi-Continuous", "w", "End"),
]


@pytest.mark.parametrize("spelling", [{}, {"Subject To": "st", "General": "gen", "Binary": "bin", "End": "end"}])
def test_any_line_break_between_the_parts_of_an_lp_may_be_left_out(files, spelling):
    parts = [spelling.get(part, part) for part in PARTS]
    expected = files.read("\n".join(parts))
    for first, last in itertools.combinations(range(len(parts)), 2):
        text = "\n".join([*parts[:first], " ".join(parts[first : last + 1]), *parts[last + 1 :]])
        assert_same(files.read(text), expected)
        assert not files.said, text


@pytest.mark.parametrize(
    "text",
    [
        "min x + y|s.t.|x + y >= 1|x - y <= 4|2 x >= 1|-y >= -3|1 <= x + y <= 5|end",
        "min|subject to|x >= 1|end",
        "min: 0|such that:|x >= 1|bounds|x <= 2|integers:|x|end",
        "min x + 3|s.t.|-x <= 1|end",
        "min x|st|2 <= x + 1|bounds|x <= 4|end",
        "min 2 bin + 3 gen|subject to|bin + gen >= 1|gen <= 4|bounds|bin <= 2|end",
        "min x|bounds|x >= 1|end",
    ],
)
def test_an_lp_on_one_line(files, text):
    assert_same(
        files.read(text.replace("|", " ")), files.read(re.sub(r"\|(?=bin |gen )", "\n ", text).replace("|", "\n"))
    )


@pytest.mark.parametrize("rows", ["st\n x >= 2 bin\nend", "st\n y <= 2 x <= 4\nend", "st x >= 2 y\n - z <= 1\nend"])
def test_a_variable_on_the_right_is_not_taken_for_a_header_or_the_next_row(files, rows):
    assert "single number" in files.error(f"min x\n{rows}").cause


def test_a_fault_at_the_first_token_of_a_section_is_an_error(files):
    assert "expected a variable" in files.error("min x\nbounds\n <= 4\nend").cause


def test_what_follows_an_end_in_mid_line_is_ignored_with_a_warning(files):
    assert files.read("min x st x >= 1 end\nbounds\n x <= 4\n").upper[0] == inf
    assert "after End" in files.said[0]


FULL = SHOP_MPS.replace("ROWS", "OBJSENSE\n    MAX\nOBJNAME\n    PROFIT\nROWS").replace(
    "BOUNDS\n", "RANGES\n    R         WOOD               3.0\nBOUNDS\n FR LIM       PLANK\n"
)
LAYOUTS = {
    "free": re.sub(" +", " ", FULL),
    "no set names": re.sub(r" (B|R|LIM) ", " ", re.sub(" +", " ", FULL)),
    "fixed": FULL.replace("CHAIR", "CH IR").replace("WOOD", "W  D"),
    "marks in free names": FULL.replace("PLANK", "*LANK").replace("ORDERS", "*RDERS").replace("WOOD", "$O*D"),
    "marks in fixed names": FULL.replace("PLANK", "P * K").replace("ORDERS", "O *ERS").replace("WOOD", "* $D"),
}


@pytest.mark.parametrize("comment", [" *note", " * a note, 2 lines", " $ 1", "\t$note", " *", " " * 30 + "* far out"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_line_of_an_mps_file_may_end_in_a_comment(files, layout, comment):
    expected = files.read(LAYOUTS[layout])
    assert (expected.A.nnz, expected.lower[1], expected.row_lower.tolist()) == (3, -inf, [9.5, 2])
    problem = files.read(LAYOUTS[layout].replace("\n", f"{comment}\n"))
    assert_same(problem, expected)
    assert (problem.name, files.said) == ("SHOP", [])


@pytest.mark.parametrize("comment", ["  *a note", "$ a note"])
def test_a_comment_may_have_an_indented_line_to_itself(files, comment):
    assert_same(files.read(SHOP_MPS.replace("\n", f"\n{comment}\n")), shop())


def test_a_comment_that_looks_like_a_product_is_warned_of(files):
    files.read(SHOP_MPS.replace("9.0", "3 * 3"))
    assert "line 15: '* 3' is taken for a comment" in files.said[0]


@pytest.mark.parametrize("set_name", ["LIM", ""])
@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        ("UP {} 4", (0, 4, False)),
        ("LO {} 4", (4, inf, False)),
        ("FX {} 4", (4, 4, False)),
        ("FR {}", (-inf, inf, False)),
        ("MI {} * note", (-inf, inf, False)),
        ("PL {}", (0, inf, False)),
        ("BV {}", (0, 1, True)),
        ("BV {} 1", (0, 1, True)),
        ("UI {} 4", (0, 4, True)),
        ("LI {} 4", (4, inf, True)),
        ("SC {} 4", (0, 4, False)),
        ("SC {}", (0, inf, False)),
        ("SI {} 4", (0, 4, True)),
    ],
)
def test_a_column_that_only_bounds_names_is_added_with_a_warning(files, bound, expected, set_name):
    problem = files.read(SHOP_MPS.replace("BOUNDS\n", f"BOUNDS\n {bound.format(f'{set_name} CHIAR')}\n"))
    assert problem.variable_names == ["CHAIR", "PLANK", "CHIAR"]
    assert (problem.lower[2], problem.upper[2], problem.integer[2], problem.c[2]) == (*expected, 0)
    assert [bool(re.search("line 15: 'CHIAR' is in BOUNDS.*mean 'CHAIR'", said)) for said in files.said] == [True]


def test_a_set_of_bounds_that_is_ignored_adds_no_column(files):
    assert_same(files.read(SHOP_MPS.replace("ENDATA", " UP OTHER IDLE 1\nENDATA")), shop())

import re
import warnings
from math import inf

import numpy as np
import pytest

from minto.formats import read
from minto.model import inputs
from tests.formats.problems import SHOP_MPS, assert_same, shop

FREE = re.sub(" +", " ", SHOP_MPS)


def edited(old, new, text=SHOP_MPS):
    assert old in text
    return text.replace(old, new)


def with_bounds(lines):
    return edited(" UP LIM CHAIR 9.0\n", "".join(f" {line}\n" for line in lines.split(";") if line), FREE)


SAME_MODEL = {
    "fixed": SHOP_MPS,
    "free": FREE,
    "tabs and empty lines": FREE.replace(" ", "\t").replace("\n", "\n\n"),
    "no-break spaces": SHOP_MPS.replace(" ", "\u00a0"),
    "data in column 1": FREE.replace("\n ", "\n"),
    "all indented": "  " + FREE.replace("\n", "\n  "),
    "no NAME": edited("NAME          SHOP\n", ""),
    "no set names": edited(" B WOOD", " WOOD", edited(" LIM", "", FREE)),
    "a set named RHS in column 1": edited(" B WOOD", "RHS WOOD", FREE),
    "comments": edited("RHS\n", "* ENDATA\n  * indented\nRHS\n"),
    "dollar comments": edited("ORDERS 1.0", "ORDERS 1.0 $ a b", edited("9.0", "9.0 $ c", FREE)),
    "number spellings": edited("-4.5", "\u22124.5", edited("12.5", "+1.25D1", edited("0.25", ".25", FREE))),
    "sequence numbers": "".join(f"{line:72}{k:08}\n" for k, line in enumerate(SHOP_MPS.splitlines())),
    "a blank for the same column": edited("CHAIR     ORDERS", "          ORDERS"),
    "bare markers": SHOP_MPS.replace("'", ""),
    "an empty SOS section": edited("ENDATA", "SOS\nENDATA"),
    "lazy rows": edited(" G  ORDERS", "LAZYCONS\n G  ORDERS"),
    "an explicit zero": edited("RHS\n", " PLANK ORDERS 0\nRHS\n"),
}


@pytest.mark.parametrize("spelling", SAME_MODEL)
def test_spellings_of_one_model_read_the_same_without_remark(files, spelling):
    assert_same(files.read(SAME_MODEL[spelling]), shop())
    assert files.said == []


def test_keywords_may_be_in_lower_case(files):
    assert_same(files.read(SHOP_MPS.lower()), shop(), names=False)


def test_fixed_format_names_may_hold_spaces(files):
    text = SHOP_MPS.replace("CHAIR", "CH  1").replace("WOOD", "W 12").replace("LIM", "L M").replace(" B  ", " B 1")
    assert_same(files.read(text), shop(variable_names=["CH  1", "PLANK"], constraint_names=["W 12", "ORDERS"]))
    error = files.error(text.replace("9.0", "9,0"))
    assert (error.line, "decimal comma" in error.cause) == (15, True)


def test_a_long_number_is_not_cut_at_the_end_of_a_fixed_format_card(files):
    text = edited("PLANK", "PL NK", edited("              -1.0", "      -1.00000000000000000000e+01"))
    assert files.read(text).A[0, 1] == -10


def test_a_marker_left_open_is_warned_of(files):
    assert files.read(edited(" M2 'MARKER' 'INTEND'\n", "", FREE)).integer.all()
    assert "no 'INTEND'" in files.said[0]


def test_decimals_are_rounded_as_python_rounds_them(files):
    rng = np.random.default_rng(0)
    words = [f"{rng.normal() * 10.0 ** rng.integers(-3, 9):.{rng.integers(0, 18)}f}" for _ in range(3000)]
    text = "ROWS\n N C\nCOLUMNS\n" + "".join(f" x{j} C {word}\n" for j, word in enumerate(words)) + "ENDATA"
    assert files.read(text).c.tolist() == [float(word) for word in words]


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("OBJSENSE\n    MAX\n", True),
        ("OBJSENSE\nmaximize\n", True),
        ("OBJSENSE MAX\n", True),
        ("OBJSENSE\n MIN\n", False),
        ("*SENSE:Maximize\n", True),
        ("*SENSE:Maximize\nOBJSENSE MIN\n", False),
    ],
)
def test_the_sense_is_read_wherever_it_is_marked(files, head, maximize):
    for text in (head + SHOP_MPS, edited("ROWS\n", head + "ROWS\n")):
        assert_same(files.read(text), shop(maximize=maximize))


def test_a_right_hand_side_on_the_objective_is_minus_its_constant(files):
    assert_same(files.read(edited("BOUNDS", " B PROFIT 3\nBOUNDS")), shop(offset=-3))


def test_the_objective_is_the_first_n_row_unless_objname_says_otherwise(files):
    text = edited("RHS\n", " PLANK OTHER 7\nRHS\n", edited(" L  WOOD", " N OTHER\n L  WOOD"))
    assert_same(files.read(text), shop())
    assert files.read(edited("ROWS", "OBJNAME\n OTHER\nROWS", text)).c.tolist() == [0, 7]


@pytest.mark.parametrize(
    ("sense", "width", "sides"),
    [
        *[("L", width, (9.5, 12.5)) for width in (3, -3)],
        *[("G", width, (12.5, 15.5)) for width in (3, -3)],
        ("E", 3, (12.5, 15.5)),
        ("E", -3, (9.5, 12.5)),
        ("L", 0, (12.5, 12.5)),
        ("E", 1e30, (12.5, inf)),
    ],
)
def test_ranges_follow_the_sense_and_the_sign(files, sense, width, sides):
    problem = files.read(edited("BOUNDS", f"RANGES\n R WOOD {width}\nBOUNDS", edited(" L  W", f" {sense}  W")))
    assert (problem.row_lower[0], problem.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("LO S PLANK -2;UP S PLANK -1", (-2, -1, False, False)),
        ("UP S PLANK -1;LO S PLANK 0", (0, -1, False, False)),
        ("UP S PLANK -1", (-inf, -1, False, False)),
        ("UP S PLANK 0", (0, 0, False, False)),
        ("FX S PLANK 3", (3, 3, False, False)),
        ("FR S PLANK", (-inf, inf, False, False)),
        ("MI PLANK", (-inf, inf, False, False)),
        ("PL S PLANK", (0, inf, False, False)),
        ("BV S PLANK", (0, 1, True, False)),
        ("BV PLANK 1", (0, 1, True, False)),
        ("LI S PLANK 2", (2, inf, True, False)),
        ("UI S PLANK 2", (0, 2, True, False)),
        ("LO S PLANK -1e20;UP S PLANK Infinity", (-inf, inf, False, False)),
        ("LO S PLANK 2;SC S PLANK 5", (2, 5, False, True)),
        ("SC S PLANK", (0, inf, False, True)),
        ("SI S PLANK 5", (0, 5, True, True)),
    ],
)
def test_bound_types(files, lines, expected):
    problem = files.read(with_bounds(lines))
    assert (problem.lower[1], problem.upper[1], problem.integer[1], problem.semicontinuous[1]) == expected


def test_a_marked_integer_is_binary_only_without_any_bound(files):
    assert files.read(with_bounds("")).upper[0] == 1
    assert "binary" in files.said[0]
    assert files.read(with_bounds("LO S CHAIR 0")).upper[0] == inf


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Spring plan, final\n" + SHOP_MPS, "line 1: .*title"),
        (SHOP_MPS + "some notes\n", "line 17: .*after ENDATA"),
        (edited("BOUNDS", " OTHER WOOD 1\nBOUNDS"), "line 14: the RHS set 'OTHER' is ignored"),
        (edited("ENDATA", " UP OTHER PLANK 1\nENDATA"), "the BOUNDS set 'OTHER' is ignored"),
        (with_bounds("UP S CHAIR 1;UP S CHAIR 9"), "given twice"),
    ],
)
def test_what_is_ignored_is_warned_of(files, text, warning):
    assert_same(files.read(text), shop())
    with pytest.warns(UserWarning, match=warning):
        read(files.folder / "model")


def test_a_freed_lower_bound_is_a_warning_and_a_convention_is_not(files):
    files.read(with_bounds("UP S PLANK -1"))
    assert len(files.said) == 2
    with warnings.catch_warnings(record=True, action="always") as caught:
        read(files.folder / "model")
    assert ["'PLANK'" in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("-4.5", "-4,5", 8, "decimal comma"),
        ("12.5", "l2.5", 13, "letter l"),
        *[("0.25", word, 11, "not a number") for word in ("nan", "1_0", "1.2.3", "-", ".", "2-")],
        ("0.25", "1e30", 11, "infinite"),
        ("ORDERS 1.0", "ODRERS 1.0", 9, "no row 'ODRERS'; did you mean 'ORDERS'"),
        ("ORDERS 1.0", "ORDERS", 9, "pairs of a row and a number"),
        ("ORDERS 1.0", "WOOD 1.0", 9, "second entry"),
        ("RHS\n", " CHAIR WOOD 1\nRHS\n", 12, "appears again"),
        ("G ORDERS", "G WOOD", 5, "second row"),
        ("G ORDERS", "X ORDERS", 5, "N, L, G or E"),
        ("'INTEND'", "'INTEDN'", 10, "marker"),
        ("ORDERS 2.0", "ORDER 2.0", 13, "did you mean 'ORDERS'"),
        ("ORDERS 2.0", "ORDERS", 13, "missing"),
        ("ORDERS 2.0", "WOOD 2.0", 13, "different value"),
        ("ORDERS 2.0", "ORDERS 1e30", 13, "right-hand side inf"),
        ("BOUNDS", "BONDS", 14, "did you mean 'BOUNDS'"),
        ("UP LIM", "UB LIM", 15, "bound type"),
        ("ENDATA", " UP LIM 4\nENDATA", 16, "no column"),
        ("ENDATA", " UP LIM IDLE\nENDATA", 16, "no number"),
        ("CHAIR 9.0", "CHAIR", 15, "no number"),
        ("9.0", "-inf", 15, "wrong side"),
        ("ROWS", "OBJSENSE\n UP\nROWS", 3, "MAX or MIN"),
        ("ROWS", "ROW", 2, "did you mean 'ROWS'"),
        ("G ORDERS", "G " + "O" * 5000, 5, "limit of 4096"),
        ("ENDATA\n", "", None, "cut short"),
        ("ENDATA", "QUADOBJ\n PLANK PLANK 2\nENDATA", 16, "quadratic"),
        ("ENDATA", "QCMATRIX WOOD\n PLANK PLANK 2\nENDATA", 16, "quadratic"),
        ("ENDATA", "ENDATA\nNAME SHOP\nQMATRIX\n PLANK PLANK 2\nENDATA", 18, "quadratic"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_gives_the_line_its_text_and_the_cause(files, old, new, line, cause):
    text = edited(old, new, FREE)
    error = files.error(text)
    assert (error.line, cause in error.cause) == (line, True), error
    if line:
        assert text.splitlines()[line - 1].strip()[:50] in str(error)
    assert len(str(error)) < 500


def test_too_many_nonzeros_are_refused(files, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_NONZEROS", 4)
    assert "limit of 4" in files.error(SHOP_MPS).cause


@pytest.mark.parametrize(
    ("head", "written", "cost"),
    [
        ("*SENSE:Maximize", "-2.000000000000e0", 2),
        ("*SENSE:Maximize", "-2.000000000000e-1", 0.2),
        ("*SENSE:Maximize", "-2.000000000000e+00", -2),
        ("*SENSE:Maximize", "-2.000000000000e-01", -0.2),
        ("*SENSE:Minimize", "-2.000000000000e0", -2),
        ("*SENSE:Maximize\nOBJSENSE\n MAX", "-2.000000000000e0", -2),
    ],
)
def test_only_the_costs_that_pulp_4_has_negated_are_turned_back(files, head, written, cost):
    problem = files.read(f"{head}\nNAME a\nROWS\n N OBJ\nCOLUMNS\n    x  OBJ  {written}\nRHS\nENDATA\n")
    assert (problem.c.tolist(), problem.maximize) == ([cost], "Max" in head)
    assert bool(files.said) == (cost > 0)


def test_an_entry_beyond_the_card_is_not_taken_for_a_sequence_number(files):
    line = f"{'    x         obj       -1             c1        1':74}c2        1"
    assert files.error(f"NAME t\nROWS\n N  obj\n L  c1\n L  c2\nCOLUMNS\n{line}\nENDATA\n").line == 7


def test_a_sense_in_any_comment_but_pulps_is_warned_of(files):
    assert files.read("* Sense: max\n" + SHOP_MPS).maximize and "maximisation" in files.said[0]
    assert files.read("*SENSE:Maximize\n" + SHOP_MPS).maximize and not files.said

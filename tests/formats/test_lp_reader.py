import re
from math import inf

import pytest

from minto.model import inputs
from minto.model.problem import Problem
from tests.formats.problems import assert_same, shop

SHOP = """\
\\ a small shop
Minimize
 PROFIT: -4.5 CHAIR + 0.25 PLANK
Subject To
 WOOD: 2 CHAIR - PLANK <= 12.5
 ORDERS: CHAIR >= 2
Bounds
 CHAIR <= 9
Generals
 CHAIR
End
"""


def edited(old, new):
    assert old in SHOP
    return SHOP.replace(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Minimize\n PROFIT:", "min:"),
        ("Minimize\n", "MINIMISE "),
        *[("Subject To", words) for words in ("s.t.", "st", "such that", "SUBJECT  TO:")],
        ("Generals", "integers"),
        ("\n", " \\ a comment\n"),
        ("\n ", "\n"),
        ("2 CHAIR - PLANK <= 12.5", "2CHAIR-PLANK=<125e-1"),
        ("2 CHAIR - PLANK <= 12.5", "2\nCHAIR\n-\nPLANK\n<\n12.5"),
        ("2 CHAIR - PLANK <= 12.5", "2 * CHAIR + - PLANK ≤ +12.5"),
        ("2 CHAIR - PLANK <= 12.5", "CHAIR + 1 \u2212 PLANK + CHAIR <= 13.5"),
        ("2 CHAIR - PLANK <= 12.5", "12.5 >= 2 CHAIR - PLANK"),
        ("12.5\n", "12.5 "),
        ("CHAIR >= 2", "2 <= CHAIR + 0 PLANK <= +inf"),
        (" ORDERS", "Lazy Constraints\n ORDERS"),
        ("CHAIR <= 9", "0 <= CHAIR <= 9\n PLANK <= Infinity"),
        ("CHAIR <= 9", "9 >= CHAIR\n PLANK <= 1e30"),
        ("End", "Binaries\nSOS\nEnd"),
    ],
)
def test_spellings_of_one_model_read_the_same_without_remark(files, old, new):
    assert_same(files.read(edited(old, new)), shop())
    assert files.said == []


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("Minimize", "Maximum", {"maximize": True}),
        ("0.25 PLANK", "3 + 0.25 PLANK - 1", {"offset": 2}),
        ("CHAIR >= 2", "-1 <= CHAIR + 1 <= 5", {"row_lower": [-inf, -2], "row_upper": [12.5, 4]}),
        ("CHAIR >= 2", "CHAIR = 2", {"row_upper": [12.5, 2]}),
        (" WOOD:", "", {"constraint_names": ["c0", "ORDERS"]}),
        ("WOOD:", "1-a:", {"constraint_names": ["1-a", "ORDERS"]}),
        ("PLANK", "p[1,-2]", {"variable_names": ["CHAIR", "p[1,-2]"]}),
        ("Generals", " PLANK Free\nGenerals", {"lower": [0, -inf]}),
        ("Generals", " -inf <= PLANK <= -1\nGenerals", {"lower": [0, -inf], "upper": [9, -1]}),
        ("Generals", " PLANK = -3\nGenerals", {"lower": [0, -3], "upper": [9, -3]}),
        ("Generals", " PLANK = 0\nBinary\n PLANK", {"upper": [1, 0], "integer": True}),
        ("End", "Semi-Continuous\n CHAIR\nEnd", {"semicontinuous": [True, False]}),
    ],
)
def test_each_statement_has_its_effect(files, old, new, changes):
    assert_same(files.read(edited(old, new)), shop(**changes))


def test_the_objective_and_a_row_may_be_empty(files):
    problem = files.read("min\n obj:\nst\n a: >= -1\n b: 0 >= -2\n x <= 1\nend")
    assert_same(problem, Problem([0], [[0], [0], [1]], [-1, -2, -inf], [inf, inf, 1]), names=False)


@pytest.mark.parametrize("indent", ["", " "])
@pytest.mark.parametrize("name", ["bin", "gen", "end", "st", "min", "bounds", "sos"])
def test_a_keyword_may_name_a_variable_or_a_row(files, name, indent):
    text = SHOP.replace("CHAIR", name).replace("WOOD", name).replace("Generals\n " + name, f"Generals\n {name}\n PLANK")
    expected = shop(variable_names=[name, "PLANK"], constraint_names=[name, "ORDERS"], integer=True)
    assert_same(files.read(text.replace("\n ", "\n" + indent)), expected)


def test_every_header_may_have_a_colon(files):
    text = re.sub(r"(?m)^(Minimize|Subject To|Bounds|Generals|End)$", r"\1:", SHOP)
    assert_same(files.read(text), files.read(SHOP))


def test_an_objective_that_is_labelled_as_pyomo_does_it_may_be_named_like_a_header(files):
    assert files.read("min\ngen:\n+2 x\ns.t.\nc_l_a_:\n+1 x\n>= 1\nend\n").c.tolist() == [2] and not files.said


@pytest.mark.parametrize("name", ["x(1,2)", "flow/1", "a;b", "größe"])
def test_punctuation_that_is_no_arithmetic_passes_without_remark(files, name):
    assert name in files.read(SHOP.replace("PLANK", name)).variable_names and not files.said


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        (
            " CHAIR\nEnd",
            " CHIAR\nEnd",
            "line 10: 'CHIAR' is in neither the objective nor any row; did you mean 'CHAIR'",
        ),
        ("CHAIR <= 9", "CHAIR <= -9", "lower bound is still 0"),
        ("CHAIR <= 9", "CHAIR <= 8\n CHAIR <= 9", "line 9: a bound is given twice"),
        ("End", "End\nmore", "after End"),
        ("2 CHAIR - PLANK", "2(CHAIR - PLANK)", "'(CHAIR' is taken for one variable"),
        *[("- PLANK", f"- {name}", f"{name!r} is taken for one") for name in ("PLANK/2", "PLANK²", "PLANK;", "×PLANK")],
        ("CHAIR >= 2", "CHAIR!= 2", "'CHAIR!' is taken for one variable"),
        (" ORDERS:", " bounds:\n", "line 6: 'bounds' is taken for the name of a row"),
        ("\\ a small", "A small", "above the objective"),
        (" CHAIR <= 9", "\\* note *\\ CHAIR <= 9", "line 8: a comment runs to the end"),
    ],
)
def test_what_looks_like_a_slip_is_warned_of(files, old, new, warning):
    files.read(edited(old, new), "model.lp")
    assert [warning in message for message in files.said] == [True]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("<= 12.5", "12.5", 5, "a sense"),
        ("<= 12.5", "", 5, "a sense"),
        ("<= 12.5", "<=", 5, "a number"),
        ("CHAIR >= 2", "CHAIR", 6, "a sense"),
        ("12.5", "12,5", 5, "decimal comma"),
        ("0.25", "0,25", 3, "decimal comma"),
        ("12.5", "1O.5", 5, "end of the line"),
        ("12.5", "12.5.1", 5, "not a number"),
        ("CHAIR >= 2", "CHAIR >= 2 PLANK", 6, "single number"),
        ("CHAIR >= 2", "CHAIR >= PLANK", 6, "a number"),
        ("CHAIR >= 2", "1 <= CHAIR >= 2", 6, "both"),
        ("CHAIR >= 2", "CHAIR >= inf", 6, "wrong side"),
        ("- PLANK", "PLANK", 5, "expected +, -"),
        ("- PLANK", "- nan PLANK", 5, "'nan'"),
        ("- PLANK", "- 1e30 PLANK", 5, "infinite"),
        ("- PLANK", "-", 5, "a variable"),
        ("ORDERS", "WOOD", 6, "second row"),
        ("Subject To", "Subjekt To", 4, "Subject To"),
        ("PROFIT: -4.5 CHAIR + 0.25 PLANK", "PROFIT:\n bin", 5, "a variable"),
        ("CHAIR <= 9", "CHAIR <= 9O", 8, "end of the line"),
        ("Generals", "Genrals", 10, "a sense"),
        ("PLANK", "P" * 5000, 3, "limit of 4096"),
        ("End", "", None, "cut short"),
        ("0.25 PLANK", "[ PLANK ^ 2 ] / 2", 3, "quadratic"),
        ("- PLANK", "- PLANK * CHAIR", 5, "quadratic"),
        ("- PLANK", "- PLANK^2", 5, "quadratic"),
        ("End", "General Constraints\n g: PLANK = ABS ( CHAIR )\nEnd", 12, "general constraints"),
        ("Minimize", "Minimize multi-objectives", 2, "several objectives"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_gives_the_line_its_text_and_the_cause(files, old, new, line, cause):
    error = files.error(edited(old, new))
    assert (error.line, cause in error.cause) == (line, True), error
    if line:
        assert edited(old, new).splitlines()[line - 1].strip()[:50] in str(error)


def test_too_many_nonzeros_are_refused(files, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_NONZEROS", 4)
    assert "limit of 4" in files.error(SHOP).cause


def test_a_large_file_with_too_many_terms_is_refused_before_it_is_cut_into_tokens(files, monkeypatch):
    monkeypatch.setattr("minto.formats.lp_reader.TRUSTED_BYTES", 100)
    monkeypatch.setattr("minto.formats.lp_reader.sections", None)
    monkeypatch.setattr("minto.model.inputs.MAX_NONZEROS", 99)
    assert "more terms than the limit of 99" in files.error("min\n" + "+x-y" * 50 + "\nend").cause

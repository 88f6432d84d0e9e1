"""Solutions as tables. pandas writes its own; those of R and of spreadsheets are model-written."""

import csv

import numpy as np
import pytest

import minto
from minto.formats.solution import read_solution, write_solution
from tests.formats.problems import AWKWARD_NAMES

NAMES = ["x", "y(1,2)", "z ä"]
VALUES = {0: 1234.5, 1: -2, 2: 0}
TABLES = {
    "no heading": 'x,1234.5\n"y(1,2)",-2\nz ä,0\n',
    "no quotes": "name,solution\nx,1234.5\ny(1,2),-2\nz ä,0\n",
    "blanks": "Variable , Value\n x , 1234.5\ny(1,2), -2\nz ä, 0\n",
    "values first": "value;name\n1234,5;x\n-2;y(1,2)\n0;z ä\n",
    "German": "Variable;Menge\nx;1.234,50\ny(1,2);-2,000\nz ä;0\n",
    "French": "nom;valeur\nx;1\u202f234,5\ny(1,2);\u22122\nz ä;0,00E+00\n",
    "Swiss": "name;value\nx;1'234.5\ny(1,2);-2\nz ä;FALSE\n",
    "American": 'name,value\nx,"1,234.50"\n"y(1,2)",-2\nz ä,0\n',
    "quoted decimal commas": 'name,value\nx,"1234,5"\n"y(1,2)",-2\nz ä,0\n',
    "tabs": "name\tvalue\nx\t1234,5\ny(1,2)\t-2\nz ä\t0\n",
    "declared": "sep=;\nname;value\nx;1234.5\ny(1,2);-2\nz ä;0\n",
    "title and margins": ";Plan for May;;\n;;;\n;name;amount;\n;x;1234,5;\n;;;\n;y(1,2);-2;\n;z ä;0;\n;;;\n",
    "more columns": 'name,lower,Value,note\nx,0,1234.5,"a\nb"\n"y(1,2)",-9,-2,\nz ä,0,0,x\n',
    "kept as text": 'name;value\n="x";1234,5\n\'y(1,2);-2\nz ä;0\n',
    "write.csv of a vector": '"","x"\n"x",1234.5\n"y(1,2)",-2\n"z ä",0\n',
    "write.csv without names": '"","x"\n"1",1234.5\n"2",-2\n"3",0\n',
    "write.csv2": '"";"var";"amount"\n"1";"x";1234,5\n"2";"y(1,2)";-2\n"3";"z ä";0\n',
    "write.table of a vector": '"x"\n"x" 1234.5\n"y(1,2)" -2\n"z ä" 0\n',
    "write.table": '"name" "value" "cost"\n"1" "x" 1234.5 1\n"2" "y(1,2)" -2 1\n"3" "z ä" 0 1\n',
    "write.table of a row": '"x" "y(1,2)" "z ä"\n"1" 1234.5 -2 0\n',
    "accents apart from their letters": "x;1234,5\ny(1,2);-2\nz a\u0308;0\n",
    "savetxt": "# values\n1.2345e+03\n-2.0e+00\n0.0e+00\n",
}


def read(tmp_path, text, encoding="utf-8", names=NAMES):
    (tmp_path / "s.csv").write_bytes(text.encode(encoding))
    return read_solution(tmp_path / "s.csv", minto.Problem(np.zeros(len(names)), variable_names=names))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("table", TABLES)
def test_a_table_gives_its_values(tmp_path, table, encoding):
    assert read(tmp_path, TABLES[table].replace("\n", "\r\n"), encoding) == VALUES


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"sep": " "}, {"quoting": 1}])
def test_what_pandas_writes(tmp_path, style):
    pandas = pytest.importorskip("pandas")
    series = pandas.Series(list(VALUES.values()), NAMES)
    frame = series.rename_axis("item").reset_index(name="amount")
    axis = "name" if style == {"sep": " "} else "item"  # "item 0" is a line of the plain format
    with_index = [series, series.rename_axis(axis), series.rename("x"), series.reset_index(drop=True)]
    either = [frame, frame[::-1], series.reset_index(), pandas.DataFrame(series.items()), series.to_frame().T]
    texts = [each.to_csv(**style) for each in with_index + either]
    texts += [each.to_csv(index=False, **style) for each in (series, *either)]
    texts += [each.to_csv(header=False, **style) for each in (series, frame)]
    for text in texts:
        assert read(tmp_path, text) == VALUES, text


def test_an_empty_cell_gives_no_value(tmp_path):
    assert read(tmp_path, "name;value\nx;\ny(1,2);3\nz ä;NA\n") == {1: 3}
    assert read(tmp_path, "name,value\n") == {}


def test_names_may_be_numbers_or_headings(tmp_path):
    assert read(tmp_path, ",name,value\n0,1,5\n1,0,6\n", names=["0", "1"]) == {1: 5, 0: 6}
    assert read(tmp_path, "name,value\nvalue,5\nname,6\n", names=["name", "value"]) == {1: 5, 0: 6}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("xx,1\nz ä,2\n", "line 1: .*no variable 'xx'"),
        ("xx,0\nz ä,2\n", "line 1: .*no variable 'xx'"),
        ("name,value\np,1\nq,2\n", "line 2: .*no variable 'p'"),
        ("z ä,one\nx,2\n", "line 1: 'z ä' has no number"),
        ("name,value\nx,one\nz ä,2\n", "line 2: 'x' has no number"),
        ("name,value\nx,1\nz ä,#DIV/0!\n", "line 3: .*not a number"),
        ("name,value\nx,1\nz ä\n", "line 3: .*its value"),
        ("name,value\nx,1\nx,2\n", "line 3: .*different value"),
        ("name,value\nx,1,5\n", "line 2: .*more cells than headings"),
        ("x,1,5\nz ä,2\n", "several columns"),
        ("name,monday,tuesday\nx,1,5\n", "line 1: several columns"),
        ('name,value\nx,"1,234"\n', "line 2: '1,234' may be 1.234 or 1234"),
        ("name;value\nx;1.234\n", "line 2: '1.234' may be 1.234 or 1234"),
        ("value\n1\n2\n", "each of the 3 variables, not 2"),
        ("other 0\nx 1\n", "line 1: .*no variable 'other'"),
        ("x - 1\n", "line 1: .*its value"),
        ("x;z ä\n1;2\n3;4\n", "line 3: .*second row"),
        ("x,typo\n1,2\n", "no variable 'typo'"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(minto.InputError, match=cause):
        read(tmp_path, text)


RISKY = ["=1+1", "+a", "-a", "@a", "\t=a", "007", "1-2", "1e5", "MARCH1", "Sep-2", "okt3", "TRUE", "'007", '"a"', "nan"]


@pytest.mark.parametrize("file", ["a.csv", "a.CSV.gz"])
def test_csv_gives_back_any_name_and_every_digit(tmp_path, file):
    names = list(dict.fromkeys([*AWKWARD_NAMES, *RISKY, "name", "a,1", "a", "#a", "a\r", "\ufeffa", "\ud800", "a;=1"]))
    x = np.random.default_rng(0).normal(size=len(names))
    x[:3] = 1.234, 1e-300, -100.125
    write_solution(tmp_path / file, names, x, 1.0)
    assert read_solution(tmp_path / file, minto.Problem(x, variable_names=names)) == dict(enumerate(x))


def test_csv_marks_as_text_what_a_spreadsheet_would_change(tmp_path):
    plain = ["x1", "y(1,2)", "market1", "größe", "a;=1"]
    problem = minto.Problem(np.ones(len(plain + RISKY)), lower=2, variable_names=plain + RISKY)
    minto.solve(problem, solution=tmp_path / "a.csv")
    text = (tmp_path / "a.csv").read_text("utf-8")
    assert text.startswith("\ufeffname,value\nx1,2\n") and '"a;=1",2' in text
    cells = [name for name, _ in csv.reader(text.splitlines()[1:])]
    assert cells[: len(plain)] == plain and [cell[0] for cell in cells[len(plain) :]] == ["'"] * len(RISKY)


def test_the_plain_format_is_read_under_any_file_name(tmp_path):
    assert read(tmp_path, "=obj= 1\nx 1234.5\ny(1,2) -2\nz ä 0\n") == VALUES

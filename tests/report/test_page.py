import re
import signal

import pytest

import minto
from minto.cli import main
from tests import instances
from tests.solving import hard_knapsack, problem_of, random_model

PROBLEM = problem_of(hard_knapsack(size=14))


def report(tmp_path, problem=PROBLEM, flags="", **keywords):
    result = minto.solve(problem, flags, report=tmp_path / "a.html", **keywords)
    assert [path.name for path in tmp_path.iterdir()] == ["a.html"]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.endswith("</html>\n") and not re.search(r"\b(nan|inf)\b", page)
    return result, page


def table(page, name):
    rows = re.findall(r"<tr>(<td.*?)</tr>", page.partition(f'id="{name}"')[2].partition("</table>")[0])
    return {cells[0]: cells[1:] for cells in (re.findall(r">([^<]*)</td>", row) for row in rows)}


def test_a_report_does_not_change_the_search(tmp_path):
    plain, (watched, _) = minto.solve(PROBLEM), report(tmp_path)
    assert (plain.stats.nodes, plain.stats.lp_iterations) == (watched.stats.nodes, watched.stats.lp_iterations)


@pytest.mark.parametrize(
    ("problem", "flags", "status"),
    [
        (PROBLEM, "-s -m5", "node limit"),
        (PROBLEM, "--time-limit 0", "time limit"),
        (minto.Problem(), "", "optimal"),
        (minto.Problem([1], [[2]], 1, 1, integer=True), "", "infeasible"),
        (minto.Problem([-1], [[1]], 1, integer=True), "", "unbounded"),
        (minto.Problem([1e-9, 1], [[1, 1]], 1.5, upper=1, integer=True, offset=1e12), "-x -o1", "optimal"),
    ],
)
def test_every_way_to_end_gives_a_page(tmp_path, problem, flags, status):
    assert re.search(f'id="status"[^>]*>{status}<', report(tmp_path, problem, flags)[1])


def test_ctrl_c_gives_a_page(tmp_path):
    class Impatient(minto.Application):
        def enter_node(self, ctx):
            if ctx.stats.nodes == 6:
                signal.raise_signal(signal.SIGINT)

    _, page = report(tmp_path, flags="-s", app=Impatient())
    assert ">interrupted<" in page and page.count('class="node') >= 5


@pytest.mark.parametrize("maximize", [False, True])
def test_the_accounts_agree_with_the_statistics(tmp_path, maximize):
    credited = 0
    for seed in range(15):
        result, page = report(tmp_path, problem_of(random_model(seed), maximize), "-p0")
        stats, cuts, sources = result.stats, table(page, "cuts"), table(page, "heuristics")
        assert {name: int(row[2]) for name, row in cuts.items() if row[2] != "0"} == {
            name: count for name, count in stats.cuts.items() if count
        }
        assert {name: int(row[2]) for name, row in sources.items() if row[2] != "0"} == stats.solutions
        assert sum(int(row[0] or 0) for row in sources.values()) == stats.heuristic_calls
        if gained := sum(float(row[3].split()[0]) for row in cuts.values()):
            assert gained <= 1.001 * abs(result.objective - stats.root_lp)
            credited += gained >= 0.5 * abs(stats.root_bound - stats.root_lp)
    assert credited >= 5


def test_the_family_whose_cut_ends_the_root_gets_the_credit(tmp_path):
    problem = minto.Problem([-6, -6, -6], [[5, 6, 7]], row_upper=9, upper=1, integer=True)
    _, page = report(tmp_path, problem, "-s", knapsack_cuts=True)
    assert table(page, "cuts")["knapsack_cover"][3] == "4 (100%)"


def test_hooks_are_listed_with_what_they_gave(tmp_path):
    class NotBoth(minto.Application):
        def separate(self, ctx, x):
            if x[0] + x[1] > 1.001:
                yield minto.Row({0: 1, 1: 1}, "<=", 1)

        def finish(self, ctx, result):
            pass

    hooks = table(report(tmp_path, minto.Problem([-1, -1], upper=1, integer=True), app=NotBoth())[1], "hooks")
    assert hooks["separate"][2] == "1 row" and hooks["finish"][0] == "1"


@instances.needs_instances
def test_each_restart_starts_a_tree_and_marks_both_charts(tmp_path):
    result, page = report(tmp_path, instances.mps_path("mip", "p2756"))
    assert result.stats.restarts > 0 and page.count('class="restart"') == 2 * result.stats.restarts


def test_a_resumed_search_shows_the_solution_that_it_came_with(tmp_path, tmp_path_factory):
    checkpoint = tmp_path_factory.mktemp("saved") / "search"
    first = minto.solve(PROBLEM, "-s", heuristics=True, node_limit=3, checkpoint=checkpoint)
    _, page = report(tmp_path, flags="-s", resume=checkpoint)
    assert f"<title>{first.objective:g} by checkpoint" in page and page.count('class="node') > 3


def test_a_path_that_cannot_be_written_is_refused_before_the_search(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    minto.write(PROBLEM, "a.mps")
    assert main(["a.mps", "--report", "nowhere/a.html"]) == 2
    assert capsys.readouterr().out == ""


def test_a_page_that_cannot_be_written_in_the_end_does_not_cost_the_result(tmp_path):
    class Obstructing(minto.Application):
        def start(self, ctx):
            (tmp_path / "a.html").mkdir()

    with pytest.warns(minto.MintoWarning, match="the report is lost"):
        assert minto.solve(PROBLEM, report=tmp_path / "a.html", app=Obstructing()).status == "optimal"

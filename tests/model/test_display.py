import pytest

import minto

NAME = "<img src=x onerror=alert(1)>\x1b[2J"
PROBLEM = minto.Problem(
    [1, -2], [[1, 2]], 3, 4, upper=[9, 1], integer=[0, 1], offset=-5, name=NAME, variable_names=[NAME, "y"]
)
INFEASIBLE = minto.Problem([1], [[1]], 2, upper=1, variable_names=[NAME], constraint_names=[NAME])
SHOWN = {
    "problem": lambda: PROBLEM,
    "result": lambda: minto.solve(PROBLEM),
    "description": lambda: minto.describe(PROBLEM),
    "check": lambda: minto.check(PROBLEM, [-1, 1]),
    "explanation": lambda: minto.explain(INFEASIBLE),
}


@pytest.mark.parametrize("kind", SHOWN)
def test_a_name_stays_text(kind):
    shown = SHOWN[kind]()
    html = shown._repr_html_()
    assert "&lt;img src=x" in html and "<img" not in html
    assert "\x1b" not in html + str(shown) + repr(shown)


def test_a_notebook_shows_a_problem_as_formulas():
    problem = minto.Problem([1, -2], [[1, 2]], 3, 4, upper=[9, 1], integer=[0, 1], offset=-5)
    html = problem._repr_html_().replace("&lt;", "<")
    assert all(part in html for part in ("x0 - 2 x1 - 5", "3 <= x0 + 2 x1 <= 4", "integer", "0 <= x1 <= 1"))


def test_what_a_notebook_shows_does_not_grow_with_the_problem():
    problem = minto.Problem([1] * 5000, [[1] * 5000], lower=1)
    assert "4990 more" in problem._repr_html_() and len(problem._repr_html_()) < 4000
    assert "4980 more" in minto.solve(problem)._repr_html_()


def test_a_result_without_a_solution_shows_its_status():
    assert "infeasible" in minto.solve(INFEASIBLE)._repr_html_()


def test_stats_show_what_is_not_zero():
    stats = minto.Stats(nodes=3, seconds=0.123456, root_lp=0.0, cuts={"mir": 2, "clique": 0})
    assert repr(stats) == "Stats(nodes=3, seconds=0.123, root_lp=0, cuts={'mir': 2})"
    assert "2 mir" in stats._repr_html_()

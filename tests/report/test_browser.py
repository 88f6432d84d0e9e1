"""The page in Chromium or Chrome, found on PATH or through MINTO_BROWSER."""

import os
import shutil

import pytest

import minto
from tests.solving import hard_knapsack, problem_of

BROWSERS = (os.environ.get("MINTO_BROWSER", "chromium"), "chromium-browser", "google-chrome")
FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
MARKUP = ["</td><script>document.title='run'</script>", '"><img src=x onerror=alert(1)>', "&amp; <!--", "ü" * 300]


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("MINTO_REQUIRE_BROWSER") == "1" else pytest.skip
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        give_up("no Chromium or Chrome is on PATH, and MINTO_BROWSER names none")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*FLAGS.split(), "--disable-sync"])


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    problem, path = problem_of(hard_knapsack(size=16), maximize=True), tmp_path_factory.mktemp("page") / "a.html"
    names = problem.variable_names.copy()
    for j, name in zip(minto.solve(problem).x.nonzero()[0], MARKUP, strict=False):
        names[j] = name
    problem.variable_names, problem.name = names, f"</title>{MARKUP[0]}"
    return minto.solve(problem, "-s", report=path), path


@pytest.fixture
def page(browser, solved):
    """Each test also finds that the page fetched nothing and complained of nothing."""
    page, events = browser.new_page(), []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: request.url == solved[1].as_uri() or events.append(request.url))
    page.goto(solved[1].as_uri())
    yield page
    page.close()
    assert events == []


@pytest.mark.long
def test_names_stay_text(page):
    assert page.title() == f"</title>{MARKUP[0]}: MINTO report"
    assert set(MARKUP) <= set(page.locator("#solution td:first-child").all_text_contents())
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


def test_the_figures_are_the_results(page, solved):
    assert page.inner_text("#status") == "optimal" and float(page.inner_text("#objective")) == solved[0].objective
    assert page.locator("#bounds circle.best").count() == sum(solved[0].stats.solutions.values())


def test_every_node_is_drawn_inside_the_chart_in_the_colour_of_its_fate(page, solved):
    frame = page.locator("#tree").bounding_box()
    nodes = page.eval_on_selector_all(
        "#tree .node", "all => all.map(n => [n.textContent, getComputedStyle(n).fill, n.getBoundingClientRect()])"
    )
    assert len(nodes) == solved[0].stats.nodes > 20
    assert all(0 < box[a] - frame[a] < frame[b] for *_, box in nodes for a, b in (("x", "width"), ("y", "height")))
    colours = {(text.rpartition(": ")[2], colour) for text, colour, _ in nodes}
    assert len(colours) == len(dict(colours)) == len({colour for _, colour in colours}) >= 3


@pytest.mark.long
def test_when_maximising_the_bound_is_drawn_above_the_solutions(page):
    assert page.locator("path.bound").bounding_box()["y"] < page.locator("path.best").bounding_box()["y"]


@pytest.mark.long
def test_the_solution_can_be_filtered_by_name(page):
    page.fill("#search", "ONERROR")
    assert page.locator("#solution tbody tr:visible td:first-child").all_text_contents() == [MARKUP[1]]


@pytest.mark.long
def test_on_a_phone_the_page_does_not_scroll_sideways(page):
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

"""The Python in the docs runs: all the blocks of a page, in order, in one namespace."""

import re
from pathlib import Path

import pytest

import minto
from minto.bnb.callbacks.application import HOOKS
from minto.bnb.callbacks.context import Context, NodeView
from minto.bnb.callbacks.formulation import Formulation
from minto.bnb.callbacks.lp_view import LPView, Probe
from minto.bnb.callbacks.members import Constraint, Variable

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# What a page's reader is taken to have already.
A_MODEL_FILE = "import minto; minto.write(minto.Problem([1], [[1]], row_lower=1), 'plan.mps.gz')"
GIVEN = {
    **dict.fromkeys(("formats.md", "parallel.md", "checkpoints.md"), A_MODEL_FILE),
    "backends.md": "import minto; from minto.backends.highs import HighsSolver as MySolver",
}


def blocks(page):
    """Each is moved down to its place on the page, so that a traceback shows the right line."""
    text = page.read_text(encoding="utf-8")
    return ["\n" * text.count("\n", 0, match.start(1)) + match[1] for match in BLOCK.finditer(text)]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("minto.backends._factories", dict(minto.backends._factories))  # a page may register one
    namespace = {"__name__": "__main__"}
    for block in [GIVEN.get(page.name, ""), *blocks(page)]:
        exec(compile(block, page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_on_a_page_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], path


def test_every_option_is_named_on_the_options_page():
    text = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
    flags = [minto.options.long_name(name) for name in minto.options.TABLE if name != "executor"]
    assert [flag for flag in flags if flag not in re.findall(r"--[\w-]+", text)] == []


def test_the_tutorial_has_code_to_run():
    assert len(blocks(ROOT / "docs" / "tutorial.md")) >= 3


def test_the_reference_names_every_hook_and_all_of_ctx():
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / "applications.md").read_text(encoding="utf-8")))
    views = Context, NodeView, Formulation, Variable, Constraint, LPView, Probe
    names = {*HOOKS, *(name for view in views for name in vars(view) if not name.startswith("_"))}
    assert names - set(re.findall(r"\w+", code)) == set()


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^::: minto\.(\w+)", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE)
    assert set(minto.__all__) <= set(listed)

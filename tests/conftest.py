import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pytest_configure(config):
    """Rebuild first: a stale compiled module would hide an edited source."""
    if hasattr(config, "workerinput") or os.environ.get("MINTO_TEST_UNCOMPILED"):
        return
    subprocess.run([sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"], cwd=ROOT, check=True)
    for library in (ROOT / "minto").rglob("[!_]*.so"):
        source = library.with_name(library.name.split(".")[0] + ".py")
        if not source.exists() or "\nimport cython\n" not in source.read_text(encoding="utf-8"):
            library.unlink()


@pytest.fixture(params=["highs", "clp", "glpk"])
def backend(request):
    """Each backend by name, installed or not: a missing one must fail the tests."""
    return request.param


@pytest.fixture(autouse=True)
def no_settings_from_the_environment(monkeypatch):
    for name in list(os.environ):
        if name.startswith("MIO") or name == "MINTO_BACKEND":
            monkeypatch.delenv(name)

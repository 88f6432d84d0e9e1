"""Finds the application that the `app` option names."""

import importlib.util
import os
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from minto.bnb.callbacks.application import Application
from minto.errors import OptionError
from minto.model.inputs import suggest


def split_reference(reference: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """FILE.py:CLASS as its two parts; a classic module has no class."""
    match = re.fullmatch(r"(.+):([^\W\d]\w*)", os.fspath(reference))
    return (Path(match[1]), match[2]) if match else (Path(reference), None)


def load_module(path: Path) -> ModuleType:
    """Run the file as Python would run a script's import: its folder is searched for what it imports."""
    if not path.is_file():
        raise OptionError(f"app: no such file: {path}")
    spec = importlib.util.spec_from_file_location(f"_minto_app_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise OptionError(f"app: {str(path)!r} is not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        spec.loader.exec_module(module)
    finally:
        sys.path.remove(folder)
    return module


def load_application(app: Any) -> Application | None:
    if isinstance(app, str | os.PathLike):
        path, name = split_reference(app)
        if name is None:
            raise OptionError(f"app: name the class, as in {path}:MyApplication, or use minto.classic.minto")
        module = load_module(path)
        if not hasattr(module, name):
            raise OptionError(f"app: {path} defines no {name}{suggest(name, dir(module))}")
        app = getattr(module, name)
    if isinstance(app, type) and issubclass(app, Application):
        app = app()
    if app is not None and not isinstance(app, Application):
        raise OptionError(f"app must be a minto.Application, not {app!r}")
    return app

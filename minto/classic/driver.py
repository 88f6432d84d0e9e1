"""minto(), which the command also goes through when --app names a classic module."""

import contextlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from minto import Application, ApplicationError, InputError, OptionError, Result, read
from minto.app_loader import load_module, split_reference
from minto.classic.adapter import ClassicAdapter
from minto.classic.constants import INF
from minto.classic.records import INFO_OPT, store
from minto.classic.session import Session
from minto.options import Options, parse_string, resolve
from minto.report.log_file import open_log
from minto.solver import solve_with


def minto(name: str | os.PathLike[str], options: str = "", application: Any = None) -> Result:
    """Solve the problem in <name>.mps, or the one that appl_mps gives, and fill info_opt.

    `options` are the command's flags. `application` is a module, an object or a dict with appl_* functions; a call
    from inside one of them that names no application uses the same one, with `id` one higher.
    """
    if not isinstance(name, str | os.PathLike) or not os.fspath(name):
        raise InputError(f"name must be the name of a problem, not {name!r}")
    return run(os.fspath(name), resolve(keywords={"output": 1, **parse_string(options)}), application)


def run(name: str, options: Options, application: Any = None) -> Result:
    if application is not None and options.app is not None:
        raise OptionError("give an application or --app, not both")
    application = options.app if application is None else application
    is_file = isinstance(application, str | os.PathLike) and split_reference(application)[1] is None
    session = Session(name, options, load_module(Path(application)) if is_file else application)
    adapter = ClassicAdapter(session)
    if is_file and not adapter.functions:
        raise OptionError(f"app: {application} has no appl_* function. To use a class, write {application}:CLASS")
    is_modern = not is_file and not adapter.functions and _is_application(application)
    options.app = application if is_modern else adapter.application()
    remarks: list[str] = []
    with session.running():
        problem = adapter.problem()
        if problem is None:
            problem = read(name, remarks.append)
        with contextlib.nullcontext() if _log_is_taken(session) else open_log(name, remarks.append) as log_file:
            try:
                result = solve_with(problem, options, log_file=log_file, remarks=remarks)
            except ApplicationError as error:
                adapter.reword(error)
                raise
    store(_info_opt(result, options.maximize or problem.maximize))
    return result


def _is_application(app: Any) -> bool:
    return isinstance(app, str | os.PathLike | Application) or (isinstance(app, type) and issubclass(app, Application))


def _log_is_taken(session: Session) -> bool:
    """By a solve of the same name that this one is nested in."""
    outer = session.outer
    while outer is not None and Path(outer.name).name != Path(session.name).name:
        outer = outer.outer
    return outer is not None


def _info_opt(result: Result, maximize: bool) -> INFO_OPT:
    if result.objective is None:
        is_high = maximize == (result.status == "unbounded")
        return INFO_OPT(result.status, INF if is_high else -INF)
    x = np.zeros(0) if result.x is None else result.x
    used = np.flatnonzero(x)
    return INFO_OPT(result.status, result.objective, len(used), used.tolist(), x[used].tolist())

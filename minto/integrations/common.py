"""What every plug-in needs: its library, and a solve with the defaults that the library's users expect."""

from __future__ import annotations

import importlib.util
import io
import os
import re
import sys
import warnings
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

import numpy as np

import minto

MAXIMIZE_FLAG = re.compile(r"(?<!\S)(--maximize|-[^-L\s]*x)")  # -x may be in a bundle, but not in -L's name
# What the libraries, and the solvers that they come with, call the two gaps.
SPELLINGS = {
    **dict.fromkeys(("gapRel", "rel_gap", "mip_rel_gap", "mip_gap", "mipgap", "MIPGap", "ratioGap"), "gap"),
    **dict.fromkeys(("gapAbs", "abs_gap", "mip_abs_gap", "MIPGapAbs", "allowableGap"), "absolute_gap"),
}
CUT_FAMILIES = (
    "clique",
    "implication",
    "knapsack",
    "gub",
    "flow",
    "mir",
    "gomory",
    "zero-half",
    "odd-cycle",
    "flow-path",
    "sequencing",
)
USUAL_PRESOLVE = 2
NO_FILES = "the model is handed over in memory, and no file is written"
NO_PROGRAM = "MINTO runs in this process, and starts no program"


def require(module: str, title: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise ModuleNotFoundError(
            f"minto.integrations.{module} needs {title}: run `pip install {module}`, or install MINTO with its "
            f"extra [{module}]",
            name=module,
        )


def version() -> tuple[int, ...]:
    """Zeros in a checkout that is not installed."""
    from importlib import metadata

    try:
        return tuple(int(part) for part in metadata.version("minto-mip").split(".")[:3] if part.isdigit())
    except metadata.PackageNotFoundError:
        return 0, 0, 0


class LastModel:
    """The Solver of the model that a solver object has solved last. It goes when that model does."""

    def __init__(self) -> None:
        self._solvers: dict[int, tuple[object, minto.Solver]] = {}

    @contextmanager
    def solver_for(self, model: object, problem: minto.Problem) -> Iterator[minto.Solver]:
        """It is taken out meanwhile, as threads and hooks may share the solver object."""
        solvers, key = self._solvers, id(model)
        solver = solvers.pop(key, (None, None))[1] or minto.Solver(problem)
        solver.problem = problem
        yield solver
        solvers.clear()
        with suppress(TypeError):  # a model that has no weak references is solved afresh each time
            solvers[key] = weakref.ref(model, lambda _: solvers.pop(key, None)), solver

    def __reduce__(self) -> tuple[Any, ...]:
        return LastModel, ()


def solve(
    problem: minto.Problem, keywords: Mapping[str, Any], verbose: bool, solver: minto.Solver | None = None
) -> minto.Result:
    """`keywords` may hold the option string, as `options`. None of the libraries limits the nodes unless asked to."""
    keywords = dict(keywords)
    options = keywords.pop("options", None) or ""
    if not isinstance(options, str):
        raise minto.OptionError(f"options must be a string such as '-o2 --backend=glpk', not {options!r}")
    if not problem.maximize and (keywords.get("maximize") or MAXIMIZE_FLAG.search(options)):
        # CVXPY has negated a maximisation already, and each library would read the answer in its own sense.
        raise minto.OptionError("-x and maximize cannot be used here: state the sense in the model's objective")
    if keywords.pop("threads", None) not in (None, 0, 1, "0", "1"):
        warn_of_no_effect("threads", "a search has one thread; for several cores, use workers")
    # As flags in front, these yield to the user's flags as well as to keywords.
    flags = ["--node-limit=inf", f"--output={int(verbose)}"]
    if isinstance(keywords.get("presolve"), bool | np.bool_):  # a number is one of MINTO's levels
        flags.append(f"--presolve={USUAL_PRESOLVE if keywords.pop('presolve') else 0}")
    if (cuts := keywords.pop("cuts", None)) is not None:
        if cuts not in (True, False):
            raise minto.OptionError(f"cuts must be True or False, not {cuts!r}")
        flags += [f"--{'' if cuts else 'no-'}{family}-cuts" for family in CUT_FAMILIES]
    return (solver or minto.Solver(problem)).solve(" ".join([*flags, options]), **keywords)


def renamed(keywords: Mapping[str, Any], names: Mapping[str, str | None]) -> dict[str, Any]:
    """MINTO's keywords for a library's. Those that `names` maps to None, and those that are None, are left out."""
    pairs = ((names.get(name, SPELLINGS.get(name, name)), value) for name, value in keywords.items())
    return {name: value for name, value in pairs if name is not None and value is not None}


def without_idle(keywords: Mapping[str, Any], reasons: Mapping[str, str]) -> dict[str, Any]:
    """Leave out the keywords that can have no effect, with a warning for each one that asks for something."""
    for name, reason in reasons.items():
        if keywords.get(name):
            warn_of_no_effect(name, reason)
    return {name: value for name, value in keywords.items() if name not in reasons}


def warn_of_no_effect(setting: str, reason: str) -> None:
    warnings.warn(f"{setting} has no effect: {reason}", minto.MintoWarning, stacklevel=2)


class _Tee(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, streams: Sequence[TextIO]) -> None:
        self._streams = streams
        self.encoding = getattr(streams[0], "encoding", None) or "utf-8"

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def log_to(streams: Sequence[TextIO], path: str | os.PathLike[str] | None = None) -> Iterator[bool]:
    """Send what the block prints to these streams and this file. Gives whether anyone reads the log."""
    with ExitStack() as stack:
        if path is not None:
            streams = [*streams, stack.enter_context(open(path, "w", encoding="utf-8"))]
        if streams and list(streams) != [sys.stdout]:
            stack.enter_context(redirect_stdout(_Tee(streams)))
        yield bool(streams)

"""Problems in MPS and LP files. The conventions and limits are in docs/formats.md."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from minto.errors import InputError
from minto.formats.files import STANDARD_INPUT, PathLike, as_path, plain_name, read_text, shown_name
from minto.formats.mps_reader import read_mps
from minto.model.inputs import suggest
from minto.model.problem import Problem

__all__ = ["read", "resolve_name"]

ADDED_SUFFIXES = (".mps", ".mps.gz", ".mps.bz2", ".mps.xz", ".lp", ".lp.gz")


def read(path: PathLike, warn: Callable[[str], None] | None = None) -> Problem:
    """The problem in an MPS or LP file, which may be compressed. "-" is standard input.

    `warn` is told of everything that the reader had to decide. Without it, what is doubtful is a Python warning.
    """
    path = resolve_name(path)
    file = shown_name(path)
    try:
        problem, remarks = read_mps(read_text(path), file)
    except MemoryError:
        raise InputError("there is not enough memory to read the file", file) from None
    for remark in remarks:
        message = str(InputError(remark.text, file, remark.line))
        if warn is not None:
            warn(message)
        elif remark.is_warning:
            warnings.warn(message, stacklevel=2)
    if not problem.name and str(path) != STANDARD_INPUT:
        problem.name = plain_name(path).stem
    return problem


def resolve_name(name: PathLike) -> Path:
    """The file that a name stands for: itself, or else itself with a suffix such as .mps or .mps.gz."""
    path = as_path(name)
    if str(path) == STANDARD_INPUT:
        return path
    for candidate in (path, *(Path(f"{path}{suffix}") for suffix in ADDED_SUFFIXES)):
        if os.path.exists(candidate) and not os.path.isdir(candidate):
            return candidate
    if os.path.isdir(path):
        raise InputError("this is a directory, not a file", str(path))
    try:
        neighbours = os.listdir(path.parent)
    except OSError:
        neighbours = []
    raise InputError(f"no such file, nor with .mps or .mps.gz added{suggest(path.name, neighbours)}", str(path))

"""Problems in MPS and LP files. The conventions and limits are in docs/formats.md."""

import os
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from minto.errors import InputError, MintoWarning, OptionError
from minto.formats.files import STANDARD_INPUT, PathLike, as_path, plain_name, read_text, shown_name, write_lines
from minto.formats.mps_reader import read_mps
from minto.formats.text import Remark
from minto.model.inputs import suggest
from minto.model.problem import Problem

__all__ = ["read", "resolve_name", "write"]

ADDED_SUFFIXES = (".mps", ".mps.gz", ".mps.bz2", ".mps.xz", ".lp", ".lp.gz")
SNIFFED_LENGTH = 2**16  # the start of a file by which its format is told


def read(path: PathLike, warn: Callable[[str], None] | None = None) -> Problem:
    """The problem in an MPS or LP file, which may be compressed. "-" is standard input.

    `warn` is told of everything that the reader had to decide. Without it, what is doubtful is a Python warning.
    """
    path = resolve_name(path)
    file = shown_name(path)
    try:
        problem, remarks = _parse(read_text(path), path)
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


def write(problem: Problem, path: PathLike) -> None:
    """Replace `path` atomically: in LP format if it ends in .lp, else in MPS. A further .gz, .bz2 or .xz compresses.

    Names that the format cannot hold are respelled in the file.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not a {type(problem).__name__}")
    for j in (problem.semicontinuous & (problem.upper < 0)).nonzero()[0][:1]:
        what = f"the semi-continuous variable {problem.variable_names[j]!r} has a negative upper bound"
        warnings.warn(f"{what}: MINTO reads that back, but other solvers may misread it", MintoWarning, stacklevel=2)
    if _suffix(as_path(path)) == ".lp":
        from minto.formats.lp_writer import lp_lines

        write_lines(path, lp_lines(problem))
    else:
        from minto.formats.mps_writer import mps_lines

        write_lines(path, mps_lines(problem))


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


def spare_the_problem(name: PathLike, outputs: dict[str, str | None]) -> None:
    """Refuse an output, given by its option, that is the problem's own file."""
    for option, path in outputs.items():
        with suppress(OSError, InputError):  # a new file, or a problem that is not in one
            if path is not None and os.path.isfile(path) and os.path.samefile(path, resolve_name(name)):
                raise OptionError(f"{option} {path} would overwrite the problem")


def _suffix(path: Path) -> str:
    return plain_name(path).suffix.lower()


def _parse(text: str, path: Path) -> tuple[Problem, list[Remark]]:
    if _is_lp(text[:SNIFFED_LENGTH].lstrip().upper(), _suffix(path)):
        from minto.formats.lp_reader import read_lp

        return read_lp(text, shown_name(path))
    return read_mps(text, shown_name(path))


def _is_lp(start: str, suffix: str) -> bool:
    """The content decides where it can, since files are misnamed and standard input has no name."""
    if re.search(r"^[ \t]*ROWS([ \t]+[*$].*|[ \t]*)$", start, re.MULTILINE) and not re.match(r"\\|M(IN|AX)", start):
        return False
    if suffix == ".mps" and "\nCOLUMNS" in start:
        return False
    return suffix == ".lp" or re.match(r"\\|M(IN|AX)(IMI[SZ]E|IMUM)?\b", start) is not None

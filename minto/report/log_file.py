"""<name>.log, which the command line and the classic interface keep in the working directory."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from minto.report.outlets import show

MODEL_SUFFIXES = (".gz", ".bz2", ".xz", ".mps", ".lp")  # in the order in which they come off


@contextmanager
def open_log(name: str | os.PathLike[str], warn: Callable[[str], None]) -> Iterator[TextIO | None]:
    """Gives None, after a warning, where the file cannot be written. An error that ends the solve is noted in it."""
    stem = "stdin" if os.fspath(name) == "-" else Path(name).name
    for suffix in MODEL_SUFFIXES:
        if stem.lower().endswith(suffix):
            stem = stem[: -len(suffix)]
    try:
        file = open(f"{stem}.log", "w", encoding="utf-8")
    except OSError as error:
        warn(f"cannot write {stem}.log: {error.strerror}")
        yield None
        return
    try:
        yield file
    except Exception as error:
        show(f"Ended by {type(error).__name__}: {error}\n", file)
        raise
    finally:
        with suppress(OSError):
            file.close()

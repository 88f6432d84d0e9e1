"""Compile every module of the package that imports cython.

Set MINTO_BOUNDSCHECK=1 (and rebuild with --force) to have compiled code check its indices.
"""

import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("MINTO_BOUNDSCHECK") == "1"
SHARED_UTILITIES = "minto._cython_utilities"
# Without contraction into fused multiply-adds, a search is the same on every processor.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
JOBS = os.cpu_count() or 1


def compiled_modules() -> list[Extension]:
    return [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()], extra_compile_args=FLAGS)
        for path in sorted(Path("minto").rglob("*.py"))
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


if __name__ == "__main__":
    utilities = Extension(SHARED_UTILITIES, ["minto/_cython_utilities.c"], extra_compile_args=FLAGS)
    setup(
        options={"build_ext": {"parallel": JOBS}},
        ext_modules=cythonize(
            [*compiled_modules(), utilities],
            build_dir="build/checked" if CHECKED else "build/cython",
            shared_utility_qualified_name=SHARED_UTILITIES,
            nthreads=JOBS,
            quiet=True,
            compiler_directives={
                "language_level": 3,
                "infer_types": True,
                "cdivision": True,
                "wraparound": False,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "auto_pickle": False,
            },
        ),
    )

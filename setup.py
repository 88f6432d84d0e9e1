"""Compile every module of the package that imports cython.

Set MINTO_BOUNDSCHECK=1 (and rebuild with --force) to have compiled code check its indices.
MINTO_COMPILE=0 installs without compiling, for the Makefile, which then compiles in a way that shows its progress.
"""

import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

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


class Compile(build_ext):
    """Translates to C only when it builds, so that an sdist and the metadata are quick to make and hold no C."""

    def build_extensions(self) -> None:
        translated = cythonize(
            self.extensions,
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
                "show_performance_hints": False,
            },
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        super().build_extensions()


if __name__ == "__main__":
    utilities = Extension(SHARED_UTILITIES, ["minto/_cython_utilities.c"], extra_compile_args=FLAGS)
    setup(
        cmdclass={"build_ext": Compile},
        options={"build_ext": {"parallel": JOBS}},
        ext_modules=[] if os.environ.get("MINTO_COMPILE") == "0" else [*compiled_modules(), utilities],
    )

"""Clp's C interface, and the few C++ methods that it lacks, from the libraries that cylp's wheel bundles.

Opening them takes milliseconds, whereas importing cylp brings in SciPy. A `Clp_` function takes a wrapper, whose first
word is the C++ object that a method takes.
"""

import ctypes
from ctypes import c_double, c_int, c_void_p
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

# Result, then arguments: p a pointer, i an int, d a double, v nothing.
TYPES = {"p": c_void_p, "i": c_int, "d": c_double, "v": None}
C_FUNCTIONS = {
    "newModel": "p",
    "deleteModel": "vp",
    "VersionMajor": "i",
    "VersionMinor": "i",
    "loadProblem": "vpiipppppppp",
    "addRows": "vpippppp",
    "addColumns": "vpipppppp",
    "deleteRows": "vpip",
    "deleteColumns": "vpip",
    "numberRows": "ip",
    "numberColumns": "ip",
    "getNumElements": "ip",
    "setLogLevel": "vpi",
    "scaling": "vpi",
    "setPerturbation": "vpi",
    "setMaximumIterations": "vpi",
    "setDualObjectiveLimit": "vpd",
    "setPrimalTolerance": "vpd",
    "setDualTolerance": "vpd",
    "setOptimizationDirection": "vpd",
    "setObjectiveOffset": "vpd",
    "initialSolveWithOptions": "ipp",
    "algorithm": "ip",
    "status": "ip",
    "numberIterations": "ip",
    "setNumberIterations": "vpi",
    "statusArray": "pp",
    "infeasibilityRay": "pp",
    "freeRay": "vpp",
    "getColSolution": "pp",
    "getRowActivity": "pp",
    "getRowPrice": "pp",
    "getObjCoefficients": "pp",
    "getColLower": "pp",
    "getColUpper": "pp",
    "getRowLower": "pp",
    "getRowUpper": "pp",
}
OTHER_FUNCTIONS = {
    "newOptions": ("ClpSolve_new", "p"),
    "deleteOptions": ("ClpSolve_delete", "vp"),
    "setSolveType": ("ClpSolve_setSolveType", "vpii"),
    "setPresolveType": ("ClpSolve_setPresolveType", "vpii"),
    "setSolveOption": ("ClpSolve_setSpecialOption", "vpiii"),
    "dual": ("_ZN10ClpSimplex4dualEii", "ipii"),
    "primal": ("_ZN10ClpSimplex6primalEii", "ipii"),
    "setColumnBounds": ("_ZN10ClpSimplex15setColumnBoundsEidd", "vpidd"),
    "setRowBounds": ("_ZN10ClpSimplex12setRowBoundsEidd", "vpidd"),
    "setCost": ("_ZN10ClpSimplex23setObjectiveCoefficientEid", "vpid"),
    "createStatus": ("_ZN10ClpSimplex12createStatusEv", "vp"),
    "getBasics": ("_ZN10ClpSimplex9getBasicsEPi", "vpp"),
    "getBInvRow": ("_ZN10ClpSimplex10getBInvRowEiPd", "vpip"),
    "setSpecialOptions": ("_ZN8ClpModel17setSpecialOptionsEj", "vpi"),
    "setMaximumWallSeconds": ("_ZN8ClpModel21setMaximumWallSecondsEd", "vpd"),
    "setFactorizationFrequency": ("_ZN10ClpSimplex25setFactorizationFrequencyEi", "vpi"),
    "setDualPricing": ("_ZN10ClpSimplex24setDualRowPivotAlgorithmER15ClpDualRowPivot", "vpp"),
    "setPrimalPricing": ("_ZN10ClpSimplex29setPrimalColumnPivotAlgorithmER20ClpPrimalColumnPivot", "vpp"),
    "dualDantzig": ("_ZN17ClpDualRowDantzigC1Ev", "vp"),
    "dualSteepest": ("_ZN18ClpDualRowSteepestC1Ei", "vpi"),
    "primalDantzig": ("_ZN22ClpPrimalColumnDantzigC1Ev", "vp"),
    "primalSteepest": ("_ZN23ClpPrimalColumnSteepestC1Ei", "vpi"),
}
# The meaning of the option bits and the layout of the wrapper are those of this release series.
KNOWN_VERSION = (1, 17)
# Clp frees megabytes after each factorisation, and glibc hands them back to the kernel, at several times the cost of a
# small solve, until it has once seen a larger block freed.
LARGE_BLOCK = 2**24


class Library:
    """Each function is an attribute, and its address is in `address`."""

    def __init__(self, path: Path) -> None:
        library = ctypes.CDLL(str(path))
        self.address: dict[str, int] = {}
        symbols = {name: (f"Clp_{name}", signature) for name, signature in C_FUNCTIONS.items()} | OTHER_FUNCTIONS
        for name, (symbol, signature) in symbols.items():
            function = library[symbol]
            function.restype = TYPES[signature[0]]
            function.argtypes = [TYPES[code] for code in signature[1:]]  # type: ignore[misc]
            setattr(self, name, function)
            self.address[name] = ctypes.cast(function, c_void_p).value or 0

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)


@cache
def open_library() -> Library | None:
    """None if cylp is missing, or its wheel does not export all that we call."""
    try:
        spec = find_spec("cylp")
        folder = Path(spec.origin).parent / "cy" if spec and spec.origin else None
        paths = [folder / f"CyClpSimplex{suffix}" for suffix in EXTENSION_SUFFIXES] if folder else []
        library = Library(next(path for path in paths if path.exists()))
    except (AttributeError, OSError, StopIteration, ValueError):
        return None
    np.empty(LARGE_BLOCK, np.uint8)
    return library if (library.VersionMajor(), library.VersionMinor()) == KNOWN_VERSION else None


def wrapper_of(library: Library, model: Any) -> Any:
    """A wrapper around the C++ object of a new CyClpSimplex, or None if that is not where we expect it.

    Cython lays the object out as the Python header, a table of methods, and then its first attribute.
    """
    word = ctypes.sizeof(c_void_p)
    place = object.__basicsize__ + word
    if type(model).__basicsize__ < place + word:
        return None
    address = c_void_p.from_address(id(model) + place).value
    if not address or address % word:
        return None
    wrapper = (c_void_p * 2)(address, None)
    model.resize(3, 5)
    return wrapper if (library.numberRows(wrapper), library.numberColumns(wrapper)) == (3, 5) else None

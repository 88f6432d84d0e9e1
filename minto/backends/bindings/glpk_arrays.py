"""Two ways to move arrays in and out of a GLPK problem: compiled loops over its C functions, or SWIG's wrappers.

Indices count from 0 on our side. Both ways hold the GIL, since in some builds all threads share GLPK's environment.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np
import swiglpk as glp

from minto.arrays import Floats, Ints
from minto.backends.bindings import foreign
from minto.model.sparse import SparseRows

FUNCTIONS = """get_col_prim get_row_dual ipt_col_prim ipt_row_dual get_col_stat get_row_stat set_col_stat set_row_stat
    set_col_bnds set_row_bnds set_obj_coef set_mat_row set_mat_col get_bhead set_rii set_sjj get_obj_coef get_col_lb
    get_col_ub get_row_lb get_row_ub del_rows del_cols btran get_rii get_sjj""".split()


class SwigArrays:
    """The plain way, which works wherever swiglpk does."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    def get_doubles(self, function: str, out: Floats) -> None:
        get = getattr(glp, f"glp_{function}")
        out[:] = [get(self.problem, k + 1) for k in range(len(out))]

    def get_ints(self, function: str, out: Ints) -> None:
        get = getattr(glp, f"glp_{function}")
        out[:] = [get(self.problem, k + 1) for k in range(len(out))]

    def set_ints(self, function: str, values: Ints) -> None:
        self.set_doubles(function, np.arange(len(values), dtype=np.int32), values)

    def set_doubles(self, function: str, indices: Ints, values: Any) -> None:
        put = getattr(glp, f"glp_{function}")
        for k, value in zip(indices.tolist(), values.tolist(), strict=True):
            put(self.problem, k + 1, value)

    def set_bounds(self, function: str, count: int, indices: Ints, lower: Floats, upper: Floats) -> None:
        put = getattr(glp, f"glp_{function}")
        for k, low, high in zip(indices[:count].tolist(), lower[:count].tolist(), upper[:count].tolist(), strict=True):
            put(self.problem, k + 1, foreign.bound_kind(low, high), low, high)

    def set_vectors(self, function: str, first: int, vectors: SparseRows) -> None:
        put = getattr(glp, f"glp_{function}")
        for k in range(vectors.height):
            index, value = vectors.row(k)
            put(self.problem, first + k + 1, len(index), _swig(glp.intArray, index + 1), _swig(glp.doubleArray, value))

    def delete(self, function: str, indices: Ints) -> None:
        getattr(glp, f"glp_{function}")(self.problem, len(indices), _swig(glp.intArray, indices + 1))

    def transform(self, function: str, vector: Floats) -> Floats:
        array = _swig(glp.doubleArray, vector)
        getattr(glp, f"glp_{function}")(self.problem, array)
        return np.array([array[k + 1] for k in range(len(vector))])


def _swig(kind: Any, values: Ints | Floats) -> Any:
    array = kind(len(values) + 1)
    for k, value in enumerate(values.tolist(), 1):
        array[k] = value
    return array


class DirectArrays(SwigArrays):
    def __init__(self, problem: Any, functions: dict[str, int]) -> None:
        super().__init__(problem)
        self.model = int(problem)
        self.functions = functions

    def get_doubles(self, function: str, out: Floats) -> None:
        foreign.get_doubles(self.functions[function], self.model, out)

    def get_ints(self, function: str, out: Ints) -> None:
        foreign.get_ints(self.functions[function], self.model, out)

    def set_ints(self, function: str, values: Ints) -> None:
        foreign.set_ints(self.functions[function], self.model, values)

    def set_doubles(self, function: str, indices: Ints, values: Any) -> None:
        foreign.set_doubles(self.functions[function], self.model, 1, indices, values)

    def set_bounds(self, function: str, count: int, indices: Ints, lower: Floats, upper: Floats) -> None:
        foreign.set_typed_pairs(self.functions[function], self.model, count, indices, lower, upper)

    def set_vectors(self, function: str, first: int, vectors: SparseRows) -> None:
        index = vectors.index + 1
        entries = index.ctypes.data, vectors.value.ctypes.data
        foreign.set_vectors(self.functions[function], self.model, first, vectors.start, *entries)

    def delete(self, function: str, indices: Ints) -> None:
        numbers = indices + 1
        call = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(self.functions[function])
        call(self.model, len(numbers), numbers.ctypes.data - numbers.itemsize)

    def transform(self, function: str, vector: Floats) -> Floats:
        call = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(self.functions[function])
        call(self.model, vector.ctypes.data - vector.itemsize)
        return vector


@cache
def c_functions() -> dict[str, int] | None:
    """The addresses of GLPK's functions, if the wheel exports them and they act on swiglpk's problems."""
    problem = glp.glp_create_prob()
    try:
        library = ctypes.PyDLL(glp._swiglpk.__file__)
        functions = {name: ctypes.cast(library[f"glp_{name}"], ctypes.c_void_p).value or 0 for name in FUNCTIONS}
        glp.glp_add_cols(problem, 1)
        DirectArrays(problem, functions).set_doubles("set_obj_coef", np.zeros(1, np.int32), np.array([0.375]))
        return functions if glp.glp_get_obj_coef(problem, 1) == 0.375 else None
    except (AttributeError, OSError, TypeError):
        return None
    finally:
        glp.glp_delete_prob(problem)


def arrays_of(problem: Any) -> SwigArrays:
    functions = c_functions()
    return DirectArrays(problem, functions) if functions else SwigArrays(problem)

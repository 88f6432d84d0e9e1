"""Loops that move whole arrays in and out of bindings which offer one element at a time.

`function` is the address of a C function, and `model` that of its first argument. The GIL is held throughout.
"""

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from math import inf

    from minto.arrays import Bool, Codes, Floats, Int, Ints
    from minto.backends.bindings.foreign_calls import (
        byte_at,
        data_address,
        double_at,
        get_address,
        get_double,
        get_int,
        put_byte,
        put_double,
        set_double,
        set_int,
        set_pair,
        set_typed_pair,
        set_vector,
    )


def unpack(numbers: list[float], out: Floats) -> None:
    """Copy a list into an array; one of the wrong length gives zeros."""
    count: Int = len(out)
    fits: Bool = len(numbers) == count
    for k in range(count):
        out[k] = numbers[k] if fits else 0.0


def address_of(array: object) -> int:
    """Where a contiguous array keeps its entries."""
    return data_address(array)


# Clp counts from 0, and hands out its arrays.


def negated(address: Int, count: Int) -> NDArray[np.float64]:
    result = np.empty(count)
    out: Floats = result
    for k in range(count):
        out[k] = -double_at(address, k)
    return result


def copy_array(function: Int, model: Int, out: Floats) -> None:
    """Copy the array that `function` returns."""
    address: Int = get_address(function, model)
    for k in range(len(out)):
        out[k] = double_at(address, k) if address else 0.0


def fill_array(function: Int, model: Int, values: Floats) -> None:
    """Overwrite the array that `function` returns."""
    address: Int = get_address(function, model)
    for k in range(len(values)):
        put_double(address, k, values[k])


def set_pairs(function: Int, model: Int, count: Int, indices: Ints, lower: Floats, upper: Floats) -> None:
    for k in range(count):
        set_pair(function, model, indices[k], lower[k], upper[k])


def read_statuses(address: Int, count: Int, translation: Codes) -> NDArray[np.int8]:
    """Translate the low three bits of each byte."""
    result = np.empty(count, np.int8)
    out: Codes = result
    for k in range(count):
        out[k] = translation[byte_at(address, k) & 7]
    return result


def write_statuses(address: Int, basis: Codes, translation: Codes) -> bool:
    """Whether the set of basic variables, whose code is 1 on both sides, has changed."""
    differences: Int = 0
    for k in range(len(basis)):
        differences += (byte_at(address, k) & 7 == 1) != (basis[k] == 1)
        put_byte(address, k, translation[basis[k]])
    return differences > 0


# GLPK counts from 1, and has a call for each element.


def get_doubles(function: Int, model: Int, out: Floats) -> None:
    for k in range(len(out)):
        out[k] = get_double(function, model, k + 1)


def get_ints(function: Int, model: Int, out: Ints) -> None:
    for k in range(len(out)):
        out[k] = get_int(function, model, k + 1)


def set_ints(function: Int, model: Int, values: Ints) -> None:
    for k in range(len(values)):
        set_int(function, model, k + 1, values[k])


def set_doubles(function: Int, model: Int, first: Int, indices: Ints, values: Floats) -> None:
    """`first` is the library's number for index 0."""
    for k in range(len(indices)):
        set_double(function, model, indices[k] + first, values[k])


def bound_kind(lower: float, upper: float) -> int:
    """GLP_FR, GLP_LO, GLP_UP, GLP_DB or GLP_FX."""
    if lower == -inf:
        return 1 if upper == inf else 3
    if upper == inf:
        return 2
    return 5 if lower == upper else 4


def set_typed_pairs(function: Int, model: Int, count: Int, indices: Ints, lower: Floats, upper: Floats) -> None:
    for k in range(count):
        set_typed_pair(function, model, indices[k] + 1, bound_kind(lower[k], upper[k]), lower[k], upper[k])


def set_vectors(function: Int, model: Int, first: Int, start: Ints, index: Int, value: Int) -> None:
    """`index` and `value` are the addresses of the entries; each vector is passed from one place before its start."""
    for k in range(len(start) - 1):
        before: Int = int(start[k]) - 1
        set_vector(function, model, first + k + 1, start[k + 1] - start[k], index + 4 * before, value + 8 * before)

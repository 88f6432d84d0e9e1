"""Calls through C function pointers, for when foreign.py runs uncompiled. Their C twins are in foreign.pxd."""

from ctypes import PYFUNCTYPE, c_double, c_int, c_ubyte, c_void_p
from typing import Any


def get_double(function: int, model: int, k: int) -> float:
    return float(PYFUNCTYPE(c_double, c_void_p, c_int)(function)(model, k))


def get_int(function: int, model: int, k: int) -> int:
    return int(PYFUNCTYPE(c_int, c_void_p, c_int)(function)(model, k))


def get_address(function: int, model: int) -> int:
    return PYFUNCTYPE(c_void_p, c_void_p)(function)(model) or 0


def set_int(function: int, model: int, k: int, value: int) -> None:
    PYFUNCTYPE(None, c_void_p, c_int, c_int)(function)(model, k, value)


def set_double(function: int, model: int, k: int, value: float) -> None:
    PYFUNCTYPE(None, c_void_p, c_int, c_double)(function)(model, k, value)


def set_pair(function: int, model: int, k: int, lower: float, upper: float) -> None:
    PYFUNCTYPE(None, c_void_p, c_int, c_double, c_double)(function)(model, k, lower, upper)


def set_typed_pair(function: int, model: int, k: int, kind: int, lower: float, upper: float) -> None:
    PYFUNCTYPE(None, c_void_p, c_int, c_int, c_double, c_double)(function)(model, k, kind, lower, upper)


def set_vector(function: int, model: int, k: int, length: int, index: int, value: int) -> None:
    PYFUNCTYPE(None, c_void_p, c_int, c_int, c_void_p, c_void_p)(function)(model, k, length, index, value)


def data_address(array: Any) -> int:
    return int(array.ctypes.data)


def double_at(address: int, k: int) -> float:
    return c_double.from_address(address + 8 * k).value


def put_double(address: int, k: int, value: float) -> None:
    c_double.from_address(address + 8 * k).value = value


def byte_at(address: int, k: int) -> int:
    return c_ubyte.from_address(address + k).value


def put_byte(address: int, k: int, value: int) -> None:
    c_ubyte.from_address(address + k).value = value

"""What rounding takes from a sum or a product, and the fraction that a number stands for."""

import math

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from math import fabs, floor

    from minto.arrays import Floats as ReadFloats

SPLITTER = cython.declare(cython.double, 2.0**27 + 1)  # into halves of 26 bits, whose products are exact


def lost_in_sum(one: float, other: float) -> float:
    """The exact sum less the rounded one (Knuth's two-sum)."""
    total: float = one + other
    part: float = total - one
    return (one - (total - part)) + (other - part)


def lost_in_product(one: float, other: float) -> float:
    """The same for a product (Dekker, 1971)."""
    high: float = SPLITTER * one - (SPLITTER * one - one)
    other_high: float = SPLITTER * other - (SPLITTER * other - other)
    low: float = one - high
    other_low: float = other - other_high
    return ((high * other_high - one * other) + high * other_low + low * other_high) + low * other_low


def lost_in_step(total: float, one: float, other: float) -> float:
    """The same for total + one · other."""
    return lost_in_product(one, other) + lost_in_sum(total, one * other)


def exact_dot(weights: NDArray[np.float64], values: NDArray[np.float64], constant: float = 0.0) -> float:
    """weights·values + constant, rounded once at the end, so that a huge term costs the small ones no digit."""
    one: ReadFloats = np.ascontiguousarray(weights, np.float64)
    other: ReadFloats = np.ascontiguousarray(values, np.float64)
    if len(one) != len(other):
        raise ValueError("the weights and the values differ in number")
    products: list[float] = []
    lost: float = 0.0
    for k in range(len(one)):
        if one[k] != 0 and other[k] != 0:
            products.append(float(one[k] * other[k]))
            lost += lost_in_product(one[k], other[k])
    return math.fsum([*products, lost, constant]) if math.isfinite(lost) else sum(products) + constant


def denominator(number: float, largest: float, error: float, numerator_error: float) -> float:
    """Of the first convergent that misses the number by no more than these errors; beyond `largest` if none does."""
    previous: float = 0.0
    q: float = 1.0
    rest: float = number - floor(number)
    while q <= largest and fabs(q * number - floor(q * number + 0.5)) > q * error + numerator_error:
        rest = 1 / rest
        previous, q = q, floor(rest) * q + previous
        rest -= floor(rest)
    return q

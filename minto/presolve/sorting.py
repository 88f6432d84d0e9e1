"""Sorting from compiled loops, where a call to NumPy for each short list would cost more than the sort."""

from __future__ import annotations

import cython

if not cython.compiled:
    from minto.arrays import Floats, Int, Ints


def sort_by(key: Floats, items: Ints, size: Int) -> None:
    """Put the first `size` items in the rising order of `key[item]`, by Shell's method."""
    in_order: Int = 1
    while in_order < size and key[items[in_order - 1]] <= key[items[in_order]]:
        in_order += 1
    gap: Int = size if in_order < size else 1
    while gap > 1:
        gap = 1 if gap < 5 else (5 * gap - 1) // 11
        for k in range(gap, size):
            item = items[k]
            place: Int = k
            while place >= gap and key[items[place - gap]] > key[item]:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item

"""Sorting for inner loops, where a call into NumPy for each short list would cost more than the sort."""

import cython

if not cython.compiled:
    from minto.arrays import Floats, Int, Ints


def sort_by(items: Ints, size: Int, key: Floats) -> None:
    """Put the first `size` items in ascending order of (key[item], item), by Shell's method."""
    gap: Int = size
    while gap > 1:
        gap = 1 if gap < 5 else (5 * gap - 1) // 11
        for k in range(gap, size):
            item = items[k]
            place: Int = k
            while place >= gap:
                other = items[place - gap]
                if key[other] < key[item] or (key[other] == key[item] and other < item):
                    break
                items[place] = other
                place -= gap
            items[place] = item

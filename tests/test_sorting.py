import numpy as np

from minto.sorting import sort_by


def test_the_first_items_are_sorted_by_key_with_ties_by_item_and_the_rest_stay():
    rng = np.random.default_rng(0)
    for size in (0, 1, 2, 5, 6, 40, 700):
        key, items = rng.integers(0, 9, size + 3) * 1.0, rng.permutation(size + 3).astype(np.int32)
        expected = sorted(items[:size].tolist(), key=lambda item: (key[item], item)) + items[size:].tolist()
        sort_by(items, size, key)
        assert items.tolist() == expected

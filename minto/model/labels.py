"""pandas objects, whose labels say which entry belongs to which variable or constraint."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from minto.errors import InputError, MintoWarning
from minto.model.inputs import is_series, suggest

MOST_COMPARED, LOOKALIKE = 5, 0.85  # labels of a Series, and how alike two must be


def aligned(table: Any, axis: int, names: Any, vectors: Mapping[str, Any]) -> list[Any]:
    """The names and the vectors. Series that share their labels are put into one order: that of the table's axis, or
    else of the names, or else of the first of them. Names that are the table's labels take its order too."""
    values = [_as_series(vector) for vector in vectors.values()]
    orders = [list(table.axes[axis])] if _is_table(table) else []
    if not orders and not any(map(is_series, values)):
        return [names, *values]
    if isinstance(names, Iterable) and not isinstance(names, (str, bytes, set, frozenset)):
        names = list(names)
        if orders and _is_permutation(names, orders[0]):
            names = orders[0]
        orders.append(names)
    orders += [list(vector.index) for vector in values if is_series(vector)]
    return [names, *(_in_order(vector, argument, orders) for argument, vector in zip(vectors, values, strict=True))]


def _in_order(vector: Any, argument: str, orders: Iterable[Sequence[Any]]) -> Any:
    """A Series in the first of these orders that has just its labels."""
    if not is_series(vector):
        return vector
    labels = list(vector.index)
    for order in orders:
        if _is_permutation(labels, order):
            return vector.reindex(order)
        places = {label: k for k, label in enumerate(order) if isinstance(label, str)}
        is_shuffled = len(labels) == len(order) == len(places) and any(
            places.get(x, k) != k for k, x in enumerate(labels)
        )
        for stranger in (label for label in labels if is_shuffled and label not in places):
            raise InputError(
                f"{argument} has its labels in another order, and cannot be aligned because of {stranger!r}"
                f"{suggest(str(stranger), places)}"
            )
        if len(labels) == len(order) == len(places):
            _warn_of_lookalikes(argument, labels, places)
    return vector


def _warn_of_lookalikes(argument: str, labels: Sequence[Any], places: Mapping[str, int]) -> None:
    """Of a label that is spelt nearly as one in another place, and less like the one in its own."""
    from difflib import get_close_matches

    names = [name.casefold() for name in places]
    for k, label in enumerate(labels[:MOST_COMPARED]):
        if isinstance(label, str) and not get_close_matches(label.casefold(), [names[k]], 1, LOOKALIKE):
            for name in get_close_matches(label.casefold(), names, 1, LOOKALIKE):
                other = list(places)[names.index(name)]
                why = f"{argument} is read by position, as its labels differ, but {label!r} looks like {other!r}"
                warnings.warn(f"{why}, which is in another place", MintoWarning, stacklevel=6)
                return


def _is_permutation(labels: Sequence[Any], order: Sequence[Any]) -> bool:
    try:
        return len(labels) == len(order) == len(set(order)) and set(labels) == set(order)
    except TypeError:  # names that are no strings, which is told later
        return False


def _is_table(value: object) -> bool:
    return hasattr(value, "axes") and getattr(value, "ndim", 0) == 2


def _as_series(vector: Any) -> Any:
    return vector.iloc[:, 0] if _is_table(vector) and vector.shape[1] == 1 else vector

"""pandas objects, whose labels say which entry belongs to which variable or constraint."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from minto.errors import InputError
from minto.model.inputs import is_series, suggest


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
    return vector


def _is_permutation(labels: Sequence[Any], order: Sequence[Any]) -> bool:
    try:
        return len(labels) == len(order) == len(set(order)) and set(labels) == set(order)
    except TypeError:  # names that are no strings, which is told later
        return False


def _is_table(value: object) -> bool:
    return hasattr(value, "axes") and getattr(value, "ndim", 0) == 2


def _as_series(vector: Any) -> Any:
    return vector.iloc[:, 0] if _is_table(vector) and vector.shape[1] == 1 else vector

"""An application's `data` as JSON, and back as it was: tuples, sets and keys that are no strings keep their kind."""

import math
from typing import Any

import numpy as np

from minto.errors import InputError

COLLECTIONS: dict[str, type] = {"tuple": tuple, "set": set, "frozenset": frozenset}


def encode(data: Any) -> Any:
    """Raises TypeError, with the value, for all else. A subclass would not come back as itself, so it is refused."""
    if isinstance(data, np.bool_ | np.integer | np.floating | np.str_):
        data = data.item()
    kind = type(data)
    if kind is float and not math.isfinite(data):
        return {"float": repr(data)}
    if data is None or kind in (bool, int, float, str):
        return data
    if kind is list:
        return [encode(item) for item in data]
    if kind is dict:
        return {"dict": [[encode(key), encode(value)] for key, value in data.items()]}
    if kind in COLLECTIONS.values():
        return {kind.__name__: [encode(item) for item in data]}
    raise TypeError(f"a {kind.__name__}")


def decode(encoded: Any) -> Any:
    if isinstance(encoded, list):
        return [decode(item) for item in encoded]
    if not isinstance(encoded, dict):
        return encoded
    ((kind, content),) = encoded.items()
    if kind == "float":
        return float(content)
    return dict(decode(content)) if kind == "dict" else COLLECTIONS[kind](decode(content))


def check(data: Any) -> None:
    try:
        encode(data)
    except (TypeError, RecursionError) as error:
        what = error if isinstance(error, TypeError) else "something that holds itself"
        raise InputError(
            "to be saved in a checkpoint, data must be JSON-like (None, booleans, numbers, strings, and plain "
            f"lists, tuples, sets and dicts of these), not {what}"
        ) from None

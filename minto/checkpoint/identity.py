"""Digests by which a checkpoint knows its problem again. They are part of the format, and so must never change."""

import dataclasses
import hashlib
import numbers
from typing import Any

import numpy as np

from minto.bnb.callbacks.application import Application
from minto.model.model import Model

DEEPEST = 8  # levels of an attribute that are looked at
SMALL = "small:"  # marks the digest of a single number or string


def fingerprint(model: Model, scale: float) -> str:
    """Of the numbers alone: not of names, of the order in which a row's entries came, or of a magnification."""
    matrix = model.matrix
    order = np.lexsort((matrix.index, matrix.entry_rows()))
    sizes = [model.num_rows, model.num_columns, model.offset / abs(scale)]
    columns = model.cost / abs(scale), model.lower, model.upper, model.integer
    rows = model.row_lower, model.row_upper, matrix.start, matrix.index[order], matrix.value[order]
    digest = hashlib.sha256(b"".join(map(_bytes, (sizes, *columns, *rows))))
    for each in model.disjunctions:
        fields = [getattr(each, field.name) for field in dataclasses.fields(each) if field.name != "name"]
        digest.update(each.family.encode() + b"".join(map(_bytes, (list(map(np.size, fields)), *fields))))
    return digest.hexdigest()


def attribute_digests(app: Application) -> dict[str, str]:
    """With lazy rows or pricing, much of the problem is in the application. Its `checkpoint_key` stands for all."""
    attributes = vars(app) if app.checkpoint_key is None else {"checkpoint_key": [app.checkpoint_key]}
    module = type(app).__module__
    return {
        name: SMALL * isinstance(value, numbers.Real | str | None) + _digest(value, module, set()).hex()
        for name, value in attributes.items()
    }


def _digest(value: Any, module: str, above: set[int]) -> bytes:
    """Numbers, strings, arrays, containers, and objects of the application's own module count. All else is alike."""
    content = b""
    if isinstance(value, str):
        content = value.encode("utf-8", "backslashreplace")
    elif isinstance(value, numbers.Real | np.bool_):
        content = str(value).encode() if isinstance(value, int) and abs(value) > 2**53 else _bytes(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        content = _bytes(value)
    elif id(value) not in above and len(above) < DEEPEST:
        inside = above | {id(value)}
        if isinstance(value, list | tuple):
            content = b"".join(_digest(item, module, inside) for item in value)
        elif isinstance(value, set | frozenset | dict):
            items = value.items() if isinstance(value, dict) else value
            content = b"".join(sorted(_digest(item, module, inside) for item in items))
        elif type(value).__module__ == module and hasattr(value, "__dict__"):
            flat = {name: each for name, each in vars(value).items() if not _links_to_its_kind(each, module)}
            content = _digest(flat, module, inside)
    return hashlib.sha256(content).digest()[:16]


def _links_to_its_kind(value: Any, module: str) -> bool:
    """Objects that list each other, as the nodes of a graph do, would be walked along every path."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple | set) else ()
    return any(type(item).__module__ == module and not isinstance(item, tuple) for item in items)


def _bytes(values: Any) -> bytes:
    return np.asarray(np.asarray(values, np.float64) + 0.0, "<f8").tobytes()

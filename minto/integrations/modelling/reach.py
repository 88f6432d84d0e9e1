"""The objects that an application can get at."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

_OPAQUE = (ModuleType, FrameType, CodeType)
_NOT_THE_USERS = ("minto", "builtins")


def reachable(start: Any, kind: type, is_leaf: Callable[[Any], bool]) -> Iterator[Any]:
    """The leaves under `start`: through attributes and containers, and through the closures and globals of the code
    that was written beside the class `kind`. The order depends only on how the objects are nested.
    """
    modules = {base.__module__ for base in kind.__mro__ if base.__module__.partition(".")[0] not in _NOT_THE_USERS}
    seen = {id(start)}
    stack = [start]
    while stack:
        thing = stack.pop()
        if is_leaf(thing):
            yield thing
            continue
        for part in reversed(_parts(thing, modules)):
            if id(part) not in seen and not isinstance(part, _OPAQUE):
                seen.add(id(part))
                stack.append(part)


def _parts(thing: Any, modules: set[str]) -> list[Any]:
    if isinstance(thing, type | FunctionType) and thing.__module__ not in modules:
        return []
    if isinstance(thing, FunctionType):
        named = [thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__]
        return [*named, thing.__closure__, thing.__defaults__, thing.__kwdefaults__]
    if isinstance(thing, np.ndarray):  # the collector does not look in
        return list(thing.flat) if thing.dtype == object else []
    return [part for part in gc.get_referents(thing) if not isinstance(part, str | int | float)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)

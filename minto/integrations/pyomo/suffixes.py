"""The suffixes of a Pyomo model, on any of its active blocks: what they tell the solver, and what they ask of it."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import suffix_generator

import minto
from minto.integrations import common

FILLED = ("dual", "rc", "slack")
IMPORT, EXPORT = pyo.Suffix.IMPORT, pyo.Suffix.EXPORT


def check(model: Any) -> None:
    """Refuse a suffix that is part of the problem, and warn of any other that is passed over."""
    for suffix in _active(model, IMPORT | EXPORT):
        name, is_given = suffix.local_name, bool(suffix.direction & EXPORT) and len(suffix) > 0
        if name == "sosno" and is_given and any(suffix.values()):
            raise minto.InputError(
                f"MINTO cannot solve a model with special ordered sets (SOS), as the suffix {suffix.name!r} declares"
            )
        if name not in (*FILLED, "priority", "sosno") and (is_given or suffix.direction == IMPORT):
            warn_of_unknown(suffix.name)


def warn_of_unknown(name: str) -> None:
    common.warn_of_no_effect(f"the suffix {name!r}", f"MINTO reads priority, and fills {', '.join(FILLED)}")


def priorities(model: Any) -> list[tuple[Any, Any]]:
    """An outer block's come later, and so win."""
    found = [suffix for suffix in _active(model, EXPORT) if suffix.local_name == "priority"]
    return [pair for suffix in reversed(found) for pair in suffix.items()]


def imported(model: Any) -> set[str]:
    return {suffix.local_name for suffix in _active(model, IMPORT)}


def _active(model: Any, direction: int) -> list[Any]:
    """Outer blocks first."""
    if isinstance(model, IBlock):
        found = suffix_generator(model, active=True)
    else:
        found = model.component_objects(pyo.Suffix, active=True)
    return [suffix for suffix in found if suffix.direction & direction]

"""The suffixes of a Pyomo model, on any of its active blocks: what they tell the solver, and what they ask of it."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import suffix_generator

import minto
from minto.integrations import common

READ, FILLED = ("priority", "sosno", "ref"), ("dual", "rc", "slack")
IMPORT, EXPORT = pyo.Suffix.IMPORT, pyo.Suffix.EXPORT


def check(model: Any) -> None:
    """Warn of each suffix that is passed over."""
    for suffix in _active(model, IMPORT | EXPORT):
        name, is_given = suffix.local_name, bool(suffix.direction & EXPORT) and len(suffix) > 0
        if name not in (*FILLED, *READ) and (is_given or suffix.direction == IMPORT):
            warn_of_unknown(suffix.name)


def warn_of_unknown(name: str) -> None:
    common.warn_of_no_effect(f"the suffix {name!r}", f"MINTO reads {', '.join(READ)}, and fills {', '.join(FILLED)}")


def special_ordered_sets(model: Any) -> list[tuple[str, int, list[tuple[Any, Any]]]]:
    """As in AMPL, variables with the same `sosno` are a set, of kind 2 if it is negative. `ref` gives the weights."""
    weights = {id(variable): weight for variable, weight in _exported(model, "ref")}
    sets: dict[Any, list[Any]] = {}
    for variable, number in {id(pair[0]): pair for pair in _exported(model, "sosno")}.values():
        if number:
            sets.setdefault(number, []).append(variable)
    found = []
    for number, variables in sets.items():
        unweighted = [variable for variable in variables if weights.get(id(variable)) is None]
        if unweighted and (number < 0 or len(unweighted) < len(variables)):
            raise minto.InputError(f"SOS 'sosno {number}': the suffix ref gives {unweighted[0].name!r} no weight")
        members = [(variable, k if unweighted else weights[id(variable)]) for k, variable in enumerate(variables)]
        found.append((f"sosno {number}", 1 if number > 0 else 2, members))
    return found


def priorities(model: Any) -> list[tuple[Any, Any]]:
    return _exported(model, "priority")


def _exported(model: Any, name: str) -> list[tuple[Any, Any]]:
    """An outer block's come later, and so win."""
    found = [suffix for suffix in _active(model, EXPORT) if suffix.local_name == name]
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

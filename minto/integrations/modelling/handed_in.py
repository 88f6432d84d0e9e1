"""What a hook hands in, from a library's terms to MINTO's. What is not understood is left for the engine to refuse."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import minto
from minto.integrations.modelling.translation import Translation

_NO_SIDE = {">=": -math.inf, "<=": math.inf}


def rows_of(given: Any, translation: Translation) -> list[Any]:
    if given is True or given is np.True_:  # what a comparison without variables comes to
        return []
    if translation.is_relation(given):
        terms, lower, upper, name = translation.relation(given)
        if lower == upper:
            return [minto.Row(terms, "==", upper, name=name)]
        sides = [(sense, rhs) for sense, rhs in ((">=", lower), ("<=", upper)) if rhs != _NO_SIDE[sense]]
        return [minto.Row(terms, sense, rhs, name=None if k else name) for k, (sense, rhs) in enumerate(sides)]
    if not isinstance(given, minto.Row):
        return [given]
    if translation.is_relation(given.terms):
        raise minto.InputError("the terms of a Row are an expression; a constraint is handed in as it is")
    if translation.is_variable(given.terms) or translation.is_expression(given.terms):
        terms, constant = translation.linear(given.terms)
        return [replace(given, terms=terms, rhs=given.rhs - constant)]
    return [replace(given, terms=_terms(given.terms, translation))]


def bounds_of(given: Any, translation: Translation) -> list[Any]:
    if isinstance(given, minto.Bound):
        return [replace(given, variable=translation.column(given.variable))]
    if not translation.is_relation(given):
        return [] if given is True or given is np.True_ else [given]
    bound = _as_bound(given, translation)
    if bound is None:
        raise minto.InputError(f"a bound is on one variable that is not fixed, and {given} is not")
    return [bound]


def children_of(given: Any, translation: Translation) -> list[Any]:
    """A bare constraint is a child. In a child, a constraint on one variable is a bound, and any other a row."""
    if isinstance(given, list) and given:  # one of several ways to branch
        return [[child for each in given for child in children_of(each, translation)]]
    if translation.is_relation(given):
        given = minto.Child([given])
    if not isinstance(given, minto.Child):
        return [given]
    bounds, rows = [], []
    for part in (*each(given.bounds, translation), *each(given.rows, translation)):
        if isinstance(part, minto.Bound):
            bounds += bounds_of(part, translation)
        elif translation.is_relation(part) and (bound := _as_bound(part, translation)):
            bounds.append(bound)
        else:
            rows += rows_of(part, translation)
    return [minto.Child(bounds, rows, given.data)]


def columns_of(given: Any, translation: Translation) -> list[Any]:
    if not isinstance(given, minto.Column):
        return [given]
    terms: Any = given.terms
    if isinstance(terms, Mapping):
        terms = [translation.row(constraint) for constraint in terms], list(terms.values())
    elif _is_pair_of_lists(terms):
        terms = [translation.row(constraint) for constraint in terms[0]], terms[1]
    return [replace(given, terms=terms)]


def rows_in(block: Any, translation: Translation) -> Any:
    """The indices of a block's constraints, or of those in its containers. The rest is for the engine to judge."""
    if translation.is_constraint(block):
        return [translation.row(block)]
    if not isinstance(block, Iterable) or isinstance(block, str):
        return block
    parts = [rows_in(part, translation) for part in (block.values() if hasattr(block, "values") else block)]
    return [row for part in parts for row in (part if isinstance(part, list) else [part])]


def has_columns(given: Any) -> bool:
    pairs = given.items() if isinstance(given, Mapping) else given if isinstance(given, list | tuple) else ()
    return any(isinstance(pair, tuple | list) and pair and isinstance(pair[0], minto.Column) for pair in pairs)


def priced_pairs(given: Any, translation: Translation) -> list[tuple[Any, Any]]:
    """A solution made of columns and variables, each with its value."""
    pairs: list[tuple[Any, Any]] = list(translation.fixed.items())
    for key, value in given.items() if isinstance(given, Mapping) else given:
        if isinstance(key, minto.Column):
            pairs.append((*columns_of(key, translation), value))
        else:
            pairs += [pair for pair in translation.by_column([(key, value)]) if pair[0] not in translation.fixed]
    return pairs


def solutions_of(given: Any, translation: Translation) -> list[Any]:
    """A variable that is left out is 0, unless it is fixed."""
    if has_columns(given):
        return [priced_pairs(given, translation)]
    return [translation.fixed | dict(translation.by_column(given)) if translation.is_assignment(given) else given]


def each(given: Any, translation: Translation) -> Iterable[Any]:
    """One thing, or several. PuLP's constraints are iterable, and would pass for several."""
    is_one = translation.is_relation(given) or translation.is_expression(given) or not isinstance(given, Iterable)
    return [given] if is_one else given


def _as_bound(given: Any, translation: Translation) -> minto.Bound | None:
    terms, lower, upper, _ = translation.relation(given)
    entries = [(j, coefficient) for j, coefficient in terms.items() if coefficient]
    if len(entries) != 1:
        return None
    j, coefficient = entries[0]
    lower, upper = (lower, upper) if coefficient > 0 else (upper, lower)
    return minto.Bound(j, lower / coefficient, upper / coefficient)


def _terms(terms: Any, translation: Translation) -> Any:
    if translation.is_assignment(terms):
        pairs = list(terms.items() if isinstance(terms, Mapping) else terms)
        return [translation.column(variable) for variable, _ in pairs], [coefficient for _, coefficient in pairs]
    if _is_pair_of_lists(terms):
        return [translation.column(variable) for variable in terms[0]], terms[1]
    return terms


def _is_pair_of_lists(terms: Any) -> bool:
    """(members, values). An array of numbers holds indices already."""
    if not isinstance(terms, tuple) or len(terms) != 2 or not isinstance(terms[0], Iterable):
        return False
    if isinstance(terms[0], set | frozenset) and not np.isscalar(terms[1]):
        raise minto.InputError("the members in terms must be in order, which a set is not")
    return terms[0].dtype == object if isinstance(terms[0], np.ndarray) else True

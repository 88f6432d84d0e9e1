"""What hooks hand in, checked and turned into the engine's terms. A mistake raises InputError."""

import math
import numbers
import operator
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from minto.arrays import Floats, padded
from minto.bnb.callbacks.intake import plain_changes, plain_column
from minto.bnb.callbacks.user_space import UserSpace
from minto.bnb.state.original import Original
from minto.bnb.state.steering import Branch, Found
from minto.branching.base import Change
from minto.errors import InputError
from minto.formats import json_data
from minto.lp.columns import NewColumn, PricedSolution
from minto.lp.rows import APPLICATION, BRANCHING, GeneratedRow, label_of
from minto.model import inputs
from minto.model.generated import Bound, Child, Column, Row
from minto.model.numerics import round_down
from minto.model.result import Result

NAMES_ON_VARIABLES, NAMES_ON_CONSTRAINTS = 1, 2  # the bits of -n


class Parser:
    def __init__(self, user: UserSpace) -> None:
        self._user = user
        self._original, self._options, self._sign = user.original, user.driver.run.options, user.original.sign
        self._is_saved = self._options.checkpoint is not None

    def changes(self, bound: Bound) -> list[Change]:
        if changes := plain_changes(bound, self._original.num_columns):
            return changes
        if not isinstance(bound, Bound):
            raise InputError(f"expected Bound, not {bound!r}")
        j = index_of(bound.variable, 0, self._original.num_columns, "variable")
        changes = []
        if bound.lower is not None:
            changes.append((j, False, inputs.parse_bound(bound.lower, "lower", -math.inf)))
        if bound.upper is not None:
            changes.append((j, True, inputs.parse_bound(bound.upper, "upper", math.inf)))
        return changes

    def row(self, source: Row, family: str = APPLICATION) -> GeneratedRow:
        if not isinstance(source, Row):
            raise InputError(f"expected Row, not {source!r}")
        index, value = inputs.parse_terms(source.terms, self._original.num_columns)
        row = GeneratedRow(index, value, *inputs.parse_sense(source.sense, source.rhs), family)
        row.name = self._name(source.name, NAMES_ON_CONSTRAINTS, "row")
        row.local = bool(source.local) or family == BRANCHING
        row.source = source
        self._check_data(source.data)
        if self._user.driver.pricer is not None:
            row.label = label_of(source)
            if source.complete or _names_all(source.terms, self._original.priced):
                row.columns_seen = self._original.num_columns
        return row

    def column(self, source: Column) -> NewColumn:
        column = plain_column(source, self._sign, self._original.num_rows)
        if column is not None and not (self._options.names or self._is_saved):
            return column
        if not isinstance(source, Column):
            raise InputError(f"expected Column, not {source!r}")
        self._check_data(source.data)
        stated, rows, generated = self._original.num_rows, self._user.generated(), {}
        index, value = inputs.parse_terms(source.terms, stated + len(rows))
        if rows:
            late = index >= stated
            generated = {rows[i - stated]: v for i, v in zip(index[late].tolist(), value[late].tolist(), strict=True)}
            index, value = index[~late], value[~late]
        self._name(source.name, NAMES_ON_VARIABLES, "column")
        lower = inputs.parse_bound(source.lower, "lower", -math.inf)
        upper = inputs.parse_bound(source.upper, "upper", math.inf)
        if not lower <= 0 <= upper:
            raise InputError(
                f"a column is 0 until it is priced, so its bounds must admit 0; not [{lower:g}, {upper:g}]"
            )
        integer = inputs.parse_flag(source.integer, "integer")
        if integer:
            lower, upper = 0.0 - round_down(-lower), round_down(upper)
        cost = self._sign * inputs.parse_number(source.cost, "cost") + 0.0
        order = index.argsort()
        column = NewColumn(
            cost, tuple(index[order].tolist()), tuple(value[order].tolist()), lower, upper, integer, source
        )
        column.generated = generated
        return column

    def _check_data(self, data: Any) -> None:
        if self._is_saved:
            json_data.check(data)

    def _name(self, name: Any, required_by: int, what: str) -> str | None:
        if name is None and self._options.names & required_by:
            raise InputError(f"-n{self._options.names} requires a name on each generated {what}")
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f"a name must be a string that is not empty, not {name!r}")
        return name

    def child_or_children(self, given: Any) -> Branch | list[Branch]:
        if isinstance(given, list | tuple) and given and isinstance(given[0], Child):
            return [self.child(child) for child in given]
        return self.child(given)

    def child(self, child: Child) -> Branch:
        if not isinstance(child, Child):
            raise InputError(f"expected Child, not {child!r}")
        bounds = [child.bounds] if isinstance(child.bounds, Bound) else child.bounds
        rows = [child.rows] if isinstance(child.rows, Row) else child.rows
        if not isinstance(bounds, Iterable) or not isinstance(rows, Iterable):
            raise InputError("a Child takes a list of Bound and a list of Row; its data goes in as data=")
        changes = [change for bound in bounds for change in self.changes(bound)]
        self._check_data(child.data)
        return Branch(changes, [self.row(row, BRANCHING) for row in rows], child.data)

    def priced_solution(self, pairs: Iterable[Any]) -> PricedSolution:
        """Each pair has a Column, or the index or name of a variable, and its value."""
        if self._user.driver.pricer is None:
            raise InputError("a solution can hold a Column only if the application overrides price")
        original = self._original
        solution = PricedSolution(np.zeros(original.num_columns), [], [])
        for pair in pairs:
            if not (isinstance(pair, tuple | list) and len(pair) == 2):
                raise InputError(f"expected a pair of a Column and its value, not {pair!r}")
            column, value = pair[0], inputs.parse_number(pair[1], "the value of a column")
            if isinstance(column, Column):
                solution.columns.append(self.column(column))
                solution.values.append(value)
            else:
                j = original.variable_index(column) if isinstance(column, str) else None
                solution.x[index_of(column, 0, original.num_columns, "variable") if j is None else j] += value
        return solution

    def block_point(self, given: Any, size: int) -> Floats:
        return inputs.parse_numbers(given, "a point over block.variables", size)

    def solution(self, found: Any) -> Found:
        size = self._original.num_columns
        if isinstance(found, Result):
            return self.priced_solution(_pairs_of(found, self._original))
        if has_columns(found):
            return self.priced_solution(found.items() if isinstance(found, Mapping) else found)
        if isinstance(found, numbers.Real):
            return self._sign * inputs.parse_number(found, "an objective value")
        if isinstance(found, Mapping):
            x = np.zeros(size)
            index, value = inputs.parse_terms(found, size)
            x[index] = value
            return x
        length = inputs.vector_length({"a solution": found}) or 0
        # One that was made before the latest columns came leaves them at 0.
        is_older = size - len(self._original.priced) <= length < size
        return padded(inputs.parse_numbers(found, "a solution", length if is_older else size), size)


def index_of(value: Any, first: int, end: int, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not first <= operator.index(value) < end:
        known = f"those run from {first} to {end - 1}" if first < end else "there are none"
        raise InputError(f"{value!r} is not the index of a {what}: {known}")
    return operator.index(value)


def has_columns(given: Any) -> bool:
    """Whether a solution is made of (Column, value) pairs."""
    if isinstance(given, Mapping):
        return any(isinstance(key, Column) for key in given)
    is_listed = isinstance(given, list | tuple)
    return is_listed and any(isinstance(pair, tuple | list) and pair and isinstance(pair[0], Column) for pair in given)


def _pairs_of(result: Result, original: Original) -> list[tuple[Column | int, float]]:
    """Its solution: the problem's own variables by name, and its columns without the rows that were generated then."""
    if result.x is None:
        raise InputError("the result holds no solution")
    pairs: list[tuple[Column | int, float]] = []
    for j in np.flatnonzero(result.x).tolist():
        column, own = result.columns.get(j), original.variable_index(result.variable_names[j])
        if own is not None and (column is None or column.name is not None) and own not in original.priced:
            pairs.append((own, float(result.x[j])))
        elif column is not None:
            index, value = inputs.parse_terms(column.terms, np.iinfo(np.int32).max)
            if not (is_stated := index < original.num_rows).all():
                column = replace(column, terms=(index[is_stated], value[is_stated]))
            pairs.append((column, float(result.x[j])))
    return pairs


def _names_all(terms: Any, columns: Collection[int]) -> bool:
    """Whether valid terms say something of each of these columns, if only that it has 0."""
    listed = terms if isinstance(terms, Mapping) else terms[0] if isinstance(terms, tuple) and len(terms) == 2 else ()
    return isinstance(listed, Collection) and len(listed) >= len(columns) and set(listed).issuperset(columns)


def is_one_solution(found: Any) -> bool:
    """Whether `find_solutions` returned one thing bare. A vector must not be read as so many objective values."""
    if isinstance(found, np.ndarray):
        return found.ndim == 1
    if isinstance(found, Result) or has_columns(found):
        return True
    if isinstance(found, list | tuple):
        return len(found) > 1 and all(isinstance(each, numbers.Real | np.bool_) for each in found)
    return isinstance(found, numbers.Real | Mapping)

"""The engine's side of an application: calls each hook, checks what comes back, and turns the signs."""

from __future__ import annotations

import inspect
import math
import numbers
import operator
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from minto.arrays import Floats, padded
from minto.bnb.callbacks.application import Application
from minto.bnb.callbacks.context import Context, NodeView
from minto.bnb.callbacks.formulation import frozen
from minto.bnb.callbacks.intake import NewColumn, plain_changes, plain_column
from minto.bnb.callbacks.members import Constraint, Variable
from minto.bnb.callbacks.requests import Requests
from minto.bnb.state.events import Fate, NodeClosed
from minto.bnb.state.lazy_rows import label_of
from minto.bnb.state.run import Run
from minto.bnb.tree.node import Node
from minto.branching.base import Change
from minto.errors import ApplicationError, InputError
from minto.lp.rows import APPLICATION, BRANCHING, GeneratedRow
from minto.model import inputs
from minto.model.generated import Bound, Child, Column, Row
from minto.model.numerics import round_down
from minto.model.result import Result, Status

_T = TypeVar("_T")

NAMES_ON_VARIABLES, NAMES_ON_CONSTRAINTS = 1, 2  # the bits of -n


class Hooks:
    def __init__(self, app: Application, run: Run) -> None:
        self._app = app
        self._run = run
        self._sign = run.original.sign
        self.requests = Requests()
        self._ctx = Context(run, self.requests)

    @property
    def dual_smoothing(self) -> float:
        """As the application has it now."""
        weight = self._app.dual_smoothing
        if not (isinstance(weight, int | float) and 0 <= weight < 1):
            raise ApplicationError(f"dual_smoothing must be at least 0 and below 1, not {weight!r}")
        return weight

    def prepare(self) -> None:
        for name in ("start", "preprocess"):
            if name in self._run.overridden:
                self._ask(name)

    def enter_node(self) -> None:
        self._ask("enter_node")

    def bounds(self, hook: str) -> list[Change]:
        return [change for changes in self._collect(hook, Bound, self._changes) for change in changes]

    def price(self) -> list[NewColumn]:
        return self._collect("price", Column, self._offer)

    def stop_pricing(self) -> float | None:
        bound = self._number("stop_pricing", self._ask("stop_pricing"))
        return None if bound is None else self._sign * bound

    def drop_columns(self, first: int, end: int) -> list[int]:
        return self._collect("drop_columns", numbers.Integral, lambda j: _index(j, first, end, "priced variable"))

    def drop_rows(self, first: int, end: int) -> list[int]:
        """Rows that presolve made follow the others, and stay."""
        size = len(self._ctx.formulation.constraints)
        chosen = self._collect("drop_rows", numbers.Integral, lambda i: _index(i, first, size, "generated constraint"))
        return [i for i in chosen if i < end]

    def is_feasible(self, x: Floats) -> bool:
        answer = self._ask("is_feasible", frozen(x))
        if not isinstance(answer, bool | np.bool_ | int):
            raise ApplicationError(f"is_feasible: it must return True or False, not {answer!r}")
        return bool(answer)

    def separate(self, x: Floats) -> list[GeneratedRow]:
        return self._collect("separate", Row, lambda row: self._row(row, APPLICATION), frozen(x))

    def find_solutions(self) -> list[Floats | float]:
        """The caller judges them first, and only then calls `obey`: a solution is not lost to a stop."""
        outer, started = self._begin("find_solutions")
        try:
            found = self._app.find_solutions(self._ctx)
            size = self._run.original.num_columns
            return self._parse_each(
                "find_solutions", [found] if _is_one(found) else found, lambda each: self._solution(each, size)
            )
        finally:
            self._end("find_solutions", outer, started)
            self.requests.defer()

    def should_fathom(self, bound: float) -> bool:
        return bool(self._ask("should_fathom", self._sign * bound))

    def tailing_off(self, change: float) -> float | None:
        return self._number("tailing_off", self._ask("tailing_off", change))

    def branch(self) -> list[tuple[list[Change], list[GeneratedRow], Any]]:
        return self._collect("branch", Child, self._child)

    def rank(self, node: Node) -> float | None:
        return self._number("rank", self._ask("rank", NodeView(node, self._sign)))

    def coefficient(self, row: GeneratedRow, column: int) -> float:
        formulation = self._ctx.formulation
        value = self._ask("coefficient", Constraint(formulation, row), Variable(formulation, column))
        try:
            return 0.0 if value is None else inputs.parse_number(value, "it")
        except InputError as error:
            raise ApplicationError(f"coefficient: {error}") from None

    def new_solution(self, x: Floats, objective: float) -> None:
        self._ask("new_solution", frozen(x), self._sign * objective)

    def finish(self, result: Result) -> None:
        name = "interrupted" if result.status is Status.INTERRUPTED else "finish"
        if name in self._run.overridden:
            self._call(name, result)

    def obey(self, hook: str) -> None:
        """Carry out what the hook asked for through ctx."""
        requests, limits = self.requests, self._run.limits
        if requests.handle_is_lent:
            self._ctx.lp._check_handle(hook)
        if hook == "find_solutions":
            requests.resume()
        # A hook that was cut short may not have said all there is to say, so nothing is concluded from it.
        if limits.interrupted:
            raise limits.stop(Status.INTERRUPTED)
        if requests.stop:
            raise limits.stop(Status.STOPPED)
        if requests.prune:
            requests.prune = False
            raise NodeClosed(Fate.PRUNED, f"the application's {hook}")

    def _begin(self, hook: str) -> tuple[str | None, float]:
        outer, self.requests.hook = self.requests.hook, hook
        return outer, perf_counter()

    def _end(self, hook: str, outer: str | None, started: float) -> None:
        self.requests.hook = outer
        account = self._run.ledger.hooks[hook]
        account.calls += 1
        account.seconds += perf_counter() - started

    def _call(self, hook: str, *arguments: Any) -> Any:
        outer, started = self._begin(hook)
        try:
            answer = getattr(self._app, hook)(self._ctx, *arguments)
        finally:
            self._end(hook, outer, started)
        if inspect.isgenerator(answer):
            raise ApplicationError(f"{hook}: this hook must not yield; it was never run")
        return answer

    def _ask(self, hook: str, *arguments: Any) -> Any:
        answer = self._call(hook, *arguments)
        self.obey(hook)
        return answer

    def _collect(self, hook: str, kind: type, parse: Callable[[Any], _T], *arguments: Any) -> list[_T]:
        outer, started = self._begin(hook)
        try:
            given = getattr(self._app, hook)(self._ctx, *arguments)
            parsed = self._parse_each(hook, [given] if isinstance(given, kind) else given, parse)
        finally:
            self._end(hook, outer, started)
        self.obey(hook)
        return parsed

    def _parse_each(self, hook: str, given: Any, parse: Callable[[Any], _T]) -> list[_T]:
        """Each is read as it is yielded, since a generator may reuse its buffers."""
        if given is None:
            return []
        if not isinstance(given, Iterable):
            raise ApplicationError(f"{hook}: it must yield, or return a list or None, not {given!r}")
        parsed = []
        for item in given:
            try:
                parsed.append(parse(item))
            except InputError as error:
                raise ApplicationError(f"{hook}: {error}") from None
        self._run.ledger.hooks[hook].found += len(parsed)
        return parsed

    def _number(self, hook: str, answer: Any) -> float | None:
        if answer is None:
            return None
        if isinstance(answer, bool) or not isinstance(answer, numbers.Real) or math.isnan(answer):
            raise ApplicationError(f"{hook}: it must return a number or None, not {answer!r}")
        return float(answer)

    def _changes(self, bound: Bound) -> list[Change]:
        if changes := plain_changes(bound, self._run.original.num_columns):
            return changes
        if not isinstance(bound, Bound):
            raise InputError(f"expected Bound, not {bound!r}")
        j = _index(bound.variable, 0, self._run.original.num_columns, "variable")
        changes = []
        if bound.lower is not None:
            changes.append((j, False, inputs.parse_bound(bound.lower, "lower", -math.inf)))
        if bound.upper is not None:
            changes.append((j, True, inputs.parse_bound(bound.upper, "upper", math.inf)))
        return changes

    def _row(self, source: Row, family: str) -> GeneratedRow:
        if not isinstance(source, Row):
            raise InputError(f"expected Row, not {source!r}")
        index, value = inputs.parse_terms(source.terms, self._run.original.num_columns)
        row = GeneratedRow(index, value, *inputs.parse_sense(source.sense, source.rhs), family)
        row.name = self._name(source.name, NAMES_ON_CONSTRAINTS, "row")
        row.local = bool(source.local) or family == BRANCHING
        row.source = source
        if self._run.features.priced:
            row.label = label_of(source)
        return row

    def _offer(self, source: Column) -> NewColumn:
        column = plain_column(source, self._sign, self._run.original.num_rows)
        if column is not None and not self._run.options.names:
            return column
        if not isinstance(source, Column):
            raise InputError(f"expected Column, not {source!r}")
        formulation, stated = self._ctx.formulation, self._run.original.num_rows
        rows, generated = formulation._generated(), {}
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

    def _name(self, name: Any, required_by: int, what: str) -> str | None:
        if name is None and self._run.options.names & required_by:
            raise InputError(f"-n{self._run.options.names} requires a name on each generated {what}")
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f"a name must be a string that is not empty, not {name!r}")
        return name

    def _child(self, child: Child) -> tuple[list[Change], list[GeneratedRow], Any]:
        if not isinstance(child, Child):
            raise InputError(f"expected Child, not {child!r}")
        bounds = [child.bounds] if isinstance(child.bounds, Bound) else child.bounds
        rows = [child.rows] if isinstance(child.rows, Row) else child.rows
        if not isinstance(bounds, Iterable) or not isinstance(rows, Iterable):
            raise InputError("a Child takes a list of Bound and a list of Row; its data goes in as data=")
        changes = [change for bound in bounds for change in self._changes(bound)]
        return changes, [self._row(row, BRANCHING) for row in rows], child.data

    def _solution(self, found: Any, size: int) -> Floats | float:
        if isinstance(found, numbers.Real):
            return self._sign * inputs.parse_number(found, "an objective value")
        if isinstance(found, Mapping):
            x = np.zeros(size)
            index, value = inputs.parse_terms(found, size)
            x[index] = value
            return x
        length = inputs.vector_length({"a solution": found}) or 0
        # One that was made before the latest columns came leaves them at 0.
        is_older = size - len(self._run.original.priced) <= length < size
        return padded(inputs.parse_numbers(found, "a solution", length if is_older else size), size)


def _index(value: Any, first: int, end: int, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not first <= operator.index(value) < end:
        known = f"those run from {first} to {end - 1}" if first < end else "there are none"
        raise InputError(f"{value!r} is not the index of a {what}: {known}")
    return operator.index(value)


def _is_one(found: Any) -> bool:
    """Whether `find_solutions` returned one thing bare. A vector must not be read as so many objective values."""
    if isinstance(found, np.ndarray):
        return found.ndim == 1
    if isinstance(found, list | tuple):
        return len(found) > 1 and all(isinstance(each, numbers.Real | np.bool_) for each in found)
    return isinstance(found, numbers.Real | Mapping)

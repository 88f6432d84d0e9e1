"""An application as the engine knows it: a constraint handler, a pricer and steering. The signs turn here."""

import math
import numbers
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from minto.arrays import Floats, Ints
from minto.bnb.callbacks.admissions import Admissions
from minto.bnb.callbacks.application import Application
from minto.bnb.callbacks.context import NodeView
from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.callbacks.members import Constraint, Variable
from minto.bnb.callbacks.parsing import index_of, is_one_solution
from minto.bnb.callbacks.requests import PLACE_IN_TREE
from minto.bnb.callbacks.user_space import frozen
from minto.bnb.driver import Driver
from minto.bnb.pricing.pricer import Offer, Pricer
from minto.bnb.state.steering import Branch, Found, Steering
from minto.bnb.tree.node import Node
from minto.branching.base import Cause, Change
from minto.constraints.base import ConstraintHandler, Locks, NodeContext
from minto.errors import ApplicationError, InputError
from minto.lp.rows import BRANCHING, GeneratedRow
from minto.lp.snapshot import LPSnapshot
from minto.model import inputs
from minto.model.generated import Block, Bound, Child, Column, Row
from minto.model.numerics import LP_NOISE, NOTICEABLE
from minto.structure.objective_step import ObjectiveStep

GATE_HOOKS = frozenset({"separate", "is_feasible"})
WITHIN_DIVES = GATE_HOOKS | {"propagate", "price", "coefficient", "new_solution"}
HANDLER_HOOKS = GATE_HOOKS | {"propagate", "tighten_bounds"}


def attach(app: Application, names: frozenset[str], driver: Driver) -> Hooks:
    """Plug these hooks of the application into a solve."""
    hooks = Hooks(app, names, driver)
    driver.steering = ApplicationSteering(hooks)
    driver.run.listeners.append(driver.steering)
    if names & HANDLER_HOOKS:
        driver.extra_handlers.append(ApplicationHandler(hooks))
    if "price" in names:
        driver.pricer = ApplicationPricer(hooks)
    return hooks


class ApplicationHandler(ConstraintHandler):
    """Lazy rows, and the bounds and refusals that go with them."""

    name = "the application"
    cause = Cause.APPLICATION

    def __init__(self, hooks: Hooks) -> None:
        self._hooks = hooks
        self.can_refuse = bool(hooks.names & GATE_HOOKS)

    def locks(self) -> Locks:
        """Its rows are not known yet, so `Features` goes by which hooks there are."""
        return Locks()

    def propagate(self, node: NodeContext) -> Sequence[Change]:
        return self._bounds("propagate")

    def tighten_bounds(self, node: NodeContext) -> Sequence[Change]:
        return self._bounds("tighten_bounds")

    def separate(self, x: Floats) -> Sequence[GeneratedRow]:
        return self._hooks.collect("separate", Row, self._hooks.parser.row, self._shown(x))

    def check(self, x: Floats) -> bool:
        answer = self._hooks.ask("is_feasible", self._shown(x)) if "is_feasible" in self._hooks.names else True
        if not isinstance(answer, bool | np.bool_ | int):
            raise ApplicationError(f"is_feasible: it must return True or False, not {answer!r}")
        return bool(answer)

    def blame(self, step: str) -> str:
        return super().blame("is_feasible" if step == "check" else step)

    def _shown(self, x: Floats) -> Floats:
        return frozen(self._hooks.user.of_variables(x))

    def _bounds(self, hook: str) -> list[Change]:
        return [change for each in self._hooks.collect(hook, Bound, self._hooks.parser.changes) for change in each]


class ApplicationPricer(Pricer):
    """The hooks read the LP through `ctx.lp`, which shows the very snapshot that these methods are given."""

    def __init__(self, hooks: Hooks) -> None:
        self._hooks = hooks
        self._original = hooks.user.original
        self.tells_copies_apart = bool(hooks.names & (HANDLER_HOOKS | {"coefficient", "branch"}))
        self.coefficients = self._coefficients if "coefficient" in hooks.names else None
        self._admissions = Admissions(hooks) if "admits_column" in hooks.names else None

    def price(self, lp: LPSnapshot) -> Offer:
        self._hooks.requests.bound = -math.inf
        columns = self._hooks.collect("price", Column, self._hooks.parser.column)
        return Offer(columns, self._hooks.requests.bound)

    def barred(self, node: Node, columns: Ints) -> Ints:
        return columns[:0] if self._admissions is None else self._admissions.barred(node, columns)

    def claim_bound(self, lp: LPSnapshot) -> float | None:
        bound = self._hooks.ask_number("stop_pricing")
        return None if bound is None else self._original.sign * bound

    def columns_to_drop(self, lp: LPSnapshot) -> Sequence[int]:
        end = self._original.num_columns
        parse = partial(index_of, first=end - len(self._original.priced), end=end, what="priced variable")
        return self._hooks.collect("drop_columns", numbers.Integral, parse)

    def smoothing(self) -> float | None:
        weight = self._hooks.app.dual_smoothing
        if isinstance(weight, str) and weight == "auto":
            return None
        if not (isinstance(weight, int | float) and 0 <= weight < 1):
            raise ApplicationError(f'dual_smoothing must be at least 0 and below 1, or "auto", not {weight!r}')
        return weight

    def _coefficients(self, row: GeneratedRow, columns: list[int]) -> list[float]:
        user, constraint = self._hooks.user, Constraint(self._hooks.user, row)
        values = self._hooks.ask_each("coefficient", [(constraint, Variable(user, j)) for j in columns])
        try:
            return [0.0 if value is None else inputs.parse_number(value, "it") for value in values]
        except InputError as error:
            raise ApplicationError(f"coefficient: {error}") from None


class ApplicationSteering(Steering):
    def __init__(self, hooks: Hooks) -> None:
        super().__init__()
        self.hooks, self.app = hooks.names, hooks.app
        self._calls = hooks
        self._driver, self._sign = hooks.user.driver, hooks.user.original.sign
        self._unannounced: list[tuple[Floats, float]] = []

    def is_complete(self) -> bool:
        return bool(self._calls.app.complete)

    def objective_step(self) -> ObjectiveStep:
        is_integral = self._calls.app.integral_objective
        return ObjectiveStep(1.0) if isinstance(is_integral, bool | np.bool_ | int) and is_integral else ObjectiveStep()

    def bears_dives(self) -> bool:
        """One that makes all children itself may count on each node below the root being one of them."""
        if "branch" not in self.hooks or "admits_column" in self.hooks:
            return True
        return self._calls.requests.reads.isdisjoint((hook, PLACE_IN_TREE) for hook in WITHIN_DIVES)

    def enter_node(self) -> None:
        self._calls.ask("enter_node")

    def should_fathom(self, bound: float) -> bool:
        return bool(self._calls.ask("should_fathom", self._sign * bound))

    def find_solutions(self, submit: Callable[[Found], None]) -> None:
        """They are judged before the hook is obeyed, so that none is lost to a stop."""
        if "find_solutions" in self.hooks:
            candidates = self._calls.call("find_solutions", self._read_solutions)
            with self._calls.requests.deferred():
                for found in candidates:
                    submit(found)
            self._calls.obey("find_solutions")

    def _read_solutions(self, hook: str, found: Any) -> list[Found]:
        return self._calls.parse_each(hook, [found] if is_one_solution(found) else found, self._calls.parser.solution)

    def improved(self, source: str) -> None:
        objective, x = self._driver.run.primal.solutions[0]
        if self.objective_step().step and abs(objective - round(objective)) > NOTICEABLE + LP_NOISE * abs(objective):
            why = f"integral_objective is True, but a solution has the value {self._sign * objective:.12g}"
            self._driver.run.warn(f"{why}, so the bound may be wrong", "integral_objective")
        if x is not None and "new_solution" in self.hooks:
            self._unannounced.append((frozen(x), self._sign * objective))

    def announce_solutions(self) -> None:
        while self._unannounced:
            self._calls.ask("new_solution", *self._unannounced.pop(0))

    def close(self) -> None:
        if (stand_in := self._calls.user.stand_in) is not None:
            stand_in.space.relaxation.lp.close()

    def solve_block(self, block: Block, costs: Floats) -> list[Floats] | None:
        def read(hook: str, given: Any) -> list[Floats] | None:
            is_bare = isinstance(given, np.ndarray | list | tuple) and len(given) > 0 and np.isscalar(given[0])
            parse = partial(self._calls.parser.block_point, size=len(costs))
            return None if given is None else self._calls.parse_each(hook, [given] if is_bare else given, parse)

        points = self._calls.call("solve_block", read, block, frozen(costs))
        self._calls.obey("solve_block")
        return points

    def tailing_off(self, change: float) -> float | None:
        return self._calls.ask_number("tailing_off", change)

    def drop_rows(self) -> Sequence[GeneratedRow]:
        if "drop_rows" not in self.hooks:
            return ()
        first, rows = self._driver.run.original.num_rows, self._calls.user.generated()
        parse = partial(index_of, first=first, end=first + len(rows), what="generated constraint")
        chosen = self._calls.collect("drop_rows", numbers.Integral, parse)
        for i in chosen:
            if rows[i - first].family == BRANCHING:
                raise ApplicationError(f"drop_rows: constraint {i} defines a branch, and so cannot be dropped")
        return [rows[i - first] for i in chosen if rows[i - first].family != "presolve"]  # those are the model's

    def branch(self) -> Sequence[Sequence[Branch]]:
        given = self._calls.collect("branch", Child, self._calls.parser.child_or_children)
        children = [each for each in given if isinstance(each, Branch)]
        ways = [each for each in given if isinstance(each, list)]
        if children and ways:
            raise ApplicationError("branch: give either children, or lists of children to choose from, but not both")
        return [children] if children else ways

    def rank(self, node: Node) -> float | None:
        return (
            self._calls.ask_number("rank", NodeView(node, self._sign, self._calls.requests))
            if "rank" in self.hooks
            else None
        )

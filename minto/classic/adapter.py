"""An Application whose hooks call a classic module's appl_* functions."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from minto import Application, ApplicationError, Bound, Child, Column, Context, OptionError, Problem, Result, Row
from minto.arrays import Floats
from minto.classic.constants import INF, INSUFFICIENT, NO, REORDER, STOP, SUCCESS, YES
from minto.classic.outputs import Outputs
from minto.classic.session import Call, Session, clipped
from minto.classic.signatures import SIGNATURES, Function
from minto.model.inputs import suggest
from minto.model.numerics import INTEGRALITY

# Each hook, with the functions that need it.
HOOKS = {
    "start": ("appl_init", "appl_initlp"),
    "preprocess": ("appl_preprocessing",),
    "enter_node": ("appl_node",),
    "propagate": ("appl_preprocessing",),
    "price": ("appl_variables",),
    "drop_columns": ("appl_delvariables",),
    "stop_pricing": ("appl_terminatelp",),
    "find_solutions": ("appl_primal",),
    "is_feasible": ("appl_feasible",),
    "should_fathom": ("appl_fathom",),
    "tighten_bounds": ("appl_bounds",),
    "separate": ("appl_constraints",),
    "drop_rows": ("appl_delconstraints",),
    "tailing_off": ("appl_terminatenode",),
    "branch": ("appl_divide",),
    "rank": ("appl_rank",),
    "finish": ("appl_exit",),
    "interrupted": ("appl_quit",),
}
# Nothing here has a fixed size. These only tell a ported function how much to generate at once, and are small enough
# for it to allocate arrays of that length in every call.
SIZES = {"sdim": 4096, "ldim": 32768, "bdim": 4096}
LARGEST_SIZE = 2**26  # beyond which INSUFFICIENT is taken for an endless loop


class ClassicAdapter:
    """Its methods are the hooks. Signs turn here, since the appl_* functions always see a maximisation."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._members = _members(session.application)
        self.functions: dict[str, Function] = {}
        for name, member in self._members.items():
            if name in SIGNATURES and member is not None:
                self.functions[name] = Function(name, member)
            elif name not in SIGNATURES and callable(member) and (hint := suggest(name, SIGNATURES)):
                session.warn_once(f"{name} is not in the manual, and so is never called{hint}")
        self._sizes = {name: size for name in SIZES if (size := _size_from_environment(name))}

    def application(self) -> Application:
        """With the hooks that the module needs and no others, since each has a cost and may switch reductions off."""
        app = Application()
        app.complete = self._members.get("complete") is True
        for hook, names in HOOKS.items():
            if not self.functions.keys().isdisjoint(names):
                setattr(app, hook, getattr(self, hook))
        return app

    def problem(self) -> Problem | None:
        """The one from appl_mps; None says to read the file."""
        function = self.functions.get("appl_mps")
        if function is None:
            return None
        answer = function.call(self._session.id)
        match answer:
            case (code, Problem() as problem) if code == NO:
                return problem
        outputs = function.read(answer)[1]
        return None if outputs is None else outputs.problem(self._session.name)

    def reword(self, error: ApplicationError) -> None:
        """The engine names the hook, where the user knows only the function."""
        hook, _, message = str(error).partition(": ")
        if hook in HOOKS and HOOKS[hook][0] in self.functions:
            error.args = (f"{HOOKS[hook][0]}: {message}",)

    def start(self, ctx: Context) -> None:
        if "appl_init" in self.functions and self._ask(self._call("appl_init", ctx, False))[0] == STOP:
            ctx.stop()
        elif "appl_initlp" in self.functions:
            # Its answer is not needed: having appl_variables says that columns may come, and cannot be forgotten.
            self._ask(self._call("appl_initlp", ctx, False))

    def preprocess(self, ctx: Context) -> None:
        if self._ask(self._call("appl_preprocessing", ctx, False))[0] == STOP:
            ctx.prune()

    def enter_node(self, ctx: Context) -> None:
        if self._ask(self._call("appl_node", ctx))[0] == STOP:
            ctx.stop()

    def propagate(self, ctx: Context) -> list[Bound]:
        call = self._call("appl_preprocessing", ctx)
        if self._ask(call)[0] == STOP:
            ctx.prune()
        return [Bound(j, *bounds) for j, bounds in call.new_bounds.items()]

    def price(self, ctx: Context) -> list[Column] | None:
        call = self._call("appl_variables", ctx)
        outputs = self._ask(call)[1]
        return None if outputs is None else outputs.columns(call.sign)

    def drop_columns(self, ctx: Context) -> list[int] | None:
        call = self._call("appl_delvariables", ctx)
        if (outputs := self._ask(call)[1]) is None:
            return None
        chosen = (call.columns[k] for k in outputs.indices("vind", outputs.count("vcnt"), len(call.columns)))
        return [j for j in chosen if ctx.formulation.variables[j].generated]

    def stop_pricing(self, ctx: Context) -> float | None:
        call = self._call("appl_terminatelp", ctx)
        bound = self._number_or_prune(call, "zub")
        return None if bound is None else call.sign * (bound if bound < INF else np.inf)

    def find_solutions(self, ctx: Context) -> list[Any] | None:
        call = self._call("appl_primal", ctx)
        if (outputs := self._ask(call)[1]) is None:
            return None
        if outputs["xpstat"]:
            return [outputs.numbers("xpnew", len(ctx.formulation.variables))]
        value = outputs.number("zpnew")
        return [call.sign * value] if value > -INF else None

    def is_feasible(self, ctx: Context, x: Floats) -> bool:
        call = self._call("appl_feasible", ctx)
        return self._ask(call, xlp=x, zlp=_value_of(call, x))[0] == YES

    def should_fathom(self, ctx: Context, bound: float) -> bool:
        call = self._call("appl_fathom", ctx)
        return self._ask(call, zlp=call.maximising(bound))[0] == SUCCESS

    def tighten_bounds(self, ctx: Context) -> list[Bound] | None:
        outputs = self._ask(self._call("appl_bounds", ctx))[1]
        return None if outputs is None else outputs.bounds(outputs.count("vcnt"))

    def separate(self, ctx: Context, x: Floats) -> list[Row] | None:
        call = self._call("appl_constraints", ctx)
        outputs = self._ask(call, xlp=x, zlp=_value_of(call, x))[1]
        return None if outputs is None else outputs.rows()

    def drop_rows(self, ctx: Context) -> list[int] | None:
        call = self._call("appl_delconstraints", ctx)
        if (outputs := self._ask(call)[1]) is None:
            return None
        chosen = (call.rows[k] for k in outputs.indices("cind", outputs.count("ccnt"), len(call.rows)))
        return [i for i in chosen if ctx.formulation.constraints[i].origin in ("application", "minto")]

    def tailing_off(self, ctx: Context, change: float) -> float | None:
        return self._number_or_prune(self._call("appl_terminatenode", ctx), "threshold", change=change)

    def branch(self, ctx: Context) -> list[Child] | None:
        outputs = self._ask(self._call("appl_divide", ctx))[1]
        # These can tell children apart by their creation numbers, and enforce a branch when its node is entered.
        acts_later = not self.functions.keys().isdisjoint({"appl_preprocessing", "appl_variables", "appl_node"})
        return None if outputs is None else outputs.children(acts_later)

    def rank(self, ctx: Context, node: Any) -> float | None:
        call = self._call("appl_rank", ctx)
        code, outputs = self._ask(call, depth=node.depth, creation=node.number, zlp=call.maximising(node.bound))
        if code == REORDER:
            ctx.rerank()
        return None if outputs is None else outputs.number("rank")

    def finish(self, ctx: Context, result: Result) -> None:
        self._ask(self._call("appl_exit", ctx, False), xopt=result.x)

    def interrupted(self, ctx: Context, result: Result) -> None:
        self._ask(self._call("appl_quit", ctx, False), xopt=result.x)

    def _call(self, name: str, ctx: Context, in_search: bool = True) -> Call:
        return Call(self._session, name, ctx, in_search)

    def _ask(self, call: Call, **given: Any) -> tuple[int, Outputs | None]:
        """Inputs that are not `given` come from ctx."""
        function = self.functions[call.function]
        self._session.call = call
        try:
            while True:
                inputs = [given[name] if name in given else self._input(call, name) for name in function.parameters]
                code, outputs = function.read(function.call(*inputs))
                if code != INSUFFICIENT:
                    return code, outputs
                self._sizes = {name: 2 * self._input(call, name) for name in SIZES}
                if min(self._sizes.values()) > LARGEST_SIZE or SIZES.keys().isdisjoint(function.parameters):
                    raise call.error("it returns INSUFFICIENT whatever the sizes are")
        finally:
            self._session.call = None

    def _input(self, call: Call, name: str) -> Any:
        if name not in SIZES:
            return INPUTS[name](call)
        # Any one row or column must fit, or a function that skips what does not would lose it.
        formulation = call.ctx.formulation
        return self._sizes.get(name) or max(
            SIZES[name], 2 * (len(formulation.variables) + len(formulation.constraints))
        )

    def _number_or_prune(self, call: Call, name: str, **given: Any) -> float | None:
        if (outputs := self._ask(call, **given)[1]) is None:
            return None
        if (number := outputs.number(name)) <= -INF:
            call.ctx.prune()
        return number


def _value_of(call: Call, x: Floats) -> float:
    formulation = call.ctx.formulation
    return call.maximising(float(formulation.c @ x) + formulation.offset)


def _best_value(call: Call) -> float:
    incumbent = call.ctx.incumbent
    return -INF if incumbent is None else call.maximising(incumbent.objective)


def _is_integral(call: Call) -> int:
    values = call.ctx.lp.x[call.ctx.formulation.integer]
    return int((np.abs(values - np.round(values)) <= INTEGRALITY).all())


INPUTS: dict[str, Callable[[Call], Any]] = {
    "id": lambda call: call.session.id,
    "depth": lambda call: call.ctx.node.depth,
    "creation": lambda call: call.ctx.node.number,
    "zlp": lambda call: call.maximising(call.ctx.lp.objective),
    "xlp": lambda call: call.ctx.lp.x,
    "intlp": _is_integral,
    "zprimal": _best_value,
    "xprimal": lambda call: getattr(call.ctx.incumbent, "x", None),
    "zopt": _best_value,
    "ecnt": lambda call: call.ctx.stats.nodes,
    "gap": lambda call: clipped(call.ctx.stats.gap),
}


def _members(application: Any) -> dict[str, Any]:
    is_mapping = isinstance(application, Mapping)
    names = (name for name in (application if is_mapping else dir(application)) if isinstance(name, str))
    wanted = [name for name in names if name.startswith("appl_") or name == "complete"]
    return {name: application[name] if is_mapping else getattr(application, name) for name in wanted}


def _size_from_environment(name: str) -> int | None:
    variable = f"MIO{name.upper()}"
    text = os.environ.get(variable, "").strip()
    if text and not (text.isdecimal() and int(text) > 0):
        raise OptionError(f"{variable} must be a whole number from 1 up, not {text!r}")
    return int(text) if text else None

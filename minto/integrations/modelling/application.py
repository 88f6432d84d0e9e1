"""The application that the engine sees in place of one that speaks of a library's variables."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from operator import attrgetter
from typing import Any

import minto
from minto.integrations import common
from minto.integrations.modelling import handed_in
from minto.integrations.modelling.reach import reachable
from minto.integrations.modelling.translation import Translation
from minto.integrations.modelling.views import ContextView, result_view, vector

HOOKS = tuple(name for name, member in vars(minto.Application).items() if callable(member) and name[0] != "_")
SETTINGS = tuple(name for name in vars(minto.Application) if name not in HOOKS and name[0] != "_")
GIVEN_A_POINT = frozenset({"separate", "is_feasible", "new_solution"})
GIVEN_THE_RESULT = frozenset({"finish", "interrupted"})
AFTER_AN_LP = frozenset(
    "drop_columns stop_pricing price should_fathom find_solutions tighten_bounds tailing_off drop_rows branch".split()
)
TRANSLATORS: dict[str, Callable[[Any, Translation], list[Any]]] = {
    "separate": handed_in.rows_of,
    "propagate": handed_in.bounds_of,
    "tighten_bounds": handed_in.bounds_of,
    "branch": handed_in.children_of,
    "price": handed_in.columns_of,
    "find_solutions": handed_in.solutions_of,
}


def solve(
    translation: Translation, keywords: Mapping[str, Any], verbose: bool, warm_start: bool, last: common.LastModel
) -> minto.Result:
    """The variables are left with the values that they had. With `warm_start`, those are the start."""
    keywords, before = dict(keywords), translation.values()
    if handed_in.has_columns(keywords.get("start")):
        keywords["start"] = handed_in.priced_pairs(keywords["start"], translation)
    if isinstance(keywords.get("blocks"), Iterable) and not isinstance(keywords["blocks"], str | Mapping):
        keywords["blocks"] = [handed_in.rows_in(block, translation) for block in keywords["blocks"]]
    for name in ("start", "priorities", "debug_solution"):
        if translation.is_assignment(keywords.get(name)):
            keywords[name] = dict(translation.by_column(keywords[name]))
    if warm_start and keywords.get("start") is None:
        keywords["start"] = {j: value for j, value in enumerate(before) if value is not None} or None
    app = instantiated(keywords.get("app"))
    if isinstance(app, minto.Application):
        keywords["app"] = adapted(app, translation)
    try:
        with last.solver_for(translation.model, translation.problem) as solver:
            return result_view(common.solve(translation.problem, keywords, verbose, solver), translation)
    finally:
        if app is not None:
            translation.assign(before)


def instantiated(app: Any) -> Any:
    return app() if isinstance(app, type) and issubclass(app, minto.Application) else app


def adapted(app: minto.Application, translation: Translation) -> minto.Application:
    """It overrides the hooks that `app` does and no others, since the engine's safeguards go by those.

    Its class has the name and the other methods of the user's, so that the engine can point out a misspelt hook.
    """
    kind = type(app)
    others = [name for name in dir(kind) if name[0] != "_" and name not in HOOKS and callable(getattr(kind, name))]
    members = {name: getattr(kind, name) for name in others}
    members.update({name: property(attrgetter(f"_app.{name}")) for name in SETTINGS})
    adapter: type[_Adapter] = type(kind.__name__, (_Adapter,), members)
    return adapter(app, translation)


class _Adapter(minto.Application):
    def __init__(self, app: minto.Application, translation: Translation) -> None:
        self._app = app
        self._translation = translation
        for hook in HOOKS:
            if getattr(getattr(app, hook), "__func__", None) is not getattr(minto.Application, hook):
                setattr(self, hook, partial(self._call, hook))

    def _call(self, hook: str, ctx: minto.Context, *arguments: Any) -> Any:
        """The variables hold the point at hand meanwhile, or `x.value()` would quietly give that of an older solve."""
        translation, point = self._translation, None
        if hook in GIVEN_A_POINT:
            point = arguments[0]
            arguments = vector(point, translation), *arguments[1:]
        elif hook in GIVEN_THE_RESULT:
            point = arguments[0].x
            arguments = (result_view(arguments[0], translation),)
        elif hook in AFTER_AN_LP and ctx.lp.solved and not ctx.lp.infeasible:
            point = ctx.lp.x
        if point is not None:
            translation.assign(point.tolist())
        answer = getattr(self._app, hook)(ContextView(ctx, translation), *arguments)
        if hook not in TRANSLATORS or answer is None or isinstance(answer, bool):
            return answer
        if hook == "find_solutions" and not isinstance(answer, Iterator):
            if translation.is_assignment(answer) or handed_in.has_columns(answer):
                answer = [answer]
            elif not isinstance(answer, list | tuple) or not any(
                translation.is_assignment(each) or handed_in.has_columns(each) for each in answer
            ):
                return answer  # vectors and bare values, which the engine tells apart
        return self._translated(hook, answer)

    def _translated(self, hook: str, answer: Any) -> Iterator[Any]:
        for given in handed_in.each(answer, self._translation):
            try:
                translated = TRANSLATORS[hook](given, self._translation)
            except minto.InputError as error:
                raise minto.ApplicationError(f"{hook}: {error}") from None
            yield from translated

    def __reduce__(self) -> tuple[Any, ...]:
        """One pickle holds the application and the model, so that they go on sharing their variables."""
        shared = _variable_of_class(self._app, self._translation)
        if shared is not None and not self._translation.pickles:
            raise pickle.PicklingError(_not_shared(self._app, shared.name))
        return _arrived, (self._translation.packed(self._app), None if shared is None else shared.name)


def _arrived(pair: tuple[Translation, minto.Application], shared: str | None) -> minto.Application:
    """A class that came by name still has the globals of its module, and would read values that nobody updates."""
    translation, app = pair
    if shared is not None and _variable_of_class(app, translation) is None:
        raise pickle.UnpicklingError(_not_shared(app, shared))
    return adapted(app, translation)


def _variable_of_class(app: minto.Application, translation: Translation) -> Any:
    """One of the model's that the hooks get at other than through the instance."""
    return next(filter(translation.has, reachable(type(app), type(app), translation.is_variable)), None)


def _not_shared(app: minto.Application, name: str) -> str:
    return (
        f"{type(app).__name__} gets at variable {name!r} through a global or a closure, which this worker cannot "
        "share. Keep the variables in attributes of the application, or use ctx.model"
    )

"""All that an application's hooks can read other than through ctx, as digests.

Lazy rows and priced columns follow from the application's data. A user who changes that data between two solves does
not tell us, so we look: at the application's attributes, and at the globals and closures that its code names.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Hashable, Iterator
from functools import _lru_cache_wrapper, cached_property
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

from minto.bnb.callbacks.application import Application
from minto.model.problem import Problem

Digests = dict[Hashable, bytes]
# Objects from here lead to the search, or to a model of another library, whose state we cannot judge.
OPAQUE = ("minto.bnb", "minto.integrations", "minto.classic")
# Code with one of the first words can read anything, and code with one of the others anything in a module.
BLIND = frozenset({"globals", "eval", "exec", "open", "environ", "getenv", "__import__", "import_module"})
BY_ANY_NAME = frozenset({"getattr", "attrgetter", "vars", "__dict__"})
PROBLEMS = "its problems"  # the one digest of all those that it holds


class NestedSolver:
    """A Solver in an application. Only its problem and its settings decide on its answers."""

    problem: Problem
    _given: dict[str, Any]


def digests_of(app: Application) -> Digests | None:
    """One for each name that the hooks may read. None if something cannot be looked into."""
    try:
        return _Survey(app).digests()
    except Exception:  # whatever pickling a stranger's object may raise
        return None


class _Pickler(pickle.Pickler):
    def __init__(self, write: Callable[[bytes], None], stand_in: Callable[[Any], Any]) -> None:
        super().__init__(SimpleNamespace(write=write), pickle.HIGHEST_PROTOCOL)
        self._stand_in = stand_in

    def reducer_override(self, thing: Any) -> Any:
        return self._stand_in(thing)


class _Survey:
    def __init__(self, app: Application) -> None:
        self._app = app
        self._package = type(app).__module__.partition(".")[0]
        self._met: dict[int, Any] = {}  # the user's classes, functions and modules
        self._waiting: list[Any] = []
        self._words: set[str] = set()  # all the names in the user's code
        self._problems: dict[int, Problem] = {}

    def digests(self) -> Digests:
        self._stand_in(self._app)  # to refuse one that is opaque
        state = object.__getstate__(self._app)
        own = state[1] if isinstance(state, tuple) else None
        named = {"its class": type(self._app), "its slots": own, **vars(self._app)}
        digests: Digests = {name: self._digest(value) for name, value in named.items()}
        while found := [pair for pair in self._named_values() if pair[0] not in digests]:
            digests.update((key, self._digest(value)) for key, value in found)
        if self._words & BLIND:
            raise pickle.PicklingError
        return digests | {PROBLEMS: self._digest(list(map(object.__getstate__, self._problems.values())))}

    def _named_values(self) -> Iterator[tuple[Hashable, Any]]:
        while self._waiting:
            owner = self._waiting.pop()
            if isinstance(owner, FunctionType):
                yield from self._read_by(owner)
            elif isinstance(owner, type):
                yield (id(owner), "its bases"), owner.__bases__
                members = ((name, value) for name, value in vars(owner).items() if not _is_pythons_own(name, value))
                yield from (((id(owner), name), _code_or_value(value)) for name, value in members)
        for name in sorted(self._words & sys.modules.keys()):  # which a function may import
            self._stand_in(sys.modules[name])
        for module in [each for each in self._met.values() if isinstance(each, ModuleType)]:
            names = vars(module)
            read = (name for name in names if not name.startswith("__")) if self._words & BY_ANY_NAME else self._words
            yield from (((id(names), name), names[name]) for name in sorted(names.keys() & read))

    def _read_by(self, function: FunctionType) -> Iterator[tuple[Hashable, Any]]:
        words, known = set(_words_in(function.__code__)), function.__globals__
        self._words |= words
        yield (id(function), "its defaults"), (function.__defaults__, function.__kwdefaults__, vars(function))
        yield from (((id(known), name), known[name]) for name in sorted(words & known.keys()))
        yield from ((id(cell), cell.cell_contents) for cell in function.__closure__ or ())

    def _digest(self, value: Any) -> bytes:
        digest = hashlib.sha256()
        _Pickler(digest.update, self._stand_in).dump(value)
        return digest.digest()

    def _stand_in(self, thing: Any) -> Any:
        """How something is pickled. Code counts by its identity, and what it can read is listed apart."""
        if thing is slice:  # which stands for the others, as a container that pickles plainly
            return NotImplemented
        if isinstance(thing, type | FunctionType | ModuleType):
            if id(thing) not in self._met and self._is_users(thing):
                self._met[id(thing)] = thing
                self._waiting.append(thing)
            code = hash(thing.__code__) if isinstance(thing, FunctionType) else 0
            return slice, (id(thing), code)
        bases = (base.__module__ for base in type(thing).__mro__ if base is not Application)
        if any(module.startswith(OPAQUE) for module in bases):
            raise pickle.PicklingError
        if thing is self._app:
            return slice, (None,)
        if isinstance(thing, NestedSolver):
            return slice, (thing.problem, thing._given)
        if isinstance(thing, Problem):
            return slice, (id(self._problems.setdefault(id(thing), thing)), type(thing))
        if isinstance(thing, _lru_cache_wrapper):
            return slice, (thing.__wrapped__,)
        return _with_all_attributes(thing) if self._is_users(type(thing)) else NotImplemented

    def _is_users(self, thing: type | FunctionType | ModuleType) -> bool:
        """A library's code is taken to read only what it is handed."""
        name = (thing.__name__ if isinstance(thing, ModuleType) else thing.__module__) or ""
        package, file = name.partition(".")[0], getattr(sys.modules.get(name), "__file__", None) or ""
        is_installed = package in sys.stdlib_module_names or package == "minto" or "-packages" in file
        return package == self._package or not is_installed


def _with_all_attributes(thing: Any) -> tuple[Any, ...]:
    """A class may leave some out of its pickles."""
    reduced = thing.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
    if isinstance(reduced, str):
        reduced = slice, (reduced, type(thing))
    return *reduced[:2], (reduced[2:3], object.__getstate__(thing)), *reduced[3:5]


def _words_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _words_in(constant)


def _is_pythons_own(name: str, value: Any) -> bool:
    """What Python itself keeps in a class, other than the methods that a user writes."""
    is_special = name.startswith(("__", "_abc_")) and not isinstance(value, FunctionType)
    return (is_special and name.endswith(("__", "_impl"))) or type(value).__name__.endswith(("descriptor", "getter"))


def _code_or_value(member: Any) -> Any:
    if isinstance(member, property):
        return member.fget
    if isinstance(member, cached_property):
        return member.func
    return member.__func__ if isinstance(member, staticmethod | classmethod) else member

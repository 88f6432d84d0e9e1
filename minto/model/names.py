"""The names of a problem's variables or constraints."""

from collections.abc import Container, Iterable, Sequence
from typing import Any, NoReturn

from minto.errors import InputError
from minto.model.inputs import suggest

MAX_NAME_LENGTH = 4096


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with a number added if it is taken."""
    candidate, number = name, 0
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def parse_name(name: object, argument: str) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"{argument} must be a string that is not empty, not {name!r}")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"{argument} is longer than the limit of {MAX_NAME_LENGTH} characters")
    return str.__str__(name)  # a plain copy of a NumPy string or an enum


class NameList(list[str]):
    """A list that refuses changes, since they could not reach the problem that it came from."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("to rename, assign a whole list to variable_names or constraint_names")

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return NameList, (list(self),)


class Names:
    """Distinct names. One that is not given is the prefix and the index, and gives way if a user claims it later."""

    def __init__(self, kind: str, prefix: str, size: int, given: Iterable[str | None] | None = None) -> None:
        self._kind = kind
        self._prefix = prefix
        self._snapshot: NameList | None = None
        self._generated: set[int] = set()
        self._names: list[str] = []
        self._index: dict[str, int] = {}
        if given is None:
            self._adopt([f"{prefix}{k}" for k in range(size)])
            self._generated = set(range(size))
            return
        argument = f"{kind}_names"
        if isinstance(given, (str, bytes, set, frozenset)) or not isinstance(given, Iterable):
            raise InputError(f"{argument} must be a sequence of strings, not a {type(given).__name__}")
        names: list[Any] = list(given)
        if len(names) != size:
            raise InputError(f"{argument} must have {size} entries, not {len(names)}")
        if set(map(type, names)) == {str} and max(map(len, names)) <= MAX_NAME_LENGTH:
            self._adopt(names)
        if len(self._index) < size or "" in self._index:  # go name by name, to fill the gaps or find the fault
            self._adopt([])
            for k, name in enumerate(names):
                self.append(name, f"{argument}[{k}]")

    def append(self, name: str | None, argument: str = "name") -> None:
        if name is None:
            name = unused_name(f"{self._prefix}{len(self._names)}", self._index)
            self._generated.add(len(self._names))
        else:
            name = self._claim(name, argument)
        self._index[name] = len(self._names)
        self._names.append(name)
        self._snapshot = None

    def live(self) -> Sequence[str]:
        """For a quick look between additions, which `listed` would have to copy them for."""
        return self._names

    def index(self, name: str) -> int:
        if isinstance(name, str) and name in self._index:
            return self._index[name]
        raise InputError(f"no {self._kind} is named {name!r}{suggest(name, self._names)}")

    def listed(self) -> list[str]:
        if self._snapshot is None:
            self._snapshot = NameList(self._names)
        return self._snapshot

    def _adopt(self, names: list[str]) -> None:
        self._names = names
        self._index = dict(zip(names, range(len(names)), strict=True))

    def _claim(self, given: object, argument: str) -> str:
        name = parse_name(given, argument)
        holder = self._index.get(name)
        if holder is not None:
            if holder not in self._generated:
                raise InputError(f"{argument} is a duplicate: {self._kind} {holder} is already named {name!r}")
            self._names[holder] = unused_name(name, self._index)
            self._index[self._names[holder]] = holder
        return name

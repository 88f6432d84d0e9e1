"""The info_* records. They read like C's globals, but each thread and each level of recursion has its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, cast

from minto import ConstraintClass, Status
from minto.classic.constants import ACTIVE, CONTINUOUS, GLOBAL, NOBINUB, ORIGINAL

_R = TypeVar("_R")


class VLB(NamedTuple):
    """The variable is at least vlb_val times the binary variable vlb_var."""

    vlb_var: int
    vlb_val: float


class VUB(NamedTuple):
    """The variable is at most vub_val times the binary variable vub_var."""

    vub_var: int
    vub_val: float


@dataclass(slots=True)
class INFO_FORM:
    form_vcnt: int = 0
    form_ccnt: int = 0


@dataclass(slots=True)
class INFO_VAR:
    var_name: str = ""
    var_class: str = CONTINUOUS
    var_obj: float = 0.0
    var_nz: int = 0
    var_ind: list[int] = field(default_factory=list)
    var_coef: list[float] = field(default_factory=list)
    var_status: int = ACTIVE
    var_lb: float = 0.0
    var_ub: float = 0.0
    var_vlb: VLB | None = None
    var_vub: VUB | None = None
    var_lb_info: str = ORIGINAL
    var_ub_info: str = ORIGINAL


@dataclass(slots=True)
class INFO_OBJ:
    obj_nz: int = 0
    obj_ind: list[int] = field(default_factory=list)
    obj_coef: list[float] = field(default_factory=list)


@dataclass(slots=True)
class INFO_CONSTR:
    constr_name: str = ""
    constr_nz: int = 0
    constr_ind: list[int] = field(default_factory=list)
    constr_coef: list[float] = field(default_factory=list)
    constr_sense: str = "L"
    constr_rhs: float = 0.0
    constr_status: int = ACTIVE
    constr_type: str = GLOBAL
    constr_info: str = ORIGINAL
    _classify: Callable[[], ConstraintClass] = field(default=lambda: NOBINUB, repr=False)

    @property
    def constr_class(self) -> ConstraintClass:
        """Worked out when it is read, as it costs more than all the other fields together."""
        return self._classify()


@dataclass(slots=True)
class INFO_BASE:
    base_vstat: list[str] = field(default_factory=list)
    base_cstat: list[str] = field(default_factory=list)


@dataclass(slots=True)
class INFO_OPT:
    opt_stat: Status | None = None
    opt_value: float = 0.0
    opt_nzcnt: int = 0
    opt_ix: list[int] = field(default_factory=list)
    opt_val: list[float] = field(default_factory=list)


_records: ContextVar[dict[type, Any]] = ContextVar("minto_classic_records")


def store(record: object) -> None:
    _held()[type(record)] = record


@contextmanager
def fresh_records(restore: bool) -> Iterator[None]:
    token = _records.set({})
    try:
        yield
    finally:
        if restore:
            _records.reset(token)


def _held() -> dict[type, Any]:
    if _records.get(None) is None:
        _records.set({})
    return _records.get()


class _Live:
    """Stands for the record of one kind that the caller's solve holds."""

    __slots__ = ("_kind",)

    def __init__(self, kind: type) -> None:
        object.__setattr__(self, "_kind", kind)

    def _record(self) -> Any:
        held = _held()
        if self._kind not in held:
            held[self._kind] = self._kind()
        return held[self._kind]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._record(), name, value)

    def __reduce__(self) -> Any:
        """A copy is a plain record, which later inquiries leave alone."""
        record = self._record()
        return self._kind, tuple(getattr(record, name) for name in record.__slots__)

    def __dir__(self) -> list[str]:
        return dir(self._kind)

    def __repr__(self) -> str:
        return repr(self._record())


def _live(kind: type[_R]) -> _R:
    return cast(_R, _Live(kind))


info_form = _live(INFO_FORM)
info_var = _live(INFO_VAR)
info_obj = _live(INFO_OBJ)
info_constr = _live(INFO_CONSTR)
info_base = _live(INFO_BASE)
info_opt = _live(INFO_OPT)

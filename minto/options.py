"""Every option, in one table. Flags, option strings, keywords, environment variables and --help derive from it."""

from __future__ import annotations

import math
import numbers
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, TypeVar, get_args

from minto.errors import OptionError
from minto.keywords import BranchingRuleName, DecompositionName, LPMethodName, NodeRuleName, PricingName
from minto.model.inputs import suggest

_T = TypeVar("_T")

BRANCHING_RULES: tuple[str, ...] = get_args(BranchingRuleName)
NODE_RULES: tuple[str, ...] = get_args(NodeRuleName)
DECOMPOSITIONS: tuple[str, ...] = get_args(DecompositionName)
LP_METHODS: tuple[str, ...] = get_args(LPMethodName)
LP_PRICING: tuple[str, ...] = get_args(PricingName)


@dataclass(frozen=True)
class Kind:
    """The values that an option takes. `convert` gets a value or its text, and raises ValueError on a bad one."""

    placeholder: str
    expected: str
    convert: Callable[[Any], Any]
    words: Sequence[str] = ()


def _truth(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError
    return bool(value)


def _number(least: float, whole: bool = False, endless: bool = False) -> Kind:
    def convert(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise ValueError
        number = float(value)
        if number == math.inf and endless:
            return number
        if not least <= number < math.inf or (whole and not number.is_integer()):
            raise ValueError
        return int(number) if whole else number

    expected = f"a {'whole ' * whole}number from {least:g} up{', or inf' * endless}"
    return Kind("N" if whole else "X", expected, convert)


def _level(count: int, names: Sequence[str] = ()) -> Kind:
    def convert(value: Any) -> int:
        level = names.index(value) if value in names else int(_number(0, whole=True).convert(value))
        if level >= count:
            raise ValueError
        return level

    return Kind(
        f"0-{count - 1}", f"0 to {count - 1}" + (f", or one of {', '.join(names)}" if names else ""), convert, names
    )


def _word(choices: Sequence[str]) -> Kind:
    return Kind("WORD", f"one of {', '.join(choices)}", lambda value: choices[choices.index(value)], choices)


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError
    return str(os.fspath(value))


def _words(value: Any) -> frozenset[str]:
    return frozenset(map(_text, filter(None, value.split(",")) if isinstance(value, str) else value))


def _finite(value: Any) -> float:
    return float(_number(-sys.float_info.max).convert(value))


def _storage(value: Any) -> str | None:
    if value in ("1", True):
        from tempfile import gettempdir

        return gettempdir()
    return None if value in ("0", False) else _text(value)


def _executor(value: Any) -> Any:
    if not callable(getattr(value, "submit", None)):
        raise ValueError
    return value


SWITCH = Kind("", "True or False", _truth)
FILE = Kind("FILE", "a path", _text)
FILE_OR_OBJECT = Kind("FILE", "a path", lambda value: value)
EXECUTOR = Kind("OBJECT", "a concurrent.futures.Executor or a dask.distributed.Client", _executor)
SECONDS = _number(0, endless=True)


class Settable(Enum):
    """Until when a hook may set an option."""

    ALWAYS = auto()
    BEFORE_THE_SEARCH = auto()
    NEVER = auto()


@dataclass(frozen=True)
class Entry:
    kind: Kind
    help: str
    flag: str
    variables: tuple[str, ...]
    plain: Any  # the value that -s gives it, or None
    settable: Settable


def _option(
    default: _T,
    kind: Kind,
    help: str,
    flag: str = "",
    env: tuple[str, ...] = (),
    plain: Any = None,
    settable: Settable = Settable.ALWAYS,
) -> _T:
    return field(default=default, metadata={"entry": Entry(kind, help, flag, env, plain, settable)})


def _function(help: str, flag: str = "", settable: Settable = Settable.ALWAYS) -> bool:
    """A system function: on unless its flag, or -s, turns it off."""
    return _option(True, SWITCH, help, flag, plain=False, settable=settable)


# fmt: off
@dataclass
class Options:
    """The settings of one solve. Each is checked as it is set. None leaves the choice to the solver."""

    # The manual's Table 1.
    maximize: bool = _option(False, SWITCH, "maximise, whatever the problem says", "x", settable=Settable.NEVER)
    output: int = _option(0, _level(4), "0 silent, 1 brief (the command's default), 2 with statistics, 3 with every node and the solution", "o")
    node_limit: float = _option(1_000_000, _number(0, whole=True, endless=True), "most nodes to evaluate", "m")
    cpu_limit: float = _option(1e6, SECONDS, "most CPU seconds", "t")
    bound_improvement: bool = _function("reduced-cost fixing", "b")
    branching: int = _option(4, _level(6, BRANCHING_RULES), "branching rule: " + ", ".join(BRANCHING_RULES), "e", plain=3)
    node_selection: int = _option(4, _level(5, NODE_RULES), "node rule: " + ", ".join(NODE_RULES), "E", plain=0)
    presolve: int = _option(2, _level(4), "0 none, 1 preprocessing, 2 with limited probing, 3 with extensive probing", "p", plain=0, settable=Settable.BEFORE_THE_SEARCH)
    heuristics: bool = _function("primal heuristics", "h")
    clique_cuts: bool = _function("clique cuts", "c")
    implication_cuts: bool = _function("implication cuts", "i")
    knapsack_cuts: bool = _function("lifted knapsack covers, surrogate ones too", "k")
    gub_cuts: bool = _function("lifted GUB covers", "g")
    flow_cuts: bool = _function("lifted flow covers", "f")
    row_management: bool = _function("moving idle generated rows to the pool", "r")
    restarts: bool = _function("presolving again once many variables are fixed", "R")
    forced_branching: int = _option(2, _level(3), "end cutting that tails off: 0 never, 1 below the root, 2 everywhere", "B")
    system_functions: bool = _option(True, SWITCH, "presolve, cuts, heuristics and the rest, except those that you name: plain branch-and-bound", "s")
    names: int = _option(0, _level(4), "require names on generated variables (1), constraints (2) or both (3)", "n")
    advanced_basis: bool = _option(False, SWITCH, "always start a node from its parent's basis", "a")

    # The run.
    backend: str | None = _option(None, Kind("NAME", "a name", _text), "LP solver: highs, clp (default) or glpk", "L", ("MINTO_BACKEND",), settable=Settable.NEVER)
    time_limit: float = _option(math.inf, SECONDS, "most seconds of wall clock")
    memory_limit: float = _option(math.inf, _number(0, endless=True), "most megabytes that the process may hold")
    gap: float = _option(0.0, _number(0), "relative gap at which a solution counts as optimal")
    absolute_gap: float = _option(0.0, _number(0), "gap at which a solution counts as optimal, in the objective's units")
    cutoff: float | None = _option(None, Kind("X", "a finite number", _finite), "look only for solutions at least this good", settable=Settable.BEFORE_THE_SEARCH)
    priorities: Any = _option(None, FILE_OR_OBJECT, "a number for each variable: the highest are branched on first", settable=Settable.NEVER)
    pool_size: int = _option(10, _number(1, whole=True), "most solutions to keep")
    best: int | None = _option(None, _number(1, whole=True), "find and prove the N best solutions that differ in their integer variables", settable=Settable.NEVER)
    fixed_duals: bool = _option(False, SWITCH, "give the duals of the LP with the integer variables fixed at the best solution", settable=Settable.NEVER)
    seed: int = _option(0, _number(0, whole=True), "seed of all random choices", settable=Settable.BEFORE_THE_SEARCH)
    solution: str | None = _option(None, FILE, "write the best solution to this file")
    report: str | None = _option(None, FILE, "write a page on the search to this HTML file", settable=Settable.NEVER)
    start: Any = _option(None, FILE_OR_OBJECT, "a whole or partial solution to start from", settable=Settable.NEVER)
    app: Any = _option(None, FILE_OR_OBJECT, "the application: FILE.py:CLASS, or FILE.py for a classic module", settable=Settable.NEVER)
    debug_solution: Any = _option(None, FILE_OR_OBJECT, "a known optimum: name the first step that loses it", settable=Settable.NEVER)

    # Decomposition.
    decompose: str | None = _option(None, _word(DECOMPOSITIONS), "solve by " + " or ".join(DECOMPOSITIONS) + " decomposition", settable=Settable.NEVER)
    blocks: Any = _option(None, FILE_OR_OBJECT, "the blocks to decompose into, as a .dec file; without it they are detected", settable=Settable.NEVER)

    # More cores, more sittings, more nodes.
    workers: int | None = _option(None, _number(1, whole=True), "processes that search the tree", settable=Settable.NEVER)
    executor: Any = _option(None, EXECUTOR, "what runs the workers, in place of a pool of MINTO's own", settable=Settable.NEVER)
    scheduler: str | None = _option(None, Kind("ADDRESS", "an address", _text), "search on the workers of this Dask scheduler; Python also takes an executor", settable=Settable.NEVER)
    checkpoint: str | None = _option(None, FILE, "save the search to this file as it goes, and when it ends")
    checkpoint_every: float = _option(60.0, SECONDS, "seconds between checkpoints")
    resume: str | None = _option(None, FILE, "go on from this checkpoint", settable=Settable.NEVER)
    node_storage: str | None = _option(None, Kind("DIR", "a folder, 0 or 1", _storage), "keep the colder open nodes in this folder; 1 is the temporary one", env=("MIOSTORAGE",), settable=Settable.BEFORE_THE_SEARCH)

    # Row management and frequencies.
    cut_pool_size: int | None = _option(None, _number(0, whole=True), "most idle cuts to keep", env=("MIOCUTPOOLSZ",))
    cut_age_limit: int | None = _option(None, _number(1, whole=True), "LPs in a row with a zero dual that make a row idle", env=("MIOCUTDELBND", "MIOCUTDELBNB"))
    cut_frequency: int | None = _option(None, _number(1, whole=True), "look for cuts at every Nth node", env=("MIOCUTFREQ",))
    dive_frequency: int | None = _option(None, _number(1, whole=True), "dive at every Nth node", env=("MIOPRIMALFREQ",))

    # Techniques that came after the manual.
    mir_cuts: bool = _function("mixed-integer rounding cuts")
    gomory_cuts: bool = _function("Gomory mixed-integer cuts")
    zero_half_cuts: bool = _function("zero-half cuts")
    flow_path_cuts: bool = _function("flow path and cut set inequalities")
    odd_cycle_cuts: bool = _function("odd-cycle cuts")
    sequencing_cuts: bool = _function("sequencing cuts, for jobs that must not overlap")
    propagation: bool = _function("bound propagation at each node", settable=Settable.BEFORE_THE_SEARCH)
    dual_proofs: bool = _function("closing nodes by the reasons that closed others")
    conflicts: bool = _function("conflict analysis: learning which bounds cannot hold together")
    components: bool = _function("solving independent parts of the problem apart", settable=Settable.BEFORE_THE_SEARCH)
    symmetry: bool = _function("orbital branching, which leaves out mirror images of solutions", settable=Settable.BEFORE_THE_SEARCH)
    first_order: bool = _function("a first-order method beside a slow first LP, for an early bound and a guide to the heuristics", settable=Settable.BEFORE_THE_SEARCH)
    sifting: bool = _function("keeping idle rows out of an LP that has far more rows than columns", settable=Settable.BEFORE_THE_SEARCH)
    objective_rounding: bool = _function("pruning by the step between possible objective values", settable=Settable.BEFORE_THE_SEARCH)
    disable: frozenset[str] = _option(frozenset(), Kind("A,B", "names", _words), "single reductions and heuristics to leave out", settable=Settable.BEFORE_THE_SEARCH)

    # The LP solver: the manual's sections 7.7 to 7.13.
    lp_method: str = _option("auto", _word(LP_METHODS), "for node LPs: " + ", ".join(LP_METHODS))
    lp_presolve: bool = _option(False, SWITCH, "use the LP solver's own presolve")
    lp_primal_pricing: str = _option("auto", _word(LP_PRICING), "for the primal simplex: " + ", ".join(LP_PRICING))
    lp_dual_pricing: str = _option("auto", _word(LP_PRICING), "for the dual simplex: " + ", ".join(LP_PRICING))
    lp_pricing_list: int | None = _option(None, _number(0, whole=True), "size of the pricing list")
    lp_perturbation: float | None = _option(None, _number(0), "size of the perturbation")
    lp_perturb_at_start: bool = _option(False, SWITCH, "perturb from the first iteration")
    lp_refactor_frequency: int | None = _option(None, _number(1, whole=True), "iterations between factorisations")

    _revision = 0  # grows whenever an option is set, so that the search notices cheaply
    _given = frozenset[str]()  # the names that the user has set, even if to the default

    def __setattr__(self, name: str, value: Any) -> None:
        value = _checked(name, value)
        if (guard := vars(self).get("_guard")) is not None:
            guard(self, name, value)
        was_on = vars(self).get("system_functions")
        vars(self)[name] = value
        vars(self)["_revision"] = self._revision + 1
        if name == "system_functions" and was_on is not None and value != was_on:
            for other, entry in TABLE.items():
                if entry.plain is not None:
                    vars(self)[other] = DEFAULTS[other] if value else entry.plain

    def __getstate__(self) -> dict[str, Any]:
        """A copy is for another solve, and so has no guard."""
        return {name: value for name, value in vars(self).items() if name != "_guard"}

    def _note_given(self, *names: str) -> None:
        vars(self)["_given"] = self._given.union(names)

    def _set_guard(self, guard: Callable[[Options, str, Any], None]) -> None:
        """It is asked before each change."""
        vars(self)["_guard"] = guard
# fmt: on


TABLE: dict[str, Entry] = {each.name: each.metadata["entry"] for each in fields(Options)}
DEFAULTS: dict[str, Any] = {each.name: each.default for each in fields(Options)}
_VARIABLES = [(name, variable) for name, entry in TABLE.items() for variable in reversed(entry.variables)]
_BY_FLAG = {entry.flag: name for name, entry in TABLE.items() if entry.flag}


def _checked(name: str, value: Any, label: str | None = None) -> Any:
    if name not in TABLE:
        raise OptionError(f"unknown option {name!r}{suggest(name, TABLE)}")
    if value is None and DEFAULTS[name] is None:
        return None
    kind = TABLE[name].kind
    try:
        return kind.convert(value)
    except (ValueError, TypeError):
        raise OptionError(
            f"{label or name} must be {kind.expected}, not {value!r}{suggest(value, kind.words)}"
        ) from None


def parse_arguments(arguments: Sequence[str], own_flags: Sequence[str] = ()) -> tuple[dict[str, Any], list[str]]:
    """The settings that command-line words make, and the words that are not options. `own_flags` are for hints."""
    settings: dict[str, Any] = {}
    others: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            others.extend(words)
        elif word.startswith("--"):
            settings.update([_long_option(word, words)])
        elif word.startswith("-") and word != "-":
            try:
                settings.update(_bundle(word, words))
            except OptionError:
                _refuse_long_option(word, own_flags)
                raise
        else:
            others.append(word)
    return settings, others


def _long_option(word: str, following: Iterator[str]) -> tuple[str, Any]:
    label, has_value, text = word.partition("=")
    name = label[2:].replace("-", "_")
    if _negated(name) or (name in TABLE and TABLE[name].kind is SWITCH):
        if has_value:
            raise OptionError(f"{label} takes no value")
        return _negated(name) or name, not _negated(name)
    if name not in TABLE:
        raise OptionError(f"unknown option {label}{suggest(label, map(long_name, TABLE))}")
    return name, _checked(name, text if has_value else _next_value(label, following), label)


def _bundle(word: str, following: Iterator[str]) -> Iterator[tuple[str, Any]]:
    """Flags run together, as in -xo2m100b: a number ends where the next letter begins."""
    rest = word[1:]
    while rest:
        label, rest = "-" + rest[0], rest[1:]
        name = _BY_FLAG.get(label[1])
        if name is None:
            raise OptionError(f"unknown option {label}" + (f" in {word}" if word != label else ""))
        if TABLE[name].kind is SWITCH:
            yield name, not DEFAULTS[name]
            continue
        # In -m100e3 the e is the branching flag, as the manual has it, and no exponent.
        length = len(rest) - len(rest.lstrip("0123456789.")) or len(rest)
        text, rest = rest[:length], rest[length:]
        yield name, _checked(name, text or _next_value(label, following), label)


def _refuse_long_option(word: str, own_flags: Sequence[str]) -> None:
    """If it looks like one that lacks a dash. It is not taken for one, as -gap 1 already means -g -a -p1."""
    label = word.partition("=")[0]
    flags = [*own_flags, *(f"--{name}" for name in TABLE)]
    flags += [f"--no-{name}" for name, entry in TABLE.items() if entry.kind is SWITCH]
    hint = suggest(f"-{label}", (flag.replace("_", "-") for flag in flags), least_likeness=0.85)
    if hint and len(label) > len("-xo"):
        raise OptionError(f"unknown option {label}{hint} A long option begins with two dashes") from None


def _next_value(label: str, following: Iterator[str]) -> str:
    value = next(following, None)
    if value is None:
        raise OptionError(f"{label} needs a value")
    return value


def _negated(name: str) -> str | None:
    """The switch that no_NAME turns off."""
    switch = name.removeprefix("no_")
    return switch if switch != name and switch in TABLE and TABLE[switch].kind is SWITCH else None


def parse_string(text: str) -> dict[str, Any]:
    if not isinstance(text, str):
        raise OptionError(f"options must be a string such as '-x -o2', not {type(text).__name__}")
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise OptionError(f"cannot split the options {text!r}: {error}") from None
    settings, others = parse_arguments(words)
    if others:
        raise OptionError(f"{others[0]!r} is not an option")
    return settings


def settings_of(text: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """By the names of the table. Keywords win over the option string, and a keyword of None is not given."""
    given = parse_string(text) if text != "" else {}
    for keyword, value in keywords.items():
        if switch := _negated(keyword):
            given[switch] = not _checked(switch, value, keyword)
        elif value is not None or keyword not in TABLE:
            given[keyword] = _checked(keyword, value)
    return given


def resolve(text: str = "", keywords: Mapping[str, Any] | None = None) -> Options:
    """What is given wins over the environment."""
    settings: dict[str, Any] = {}
    given = settings_of(text, keywords or {})
    for name, variable in _VARIABLES:
        if os.environ.get(variable) and name not in given:
            settings[name] = _checked(name, os.environ[variable], variable)
    settings.update(given)
    options = Options.__new__(Options)  # the defaults need no checking, which would cost a small solve much
    vars(options).update(DEFAULTS)
    options.system_functions = settings.pop("system_functions", True)
    for name, value in settings.items():
        setattr(options, name, value)
    options._note_given(*given)
    return options


def long_name(name: str) -> str:
    """The flag that changes the default."""
    return ("--no-" if DEFAULTS[name] is True else "--") + name.replace("_", "-")

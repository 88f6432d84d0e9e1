"""Solver, which solves one problem again and again as it is edited."""

from __future__ import annotations

import os
from typing import Any, Self, Unpack

from minto.bnb.state.run import running
from minto.errors import InputError, MintoError
from minto.formats import spare_the_problem
from minto.keywords import Keywords
from minto.model.problem import Problem, has_only_rows
from minto.model.result import Result
from minto.options import DEFAULTS, Options, resolve, settings_of
from minto.report.outlets import is_logged
from minto.reuse.application_state import NestedSolver
from minto.reuse.memory import Memory
from minto.reuse.warm_lp import MOST_SECONDS, WarmLP
from minto.solver import as_problem, solve_with

# A pure LP takes the short cut if no other option is set.
HARMLESS = frozenset({"backend", "time_limit", "cpu_limit", "gap", "absolute_gap", "seed", "fixed_duals", "node_limit"})


class Solver(NestedSolver):
    """Solves a problem again after edits, and starts from what is still valid of the solves before.

    It takes the arguments of `minto.solve`. The answer is that of a fresh solve, though among several optima it may
    pick another. Use it in a `with` block, or call `close`, to free its backend at a time of your choice.
    """

    problem: Problem
    """Edit it between solves in any way, or assign another."""

    def __init__(
        self, problem: Problem | str | os.PathLike[str], options: str = "", **keywords: Unpack[Keywords]
    ) -> None:
        self._given = settings_of(options, keywords)
        self._options = resolve("", self._given)
        self._remarks: list[str] = []
        self.problem = as_problem(problem, self._options, self._remarks)
        self._path = None if isinstance(problem, Problem) else problem
        self._memory: Memory | None = Memory()
        self._is_quiet = _is_quiet(self._options)
        self._warm: WarmLP | None = None

    def solve(self, options: str = "", **keywords: Unpack[Keywords]) -> Result:
        """Solve the problem as it now is. Options given here win over the Solver's own, and hold for this call."""
        if self._memory is None:
            raise MintoError("the Solver has been closed; make a new one")
        if not isinstance(self.problem, Problem):
            raise InputError(f"solver.problem must be a Problem, not {type(self.problem).__name__}")
        given = self._given | settings_of(options, keywords) if options or keywords else self._given
        chosen = self._options if given is self._given else resolve("", given)
        is_quiet = self._is_quiet if chosen is self._options else _is_quiet(chosen)
        if is_quiet and (result := self._solve_warm(chosen, self._memory)) is not None:
            return result
        if self._warm is not None:
            self._memory.basis = self._warm.basis()
            self._free_backend()
        chosen = resolve("", given)  # anew, as hooks may change it
        if self._path is not None:
            spare_the_problem(self._path, {"solution": chosen.solution, "report": chosen.report})
        remarks, self._remarks = self._remarks, []
        return solve_with(self.problem, chosen, remarks=remarks, memory=self._memory)

    def close(self) -> None:
        """Free the backend and all that is remembered. The problem stays as it is."""
        self._free_backend()
        self._memory = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy, as in an application that goes to a worker, starts with no memory."""
        return vars(self) | {"_memory": self._memory and Memory(), "_warm": None}

    def _solve_warm(self, options: Options, memory: Memory) -> Result | None:
        if memory.basis is None or not has_only_rows(self.problem) or is_logged():
            return None
        if (outer := running.get()) is not None:
            outer.limits.remaining()
        if self._warm is not None and options.backend != self._warm.asked_for:
            memory.basis = self._warm.basis()
            self._free_backend()
        if self._warm is None:
            self._warm = WarmLP(self.problem, options.backend, memory.basis)
        return self._warm.solve(self.problem)

    def _free_backend(self) -> None:
        if self._warm is not None:
            self._warm.close()
            self._warm = None


def _is_quiet(options: Options) -> bool:
    """Whether a quick solve of a pure LP has nothing to do but answer."""
    is_plain = all(_is_default(options, name) for name in options._given - HARMLESS)
    return is_plain and options.node_limit >= 1 and min(options.time_limit, options.cpu_limit) >= MOST_SECONDS


def _is_default(options: Options, name: str) -> bool:
    value = getattr(options, name)
    return isinstance(value, int | float | str) and value == DEFAULTS[name]

"""What the three questions share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, TypeAlias

from minto import formats
from minto.errors import InputError
from minto.model.display import Block, as_html, as_text
from minto.model.problem import Problem

ProblemOrPath: TypeAlias = Problem | str | os.PathLike[str]


class Answer(ABC):
    """Prints as text, and shows as tables in a notebook."""

    @abstractmethod
    def _blocks(self) -> Iterator[Block]: ...

    @abstractmethod
    def as_dict(self) -> dict[str, Any]:
        """Plain data, as --json prints it."""

    def __str__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks())


def as_problem(problem: ProblemOrPath) -> Problem:
    if isinstance(problem, str | os.PathLike):
        return formats.read(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem or the path of a file, not {type(problem).__name__}")
    return problem

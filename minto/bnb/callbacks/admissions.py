"""What `admits_column` has said, so that it is asked once for each column and decision."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from minto.arrays import Codes, Ints, grown
from minto.bnb.callbacks.hooks import Hooks
from minto.bnb.callbacks.members import Variable
from minto.bnb.tree.node import Node
from minto.errors import ApplicationError

UNASKED, ADMITTED, BARRED = range(3)
MOST_ANSWERS = 200_000_000  # of a byte each. Beyond that, those on the oldest decisions are asked for again


class Admissions:
    def __init__(self, hooks: Hooks) -> None:
        self._hooks = hooks
        self._variables: list[Variable] = []
        self._answers: dict[Hashable, tuple[Any, Codes]] = {}  # with the decision, which keeps its id taken
        self._size = 0

    def barred(self, node: Node, columns: Ints) -> Ints:
        """A column that one decision bars is not shown to the others."""
        admitted = columns
        for step in node.lineage():
            if len(admitted) and step.extras is not None and step.extras.data is not None:
                admitted = admitted[self._on(step.extras.data, admitted) == ADMITTED]
        return np.setdiff1d(columns, admitted, assume_unique=True) if len(admitted) < len(columns) else columns[:0]

    def _on(self, decision: Any, columns: Ints) -> Codes:
        user = self._hooks.user
        self._variables += (Variable(user, j) for j in range(len(self._variables), user.original.num_columns))
        known = self._known(decision)
        answers = known[columns]
        if answers.all():
            return answers
        unasked, variables = columns[answers == UNASKED], self._variables
        said = self._hooks.ask_each("admits_column", [(variables[j], decision) for j in unasked.tolist()])
        for kind in set(map(type, said)):
            if not issubclass(kind, bool | np.bool_ | int):
                wrong = next(answer for answer in said if type(answer) is kind)
                raise ApplicationError(f"admits_column: it must return True or False, not {wrong!r}")
        known[unasked] = np.where(said, ADMITTED, BARRED)
        return known[columns]

    def _known(self, decision: Any) -> Codes:
        key: Any = type(decision), decision
        try:
            entry = self._answers.get(key)
        except TypeError:
            entry = self._answers.get(key := id(decision))
        if entry is not None and len(entry[1]) >= len(self._variables):
            return entry[1]
        before = np.zeros(0, np.int8) if entry is None else self._answers.pop(key)[1]
        known = grown(before, len(self._variables))
        self._size += len(known) - len(before)
        while self._size > MOST_ANSWERS and self._answers:
            self._size -= len(self._answers.pop(next(iter(self._answers)))[1])
        self._answers[key] = decision, known
        return known

"""From an infeasible problem to an irreducible conflict.

The deletion filter (Chinneck and Dravnieks, "Locating minimal infeasible constraint sets in linear programs", 1991)
leaves out one condition after another, and puts it back if the rest can be met. What is put back stays necessary as
the set shrinks. A Farkas proof clears all that it does not use; without one, conditions are tried in blocks that double
after a success and halve after a failure (Guieu and Chinneck, "Analyzing infeasible mixed-integer and integer linear
programs", 1999).

Whole rows go first, with every bound in place, as few rows make the clearest answer. Then come the disjunctions,
bounds, the spare sides of rows, and integrality: last, so that what stays is not there merely to stand in for it.
"""

from contextlib import closing

import numpy as np

from minto.analysis.conditions import Conditions
from minto.analysis.feasibility import Feasibility, FeasibilityTest, LPTest, SearchTest
from minto.arrays import Flags, Ints, where
from minto.bnb.state.run import Run
from minto.model.numerics import INTEGRALITY
from minto.options import DEFAULTS

# A search on part of the problem first gets this many nodes, and twice those that the whole took,
FIRST_BUDGET = 200
PATIENCE = 30  # and in the end this many times as much, unless the user has set a node limit


class DeletionFilter:
    """Whenever it is stopped, `conflict` is None or a set of conditions that is proven infeasible."""

    def __init__(self, conditions: Conditions, run: Run) -> None:
        self._conditions = conditions
        self._run = run
        self.conflict: Flags | None = None
        self.is_feasible = False
        self.num_undecided = 0

    def find(self) -> None:
        conditions = self._conditions
        self.conflict = _empty_range(conditions)
        if self.conflict is not None:
            return
        linear = conditions.all.copy()
        linear[conditions.integer] = linear[conditions.disjunctions] = False
        with closing(LPTest(conditions, self._run)) as lp:
            answer = lp.test(linear)
            if answer is Feasibility.INFEASIBLE:
                self.conflict, lp.is_strict = linear, True
                self._reduce(lp)
        if self.conflict is not None:
            if self.conflict[conditions.domain].any():  # the LP has seen only the hulls of these
                self._reduce(self._search_test(0))
            return
        whole = SearchTest(conditions, self._run)
        answer = whole.test(conditions.all)
        self.is_feasible = answer is Feasibility.FEASIBLE
        if answer is Feasibility.INFEASIBLE:
            self.conflict = conditions.all
            self._reduce(self._search_test(whole.nodes))

    def _search_test(self, nodes: int) -> SearchTest:
        test, limit = SearchTest(self._conditions, self._run), self._run.options.node_limit
        test.budget = min(FIRST_BUDGET + 2 * nodes, limit)
        if limit == DEFAULTS["node_limit"]:
            test.largest_budget = min(PATIENCE * test.budget, limit)
        return test

    def _reduce(self, test: FeasibilityTest) -> None:
        conditions = self._conditions
        sides = np.column_stack((conditions.row_lower, conditions.row_upper))
        bounds = np.concatenate((conditions.lower, conditions.upper, conditions.domain))
        undecided = [
            self._filter(test, groups) for groups in (sides, conditions.disjunctions[:, None], bounds[:, None])
        ]
        assert self.conflict is not None
        undecided.append(self._filter(test, sides[self.conflict[sides].all(1)].reshape(-1, 1)))
        undecided.append(self._filter(test, conditions.integer[:, None]))
        # An open question is easier now that the set is small.
        while any(map(len, undecided)):
            undecided = [self._sift(test, groups, 1) for groups in undecided]
            if not test.try_harder():
                break
        self.num_undecided = sum(len(self._present(groups)) for groups in undecided)

    def _filter(self, test: FeasibilityTest, groups: Ints) -> Ints:
        """Each row of `groups` holds conditions that stay or go together. Returns the undecided ones."""
        groups = self._present(groups)
        if test.gives_proofs and len(groups) and self._try(test, groups[:0]) is Feasibility.INFEASIBLE:
            self._follow_proof(test, groups)
        return self._sift(test, groups, 1 if test.gives_proofs else max(len(groups) // 2, 1))

    def _sift(self, test: FeasibilityTest, groups: Ints, size: int) -> Ints:
        """Starts with a block of this size. Returns the groups that stay only because the test could not decide."""
        undecided = groups[:0]
        while len(groups := self._present(groups)):
            block = groups[:size]
            answer = self._try(test, block)
            if answer is Feasibility.INFEASIBLE:
                self._follow_proof(test, groups)
                size = 2 * len(block)
            elif len(block) > 1:
                size = len(block) // 2
            else:
                groups, size = groups[1:], 1
                if answer is Feasibility.UNDECIDED:
                    undecided = np.concatenate((undecided, block))
        return self._present(undecided)

    def _present(self, groups: Ints) -> Ints:
        assert self.conflict is not None
        present: Ints = groups[self.conflict[groups].any(1)]
        return present

    def _try(self, test: FeasibilityTest, leaving: Ints) -> Feasibility:
        assert self.conflict is not None
        rest = self.conflict.copy()
        rest[leaving] = False
        answer = test.test(rest)
        if answer is Feasibility.INFEASIBLE:
            self.conflict = self._conditions.of_columns(rest, self._conditions.columns(rest))
        return answer

    def _follow_proof(self, test: FeasibilityTest, groups: Ints) -> None:
        """The proof's small multipliers may have mattered, so what it clears is put to the test too."""
        while self.conflict is not None:
            cleared = self._present(groups[~test.suspects(self.conflict)[groups].any(1)])
            if len(cleared) == 0 or self._try(test, cleared) is not Feasibility.INFEASIBLE:
                return


def _empty_range(conditions: Conditions) -> Flags | None:
    """The conflict of a variable or a row with itself, if there is one."""
    model, stated = conditions.model, conditions.all
    is_plain = ~stated[conditions.domain]
    holds_no_integer = model.integer & (np.ceil(model.lower - INTEGRALITY) > np.floor(model.upper + INTEGRALITY))
    is_crossed = (model.row_lower > model.row_upper) & (model.matrix.lengths() > 0)
    for found, members in (
        (is_plain & (model.lower > model.upper), (conditions.lower, conditions.upper)),
        (is_crossed, (conditions.row_lower, conditions.row_upper)),
        (is_plain & holds_no_integer, (conditions.lower, conditions.upper, conditions.integer)),
    ):
        for k in where(found)[:1]:
            conflict = np.zeros_like(stated)
            conflict[[numbers[k] for numbers in members]] = True
            return conflict
    return None

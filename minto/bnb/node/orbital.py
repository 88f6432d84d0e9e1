"""Orbital branching and fixing (Ostrowski, Linderoth, Rossi and Smriglio, "Orbital branching", 2011).

A node's problem is given by its branchings, as all other bounds follow from those. A symmetry that keeps them takes its
solutions to its solutions. So if any column of an orbit is above a value, a solution as good has the branching column
there, and the lower child may hold the whole orbit down. And what is deduced of one column holds for its orbit.

The model gets no row, so heuristics are free to find any mirror image.
"""

from dataclasses import replace

import cython

from minto.bnb.state.features import Feature
from minto.branching.base import Cause, Change
from minto.model.display import plural
from minto.model.model import Model

if not cython.compiled:
    from minto.arrays import Bool, Floats, Int
    from minto.bnb.state.search_space import SearchSpace
    from minto.bnb.tree.node import Node
    from minto.structure.orbits import Orbits

BRANCHING = cython.declare(cython.Py_ssize_t, Cause.BRANCHING)


class OrbitalBranching:
    """Symmetries are looked for only when first needed: a problem that the root solves does not pay for that."""

    def __init__(self, space: SearchSpace) -> None:
        self._space = space
        self._is_used = space.features.uses(Feature.SYMMETRY, space.run.options)
        self._orbits: Orbits | None = None

    def has_symmetry(self) -> Bool:
        if self._is_used and self._orbits is None:
            run = self._space.run
            self._orbits = Orbits(self._space.structure.model.outline(), run.limits.are_reached)
            self._is_used = bool(self._orbits.permutations)
            if self._is_used:
                run.note("Symmetry", f"{plural(len(self._orbits.permutations), 'permutation')} of the variables")
        return self._is_used

    def model_for_restart(self) -> Model:
        """Cuts, and bounds that only some columns of an orbit have, would hide the symmetry from the next search."""
        space = self._space
        if not self.has_symmetry() or self._orbits is None:
            return space.strengthened_model()
        lower, upper = self._orbits.shared(space.global_lower), -self._orbits.shared(-space.global_upper)
        return replace(space.structure.model, lower=lower, upper=upper)

    def widen_split(self, node: Node, children: list[Node]) -> None:
        """If it is on one variable."""
        if len(children) != 2 or children[0].column != children[1].column:
            return
        child: Node
        for child in children:
            if child.column >= 0 and child.is_upper:
                others = self._others_of(node, child.column)
                for column in others:
                    child.record(column, True, child.value, BRANCHING)
                if others and self._orbits is not None and self._space.watch is not None:
                    self._space.watch.trade_for_image(self._orbits.bring_largest_first)

    def widen_deductions(self, node: Node, changes: list[Change]) -> list[Change]:
        return changes + [(other, *change[1:]) for change in changes for other in self._others_of(node, change[0])]

    def _others_of(self, node: Node, column: Int) -> list[int]:
        if not self.has_symmetry() or self._orbits is None or not self._orbits.is_moved(column):
            return []
        orbits: Orbits = self._orbits
        orbits.reset()
        step: Node | None = node
        while step is not None:
            if step.column >= 0:
                orbits.narrow(step.column, step.is_upper, step.value)
            if step.changes is not None:
                changes: Floats = step.changes  # type: ignore[assignment]
                for k in range(0, len(changes), 2):
                    code: Int = cython.cast(cython.Py_ssize_t, changes[k])
                    if code >> 1 & 3 == BRANCHING:
                        orbits.narrow(code >> 3, code & 1 == 1, changes[k + 1])
            step = step.parent
        return orbits.others_of(column)

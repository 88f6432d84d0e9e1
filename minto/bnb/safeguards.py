"""What the engine must leave out, given the hooks that an application overrides."""

from __future__ import annotations

from dataclasses import dataclass

# These see no node and no LP, so the search between them is free.
OUTSIDE_THE_SEARCH = frozenset({"start", "preprocess", "finish", "interrupted"})
# Through these, an application can rule out solutions that the rows allow.
RESTRICTING = frozenset({"separate", "is_feasible", "propagate", "tighten_bounds", "branch", "enter_node"})


@dataclass(frozen=True)
class Safeguards:
    watched: bool = False  # hooks see the search, so columns and rows must stay the user's
    gated: bool = False  # hooks judge each solution
    lazy: bool = False  # the rows and bounds at hand may not be all there are
    priced: bool = False  # nor the columns
    dual_reductions: bool = True

    @staticmethod
    def of(hooks: frozenset[str], complete: bool) -> Safeguards:
        gated = not hooks.isdisjoint({"separate", "is_feasible"})
        priced = "price" in hooks
        return Safeguards(
            watched=bool(hooks - OUTSIDE_THE_SEARCH),
            gated=gated,
            lazy=(gated or "tighten_bounds" in hooks) and not complete,
            priced=priced,
            dual_reductions=not priced and (complete or hooks.isdisjoint(RESTRICTING)),
        )

    def left_out(self) -> list[str]:
        """For the log: each thing left out, with the reason."""
        if self.priced:
            return [
                "presolve, propagation, cliques, cuts, reduced-cost fixing, rounding of the bound and restarts: "
                "they assume that all columns are known"
            ]
        reasons = []
        if not self.dual_reductions:
            reasons.append("dual reductions: the application may rule out solutions (complete = True says it does not)")
        if self.watched:
            reasons.append("substitutions and restarts: the hooks see the problem's own variables")
        return reasons

"""What the engine may use in this solve, and the reason for each thing that it may not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from minto.bnb.state.run import Run
from minto.bnb.state.steering import Steering
from minto.constraints.base import ConstraintHandler
from minto.cuts.separation import FAMILIES
from minto.options import BRANCHING_RULES, Options

# These see no node and no LP, so the search between them is free.
OUTSIDE_THE_SEARCH = frozenset({"start", "preprocess", "finish", "interrupted"})
# These only watch. If they ask for an LP, they are shown a stand-in in the user's own variables.
WATCHING = OUTSIDE_THE_SEARCH | {"new_solution"}
# Through these, an application can rule out solutions that the rows allow.
RESTRICTING = frozenset({"separate", "is_feasible", "propagate", "tighten_bounds", "branch", "enter_node"})
NOT_ALL_COLUMNS = "not valid until all columns are known"


class Feature(StrEnum):
    PRESOLVE = "presolve"
    DUAL_REDUCTIONS = "dual reductions"
    SUBSTITUTIONS = "substitutions"
    COMPONENTS = "components"
    SYMMETRY = "symmetry breaking"
    RESTARTS = "restarts"
    PROPAGATION = "propagation"
    DUAL_PROOFS = "dual proofs"
    CONFLICTS = "conflict analysis"
    CLIQUES = "cliques"
    CUTS = "cuts"
    REDUCED_COST_FIXING = "reduced-cost fixing"
    OBJECTIVE_ROUNDING = "rounding of the bound"
    SIFTING = "sifting"
    PRICED_DIVES = "dives that price"


# The options that ask for each feature. It is wanted if any of them is on.
SWITCHES: Mapping[Feature, tuple[str, ...]] = {
    Feature.PRESOLVE: ("presolve",),
    Feature.DUAL_REDUCTIONS: ("presolve",),
    Feature.SUBSTITUTIONS: ("presolve",),
    Feature.COMPONENTS: ("components",),
    Feature.SYMMETRY: ("symmetry",),
    Feature.RESTARTS: ("restarts",),
    Feature.PROPAGATION: ("propagation",),
    Feature.DUAL_PROOFS: ("dual_proofs",),
    Feature.CONFLICTS: ("conflicts",),
    Feature.CLIQUES: ("presolve",),
    Feature.CUTS: tuple(sorted({family.switch for family in FAMILIES.values()} - {"system_functions"})),
    Feature.REDUCED_COST_FIXING: ("bound_improvement",),
    Feature.OBJECTIVE_ROUNDING: ("objective_rounding",),
    Feature.SIFTING: ("sifting",),
    Feature.PRICED_DIVES: ("heuristics",),
}
PARTS_OF_PRESOLVE = (Feature.DUAL_REDUCTIONS, Feature.SUBSTITUTIONS, Feature.CLIQUES)
NEW_MODELS = (Feature.COMPONENTS, Feature.SYMMETRY, Feature.RESTARTS)  # each goes through presolve again
RESHAPING = (Feature.SUBSTITUTIONS, *NEW_MODELS, Feature.SIFTING)
AT_NODES = (Feature.PROPAGATION, Feature.DUAL_PROOFS, Feature.CONFLICTS)


@dataclass(frozen=True)
class Features:
    """The engine asks `allows`, and the log `left_out`."""

    is_lp: bool  # no integer variable is left to decide, and none can come
    keeps_indices: bool  # something plugged in reads the LP, or adds to it, by the user's indices
    gated: bool  # a handler may refuse a solution that the rows allow
    lazy: bool  # the rows and bounds at hand may not be all there are
    priced: bool  # nor the columns
    reasons: Mapping[Feature, str]  # why each feature that is ruled out is so

    @staticmethod
    def of(run: Run, handlers: Sequence[ConstraintHandler], steering: Steering, priced: bool) -> Features:
        options, hooks, complete = run.options, steering.hooks, steering.is_complete()
        is_steered = bool(hooks - WATCHING)
        by_index = ", ".join(handler.name for handler in handlers if handler.needs_own_columns)
        locking = ", ".join(handler.name for handler in handlers if any(map(len, handler.locks())))
        # A sub-MIP wants no duals, and presolve is the quickest way to be rid of its fixed integers.
        is_lp = run.original.model.is_continuous() if run.is_sub_mip else run.original.is_lp()
        is_lp = is_lp and not priced and not locking
        # With no presolve, `new_solution` can see the search's own LP. One that is resumed may have had presolve.
        is_shown = "new_solution" in hooks and (is_lp or options.presolve == 0) and options.resume is None
        with_pricing = {Feature.PRICED_DIVES, *([Feature.OBJECTIVE_ROUNDING] if steering.objective_step().step else [])}
        rules = (
            (priced, tuple(each for each in Feature if each not in with_pricing), NOT_ALL_COLUMNS),
            (priced and "enter_node" in hooks, (Feature.PRICED_DIVES,), "enter_node counts on seeing every node"),
            (
                is_lp,
                (Feature.PRESOLVE, *PARTS_OF_PRESOLVE, *NEW_MODELS, *AT_NODES, Feature.CUTS),
                "an LP is solved as it is given, so that its duals are those of its own rows",
            ),
            (run.is_sub_mip, NEW_MODELS, "this is a sub-MIP"),
            (
                not (complete or hooks.isdisjoint(RESTRICTING)),
                (Feature.DUAL_REDUCTIONS,),
                "the application may rule out solutions (complete = True says it does not)",
            ),
            (
                (options.best or 1) > 1,
                (Feature.DUAL_REDUCTIONS, Feature.SUBSTITUTIONS, *NEW_MODELS),
                "best asks for more than one solution, and these keep only some",
            ),
            (bool(locking), (Feature.DUAL_REDUCTIONS,), f"presolve does not see the constraints of {locking}"),
            (is_steered, RESHAPING, "the hooks see the problem's own variables and rows"),
            (bool(by_index), RESHAPING, f"the constraints of {by_index} are on the problem's own variables"),
            (is_shown, (Feature.SIFTING,), "new_solution sees the search's own LP"),
            (options.presolve == 0, (*NEW_MODELS, *AT_NODES), "presolve is off"),
            (not options.propagation, (Feature.DUAL_PROOFS, Feature.CONFLICTS), "propagation is off"),
        )
        reasons: dict[Feature, str] = {}
        for applies, features, reason in rules:
            for feature in features if applies else ():
                reasons.setdefault(feature, reason)
        gated = any(handler.can_refuse for handler in handlers)
        lazy = bool(locking) or ((gated or "tighten_bounds" in hooks) and not complete)
        return Features(is_lp, is_steered or priced or bool(by_index) or is_shown, gated, lazy, priced, reasons)

    def allows(self, feature: Feature) -> bool:
        return feature not in self.reasons

    def uses(self, feature: Feature, options: Options) -> bool:
        return self.allows(feature) and _is_wanted(feature, options)

    def left_out(self, options: Options) -> Iterator[str]:
        """What the options ask for in vain, in one line for each reason."""
        by_reason: dict[str, list[Feature]] = {}
        for feature, reason in self.reasons.items():
            if _is_wanted(feature, options) and (self.allows(Feature.PRESOLVE) or feature not in PARTS_OF_PRESOLVE):
                by_reason.setdefault(reason, []).append(feature)
        return (f"{', '.join(features)}: {reason}" for reason, features in by_reason.items())

    def objection_to(self, option: str, value: object) -> str | None:
        """Why it does nothing to give an option this value."""
        if option == "branching" and value == BRANCHING_RULES.index("sos"):
            return self.reasons.get(Feature.CLIQUES)
        if option in SWITCHES[Feature.PRICED_DIVES]:  # the other heuristics still run
            return None
        feature = next((feature for feature, switches in SWITCHES.items() if option in switches), None)
        return self.reasons.get(feature) if feature is not None and value else None


def _is_wanted(feature: Feature, options: Options) -> bool:
    return any(getattr(options, switch) for switch in SWITCHES[feature])

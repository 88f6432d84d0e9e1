"""The keywords of a solve with their types, so that editors complete and check them. A test holds them to `Options`."""

import os
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Values: TypeAlias = Any  # a vector, a dict by name or index, a Series, a Result, or the path of a solution file
BranchingRuleName: TypeAlias = Literal["most_infeasible", "penalties", "strong", "pseudocost", "adaptive", "sos"]
NodeRuleName: TypeAlias = Literal["best_bound", "depth_first", "best_projection", "best_estimate", "adaptive"]
LPMethodName: TypeAlias = Literal[
    "auto", "primal", "dual", "barrier", "barrier_crossover", "network_primal", "network_dual"
]
DecompositionName: TypeAlias = Literal["dantzig_wolfe", "benders"]
PricingName: TypeAlias = Literal["auto", "dantzig", "devex", "steepest_edge"]


class Keywords(TypedDict, total=False):
    """None leaves an option unset."""

    maximize: bool | None
    output: int | None
    node_limit: float | None
    cpu_limit: float | None
    bound_improvement: bool | None
    branching: int | BranchingRuleName | None
    node_selection: int | NodeRuleName | None
    presolve: int | None
    heuristics: bool | None
    clique_cuts: bool | None
    implication_cuts: bool | None
    knapsack_cuts: bool | None
    gub_cuts: bool | None
    flow_cuts: bool | None
    row_management: bool | None
    restarts: bool | None
    forced_branching: int | None
    system_functions: bool | None
    names: int | None
    advanced_basis: bool | None
    backend: str | None
    time_limit: float | None
    memory_limit: float | None
    gap: float | None
    absolute_gap: float | None
    cutoff: float | None
    priorities: Values
    pool_size: int | None
    best: int | None
    fixed_duals: bool | None
    seed: int | None
    solution: Path | None
    report: Path | None
    start: Values
    app: Any
    debug_solution: Values
    decompose: DecompositionName | None
    blocks: Path | Iterable[Iterable[Any]] | None
    workers: int | None
    executor: Any
    scheduler: str | None
    checkpoint: Path | None
    checkpoint_every: float | None
    resume: Path | None
    node_storage: Path | bool | None
    cut_pool_size: int | None
    cut_age_limit: int | None
    cut_frequency: int | None
    dive_frequency: int | None
    mir_cuts: bool | None
    gomory_cuts: bool | None
    zero_half_cuts: bool | None
    flow_path_cuts: bool | None
    odd_cycle_cuts: bool | None
    sequencing_cuts: bool | None
    propagation: bool | None
    dual_proofs: bool | None
    conflicts: bool | None
    components: bool | None
    symmetry: bool | None
    first_order: bool | None
    sifting: bool | None
    objective_rounding: bool | None
    disable: str | Iterable[str] | None
    lp_method: LPMethodName | None
    lp_presolve: bool | None
    lp_primal_pricing: PricingName | None
    lp_dual_pricing: PricingName | None
    lp_pricing_list: int | None
    lp_perturbation: float | None
    lp_perturb_at_start: bool | None
    lp_refactor_frequency: int | None

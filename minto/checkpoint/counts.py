"""Statistics that come from elsewhere: a worker, or the run that wrote a checkpoint."""

from typing import Any

from minto.model.result import Stats

OF_ONE_RUN = ("seconds", "cpu_seconds", "lp_seconds", "presolve_seconds", "hook_seconds", "gap")
SUMMED = (
    "nodes",
    "lp_solves",
    "lp_iterations",
    "lp_seconds",
    "reduced_cost_fixings",
    "proof_deductions",
    "forced_branchings",
    "rows_deactivated",
    "rows_reactivated",
    "bases_loaded",
    "heuristic_calls",
)
PEAKS = ("max_depth", "max_lp_rows", "max_lp_columns")


def of(stats: Stats) -> dict[str, Any]:
    return {name: value for name, value in vars(stats).items() if name not in OF_ONE_RUN}


def restore(stats: Stats, counts: dict[str, Any]) -> None:
    """What one release counts and another does not is passed over."""
    for name, own in of(stats).items():
        value = counts.get(name)
        if isinstance(own, dict):
            own.update({key: int(count) for key, count in (value or {}).items()})
        elif value is not None:
            setattr(stats, name, int(value) if isinstance(own, int) else float(value))


def add_difference(stats: Stats, before: Stats, after: Stats) -> None:
    for name in SUMMED:
        setattr(stats, name, stats[name] + after[name] - before[name])
    for name in PEAKS:
        setattr(stats, name, max(stats[name], after[name]))
    for family, count in after.cuts.items():
        stats.cuts[family] = stats.cuts.get(family, 0) + count - before.cuts.get(family, 0)

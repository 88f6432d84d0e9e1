"""The statistics of a solve, as a few labelled lines."""

from minto.model.display import counts, number, words
from minto.model.result import Stats, Status

PROVEN = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
# Those that have a place of their own. Any other statistic is listed under "Other", unless it is zero.
PLACED = frozenset(
    "nodes seconds gap root_lp root_bound max_depth max_open_nodes average_open_nodes lp_solves lp_iterations "
    "lp_seconds max_lp_rows max_lp_columns cuts rows_deactivated rows_reactivated solutions hook_seconds".split()
)


def summary_lines(stats: Stats, is_presolved: bool = False) -> dict[str, str]:
    root_lp = number(stats.root_lp) + " (after presolve)" * (is_presolved and stats.root_lp is not None)
    pool = {"rows deactivated": stats.rows_deactivated, "rows reactivated": stats.rows_reactivated}
    hooks = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in stats.hook_seconds.items())
    others = [_entry(name, value) for name, value in vars(stats).items() if value and name not in PLACED]
    return {
        "Root": f"LP {root_lp}, after cuts {number(stats.root_bound)}",
        "Tree": f"depth {stats.max_depth}, at most {stats.max_open_nodes} open "
        f"({stats.average_open_nodes:.1f} on average)",
        "LPs": f"{stats.lp_solves} solved, {stats.lp_iterations} iterations, {stats.lp_seconds:.2f} s; "
        f"at most {stats.max_lp_rows} rows and {stats.max_lp_columns} columns",
        "Cuts": counts({**stats.cuts, **pool}),
        "Solutions": counts(stats.solutions),
        **({"Hooks": hooks} if hooks else {}),
        "Other": ", ".join(others) or "none",
    }


def _entry(name: str, value: object) -> str:
    if isinstance(value, dict):
        return f"{words(name)} ({counts(value)})"
    return f"{value:.2f} {words(name)}" if isinstance(value, float) else f"{value} {words(name)}"

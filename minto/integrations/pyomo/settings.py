"""The arguments that Pyomo's solvers and writers take, in either interface."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from minto.integrations import common

# These say how a file is to be written or a program started. They ask for nothing that a solve in memory lacks.
MET = """skip_trivial_constraints output_fixed_variable_bounds include_all_variable_bounds force_objective_constant
    file_determinism allow_quadratic_objective allow_quadratic_constraint solver_io validate available
    use_signal_handling save_results""".split()
KEYWORDS: dict[str, str | None] = {"timelimit": "time_limit", **dict.fromkeys(MET)}
IDLE = {
    **dict.fromkeys(("keepfiles", "solnfile", "working_dir", "labeler"), common.NO_FILES),
    **dict.fromkeys(("row_order", "column_order", "show_section_timing", "skip_objective_sense"), common.NO_FILES),
    "executable": common.NO_PROGRAM,
    "select": "the results hold the best solution only; the others are in solver.result.solutions",
}


def renamed(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return common.renamed(keywords, KEYWORDS)


def effective(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return common.without_idle(keywords, IDLE)

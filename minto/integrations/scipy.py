"""`milp`, with the arguments and the result of `scipy.optimize.milp`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

import minto
from minto.integrations import common

__all__ = ["milp"]

INTEGER, SEMICONTINUOUS, SEMIINTEGER = 1, 2, 3
ENDINGS = {
    minto.Status.OPTIMAL: (0, "Optimization terminated successfully."),
    minto.Status.TIME_LIMIT: (1, "Time limit reached."),
    minto.Status.NODE_LIMIT: (1, "Node limit reached."),
    minto.Status.MEMORY_LIMIT: (1, "Memory limit reached."),
    minto.Status.INFEASIBLE: (2, "The problem is infeasible."),
    minto.Status.UNBOUNDED: (3, "The problem is unbounded."),
}
ANY_OTHER_ENDING = 4, "The search ended without a proof."


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | str | None = None,
    **keywords: Any,
) -> Any:
    """Minimise c @ x, as `scipy.optimize.milp` does.

    `options` is SciPy's dict, or MINTO's option string. Every keyword of `minto.solve` can be given in that dict or
    as a keyword. The result's attribute `minto` is the `minto.Result`.
    """
    problem = _problem(c, integrality, bounds, constraints)
    given = {"options": options} if isinstance(options, str) else dict(options or {})
    if "mip_abs_gap" in given:  # SciPy does not know it either, warns so, and hands it on
        message = "Unrecognized options detected: {'mip_abs_gap'}. MINTO takes it as absolute_gap."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    try:
        result = _solve(problem, {**given, **keywords})
    except minto.OptionError:
        # As in SciPy, an unknown option does not stop a program. It may be one that was meant for HiGHS.
        unknown = {name for name in given if not _is_known(name)}
        if not unknown:
            raise
        warnings.warn(f"Unrecognized options detected: {unknown}. MINTO ignores them.", RuntimeWarning, stacklevel=2)
        result = _solve(problem, {**{name: given[name] for name in given if name not in unknown}, **keywords})
    return _optimize_result(result, bool(problem.integer.any() or problem.semicontinuous.any()))


def _solve(problem: minto.Problem, given: Mapping[str, Any]) -> minto.Result:
    keywords = common.renamed(given, {})
    verbose = bool(keywords.pop("disp", False))
    return common.solve(problem, keywords, verbose)


def _is_known(name: str) -> bool:
    if name in ("disp", "options", "cuts", "threads", *common.SPELLINGS):
        return True
    try:
        minto.solve(minto.Problem(), "", **{name: None})
    except minto.OptionError:
        return False
    return True


def _optimize_result(result: minto.Result, is_mip: bool) -> Any:
    status, message = ENDINGS.get(result.status, ANY_OTHER_ENDING)
    has_figures = is_mip and result.objective is not None
    answer: Any = OptimizeResult()
    answer.update(
        status=status,
        message=f"{message} (MINTO status: {result.status})",
        success=status == 0,
        x=None if result.x is None else np.array(result.x),
        fun=result.objective,
        mip_node_count=result.stats.nodes if has_figures else None,
        mip_dual_bound=result.bound if has_figures else None,
        mip_gap=result.gap if has_figures else None,
    )
    vars(answer)["minto"] = result  # not an item, so that the items are SciPy's
    return answer


def _problem(c: Any, integrality: Any, bounds: Any, constraints: Any) -> minto.Problem:
    for name, array in (("c", c), ("integrality", integrality)):
        if sparse.issparse(array):
            raise minto.InputError(f"`{name}` must be a dense array")
    cost = np.atleast_1d(np.asarray(c, float))
    if cost.ndim != 1 or not cost.size or not np.isfinite(cost).all():
        raise minto.InputError("`c` must be a vector of finite numbers, and not empty")
    kinds = _spread(0 if integrality is None else integrality, "integrality", cost.size)
    if not np.isin(kinds, (0, INTEGER, SEMICONTINUOUS, SEMIINTEGER)).all():
        raise minto.InputError("`integrality` takes 0, 1, 2 or 3 for each variable")
    limits = _converted(Bounds, (0, np.inf) if bounds is None else bounds, "bounds")
    blocks = _linear_constraints(constraints)
    for block in blocks:
        if block.A.shape[1] != cost.size:
            raise minto.InputError(f"`constraints` has {block.A.shape[1]} columns, but `c` has {cost.size} entries")
    return minto.Problem(
        cost,
        sparse.vstack([sparse.csr_array(block.A) for block in blocks]) if blocks else None,
        np.concatenate([[], *(block.lb for block in blocks)]),
        np.concatenate([[], *(block.ub for block in blocks)]),
        _spread(limits.lb, "bounds.lb", cost.size),
        _spread(limits.ub, "bounds.ub", cost.size),
        np.isin(kinds, (INTEGER, SEMIINTEGER)),
        semicontinuous=kinds >= SEMICONTINUOUS,
    )


def _linear_constraints(constraints: Any) -> list[Any]:
    """One LinearConstraint, one (A, lb, ub), or a sequence of either."""
    if constraints is None:
        return []
    if isinstance(constraints, LinearConstraint):
        return [constraints]
    if not hasattr(constraints, "__len__"):
        raise minto.InputError(f"`constraints` must be a LinearConstraint or a sequence of them, not {constraints!r}")
    if len(constraints) == 3:
        try:
            return [LinearConstraint(*constraints)]
        except (TypeError, ValueError):
            pass  # then it is three constraints
    return [_converted(LinearConstraint, each, "constraints") for each in constraints]


def _converted(kind: Any, given: Any, argument: str) -> Any:
    try:
        return given if isinstance(given, kind) else kind(*given)
    except (TypeError, ValueError) as error:
        raise minto.InputError(f"`{argument}` cannot be made a {kind.__name__}: {error}") from None


def _spread(values: Any, argument: str, size: int) -> Any:
    try:
        return np.broadcast_to(np.asarray(values, float), size)
    except (TypeError, ValueError):
        raise minto.InputError(f"`{argument}` must be a real number, or {size} of them") from None

"""Whether a result contradicts its model, or what is known of it. All values are of a minimisation."""

from math import inf, isfinite

from ci.soak.evidence import Fault
from ci.soak.promises import PROMISED, loose_gap

SUM_SHARE = 1e-12  # of the objective's terms, by which two ways to add them may differ
POINT_SHARE = 1e-9  # of them, which an exact point may still gain from the rows that it misses


def fault(model, result, published, precision, point):
    """`published` is an optimum to the relative `precision`, and `point` an exact solution. Either may be None."""
    status, x, bound = result.status, result.x, model.sign * result.bound
    if x is not None:
        if flaw := model.flaw(x, result.warnings):
            return Fault("the solution is not feasible", flaw)
        objective, slack = model.sign * result.objective, PROMISED + SUM_SHARE * model.size(x)
        if not abs(objective - model.value(x)) <= slack:
            return Fault("the objective is not the solution's", f"{objective!r} for {model.value(x)!r}")
        if bound > objective + slack:
            return Fault("the bound is beyond the objective", f"{bound!r} and {objective!r}")
        if status == "optimal" and objective - bound > slack + loose_gap(model.c, x, model.integer):
            return Fault("optimal with a gap", f"from {bound!r} to {objective!r}")
    if status in ("optimal", "infeasible") and (x is None) == (status == "optimal"):
        return Fault("the status does not fit the solution")
    if status == "unbounded" and published is not None:
        return Fault("unbounded", f"but the optimum is {published!r}")
    is_attained = published is not None and isfinite(published)
    if status == "infeasible" and (is_attained or point is not None):
        return Fault("infeasible, but there is a solution")
    if point is not None and not bound <= model.value(point) + 2 * PROMISED + POINT_SHARE * model.size(point):
        return Fault(
            "the bound cuts off a solution", f"{status} with {bound!r}, but {model.value(point)!r} is attained"
        )
    if is_attained and not bound <= published + margin(published, precision):
        return Fault("the bound cuts off the published optimum", f"{status} with {bound!r} for {published!r}")
    if status == "unproven":
        return Fault("unproven", " | ".join(result.warnings))
    if status not in ("optimal", "infeasible", "unbounded", "time_limit", "node_limit"):
        return Fault("a status that nothing asked for", status)
    return None


def margin(published, precision):
    return 0.0 if published == inf else precision * max(1.0, abs(published))

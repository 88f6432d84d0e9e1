"""Solvers with a defect, which the soak or the sweep must catch. They are here so that a sandbox can import them."""

import os
from dataclasses import replace
from unittest.mock import patch

import minto.solver
from ci.soak.cases import Case, solve
from ci.sweep import errands


def losing_solutions(case):
    """Takes each integer for binary at most."""
    instance = case.instance
    upper = instance.upper.copy()
    upper[instance.integer & (instance.lower <= 1) & ~instance.semicontinuous & (upper > 1)] = 1
    return solve(replace(case, instance=replace(instance, upper=upper)))


def breaking_down(case):
    if case.options["backend"] == "clp":
        os._exit(9)
    while case.options["backend"] == "highs":
        pass
    raise ZeroDivisionError("planted")


def sweep_breaking_down(model, options):
    return breaking_down(Case(model, options))


def sweep_with_a_poor_bound_on_glpk(model, options):
    """Right on the other backends, whose solutions must give it away."""
    result = errands.solve(model, options)
    if options["backend"] != "glpk":
        return result
    return replace(result, status="time_limit", x=None, objective=None, bound=result.bound + model.sign * 0.01)


def sweep_losing_solutions_in_presolve(model, options):
    """Fixes a column at zero once the debug solution is accepted, and stops before any bound could show that."""
    accept = minto.solver.starts.debug_solution

    def accept_and_fix(run, values):
        debug = accept(run, values)
        run.original.model.upper[values.argmax()] = 0
        return debug

    with patch("minto.solver.starts.debug_solution", accept_and_fix):
        return errands.solve(model, options | {"node_limit": 1})

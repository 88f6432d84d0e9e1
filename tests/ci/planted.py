"""Solvers with a defect, which the soak must catch. They are in a module so that its sandbox can import them."""

import os
from dataclasses import replace

from ci.soak.cases import solve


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

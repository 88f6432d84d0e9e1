"""The small public instances, with their known optima."""

import os
from functools import cache

import numpy as np

import minto
from benchmarks.instances import folder, table
from ci.soak.instance import Instance

LARGEST_FILE = 12_000  # bytes, packed


@cache
def names():
    """Each as (kind, name). There are none without MINTO_INSTANCES."""
    kinds = ("mip", "lp") if os.environ.get("MINTO_INSTANCES") else ()
    return [(kind, name) for kind in kinds for name in table(kind) if _path(kind, name).stat().st_size <= LARGEST_FILE]


@cache
def load(kind, name):
    """The instance and its optimum, which is inf if it has no solution."""
    problem = minto.read(_path(kind, name), lambda remark: None)
    arrays = problem.row_lower, problem.row_upper, problem.lower, problem.upper, problem.integer
    instance = Instance(problem.c, problem.A.toarray(), *arrays, maximize=problem.maximize, offset=problem.offset)
    optimum = table(kind)[name]["optimum"]
    return instance, np.inf if optimum == "infeasible" else instance.sign * float(optimum)


def _path(kind, name):
    return folder(kind) / f"{name}.mps.gz"

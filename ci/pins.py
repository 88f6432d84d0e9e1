"""The nodes and LP iterations of some small searches, to show that a change has left the search as it was.

python -m ci.pins            compare with ci/pins.json
python -m ci.pins --renew    record them anew

The counts are exact only with the same versions of the LP solvers and of NumPy.
"""

import argparse
import json
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import minto
from examples import benders, bin_packing, cutting_stock, linear_ordering, native_handle, probing_branch, tsp
from tests import models
from tests.bnb import withholding
from tests.instances import FOLDER, mps_path
from tests.solving import hard_knapsack, problem_of

RECORD = Path(__file__).with_suffix(".json")
FEW_CUTS = "--no-gomory-cuts --no-mir-cuts --no-zero-half-cuts"
KNAPSACK_FLAGS = ("", "-s", "-e0 -E1", "-e1 -E2", "-e2 -E3 -a", "-p0 -h --cut-frequency=2", "-Lhighs", "-Lglpk")
PUBLIC = ("lseu", "bm23", "p0282", "p0548", "p2756", "khb05250", "fixnet3", "set1al", "vpm2", "misc03", "stein27")
WITHHOLDING = ("Lazy", "LazyAtIntegerPoints", "LazyAndLocal", "Priced", "PricedAndLazy", "PricedAndDropped")


def random_problem(structure, size, flags):
    return minto.solve(problem_of(structure(np.random.default_rng(1), size)), flags)


def withheld(kind):
    row_share = 0.0 if kind is withholding.Priced else 0.6
    column_share = 0.6 if issubclass(kind, withholding.Priced) else 0.0
    app = kind(hard_knapsack(size=16), False, np.random.default_rng(0), row_share, column_share)
    return minto.solve(app.problem(), app=app)


def patterns():
    orders, master = cutting_stock.random_orders(), minto.Problem()
    for demand in orders.demands:
        master.add_constraint({}, ">=", demand)
    return minto.solve(master, app=cutting_stock.Patterns(orders))


def resumed():
    problem = problem_of(hard_knapsack(size=30))
    with tempfile.TemporaryDirectory() as folder:
        minto.solve(problem, checkpoint=Path(folder, "search"), node_limit=40)
        return minto.solve(problem, resume=Path(folder, "search"))


def public(name):
    return minto.solve(minto.read(mps_path("mip", name), warn=lambda remark: None), node_limit=1000)


def searches():
    """By name, a function that gives the result."""
    knapsack = problem_of(hard_knapsack())
    found = {f"knapsack {flags}".strip(): partial(minto.solve, knapsack, flags) for flags in KNAPSACK_FLAGS}
    for structure in models.STRUCTURES:
        found[f"random {structure.__name__}"] = partial(random_problem, structure, 40, FEW_CUTS)
    found |= {f"withheld {name}": partial(withheld, getattr(withholding, name)) for name in WITHHOLDING}
    found |= {
        "cliques -e5": partial(random_problem, models.set_packing, 90, f"-e5 -c -h {FEW_CUTS}"),
        "resumed": resumed,
        "benders": lambda: benders.solve(*benders.random_costs()),
        "bin_packing": lambda: bin_packing.solve(bin_packing.random_instance()),
        "cutting_stock": patterns,
        "linear_ordering": lambda: linear_ordering.solve(linear_ordering.random_gains()),
        "native_handle": lambda: minto.solve(native_handle.random_knapsack(), "-s", app=native_handle.WhatIf()),
        "probing_branch": lambda: minto.solve(
            probing_branch.random_knapsack(), "-s", app=probing_branch.StrongBranching()
        ),
        "tsp": lambda: tsp.solve(tsp.Graph(tsp.random_points())),
    }
    return found | {name: partial(public, name) for name in PUBLIC if FOLDER is not None}


def size_of(search):
    with warnings.catch_warnings(action="ignore", category=minto.MintoWarning):
        stats = search().stats
    return [stats.nodes, stats.lp_iterations]


def recorded():
    return json.loads(RECORD.read_text(encoding="utf-8"))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--renew", action="store_true", help="record the searches as they are now")
    renews = parser.parse_args().renew
    if renews and FOLDER is None:
        parser.error("MINTO_INSTANCES must name the public instances, or their records would go stale")
    before = recorded() if RECORD.exists() else {}
    now = {name: size_of(search) for name, search in searches().items()}
    changed = [name for name in now if now[name] != before.get(name)]
    for name in changed:
        print(f"{name}: nodes and LP iterations were {before.get(name)}, and are {now[name]}")
    print(f"{len(now) - len(changed)} of {len(now)} searches are as recorded")
    if renews:
        lines = ",\n".join(f"  {json.dumps(name)}: {size}" for name, size in now.items())
        RECORD.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    return 0 if renews or not changed else 1


if __name__ == "__main__":
    sys.exit(main())

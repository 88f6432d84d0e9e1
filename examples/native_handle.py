"""Using the LP solver's own interface from a hook, on each backend.

    python examples/native_handle.py [--backend NAME]

At the root, we ask what the LP would be worth without each item that it takes. `ctx.lp.handle` is the live LP. Reading
it is always safe, and whatever is done to it inside `ctx.lp.probe()` is put back. It always minimises, without the
offset, and `column_of` tells where a variable is in it.
"""

import argparse
from typing import Any

import numpy as np

import minto


def on_highs(highs: Any, column: int) -> float:
    highs.changeColBounds(column, 0, 0)
    highs.run()
    return highs.getObjectiveValue()


def on_clp(simplex: Any, column: int) -> float:
    simplex.setColumnUpper(column, 0)
    simplex.dual()
    return simplex.objectiveValue


def on_glpk(problem: Any, column: int) -> float:
    import swiglpk as glpk

    glpk.glp_set_col_bnds(problem, column + 1, glpk.GLP_FX, 0, 0)  # GLPK counts from 1
    controls = glpk.glp_smcp()
    glpk.glp_init_smcp(controls)
    controls.msg_lev = glpk.GLP_MSG_OFF
    glpk.glp_simplex(problem, controls)
    return glpk.glp_get_obj_val(problem)


SOLVE_WITHOUT = {"highs": on_highs, "clp": on_clp, "glpk": on_glpk}


class WhatIf(minto.Application):
    def __init__(self) -> None:
        self.value_without: dict[int, float] = {}

    def tighten_bounds(self, ctx: minto.Context) -> None:
        if self.value_without:
            return
        for j in np.flatnonzero((ctx.lp.x > 0) & (ctx.formulation.lower == 0)).tolist():
            with ctx.lp.probe():
                least = SOLVE_WITHOUT[ctx.lp.backend](ctx.lp.handle, ctx.lp.column_of(j))
            self.value_without[j] = -least  # our problem maximises


def random_knapsack(items: int = 12, seed: int = 0) -> minto.Problem:
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (3, items))
    values = rng.integers(10, 100, items)
    return minto.Problem(values, weights, row_upper=weights.sum(axis=1) // 2, upper=1, integer=True, maximize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Re-solve the root LP of a knapsack through the native handle.")
    parser.add_argument("--backend", help="without it, each in turn")
    chosen = parser.parse_args().backend
    for backend in [chosen] if chosen else minto.backends.available():
        app = WhatIf()
        print(minto.solve(random_knapsack(), app=app, backend=backend))
        for j, value in app.value_without.items():
            print(f"  without item {j}, the LP is worth {value:.2f}")


if __name__ == "__main__":
    main()

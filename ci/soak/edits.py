"""A Solver that comes to its problem by way of others. What it has kept of them must not show in the answer."""

from dataclasses import replace

import numpy as np

import minto

EDITED = ("c", "A", "lower", "upper", "row_lower", "row_upper", "integer", "maximize")
NODE_LIMIT = 30  # of the solves on the way


def solve_after_others(instance, options):
    rng = np.random.default_rng(options.get("seed", 0))
    on_the_way = {name: options[name] for name in ("backend", "app") if name in options}
    with minto.Solver(instance.problem()) as solver:
        for _ in range(rng.integers(1, 4)):
            _become(solver, instance if rng.random() < 0.1 else _neighbour(instance, rng, "app" in options))
            solver.solve(**on_the_way, node_limit=NODE_LIMIT)
        _become(solver, instance)
        return solver.solve(**options)


def _become(solver, instance):
    wanted, problem = instance.problem(), solver.problem
    if instance.disjunctions or wanted.A.shape != problem.A.shape:
        solver.problem = wanted
        return
    for name in (*EDITED, "semicontinuous"):
        setattr(problem, name, getattr(wanted, name))


def _neighbour(instance, rng, keeps_shape):
    """Tighter, looser, or with other costs. An application counts on its rows and columns being there."""
    height, width = instance.A.shape
    rows, columns = rng.random(height) < 0.3, rng.random(width) < 0.3
    is_free = not instance.disjunctions  # or a switch must stay binary
    match rng.integers(6 if keeps_shape else 9):
        case 0:
            return replace(instance, c=instance.c * rng.choice([1, 1, 0.5, 2, -1], width))
        case 1:
            return replace(instance, c=np.where(np.arange(width) == rng.integers(max(width, 1)), 0, instance.c))
        case 2:
            return replace(instance, row_upper=instance.row_upper + rows, row_lower=instance.row_lower - rows)
        case 3 if is_free:
            is_fixed = columns & (instance.lower > -np.inf)
            return replace(instance, upper=np.where(is_fixed, instance.lower, instance.upper))
        case 4 if is_free:
            return replace(instance, integer=instance.integer & ~columns)
        case 6:
            return replace(instance, A=instance.A * np.where(rows[:, None] & columns, 2, 1))
        case 7:
            return instance.take(rows=slice(height * 3 // 4))
        case 8 if is_free:
            return instance.take(columns=slice(width * 3 // 4))
    return replace(instance, maximize=not instance.maximize, c=-instance.c)

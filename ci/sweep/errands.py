"""What the sweep has done in its sandbox, as any of it may crash or hang."""

from dataclasses import replace

import numpy as np

import minto
from ci.sweep import compact
from ci.sweep.model import Model
from minto.formats.solution import read_solution


def load(entry):
    """The model, and the point in the .sol file beside it if there is one. Or else, in words, why it is refused."""
    if entry.path.suffix in (".txt", ".tsp"):
        build = compact.BY_FOLDER.get(entry.path.parent.name)
        return (Model.of(build(entry.path.read_text())), None) if build else "no compact model is built for this data"
    try:
        problem = minto.read(entry.path, lambda remark: None)
    except minto.InputError as error:
        if "does not solve" not in error.cause:  # a file that can no longer be read is a fault
            raise
        return error.cause.splitlines()[0]
    x = None
    if (path := entry.path.with_name(f"{entry.name}.sol")).exists():
        values, x = read_solution(path, problem), np.zeros(problem.num_variables)
        x[list(values)] = list(values.values())
    return Model.of(problem), x


def solve(model, options):
    return replace(minto.solve(model.problem(), **options), solutions=(), variable_names=())


def polish(model, x, seconds):
    """The best point with the integers of `x`, if HiGHS finds it in time."""
    import highspy

    fixed = model.integer | (model.semicontinuous & (x == 0))
    highspy.Highs.resetGlobalScheduler(True)  # or an earlier run with another thread count makes this one fail
    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": float(seconds), "primal_feasibility_tolerance": 1e-10}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    rows = model.A
    solver.addVars(len(x), np.where(fixed, x, model.lower), np.where(fixed, x, model.upper))
    solver.addRows(rows.shape[0], model.row_lower, model.row_upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    solver.changeColsCost(len(x), np.arange(len(x), dtype=np.int32), model.sign * model.c)
    solver.run()
    is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(solver.getSolution().col_value) if is_solved else None

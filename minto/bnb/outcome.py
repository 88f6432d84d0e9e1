"""What a search has found, as the Result that its user gets."""

import math
from collections.abc import Iterator

from minto.arrays import Floats, padded
from minto.bnb.driver import Driver
from minto.bnb.state.run import Run
from minto.lp.rows import GeneratedRow
from minto.model.checker import missed_rows
from minto.model.generated import Row
from minto.model.result import Result, Solution, Status


def result_of(driver: Driver, status: Status) -> Result:
    run, original, sign = driver.run, driver.run.original, driver.run.original.sign

    def shown(x: Floats | None) -> Floats | None:
        return None if x is None else padded(x, original.num_columns)

    stats = driver.refresh_stats()
    solutions = [Solution(sign * objective + 0.0, shown(x)) for objective, x in _worth_returning(run)]
    bound = driver.bound()
    if status is Status.UNBOUNDED:
        solutions, bound, stats.gap = [], -math.inf, math.inf
    duals = run.primal.duals if status is Status.OPTIMAL or (run.options.fixed_duals and solutions) else None
    return Result(
        status=status,
        objective=solutions[0].objective if solutions else None,
        x=solutions[0].x if solutions else None,
        bound=sign * bound + 0.0,
        gap=stats.gap,
        solutions=solutions,
        backend=run.backend,
        stats=stats,
        duals=None if duals is None else sign * duals[0] + 0.0,
        reduced_costs=None if duals is None else shown(sign * duals[1] + 0.0),
        variable_names=original.variable_names,
        columns={j: column.source for j, column in original.priced.items()},
        warnings=list(run.warnings.values()),
        lazy_rows=[_as_row(row) for row in driver.lazy_rows()],
    )


def _worth_returning(run: Run) -> Iterator[tuple[float, Floats | None]]:
    """The best solution, and those of the others that hold their rows. Of the k best, none may be left out."""
    original, options = run.original, run.options
    for place, (objective, x) in enumerate(run.primal.solutions[: options.best or options.pool_size]):
        if place == 0 or options.best or x is None or not missed_rows(original.model, padded(x, original.num_columns)):
            yield objective, x


def _as_row(row: GeneratedRow) -> Row:
    """The application's own Row will not do: its terms may be a buffer that has been used again since."""
    sense = "==" if row.lower == row.upper else ">=" if row.lower > -math.inf else "<="
    terms = dict(zip(row.index.tolist(), row.value.tolist(), strict=True))
    data = None if row.source is None else row.source.data
    return Row(terms, sense, row.lower if sense == ">=" else row.upper, name=row.name, data=data)

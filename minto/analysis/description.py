"""describe(): a problem's sizes, coefficient ranges and constraint classes."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from minto.analysis.common import Answer, ProblemOrPath, as_problem
from minto.arrays import Flags
from minto.model.classes import FORMS, ConstraintClass, count_classes
from minto.model.display import Block, Table, counts, number, plural
from minto.model.problem import as_stated
from minto.model.ranges import Range, range_warnings, ranges
from minto.structure.block_detection import benders_blocks, dantzig_wolfe_blocks
from minto.structure.blocks import block_summary, most_identical


@dataclass(frozen=True, repr=False)
class Description(Answer):
    """What `describe` returns. It prints as a report."""

    name: str
    maximize: bool
    num_variables: int
    num_constraints: int
    num_nonzeros: int
    variables: dict[str, int]
    """The number of variables of each kind, such as binary."""
    bounds: dict[str, int]
    """The number of variables, by which bounds they have."""
    constraints: dict[str, int]
    """The number of constraints, by sense."""
    ranges: dict[str, Range | None]
    """The range of sizes of each kind of number in the problem."""
    classes: dict[ConstraintClass, int]
    """The number of constraints in each class."""
    warnings: list[str]
    """Remarks on numbers that may cause numerical trouble."""
    other_constraints: dict[str, int] = field(default_factory=dict)
    """The number of SOS1, SOS2, indicator and piecewise-linear constraints."""
    blocks: dict[str, int] = field(default_factory=dict)
    """What `decompose="dantzig_wolfe"` would find: the number of `blocks`, the most that are `identical`, and the
    `master_rows` and `linking_variables`. It is empty if there are no blocks."""
    benders_blocks: int = 0
    """The number of continuous blocks that `decompose="benders"` would find."""

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __repr__(self) -> str:
        sizes = plural(self.num_variables, "variable"), plural(self.num_constraints, "constraint")
        return f"<Description of {self.name!r}: {', '.join(sizes)}, {plural(self.num_nonzeros, 'nonzero')}>"

    def _blocks(self) -> Iterator[Block]:
        density = self.num_nonzeros / max(self.num_variables * self.num_constraints, 1)
        yield Table(
            [
                ("Problem", f"{'maximise' if self.maximize else 'minimise'} {self.name or 'an unnamed problem'}"),
                ("Variables", f"{self.num_variables} ({counts(self.variables)})"),
                ("Bounds", counts(self.bounds)),
                ("Constraints", f"{self.num_constraints} ({counts(self.constraints)})"),
                *([("Not rows", counts(self.other_constraints))] if self.other_constraints else []),
                ("Nonzeros", f"{self.num_nonzeros} ({100 * density:.3g}% of the matrix)"),
                *([("Blocks", block_summary(**self.blocks))] if self.blocks else []),
                *([("Benders", plural(self.benders_blocks, "continuous block"))] if self.benders_blocks > 1 else []),
            ]
        )
        spans = [(part, *(number(size, 4) for size in span or (None, None))) for part, span in self.ranges.items()]
        yield Table(spans, ("Absolute values", "smallest", "largest"), (1, 2))
        if self.classes:
            rows = [(kind.value, str(count), FORMS[kind]) for kind, count in self.classes.items()]
            yield Table(rows, ("Class", "rows", "form (x is binary, y is not)"), (1,))
        for warning in self.warnings:
            yield f"Warning: {warning}"


def describe(problem: ProblemOrPath) -> Description:
    """The sizes, coefficient ranges and constraint classes of a problem, or of the one in a file."""
    problem = as_problem(problem)
    model, semicontinuous = as_stated(problem)
    integer, binary = model.integer & ~semicontinuous, model.binary() & ~semicontinuous
    has_lower, has_upper = np.isfinite(model.lower), np.isfinite(model.upper)
    has_floor, has_ceiling = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
    fixed, equal = model.lower == model.upper, model.row_lower == model.row_upper
    variables = {
        "binary": binary,
        "integer": integer & ~binary,
        "continuous": ~model.integer & ~semicontinuous,
        "semi-continuous": ~model.integer & semicontinuous,
        "semi-integer": model.integer & semicontinuous,
    }
    bounds = {
        "boxed": has_lower & has_upper & ~fixed,
        "lower only": has_lower & ~has_upper,
        "upper only": ~has_lower & has_upper,
        "fixed": fixed,
        "free": ~has_lower & ~has_upper,
    }
    constraints = {
        "<=": has_ceiling & ~has_floor,
        ">=": has_floor & ~has_ceiling,
        "==": equal,
        "ranged": has_floor & has_ceiling & ~equal,
        "free": ~has_floor & ~has_ceiling,
    }
    blocks = dantzig_wolfe_blocks(model, problem.constraint_names)
    return Description(
        name=problem.name,
        maximize=problem.maximize,
        num_variables=model.num_columns,
        num_constraints=model.num_rows,
        num_nonzeros=model.matrix.nonzeros,
        variables=_counted(variables),
        bounds=_counted(bounds),
        constraints=_counted(constraints),
        ranges=ranges(model),
        classes=count_classes(model),
        warnings=[each.message for each in range_warnings(model, problem.variable_names, problem.constraint_names)],
        other_constraints=model.disjunctions.counts(),
        blocks={} if blocks is None else blocks.sizes(most_identical(model, blocks)),
        benders_blocks=benders_blocks(model).count,
    )


def _counted(groups: dict[str, Flags]) -> dict[str, int]:
    return {name: int(flags.sum()) for name, flags in groups.items()}

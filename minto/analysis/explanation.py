"""explain(): why a problem has no solution."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from minto.analysis.common import Answer, ProblemOrPath, as_problem
from minto.analysis.conditions import Conditions, part_of
from minto.analysis.iis import DeletionFilter
from minto.arrays import Flags, where
from minto.backends.choice import choose_backend
from minto.bnb.state.original import Original
from minto.bnb.state.run import new_run
from minto.errors import OptionError
from minto.model.display import Block, Table, linear_sum, plural, within, words
from minto.model.limits import SearchStopped
from minto.model.problem import Problem, as_stated, from_model
from minto.model.result import Status
from minto.options import Options, resolve

MOST_TERMS = 12  # shown of a row
MOST_UNFINISHED = 50  # conditions shown of each kind, when the conflict may still be most of the problem
# What only a solve has a use for. To ignore one of them would mislead.
UNUSED_OPTIONS = (
    "app",
    "start",
    "solution",
    "report",
    "debug_solution",
    "cutoff",
    "priorities",
    "checkpoint",
    "resume",
)


@dataclass(frozen=True)
class Condition:
    """A constraint, or a variable's bounds or integrality."""

    name: str
    index: int
    # "lower", "upper" or "both"; "semi-continuous", for such a variable's domain; "integer"; or "sos", "indicator" or
    # "piecewise", whose indices count them together in the order in which they were added
    side: str
    text: str  # such as "2 x + y >= 3"


@dataclass(frozen=True, repr=False)
class Explanation(Answer):
    """What `explain` returns: conditions that cannot all hold. It prints as a report."""

    status: str
    """One of "infeasible", "feasible" and "unknown"."""
    irreducible: bool
    """Whether the conflict is proven to vanish as soon as any one condition is left out."""
    constraints: list[Condition]
    """The constraints in the conflict. A condition has a `name`, an `index`, a `side` and a readable `text`."""
    bounds: list[Condition]
    """The bounds in the conflict."""
    integrality: list[Condition]
    """The variables whose integrality is part of the conflict."""
    problem: Problem | None
    """A problem that has only these conditions."""
    stopped_by: Status | None
    """Why the answer is unknown, or is not known to be irreducible."""

    def as_dict(self) -> dict[str, Any]:
        lists = {name: list(map(asdict, getattr(self, name))) for name in ("constraints", "bounds", "integrality")}
        return {"status": self.status, "irreducible": self.irreducible, "stopped_by": self.stopped_by, **lists}

    def __repr__(self) -> str:
        if self.status != "infeasible":
            return f"<Explanation: {self.status}>"
        return f"<Explanation: {'an irreducible' if self.irreducible else 'a'} conflict of {self._sizes()}>"

    def _sizes(self) -> str:
        lists = {"constraint": self.constraints, "bound": self.bounds, "integrality condition": self.integrality}
        return ", ".join(plural(len(members), noun) for noun, members in lists.items() if members)

    def _blocks(self) -> Iterator[Block]:
        why = f"The {words(self.stopped_by or '')} was reached"
        if self.stopped_by is Status.INTERRUPTED:
            why = "The search was interrupted"
        elif self.stopped_by is Status.UNPROVEN:
            why = "The node limit or the arithmetic left a question open"
        if self.status == "feasible":
            yield "The problem is feasible, so there is no conflict to explain."
        elif self.status == "unknown":
            yield f"{why} before the problem was shown to be feasible or infeasible."
        else:
            yield f"The problem is infeasible. These cannot all hold: {self._sizes()}."
            most = None if self.irreducible else MOST_UNFINISHED
            for title, members in (("Constraint", self.constraints), ("Bound", self.bounds)):
                if members:
                    yield Table([(each.name, each.text) for each in members[:most]], (title, ""))
            if self.integrality:
                yield f"Integer: {', '.join(each.name for each in self.integrality[:most])}"
            if self.irreducible:
                yield "The conflict is irreducible: without any one of them, the others can hold."
            else:
                yield f"{why}, so the conflict may not be irreducible: some of them may be innocent."
                if max(map(len, (self.constraints, self.bounds, self.integrality))) > MOST_UNFINISHED:
                    yield f"Only the first {MOST_UNFINISHED} of each kind are shown."


def explain(problem: ProblemOrPath, options: str = "", **keywords: Any) -> Explanation:
    """Name an irreducible set of conflicting constraints, bounds and integrality conditions.

    The options are those of `solve`. At `time_limit`, or on Ctrl-C, the smallest conflict so far is returned.
    """
    return explain_with(as_problem(problem), resolve(options, keywords))


def explain_with(problem: Problem, options: Options) -> Explanation:
    for name in UNUSED_OPTIONS:
        if getattr(options, name) is not None:
            raise OptionError(f"{name} cannot be used with explain, which looks at the problem as it is stated")
    options.output = 1  # with nobody listening: the many small solves have nothing to say, not even as warnings
    conditions = Conditions(*as_stated(problem))
    run = new_run(Original(conditions.model), options, choose_backend(options.backend))
    search = DeletionFilter(conditions, run)
    stopped_by = None
    try:
        with run.limits.catching_signals():
            search.find()
        if search.num_undecided or (search.conflict is None and not search.is_feasible):
            stopped_by = Status.UNPROVEN
    except SearchStopped as stopped:
        stopped_by = stopped.status
    except KeyboardInterrupt:
        stopped_by = Status.INTERRUPTED
    if search.conflict is None:
        return Explanation("feasible" if search.is_feasible else "unknown", False, [], [], [], None, stopped_by)
    return _explanation(problem, conditions, search.conflict, stopped_by)


def _explanation(problem: Problem, conditions: Conditions, conflict: Flags, stopped_by: Status | None) -> Explanation:
    model, names, row_names = conditions.relaxed(conflict), problem.variable_names, problem.constraint_names
    rows, domain = conditions.rows(conflict), conflict[conditions.domain]
    bounded = conflict[conditions.lower] | conflict[conditions.upper] | domain

    def condition(name: str, index: int, text: str, lower: float, upper: float) -> Condition:
        side = "lower" if upper == np.inf else "upper" if lower == -np.inf else "both"
        return Condition(name, index, side, within(text, lower, upper))

    constraints = []
    for i in rows.tolist():
        index, value = model.matrix.row(i)
        text = linear_sum(index.tolist(), value.tolist(), names, MOST_TERMS)
        constraints.append(condition(row_names[i], i, text, model.row_lower[i], model.row_upper[i]))
    for k in where(conflict[conditions.disjunctions]).tolist():
        each = conditions.model.disjunctions[k]
        constraints.append(Condition(each.name, k, each.family, each.text(names)))
    bounds = []
    for j in where(bounded).tolist():
        bound = condition(names[j], j, names[j], model.lower[j], model.upper[j])
        bounds.append(
            Condition(names[j], j, "semi-continuous", f"{names[j]} = 0 or {bound.text}") if domain[j] else bound
        )
    integers = where(conflict[conditions.integer]).tolist()
    integrality = [Condition(names[j], j, "integer", f"{names[j]} integer") for j in integers]

    columns = conditions.columns(conflict) | bounded
    own_names = [names[j] for j in where(columns)], [row_names[i] for i in rows]
    part = from_model(part_of(model, rows, columns), *own_names, name=f"{problem.name}_conflict".lstrip("_"))
    part.semicontinuous = domain[columns]
    return Explanation("infeasible", stopped_by is None, constraints, bounds, integrality, part, stopped_by)

"""The hooks through which an application opens up the search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from minto.arrays import Floats
from minto.model.generated import Block, Bound, Child, Column, Row
from minto.model.result import Result

if TYPE_CHECKING:
    from minto.bnb.callbacks.context import Context, NodeView
    from minto.bnb.callbacks.members import Constraint, Variable


class Application:
    """Subclass this and override what you need; a hook that is not overridden is never called.

    Indices, values and signs are your own problem's. A hook that produces things yields them, or returns a list of
    them, or None. An exception ends the solve and reaches its caller.
    """

    complete: bool = False
    """True says that the problem as given is the whole problem, and your rows and bounds only cuts. That lets presolve
    use the reductions that keep some optimum but not every solution."""

    checkpoint_key: object = None
    """Numbers, strings or arrays that identify the instance. `resume` refuses a checkpoint that was made with another.
    Left at None, the attributes that did not change during the saved run stand for it."""

    integral_objective: bool = False
    """True says that the value of every solution is a whole number, so that bounds may be rounded."""

    dual_smoothing: float | Literal["auto"] = 0.0
    """From 0 to below 1: `price` is first shown a mix of the LP's duals and earlier ones, which have this weight. With
    "auto", MINTO chooses the calmer duals itself. `price` is shown the LP's own only if those bring no new column. This
    saves rounds on a degenerate master. `ctx.lp.objective` goes with the duals, so a bound from both still holds."""

    def start(self, ctx: Context) -> None:
        """Once, before anything else."""

    def preprocess(self, ctx: Context) -> None:
        """Once, before presolve. The one place to change bounds, costs and rows through `ctx.formulation`."""

    def enter_node(self, ctx: Context) -> None:
        """A node has been selected, and nothing has been done at it yet."""

    def propagate(self, ctx: Context) -> Iterable[Bound] | None:
        """Bounds for this node's subtree, before its LP is solved."""
        return None

    def price(self, ctx: Context) -> Iterable[Column] | None:
        """Columns that improve the LP by `ctx.lp.duals`. Giving none declares that there are none.

        If `ctx.lp.infeasible`, the duals are a Farkas ray: apply the usual test with every cost taken as zero.
        """
        return None

    def stop_pricing(self, ctx: Context) -> float | None:
        """Before a feasible LP is priced: a valid bound for this node to stop with, or None to go on."""
        return None

    def admits_column(self, ctx: Context, column: Variable, decision: Any) -> bool:
        """Whether a priced column agrees with the `data` of one `Child`. If not, it is 0 in that child's subtree."""
        return True

    def solve_block(self, ctx: Context, block: Block, costs: Floats) -> Iterable[ArrayLike] | None:
        """With `decompose="dantzig_wolfe"`: minimise `costs @ x` over the block, within its `lower` and `upper`.

        Give points over `block.variables`, a best one among them, or [] if there is none. None leaves it to MINTO.
        """
        return None

    def drop_columns(self, ctx: Context) -> Iterable[int] | None:
        """Priced variables to take out of the LP. They keep their indices, and return if they are priced again."""
        return None

    def drop_rows(self, ctx: Context) -> Iterable[int] | None:
        """Generated constraints to delete, by their present indices."""
        return None

    def is_feasible(self, ctx: Context, x: Floats) -> bool:
        """Whether a candidate solution, against which `separate` had nothing, is one."""
        return True

    def separate(self, ctx: Context, x: Floats) -> Iterable[Row] | None:
        """Rows that `x` violates. It is an LP optimum or a candidate solution, and every candidate comes here."""
        return None

    def find_solutions(self, ctx: Context) -> Iterable[ArrayLike | Iterable[tuple[Column, float]] | float] | None:
        """Candidate solutions, or bare objective values known to be attainable.

        With pricing, a solution may be a list of `(Column, value)` pairs.
        """
        return None

    def should_fathom(self, ctx: Context, bound: float) -> bool:
        """Whether to give up a node that the bound alone would keep."""
        return False

    def tighten_bounds(self, ctx: Context) -> Iterable[Bound] | None:
        """Bounds for this node's subtree, after its LP has been solved."""
        return None

    def tailing_off(self, ctx: Context, change: float) -> float | None:
        """The threshold: cutting ends if `change`, the LP value's move over the last three rounds, is less."""
        return None

    def branch(self, ctx: Context) -> Iterable[Child] | Iterable[list[Child]] | None:
        """Children that together hold this node's solutions. With none, the built-in rule is used.

        Give several lists of children to have each tried out, and the best one taken.
        """
        return None

    def rank(self, ctx: Context, node: NodeView) -> float | None:
        """A new node's place in the queue, highest first, or None for the built-in rule."""
        return None

    def coefficient(self, ctx: Context, row: Constraint, column: Variable) -> float:
        """The entry of a priced column in a generated row, where the terms of neither gave it."""
        return 0.0

    def new_solution(self, ctx: Context, x: Floats, objective: float) -> None:
        """A better solution has passed the gate."""

    def finish(self, ctx: Context, result: Result) -> None:
        """The solve has ended, other than by Ctrl-C or SIGTERM."""

    def interrupted(self, ctx: Context, result: Result) -> None:
        """The solve has been ended by Ctrl-C or SIGTERM."""


HOOKS = tuple(name for name, member in vars(Application).items() if callable(member) and not name.startswith("_"))
MISSPELLING = 0.85  # how alike a method's name and a hook's must be for a warning


def overridden_hooks(app: Application | None) -> frozenset[str]:
    if app is None:
        return frozenset()
    return frozenset(
        name for name in HOOKS if getattr(getattr(app, name), "__func__", None) is not getattr(Application, name)
    )


def misspelt_hooks(app: Application | None) -> Iterator[str]:
    """A warning for each method that looks like a hook which is not overridden."""
    kind = type(app)
    for name in dir(kind):
        if not name.startswith("_") and name not in HOOKS and callable(getattr(kind, name)):
            from difflib import get_close_matches

            for hook in get_close_matches(name, set(HOOKS) - overridden_hooks(app), 1, MISSPELLING):
                yield f"{kind.__name__}.{name} is no hook and is never called; is it {hook}?"

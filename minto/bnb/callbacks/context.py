"""`ctx`: what a hook can see and ask for."""

import math
import numbers
from typing import Any

from minto.arrays import padded
from minto.bnb.callbacks.formulation import Formulation
from minto.bnb.callbacks.lp_view import LPView
from minto.bnb.callbacks.requests import PLACE_IN_TREE, Requests
from minto.bnb.callbacks.user_space import UserSpace, frozen
from minto.bnb.state.steering import Bypass
from minto.bnb.tree.node import Node
from minto.model.result import Solution, Stats
from minto.options import Options

HOOKS_WITHOUT_A_NODE = frozenset({"start", "rank", "finish", "interrupted", None})


class NodeView:
    """`ctx.node`: a node of the tree."""

    __slots__ = ("_node", "_requests", "_sign")

    def __init__(self, node: Node, sign: float, requests: Requests) -> None:
        self._node = node
        self._sign = sign
        self._requests = requests

    @property
    def depth(self) -> int:
        """The depth in the tree, which is 0 at the root."""
        self._requests.note_read(PLACE_IN_TREE)
        return self._node.depth

    @property
    def number(self) -> int:
        """Nodes are numbered in the order of their creation, from 1 at the root."""
        self._requests.note_read(PLACE_IN_TREE)
        return self._node.number

    @property
    def bound(self) -> float:
        """No solution in this subtree is better. It is the parent's until the node's own LP is priced out."""
        return self._sign * self._node.bound

    @property
    def data(self) -> Any:
        """The `data` of the `Child` that this node was made from."""
        self._requests.note_read(PLACE_IN_TREE)
        return None if self._node.extras is None else self._node.extras.data

    @property
    def decisions(self) -> tuple[Any, ...]:
        """The data of each `Child` that has any, from the root to here."""
        lineage = (node.extras for node in self._node.lineage())
        return tuple(extras.data for extras in lineage if extras is not None and extras.data is not None)

    def __repr__(self) -> str:
        return f"<node {self.number} at depth {self.depth}, bound {self.bound:.10g}>"


class Context:
    """What a hook can see and ask for. Each hook gets it as `ctx`.

    Indices, values and signs are those of your own problem. Arrays are read-only and never change later.
    """

    __slots__ = ("_driver", "_formulation", "_lp", "_requests", "_run")

    def __init__(self, user: UserSpace) -> None:
        self._driver, self._run, self._requests = user.driver, user.driver.run, user.requests
        self._formulation = Formulation(user)
        self._lp = LPView(user, self._formulation)

    @property
    def formulation(self) -> Formulation:
        """The current formulation: every variable, and the constraints that hold at this node."""
        self._requests.note_read("formulation")
        return self._formulation

    @property
    def lp(self) -> LPView:
        """The active formulation, which is in the LP solver, and its last solution at this node."""
        self._requests.note_read("lp")
        return self._lp

    @property
    def node(self) -> NodeView:
        """The node that is being worked on."""
        self._requests.note_read("node")
        search = self._driver.tree()
        if search is not None and search.node is None and self._requests.hook == "new_solution":
            return NodeView(search.space.root, self._run.original.sign, self._requests)  # a worker has found it
        if search is None or search.node is None:
            raise self._requests.error("no node is being worked on, so there is no ctx.node")
        return NodeView(search.space.trial or search.node, self._run.original.sign, self._requests)

    @property
    def incumbent(self) -> Solution | None:
        """The best solution so far, or None."""
        self._requests.note_read("incumbent")
        if not self._run.primal.solutions:
            return None
        (objective, x), original = self._run.primal.solutions[0], self._run.original
        return Solution(original.sign * objective, None if x is None else frozen(padded(x, original.num_columns)))

    @property
    def bound(self) -> float:
        """No solution of the whole problem is better."""
        self._requests.note_read("bound")
        return self._run.original.sign * self._driver.bound()

    @property
    def stats(self) -> Stats:
        """A copy of the counts and times, as of now."""
        self._requests.note_read("stats")
        return self._driver.refresh_stats().copy()

    @property
    def level(self) -> int:
        """How many solves this one is nested in."""
        return self._run.level

    @property
    def options(self) -> Options:
        """The settings, under their keywords. Setting one when it is too late for that is an OptionError."""
        self._requests.note_read("options")
        return self._run.options

    @property
    def bypass(self) -> Bypass:
        """Set its `lp`, `fathom` or `integral` to True to skip that step at the nodes. The answer stays right."""
        return self._driver.steering.bypass

    def report_bound(self, value: float) -> None:
        """In `price`: no solution at this node is better than this, such as by the Lagrangian bound of the duals.

        The pricing ends once more columns could gain nothing. While the LP is infeasible, the value is passed over.
        """
        if self._requests.hook != "price":
            raise self._requests.error("report_bound can be called in price only")
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
            raise self._requests.error(f"report_bound takes a number, not {value!r}")
        self._requests.bound = max(self._requests.bound, self._run.original.sign * float(value))

    def stop(self) -> None:
        """End the solve, with status `stopped`, once this hook returns."""
        self._requests.stop = True

    def prune(self) -> None:
        """Give up this node and all below it, once this hook returns. In `preprocess`, the problem is infeasible."""
        search = self._driver.tree()
        if self._requests.hook in HOOKS_WITHOUT_A_NODE or (search is not None and search.node is None):
            raise self._requests.error("no node is being worked on, so there is none to prune")
        self._requests.prune = True

    def rerank(self) -> None:
        """Have `rank` called anew for every open node before the next one is chosen."""
        self._driver.steering.wants_rerank = True

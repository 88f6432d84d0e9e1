"""Dual smoothing. The duals of a degenerate master jump between extremes, and a point between them and a calmer centre
finds better columns.

If the pricer gives the Lagrangian bound and its slope, the centre is where that bound was best (Wentges, "Weighted
Dantzig-Wolfe decomposition", 1997), and the slope steers the weight (Pessoa, Sadykov, Uchoa and Vanderbeck, "Automation
and combination of linear-programming based stabilization techniques in column generation", 2018). Otherwise the centre
is a running mean (Neame, "Nonsmooth dual methods in integer programming", 1999), whose weight falls when it finds
nothing. The root then begins with proximal duals.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from minto.arrays import Floats
from minto.bnb.pricing.columns import MasterColumns
from minto.bnb.pricing.pricer import Offer, Pricer
from minto.bnb.pricing.proximal import ProximalDuals
from minto.bnb.state.search_space import SearchSpace
from minto.bnb.tree.node import Node
from minto.lp.rows import GeneratedRow
from minto.lp.snapshot import LPSnapshot

FIRST_WEIGHT, WEIGHT_STEP, LARGEST_WEIGHT = 0.5, 0.1, 0.99
LARGEST_BLIND_WEIGHT = 0.7  # with no slope to go by
PROXIMAL_STEPS = 3  # for each LP
KEPT_CENTRES = 1000  # of the latest nodes, for their children


class Centre(NamedTuple):
    duals: Floats
    rows: tuple[GeneratedRow, ...]  # that the last of them belong to
    objective: float  # their dual objective is at least this
    bound: float = -math.inf


class Smoothing:
    def __init__(self, space: SearchSpace, pricer: Pricer, columns: MasterColumns) -> None:
        self._pricer, self._columns = pricer, columns
        proximal = ProximalDuals(space.relaxation, columns.first, space.run.limits)
        self._proximal = None if pricer.gives_slopes else proximal  # until it has had its turn
        self._proximal_view: LPSnapshot | None = None
        self._has_news = False  # in the round at hand
        self._weight = FIRST_WEIGHT
        self._centres: dict[int, Centre] = {}
        self._number = 0  # of the node at hand
        self._centre: Centre | None = None

    def enter(self, node: Node) -> None:
        """An ancestor's centre is still a good one, and its bound still holds. A fixed weight starts afresh."""
        if self._centre is not None:
            self._centres[self._number] = self._centre
            if len(self._centres) > KEPT_CENTRES:
                del self._centres[next(iter(self._centres))]
        self._number, self._centre = node.number, None
        if node.parent is not None:
            self._proximal = None
        if self._pricer.smoothing() is not None:
            return
        if node.parent is not None:
            self._centre = self._centres.get(node.parent.number)
        elif self._pricer.first_centre is not None:
            self._centre = Centre(self._pricer.first_centre, (), -math.inf)

    def views(self, lp: LPSnapshot) -> Iterator[LPSnapshot]:
        """The LP with other duals, ever nearer to its own, until some find a column. Only its own prove that there is
        none. Proximal duals learn from new columns without the LP, so they may follow one another."""
        self._has_news = False
        if self._pricer.smoothing() is None and not lp.infeasible and self._centre is not None:
            for _ in range(PROXIMAL_STEPS):
                self._proximal_view = None if self._proximal is None else self._proximal.view(lp)
                if self._proximal_view is None:
                    break
                yield self._proximal_view
        if not self._has_news:
            for view in self._mixed_views(lp):
                yield view
                if self._has_news:
                    break

    def _mixed_views(self, lp: LPSnapshot) -> Iterator[LPSnapshot]:
        fixed = self._pricer.smoothing()
        centre = self._centre_for(lp) if fixed != 0 else None
        if centre is not None and lp.duals is not None:
            if centre.objective == -math.inf == centre.bound:  # a guess, which may be yet to be tried
                yield replace(lp, duals=centre.duals, objective=centre.objective, own_duals=lp.duals)
                centre = self._centre or centre
            share = 1 - (self._weight if fixed is None else fixed)
            at_centre = centre.objective - self._columns.gain_of_forced(centre.duals)
            while share < 1:
                duals = (1 - share) * centre.duals + share * lp.duals
                objective = (1 - share) * at_centre + share * lp.objective
                yield replace(lp, duals=duals, objective=objective, own_duals=lp.duals)
                share = 3 * share if fixed is None else 1
        yield lp

    def learn(self, view: LPSnapshot, offer: Offer, has_news: bool) -> None:
        """From what the pricer has made of a view."""
        self._has_news |= has_news
        if view.infeasible or view.duals is None or (fixed := self._pricer.smoothing()) == 0:
            return
        centre = self._centre
        if not has_news:
            self._proximal = None
        if fixed is None and centre is not None and view.own_duals is not None and view is not self._proximal_view:
            if offer.slope is None:
                self._adapt(not has_news, LARGEST_BLIND_WEIGHT)
            else:
                self._adapt(float(offer.slope @ (view.own_duals - centre.duals)) > 0, LARGEST_WEIGHT)
        if offer.slope is None:
            self._centre = Centre(view.duals, view.rows, view.objective)
        elif centre is None or offer.bound >= centre.bound:
            self._centre = Centre(view.duals, view.rows, view.objective, offer.bound)

    def _adapt(self, is_too_cautious: bool, largest: float) -> None:
        step = -WEIGHT_STEP if is_too_cautious else WEIGHT_STEP * (1 - self._weight)
        self._weight = min(max(self._weight + step, WEIGHT_STEP), largest)

    def _centre_for(self, lp: LPSnapshot) -> Centre | None:
        """A new row has a dual of 0 there. If one has gone, the centre is lost."""
        centre = self._centre
        if centre is None or lp.infeasible or lp.duals is None:
            return None
        if centre.rows != lp.rows:
            first = len(centre.duals) - len(centre.rows)
            generated = dict(zip(centre.rows, centre.duals[first:].tolist(), strict=True))
            duals = np.append(centre.duals[:first], [generated.pop(row, 0.0) for row in lp.rows])
            self._centre = None if any(generated.values()) else centre._replace(duals=duals, rows=lp.rows)
        return self._centre

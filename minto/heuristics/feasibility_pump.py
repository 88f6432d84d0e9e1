"""A feasibility pump on a first-order LP method, so that a round costs only a few dozen products with the matrix.

Each integer variable pays for its distance from a whole number, and its price rises for as long as it is fractional.
Noise shakes it out of ties. So the point sets little by little, while it stays close to the rows and to their optimum.
(Fischetti, Glover and Lodi, "The feasibility pump", 2005; Geißler, Morsi, Schewe and Schmidt, "Penalty alternating
direction methods for mixed-integer optimization", 2017.)
"""

import numpy as np

from minto.arrays import Floats, Ints, where
from minto.heuristics.base import Heuristic
from minto.heuristics.guides import near_lp_point
from minto.lp.first_order import SETUP_WORK, FirstOrderLP
from minto.lp.node_solution import NodeSolution
from minto.model.accuracy import is_accurate

STEPS, ADAPTATION = 40, 0.1  # of a round
FIRST_PRICE = 0.02  # of the mean cost
# The calls take turns with these: by how much a price rises in a round, and how strong the noise is.
RISES, NOISES = (1.1, 1.05, 1.2), (0.3, 0.15, 0.5, 0.2)
HASTE = 0.3  # is added to the rise as the work runs out
WHOLE_SHARE = 0.05  # the share of the rise that the prices of whole variables get
TOLERANCE = 0.05  # of a whole number, and of a row
MOST_ROUNDS = 400
REPAIR_SHARE = 0.3  # of its work, while there is no solution
ROUND_WORK, ROUND_WORK_PER_COLUMN = 20_000, 8


class FeasibilityPump(Heuristic):
    name = "feasibility_pump"
    weight, stamina = 1.0, 6.0
    needs_lp = False

    _lp: FirstOrderLP | None = None

    def run(self, node: NodeSolution, work: float) -> Floats | None:
        tools, estimate = self.tools, self.tools.estimate
        estimate.make_fair()
        if self._lp is None:
            self._lp = FirstOrderLP(estimate.model)
            tools.limits.work += SETUP_WORK * estimate.model.matrix.nonzeros
        self._lp.start_as(estimate.lp)
        x = self._pump(self._lp, work)
        if not np.isfinite(x).all():
            return None
        tools.near_miss = x
        model = estimate.model
        whole = np.round(x) if model.integer.all() else tools.with_best_continuous_part(x, work / 2)
        if whole is not None and model.objective(whole) < node.cutoff:
            if not model.integer.all() or is_accurate(model, whole):
                return whole
        guide = near_lp_point(model, x, estimate.reduced_costs(), tools.random)
        return tools.repair(guide, node.cutoff, 0.0 if tools.has_incumbent() else REPAIR_SHARE * work)

    def _pump(self, lp: FirstOrderLP, work: float) -> Floats:
        limits, integers = self.tools.limits, self.tools.relaxation.integers
        started, x, costs = limits.work, lp.values(), np.abs(self.tools.estimate.model.cost)
        prices = np.full(len(integers), FIRST_PRICE * (costs[costs > 0].mean() if costs.any() else 1.0))
        rise, noise = RISES[self.arm.calls % len(RISES)], NOISES[self.arm.calls % len(NOISES)]
        for _ in range(MOST_ROUNDS):
            spent = (limits.work - started) / work
            if spent >= 1 or limits.are_reached() or not np.isfinite(x).all():
                break
            fractional = self._pull(lp, x[integers], prices, noise)
            if len(fractional) == 0 and lp.worst_miss() <= TOLERANCE:
                break
            factor = rise + HASTE * spent**2
            prices *= factor**WHOLE_SHARE
            prices[fractional] *= factor ** (1 - WHOLE_SHARE)
            limits.work += ROUND_WORK + ROUND_WORK_PER_COLUMN * len(x) + lp.epoch(STEPS, ADAPTATION)
            x = lp.values()
        return x

    def _pull(self, lp: FirstOrderLP, values: Floats, prices: Floats, noise: float) -> Ints:
        """Set the targets and the penalties of the next round. Returns the places of the fractional values."""
        targets = np.round(values)
        away = values - targets
        fractional = where(np.abs(away) > TOLERANCE)
        grip = 0.5 - np.abs(away)
        grip[fractional] += noise * self.tools.random.standard_normal(len(fractional))
        turned = fractional[grip[fractional] < 0]
        targets[turned] += np.sign(away[turned])
        lp.pull(self.tools.relaxation.integers, targets, prices * np.abs(grip))
        return fractional

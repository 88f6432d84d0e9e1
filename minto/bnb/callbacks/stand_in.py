"""The LP that `new_solution` is shown while the search runs on a presolved problem."""

import numpy as np

from minto.arrays import Floats, where
from minto.backends import LPStatus
from minto.bnb.state.run import new_run
from minto.bnb.state.search_space import SearchSpace
from minto.lp.snapshot import LPSnapshot
from minto.options import Options
from minto.presolve.driver import PresolveSettings, presolve


class StandIn:
    """The user's own problem. Its run is a separate one, so that no limit ends a hook and no count moves."""

    def __init__(self, search: SearchSpace) -> None:
        run = new_run(search.run.original, Options(propagation=False), search.run.backend, is_sub_mip=True)
        self.space = SearchSpace(
            run, presolve(run.original.model, PresolveSettings(0)), search.features, search.steering
        )
        self.is_current = False

    def solve(self, lower: Floats, upper: Floats, search: SearchSpace) -> None:
        """Within these bounds, from the last basis."""
        space, domain = self.space, self.space.domain
        domain.backtrack(0)
        for is_upper, bounds in ((False, lower), (True, upper)):
            for j in where(bounds != (domain.upper if is_upper else domain.lower)).tolist():
                domain.tighten(j, is_upper, bounds[j])
        self.is_current = True
        if space.relaxation.solve() is LPStatus.OPTIMAL:
            space.relaxation.describe(space.solution)
            space.take_snapshot()
        else:  # it is unbounded, as a rule, and the search is looking for any solution
            x = search.solution.x if len(search.solution.x) else np.zeros(len(search.source_columns))
            space.snapshot = LPSnapshot(search.to_original(x), search.solution.objective)

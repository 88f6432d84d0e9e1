"""The adaptive rule: strong branching until a variable's pseudocosts can be relied on.

(Achterberg, Koch and Martin, "Branching rules revisited", 2005.)
"""

from minto.branching.strong import Strong

RELIABLE_AFTER = 2  # samples in each direction
# Past this share of the other LP effort, plus the allowance, only variables never tried are looked at.
EFFORT_SHARE = 0.5
EFFORT_ALLOWANCE = 10_000
WORK_ALLOWANCE = 3e7  # and in iterations times nonzeros, as those of a large LP are dear
SUB_MIP_SHARE = 0.05  # and as a share of what a sub-MIP may spend in all
# On an LP so degenerate that looking ahead hardly ever moves it, there is nothing to learn.
FUTILE_SHARE, FUTILE_ALLOWANCE, FUTILE_PER_SPLIT = 0.85, 3, 0.05


class Reliability(Strong):
    _splits = 0
    _allowance = 0.0

    def samples_needed(self) -> float:
        self._splits += 1
        if self.futile_tries > FUTILE_SHARE * self.tries + FUTILE_ALLOWANCE + FUTILE_PER_SPLIT * self._splits:
            return 0
        if self._splits % 16 == 1:  # the LP's size hardly changes, and asking for it is slow
            dear = WORK_ALLOWANCE / (self.relaxation.lp.rows.nonzeros + 1)
            self._allowance = min(EFFORT_ALLOWANCE, dear, SUB_MIP_SHARE * self.relaxation.iterations_in_all())
        budget = EFFORT_SHARE * (self.relaxation.effort - self.effort) + self._allowance
        return RELIABLE_AFTER if self.effort < budget else 1 if self.effort < 2 * budget else 0

"""The adaptive rule: strong branching until a variable's pseudocosts can be relied on.

(Achterberg, Koch and Martin, "Branching rules revisited", 2005.)
"""

from minto.branching.strong import Strong

RELIABLE_AFTER = 4  # samples in each direction
# Past this share of the other LP effort, plus the allowance, only variables never tried are looked at.
EFFORT_SHARE = 0.5
EFFORT_ALLOWANCE = 10_000


class Reliability(Strong):
    def samples_needed(self) -> float:
        budget = EFFORT_SHARE * (self.relaxation.effort - self.effort) + EFFORT_ALLOWANCE
        return RELIABLE_AFTER if self.effort < budget else 1 if self.effort < 2 * budget else 0

"""MINTO as a solver of PuLP 3.3 and PuLP 4: `problem.solve(MINTO())`."""

from minto.integrations.common import require

require("pulp", "PuLP")

from minto.integrations.pulp.solver import MINTO  # noqa: E402

__all__ = ["MINTO"]

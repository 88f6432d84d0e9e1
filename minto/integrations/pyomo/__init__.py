"""MINTO as a solver of Pyomo: after this import, `SolverFactory("minto")`.

`MINTO` is what `pyomo.environ.SolverFactory` makes, and `MintoV2` what that of `pyomo.contrib.solver` does.
"""

from minto.integrations.common import require

require("pyomo", "Pyomo")

from minto.integrations.pyomo.solver import MINTO  # noqa: E402
from minto.integrations.pyomo.solver_v2 import MintoV2  # noqa: E402

__all__ = ["MINTO", "MintoV2"]

"""The active formulation: the manual's sections 5.3, 5.4, 9 and 11.

Its indices count the variables and constraints that are in the LP, in the order of the current formulation. So the
two kinds of index agree as long as nothing is inactive.
"""

import bisect
import os
from typing import Any

from minto.arrays import Floats
from minto.backends import BasisStatus
from minto.classic import constants as c
from minto.classic.formulation import minto_cix, minto_vix
from minto.classic.records import INFO_BASE, store
from minto.classic.session import call_for, clipped, is_index, running_session

VARIABLE_STATUSES = {BasisStatus.BASIC: c.BASIC, BasisStatus.AT_LOWER: c.ATLOWER, BasisStatus.AT_UPPER: c.ATUPPER}


def lp_vcnt() -> int:
    """The number of variables in the LP."""
    return len(call_for("lp_vcnt").columns)


def lp_ccnt() -> int:
    """The number of constraints in the LP."""
    return len(call_for("lp_ccnt").rows)


def lp_slack(index: int) -> float:
    """The slack or surplus of a constraint of the LP; INF for any other index."""
    return _entry(call_for("lp_slack").slacks, index)


def lp_pi(index: int) -> float:
    """The dual value, in the maximisation, of a constraint of the LP; INF for any other index."""
    return _entry(call_for("lp_pi").duals, index)


def lp_rc(index: int) -> float:
    """The reduced cost, in the maximisation, of a variable of the LP; INF for any other index."""
    return _entry(call_for("lp_rc").reduced_costs, index)


def lp_base() -> None:
    """Fill info_base."""
    call = call_for("lp_base")
    basis = call.ctx.lp.basis
    if basis is None:
        raise call.error("lp_base: there is no basis, as the LP is infeasible, bypassed or solved without crossover")
    variables = [VARIABLE_STATUSES.get(status, c.NONBASIC) for status in basis.variables[call.columns].tolist()]
    rows = [c.CBASIC if status == BasisStatus.BASIC else c.CNONBASIC for status in basis.constraints[call.rows]]
    store(INFO_BASE(variables, rows))


def lp_vix(vname: str) -> int:
    """A variable's index in the active formulation, or ERROR, or DEACTIVATED."""
    return _place(call_for("lp_vix").columns, minto_vix(vname))


def lp_cix(cname: str) -> int:
    """A constraint's index in the active formulation, or ERROR, or INACTIVE."""
    return _place(call_for("lp_cix").rows, minto_cix(cname))


def wrt_prob(fname: str | os.PathLike[str]) -> None:
    """Write the active formulation to an MPS file, in the problem's own sense."""
    call_for("wrt_prob").ctx.lp.write(fname)


def _entry(values: Floats, index: int) -> float:
    return clipped(values[index]) if is_index(index, len(values)) else c.INF


def _place(active: list[int], index: int) -> int:
    return index if index < 0 else bisect.bisect_left(active, index)


class _Handle:
    """Stands for the backend's own object in the solve at hand, however imported. Calling it gives that object."""

    __slots__ = ()

    def __call__(self) -> Any:
        return call_for("mintolp").ctx.lp.handle

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or running_session() is None:
            raise AttributeError(f"mintolp has no {name} here: it is the LP only inside an appl_* function")
        # SWIG asks whatever it is given for `this`, which lets glp_get_num_rows(mintolp) work.
        if name == "this" and call_for("mintolp").ctx.lp.backend == "glpk":
            return self()
        return getattr(self(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self(), name, value)

    def __repr__(self) -> str:
        return "<mintolp, the active LP>"


mintolp: Any = _Handle()
mintoenv = None  # no backend has an environment apart from its LP

"""Reading and changing the current formulation: the manual's sections 5.1, 5.2, 5.4 and 6.5."""

import numbers

import numpy as np

from minto.classic import constants as c
from minto.classic.outputs import Outputs
from minto.classic.records import (
    INFO_CONSTR,
    INFO_FORM,
    INFO_OBJ,
    INFO_VAR,
    VLB,
    VUB,
    info_constr,
    info_obj,
    info_var,
    store,
)
from minto.classic.session import Call, call_for, clipped, session_for

CLASSES = {"continuous": c.CONTINUOUS, "integer": c.INTEGER, "binary": c.BINARY}
SENSES = {"<=": "L", ">=": "G", "==": "E", "range": "R"}
BOUND_ORIGINS = {
    "original": c.ORIGINAL,
    "minto": c.MODIFIED_BY_MINTO,
    "branching": c.MODIFIED_BY_BRANCHING,
    "application": c.MODIFIED_BY_APPL,
}
ROW_ORIGINS = {
    "original": c.ORIGINAL,
    "minto": c.GENERATED_BY_MINTO,
    "branching": c.GENERATED_BY_BRANCHING,
    "application": c.GENERATED_BY_APPL,
}


def inq_prob() -> str:
    """The name of the problem."""
    session = session_for("inq_prob")
    return session.name if session.call is None else session.call.ctx.formulation.name


def inq_form() -> None:
    """Fill info_form."""
    formulation = call_for("inq_form").ctx.formulation
    store(INFO_FORM(len(formulation.variables), len(formulation.constraints)))


def inq_obj() -> None:
    """Fill info_obj, with the costs of the maximisation."""
    call = call_for("inq_obj")
    costs = call.sign * call.ctx.formulation.c
    used = np.flatnonzero(costs)
    store(INFO_OBJ(len(used), used.tolist(), costs[used].tolist()))


def inq_var(index: int, colinfo: int = c.NO) -> None:
    """Fill info_var. Its column is left empty unless `colinfo` is YES."""
    call = call_for("inq_var")
    variables = call.ctx.formulation.variables
    variable = variables[call.check_index("inq_var", index, len(variables))]
    terms = variable.terms if colinfo else {}
    before = clipped(variable.lower), clipped(variable.upper)
    lower, upper = call.new_bounds.get(index, before)
    vlb, vub = variable.variable_lower_bound, variable.variable_upper_bound
    record = INFO_VAR(
        var_name=variable.name,
        var_class=CLASSES[variable.kind],
        var_obj=call.maximising(variable.cost),
        var_nz=len(terms),
        var_ind=list(terms),
        var_coef=list(terms.values()),
        var_status=c.ACTIVE if variable.status == "active" else c.DELETED,
        var_lb=lower,
        var_ub=upper,
        var_vlb=VLB(*vlb) if vlb else None,
        var_vub=VUB(*vub) if vub else None,
        var_lb_info=BOUND_ORIGINS[variable.lower_origin if lower == before[0] else "application"],
        var_ub_info=BOUND_ORIGINS[variable.upper_origin if upper == before[1] else "application"],
    )
    store(record)


def inq_constr(index: int) -> None:
    """Fill info_constr. A range has the sense "R", and its upper side for a right-hand side."""
    call = call_for("inq_constr")
    constraints = call.ctx.formulation.constraints
    constraint = constraints[call.check_index("inq_constr", index, len(constraints))]
    terms, rhs = constraint.terms, clipped(constraint.rhs)
    record = INFO_CONSTR(
        constr_name=constraint.name,
        constr_nz=len(terms),
        constr_ind=list(terms),
        constr_coef=list(terms.values()),
        constr_sense=SENSES[constraint.sense],
        constr_rhs=rhs,
        constr_status=c.DELETED if rhs == c.INF else c.ACTIVE if call.is_loaded(index) else c.INACTIVE,
        constr_type=c.LOCAL if constraint.local else c.GLOBAL,
        constr_info=ROW_ORIGINS[constraint.origin],
        _classify=lambda: constraint.constraint_class,
    )
    store(record)


def minto_vix(vname: str) -> int:
    """A variable's index in the current formulation, or ERROR, or INACTIVE."""
    variable = call_for("minto_vix").ctx.formulation.variables.get(vname)
    return c.ERROR if variable is None else variable.index if variable.status == "active" else c.INACTIVE


def minto_cix(cname: str) -> int:
    """A constraint's index in the current formulation, or ERROR, or INACTIVE."""
    call = call_for("minto_cix")
    constraints = call.ctx.formulation.constraints
    if cname not in constraints:
        return c.ERROR
    index = constraints.index(cname)
    return index if call.is_loaded(index) else c.INACTIVE


def set_var(index: int) -> None:
    """Give a variable the bounds in info_var. At a node they hold for its subtree, and can only tighten."""
    call = _preprocessing("set_var")
    variables = call.ctx.formulation.variables
    variable = variables[call.check_index("set_var", index, len(variables))]
    lower, upper = info_var.var_lb, info_var.var_ub
    if not all(isinstance(bound, numbers.Real) and bound == bound for bound in (lower, upper)):
        raise call.error(f"var_lb and var_ub must be numbers, not {lower!r} and {upper!r}")
    least, most = clipped(variable.lower), clipped(variable.upper)
    if call.in_search:
        call.new_bounds[index] = max(lower, least), min(upper, most)
        return
    if lower != least:
        variable.lower = lower
    if upper != most:
        variable.upper = upper


def set_obj() -> None:
    """Take the costs from info_obj. Only the first call of appl_preprocessing can."""
    call = _preprocessing("set_obj")
    formulation = call.ctx.formulation
    costs = np.zeros(len(formulation.variables))
    for j, cost in Outputs(call.function, info_obj).terms("obj_nz", "obj_ind", "obj_coef", len(costs)).items():
        costs[j] = call.sign * cost
    changed = np.flatnonzero(costs != formulation.c).tolist()
    if changed and _may_change(call, "set_obj"):
        for j in changed:
            formulation.variables[j].cost = costs[j]


def set_constr(index: int) -> None:
    """Take the coefficients, right-hand side and status from info_constr. Only the first appl_preprocessing can."""
    call = _preprocessing("set_constr")
    formulation = call.ctx.formulation
    constraint = formulation.constraints[call.check_index("set_constr", index, len(formulation.constraints))]
    if info_constr.constr_status == c.DELETE:
        # At a node this says that the constraint is redundant there, and so keeping it does no harm.
        if not call.in_search:
            constraint.delete()
        return
    if info_constr.constr_sense != SENSES[constraint.sense]:
        raise call.error("set_constr cannot change the sense of a constraint")
    given = Outputs(call.function, info_constr)
    terms = given.terms("constr_nz", "constr_ind", "constr_coef", len(formulation.variables))
    rhs = given.number("constr_rhs")
    if terms != constraint.terms and _may_change(call, "set_constr"):
        constraint.terms = terms
    if rhs != clipped(constraint.rhs) and _may_change(call, "set_constr"):
        constraint.rhs = rhs


def _preprocessing(caller: str) -> Call:
    call = call_for(caller)
    if call.function != "appl_preprocessing":
        raise call.error(f"{caller} can be used only in appl_preprocessing")
    return call


def _may_change(call: Call, caller: str) -> bool:
    if call.in_search:
        call.session.warn_once(f"{caller} is ignored at a node, where appl_preprocessing can change only bounds")
    return not call.in_search

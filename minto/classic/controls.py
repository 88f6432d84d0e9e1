"""Switches for the search and the LP solver: the manual's sections 7 and 8."""

from collections.abc import Mapping
from typing import Any

from minto import ApplicationError, OptionError
from minto.classic import constants as c
from minto.classic.session import call_for, session_for

METHODS = {
    c.PRIMAL: "primal",
    c.DUAL: "dual",
    c.BARRIER: "barrier",
    c.BARRIERCROSS: "barrier_crossover",
    c.HYBNETWORKPRIMAL: "network_primal",
    c.HYBNETWORKDUAL: "network_dual",
}
# Each of CPLEX's pricing rules, as the nearest one that the backends have.
PRICING_RULES = {
    c.AUTO: "auto",
    c.HYBRID_REDUCE_COST: "auto",
    c.REDUCED_COST: "dantzig",
    c.FULL: "dantzig",
    c.STANDARD_DUAL: "dantzig",
    c.NORM_REDUCE_COST: "devex",
    c.REDUCED_COST_DEVEX: "devex",
    c.DEVEX: "devex",
    c.STEEPEST_EDGE: "steepest_edge",
    c.STEEPEST_EDGE_SLACK: "steepest_edge",
    c.STEEPEST_EDGE_NORMS: "steepest_edge",
    c.STEEPEST_EDGE_SLACK_NORMS: "steepest_edge",
}
PRICING_OPTIONS = {c.PRIMAL: "lp_primal_pricing", c.DUAL: "lp_dual_pricing"}


def ctrl_clique(indicator: int) -> None:
    """Turn clique cuts ON or OFF."""
    _switch("ctrl_clique", "clique_cuts", indicator)


def ctrl_implication(indicator: int) -> None:
    """Turn implication cuts ON or OFF."""
    _switch("ctrl_implication", "implication_cuts", indicator)


def ctrl_knapcov(indicator: int) -> None:
    """Turn lifted knapsack covers ON or OFF."""
    _switch("ctrl_knapcov", "knapsack_cuts", indicator)


def ctrl_gubcov(indicator: int) -> None:
    """Turn lifted GUB covers ON or OFF."""
    _switch("ctrl_gubcov", "gub_cuts", indicator)


def ctrl_flowcov(indicator: int) -> None:
    """Turn lifted flow covers ON or OFF."""
    _switch("ctrl_flowcov", "flow_cuts", indicator)


def ctrl_output(indicator: int) -> None:
    """Set the output level, as -o does."""
    _set("ctrl_output", "output", indicator)


def ctrl_lpmethod(selector: str) -> None:
    """Solve LPs by PRIMAL, DUAL, BARRIER, BARRIERCROSS, HYBNETWORKPRIMAL or HYBNETWORKDUAL."""
    _select("ctrl_lpmethod", "lp_method", selector, METHODS)


def ctrl_lppresolve(selector: str) -> None:
    """PRESOLVE or NOPRESOLVE, in the LP solver."""
    _select("ctrl_lppresolve", "lp_presolve", selector, {c.PRESOLVE: True, c.NOPRESOLVE: False})


def ctrl_lppricing(algorithm: str, selector: str | None = None) -> None:
    """Set the pricing rule of the PRIMAL or the DUAL simplex. A selector given alone is for both."""
    if selector is None:
        options, selector = list(PRICING_OPTIONS.values()), algorithm
    else:
        options = [_chosen("ctrl_lppricing", algorithm, PRICING_OPTIONS)]
    for option in options:
        _select("ctrl_lppricing", option, selector, PRICING_RULES)


def ctrl_lppricinglist(size: int) -> None:
    """Set the size of the LP solver's pricing list."""
    _set("ctrl_lppricinglist", "lp_pricing_list", size)


def ctrl_lpperturbconst(value: float) -> None:
    """Set the size of the LP solver's perturbation."""
    _set("ctrl_lpperturbconst", "lp_perturbation", value)


def ctrl_lpperturbmethod(selector: str) -> None:
    """Perturb from the BEGINNING, or leave it AUTOMATIC."""
    _select("ctrl_lpperturbmethod", "lp_perturb_at_start", selector, {c.BEGINNING: True, c.AUTOMATIC: False})


def ctrl_lprefactorfreq(freq: int) -> None:
    """Set the number of iterations between factorisations."""
    _set("ctrl_lprefactorfreq", "lp_refactor_frequency", freq)


def bypass_lp(indicator: int) -> None:
    """While ON, the appl_* functions run without the LP being solved first."""
    call_for("bypass_lp").ctx.bypass.lp = _is_on("bypass_lp", indicator)


def bypass_fathom(indicator: int) -> None:
    """While ON, no node is closed for its bound."""
    call_for("bypass_fathom").ctx.bypass.fathom = _is_on("bypass_fathom", indicator)


def bypass_integral(indicator: int) -> None:
    """While ON, an integral LP solution is treated like any other, and so reaches appl_primal."""
    call_for("bypass_integral").ctx.bypass.integral = _is_on("bypass_integral", indicator)


def _set(caller: str, option: str, value: Any) -> None:
    try:
        setattr(session_for(caller).options, option, value)
    except OptionError as error:
        raise ApplicationError(f"{caller}: {error}") from None


def _switch(caller: str, option: str, indicator: int) -> None:
    _set(caller, option, _is_on(caller, indicator))


def _select(caller: str, option: str, selector: str, choices: Mapping[str, Any]) -> None:
    _set(caller, option, _chosen(caller, selector, choices))


def _is_on(caller: str, indicator: int) -> bool:
    if indicator not in (c.ON, c.OFF):
        raise ApplicationError(f"{caller} takes ON or OFF, not {indicator!r}")
    return bool(indicator)


def _chosen(caller: str, selector: str, choices: Mapping[str, Any]) -> Any:
    if not isinstance(selector, str) or selector not in choices:
        raise ApplicationError(f"{caller} takes one of {', '.join(choices)}, not {selector!r}")
    return choices[selector]

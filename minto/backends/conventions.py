"""The words that every backend speaks: statuses, methods, basis codes and controls."""

from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto

from minto.errors import BackendError

PRICING_RULES = ("auto", "dantzig", "devex", "steepest_edge")
NO_ITERATION_LIMIT = 2**31 - 1


class LPStatus(Enum):
    """How the solve of an LP ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    OBJECTIVE_LIMIT = auto()
    ITERATION_LIMIT = auto()
    TIME_LIMIT = auto()
    FAILED = auto()


class Method(StrEnum):
    """The algorithm for an LP. A backend that lacks one warns, and uses a simplex method instead."""

    PRIMAL = "primal"
    DUAL = "dual"
    BARRIER = "barrier"
    BARRIER_CROSSOVER = "barrier_crossover"
    NETWORK_PRIMAL = "network_primal"
    NETWORK_DUAL = "network_dual"


class BasisStatus(IntEnum):
    """A row's status describes its activity. A nonbasic variable with equal bounds is AT_LOWER."""

    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    FREE = 3


class Care(Enum):
    """How a backend is to go about a solve: the later ones are for retries."""

    FAST = auto()  # keep factorisations and take every shortcut
    FRESH = auto()  # factorise anew and take none
    UNSCALED = auto()  # as FRESH, on the LP as it was given and to tighter tolerances


@dataclass(frozen=True)
class LPControls:
    """The controls of the manual's sections 7.8 to 7.13. None and "auto" leave the choice to the backend."""

    presolve: bool = False
    primal_pricing: str = "auto"
    dual_pricing: str = "auto"
    pricing_list: int | None = None
    perturbation: float | None = None
    perturb_at_start: bool = False
    refactor_frequency: int | None = None

    def __post_init__(self) -> None:
        for rule in (self.primal_pricing, self.dual_pricing):
            if rule not in PRICING_RULES:
                raise BackendError(f"unknown pricing rule {rule!r}; choose from {', '.join(PRICING_RULES)}")
        if self.pricing_list is not None and not self.pricing_list >= 0:
            raise BackendError(f"the size of the pricing list must be at least 0, not {self.pricing_list}")
        if self.perturbation is not None and not 0 <= self.perturbation <= 1:
            raise BackendError(f"the perturbation constant must lie between 0 and 1, not {self.perturbation}")
        if self.refactor_frequency is not None and not self.refactor_frequency >= 1:
            raise BackendError(f"the refactorisation frequency must be at least 1, not {self.refactor_frequency}")

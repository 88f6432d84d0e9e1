"""The constraint handlers. At a node, the first one that objects to the LP point splits it."""

from minto.constraints.base import ConstraintHandler
from minto.constraints.integrality import Integrality

HANDLERS: tuple[type[ConstraintHandler], ...] = (Integrality,)

"""The constraint handlers. At a node, the first one that objects to the LP point splits it."""

from importlib import import_module

from minto.constraints.base import ConstraintHandler

# Each module of this folder, and its class.
_LISTED = {
    "integrality": "Integrality",
    "semicontinuous": "SemiContinuousVariables",  # its columns come first, as in the checkpoints of format 1
    "sos": "SpecialOrderedSets",
    "indicator": "IndicatorRows",
    "piecewise": "PiecewiseFunctions",
}
HANDLERS: tuple[type[ConstraintHandler], ...] = tuple(
    getattr(import_module(f"minto.constraints.{module}"), name) for module, name in _LISTED.items()
)

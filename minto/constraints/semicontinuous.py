"""A semi-continuous variable gets a switch, which holds it at 0 or else beyond its threshold."""

from minto.constraints.base import DisjunctionHandler
from minto.constraints.extension import Extension
from minto.model.disjunctions.semicontinuous import SemiContinuousTable


class SemiContinuousVariables(DisjunctionHandler[SemiContinuousTable]):
    name, kind = "semi-continuous", SemiContinuousTable

    def formulate(self, table: SemiContinuousTable, extension: Extension) -> None:
        switches, is_positive = extension.add_switches(table.columns, table.are_on_at), table.threshold > 0
        extension.switch_bounds(switches, 0, table.columns, is_positive, 0.0)
        extension.switch_bounds(switches, 1, table.columns, ~is_positive, table.threshold)

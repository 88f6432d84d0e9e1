"""A model together with what is known of it."""

from __future__ import annotations

from dataclasses import dataclass

from minto.model.model import Model
from minto.structure.cliques import CliqueTable
from minto.structure.implications import ImplicationTable


@dataclass(frozen=True, eq=False)
class Structure:
    """Every feasible point of `model` satisfies both tables. The literals in them are of columns within [0, 1]."""

    model: Model
    cliques: CliqueTable
    implications: ImplicationTable

    @staticmethod
    def bare(model: Model) -> Structure:
        return Structure(model, CliqueTable(model.num_columns), ImplicationTable(model.num_columns))

"""The presolved model and the live structures on it. A restart builds them anew."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from minto.arrays import Floats
from minto.bnb.active_rows import ActiveRows
from minto.bnb.path import Path
from minto.bnb.priced_relaxation import PricedRelaxation
from minto.bnb.run import Run
from minto.branching.node import Node
from minto.model.model import Model
from minto.presolve.driver import Presolved
from minto.structure.domain import Domain
from minto.structure.dual_proofs import DualProofs
from minto.structure.objective_step import ObjectiveStep
from minto.structure.pseudocosts import Pseudocosts
from minto.structure.relaxation import Relaxation
from minto.structure.structure import Structure


class Workspace:
    """`reductions` lead from the original problem to `structure.model`, one for each start."""

    def __init__(self, run: Run, reductions: Sequence[Presolved]) -> None:
        self._run = run
        self._reductions = reductions
        self.structure = reductions[-1].structure
        model, options, priced = self.structure.model, run.options, run.safeguards.priced
        # A pure LP is left as it is, so that its duals are the user's.
        self.is_mip = priced or bool(run.original.model.integer.any())
        self.propagates = self.is_mip and not priced and options.propagation and options.presolve > 0
        known = self.structure if self.propagates else Structure.bare(model)
        self.domain = Domain(known, use_rows=self.propagates)
        self.relaxation = (
            PricedRelaxation(run.new_lp(), run.original, self.domain, run.limits, run.stats)
            if priced
            else Relaxation(run.new_lp(), model, self.domain, run.limits, run.stats)
        )
        self.rows = ActiveRows(self.relaxation, options, run.stats)
        self.root = Node(None, 1)
        self.path = Path(self.domain, self.root)
        self.pseudocosts = Pseudocosts(model.num_columns)
        self.proofs = DualProofs(self.domain) if self.propagates else None
        self.step = ObjectiveStep.of(model) if options.objective_rounding and not priced else ObjectiveStep()
        self.global_lower, self.global_upper = model.lower, model.upper
        self.source_rows = reductions[-1].source_rows
        self.source_columns = reductions[0].source_columns
        for reduction in reductions[1:]:
            self.source_columns = self.source_columns[reduction.source_columns]
        self._cutoff = self._cutoff_is_for = math.inf

    def cutoff(self) -> float:
        """The LP value from which a node is of no interest."""
        incumbent = self._run.incumbents.objective
        if incumbent != self._cutoff_is_for:
            self._cutoff, self._cutoff_is_for = self.step.cutoff(incumbent), incumbent
        return self._cutoff

    def incumbent_objective(self) -> float:
        return self._run.incumbents.objective

    def propagate(self, with_cutoff: bool = True) -> bool:
        if self.propagates:
            self.domain.set_cutoff(self.cutoff() - self.relaxation.offset if with_cutoff else math.inf)
        return self.domain.propagate()

    def learn_from_closing(self, is_infeasible: bool) -> None:
        """The LP has just been found infeasible, or beyond the cutoff."""
        if self.proofs is None or not self._run.options.dual_proofs or self.rows.local:
            return
        lp = self.relaxation.lp
        multipliers, weight = (lp.farkas_ray(), 0.0) if is_infeasible else (lp.duals(), 1.0)
        self.proofs.learn(lp, multipliers, self.relaxation.cost, weight, self.global_lower, self.global_upper)

    def note_global_bounds(self) -> None:
        """With the domain at the root."""
        self.global_lower, self.global_upper = self.domain.lower.copy(), self.domain.upper.copy()

    def to_original(self, x: Floats) -> Floats:
        if not self._run.safeguards.watched:
            for reduction in reversed(self._reductions):
                x = reduction.postsolve(x)
        return x

    def incumbent_here(self) -> Floats | None:
        """The best solution in this model's columns, as a guide: presolve may have ruled it out."""
        x = self._run.incumbents.best_point(self._run.original.num_columns)
        if x is None or self._run.safeguards.priced:
            return x
        return np.clip(x[self.source_columns], self.global_lower, self.global_upper)

    def fixed_share(self) -> float:
        """The share of this model's open integer columns that the search has fixed for good."""
        model, integers = self.structure.model, self.relaxation.integers
        before = np.count_nonzero(model.lower[integers] < model.upper[integers])
        return 1 - np.count_nonzero(self.global_lower[integers] < self.global_upper[integers]) / before if before else 0

    def model_for_restart(self) -> Model:
        """The LP's rows, with the cuts that are left among them, under the global bounds."""
        self.rows.flush()
        return replace(self.relaxation.as_model(), lower=self.global_lower, upper=self.global_upper)

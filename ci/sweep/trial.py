"""The solves of one instance, and the best point that is known of it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import numpy as np

from ci.soak.cases import BACKENDS
from ci.soak.evidence import Fault
from ci.soak.sandbox import Breakdown
from ci.sweep import checks, errands

FORMS = GIVEN, SHUFFLED, COSTLESS = "as given", "shuffled", "zero costs"
REACHED = 1e-7  # a point this near the published optimum, relatively, is taken for optimal
POLISH_SECONDS = 3.0


@dataclass(frozen=True)
class Settings:
    seconds: float = 1.0
    seed: int = 0
    all_backends: bool = False
    points: Path | None = None

    def flags(self):
        """Those that decide which solves there are."""
        return f"--seconds {self.seconds:g} --seed {self.seed}" + " --all-backends" * self.all_backends


class Trial:
    def __init__(self, entry, settings, sandbox, solve=errands.solve):
        self._entry, self._settings, self._sandbox, self._solve = entry, settings, sandbox, solve
        self._point = None  # the best exact solution
        self._proven = None  # the value of the first checked solution that was called optimal
        self._has_reached_an_lp = False
        self._notes = []

    def run(self):
        """A record of why it was skipped, or of each solve."""
        try:
            loaded = self._sandbox.call(errands.load, self._entry)
        except Breakdown as breakdown:
            return {"solves": [{"form": "reading", "fault": str(Fault(*breakdown.args))}]}
        if isinstance(loaded, str):
            return {"skipped": loaded, "solves": []}
        self._model, stated = loaded
        published = self._entry.published
        self._published = published if published in (None, inf) else self._model.sign * published
        self._recall(stated)
        runs = [
            self._run(form, backend) for form, backend in self._turns() if form != COSTLESS or self._needs_costless()
        ]
        self._compare_with_published()
        solves = [self._judged(*run) for run in runs]
        if published is None and any(each.get("status") in ("infeasible", "unbounded") for each in solves):
            self._notes.append("it is called infeasible or unbounded, and no optimum is listed to check that against")
        return {"solves": solves, "notes": self._notes}

    def _turns(self):
        first = self._entry.place + self._settings.seed
        for shift in range(len(BACKENDS) if self._settings.all_backends else 1):
            for k, form in enumerate(FORMS):
                yield form, BACKENDS[(first + shift + k) % len(BACKENDS)]

    def _needs_costless(self):
        """Without a point to watch, only a false `infeasible` can show, and only if a solve gets that far."""
        is_feasible = self._published not in (None, inf)
        return self._model.c.any() and (self._point is not None or (is_feasible and self._has_reached_an_lp))

    def _run(self, form, backend):
        model, settings = self._model, self._settings
        rng = np.random.default_rng([settings.seed, FORMS.index(form), BACKENDS.index(backend)])
        rows, columns = map(np.arange if form == GIVEN else rng.permutation, model.A.shape)
        if form != GIVEN:
            model = model.take(rows, columns)
        if form == COSTLESS:
            model = replace(model, c=np.zeros(len(columns)), offset=0.0)
        options = {"backend": backend, "seed": settings.seed, "cpu_limit": settings.seconds}
        if self._point is not None and (form == COSTLESS or self._is_optimal()):
            # It is watched only until one as good is found, which heuristics would often do before the first cut.
            options |= {"debug_solution": self._point[columns], "heuristics": form == GIVEN}
        record = {"form": form, "backend": backend, "watched": "debug_solution" in options}
        try:
            result = self._sandbox.call(self._solve, model, options)
        except Breakdown as breakdown:
            return record, model, columns, Fault(*breakdown.args)
        self._has_reached_an_lp |= result.stats.root_lp is not None
        if result.x is not None and not model.flaw(result.x, result.warnings):
            self._admit(result.x[np.argsort(columns)])
            if result.status == "optimal" and form != COSTLESS and self._proven is None:
                self._proven = model.value(result.x)
        return record, model, columns, result

    def _judged(self, record, model, columns, result):
        """After the last solve, so that each is held against the points of all."""
        if isinstance(result, Fault):
            return record | {"fault": str(result)}
        point, published = None if self._point is None else self._point[columns], self._published
        if record["form"] == COSTLESS:
            published = 0.0
        fault = checks.fault(model, result, published, self._entry.precision, point)
        figures = {"objective": result.objective, "bound": result.bound, "cpu": round(result.stats.cpu_seconds, 2)}
        return record | {"status": str(result.status), **figures, "fault": fault and str(fault)}

    def _is_optimal(self):
        """Presolve may rightly drop a point that is not, so a good one will not do for a debug solution."""
        value, published = self._model.value(self._point), self._published
        if not self._model.c.any():
            return True
        if self._entry.is_proven and abs(value - published) <= checks.margin(published, REACHED):
            return True
        return self._proven is not None and value <= self._proven + checks.margin(self._proven, REACHED)

    def _recall(self, stated):
        if stated is not None:
            self._admit(stated)
            if self._point is None:
                self._notes.append("its .sol file holds no solution, and is not used")
        if (path := self._kept_path()) and path.exists() and (x := np.load(path)).shape == self._model.c.shape:
            self._admit(x)

    def _admit(self, x):
        model = self._model
        x = model.snapped(x)
        if not self._is_better(x):
            return
        if not model.is_exact(x) and not model.integer.all():
            with suppress(Breakdown):
                polished = self._sandbox.call(errands.polish, model, x, POLISH_SECONDS * self._settings.seconds)
                x = x if polished is None else model.snapped(polished)
        if model.is_exact(x) and self._is_better(x):
            self._point = x
            self._keep()

    def _is_better(self, x):
        return self._point is None or self._model.value(x) < self._model.value(self._point)

    def _kept_path(self):
        return (
            self._settings.points and self._settings.points / self._entry.path.parent.name / f"{self._entry.name}.npy"
        )

    def _keep(self):
        if path := self._kept_path():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.save(unfinished := path.with_suffix(".new.npy"), self._point)
            unfinished.replace(path)

    def _compare_with_published(self):
        """A solution that has been checked overrules a published optimum."""
        best = min(
            inf if self._point is None else self._model.value(self._point),
            inf if self._proven is None else self._proven,
        )
        if self._entry.is_proven and best < self._published - checks.margin(self._published, self._entry.precision):
            self._notes.append(
                f"a checked solution of {self._model.sign * best!r} beats the published {self._entry.published!r}"
            )

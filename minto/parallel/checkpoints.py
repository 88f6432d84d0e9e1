"""Saving a run, and going on from a saved one."""

from __future__ import annotations

import hashlib
import math
import os
from collections.abc import Iterable
from itertools import chain

import numpy as np

from minto.bnb.application import Application
from minto.bnb.incumbents import padded
from minto.bnb.pricing import name_for
from minto.bnb.run import Run
from minto.bnb.safeguards import OUTSIDE_THE_SEARCH
from minto.bnb.search import Search
from minto.branching.subtrees import Subtrees, pack
from minto.errors import InputError
from minto.formats.files import check_writable
from minto.model.checker import worst_violation
from minto.model.model import Model
from minto.model.result import Status
from minto.parallel import checkpoint_file, consistency, counts
from minto.parallel.checkpoint_file import Checkpoint
from minto.parallel.records import ColumnRecord
from minto.parallel.trunk import Trunk


class Checkpoints:
    def __init__(self, run: Run, app: Application | None) -> None:
        self._run = run
        self._hooks = sorted(run.overridden - OUTSIDE_THE_SEARCH)
        self._application = type(app).__name__ if self._hooks else None
        self._complete = app is not None and bool(self._hooks) and bool(app.complete)
        self._fingerprint: str | None = None  # set once there is something of this run's to save
        self._last_saved = 0.0
        if (path := run.options.checkpoint) is not None:
            check_writable(path)
            is_taken = os.path.exists(path) and not (os.path.isfile(path) and os.path.getsize(path) == 0)
            if path == "-" or (is_taken and not checkpoint_file.is_checkpoint(path)):
                raise InputError("it is no checkpoint, or a damaged one, and so is not replaced by one", path)

    def begin(self) -> None:
        """Once the application has had its say on the problem. Resumes, if the options ask for it."""
        run, path = self._run, self._run.options.resume
        own = fingerprint(run.original.model)
        if path is not None and path == run.options.checkpoint and not os.path.exists(path):
            run.listener.note("Checkpoint", f"there is no {path} yet, so the search starts afresh")
        elif path is not None:
            with checkpoint_file.read(path) as checkpoint:
                self._check(checkpoint, own, path)
                self._restore(checkpoint, path)
            run.listener.note("Resumed", f"{path}: {run.stats.nodes} nodes done, {run.open_nodes()} open")
        self._fingerprint = own

    def seconds_until_due(self) -> float:
        run = self._run
        if run.options.checkpoint is None:
            return math.inf
        return self._last_saved + run.options.checkpoint_every - run.limits.seconds()

    def save(self, lent: Iterable[Subtrees] = (), status: Status | None = None) -> None:
        """With the nodes that workers hold, or with the status that the run has ended in.

        A failure is only a warning: the search is worth more than its checkpoint, and the last one is still there.
        """
        run = self._run
        if run.options.checkpoint is None or self._fingerprint is None:
            return
        try:
            checkpoint_file.write(run.options.checkpoint, self._checkpoint(self._fingerprint, lent, status))
        except InputError as error:
            run.warn(f"the checkpoint {error}")
        except TypeError as error:
            run.warn(f"the checkpoint is not written: data that was JSON-like has been changed to hold {error}")
        self._last_saved = run.limits.seconds()

    def _checkpoint(self, fingerprint: str, lent: Iterable[Subtrees], status: Status | None) -> Checkpoint:
        run, search, bound = self._run, self._run.search, self._run.proven_bound
        solutions, columns = run.incumbents.pool, [ColumnRecord.of(each) for each in run.original.priced.values()]
        # A ray and an LP's duals are not saved, so these answers are found again.
        if status is Status.UNBOUNDED or (bound == math.inf and not run.original.model.integer.any()):
            search, bound, solutions, columns = None, -math.inf, [], []
        trunk, blocks = None, lent
        if search is not None and bound < math.inf:
            trunk = Trunk.of(search)
            blocks = chain([] if search.node is None else [pack([search.node])], search.waiting.packed(), lent)
        return Checkpoint(
            fingerprint=fingerprint,
            name=run.original.name,
            scale=1 / run.original.sign,
            application=self._application,
            hooks=self._hooks,
            complete=self._complete,
            cutoff=run.cutoff,
            bound=bound,
            unsettled_bound=run.unsettled_bound,
            counts=counts.of(run.stats),
            solutions=solutions,
            columns=columns,
            trunk=trunk,
            blocks=blocks,
        )

    def _check(self, checkpoint: Checkpoint, fingerprint: str, path: str) -> None:
        run = self._run
        if (checkpoint.hooks, checkpoint.complete) != (self._hooks, self._complete):
            then, now = _described(checkpoint.hooks, checkpoint.complete), _described(self._hooks, self._complete)
            raise InputError(f"the checkpoint was made with {then}, and cannot be resumed with {now}", path)
        if checkpoint.scale * run.original.sign < 0:
            sense = "maximised" if checkpoint.scale < 0 else "minimised"
            raise InputError(f"the checkpoint is of a problem that was {sense}, and this one is not", path)
        if (checkpoint.fingerprint, checkpoint.scale) != (fingerprint, 1 / run.original.sign):
            named = f" ({checkpoint.name})" if checkpoint.name not in ("", run.original.name) else ""
            raise InputError(f"the checkpoint is of another model{named}, or this one has been changed since", path)
        if checkpoint.cutoff < run.cutoff and not checkpoint.solutions:
            cutoff = checkpoint.cutoff / checkpoint.scale
            raise InputError(f"the checkpoint was made with the cutoff {cutoff!r}, and needs one as tight", path)
        if checkpoint.application != self._application:
            run.warn(f"the checkpoint was made with {checkpoint.application}; it is taken for {self._application}")

    def _restore(self, checkpoint: Checkpoint, path: str) -> None:
        run, original, trunk = self._run, self._run.original, checkpoint.trunk
        with checkpoint_file.refusing_damage(path):
            consistency.check_columns(checkpoint.columns, original.model, run.safeguards.priced)
            columns = [record.column(original.sign) for record in checkpoint.columns]
            if trunk is not None:
                consistency.check_trunk(trunk, original.model, len(columns), run.safeguards.watched)
            counts.restore(run.stats, checkpoint.counts)
        run.nodes_resumed, run.proven_bound = run.stats.nodes, checkpoint.bound
        if checkpoint.unsettled_bound < math.inf:
            run.leave_unsettled(checkpoint.unsettled_bound, "before the checkpoint, a node could not be settled")
        if trunk is None:
            names = set(original.variable_names)
            for column in columns:
                original.add_column(column, name_for(column, original.num_columns, names))
        else:
            trunk.plant(run, columns).waiting.bound_elsewhere = -math.inf  # should the solve end before all are in
        self._restore_solutions(checkpoint, path)
        if run.search is not None:
            self._restore_nodes(run.search, checkpoint, path)

    def _restore_solutions(self, checkpoint: Checkpoint, path: str) -> None:
        model = self._run.original.model
        for objective, x in reversed(checkpoint.solutions):
            with checkpoint_file.refusing_damage(path):
                if x is not None and worst_violation(model, padded(x, model.num_columns)):
                    raise ValueError("a solution in it is not feasible")
            self._run.inherit(objective, x)

    def _restore_nodes(self, search: Search, checkpoint: Checkpoint, path: str) -> None:
        for block in checkpoint.blocks:
            with checkpoint_file.refusing_damage(path):
                consistency.check_block(block, len(search.space.domain.lower), self._run.safeguards.watched)
            search.waiting.adopt(block)
        search.waiting.bound_elsewhere = math.inf
        search.node = search.waiting.pop()


def fingerprint(model: Model) -> str:
    """Of the numbers alone: not of names, nor of the order in which a row's entries were given."""
    matrix = model.matrix
    order = np.lexsort((matrix.index, matrix.entry_rows()))
    digest = hashlib.sha256()
    sizes = [model.num_rows, model.num_columns, model.offset]
    columns = model.cost, model.lower, model.upper, model.integer
    for array in (
        sizes,
        *columns,
        model.row_lower,
        model.row_upper,
        matrix.start,
        matrix.index[order],
        matrix.value[order],
    ):
        digest.update((np.asarray(array, np.float64) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


def _described(hooks: list[str], complete: bool) -> str:
    if not hooks:
        return "no application"
    return f"{'a complete' if complete else 'an'} application that has {', '.join(map(str, hooks))}"

"""Saving a run, and going on from a saved one."""

import math
import os
import shutil
from collections.abc import Iterable
from itertools import chain

from minto.arrays import padded
from minto.bnb.callbacks.application import Application
from minto.bnb.driver import Driver
from minto.bnb.search import Search
from minto.bnb.state.features import OUTSIDE_THE_SEARCH
from minto.bnb.tree.subtrees import Subtrees, pack
from minto.checkpoint import archive, consistency, counts, identity, version_1
from minto.checkpoint.archive import Checkpoint
from minto.checkpoint.records import ColumnRecord
from minto.errors import InputError
from minto.formats.files import check_writable
from minto.model.checker import worst_violation
from minto.model.result import Status
from minto.presolve.driver import Presolved


class Checkpoints:
    def __init__(self, driver: Driver, app: Application | None) -> None:
        self._driver = driver
        self._run = run = driver.run
        self._hooks = sorted(driver.steering.hooks - OUTSIDE_THE_SEARCH)
        self._application = type(app).__name__ if self._hooks else None
        self._app = app if self._hooks else None
        self._complete = self._app is not None and bool(self._app.complete)
        self._attributes = {} if self._app is None else identity.attribute_digests(self._app)
        self._fingerprint: str | None = None  # set once there is something of this run's to save
        self._last_saved = 0.0
        path, resumed = run.options.checkpoint, run.options.resume
        self._is_in_place = bool(path and resumed and os.path.realpath(path) == os.path.realpath(resumed))
        self._is_in_the_way = False  # another search's checkpoint, with open nodes
        if path is not None:
            check_writable(path)
            is_finished = archive.is_finished(path) if _is_there(path) else True
            if path == "-" or is_finished is None:
                raise InputError("it is no checkpoint, or a damaged one, and so is not replaced by one", path)
            self._is_in_the_way = not is_finished and not self._is_in_place

    def begin(self) -> None:
        """Once the application has had its say on the problem. Resumes, if the options ask for it."""
        run, path = self._run, self._run.options.resume
        own = identity.fingerprint(run.original.model, 1 / run.original.sign)
        own += "".join(f"+{each.name}" for each in self._driver.handlers[1:] if each not in self._driver.extra_handlers)
        if self._app is not None and self._app.checkpoint_key is not None:  # `start` may have set it
            self._attributes = identity.attribute_digests(self._app)
        if path is not None and self._is_in_place and not _is_there(path):
            run.note("Checkpoint", f"there is no {path} yet, so the search starts afresh")
        elif path is not None:
            with archive.read(path) as stored:
                checkpoint = version_1.migrated(stored, run.original.model, own)
                self._check_problem(checkpoint, own, path)
                self._check_application(checkpoint, path)
                self._check_cutoff(checkpoint, path)
                self._restore(checkpoint, path)
            run.note("Resumed", f"{path}: {run.stats.nodes} nodes done, {self._driver.open_nodes()} open")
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
        if (path := run.options.checkpoint) is None or self._fingerprint is None:
            return
        try:
            if self._is_in_the_way:
                shutil.copyfile(path, f"{path}.old")
                run.note("Checkpoint", f"the unfinished search that was in {path} is kept as {path}.old")
                self._is_in_the_way = False
            archive.write(path, self._checkpoint(self._fingerprint, lent, status))
        except (InputError, OSError) as error:
            run.warn(f"the checkpoint is not saved: {error}")
        except TypeError as error:
            run.warn(f"the checkpoint is not written: data that was JSON-like has been changed to hold {error}")
        self._last_saved = run.limits.seconds()

    def _checkpoint(self, fingerprint: str, lent: Iterable[Subtrees], status: Status | None) -> Checkpoint:
        run, search, bound = self._run, self._driver.search, self._run.dual.proven
        solutions, columns = run.primal.solutions, [ColumnRecord.of(each) for each in run.original.priced.values()]
        # A ray and an LP's duals are not saved, so these answers are found again.
        is_lp = run.original.is_lp() and run.stats.max_depth == 0
        if status is Status.UNBOUNDED or (bound == math.inf and is_lp):
            search, bound, solutions, columns = None, -math.inf, [], []
        root, blocks = None, lent
        if search is not None and bound < math.inf:
            root = search.export_state()
            blocks = chain([] if search.node is None else [pack([search.node])], search.waiting.packed(), lent)
        return Checkpoint(
            fingerprint=fingerprint,
            name=run.original.name,
            scale=1 / run.original.sign,
            application=self._application,
            hooks=self._hooks,
            complete=self._complete,
            attributes=self._constant_attributes(),
            cutoff=run.primal.cutoff,
            bound=bound,
            unsettled_bound=run.dual.unsettled,
            loose_bound=run.dual.loose,
            counts=counts.of(run.stats),
            solutions=solutions,
            columns=columns,
            root=root,
            blocks=blocks,
        )

    def _constant_attributes(self) -> dict[str, str]:
        """Those that change as the search goes are the application's state, and say nothing of the instance."""
        now = {} if self._app is None else identity.attribute_digests(self._app)
        return {name: digest for name, digest in self._attributes.items() if now.get(name) == digest}

    def _check_problem(self, checkpoint: Checkpoint, fingerprint: str, path: str) -> None:
        original = self._run.original
        if checkpoint.scale * original.sign < 0:
            sense = "maximised" if checkpoint.scale < 0 else "minimised"
            raise InputError(f"the checkpoint is of a problem that was {sense}, and this one is not", path)
        if checkpoint.fingerprint != fingerprint:
            named = f" ({checkpoint.name})" if checkpoint.name not in ("", original.name) else ""
            raise InputError(f"the checkpoint is of another model{named}, or this one has been changed since", path)

    def _check_application(self, checkpoint: Checkpoint, path: str) -> None:
        run = self._run
        if (checkpoint.hooks, checkpoint.complete) != (self._hooks, self._complete):
            then, now = _described(checkpoint.hooks, checkpoint.complete), _described(self._hooks, self._complete)
            raise InputError(f"the checkpoint was made with {then}, and cannot be resumed with {now}", path)
        if checkpoint.scale != 1 / run.original.sign:
            raise InputError("costs this small are scaled unless there is an application: resume as you began", path)
        if checkpoint.application != self._application:
            run.warn(f"the checkpoint was made with {checkpoint.application}; it is taken for {self._application}")
        for name, digest in checkpoint.attributes.items():
            own = self._attributes.get(name, digest)
            change = f"the application's {name} is not what it was when the checkpoint was made"
            if own != digest and not (own.startswith(identity.SMALL) or str(digest).startswith(identity.SMALL)):
                remedy = "" if name == "checkpoint_key" else "; if the instance is the same, give it a checkpoint_key"
                raise InputError(change + remedy, path)
            if own != digest:
                run.warn(f"{change}; if that changes the problem, the answer is wrong")

    def _check_cutoff(self, checkpoint: Checkpoint, path: str) -> None:
        run = self._run
        if checkpoint.cutoff < run.primal.cutoff and not checkpoint.solutions:
            cutoff = checkpoint.cutoff / checkpoint.scale
            raise InputError(f"the checkpoint was made with the cutoff {cutoff!r}, and needs one as tight", path)
        if self._is_in_place and checkpoint.solutions and checkpoint.solutions[0][0] >= run.primal.to_beat:
            raise InputError("this cutoff would erase the solutions that are saved; give another checkpoint", path)

    def _restore(self, checkpoint: Checkpoint, path: str) -> None:
        run, original, root, features = self._run, self._run.original, checkpoint.root, self._driver.features
        with archive.refusing_damage(path):
            consistency.check_columns(checkpoint.columns, original.model, features.priced)
            columns = [record.column(original.sign) for record in checkpoint.columns]
            if root is not None:
                consistency.check_root(root, self._driver.extension.model, len(columns), features.keeps_indices)
            counts.restore(run.stats, checkpoint.counts)
        run.nodes_resumed, run.dual.proven, run.dual.loose = run.stats.nodes, checkpoint.bound, checkpoint.loose_bound
        if checkpoint.unsettled_bound < math.inf:
            run.leave_unsettled(checkpoint.unsettled_bound, "before the checkpoint, a node could not be settled")
        if root is None:
            for column in columns:
                original.add_column(column)
        else:
            search = self._driver.new_search(Presolved.from_state(root))
            search.waiting.bound_elsewhere = -math.inf  # should the solve end before all the nodes are in
            search.restore_state(root, columns)
        self._restore_solutions(checkpoint, path)
        if self._driver.search is not None:
            self._restore_nodes(self._driver.search, checkpoint, path)

    def _restore_solutions(self, checkpoint: Checkpoint, path: str) -> None:
        model = self._run.original.model
        for objective, x in reversed(checkpoint.solutions):
            with archive.refusing_damage(path):
                if x is not None and worst_violation(model, padded(x, model.num_columns)):
                    raise ValueError("a solution in it is not feasible")
            self._run.add_solution(objective, x)

    def _restore_nodes(self, search: Search, checkpoint: Checkpoint, path: str) -> None:
        for block in checkpoint.blocks:
            with archive.refusing_damage(path):
                consistency.check_block(block, len(search.space.domain.lower), self._driver.features.keeps_indices)
            search.waiting.adopt(block)
        search.waiting.bound_elsewhere = math.inf
        search.node = search.waiting.pop()


def _is_there(path: str) -> bool:
    """An empty file, as `mktemp` leaves one, holds nothing to resume or to lose."""
    return os.path.exists(path) and not (os.path.isfile(path) and os.path.getsize(path) == 0)


def _described(hooks: list[str], complete: bool) -> str:
    if not hooks:
        return "no application"
    return f"{'a complete' if complete else 'an'} application that has {', '.join(map(str, hooks))}"

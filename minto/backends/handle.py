"""The fourth layer of the LP interface: the binding's live object, which the user and the watcher may also reach."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from minto.backends.adapter import FAULTS
from minto.backends.bindings.watcher import Watcher
from minto.backends.results import LPWithResults
from minto.backends.stored import no_lp
from minto.model import numerics

# No solve of an LP with fewer nonzeros takes long enough to be worth watching.
WATCHED_NONZEROS = 3000


class LPWithHandle(LPWithResults):
    def __init__(self) -> None:
        super().__init__()
        self.must_stop: Callable[[], bool] | None = None  # asked during a long solve, perhaps from another thread
        self.was_stopped = False  # by `must_stop`; the status is then TIME_LIMIT
        self._is_running = False
        self._watcher: Watcher | None = None

    @property
    def handle(self) -> Any:
        """The binding's live object. After changing or re-solving it, call `resync`."""
        self._flush(strict=False)
        if self._is_lost:
            self._reload()
        if not self._is_shared:
            self._is_shared = True
            self._stop_watching()
            self._native()
            self._start_watching()
        return self._native()

    def native_shape(self) -> tuple[int, int]:
        """The binding's own count of rows and columns."""
        self._flush(strict=False)
        return self._shape()

    def matches_handle(self) -> bool:
        """Whether the binding's sizes, bounds, costs and number of nonzeros are those of our copy. Slow."""
        self._flush(strict=False)
        if self._is_lost:
            return True
        *theirs, nonzeros = self._read_program()
        ours = self.cost, self.lower, self.upper, self.row_lower, self.row_upper
        return nonzeros == self.rows.nonzeros and all(
            np.array_equal(*np.clip((a, b), -numerics.INFINITE, numerics.INFINITE)) if len(a) == len(b) else False
            for a, b in zip(ours, theirs, strict=True)
        )

    def resync(self) -> None:
        """Undo whatever was done to the handle, and drop the results. The basis is kept as far as it still fits."""
        num_rows, num_columns = self.native_shape()
        self._is_current = False
        self._forget()
        basis = self._slack_basis()
        if num_rows >= self.num_rows and num_columns >= self.num_columns and not self._is_trivial:
            with suppress(*FAULTS):
                native = self._get_basis()
                basis[:] = np.concatenate((native[: self.num_columns], native[num_columns:][: self.num_rows]))
        self.load(self.cost, self.lower, self.upper, self.rows, self.row_lower, self.row_upper)
        self._configure(self.controls)
        self._install(basis)

    def close(self) -> None:
        """Free the binding's object. Results can still be read."""
        if not self._is_closed:
            self._is_closed = True
            self._stop_watching()
            self._adopt(*no_lp())
            self._release()

    def _start_watching(self) -> None:
        if self._watcher is None and self.must_stop is not None and self.rows.nonzeros >= WATCHED_NONZEROS:
            with suppress(RuntimeError):  # no thread to be had
                self._watcher = Watcher(self._cancel_if_told_to)

    def _stop_watching(self) -> None:
        """Before the binding's object goes, which the watcher may be about to call."""
        if self._watcher is not None:
            self._watcher.stop()
            self._watcher = None

    def _cancel_if_told_to(self) -> None:
        if self._is_running and self._is_told_to_stop():
            self._cancel()

    def _is_told_to_stop(self) -> bool:
        if self.must_stop is not None and self.must_stop():
            self.was_stopped = True
        return self.was_stopped

"""The colder open nodes, on disk, in blocks that come back whole."""

import math
import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from minto.bnb.tree.node import Extras, Node
from minto.bnb.tree.queue import NodeQueue
from minto.bnb.tree.subtrees import Subtrees, pack, release

MOST_IN_MEMORY = 16_000  # open nodes
KEPT_SHARE = 0.25  # of those, the best by bound and the best by key stay when the rest go to disk
BLOCK_SIZE = 1000
# A block comes back when it holds a better node than the queue does, but on average no more than one node for each
# that is evaluated. Otherwise, with many blocks all at the front, paging would cost more than the search.
MOST_CREDIT = 4 * BLOCK_SIZE
TABLES = "steps, changes, leaves, bases, row_keys, statuses"
SCHEMA = f"""
    PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF;
    CREATE TABLE blocks (id INTEGER PRIMARY KEY AUTOINCREMENT, size, bound, key, {TABLES});
    CREATE INDEX by_bound ON blocks (bound, size); CREATE INDEX by_key ON blocks (key);
"""


class NodeStore:
    """A scratch database in `folder`, made when first needed. What an application puts on nodes stays in memory."""

    def __init__(self, folder: str, warn: Callable[[str], None]) -> None:
        self._folder = folder
        self._warn = warn
        self._path: str | None = None
        self._database: sqlite3.Connection | None = None
        self._extras: dict[int, dict[int, Extras]] = {}
        self._paid_until = -math.inf  # the count of evaluated nodes that the blocks loaded so far have used up
        self.capacity: float = MOST_IN_MEMORY  # of the queue
        self.size = 0
        self.least_bound = self._least_key = math.inf

    def relieve(self, queue: NodeQueue, by_bound: bool) -> None:
        """Move the cold nodes here, in blocks of like bounds or else of like keys."""
        nodes = queue.members()
        orders = np.argsort([[node.key for node in nodes], [node.bound for node in nodes]], kind="stable")
        is_cold = np.ones(len(nodes), np.bool_)
        is_cold[orders[:, : int(KEPT_SHARE * len(nodes))]] = False
        order = orders[int(by_bound)]
        cold = [nodes[k] for k in order[is_cold[order]].tolist()]
        try:
            self._write([cold[k : k + BLOCK_SIZE] for k in range(0, len(cold), BLOCK_SIZE)])
        except (OSError, sqlite3.Error) as error:
            self.capacity = math.inf
            self._warn(f"cannot store nodes in {self._folder} ({error}); from here on they stay in memory")
            return
        release(cold)
        queue.refill([nodes[k] for k in np.flatnonzero(~is_cold).tolist()])

    def is_due(self, queue: NodeQueue, by_bound: bool, evaluated: int) -> bool:
        """Whether to `take` a block before the queue gives its next node."""
        if self.size == 0 or len(queue) == 0:
            return self.size > 0
        is_better = self.least_bound < queue.least_bound() if by_bound else self._least_key < queue.least_key()
        return is_better and evaluated >= self._paid_until

    def take(self, by_bound: bool, evaluated: int, adopt: Callable[[Subtrees], None]) -> None:
        """Hand over the best block. It leaves only once `adopt` has it."""
        order = "bound" if by_bound else "key"
        number, *tables = self._ask(f"SELECT id, {TABLES} FROM blocks ORDER BY {order} LIMIT 1").fetchone()
        subtrees = self._subtrees(number, tables)
        adopt(subtrees)
        self._paid_until = min(max(self._paid_until, evaluated - MOST_CREDIT), evaluated) + len(subtrees)
        self._delete("id = ?", number)

    def discard_from(self, cutoff: float) -> None:
        if self.size:
            self._delete("bound >= ?", cutoff)

    def blocks(self) -> Iterator[Subtrees]:
        for number, *tables in self._ask(f"SELECT id, {TABLES} FROM blocks") if self.size else ():
            yield self._subtrees(number, tables)

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
        if self._path is not None:
            with suppress(OSError):
                os.unlink(self._path)
        self._database = self._path = None

    def _write(self, blocks: list[list[Node]]) -> None:
        """All of them, or none."""
        if self._database is None:
            handle, self._path = tempfile.mkstemp(".sqlite", "minto-nodes-", self._folder)
            os.close(handle)
            self._database = sqlite3.connect(self._path)
            self._database.executescript(SCHEMA)
        extras = {}
        with self._database:
            for block in map(pack, blocks):
                tables = [getattr(block, name).tobytes() for name in TABLES.split(", ")]
                values = len(block), block.least_bound(), block.least_key(), *tables
                number = self._ask("INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", *values).lastrowid
                if block.extras and number is not None:
                    extras[number] = block.extras
        self._extras.update(extras)
        self.size += sum(map(len, blocks))
        self._look_at_front()

    def _delete(self, condition: str, value: float) -> None:
        assert self._database is not None
        gone = self._ask(f"SELECT id, size FROM blocks WHERE {condition}", value).fetchall()
        with self._database:
            self._ask(f"DELETE FROM blocks WHERE {condition}", value)
        for number, size in gone:
            self._extras.pop(number, None)
            self.size -= size
        self._look_at_front()

    def _look_at_front(self) -> None:
        least = self._ask("SELECT (SELECT min(bound) FROM blocks), (SELECT min(key) FROM blocks)").fetchone()
        self.least_bound, self._least_key = least if self.size else (math.inf, math.inf)

    def _subtrees(self, number: int, tables: list[bytes]) -> Subtrees:
        steps, changes, leaves, bases, row_keys = map(np.frombuffer, tables[:5])
        statuses = np.frombuffer(tables[5], np.uint8)
        return Subtrees(steps, changes, leaves, bases, row_keys, statuses, self._extras.get(number, {}))

    def _ask(self, statement: str, *values: Any) -> sqlite3.Cursor:
        assert self._database is not None
        return self._database.execute(statement, values)

"""What hooks ask of the engine through ctx. It is carried out when the hook returns."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from minto.errors import ApplicationError

PLACE_IN_TREE = "place in the tree"  # a node's depth, number or data, as a part of ctx that has been read


class Requests:
    def __init__(self) -> None:
        self.hook: str | None = None  # the one that is running
        self.stop = False
        self.prune = False
        self.bound = -math.inf  # the best that `price` has reported in this call, minimising
        self.handle_is_lent = False
        self.reads: set[tuple[str | None, str]] = set()  # which hook has looked at which part of ctx

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Keep a stop or a prune from the hooks that run in the meantime."""
        stop, prune, self.stop, self.prune = self.stop, self.prune, False, False
        yield
        self.stop, self.prune = self.stop or stop, self.prune or prune

    def note_read(self, part: str) -> None:
        self.reads.add((self.hook, part))

    def error(self, message: str) -> ApplicationError:
        return ApplicationError(f"{self.hook}: {message}" if self.hook else message)

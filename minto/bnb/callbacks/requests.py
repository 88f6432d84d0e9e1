"""What hooks ask of the engine through ctx. It is carried out when the hook returns."""

from __future__ import annotations

from minto.errors import ApplicationError


class Bypass:
    """Steps of the node loop to skip while these are True. The answer stays right."""

    __slots__ = ("fathom", "integral", "lp")

    def __init__(self) -> None:
        self.lp = False  # it is still solved once the hooks change nothing more and give no children
        self.fathom = False  # an infeasible node is still closed
        self.integral = False  # an integral point still goes to the gate if nobody branches on it


class Requests:
    def __init__(self) -> None:
        self.hook: str | None = None  # the one that is running
        self.stop = False
        self.prune = False
        self.rerank = False
        self.handle_is_lent = False
        self._deferred = False, False

    def defer(self) -> None:
        """Keep a stop or a prune from the hooks that run before `resume`."""
        self._deferred, self.stop, self.prune = (self.stop, self.prune), False, False

    def resume(self) -> None:
        self.stop, self.prune = self.stop or self._deferred[0], self.prune or self._deferred[1]
        self._deferred = False, False

    def error(self, message: str) -> ApplicationError:
        return ApplicationError(f"{self.hook}: {message}" if self.hook else message)

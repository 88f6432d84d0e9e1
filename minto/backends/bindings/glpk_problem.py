"""A GLPK problem, and the one thread that may change or free it.

In some builds, such as Debian's and the Windows wheels, each thread has its own environment, which lists the memory
that the thread has allocated. Freeing any of it on another thread aborts the process. Reading is safe anywhere. So
another thread works on a copy, and a problem that is given up elsewhere waits until its own thread frees it.
"""

from __future__ import annotations

import sys
import threading
from collections import deque
from typing import Any

import swiglpk as glp

from minto.backends.bindings import glpk_arrays


def is_per_thread() -> bool:
    """Whether this build has an environment for each thread."""
    return glp.glp_config("TLS") is not None


class Owner:
    """A thread, and the problems that wait for it to free them."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()  # None once it has ended, as a later one may get its number
        self.discarded: deque[GlpkProblem] = deque()

    def free_discarded(self) -> None:
        """Other threads, and the garbage collector on this one, may discard more meanwhile."""
        for _ in range(len(self.discarded)):
            try:
                problem = self.discarded.popleft()
            except IndexError:
                return
            if problem.is_held():
                self.discarded.append(problem)
            else:
                glp.glp_delete_prob(problem.pointer)


class _Lifetime:
    """Kept in a thread's local storage, so it goes as that thread ends, and as a rule on that thread."""

    def __init__(self) -> None:
        self.owner = Owner()

    def __del__(self, is_finalizing: Any = sys.is_finalizing) -> None:
        thread, self.owner.thread = self.owner.thread, None
        if not is_finalizing() and thread == threading.get_ident():  # after a fork it is another thread
            self.owner.free_discarded()


_local = threading.local()


class GlpkProblem:
    def __init__(self) -> None:
        if not hasattr(_local, "lifetime"):
            _local.lifetime = _Lifetime()
        self.owner: Owner = _local.lifetime.owner
        self.owner.free_discarded()
        self.pointer = glp.glp_create_prob()
        self.arrays = glpk_arrays.arrays_of(self.pointer)
        self.is_lent = False  # to the user, as the handle

    def copied(self) -> GlpkProblem:
        """For the calling thread: with the scaling, the basis and the solution, but without the factorisation."""
        copy = GlpkProblem()
        glp.glp_copy_prob(copy.pointer, self.pointer, glp.GLP_ON)
        return copy

    def is_held(self) -> bool:
        """Whether the user still has the handle. SWIG's pointers take no weak references, so the others are counted:
        ours, and the argument."""
        return self.is_lent and sys.getrefcount(self.pointer) > 2

    def discard(self) -> None:
        """On any thread."""
        del self.arrays
        owner = self.owner
        owner.discarded.append(self)
        if owner.thread == threading.get_ident() or (owner.thread is None and not is_per_thread()):
            owner.free_discarded()

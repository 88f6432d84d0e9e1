"""Sequencing cuts: a job starts no sooner than the jobs before it on its machine can be done.

Let job i take the time p_i and be released at r_i, and let y_ij say that it precedes job j. For any time r ≤ r_j,

    start_j ≥ r + Σ_i min(p_i, r_i + p_i - r)⁺ y_ij.

The same holds with time running backwards: from the jobs' deadlines, or from the makespan.
(Dyer and Wolsey, "Formulating the single machine sequencing problem with release dates as a mixed integer program",
1990; Applegate and Cook, "A computational study of the job-shop scheduling problem", 1991.)
"""

import cython
import numpy as np
from numpy.typing import NDArray

from minto.model import numerics
from minto.structure.machines import Machine, arcs_of, machines_of, makespan_of

if not cython.compiled:
    from math import fabs

    from minto.arrays import Floats, Int, Ints
    from minto.cuts.buffer import CutBuffer
    from minto.cuts.separation_lp import SeparationLP

LEAST_VIOLATION = cython.declare(cython.double, numerics.LEAST_FRACTION)
# Times from here on are too coarse to subtract from each other.
LATEST = cython.declare(cython.double, numerics.FEASIBILITY / numerics.DRIFT)
MACHINE_WORK = 1000


@cython.cclass
class SequencingCuts:
    relaxation: SeparationLP
    buffer: CutBuffer
    machines: list[Machine]
    makespan: tuple[int, NDArray[np.float64]] | None
    last_machine: Int  # a round that runs out of work is continued by the next

    def __init__(self, relaxation: SeparationLP, buffer: CutBuffer) -> None:
        self.relaxation, self.buffer, self.last_machine = relaxation, buffer, -1
        arcs = arcs_of(relaxation.structure.model)
        self.machines = machines_of(arcs)
        self.makespan = makespan_of(relaxation.structure.model, arcs) if self.machines else None

    def run(self, work_limit: Int) -> None:
        lower, upper = np.asarray(self.relaxation.lb), np.asarray(self.relaxation.ub)
        for _ in self.machines:
            if self.relaxation.work > work_limit:
                return
            self.last_machine = (self.last_machine + 1) % len(self.machines)
            machine = self.machines[self.last_machine]
            self._separate(machine, 1.0, -1, lower[machine.times])
            self._separate(machine, -1.0, -1, -upper[machine.times])
            if self.makespan is not None:
                self._separate(machine, -1.0, self.makespan[0], self.makespan[1][machine.times])

    @cython.cfunc
    def _separate(self, machine: Machine, way: float, origin: Int, earliest: Floats) -> None:
        """A job's time is `way` times its column, plus the column `origin` if any, and is `earliest` or more."""
        relaxation, cut = self.relaxation, self.buffer.cut
        times: Ints = machine.times
        lead: Floats = machine.lead if way > 0 else machine.lag
        length: Floats = machine.lead + machine.lag
        release: Floats = np.subtract(earliest, lead)
        thresholds: Floats = np.unique(release)
        precedes: Ints = (machine.precedes.T if way > 0 else machine.precedes).ravel()
        share: Floats = np.zeros(len(times))
        count: Int = len(times)
        relaxation.work += MACHINE_WORK
        for j in range(count):
            start: float = way * relaxation.x[times[j]] + (relaxation.x[origin] if origin >= 0 else 0.0) - lead[j]
            for i in range(count):
                share[i] = relaxation.literal_value(precedes[j * count + i]) if i != j else 0.0
            best: float = start + LEAST_VIOLATION
            chosen: Int = -1
            for k in range(len(thresholds)):
                if thresholds[k] <= release[j] and fabs(thresholds[k]) < LATEST:
                    ready: float = thresholds[k]
                    for i in range(count):
                        ready += _time_after(thresholds[k], release[i], length[i]) * share[i]
                    relaxation.work += count >> 1
                    if ready > best:
                        best, chosen = ready, k
            if chosen >= 0:
                cut.rhs = -thresholds[chosen] - lead[j]
                cut.add(times[j], -way)
                if origin >= 0:
                    cut.add(origin, -1.0)
                for i in range(count):
                    if i != j:
                        cut.add_literal(precedes[j * count + i], _time_after(thresholds[chosen], release[i], length[i]))
                self.buffer.submit()


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _time_after(threshold: float, release: float, length: float) -> float:
    """How much of a job must lie after the threshold."""
    return max(min(length, release - threshold + length), 0.0)

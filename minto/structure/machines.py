"""Machines: sets of jobs that must not overlap, as big-M rows state them.

A row on two times and a binary is an *arc*: when its literal holds, the later time is at least a gap after the earlier
one. Two opposite arcs on opposite literals keep a pair of jobs apart, and a machine is a clique of such pairs.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from minto.arrays import Flags, Floats, Ints, where
from minto.model import numerics
from minto.model.model import Model

FEWEST_JOBS, MOST_JOBS = 3, 200
MOST_PASSES = 100  # over the arcs, in search of the longest paths


class Arcs(NamedTuple):
    earlier: Ints
    later: Ints
    gap: Floats
    literal: Ints  # -1 if the arc always holds


@dataclass(frozen=True)
class Machine:
    """Job i takes up the machine from `lead[i]` before its column `times[i]` until `lag[i]` after it."""

    times: Ints
    lead: Floats
    lag: Floats
    precedes: Ints  # at [i, j], the literal under which job i ends before job j starts


def arcs_of(model: Model) -> Arcs:
    lengths = model.matrix.lengths()
    rows = where((lengths == 2) | (lengths == 3))
    rows, signs = np.tile(rows, 2), np.repeat([1.0, -1.0], len(rows))
    limits = np.where(signs > 0, model.row_upper[rows], -model.row_lower[rows])
    sides = model.matrix.take_rows(rows)
    side, value = sides.entry_rows(), sides.value * np.repeat(signs, sides.lengths())
    is_switch = model.binary()[sides.index]

    def only(wanted: Flags) -> tuple[Ints, Floats, Ints]:
        """For each side: the column and the coefficient of a wanted entry, and how many there are."""
        column, coefficient = np.full(len(rows), -1, np.int32), np.zeros(len(rows))
        column[side[wanted]], coefficient[side[wanted]] = sides.index[wanted], value[wanted]
        return column, coefficient, np.bincount(side[wanted], minlength=len(rows)).astype(np.int32)

    (earlier, scale, ups), (later, opposite, downs) = only(~is_switch & (value > 0)), only(~is_switch & (value < 0))
    switch, big_m, _ = only(is_switch)
    arcs = where((ups == 1) & (downs == 1) & (scale == -opposite) & (np.abs(limits) < numerics.LARGEST_DERIVED))
    gaps = (np.maximum(big_m, 0.0) - limits)[arcs] / scale[arcs]
    error = numerics.ROUNDING * (np.abs(big_m) + np.abs(limits))[arcs] / scale[arcs]
    literals = np.where(switch < 0, -1, 2 * switch + (big_m > 0)).astype(np.int32)
    return Arcs(earlier[arcs], later[arcs], np.where(gaps == np.round(gaps), gaps, gaps - error), literals[arcs])


def machines_of(arcs: Arcs) -> list[Machine]:
    switched = (column[(arcs.literal >= 0) & (arcs.gap > 0)].tolist() for column in arcs)
    gaps = {(i, j, literal): gap for i, j, gap, literal in zip(*switched, strict=True)}
    apart: dict[int, dict[int, int]] = defaultdict(dict)
    for i, j, literal in gaps:
        if (j, i, literal ^ 1) in gaps:
            apart[i][j], apart[j][i] = literal, literal ^ 1
    machines = []
    for jobs in _cliques(apart):
        table = np.array([[gaps[i, j, apart[i][j]] if i != j else np.inf for j in jobs] for i in jobs])
        precedes = np.array([[apart[i].get(j, -1) for j in jobs] for i in jobs], np.int32)
        machines.append(Machine(np.array(jobs, np.int32), *_split(table), precedes))
    return machines


def makespan_of(model: Model, arcs: Arcs) -> tuple[int, Floats] | None:
    """The costly column that the most arcs lead to, and how far it lies after each column at least."""
    always = arcs.literal < 0
    earlier, later, gap = arcs.earlier[always], arcs.later[always], arcs.gap[always]
    arrivals = np.bincount(later, minlength=model.num_columns) * (model.cost > 0)
    if arrivals.max(initial=0) < 2:
        return None
    last, tails = int(arrivals.argmax()), np.full(model.num_columns, -np.inf)
    tails[last] = 0.0
    for _ in range(MOST_PASSES):
        before = tails.copy()
        np.maximum.at(tails, earlier, before[later] + gap)
        if np.array_equal(tails, before):
            break
    return last, tails


def _cliques(apart: dict[int, dict[int, int]]) -> Iterator[list[int]]:
    """One for each job that is in none yet, grown greedily."""
    covered: set[int] = set()
    for first in apart:
        if first not in covered:
            jobs = [first]
            for job in sorted(apart[first], key=lambda job: job in covered):
                if len(jobs) < MOST_JOBS and all(other in apart[job] for other in jobs):
                    jobs.append(job)
            if len(jobs) >= FEWEST_JOBS:
                covered.update(jobs)
                yield jobs


def _split(gaps: Floats) -> tuple[Floats, Floats]:
    """Leads and lags such that lag[i] + lead[j] ≤ gaps[i, j]. A model may time its jobs by their starts or ends."""
    lag, lead = gaps.min(axis=1), gaps.min(axis=0)
    by_starts = (gaps - lag[:, None]).min(axis=0), lag
    by_ends = lead, (gaps - lead).min(axis=1)
    return max(by_starts, by_ends, key=lambda parts: float(np.sum(parts)))

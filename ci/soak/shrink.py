"""Make a failing case small, and print it as a test."""

from dataclasses import replace

import numpy as np

from ci.soak import veil
from ci.soak.evidence import Fault

MOST_TRIALS = 600
SLOW_TRIALS = {"crash": 20, "hang": 300}  # what each of these counts for
LARGEST_PRINTED = 5000  # entries of the matrix
KEPT_OPTIONS = ("backend", "node_limit")
PLAIN_FIELDS = {"offset": 0.0, "shift": 0.0, "recentred": False, "printed": False, "penalty": ""}


def kind_of(verdict):
    return verdict.kind if isinstance(verdict, Fault) else verdict


def shrink(case, verdict, judge):
    """A case with the same kind of verdict, and that verdict. (Zeller and Hildebrandt's delta debugging, 2002.)"""
    trials = 0

    def adopt(smaller):
        nonlocal case, verdict, trials
        if trials >= MOST_TRIALS or not len(smaller.instance.c) or not veil.is_exact(smaller.instance):
            return False
        found, evidence = judge.retry(smaller)
        trials += SLOW_TRIALS.get(kind_of(found), 1)
        if kind_of(found) != kind_of(verdict):
            return False
        case, verdict = replace(smaller, point=evidence.point), found
        return True

    before = None
    while case is not before:
        before = case
        if case.way != "plain":
            adopt(replace(case, way="plain"))
        for name in [name for name in case.options if name not in KEPT_OPTIONS]:
            adopt(replace(case, options={key: value for key, value in case.options.items() if key != name}))
        for each in case.instance.disjunctions:
            others = tuple(other for other in case.instance.disjunctions if other is not each)
            adopt(replace(case, instance=replace(case.instance, disjunctions=others)))
        for axis, without in enumerate((_without_rows, _without_columns)):
            size = case.instance.A.shape[axis]
            while size:
                for start in reversed(range(0, case.instance.A.shape[axis], size)):
                    places = np.arange(case.instance.A.shape[axis])
                    adopt(without(case, (start <= places) & (places < start + size)))
                size //= 2
        for name, plain in PLAIN_FIELDS.items():
            if np.any(getattr(case.instance, name)):
                adopt(replace(case, instance=replace(case.instance, **{name: plain})))
    return case, verdict


def _without_rows(case, flagged):
    return replace(case, instance=case.instance.take(rows=~flagged))


def _without_columns(case, flagged):
    """They are fixed where the known solution has them, so that it stays one."""
    if case.point is None:
        return replace(case, instance=case.instance.fixed(flagged, case.instance.snapped(0 * case.instance.c)))
    return replace(case, instance=case.instance.fixed(flagged, case.point), point=case.point[~flagged])


def as_test(name, case, verdict):
    if case.instance.A.size > LARGEST_PRINTED:
        return "# It stays too large to print."
    instance = replace(
        case.instance,
        lazy=case.instance.lazy & ("lazy" in case.way),
        priced=case.instance.priced & ("priced" in case.way),
    )
    point = None if case.point is None else f"np.array({case.point.tolist()})"
    lines = [
        f"def test_{name}():",
        *(f"    # {line}" for line in str(verdict).splitlines()),
        "    instance = Instance(",
        *(f"        {argument}," for argument in instance.source()),
        "    )",
        f"    case = Case(instance, {case.options}, {case.way!r}, {point})",
        "    assert verdict(case) in ANSWERS",
    ]
    return "\n".join(lines)


TEST_IMPORTS = """\
from math import inf

import numpy as np

from ci.soak.cases import Case
from ci.soak.disjunctions import SOS, Indicator, Piecewise, SemiContinuous
from ci.soak.instance import Instance
from ci.soak.judge import ANSWERS, verdict
"""

"""Run cases, ask the oracles, and decide who is right."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ci.soak import cases, oracles
from ci.soak.evidence import Evidence, Fault
from ci.soak.sandbox import Breakdown, NoSandbox

ANSWERS = ("optimal", "infeasible", "unbounded")


class Judge:
    """MINTO and the oracles each have a sandbox: an oracle that breaks down merely has no opinion."""

    def __init__(self, ours, theirs, solve=cases.solve):
        self._ours, self._theirs, self._solve = ours, theirs, solve

    def investigate(self, instance, both_oracles=False):
        evidence = Evidence(instance, self._ask(oracles.has_ray, instance))
        # An oracle that is told of a ray's costs stops before it has a solution.
        asked = replace(instance, c=0 * instance.c) if evidence.has_ray else instance
        for oracle in (oracles.highs, oracles.scip)[: 1 + both_oracles]:
            opinion = self._ask(oracle, asked) or oracles.Opinion()
            evidence.hear(replace(opinion, optimum=-np.inf) if evidence.has_ray and opinion.x is not None else opinion)
        return evidence

    def run(self, case, evidence):
        """The result, or the fault if there is none. Its solution joins the evidence."""
        try:
            result = self._ours.call(self._solve, case)
        except Breakdown as breakdown:
            return Fault(*breakdown.args)
        evidence.admit(result.x)
        return result

    def settle(self, evidence, runs):
        """Where a run has an answer that no oracle shares, look for more solutions. Then test the best one."""
        disputed = [result for case, result in runs if is_disputed(case, result, evidence)]
        if disputed and evidence.published is None and not evidence.has_ray:
            evidence.hear(self._ask(oracles.scip, evidence.instance) or oracles.Opinion())
        for result in disputed:
            if result.x is not None and len(result.x) == len(evidence.instance.c):
                evidence.admit(self._ask(oracles.completed, evidence.instance, result.x))
        faults = (evidence.fault(result, case.options) for case, result in runs if not isinstance(result, Fault))
        if evidence.point is not None and any(faults):
            # Nearly parallel rows turn a tiny violation into a gain, which a vertex does not have.
            vertex = self._ask(oracles.completed, evidence.instance, evidence.point)
            if vertex is not None and evidence.instance.is_exact(vertex):
                evidence.point = vertex
            # Nor is an oracle's vertex exact, where those rows are equations.
            if evidence.instance.is_exact(polished := evidence.instance.polished(evidence.point)):
                evidence.point = polished

    def verdict(self, case, result, evidence):
        """A Fault, or else the word under which the case is counted."""
        if isinstance(result, Fault):
            return result
        if fault := evidence.fault(result, case.options):
            return fault
        if _is_cut_off(case, result):
            return "nothing within the cutoff"
        if not is_disputed(case, result, evidence):
            return str(result.status)
        if result.status == "unbounded":
            return self._verdict_on_unbounded(case, evidence)
        if result.x is not None and evidence.instance.value(result.x) < evidence.matched():
            return "within tolerance" if evidence.opinions or evidence.published is not None else "unconfirmed"
        return "oracles overruled" if evidence.opinions else "unconfirmed"

    def retry(self, case):
        """The verdict on a case by itself, and the evidence for it."""
        evidence = self.investigate(case.instance)
        evidence.admit(case.point)
        result = self.run(case, evidence)
        self.settle(evidence, [(case, result)])
        return self.verdict(case, result, evidence), evidence

    def _verdict_on_unbounded(self, case, evidence):
        """No oracle has a solution, and an unbounded result shows none, so MINTO is asked for one."""
        options = {name: value for name, value in case.options.items() if name != "cutoff"}
        result = self.run(
            replace(case, instance=replace(case.instance, c=0 * case.instance.c), options=options), evidence
        )
        if not isinstance(result, Fault) and result.status == "infeasible":
            return Fault("unbounded without a solution")
        return "oracles overruled" if evidence.attained() == -np.inf else "unconfirmed"

    def _ask(self, oracle, *arguments):
        with suppress(Breakdown):
            return self._theirs.call(oracle, *arguments)


def _is_cut_off(case, result):
    return result.status == "infeasible" and "cutoff" in case.options


def is_disputed(case, result, evidence):
    may_stop_short = case.options.get("gap") or case.options.get("absolute_gap")
    is_claim = not isinstance(result, Fault) and result.status in ANSWERS and not may_stop_short
    return is_claim and not _is_cut_off(case, result) and not evidence.fault(result, {}) and not evidence.agrees(result)


def verdict(case):
    """In this process, as the printed tests call it."""
    return Judge(NoSandbox(), NoSandbox()).retry(case)[0]

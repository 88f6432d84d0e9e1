"""Draw problems, share them out among jobs, and keep the tally."""

import itertools
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np

from ci.soak import cases, disguises, public
from ci.soak.evidence import Evidence, Fault
from ci.soak.judge import Judge
from ci.soak.sandbox import Sandbox
from ci.soak.shrink import TEST_IMPORTS, as_test, kind_of, shrink
from ci.soak.structures import STRUCTURES

CASES_A_PROBLEM = 6  # which share what the oracles found
COLUMNS = (10, 45)
PUBLIC_SHARE = 0.01
PUBLIC_NODE_LIMIT = 30
SCIP_SHARE = 0.1  # beside every disagreement
# Of CPU. A solve that does end can take 30, with GLPK's barrier on the cuts of an unforced root.
HANG_SECONDS = 120.0
PROGRESS_EVERY = 5000  # cases
# What shows that the cases make the solver work.
EXERCISE = {
    "a tree": lambda stats: stats.nodes > 1,
    "over 20 nodes": lambda stats: stats.nodes > 20,
    "cuts": lambda stats: any(stats.cuts.values()),
    "a heuristic's solution": lambda stats: bool(stats.solutions.keys() - {"lp", "start"}),
    "a restart": lambda stats: stats.restarts > 0,
}


def draw_problem(rng):
    """An instance, its published optimum if it has one, and the words that describe it."""
    if rng.random() < PUBLIC_SHARE and public.names():
        kind, name = public.names()[rng.integers(len(public.names()))]
        instance, optimum = public.load(kind, name)
        instance, words = disguises.disguised(rng, instance, disguises.KEEPING_THE_OPTIMUM)
    else:
        structure, optimum = cases.weighted(rng, STRUCTURES), None
        name, instance = structure.__name__, structure(rng, int(rng.integers(*COLUMNS)))
        instance, words = disguises.disguised(rng, instance, disguises.suitable_for(instance))
    if instance.lazy.any():  # the structure has chosen what to hold back
        return instance, optimum, [name, *words]
    share = rng.choice([0.2, 0.6, 1]) if optimum is None else 0.05
    lazy, priced = (rng.random(size) < share for size in instance.A.shape)
    return replace(instance, lazy=lazy, priced=priced), optimum, [name, *words]


class Campaign:
    """Case k of a seed is the same whatever the number of jobs. `shown` are verdicts to print beside the faults."""

    def __init__(self, seed, first, count, shown=(), most_shrunk=5, hang_seconds=HANG_SECONDS, solve=cases.solve):
        self._seed, self._wanted = seed, range(first, first + count)
        self._shown, self._shrinks_left = shown, most_shrunk
        self._hang_seconds, self._solve = hang_seconds, solve
        self._problems = itertools.count(first // CASES_A_PROBLEM)
        self._lock = threading.Lock()
        self._is_over = False
        self.verdicts, self.exercise, self.cpu_seconds = Counter(), Counter(), Counter()

    def run(self, jobs):
        started = time.process_time()
        with ThreadPoolExecutor(jobs) as pool:
            try:
                for job in [pool.submit(self._work) for _ in range(jobs)]:
                    job.result()
            finally:
                self._is_over = True
        self.cpu_seconds["judging"] += time.process_time() - started

    def summary(self):
        total = max(self.verdicts.total(), 1)
        verdicts = ", ".join(f"{count} {word}" for word, count in self.verdicts.most_common() if word != "WRONG")
        exercise = ", ".join(f"{self.exercise[word] / total:.0%} {word}" for word in EXERCISE)
        times = ", ".join(f"{1000 * seconds / total:.1f} ms {who}" for who, seconds in self.cpu_seconds.items())
        head = f"{self.verdicts.total()} cases of seed {self._seed}, {self.verdicts['WRONG']} wrong"
        return f"{head}\n  {verdicts}\n  had {exercise}\n  CPU a case: {times}"

    def _work(self):
        with closing(Sandbox(self._hang_seconds)) as ours, closing(Sandbox(30.0)) as theirs:
            judge = Judge(ours, theirs, self._solve)
            while not self._is_over and (number := next(self._problems)) * CASES_A_PROBLEM < self._wanted.stop:
                self._try_problem(number, judge)
            with self._lock:
                self.cpu_seconds.update({"MINTO": ours.cpu_seconds, "oracles": theirs.cpu_seconds})

    def _try_problem(self, number, judge):
        rng = np.random.default_rng([self._seed, number])
        instance, published, words = draw_problem(rng)
        if published is None:
            evidence = judge.investigate(instance, both_oracles=rng.random() < SCIP_SHARE)
        else:
            evidence = Evidence(instance, False, published)
        drawn = {}
        for k in range(number * CASES_A_PROBLEM, (number + 1) * CASES_A_PROBLEM):
            rng = np.random.default_rng([self._seed, number, k + 1])
            drawn[k] = case = cases.draw_case(rng, instance, evidence.point, cases.BACKENDS[k % len(cases.BACKENDS)])
            if published is not None:
                case.options["node_limit"] = min(case.options["node_limit"], PUBLIC_NODE_LIMIT)
        runs = {k: (case, judge.run(case, evidence)) for k, case in drawn.items()}
        judge.settle(evidence, runs.values())
        has_reported = False
        for k in filter(self._wanted.__contains__, runs):
            case, result = runs[k]
            verdict = judge.verdict(case, result, evidence)
            self._count(verdict, result)
            if isinstance(verdict, Fault) or verdict in self._shown:
                line = " ".join(str(verdict).split())
                print(f"# Case {k} ({', '.join(words)}; {case.way}, {case.options}): {line}", flush=True)
                if not has_reported and not self._is_over:
                    self._print_test(k, replace(case, point=evidence.point), verdict, judge)
                has_reported = True

    def _count(self, verdict, result):
        with self._lock:
            self.verdicts["WRONG" if isinstance(verdict, Fault) else kind_of(verdict)] += 1
            if not isinstance(result, Fault):
                self.exercise.update(word for word, shows in EXERCISE.items() if shows(result.stats))
            if self.verdicts.total() % PROGRESS_EVERY == 0:
                print(f"# {self.verdicts.total()} cases, {self.verdicts['WRONG']} wrong", flush=True)

    def _print_test(self, number, case, verdict, judge):
        with self._lock:
            self._shrinks_left -= 1
            if self._shrinks_left < 0:
                return
        test = as_test(f"case_{number}_of_seed_{self._seed}", *shrink(case, verdict, judge))
        print(f"{TEST_IMPORTS}\n\n{test}\n\n", flush=True)

"""Share the instances out among jobs, print what they find, and keep the records."""

import json
import shlex
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from ci.soak.sandbox import Sandbox
from ci.sweep import errands
from ci.sweep.trial import Trial

# A solve hangs if it takes this many CPU seconds, plus this many times its limit.
HANG_SECONDS, HANG_FACTOR = 20.0, 5
PROGRESS_EVERY = 50  # instances


class Campaign:
    """`records` has a line of JSON for each instance. What is there is reported again, but not solved again."""

    def __init__(self, entries, settings, records=None, hang_seconds=HANG_SECONDS, solve=errands.solve):
        self._waiting, self._settings, self._records, self._solve = list(reversed(entries)), settings, records, solve
        self._hang_seconds = hang_seconds + HANG_FACTOR * settings.seconds
        lines = records.read_text().splitlines() if records and records.exists() else []
        self._done = {each["instance"]: each for each in map(json.loads, lines) if each["flags"] == settings.flags()}
        self._lock = threading.Lock()
        self.statuses = Counter()
        self.instances = self.skipped = self.watched = self.faults = 0
        self.cpu_seconds = 0.0

    def run(self, jobs):
        with ThreadPoolExecutor(jobs) as pool:
            try:
                for job in [pool.submit(self._work) for _ in range(jobs)]:
                    job.result()
            finally:
                self._waiting = []

    def summary(self):
        statuses = ", ".join(f"{count} {word}" for word, count in self.statuses.most_common())
        return (
            f"{self.instances} instances, {self.skipped} skipped, {self.faults} faults\n"
            f"  {self.statuses.total()} solves, {self.watched} with a debug solution: {statuses}\n"
            f"  {self.cpu_seconds:.0f} CPU seconds"
        )

    def _next(self):
        with self._lock:
            return self._waiting.pop() if self._waiting else None

    def _work(self):
        with closing(Sandbox(self._hang_seconds)) as sandbox:
            while entry := self._next():
                if not (record := self._done.get(entry.label)):
                    record = {"instance": entry.label, "flags": self._settings.flags()}
                    record |= Trial(entry, self._settings, sandbox, self._solve).run()
                    self._save(record)
                with self._lock:
                    self._report(record)
            with self._lock:
                self.cpu_seconds += sandbox.cpu_seconds

    def _save(self, record):
        if self._records:
            with self._lock, open(self._records, "a") as file:
                print(json.dumps(record), file=file)

    def _report(self, record):
        label, solves = record["instance"], record["solves"]
        faulty = [each for each in solves if each["fault"]]
        self.instances += 1
        self.skipped += "skipped" in record
        self.faults += len(faulty)
        self.watched += sum(each.get("watched", False) for each in solves)
        self.statuses.update(each.get("status", "broke down") for each in solves)
        lines = [f"# {label}: {note}" for note in record.get("notes", ())]
        if "skipped" in record:
            lines.append(f"# {label} is skipped: {record['skipped']}")
        for each in faulty:
            how = ", ".join(each[key] for key in ("form", "backend") if key in each)
            lines.append(f"FAULT {label} ({how}): {' '.join(each['fault'].split())}")
        if faulty:
            points = f" --points {shlex.quote(str(self._settings.points))}" if self._settings.points else ""
            lines.append(f"  python -m ci.sweep {shlex.quote(label)} {record['flags']}{points}")
        if self.instances % PROGRESS_EVERY == 0:
            lines.append(f"# {self.instances} instances, {self.faults} faults")
        for line in lines:
            print(line, flush=True)

"""Which instances there are, and what has been published of each."""

import csv
import os
import re
from dataclasses import dataclass
from math import inf
from pathlib import Path

SUFFIX = re.compile(r"\.(mps|lp|txt|tsp)(\.gz)?$")
PRECISE_FOLDERS = ("mip", "lp", "tsp", "binpacking")  # whose optima hold to 1e-6, and not only to 1e-4
UNPROVEN_FOLDERS = ("energy",)  # whose "optima" are only the values of good solutions


@dataclass(frozen=True)
class Entry:
    label: str  # by which the command line finds it
    path: Path
    place: int  # in its folder, which decides the backends' turns
    published: float | None  # in the problem's own sense; inf if it is infeasible

    @property
    def name(self):
        return SUFFIX.sub("", self.path.name)

    @property
    def precision(self):
        return 1e-6 if self.path.parent.name in PRECISE_FOLDERS else 1e-4

    @property
    def is_proven(self):
        return self.published is not None and self.path.parent.name not in UNPROVEN_FOLDERS


def select(wanted):
    """The entries that the words name, or all. A word that names none is an error, lest a slip look like a pass."""
    root = os.environ.get("MINTO_INSTANCES")
    everything = [entry for folder in sorted(Path(root).glob("*/")) for entry in _listed(folder)] if root else []
    chosen = [] if wanted else everything
    for word in wanted:
        found = [each for each in everything if word.rstrip("/") in (each.label, each.name, each.path.parent.name)]
        if not found and Path(word).is_file():
            found = [Entry(word, Path(word), 0, _optima(Path(word).parent).get(SUFFIX.sub("", Path(word).name)))]
        if not found:
            raise SystemExit(f"{word} is no file, and no folder or instance in MINTO_INSTANCES")
        chosen += found
    if not chosen:
        raise SystemExit("set MINTO_INSTANCES to the folder of public instances")
    return list(dict.fromkeys(chosen))


def _listed(folder):
    optima = _optima(folder)
    for place, path in enumerate(sorted(path for path in folder.iterdir() if SUFFIX.search(path.name))):
        name = SUFFIX.sub("", path.name)
        yield Entry(f"{folder.name}/{name}", path, place, optima.get(name))


def _optima(folder):
    if not (folder / "optima.tsv").exists():
        return {}
    with open(folder / "optima.tsv", newline="") as file:
        stated = {row["name"]: row["optimum"] for row in csv.DictReader(file, delimiter="\t")}
    return {name: inf if text == "infeasible" else float(text) for name, text in stated.items() if text != "unknown"}

"""The public instances, which are found through MINTO_INSTANCES."""

import argparse
import csv
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import minto
from benchmarks import generated
from ci.soak.disjunctions import of_problem, renumbered

KINDS = ("mip", "benchmark", "collection", "applications", "energy", "sos-indicator")
PARTS = ("all", "tuning", "held-out")


def folder(kind: str) -> Path:
    if not os.environ.get("MINTO_INSTANCES"):
        raise SystemExit("set MINTO_INSTANCES to the folder of public instances")
    return Path(os.environ["MINTO_INSTANCES"]) / kind


def table(kind: str) -> dict[str, dict[str, str]]:
    with open(folder(kind) / "optima.tsv", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def catalogue() -> dict[str, dict[str, str]]:
    """Each instance's line of optima.tsv, by "folder/name". Every third of a folder is held out of the tuning."""
    rows = {}
    tables = {kind: table(kind) for kind in KINDS if (folder(kind) / "optima.tsv").exists()}
    for kind, names in generated.SETS.items():
        tables[kind] = {name: {"name": name, "optimum": "unknown"} for name in names}
    for kind, listed in tables.items():
        for place, (name, row) in enumerate(listed.items()):
            part = "held-out" if place % 3 == 1 else "tuning"
            rows[f"{kind}/{name}"] = {"set": kind, **row, "kind": kind, "part": part}
    return rows


def add_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sets", nargs="+", help="sets or single instances")
    parser.add_argument("--part", choices=PARTS, default="all", help="every third instance is held out of the tuning")
    parser.add_argument("--every", type=int, default=1, help="take only every so many of those chosen")
    parser.add_argument("--most", type=int, help="and of those only the first so many")


def chosen(parser: argparse.ArgumentParser, options: argparse.Namespace, known: dict[str, dict[str, str]]) -> list[str]:
    if unknown := set(options.sets) - {word for row in known.values() for word in (row["name"], row["set"])}:
        parser.error(f"no set or instance is named {', '.join(sorted(unknown))}")
    return [
        name
        for name, row in known.items()
        if {row["name"], row["set"]} & set(options.sets) and options.part in ("all", row["part"])
    ][:: options.every][: options.most]


def read_mip(name: str, shuffle: int = 0) -> minto.Problem:
    """With its rows and columns in the random order of seed `shuffle`, unless that is 0.

    `name` is "folder/name", or a name in mip/.
    """
    kind, _, name = name.rpartition("/")
    if kind in generated.SETS:
        problem = generated.build(name)
    else:
        problem = minto.read(folder(kind or "mip") / name, warn=lambda remark: None)
    if not shuffle:
        return problem
    rng = np.random.default_rng(shuffle)
    rows, columns = rng.permutation(problem.num_constraints), rng.permutation(problem.num_variables)
    shuffled = minto.Problem(
        problem.c[columns],
        problem.A[rows][:, columns],
        problem.row_lower[rows],
        problem.row_upper[rows],
        problem.lower[columns],
        problem.upper[columns],
        problem.integer[columns],
        problem.maximize,
        problem.offset,
        problem.name,
    )
    for each in renumbered(of_problem(problem), columns):
        each.add_to(shuffled)
    return shuffled


@contextmanager
def as_file(problem: minto.Problem) -> Iterator[str]:
    """The path of an MPS file for the peers. The problem loses its names, so that the file's give the order."""
    problem.variable_names = problem.constraint_names = None
    with tempfile.TemporaryDirectory() as scratch:
        minto.write(problem, path := str(Path(scratch) / "model.mps"))
        yield path

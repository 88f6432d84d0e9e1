"""The public instances, which are found through MINTO_INSTANCES."""

import csv
import os
from pathlib import Path

import numpy as np

import minto


def folder(kind: str) -> Path:
    if not os.environ.get("MINTO_INSTANCES"):
        raise SystemExit("set MINTO_INSTANCES to the folder of public instances")
    return Path(os.environ["MINTO_INSTANCES"]) / kind


def table(kind: str) -> dict[str, dict[str, str]]:
    with open(folder(kind) / "optima.tsv", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def read_mip(name: str, shuffle: int = 0) -> minto.Problem:
    """With its rows and columns in the random order of seed `shuffle`, unless that is 0."""
    problem = minto.read(folder("mip") / f"{name}.mps.gz", warn=lambda remark: None)
    if not shuffle:
        return problem
    rng = np.random.default_rng(shuffle)
    rows, columns = rng.permutation(problem.num_constraints), rng.permutation(problem.num_variables)
    return minto.Problem(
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

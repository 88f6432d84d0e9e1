"""The public instances, which are found through MINTO_INSTANCES and never committed."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ["MINTO_INSTANCES"]).resolve() if os.environ.get("MINTO_INSTANCES") else None
REASON = "MINTO_INSTANCES does not name the folder of public instances"
needs_instances = pytest.mark.skipif(FOLDER is None, reason=REASON)


def listed(kind, **wanted):
    """The rows of a folder's optima.tsv that have the wanted fields, as pytest parameters."""
    if FOLDER is None:
        return [pytest.param(None, marks=pytest.mark.skip(reason=REASON))]
    with open(FOLDER / kind / "optima.tsv", newline="") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [pytest.param(row, id=row["name"]) for row in rows if all(row[k] == v for k, v in wanted.items())]


def mps_path(kind, name):
    return FOLDER / kind / f"{name}.mps.gz"

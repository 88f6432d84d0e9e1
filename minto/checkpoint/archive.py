"""The checkpoint format, which docs/checkpoint-format.md describes: a ZIP archive of JSON and NumPy arrays."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minto.arrays import Floats
from minto.bnb.tree.node import Extras
from minto.bnb.tree.subtrees import Subtrees
from minto.checkpoint.records import ColumnRecord, RowRecord
from minto.errors import InputError
from minto.formats.files import replace_atomically
from minto.formats.json_data import decode, encode
from minto.lp.rows import GeneratedRow
from minto.model.model import Model
from minto.model.sparse import SparseRows
from minto.model.switched import NO_SWITCHED_BOUNDS, SwitchedBounds

FORMAT, VERSION = "minto-checkpoint", 2
MANIFEST = "manifest.json"

# These names are the format's: a field that is renamed keeps its name here.
MODEL_ARRAYS = dict.fromkeys(("cost", "row_lower", "row_upper", "lower", "upper"), "f8") | {"integer": "?"}
MATRIX_ARRAYS = {"start": "i4", "index": "i4", "value": "f8"}
ROOT_ARRAYS = dict.fromkeys(("source_columns", "source_rows", "clique_ends", "clique_literals"), "i4") | dict.fromkeys(
    "resting postsolve_steps postsolve_terms implications bounds root_changes root_solution pseudocosts".split(), "f8"
)
ROOT_ROWS = ("active_rows", "idle_rows", "shelved_cuts", "root_rows")
ROOT_NUMBERS: dict[str, type] = {
    **dict.fromkeys(("root_objective", "root_bound", "root_infeasibility", "shelved_until", "effort_per_node"), float),
    "cuts_in_tree": bool,
    "ranked": bool,
    "last_number": int,
    "nodes_before": int,
}
BLOCK_ARRAYS = dict.fromkeys(("steps", "changes", "leaves", "bases", "row_keys"), "f8") | {"statuses": "u1"}

# What reading a file that is cut short, altered or no checkpoint at all can raise.
DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, LookupError, ValueError, TypeError, AttributeError)


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """Values are the engine's: minimising, and `scale` times as large as the user's."""

    fingerprint: str
    name: str
    scale: float
    application: str | None
    hooks: list[str]
    complete: bool
    attributes: dict[str, str]  # digests of the application's
    cutoff: float
    bound: float
    unsettled_bound: float
    loose_bound: float
    counts: dict[str, Any]
    solutions: list[tuple[float, Floats | None]]
    columns: list[ColumnRecord]
    root: dict[str, Any] | None  # the root snapshot, which the format calls the trunk
    blocks: Iterable[Subtrees]  # of open nodes, one in memory at a time
    version: int = VERSION


HEADER: dict[str, Any] = {
    "fingerprint": str,
    "name": str,
    "application": lambda name: name,
    "hooks": list,
    "complete": bool,
    **dict.fromkeys(("scale", "cutoff", "bound", "unsettled_bound", "loose_bound"), float),
    "attributes": dict,
    "counts": dict,
}


def write(path: str, checkpoint: Checkpoint) -> None:
    with (
        replace_atomically(path) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file,
    ):
        archive = _Archive(file)
        manifest: dict[str, Any] = {"format": FORMAT, "version": VERSION} | _plain(vars(checkpoint), HEADER)
        manifest["solutions"] = [[_number(value), x is not None] for value, x in checkpoint.solutions]
        for number, (_, x) in enumerate(checkpoint.solutions):
            if x is not None:
                archive.put_array(f"solutions/{number}", x, "f8")
        archive.put_json("columns.json", _plain_records(checkpoint.columns))
        manifest["trunk"] = None if checkpoint.root is None else _write_root(archive, checkpoint.root)
        manifest["blocks"] = 0
        for block in checkpoint.blocks:
            _write_block(archive, f"nodes/{manifest['blocks']}/", block)
            manifest["blocks"] += 1
        archive.put_json(MANIFEST, manifest)


@contextmanager
def read(path: str) -> Iterator[Checkpoint]:
    """Its blocks are read as they are asked for, while the file is open."""
    if not os.path.isfile(path):
        raise InputError("there is no such checkpoint", path)
    with refusing_damage(path):
        file = zipfile.ZipFile(path)
    with file:
        archive = _Archive(file)
        with refusing_damage(path):
            manifest = {"loose_bound": "inf"} | archive.json(MANIFEST)
            if manifest["format"] != FORMAT:
                raise ValueError("it is of another format")
            if manifest["version"] not in range(1, VERSION + 1):
                raise InputError(
                    f"the checkpoint has format version {manifest['version']}, which only a later MINTO can read", path
                )
            checkpoint = Checkpoint(
                **{name: kind(manifest[name]) for name, kind in HEADER.items()},
                solutions=[
                    (float(value), archive.array(f"solutions/{number}", "f8") if has_point else None)
                    for number, (value, has_point) in enumerate(manifest["solutions"])
                ],
                columns=_columns(archive.json("columns.json")),
                root=None if manifest["trunk"] is None else _read_root(archive, manifest["trunk"], manifest["version"]),
                blocks=_read_blocks(archive, int(manifest["blocks"]), path),
                version=manifest["version"],
            )
        yield checkpoint


def is_finished(path: str) -> bool | None:
    """None if the file is no checkpoint."""
    try:
        with zipfile.ZipFile(path) as file:
            manifest = _Archive(file).json(MANIFEST)
        return manifest["trunk"] is None if manifest["format"] == FORMAT else None
    except (*DAMAGE, RuntimeError):
        return None


@contextmanager
def refusing_damage(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, RuntimeError) as error:
        raise InputError(f"the file is damaged, or is no checkpoint: {error}", path) from None


class _Archive:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file

    def put_json(self, name: str, content: Any) -> None:
        self._file.writestr(name, json.dumps(content, allow_nan=False))

    def json(self, name: str) -> Any:
        return json.loads(self._file.read(name))

    def put_array(self, name: str, array: NDArray[Any], kind: str) -> None:
        with self._file.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
            np.lib.format.write_array(member, np.ascontiguousarray(array, f"<{kind}"), allow_pickle=False)

    def array(self, name: str, kind: str) -> NDArray[Any]:
        # Read whole, as only then is a member's checksum compared.
        array = np.lib.format.read_array(io.BytesIO(self._file.read(f"{name}.npy")), allow_pickle=False)
        return np.ascontiguousarray(array.astype(kind, casting="equiv"))

    def put_arrays(self, folder: str, fields: dict[str, Any], kinds: dict[str, str]) -> None:
        for name, kind in kinds.items():
            self.put_array(folder + name, fields[name], kind)

    def arrays(self, folder: str, kinds: dict[str, str]) -> dict[str, Any]:
        return {name: self.array(folder + name, kind) for name, kind in kinds.items()}


def _write_root(archive: _Archive, root: dict[str, Any]) -> dict[str, Any]:
    model = root["model"]
    if unknown := root.keys() - {"model", *ROOT_ARRAYS, *ROOT_ROWS, *ROOT_NUMBERS}:
        raise NotImplementedError(f"the checkpoint format has no place for {sorted(unknown)}")
    archive.put_arrays("model/", vars(model), MODEL_ARRAYS)
    archive.put_arrays("model/", vars(model.matrix), MATRIX_ARRAYS)
    archive.put_array("model/switched", model.switched.table(), "f8")
    archive.put_arrays("trunk/", root, ROOT_ARRAYS)
    archive.put_json("trunk/rows.json", {name: _plain_rows(root[name]) for name in ROOT_ROWS})
    return _plain(root, ROOT_NUMBERS) | {"offset": model.offset}


def _read_root(archive: _Archive, numbers: dict[str, Any], version: int) -> dict[str, Any]:
    arrays, rows = archive.arrays("model/", MODEL_ARRAYS), archive.json("trunk/rows.json")
    matrix = SparseRows(**archive.arrays("model/", MATRIX_ARRAYS), width=len(arrays["cost"]))
    root = archive.arrays("trunk/", ROOT_ARRAYS) | {name: _rows(rows[name]) for name in ROOT_ROWS}
    root |= {name: kind(numbers[name]) for name, kind in ROOT_NUMBERS.items()}
    switched = SwitchedBounds.from_table(archive.array("model/switched", "f8")) if version > 1 else NO_SWITCHED_BOUNDS
    return root | {"model": Model(**arrays, matrix=matrix, offset=float(numbers["offset"]), switched=switched)}


def _write_block(archive: _Archive, folder: str, block: Subtrees) -> None:
    archive.put_arrays(folder, vars(block), BLOCK_ARRAYS)
    extras = [[step, _plain_rows(each.rows), encode(each.data)] for step, each in block.extras.items()]
    archive.put_json(f"{folder}extras.json", extras)


def _read_blocks(archive: _Archive, count: int, path: str) -> Iterator[Subtrees]:
    for number in range(count):
        with refusing_damage(path):
            entries = archive.json(f"nodes/{number}/extras.json")
            extras = {int(step): Extras(_rows(rows), decode(data)) for step, rows, data in entries}
            block = Subtrees(**archive.arrays(f"nodes/{number}/", BLOCK_ARRAYS), extras=extras)
        yield block


def _plain_records(records: Iterable[RowRecord | ColumnRecord]) -> list[list[Any]]:
    return [
        [np.asarray(index).tolist(), np.asarray(values).tolist(), _number(lower), _number(upper), *rest, encode(data)]
        for index, values, lower, upper, *rest, data in records
    ]


def _plain_rows(rows: list[GeneratedRow]) -> list[list[Any]]:
    return _plain_records(map(RowRecord.of, rows))


def _rows(entries: list[list[Any]]) -> list[GeneratedRow]:
    return [
        RowRecord._make((columns, values, float(lower), float(upper), *rest, decode(data))).row()
        for columns, values, lower, upper, *rest, data in entries
    ]


def _columns(entries: list[list[Any]]) -> list[ColumnRecord]:
    return [
        ColumnRecord._make((tuple(rows), tuple(values), float(lower), float(upper), *rest, decode(data)))
        for rows, values, lower, upper, *rest, data in entries
    ]


def _plain(fields: dict[str, Any], kinds: dict[str, Any]) -> dict[str, Any]:
    return {name: (_number if kind is float else kind)(fields[name]) for name, kind in kinds.items()}


def _number(value: float) -> float | str:
    """JSON has no infinity."""
    return float(value) if np.isfinite(value) else str(float(value))

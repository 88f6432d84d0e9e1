"""GCG's files of blocks."""

import pytest

import minto
from minto.formats.dec import read_blocks

NAMES = ["a", "b", "c d", "block", "m"]


def read(text, tmp_path, encoding="utf-8"):
    (tmp_path / "model.dec").write_bytes(text.encode(encoding))
    return read_blocks(tmp_path / "model.dec", NAMES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\na\nb\nBLOCK 2\nc d\nblock\nMASTERCONSS\nm\n",
        "\\ a comment\r\nnblocks 2\r\n\r\nBLOCK 1\r\n c_d block\r\nBLOCK 0\r\na b \\ and another\r\n",
        "CONSDEFAULTMASTER 1\nBLOCK 1\na\nb\nBLOCKVARS 1\nx\nBLOCK 2\nc d\nblock\nLINKINGVARS\ny",
    ],
)
def test_files_as_people_write_them(text, encoding, tmp_path):
    assert read(text, tmp_path, encoding) == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("BLOCK 1\na\nzz", "3: the problem has no constraint named 'zz'"),
        ("PRESOLVED 1\nBLOCK 1\nzz", "for the model as GCG has presolved it"),
        ("BLOCK 1\na\nMASTERCONSS\na", "'a' is listed twice"),
        ("NBLOCKS 2\nBLOCK 1\na", "NBLOCKS is 2, but the file lists 1"),
        ("BLOCK one", "BLOCK needs a whole number"),
        ("BLOCK", "ends where BLOCK needs a number"),
        ("a", "expected NBLOCKS, BLOCK or MASTERCONSS"),
        (" ", "the file is empty"),
    ],
)
def test_a_fault_is_named(text, message, tmp_path):
    with pytest.raises(minto.InputError, match=f"model.dec.*{message}"):
        read(text, tmp_path)

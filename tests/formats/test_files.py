import bz2
import gzip
import io
import lzma
import os
import tracemalloc

import pytest

from minto.errors import InputError
from minto.formats import files as files_module
from minto.formats import read, resolve_name, write
from minto.formats.files import check_writable, replace_atomically
from tests.formats.problems import SHOP_MPS, assert_same, shop

TEXT = SHOP_MPS.replace("WOOD", "HÖLZ")
DATA = TEXT.encode()
SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")},
    "crlf": DATA.replace(b"\n", b"\r\n"),
    "cr": DATA.replace(b"\n", b"\r").rstrip(),
    "ctrl-z": DATA + b"\x1a",
    "zero-width space": TEXT.replace("-4.5", "\u200b-4.5").encode(),
    "gzip": gzip.compress(DATA),
    "gzip twice": gzip.compress(gzip.compress(DATA)),
    "bzip2": bz2.compress(DATA),
    "xz of utf-16": lzma.compress(TEXT.encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(files, way):
    assert_same(files.read(SAVED[way], "model.mps"), shop(constraint_names=["HÖLZ", "ORDERS"]))
    assert files.said == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"PK\x03\x04....", "zip"),
        (b"\x7fELF\x02\0\0\x03", "not a text file"),
        (b"Dear all,\nhere is the model\n", "neither"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        *[(module.compress(DATA)[:-20], "damaged or cut short") for module in (gzip, bz2, lzma)],
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_model_is_named(files, content, cause):
    assert cause in files.error(content).cause


def test_the_content_decides_the_format_of_a_misnamed_file(files):
    assert_same(files.read(SHOP_MPS, "model.lp"), shop())
    assert files.read("max\n x\nst\n x <= 1\nend", "model.mps").maximize
    assert_same(files.read("Max profit\n" + SHOP_MPS, "model.mps"), shop())


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SHOP_MPS.encode()))))
    assert_same(read("-"), shop())


def test_a_dash_is_standard_output(capsys):
    write(shop(), "-")
    assert capsys.readouterr().out.endswith("ENDATA\n")


def test_lines_keep_their_numbers_across_blocks(files, monkeypatch):
    monkeypatch.setattr(files_module, "BLOCK", 16)
    monkeypatch.setattr(files_module, "TRUSTED_BYTES", 100)
    assert_same(files.read(gzip.compress(SHOP_MPS.encode())), shop())
    assert files.error(SHOP_MPS.replace("9.0", "x").replace("\n", "\n\n")).line == 29


def test_a_file_that_unpacks_beyond_the_limit_is_refused_without_being_kept(files, monkeypatch):
    monkeypatch.setattr(files_module, "MAX_BYTES", 2**25)
    monkeypatch.setattr(files_module, "TRUSTED_BYTES", 2**20)
    bomb = gzip.compress(b"* a comment\n" * 2**16) * 43
    tracemalloc.start()
    try:
        assert "limit of 33,554,432 bytes" in files.error(bomb).cause
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_a_gzip_file_that_declares_too_much_is_refused_before_its_end_is_reached(files, monkeypatch):
    monkeypatch.setattr(files_module, "TRUSTED_BYTES", 2**20)
    packed = gzip.compress(b"* a comment\n" * 2**19)
    declared = packed[:-4] + (2**30 + 1).to_bytes(4, "little")  # to unpack all of it would find it damaged
    assert "limit of 1,073,741,824 bytes" in files.error(declared).cause


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_only_a_large_file_is_refused_for_being_packed_too_well(files, monkeypatch, pack):
    packed = pack(SHOP_MPS.encode() + b" " * 2**22)
    assert_same(files.read(packed), shop())
    monkeypatch.setattr(files_module, "TRUSTED_BYTES", 2**20)
    assert "limit of 1,000 times its size" in files.error(packed).cause


def test_a_name_gets_a_suffix_only_if_it_is_not_a_file(tmp_path):
    for name in ("a.mps.gz", "a.mps", "a"):
        (tmp_path / name).touch()
        assert resolve_name(tmp_path / "a") == tmp_path / name
    (tmp_path / "b.1").mkdir()
    (tmp_path / "b.1.mps").touch()
    assert resolve_name(str(tmp_path / "b.1")) == tmp_path / "b.1.mps"


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "plan.mps").touch()
    with pytest.raises(InputError, match=r"no such file.*did you mean 'plan\.mps'"):
        read(tmp_path / "paln.mps")
    with pytest.raises(InputError, match="directory"):
        read(tmp_path)
    with pytest.raises(InputError, match="path must be"):
        read(3)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), replace_atomically(tmp_path / "a") as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_replaced_file_keeps_its_permissions_and_the_links_to_it(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    with replace_atomically(tmp_path / "link") as stream:
        stream.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(shop(), tmp_path / "pipe")
        assert reader.read().endswith(b"ENDATA\n")


@pytest.mark.parametrize("action", [check_writable, lambda path: write(shop(), path)])
def test_an_unwritable_path_is_an_input_error(tmp_path, action):
    for path in (tmp_path, tmp_path / "missing" / "a.mps"):
        with pytest.raises(InputError, match="cannot be written"):
            action(path)


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "a.sol")
    assert list(tmp_path.iterdir()) == []

"""Files as people save them: compressed or not, in any usual encoding, with any line ends."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, TypeAlias

from minto.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

STANDARD_INPUT = STANDARD_OUTPUT = "-"
MAX_BYTES = 2**30  # of a file, once unpacked
TRUSTED_BYTES = 2**26  # a file that unpacks to more is measured before any memory is spent on it
MAX_RATIO = 1000  # by which such a file may have been packed; models reach about 100
BLOCK = 2**20
MAX_LAYERS = 2  # browsers sometimes compress a download again

COMPRESSION_BY_SUFFIX = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_COMPRESSION_BY_CONTENT = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_NOT_READ = {b"PK\x03\x04": "a zip archive", b"\x28\xb5\x2f\xfd": "compressed with zstd", b"7z\xbc\xaf": "a 7z archive"}
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts the same
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = "\ufeff\u200b\u2060"


def as_path(path: PathLike) -> Path:
    if not isinstance(path, (str, os.PathLike)) or "\0" in str(path) or path == "":
        raise InputError(f"path must be the name of a file, not {path!r}")
    return Path(path)


def shown_name(path: PathLike) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def plain_name(path: Path) -> Path:
    """Without the suffix of its compression."""
    return path.with_suffix("") if path.suffix.lower() in COMPRESSION_BY_SUFFIX else path


def read_text(path: PathLike) -> str:
    """The text of a file, or of standard input for "-", with "\\n" for every line end."""
    file = shown_name(path)
    try:
        if str(path) == STANDARD_INPUT:
            if sys.stdin is None:
                raise OSError("it is closed")
            data = _read_limited(sys.stdin.buffer, file)
        else:
            with as_path(path).open("rb") as stream:
                data = _read_limited(stream, file)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", file) from None
    for _ in range(MAX_LAYERS):
        data = _unpack(data, file)
    text = _decode(data, file)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty", file)
    return text


def line_blocks(text: str) -> Iterator[list[str]]:
    """The lines, some thousands at a time: all at once they would take several times the memory of the text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + BLOCK)
        if end < 0:
            end = len(text) - text.endswith("\n")
        yield text[start:end].split("\n")
        start = end + 1


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    """Replace a file by these lines in UTF-8, compressed if its suffix says so."""
    compression = COMPRESSION_BY_SUFFIX.get(as_path(path).suffix.lower())
    with replace_atomically(path) as stream:
        packed = _packer(stream, compression) if compression else stream
        batch = []
        for line in lines:
            batch.append(line)
            if len(batch) == 4096:
                packed.write(_encode(batch))
                batch.clear()
        packed.write(_encode(batch))
        if compression:
            packed.close()


@contextmanager
def replace_atomically(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary stream whose content replaces `path` when the block ends. After an error the old file is untouched.

    A link is followed, and an existing file keeps its permissions. A device or a pipe is written to directly, and
    "-" is standard output.
    """
    try:
        if str(path) == STANDARD_OUTPUT:
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        if _is_stream(as_path(path)):
            with open(path, "ab") as stream:
                yield stream
            return
        target, draft = _target_and_draft(path)
        try:
            with open(draft, "xb") as stream:
                with suppress(OSError):
                    os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def check_writable(path: PathLike) -> None:
    """Raise now the InputError that replacing `path` would raise later. Nothing is left behind."""
    try:
        if str(path) != STANDARD_OUTPUT and not _is_stream(as_path(path)):
            _, draft = _target_and_draft(path)
            draft.touch(exist_ok=False)
            draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _is_stream(path: Path) -> bool:
    # /dev/stdout may lead to a regular file, which the shell has open and which must not be swapped for another.
    if path.as_posix().startswith(("/dev/std", "/dev/fd/")):
        return True
    return path.exists() and not path.is_file() and not path.is_dir()


def _target_and_draft(path: PathLike) -> tuple[Path, Path]:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a directory")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target, target.with_name(f".minto-{os.urandom(6).hex()}.tmp")


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"cannot be written: {error.strerror or error}", str(path))


def _encode(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode("utf-8", "backslashreplace")


def _packer(stream: IO[bytes], compression: str) -> IO[bytes]:
    module = import_module(compression)
    # With no name or time in its header, the same problem always gives the same gzip file.
    packer: IO[bytes] = module.GzipFile("", "wb", 6, stream, 0) if compression == "gzip" else module.open(stream, "wb")
    return packer


def _too_large(file: str) -> InputError:
    return InputError(f"the file holds more than the limit of {MAX_BYTES:,} bytes, unpacked", file)


def _read_limited(stream: IO[bytes], file: str) -> bytes:
    with suppress(OSError):  # not every stream is a file
        if os.fstat(stream.fileno()).st_size > MAX_BYTES:
            raise _too_large(file)
    data = io.BytesIO()
    while block := stream.read(BLOCK):
        data.write(block)
        if data.tell() > MAX_BYTES:
            raise _too_large(file)
    return data.getvalue()


def _unpack(data: bytes, file: str) -> bytes:
    compression = next((name for magic, name in _COMPRESSION_BY_CONTENT.items() if re.match(magic, data)), None)
    if compression is None:
        return data
    try:
        with import_module(compression).open(io.BytesIO(data)) as stream:
            unpacked = io.BytesIO()
            size = 0
            while block := stream.read(BLOCK):
                size += len(block)
                if size > MAX_BYTES:
                    raise _too_large(file)
                if size <= TRUSTED_BYTES:
                    unpacked.write(block)
                elif compression == "gzip" and int.from_bytes(data[-4:], "little") > MAX_BYTES:  # the size it declares
                    raise InputError(f"{_too_large(file).cause}, or it is cut short", file)
                elif size > MAX_RATIO * len(data):
                    raise InputError(f"the file unpacks to more than the limit of {MAX_RATIO:,} times its size", file)
            stream.seek(unpacked.tell())
            while block := stream.read(BLOCK):
                unpacked.write(block)
            return unpacked.getvalue()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each codec has errors of its own
        raise InputError(f"the compressed file is damaged or cut short: {error}", file) from None


def _decode(data: bytes, file: str) -> str:
    for magic, what in _NOT_READ.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}; unpack it first (gzip, bzip2 and xz are read directly)", file)
    encoding = next((name for mark, name in _ENCODING_BY_MARK.items() if data.startswith(mark)), None)
    if encoding is None and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file starts as {encoding.upper()} text, but is damaged", file) from None
        text = _decode_code_page(data.removeprefix(codecs.BOM_UTF8))
    if "\x1a" in text[-BLOCK:] or text.endswith("\0"):  # the end-of-file mark and padding of old systems
        text = text.rstrip("\x1a\0\r\n ")
    if "\0" in text:
        raise InputError("this is not a text file", file)
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text


def _decode_code_page(data: bytes) -> str:
    """Only the spelling of names depends on this guess: different names stay different."""
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")

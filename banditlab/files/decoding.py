"""From a path to text."""

import codecs
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from banditlab.errors import InputError
from banditlab.files.messages import warn
from banditlab.limits import MAX_FILE_BYTES

StrPath: TypeAlias = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_COMPRESSED = (b"PK\x03\x04", b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_PIECE = 2**18


def read_bytes(path: Path) -> bytes:
    """Return a file's contents, or refuse one that is missing or too large."""
    try:
        size = path.stat().st_size
        if size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                # A pipe states no size, so its reading is cut off instead.
                data = file.read() if size else file.read(MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"Cannot read {str(path)!r}: no file can have that name.") from None
    raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")


def decode(data: bytes, name: str) -> str:
    """Return text with plain line feeds, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    return "".join(_pieces(data, name, []))


def decode_lines(data: bytes, name: str, notes: list[str]) -> Iterator[str]:
    """Yield the lines of that text without their ends, never holding much of it."""
    for piece in _pieces(data, name, notes):
        yield from piece.removesuffix("\n").split("\n")


def _pieces(data: bytes, name: str, notes: list[str]) -> Iterator[str]:
    """Yield the text in runs of whole lines."""
    encoding = _encoding(data, name)
    if encoding == "cp1252":
        warn(notes, f"{name} is not UTF-8, so it was read as Windows-1252.")
    with io.TextIOWrapper(io.BytesIO(data), encoding, "replace", newline="") as stream:
        while text := stream.read(_PIECE) + stream.readline():
            if text.endswith("\r"):  # perhaps the first of \r\r\n
                text += stream.readline()
            if "\0" in text:
                raise _not_text(name)
            text = text.replace("\ufeff", "").removesuffix("\x1a")
            yield text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes, name: str) -> str:
    if data.startswith(_COMPRESSED):
        raise InputError(f"{name} is compressed. Unpack it first.")
    encoding = next((code for mark, code in _MARKS if data.startswith(mark)), None)
    sample = data[:4096]
    if encoding is None and sample.count(0) > len(sample) / 4:
        encoding = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    if encoding is None and 0 in sample:
        raise _not_text(name)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    for start in range(0, len(data), _PIECE):
        try:
            decoder.decode(data[start : start + _PIECE], start + _PIECE >= len(data))
        except UnicodeDecodeError as error:
            if encoding is None:
                return "cp1252"
            line = data.count(b"\n", 0, start + error.start) + 1
            raise InputError(
                f"{name}, line {line}: this is not valid {encoding.upper()}. Save the file again."
            ) from None
    return encoding or "utf-8"


def _not_text(name: str) -> InputError:
    return InputError(f"{name} is not a text file. Save it as CSV.")

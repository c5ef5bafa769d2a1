"""The one place that reads users' text files."""

import codecs
import os
import re
from collections.abc import Iterator
from typing import TypeAlias

from cdematch.errors import CdematchError, warn

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 1_000_000

# UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A byte that is not UTF-8 is read as Windows-1252, which extends Latin-1. So a file may even mix them.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_text(path: PathLike, max_bytes: int = MAX_BYTES, error: type[CdematchError] = CdematchError) -> str:
    """The text of a file in Unicode or Windows-1252, without byte-order marks and with plain line ends."""
    return read_source(path, max_bytes, error)[0]


def read_source(path: PathLike, max_bytes: int, error: type[CdematchError]) -> tuple[str, str]:
    """The same, and what messages call the file. That says so if the code page had to be assumed."""
    name = os.fspath(path)
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as problem:
        reason = getattr(problem, "strerror", None) or problem
        raise error(f"{name}: cannot read the file: {reason}") from None
    if len(data) > max_bytes:
        raise error(f"{name}: the file is larger than the limit of {max_bytes:,} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as problem:
        line = data[: problem.start].decode(encoding, "replace").count("\n") + 1
        raise error(
            f"{name}, line {line}: the byte 0x{data[problem.start]:02x} is not {encoding.upper()} text; "
            "save the file as UTF-8"
        ) from None
    if not text.isascii() and (translated := text.translate(_WINDOWS)) != text:
        text, name = translated, f"{name} (not UTF-8, so read as Windows-1252)"
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a")), name


def read_lines(path: PathLike) -> Iterator[str]:
    """The same line by line, for a file of any size that is read more than once."""
    name = os.fspath(path)
    try:
        if os.path.exists(full := os.path.expanduser(path)) and not os.path.isfile(full):
            raise OSError("it is no regular file")
        with open(full, "rb") as file:
            start = file.read(1 << 16)
        if start.startswith(_WORKBOOKS):
            raise OSError("it is a workbook; save its sheet as CSV")
        encoding = _encoding(start)
        if encoding == "utf-8" and re.search(
            "[\udc80-\udcff]{3}", start.decode(encoding, "surrogateescape")[:-3]
        ):
            warn(f"{name} is read as Windows-1252, but seems to have another code page; save it as UTF-8")
        with open(
            full, encoding=encoding, errors="surrogateescape" if encoding == "utf-8" else "strict"
        ) as text:
            for line in iter(lambda: text.readline(MAX_BYTES), ""):
                if len(line) == MAX_BYTES:
                    raise OSError(f"a line is longer than the limit of {MAX_BYTES:,} characters")
                yield line.translate(_WINDOWS).replace("\ufeff", "").rstrip("\x1a")
    except (OSError, ValueError) as problem:
        raise CdematchError(
            f"{name}: cannot read the file: {getattr(problem, 'strerror', None) or problem}"
        ) from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    if data[1::2].count(0) > len(data) // 4:
        return "utf-16-le"
    return "utf-16-be" if data[::2].count(0) > len(data) // 4 else "utf-8"

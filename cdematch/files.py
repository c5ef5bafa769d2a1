"""The one place that reads users' text and TOML files. Errors name the file, the key and a likely fix."""

from __future__ import annotations

import codecs
import difflib
import os
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NoReturn, TypeAlias

from cdematch.errors import CdematchError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 1_000_000
MAX_NESTING = 20

# UTF-32 comes first, since its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: PathLike, max_bytes: int = MAX_BYTES, error: type[CdematchError] = CdematchError) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, without byte-order marks and with plain line ends."""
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
        text = data.decode(encoding)
    except UnicodeDecodeError as problem:
        line = data[: problem.start].decode(encoding, "replace").count("\n") + 1
        raise error(
            f"{name}, line {line}: the byte 0x{data[problem.start]:02x} is not {encoding.upper()} text; "
            "save the file as UTF-8"
        ) from None
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    if data[1::2].count(0) > len(data) // 4:
        return "utf-16-le"
    return "utf-16-be" if data[::2].count(0) > len(data) // 4 else "utf-8"


def _printed(value: object) -> str:
    try:
        return str(value)
    except (ValueError, RecursionError):  # Python refuses to print very long integers
        return "<too long to print>"


def quoted(value: object, width: int = 100) -> str:
    """A user's value for a message: in one line, of bounded length, and free of control characters."""
    text = " ".join(_printed(value).split())
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[: width + 1])
    return f"'{text}'" if len(text) <= width else f"'{text[:width]}…'"


def typed(value: object) -> str:
    """A value with its type, for a message that refuses the type: '6' and 6 look alike."""
    return f"the {'text' if isinstance(value, str) else type(value).__name__} {quoted(value)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean …?' with the closest known word, or nothing if none is close."""
    by_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100].lower(), by_case, n=1)
    return f"; did you mean {quoted(by_case[close[0]])}?" if close else ""


@dataclass(frozen=True)
class Entry:
    """A value from a TOML file or from Python arguments, which knows where it came from."""

    value: object
    source: str = ""
    key: str = ""
    error: type[CdematchError] = CdematchError

    def located(self, message: str) -> str:
        return ": ".join(part for part in (self.source, self.key, message) if part)

    def fail(self, message: str) -> NoReturn:
        raise self.error(self.located(message)) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file and the key before the message of any CdematchError raised inside."""
        try:
            yield
        except CdematchError as problem:
            problem.args = (self.located(str(problem)),)
            raise

    def table(self, keys: Collection[str] | None = None, required: Iterable[str] = ()) -> dict[str, Entry]:
        """The entries of a table, in their order. If `keys` is given, any other key is an error."""
        if not isinstance(self.value, Mapping):
            wanted = f"with the keys {', '.join(keys)}" if keys else "of keys and values"
            self.fail(f"expected a table {wanted}, not {quoted(self.value)}")
        entries = {}
        for key, value in self.value.items():
            shown = key if isinstance(key, str) and re.fullmatch(r"[\w-]{1,50}", key) else quoted(key)
            entry = replace(self, value=value, key=f"{self.key}.{shown}" if self.key else shown)
            if not isinstance(key, str):
                entry.fail("a key must be text")
            if keys is not None and key not in keys:
                entry.fail("unknown key" + (suggestion(key, keys) or f"; the keys are {', '.join(keys)}"))
            entries[key] = entry
        for key in required:
            if key not in entries:
                self.fail(f"the key '{key}' is missing")
        return entries

    def items(self) -> list[Entry]:
        """The entries of a list, counted from 1 in messages. A single value stands for a list of one."""
        if not isinstance(self.value, list | tuple):
            return [self]
        return [replace(self, value=item, key=f"{self.key}[{n}]") for n, item in enumerate(self.value, 1)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.fail(f"expected text in quotes, not {typed(self.value)}")
        return self.value.strip()

    def printed(self) -> str:
        """A number or a text, as text. A float gives the decimal that was typed."""
        return _printed(self.value).strip()

    def choice(self, choices: Collection[str]) -> str:
        word = unicodedata.normalize("NFKC", self.text()).lower()
        if word not in choices:
            hint = suggestion(word, choices) or f"; choose from {', '.join(choices)}"
            self.fail(f"{quoted(self.value)} is not known{hint}")
        return word

    def integer(self, low: int, high: int) -> int:
        match = re.fullmatch(r"([-+]?[0-9]{1,18})(\.0*)?", self.printed().replace("−", "-"))
        if not match or not low <= int(match[1]) <= high:
            self.fail(f"expected a whole number from {low} to {high}, not {quoted(self.value)}")
        return int(match[1])


def read_toml(path: PathLike, error: type[CdematchError] = CdematchError) -> Entry:
    return parse_toml(read_text(path, error=error), os.fspath(path), error)


def parse_toml(text: str, source: str, error: type[CdematchError] = CdematchError) -> Entry:
    """A TOML document. Decimals stay the text that was typed, so that they can be read exactly."""
    document = Entry(None, source, error=error)
    if len(text.encode("utf-8", "replace")) > MAX_BYTES:
        document.fail(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    with document.blamed():
        mended = _mended(text, error)
    try:
        return replace(document, value=tomllib.loads(mended, parse_float=lambda s: s.replace("_", "")))
    except ValueError as problem:
        found = re.search(r"\(at line (\d+), column \d+\)$", str(problem))
        if not found:
            document.fail(f"not valid TOML: {str(problem)[:200].partition('; use sys.')[0]}")
        reason, line = str(problem)[: found.start()].strip()[:200], text.split("\n")[int(found[1]) - 1]
        hint = next((hint for start, hint in _HINTS.items() if reason.startswith(start)), "")
        raise error(f"{source}, line {found[1]}: not valid TOML in {quoted(line)}: {reason}{hint}") from None


_HINTS = {
    "Invalid value": '; put text in quotes, as in "SU(2)"',
    "Unclosed inline table": "; a { … } table needs commas, quotes around text, and must stay on one line",
    "Invalid initial character": "; a { … } table must stay on one line and cannot end with a comma",
    "Unclosed array": "; a [ … ] list needs commas between its items",
    "Illegal character '\\n'": '; close the quotes, or put a text of several lines between """',
    "Expected '=' after": "; write key = value, and decimals with a point",
    "Cannot overwrite": "; a key is given twice",
    "Unescaped '\\'": "; write names without a backslash",
}

_TOKEN = re.compile(
    r'''(?P<kept>\#.*|"""(?:[^\\]|\\[\s\S])*?(?:"{3,5}|\\?\Z)|\'\'\'[\s\S]*?(?:\'{3,5}|\Z)
          |"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)
      | [“„](?P<curly>[^“„”"\n]*+)[”“] | ‘(?P<single>[^‘’"\n]*+)’
      | (?P<fraction>[-+−–]?[0-9]++[ ]*+/[ ]*+[0-9]++)
      | (?P<word>\w[\w-]*+)
      | (?P<other>[^ \t])''',
    re.VERBOSE,
)


def _mended(text: str, error: type[CdematchError]) -> str:
    """Turn what people type, and TOML forbids, into TOML: 1/2 and φ without quotes, “…”, − and odd spaces."""
    depth = dots = 0

    def mend(token: re.Match[str]) -> str:
        nonlocal depth, dots
        kind = str(token.lastgroup)
        word = token[kind]
        if kind == "other":
            depth += (word in "[{") - (word in "]}")
            dots = dots + 1 if word == "." else 0
            if max(depth, dots) > MAX_NESTING:
                raise error(f"tables or lists are nested deeper than the limit of {MAX_NESTING}")
            if word in "−–":
                return "-"
            return " " if word != "\n" and (word.isspace() or word == "\u200b") else word
        return word if kind == "kept" or (kind == "word" and word.isascii()) else f'"{word}"'

    return _TOKEN.sub(mend, text)

"""TOML as people type it."""

import os
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace

from cdematch.errors import CdematchError
from cdematch.text.entry import Entry
from cdematch.text.files import MAX_BYTES, PathLike, read_text
from cdematch.text.messages import quoted

MAX_NESTING = 20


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


def sections(
    document: Entry, version: int, keys: Iterable[str], required: Iterable[str] = ()
) -> dict[str, Entry]:
    """The entries of one of our files, which starts with its format and may have a description."""
    if "format" not in document.table():
        document.fail(f"the file starts with the line 'format = {version}'")
    document.table()["format"].require_version(version)
    entries = document.table(("format", "description", *keys), required)
    if "description" in entries:
        entries["description"].text()
    return entries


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

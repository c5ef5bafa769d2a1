"""TOML as people type it."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace

from cdematch.errors import CdematchError
from cdematch.text.entry import Entry
from cdematch.text.files import MAX_BYTES, PathLike, read_source
from cdematch.text.messages import quoted

MAX_NESTING = 20


def read_toml(path: PathLike, error: type[CdematchError] = CdematchError) -> Entry:
    return parse_toml(*read_source(path, MAX_BYTES, error), error)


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
        message = f"not valid TOML in {quoted(line)}: {reason}{_hint(reason, line)}"
        raise error(f"{source}, line {found[1]}: {message}") from None


def sections(
    document: Entry, version: int, keys: Iterable[str], required: Iterable[str] = ()
) -> dict[str, Entry]:
    """The entries of one of our files, which may state its format and a description."""
    for key, entry in document.table().items():
        if key.lower() == "format":
            entry.require_version(version)
    entries = document.table(("format", "description", *keys), required)
    if "description" in entries:
        entries["description"].text()
    return entries


_HINTS = {
    "Invalid value": '; put text in quotes, as in "SU(2)"',
    "Unclosed inline table": "; a { … } table needs commas between its items, and quotes around text",
    "Unclosed array": "; a [ … ] list needs commas between its items",
    "Illegal character '\\n'": '; close the quotes, or put a text of several lines between """',
    "Expected '=' after": "; write key = value",
    "Cannot overwrite": "; a key is given twice",
}


def _hint(reason: str, line: str) -> str:
    if found := re.search(r"=\s*([-+−]?[0-9]+),([0-9]+)\s*(?:[,}#]|$)", line):
        return f"; write decimals with a point, as in {found[1][:20]}.{found[2][:20]}"
    is_statement = re.match(r"""\s*(\[|["'“]?[\w.'′-]+["'”]?\s*[=:]\s*["'“\[{0-9])""", line)
    if reason.startswith(("Expected '=' after", "Invalid statement")) and not is_statement:
        return "; if this line is a title or a remark, start it with #"
    return next((hint for start, hint in _HINTS.items() if reason.startswith(start)), "")


_DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
_TOKEN = re.compile(
    r'''(?P<comment>\#.*|(?<![^\n])```\w*+[ ]*+(?![^\n]))
      | (?P<kept>"""(?:[^\\]|\\[\s\S])*?(?:"{3,5}|\\?\Z)|\'\'\'[\s\S]*?(?:\'{3,5}|\Z)
          |"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)
      | [“„](?P<curly>[^“„”"\n]*+)[”“] | ‘(?P<single>[^‘’"\n]*+)’
      | (?<![\w."'])(?P<number>[-+−–]?
          (?:DECIMAL[ ]*+/[ ]*+DECIMAL | DECIMAL(?:[dD]|\*\^)[-+]?[0-9]++ | (?=[0-9]*+\.)DECIMAL
            |[0-9]*+[¼-¾⅐-⅞]))(?![\w.])
      | (?P<last_comma>,)(?=(?:\s|\#.*)*+\})
      | (?P<word>\w[\w-]*+)
      | (?P<other>[^ \t])'''.replace("DECIMAL", _DECIMAL),
    re.VERBOSE,
)
# A backslash is LaTeX's where TOML has no such escape, or would tear a command apart.
_BACKSLASH = re.compile(
    r"""\\(?:(?P<latex>[bf][a-z]|(?:t(?:au|heta|ilde|imes|frac|ext[a-z]*)|r(?:ho|ight)|no(?:number|tag))(?![a-z])
                  |(?<=[_^{]\\)nu)
         | (?P<either>\\(?![A-Za-z])|(?:nu|top|tr|rm|rvert)(?![a-z]))
         | (?P<toml>["\\bfnrt]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[ \t]*\n)
         | (?P<unknown>.))""",
    re.VERBOSE,
)


def _with_latex(string: str) -> str:
    r"""A string in double quotes with its LaTeX escaped. Other LaTeX shows that \nu is no line break."""
    if all(found.lastgroup in ("toml", "either") for found in _BACKSLASH.finditer(string)):
        return string
    return _BACKSLASH.sub(lambda x: x[0] if x["toml"] else x[0].replace("\\", "\\\\"), string)


def _mended(text: str, error: type[CdematchError]) -> str:
    """Turn what people type, and TOML forbids, into TOML with the same line numbers.

    That is 1/2, .5, 1D-3, 2*^-3 and φ without quotes; “…”, − and odd spaces; a last comma or a line break
    in { … }; LaTeX between double quotes; and the ``` around a pasted file.
    """
    brackets: list[str] = []
    dots = postponed = 0

    def mend(token: re.Match[str]) -> str:
        nonlocal dots, postponed
        kind = str(token.lastgroup)
        word = token[kind]
        if kind in ("comment", "last_comma"):
            return ""
        if kind == "number":
            word = re.sub(r"[dD]|\*\^", "e", word)
        if kind != "other":
            word = word if kind == "kept" or (kind == "word" and word.isascii()) else f'"{word}"'
            return _with_latex(word) if word.startswith('"') else word
        if word in "[{":
            brackets.append(word)
        elif word in "]}":
            del brackets[-1:]
        dots = dots + 1 if word == "." else 0
        if max(len(brackets), dots) > MAX_NESTING:
            raise error(f"tables or lists are nested deeper than the limit of {MAX_NESTING}")
        if word == "\n":
            breaks, postponed = (0, postponed + 1) if brackets[-1:] == ["{"] else (postponed + 1, 0)
            return "\n" * breaks or " "
        return "-" if word in "−–" else " " if word.isspace() or word == "\u200b" else word

    return _TOKEN.sub(mend, text)

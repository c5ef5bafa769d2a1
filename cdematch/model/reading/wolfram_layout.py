"""Where the expressions of a Wolfram file begin and end, found without reading them."""

import re
from typing import NamedTuple

from cdematch.model.reading.wolfram_reader import COMMENT, STRING

_MARK = re.compile(rf"{STRING}|{COMMENT}|[][{{}}(),]", re.DOTALL)


class Located(NamedTuple):
    line: int
    text: str


def last_expressions(text: str, fewest: int, most: int) -> list[Located]:
    """Up to `most` from the end. A list of at least `fewest` items that opens the file stands for those."""
    items, end = _first_list(text)
    if len(items) < fewest:
        items, end = [], 0
    found = [Located(text.count("\n", 0, start) + 1, item) for start, item in items[-most:]]
    found += _last_lines(text[end:].lstrip(";"), text.count("\n", 0, end) + 1, most)
    return found[-most:]


def _first_list(text: str) -> tuple[list[tuple[int, str]], int]:
    """Each item with its position, and the end of the list."""
    items: list[tuple[int, str]] = []
    depth = start = 0
    for mark in _MARK.finditer(text):
        if not depth and mark[0] != "{":
            continue
        if depth == 1 and mark[0] in ",}":
            item = text[start : mark.start()].lstrip()
            items.append((mark.start() - len(item), item))
        depth += (mark[0] in "{[(") - (mark[0] in "}])")
        if depth == 1 and mark[0] in "{,":
            start = mark.end()
        if not depth:
            return items, mark.end()
    return [], 0


def _last_lines(text: str, first: int, most: int) -> list[Located]:
    """An expression is one line, or as many as it takes to balance its braces."""
    found: list[Located] = []
    pending: list[str] = []
    depth = 0
    text = re.sub(r"\(\*[^\n*]*\*\)", "", text)
    for number, line in reversed(list(enumerate(text.split("\n"), first))):
        if line.strip() and len(found) < most:
            pending.append(line)
            depth += line.count("}") - line.count("{")
            if depth <= 0:
                found.append(Located(number, "\n".join(reversed(pending))))
                pending, depth = [], 0
    return found[::-1]

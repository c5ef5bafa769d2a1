"""Lists as they are typed in one piece, such as H,W or 6.9,H6."""

import re


def words_in(text: str) -> list[str]:
    return text.replace(",", " ").split()


def operators_in(text: str) -> list[tuple[int, int] | str]:
    """Labels and names. A label is 6.9, and also (6,9) or 6,9 as in the output."""
    words = words_in(re.sub(r"\(?(?<![\w.])(\d{1,3}) *, *(\d{1,3})(?![\w.])\)?", r" \1.\2 ", text))
    labels = ((word, re.fullmatch(r"\(?(\d{1,3})\.(\d{1,3})\)?", word)) for word in words)
    return [(int(label[1]), int(label[2])) if label else word for word, label in labels]

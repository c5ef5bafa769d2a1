"""Cells that a spreadsheet leaves alone."""

import re
import unicodedata


def as_cell(text: str) -> str:
    """The text in one line. An apostrophe goes first if a spreadsheet would run it, or take 007 for 7."""
    text = "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text).strip()
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text)
    is_formula = unicodedata.normalize("NFKC", text).startswith(("=", "+", "-", "@")) and not is_number
    return "'" * bool(is_formula or re.fullmatch(r"0\d+|\d{16,}|\d+[-/]\d+", text)) + text

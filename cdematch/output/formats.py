"""The output formats, by name and by file suffix."""

import os

from cdematch.errors import CdematchError
from cdematch.files import PathLike, quoted, suggestion

FORMATS = ("text", "latex", "json", "mathematica", "python")
_SUFFIXES = {".tex": "latex", ".json": "json", ".m": "mathematica", ".wl": "mathematica", ".py": "python"}


def checked_format(name: object) -> str:
    if not isinstance(name, str) or name not in FORMATS:
        hint = suggestion(str(name), FORMATS) or f"; the formats are {', '.join(FORMATS)}"
        raise CdematchError(f"there is no format {quoted(name)}{hint}")
    return name


def format_of(path: PathLike) -> str:
    """The format that a file's suffix stands for; text if it is none of ours."""
    return _SUFFIXES.get(os.path.splitext(path)[1].lower(), "text")

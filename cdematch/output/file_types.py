"""The output formats, by name and by file suffix."""

import os

from cdematch.errors import CdematchError
from cdematch.text.files import PathLike

FORMATS = ("text", "latex", "json", "mathematica", "python", "cpp")
_SUFFIXES = {".tex": "latex", ".json": "json", ".m": "mathematica", ".wl": "mathematica", ".py": "python"}
_SUFFIXES |= {".h": "cpp", ".hpp": "cpp"}
_FOREIGN = (".csv", ".html", ".ipynb", ".nb", ".pdf", ".png", ".toml", ".xlsx", ".yaml")


def format_of(path: PathLike) -> str:
    """The format that a file's suffix stands for; text if it is none of ours."""
    if (suffix := os.path.splitext(path)[1].lower()) in _FOREIGN:
        raise CdematchError(f"no format gives a {suffix} file; use .txt, {', '.join(_SUFFIXES)}")
    return _SUFFIXES.get(suffix, "text")

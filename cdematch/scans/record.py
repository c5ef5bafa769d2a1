"""What a scan was made with, and what it understood of its points: a JSON file beside the results."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from cdematch.errors import CdematchError
from cdematch.text import saving
from cdematch.text.files import read_text
from cdematch.text.messages import quoted
from cdematch.version import VERSION

_UNDERSTOOD = "understood"  # It may change from run to run, since points may be added.


def check_name(results: Path) -> None:
    """Neither file may be one of the user's own."""
    path = _beside(results)
    if _read(path) is None:
        if results.exists() and results.stat().st_size:
            raise CdematchError(
                f"cannot resume {quoted(results, 300)}: without a readable {quoted(path.name, 300)} it is "
                "unknown what it was made with, or whether it holds a scan at all. Write to another file"
            )
        if path.exists():
            raise CdematchError(
                f"the scan would keep its record in {quoted(path, 300)}, but that is another file; "
                "give the results another name"
            )


def compare(results: Path, made_with: Mapping[str, str]) -> None:
    before, now = _read(_beside(results)) or {}, {"cdematch": VERSION, **made_with}
    for key in now | before:
        if before.get(key) != now.get(key):
            old, new = (quoted(each.get(key, "not given")) for each in (before, now))
            refuse(results, f"{quoted(key)} was {old}, and is now {new}")


def write(results: Path, made_with: Mapping[str, str], understood: Mapping[str, Any]) -> None:
    record = {"cdematch": VERSION, **made_with, _UNDERSTOOD: understood}
    saving.save(_beside(results), json.dumps(record, indent=2) + "\n")


def refuse(results: Path, reason: str) -> NoReturn:
    raise CdematchError(
        f"cannot resume {quoted(results, 300)}: {reason}. Write to another file, or delete this one"
    ) from None


def _beside(results: Path) -> Path:
    return results.with_name(f"{results.name}.json")


def _read(path: Path) -> dict[str, str] | None:
    """What the scan was made with, if the file is a record."""
    try:
        record = dict(json.loads(read_text(path))) if path.is_file() else {}
    except (CdematchError, ValueError, TypeError, RecursionError):
        return None
    record.pop(_UNDERSTOOD, None)
    return record if "cdematch" in record and all(isinstance(x, str) for x in record.values()) else None

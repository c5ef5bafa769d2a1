"""Writing a file whole or not at all."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cdematch.errors import CdematchError
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted, typed


def check_writable(path: PathLike) -> None:
    """Raise now what `save` would raise after the work."""
    with reported(path):
        if target := _regular_file(path):
            with _draft(target):
                pass


def save(path: PathLike, text: str | bytes) -> None:
    """Readers see the old file or the new one. A link is followed, and a file keeps its permissions."""
    data = text.encode("utf-8") if isinstance(text, str) else text
    with reported(path):
        if _regular_file(path):
            with replacing(path) as file:
                file.write(data)
        else:
            with Path(path).expanduser().open("ab") as file:
                file.write(data)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """The same for a regular file that is written in parts."""
    with reported(path):
        target = Path(path).expanduser().resolve()
        with _draft(target) as draft:
            if target.exists():
                shutil.copymode(target, draft)
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def _regular_file(path: PathLike) -> Path | None:
    """The file to replace, or None for a pipe or a device, which can only be written to."""
    given = Path(path).expanduser()
    if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise OSError("it is a folder, not a file")
    if given.exists() and not os.access(given, os.W_OK):
        raise OSError("it is read-only")
    # /dev/stdout may lead to a regular file, but the shell is writing to that.
    if (given.exists() and not given.is_file()) or re.fullmatch(r"/dev/(std(out|err)|fd/\d+)", str(given)):
        return None
    target = given.resolve()
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {quoted(target.parent, 300)}")
    return target


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".cdematch-{os.urandom(8).hex()}")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def reported(path: PathLike) -> Iterator[None]:
    """Turn whatever goes wrong with writing to this path into our error."""
    if not isinstance(path, str | os.PathLike):
        raise CdematchError(f"expected the path of a file, not {typed(path)}")
    try:
        yield
    except (OSError, ValueError, RuntimeError) as problem:  # also a null byte, and links in a circle
        reason = getattr(problem, "strerror", None) or problem
        raise CdematchError(f"cannot write {quoted(os.fspath(path), 300)}: {reason}") from None

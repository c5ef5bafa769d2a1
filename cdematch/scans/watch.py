"""Noticing that something else has written to a file of a running scan."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from pathlib import Path

import filelock

from cdematch.errors import CdematchError
from cdematch.text import saving
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted


class WatchedInput:
    """A file that must keep its contents. It may be saved again as it is."""

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path).expanduser().absolute()
        self._name, self._stamp, self._digest = os.fspath(path), self._read_stamp(), self._read_digest()

    def check(self) -> None:
        if (stamp := self._read_stamp()) != self._stamp:
            if self._read_digest() != self._digest:
                raise CdematchError(
                    f"{quoted(self._name, 300)} changed during the scan. The results hold only points from "
                    "before the change; start the scan again to resume it"
                )
            self._stamp = stamp

    def _read_stamp(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except (OSError, ValueError):
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read_digest(self) -> bytes:
        try:
            with self._path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
        except (OSError, ValueError):
            return b""


class WatchedOutput:
    """A file that only this scan may write to. Not all file systems have locks, and editors heed none."""

    def __init__(self, path: Path) -> None:
        self.path, self._full = path, path.resolve()
        self._open()

    def append(self, data: bytes) -> None:
        self._check()
        with saving.reported(self.path):
            self.reader.write(data)
            self.reader.flush()
        self.size += len(data)
        self._check()

    def truncate(self, size: int) -> None:
        self._check()
        with saving.reported(self.path):
            self.size = self.reader.truncate(size)

    def rewrite(self, change: Callable[[bytes], bytes]) -> None:
        """Line by line, and whole or not at all."""
        with saving.replacing(self._full) as draft:
            self.reader.seek(0)
            draft.writelines(map(change, self.reader))
            self._check()
            self.close()  # Windows cannot replace a file that is open.
        self._open()

    def close(self) -> None:
        with suppress(OSError):  # Whatever could not be flushed has been reported.
            self.reader.close()

    def _open(self) -> None:
        with saving.reported(self.path):
            self.reader = self._full.open("a+b")
        self.size = self.reader.seek(0, os.SEEK_END)
        self.reader.seek(0)

    def _check(self) -> None:
        name, ours = quoted(self.path, 300), os.fstat(self.reader.fileno())
        try:
            is_in_place = os.path.samestat(ours, self._full.stat())
        except OSError:
            is_in_place = False
        if not is_in_place:
            raise CdematchError(
                f"{name} was replaced, moved or deleted during the scan. The rows so far are kept in "
                f"{quoted(self._rescue(), 300)}; give that file the old name, and start the scan again"
            )
        if ours.st_size != self.size:
            raise CdematchError(
                f"another scan or program has written to {name}; start this scan again when that has ended"
            )

    def _rescue(self) -> Path:
        """The open file still has the rows that its successor may lack."""
        names = (self._full.with_stem(f"{self._full.stem}-rescued-{k}") for k in count(1))
        copy = next(name for name in names if not os.path.lexists(name))
        with saving.replacing(copy) as draft:
            self.reader.seek(0)
            shutil.copyfileobj(self.reader, draft)
        return copy


@contextmanager
def locked_output(path: Path) -> Iterator[WatchedOutput]:
    """The lock is on a hidden file beside it, since the file itself may be rewritten."""
    full = path.resolve()
    lock = filelock.FileLock(full.with_name(f".{full.name}.lock"))
    with ExitStack() as stack:
        try:
            stack.enter_context(lock.acquire(timeout=0))
        except filelock.Timeout:
            raise CdematchError(f"another scan is writing to {quoted(path, 300)}") from None
        except (OSError, NotImplementedError):
            pass  # Without a lock, the second scan is noticed when it writes.
        stack.callback(_remove, lock.lock_file)
        yield stack.enter_context(closing(WatchedOutput(path)))


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)

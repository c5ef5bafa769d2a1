"""The file of a scan's results, which is also its record of what is done.

Points are written in their order, each in one piece: a row for each thing found, or one that says why there
is none. What the scan was made with stands in a JSON file beside it.
"""

import codecs
import csv
import io
import json
import os
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NoReturn

from cdematch.errors import CdematchError
from cdematch.scans.point_list import Point, Points
from cdematch.scans.workers import Outcome
from cdematch.text import saving
from cdematch.text.files import PathLike, read_text
from cdematch.text.harmless import distinct_names, to_ascii
from cdematch.text.messages import quoted
from cdematch.text.spreadsheets import as_cell

if sys.platform != "win32":
    import fcntl

_FOREIGN = (".gz", ".h5", ".json", ".ods", ".parquet", ".tsv", ".xls", ".xlsx")


class Results:
    def __init__(self, file: BinaryIO, path: Path, points: Points, columns: Sequence[str]) -> None:
        self._file, self._path, self._points, self._columns = file, path, points, columns
        ours = ["status", "found", *columns, "message"]
        given = {k: as_cell(name) or "column" for k, name in points.columns.items()}
        names = distinct_names(given, str, {"point", *ours}.__contains__, "input_{}".format)
        self._header = ["point", *names.values(), *ours]
        self.counts = Counter[str]()

    def remaining(self) -> Iterator[Point]:
        """The points that the file lacks. One that was written in part is cut off."""
        points = iter(self._points)
        self._file.seek(0)
        if (header := self._read_row()) not in (None, self._header):
            _refuse(self._path, "its columns are not those of this scan")
        if header is None:
            self._file.truncate(0)
            # Excel takes UTF-8 for a code page, unless it is marked.
            is_ascii = all(
                "".join(cells).isascii() for cells in chain([self._header], (p.cells for p in self._points))
            )
            self._write(b"" if is_ascii else codecs.BOM_UTF8, [self._header])
            return points
        for point in points:
            end = self._file.tell()
            if not self._is_done(point):
                self._file.truncate(end)
                return chain([point], points)
        if self._file.read(1):
            _refuse(self._path, "it has more points than this scan")
        return points

    def add(self, point: Point, outcome: Outcome) -> None:
        start = [*self._start(point), outcome.status, str(len(outcome.rows)) * (outcome.status == "ok")]
        rows = [[_cell(row.get(name)) for name in self._columns] for row in outcome.rows or [{}]]
        self._write(b"", [[*start, *row, as_cell(to_ascii(outcome.message))] for row in rows])
        self.counts[outcome.status] += 1

    def _start(self, point: Point) -> list[str]:
        return [str(self.counts.total() + 1), *map(as_cell, point.cells)]

    def _is_done(self, point: Point) -> bool:
        start, status, left = self._start(point), "", 1
        while left:
            if (row := self._read_row()) is None:
                return False
            if row[: len(start)] != start or len(row) != len(self._header):
                _refuse(self._path, f"its point {start[0]} is another one")
            if not status:
                status, found = row[len(start) : len(start) + 2]
                left = max(int(found), 1) if found.isdecimal() else 1
            left -= 1
        self.counts[status] += 1
        return True

    def _read_row(self) -> list[str] | None:
        line = self._file.readline()
        with suppress(csv.Error):
            return next(csv.reader([line.decode("utf-8-sig", "replace")])) if line.endswith(b"\n") else None
        return []

    def _write(self, mark: bytes, rows: list[list[str]]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        with saving.reported(self._path):
            self._file.write(mark + text.getvalue().encode("utf-8", "replace"))
            self._file.flush()


def check_output(path: PathLike) -> None:
    saving.check_writable(path)
    target = Path(path).expanduser()
    if os.fspath(path) == "-" or (target.exists() and not target.is_file()) or target.parent == Path("/dev"):
        raise CdematchError(f"a scan needs a file that it can resume from, not {quoted(path, 300)}")
    if target.suffix.lower() in _FOREIGN:
        raise CdematchError(f"a scan writes CSV, and not a {target.suffix} file")


@contextmanager
def opened(
    path: PathLike, made_with: Mapping[str, str], points: Points, columns: Sequence[str]
) -> Iterator[Results]:
    target = Path(path).expanduser()
    record = target.with_name(f"{target.name}.json")
    with saving.reported(path):
        file = target.open("a+b")
    try:
        _lock(file, target)
        if file.seek(0, os.SEEK_END):
            _compare(target, record, made_with)
        else:
            saving.save(record, json.dumps(made_with, indent=2) + "\n")
        yield Results(file, target, points, columns)
    finally:
        with suppress(OSError):  # Whatever could not be flushed has been reported.
            file.close()


def _lock(file: BinaryIO, path: Path) -> None:
    if sys.platform != "win32":
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CdematchError(f"another scan is writing to {quoted(path, 300)}") from None
        except OSError:
            pass  # The file systems of some clusters have no locks.


def _compare(path: Path, record: Path, made_with: Mapping[str, str]) -> None:
    try:
        before = dict(json.loads(read_text(record)))
    except (CdematchError, ValueError, TypeError, RecursionError):
        _refuse(path, f"without a readable {quoted(record.name, 300)} it is unknown what it was made with")
    for key in {**made_with, **before}:
        if before.get(key) != made_with.get(key):
            old, new = (quoted(each.get(key, "not given")) for each in (before, made_with))
            _refuse(path, f"{quoted(key)} was {old}, and is now {new}")


def _refuse(path: Path, reason: str) -> NoReturn:
    raise CdematchError(
        f"cannot resume {quoted(path, 300)}: {reason}. Write to another file, or delete this one"
    ) from None


def _cell(value: object) -> str:
    return as_cell(value) if isinstance(value, str) else "" if value is None else str(value)

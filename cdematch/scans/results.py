"""The file of a scan's results, which also tells what is done.

Points are written in their order, each in one piece: a row for each thing found, or one that says why there
is none. Each row is one line.
"""

import codecs
import csv
import io
import os
import time
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from cdematch.errors import CdematchError
from cdematch.scans import record
from cdematch.scans.point_list import Point, Points
from cdematch.scans.watch import WatchedOutput
from cdematch.scans.workers import Outcome, timed_out_before
from cdematch.text import saving
from cdematch.text.files import PathLike
from cdematch.text.harmless import distinct_names, to_ascii
from cdematch.text.messages import quoted
from cdematch.text.spreadsheets import as_cell

_FOREIGN = (".gz", ".h5", ".json", ".ods", ".parquet", ".tsv", ".xls", ".xlsx")
_REWRITE_INTERVAL = 30  # seconds; the whole file is copied for the points that were tried again


class Columns(NamedTuple):
    """The keys in the rows that a function gives for a point. A row without main ones is no find."""

    main: Sequence[str]
    later: Sequence[str] = ()  # These follow the message, and give way to an input of the same name.


class Results:
    def __init__(self, file: WatchedOutput, points: Points, columns: Columns) -> None:
        self._file, self._points, self._columns = file, points, columns
        ours = ["status", "found", *columns.main, "message"]
        given = {k: as_cell(name) or "column" for k, name in points.columns.items()}
        names = distinct_names(given, str, {"point", *ours}.__contains__, "input_{}".format)
        first = ["point", *names.values(), *ours]
        later = dict(enumerate(["seconds", *columns.later]))
        self._header = [*first, *distinct_names(later, str, first.__contains__, "scan_{}".format).values()]
        self._message = len(first) - 1
        self._length, self._rewritten = 0, time.monotonic()
        self._replacements: dict[int, bytes] = {}
        self.counts = Counter[str]()

    def remaining(self, timeout: float) -> Iterator[tuple[int, Point]]:
        """With their numbers: the points that timed out under a shorter limit, and those that the file lacks.

        One that was written in part is cut off.
        """
        points, again = enumerate(self._points, 1), list[tuple[int, Point]]()
        if (header := self._read_row()) not in (None, self._header):
            record.refuse(self._file.path, "its columns are not those of this scan")
        if header is None:
            self._file.truncate(0)
            # Excel takes UTF-8 for a code page, unless it is marked.
            cells = chain([self._header], (point.cells for point in self._points))
            is_ascii = all("".join(row).isascii() for row in cells)
            self._file.append(codecs.BOM_UTF8 * (not is_ascii) + _as_lines([self._header]))
            return points
        for number, point in points:
            end = self._file.reader.tell()
            if not (done := self._read_point(_start(number, point))):
                self._file.truncate(end)
                return chain(again, [(number, point)], points)
            self._length = number
            if timed_out_before(done, timeout):
                again.append((number, point))
            else:
                self.counts[done.status] += 1
        if self._file.reader.read(1):
            record.refuse(self._file.path, "it has more points than this scan")
        return iter(again)

    def add(self, number: int, point: Point, outcome: Outcome) -> None:
        found = sum(not row.keys() <= set(self._columns.later) for row in outcome.rows)
        start = [*_start(number, point), outcome.status, str(found) * (outcome.status == "ok")]
        middle = (
            as_cell(to_ascii(outcome.message)),
            "" if outcome.seconds is None else f"{outcome.seconds:.2f}",
        )
        lines = _as_lines(
            [
                [*start, *_cells(row, self._columns.main), *middle, *_cells(row, self._columns.later)]
                for row in outcome.rows or [{}]
            ]
        )
        if number > self._length:
            self.flush()
            self._file.append(lines)
        else:
            self._replacements[number] = lines
            if time.monotonic() > self._rewritten + _REWRITE_INTERVAL:
                self.flush()
        self.counts[outcome.status] += 1

    def flush(self) -> None:
        """Put the points that were tried again in place of their old rows, which are one each."""
        new, self._replacements = self._replacements, {}
        if new:
            by_cell = {b"%d" % number: lines for number, lines in new.items()}
            self._file.rewrite(lambda line: by_cell.get(line.partition(b",")[0], line))
            self._rewritten = time.monotonic()

    def _read_point(self, start: list[str]) -> Outcome | None:
        """Its status and its message, if the file has all of its rows."""
        outcome, left = None, 1
        while left:
            if (row := self._read_row()) is None:
                return None
            if row[: len(start)] != start or len(row) != len(self._header):
                record.refuse(self._file.path, f"its point {start[0]} is another one")
            if not outcome:
                status, found = row[len(start) : len(start) + 2]
                outcome = Outcome(status, message=row[self._message])
                left = max(int(found), 1) if found.isdecimal() else 1
            left -= 1
        return outcome

    def _read_row(self) -> list[str] | None:
        line = self._file.reader.readline()
        with suppress(csv.Error):
            return next(csv.reader([line.decode("utf-8-sig", "replace")])) if line.endswith(b"\n") else None
        return []


def check_output(path: PathLike, inputs: Collection[PathLike] = ()) -> None:
    saving.check_writable(path)
    target = Path(path).expanduser()
    if os.fspath(path) == "-" or (target.exists() and not target.is_file()) or target.parent == Path("/dev"):
        raise CdematchError(f"a scan needs a file that it can resume from, not {quoted(path, 300)}")
    for source in inputs:
        with suppress(OSError, ValueError):
            if target.samefile(Path(source).expanduser()):
                raise CdematchError(
                    f"the results would overwrite the input {quoted(source, 300)}; give them another name"
                )
    if target.suffix.lower() in _FOREIGN:
        raise CdematchError(f"a scan writes CSV, and not a {target.suffix} file")
    record.check_name(target)


def _start(number: int, point: Point) -> list[str]:
    return [str(number), *map(as_cell, point.cells)]


def _cells(row: Mapping[str, object], names: Sequence[str]) -> list[str]:
    values = (row.get(name) for name in names)
    return [as_cell(to_ascii(x)) if isinstance(x, str) else "" if x is None else str(x) for x in values]


def _as_lines(rows: list[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8", "replace")

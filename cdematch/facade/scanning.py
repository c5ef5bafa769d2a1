"""A scan of transitions: a search, run on a table of points."""

import os
from collections import Counter
from collections.abc import Callable, Sequence

from cdematch.numerics.result.rows import Rows
from cdematch.numerics.result.search import Search
from cdematch.scans.point_list import Points, Source, check_source
from cdematch.scans.results import Columns, check_output
from cdematch.scans.runner import Resources, Task, scan
from cdematch.text.files import PathLike
from cdematch.text.reporting import progress


def scan_transitions(
    new_search: Callable[[], Search],
    source: Source,
    output: PathLike,
    errors: bool,
    resources: Resources,
    other_inputs: Sequence[PathLike] = (),
) -> Counter[str]:
    check_source(source)
    check_output(output, [source, *other_inputs] if isinstance(source, str | os.PathLike) else other_inputs)
    with progress() as report:
        report("deriving the formulas", 0, 0)
        search = new_search()
        points, rows = Points(source, search.inputs, search.missing), Rows(search, errors)
        made_with = {**search.options, "errors": errors}
        shared = {key[9:]: x for key, x in made_with.items() if key.startswith("value of ")}
        task = Task(rows, Columns(rows.columns), {key: str(x) for key, x in made_with.items()}, shared)
        return scan(task, points, output, resources, report)

"""A scan of transitions: a search, run on a table of points."""

from collections import Counter
from collections.abc import Callable

from cdematch.numerics.result.rows import Rows
from cdematch.numerics.result.search import Search
from cdematch.scans.point_list import Points, Source, check_source
from cdematch.scans.results import check_output
from cdematch.scans.runner import Resources, Task, scan
from cdematch.text.files import PathLike
from cdematch.text.reporting import progress


def scan_transitions(
    new_search: Callable[[], Search],
    source: Source,
    output: PathLike,
    errors: bool,
    resources: Resources,
) -> Counter[str]:
    check_source(source)
    check_output(output)
    with progress() as report:
        report("deriving the formulas", 0, 0)
        search = new_search()
        points, rows = Points(source, search.inputs, search.missing), Rows(search, errors)
        made_with = {**search.options, "errors": errors}
        task = Task(rows, rows.columns, {key: str(value) for key, value in made_with.items()})
        return scan(task, points, output, resources, report)

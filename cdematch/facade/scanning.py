"""A scan of transitions: a search, run on a table of points."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from cdematch.errors import CdematchError, warn, warnings_collected
from cdematch.numerics.point.scales import check_Lambda
from cdematch.numerics.result.rows import Rows
from cdematch.numerics.result.search import Search
from cdematch.numerics.vacuum.measured_point import fitted_names
from cdematch.scans.point_list import Points, Source, check_source
from cdematch.scans.results import Columns, check_output
from cdematch.scans.runner import Resources, Task, scan
from cdematch.text.files import PathLike
from cdematch.text.reporting import progress


class Request(NamedTuple):
    """What holds for all points."""

    new_search: Callable[..., Search]  # It takes further values as keywords.
    given: Collection[str]  # the names of the user's values
    errors: bool
    needs_scale: bool = False  # whether a value or a column must give input_scale
    files: Sequence[PathLike] = ()  # those that it was read from


def scan_transitions(
    request: Request, source: Source, output: PathLike, resources: Resources
) -> Counter[str]:
    check_source(source)
    check_output(output, [source, *request.files] if isinstance(source, str | os.PathLike) else request.files)
    with progress() as report:
        report("deriving the formulas", 0, 0)
        search, points = _search_and_points(request, source)
        _check_Lambda_column(search, points)
        columns = points.given.values()
        is_Lambda_the_scale = "Lambda" in columns and "input_scale" not in (*columns, *request.given)
        fitted = fitted_names(search.model, [*search.measured, *search.point, *columns])
        rows = Rows(search, request.errors, is_Lambda_the_scale, fitted)
        made_with = {key: str(x) for key, x in search.options.items()} | {"errors": str(request.errors)}
        own = [name for name in columns if name in search.inputs]
        kept = search.point.updated(dict.fromkeys(own, 1))  # Either name of a scale replaces both.
        shared = {name: value.tolist() for name, value in kept.items()} | search.measured
        if "input_scale" not in request.given and {"input_scale", "Lambda"} & set(columns):
            del shared["input_scale"], made_with["value of input_scale"]  # Each point replaces it.
        task = Task(rows, Columns(rows.columns, rows.later_columns), made_with, shared)
        return scan(task, points, output, resources, report)


def _search_and_points(request: Request, source: Source) -> tuple[Search, Points]:
    """A scale makes the parameters run, which takes other formulas. It may turn up only among the columns."""
    needed = ["input_scale"] if request.needs_scale and "input_scale" not in request.given else []
    if not needed:
        search = request.new_search()
        points, messages = _points(source, search, [])
    if needed or (not search.point.runs and {"input_scale", "Lambda"} & set(points.given.values())):
        search = request.new_search(input_scale=1)
        points, messages = _points(source, search, needed)
    for message in dict.fromkeys(messages):
        warn(message)
    return search, points


def _points(source: Source, search: Search, needed: list[str]) -> tuple[Points, list[str]]:
    """With their warnings. If the parameters are all there, a column of an observable is carried over."""
    observables, problem = search.model.observables, None
    if not search.measured:
        try:
            with warnings_collected() as messages:
                return Points(source, search.inputs, [*search.missing, *needed], observables), messages
        except CdematchError as error:
            problem = error
    try:
        with warnings_collected() as messages:
            points = Points(source, [*search.inputs, *observables], needed)
    except CdematchError as error:
        raise problem or error from None
    if problem and observables.keys().isdisjoint(points.given.values()):
        raise problem
    return points, messages


def _check_Lambda_column(search: Search, points: Points) -> None:
    if "Lambda" in points.given.values():
        readable = (point.values for point in points if point.values)
        try:
            check_Lambda(
                min(readable, key=lambda x: abs(x["Lambda"]), default={}), search.inputs, search.span
            )
        except CdematchError as problem:
            raise CdematchError(f"{points.place}{problem}") from None

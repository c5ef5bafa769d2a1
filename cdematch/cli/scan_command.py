"""`cdematch scan`: the phase transitions of many points, from one table to another."""

from argparse import ArgumentParser, Namespace
from functools import partial

from cdematch.cli import option_values, point_options
from cdematch.cli.arguments import InputFile
from cdematch.text.reporting import Report

SUMMARY = "find the phase transitions of many points, on all cores or on a cluster"


def add_options(parser: ArgumentParser) -> None:
    point_options.add_options(parser)
    parser.add_argument("points", metavar="POINTS", help="a table; its columns replace the point's values")
    add = parser.add_argument_group("scan").add_argument
    add(
        "-o",
        "--output",
        dest="results",
        required=True,
        metavar="FILE",
        help="the CSV file to write or resume",
    )
    add("--errors", action="store_true", help="add the total error of each number")
    add("--timeout", type=float, default=600, metavar="SECONDS", help="the most for one point (default: 600)")
    add("--jobs", type=option_values.whole, metavar="N", help="the number of cores (default: all)")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster with this scheduler instead")
    parser.set_defaults(output=None)  # The summary goes to standard output.


def run(options: Namespace, report: Report) -> str:
    from cdematch.facade.scanning import Request, scan_transitions
    from cdematch.scans.runner import Resources

    resources = Resources(options.timeout, options.jobs, options.scheduler)
    search = partial(point_options.search, options, report)
    files = [value for value in vars(options).values() if isinstance(value, InputFile)]
    request = Request(
        search, point_options.given_point(options).values, options.errors, needs_scale=True, files=files
    )
    counts = scan_transitions(request, options.points, options.results, resources)
    statuses = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    return f"{counts.total()} point{'s' * (counts.total() > 1)}: {statuses}\n"

"""`cdematch show`: a saved table, selected from or in another format."""

from argparse import ArgumentParser, Namespace

from cdematch.cli import table_options
from cdematch.cli.arguments import InputFile
from cdematch.text.reporting import Report

SUMMARY = "print a table that was saved as JSON"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=InputFile, metavar="FILE", help="from 'cdematch match MODEL -o FILE.json'"
    )
    table_options.add_options(parser)


def run(options: Namespace, report: Report) -> str:
    from cdematch.output.formats import from_json

    selection = table_options.selection(options)
    report("reading the table", 0, 0)
    return table_options.rendered(selection.applied(from_json.read(options.file)), options, report)

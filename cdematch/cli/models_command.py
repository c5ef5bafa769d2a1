"""`cdematch models`: the built-in models."""

from argparse import ArgumentParser, Namespace

from cdematch import builtin
from cdematch.cli import arguments
from cdematch.text.reporting import Report

SUMMARY = "list the built-in models, or print the file of one"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a built-in model")
    arguments.add_output(parser)


def run(options: Namespace, report: Report) -> str:
    if options.name is not None:
        return builtin.text(options.name)
    column = max(map(len, builtin.NAMES)) + 2
    return "".join(f"{name:{column}}{description}\n" for name, description in builtin.descriptions().items())

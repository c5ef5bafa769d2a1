"""What the commands that print a table share: the selection, and the output."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from cdematch.cli import arguments, option_values, terminal
from cdematch.output.file_types import FORMATS
from cdematch.text.reporting import Report

if TYPE_CHECKING:
    from cdematch.output.listing import Listing
    from cdematch.output.selection import Selection


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "selection", "Lists have commas. A coefficient must meet every condition."
    )
    for option, kind, metavar, meaning in (
        ("--operators", option_values.operators, "LIST", "labels or names, such as 6.9,6.4 or H6"),
        ("--dimensions", option_values.dimensions, "LIST", "such as 6 or 5,6 or 0-4"),
        ("--fields", option_values.words, "LIST", "operators of these fields alone, such as H,W"),
        ("--involving", option_values.words, "LIST", "operators with at least one of these fields"),
    ):
        group.add_argument(option, type=kind, action="extend", metavar=metavar, help=meaning)
    add = arguments.add_output(parser, FORMATS)
    add("--insert-integrals", action="store_true", help="write out the master integrals Zb and Zf")
    add("--zeros", action="store_true", help="list the coefficients that vanish, in text and LaTeX too")


def selection(options: Namespace) -> Selection:
    from cdematch.output.selection import Selection

    return Selection.of(options.operators, options.dimensions, options.fields, options.involving)


def rendered(listing: Listing, options: Namespace, report: Report) -> str:
    from cdematch.output.formats import as_text
    from cdematch.output.table import Table

    report("writing the result", 0, 0)
    if options.insert_integrals:
        listing = listing.with_integrals()
    if options.format == "text" and options.output is None:
        return as_text.write(listing, options.zeros, terminal.screen())
    return Table(listing).render(options.format, zeros=options.zeros)

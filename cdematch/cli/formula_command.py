"""`cdematch formula`: one operator, for any model."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from cdematch.cli import arguments
from cdematch.cli.option_values import whole
from cdematch.text.reporting import Report

if TYPE_CHECKING:
    from cdematch.output.formulas.equations import Equations

SUMMARY = "print the formula of an operator, for any model"
_FORMATS = ("text", "latex")
_SHARES = ("bosonic", "fermionic")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("n", metavar="N", type=whole, help="the dimension of the operator O^(N,K)")
    parser.add_argument("k", metavar="K", type=whole, help="its number within that dimension")
    arguments.add_physics(parser.add_argument)
    parser.add_argument(
        "--loops",
        choices=("1", "2", *_SHARES),
        help="2 adds the two-loop terms; a kind of loop gives its share of one loop",
    )
    arguments.add_order(parser.add_argument)
    parser.add_argument(
        "--potential-degree",
        type=whole,
        default=4,
        metavar="N",
        help="5 or 6 adds the couplings lambda5 and lambda6 (default: 4)",
    )
    arguments.add_output(parser, _FORMATS)


def run(options: Namespace, report: Report) -> str:
    from cdematch.output.formulas.operator_formula import formula

    check_format(options, "a formula")
    report("deriving the formulas", 0, 0)
    loops = 2 if options.loops == "2" else 1
    found = formula(
        options.n,
        options.k,
        physical=options.physical,
        mass_order=options.mass_order,
        loops=loops,
        order=options.order,
        potential_degree=options.potential_degree,
    )
    return rendered(getattr(found, options.loops) if options.loops in _SHARES else found, options)


def check_format(options: Namespace, what: str) -> None:
    if options.format not in _FORMATS:
        raise arguments.UsageError(f"{what} can be written as text or latex, not as {options.format}")


def rendered(equations: "Equations", options: Namespace) -> str:
    from cdematch.output.formulas.equations import latex_document

    return f"{equations}\n" if options.format == "text" else latex_document(equations)

"""`cdematch match`: the Wilson coefficients of a model."""

from argparse import ArgumentParser, Namespace
from fractions import Fraction

from cdematch.cli import arguments, formula_command, option_values, table_options
from cdematch.cli.arguments import UsageError
from cdematch.text.reporting import Report

SUMMARY = "print the Wilson coefficients of a model"
_TABLE_OPTIONS = (
    "basis",
    "operators",
    "dimensions",
    "fields",
    "involving",
    "insert_integrals",
    "zeros",
    "units",
)


def add_options(parser: ArgumentParser) -> None:
    arguments.add_model(parser)
    add = parser.add_argument_group("theory").add_argument
    arguments.add_physics(add)
    add(
        "--loops",
        type=option_values.whole,
        choices=(1, 2, 3),
        default=1,
        help="2 adds the two-loop masses, tadpoles and free energy, and 3 the three-loop one (default: 1)",
    )
    arguments.add_order(add)
    arguments.add_ultrasoft(add)
    add(
        "--unrenormalized",
        "--unrenormalised",
        action="store_true",
        help="keep the poles and the kinetic terms; by default the result is in MS-bar, for canonical fields",
    )
    add(
        "--d",
        type=option_values.d,
        default=Fraction(3),
        help="spatial dimensions: a number, or d; unrenormalised unless 3",
    )
    add("--xi", type=option_values.xi, help="gauge parameter: a number, landau or feynman (default: general)")
    add("--basis", type=arguments.InputFile, metavar="FILE", help="a file with your own operators")
    add(
        "--units",
        choices=("3d", "4d"),
        help="4d leaves out the powers of T that 3d fields bring (default: 3d)",
    )
    add("--redefinition", action="store_true", help="print the field redefinition behind --physical instead")
    table_options.add_options(parser)


def run(options: Namespace, report: Report) -> str:
    from cdematch import symbols
    from cdematch.facade.matching import match
    from cdematch.facade.model import load_model
    from cdematch.facade.theory import lagrangian_of
    from cdematch.output.tabulate import tabulate

    if options.redefinition:
        formula_command.check_format(options, "the redefinition")
        if given := [name for name in _TABLE_OPTIONS if getattr(options, name)]:
            raise UsageError(
                f"--redefinition prints no coefficients, so --{given[0].replace('_', '-')} does not apply"
            )
    arguments.check_ultrasoft(options)
    if options.ultrasoft and (options.redefinition or options.unrenormalized or options.d != 3):
        other = "--redefinition" if options.redefinition else "--unrenormalized" if options.d == 3 else "--d"
        raise UsageError(
            f"--ultrasoft starts from the renormalised theory in d = 3, so {other} does not apply"
        )
    selection = table_options.selection(options)
    report("reading the model", 0, 0)
    d, xi = symbols.d if options.d is None else options.d, symbols.xi if options.xi is None else options.xi
    matching = match(load_model(options.model), d, xi, options.mass_order, options.loops, options.order)
    if options.redefinition:
        return formula_command.rendered(matching.redefinition(), options)
    if options.physical:
        matching = matching.physical()
    if options.d == 3 and not options.unrenormalized:
        matching = matching.renormalized()
    theory = matching.ultrasoft(options.heavy) if options.ultrasoft else matching
    listing = tabulate(lagrangian_of(theory), selection, options.basis, options.units or "3d", report)
    return table_options.rendered(listing, options, report)

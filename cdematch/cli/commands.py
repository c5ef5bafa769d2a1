"""What each command does. The algebra is imported by those that need it, after their cheap checks."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import TYPE_CHECKING

from cdematch import builtin
from cdematch.cli import terminal
from cdematch.cli.arguments import UsageError
from cdematch.output.file_types import format_of
from cdematch.text import saving
from cdematch.text.messages import quoted

if TYPE_CHECKING:
    from cdematch.output.formulas import Formula
    from cdematch.output.formulas.redefinition import Redefinition
    from cdematch.output.selection import Selection
    from cdematch.output.table import Table
    from cdematch.output.tabulate import Report

_TABLE_OPTIONS = ("basis", "operators", "dimensions", "fields", "involving", "insert_integrals", "zeros")


def run(options: Namespace) -> None:
    if options.output == "-":
        options.output = None
    if options.output is not None:
        _check_output(options)
    if options.command == "models":
        text = _models(options)
    else:
        options.format = options.format or format_of(options.output or "")
        with terminal.progress("starting") as report:
            text = {"match": _match, "formula": _formula, "show": _show}[options.command](options, report)
    if options.output is None:
        terminal.show(text)
    else:
        saving.save(options.output, text)


def _check_output(options: Namespace) -> None:
    saving.check_writable(options.output)
    for key in ("model", "basis", "file"):
        source = getattr(options, key, None)
        if source is None or (key == "model" and source in builtin.NAMES):
            continue
        paths = [os.path.expanduser(path) for path in (source, options.output)]
        if all(map(os.path.isfile, paths)) and os.path.samefile(*paths):
            raise UsageError(f"-o would overwrite the input {quoted(source, 300)}")


def _models(options: Namespace) -> str:
    if options.name is not None:
        return builtin.text(options.name)
    column = max(map(len, builtin.NAMES)) + 2
    return "".join(f"{name:{column}}{description}\n" for name, description in builtin.descriptions().items())


def _match(options: Namespace, report: Report) -> str:
    from cdematch import symbols
    from cdematch.facade.matching import match
    from cdematch.facade.model import load_model
    from cdematch.facade.theory import lagrangian_of
    from cdematch.output.tabulate import tabulate

    if options.redefinition:
        _check_people_format(options, "the redefinition")
        if given := [name for name in _TABLE_OPTIONS if getattr(options, name)]:
            raise UsageError(
                f"--redefinition prints no coefficients, so --{given[0].replace('_', '-')} does not apply"
            )
    selection = _selection(options)
    report("reading the model", 0, 0)
    d, xi = symbols.d if options.d is None else options.d, symbols.xi if options.xi is None else options.xi
    matching = match(load_model(options.model), d, xi, options.mass_order)
    if options.redefinition:
        return _equations(matching.redefinition(), options)
    if options.physical:
        matching = matching.physical()
    if options.d == 3 and not options.unrenormalized:
        matching = matching.renormalized()
    return _rendered(tabulate(lagrangian_of(matching), selection, options.basis, report), options, report)


def _show(options: Namespace, report: Report) -> str:
    from cdematch.output.formats.as_json import load_table

    selection = _selection(options)
    report("reading the table", 0, 0)
    return _rendered(load_table(options.file)._selected(selection), options, report)


def _formula(options: Namespace, report: Report) -> str:
    from cdematch.output.formulas import formula

    _check_people_format(options, "a formula")
    report("deriving the formulas", 0, 0)
    whole = formula(options.n, options.k, physical=options.physical, mass_order=options.mass_order)
    return _equations(getattr(whole, options.loops) if options.loops else whole, options)


def _check_people_format(options: Namespace, what: str) -> None:
    if options.format not in ("text", "latex"):
        raise UsageError(f"{what} can be written as text or latex, not as {options.format}")


def _selection(options: Namespace) -> Selection:
    from cdematch.output.selection import Selection

    return Selection.of(options.operators, options.dimensions, options.fields, options.involving)


def _rendered(table: Table, options: Namespace, report: Report) -> str:
    from cdematch.output.formats import as_text

    report("writing the result", 0, 0)
    if options.insert_integrals:
        table = table.insert_integrals()
    if options.format == "text" and options.output is None:
        return as_text.write(table, options.zeros, terminal.screen())
    return table.render(options.format, zeros=options.zeros)


def _equations(equations: Formula | Redefinition, options: Namespace) -> str:
    from cdematch.output.formats.as_latex import equations_document

    text = f"{equations}\n"
    if options.format == "text":
        return text
    opening, legend = text.partition("\n")[0], text.partition("\nwhere\n")[2]
    return equations_document(equations.latex(), [opening, *legend.splitlines()])

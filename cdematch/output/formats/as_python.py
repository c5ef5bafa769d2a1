"""A table as a Python module that needs only NumPy. Users' text goes into string literals alone."""

import keyword
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import sympy

from cdematch.output.formats.as_text import plain_notes
from cdematch.output.formats.programs import identifiers, plan_of
from cdematch.output.listing import Listing, polynomial_of
from cdematch.output.notes import title
from cdematch.output.printer import CONSTANTS, FUNCTIONS, Printer, wrapped

_OPENING = '''"""%s, written by cdematch.

`coefficients(...)` takes numbers or NumPy arrays and returns {name: value}. OPERATORS has the operator of
each name, PARAMETERS the model's name for each argument, and NOTES what the results hold for.
"""

import numpy
'''
_SPECIAL = '''

def _special(name, *arguments):
    """NumPy has no gamma or zeta function."""
    import mpmath

    function = getattr(mpmath, name)
    return numpy.real_if_close(numpy.vectorize(lambda *x: complex(function(*x)))(*arguments))
'''
_DLOG = '''

def _dlog(*x):
    """The divided difference of log, as (-1)^n times the integral of 1/prod(t + x) over t > 0."""
    import math

    nodes = (x[0] * math.exp(k / 2) for k in range(-90, 91))
    return (-1) ** len(x) * sum(t / math.prod(t + y for y in x) for t in nodes) / 2
'''


def python_names(listing: Listing) -> dict[sympy.Expr, str]:
    """An identifier for every symbol, the same in the module and in JSON: lambda is lambda_."""
    return identifiers(listing, {*keyword.kwlist, *CONSTANTS, *FUNCTIONS, "sqrt", "numpy"}.__contains__)


class _NumPyPrinter(Printer):
    spellings: ClassVar[Mapping[str, str]] = {
        "I": "1j",
        "pi": "numpy.pi",
        "E": "numpy.e",
        "EulerGamma": "numpy.euler_gamma",
        "asin": "arcsin",
        "acos": "arccos",
        "atan": "arctan",
        "Abs": "abs",
        "re": "real",
        "im": "imag",
        "arg": "angle",
    }
    needs_special = False

    def integer(self, number: int) -> str:
        return f"{number}" if number < 2**31 else f"{number}.0"

    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name in ("gamma", "zeta"):
            self.needs_special = True
            return f"_special({name!r}, {', '.join(arguments)})"
        return ("_" if name == "dlog" else "numpy.") + super().call(name, arguments)


def _dictionary(name: str, entries: Iterable[tuple[str, str]]) -> list[str]:
    return [f"{name} = {{", *(f"    {key!a}: {value!a}," for key, value in entries), "}"]


def write(listing: Listing) -> str:
    names, needed, idle, defined = plan_of(listing, python_names(listing))
    printer, required = _NumPyPrinter(names), [names[symbol] for symbol in needed]
    body = ["def coefficients(", "    *,", *(f"    {word}," for word in required)]
    body += [*(f"    {names[symbol]}=None," for symbol in idle), "):"]
    # Whole numbers would overflow, and refuse negative powers.
    body += [f"    {word} = numpy.asarray({word}) * 1.0" for word in required]
    shapes = wrapped((f"{word}.shape," for word in required), 92, "")
    body.append("    _zero = numpy.zeros(numpy.broadcast_shapes(")
    body += [*(f"        {line}" for line in shapes), "    ))"]
    body += [f"    {names[s]} = {printer.expression(value)}" for s, value in defined.items()]
    body.append("    return {")
    for row in listing.rows:
        value = printer.lines(polynomial_of(row), 100, indent=12)
        body += [f"        {row.name!a}: _zero + (", *value, "        ),"]

    lines = [
        _OPENING % title(listing.settings),
        *_dictionary("NOTES", plain_notes(listing).items()),
        *_dictionary("PARAMETERS", ((names[symbol], name) for symbol, name in listing.symbols.items())),
        *_dictionary("OPERATORS", ((row.name, row.operator) for row in listing.rows)),
        _SPECIAL * printer.needs_special + _DLOG * listing.has_dlog,
        "",
    ]
    return "\n".join([*lines, *body, "    }", ""])

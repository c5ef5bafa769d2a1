"""A table as a C++ header that needs only the standard library. Users' text goes into comments alone."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

import sympy

from cdematch.exact.polynomial import is_complex
from cdematch.output.formats.as_text import Screen, TextPrinter, header
from cdematch.output.formats.programs import identifiers, plan_of
from cdematch.output.listing import Coefficient, Listing, polynomial_of
from cdematch.output.printer import Printer, leaves
from cdematch.text.harmless import distinct_names, identifier, one_line, to_ascii

_KEYWORDS = frozenset(
    """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await co_return
    co_yield compl concept const const_cast consteval constexpr constinit continue decltype default delete do
    double dynamic_cast else enum explicit export extern false float for friend goto if inline int long
    mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof union unsigned using virtual void
    volatile while xor xor_eq
    errno linux unix stdin stdout stderr math_errhandling I
    std Complex Parameters Coefficients unset power sign divided_log given result
    """.split()
)
# The macros of the standard headers, and the types that are keywords.
_PATTERNS = re.compile(
    r"[A-Z]{3}\w*|E2BIG|EL\d\w+|M_(E|PI|LN|LOG|SQRT|[12]_[PS])\w*|(FP|FD|LC|MB|L|P|[RWXF])_\w\w+|\w+_t"
)

_OPENING = """
//
// Set the members of Parameters, and pass them to coefficients(). A forgotten one gives NaN.

#ifndef CDEMATCH_{digest}
#define CDEMATCH_{digest}

#include <cmath>
#include <complex>
#include <limits>

namespace cdematch_{model} {{
// Without a name of its own, the linker could take another table of this model for this one.
inline namespace table_{digest} {{

using Complex = std::complex<double>;
constexpr double unset = std::numeric_limits<double>::quiet_NaN();

template <class X> X power(X x, int n) {{ return n == 1 ? x : x * power(x, n - 1); }}
inline double sign(double x) {{ return x > 0 ? 1 : x < 0 ? -1 : x; }}
inline Complex sign(Complex x) {{ return x == 0.0 ? x : x / std::abs(x); }}

"""
_DLOG = """// The divided difference of log, as (-1)^n times the integral of 1/prod(t + x) over t > 0.
inline double divided_log(std::initializer_list<double> x) {
    double total = 0;
    for (int k = -90; k <= 90; ++k) {
        const double t = *x.begin() * std::exp(k / 2.0);
        double term = t / 2;
        for (const double y : x) term /= -(t + y);
        total += term;
    }
    return total;
}
"""
_CLOSING = """    return result;
}

}  // inline namespace
}  // namespace

#endif
"""
_MAX_MULTIPLIED = 12


class _CppPrinter(Printer):
    spellings: ClassVar[Mapping[str, str]] = {
        "I": "Complex(0, 1)",
        "pi": repr(math.pi),
        "E": repr(math.e),
        "EulerGamma": repr(float(sympy.EulerGamma)),
        "Abs": "abs",
        "re": "real",
        "im": "imag",
        "conjugate": "conj",
        "gamma": "tgamma",
        "zeta": "riemann_zeta",
    }

    def integer(self, number: int) -> str:
        return f"{number}.0"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        return super().quotient(above or ["1.0"], below)

    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name == "dlog":
            return f"divided_log({{{', '.join(arguments)}}})"
        return "std::" * (name != "sign") + super().call(name, arguments)

    def power(self, base: str, exponent: str) -> str:
        """Multiplying is quicker than std::pow, and right for a complex zero."""
        if exponent.isdigit() and int(exponent) <= _MAX_MULTIPLIED:
            return f"power({base}, {exponent})"
        return f"std::pow({base}, {exponent + '.0' * bool(re.fullmatch(r'[0-9/]+', exponent))})"


def _is_keyword(word: str) -> bool:
    return word in _KEYWORDS or (bool(_PATTERNS.fullmatch(word)) and not word.endswith("_"))


def _comment(text: str) -> str:
    """A backslash at the end would continue the comment, and so would ??/ before C++17."""
    return "// " + one_line(to_ascii(text)).replace("\\", "/").replace("??/", "?? /").rstrip()


def _is_real(row: Coefficient) -> bool:
    value = polynomial_of(row)
    is_plain = min(value.parts, default=1) > 0 and not any(
        atom.has(sympy.I) or any(map(is_complex, leaves(atom))) for atom in value.atoms
    )
    return is_plain or value == value.conjugate()


def write(listing: Listing) -> str:
    plan = plan_of(listing, identifiers(listing, _is_keyword))
    names, printer = plan.names, _CppPrinter(plan.names)
    members = distinct_names({name: name for name in listing.by_name}, identifier, _is_keyword, "{}_".format)
    real = {row.name: _is_real(row) for row in listing.rows}

    lines = [_DLOG] * listing.has_dlog + ["struct Parameters {"]
    for symbol in (*plan.needed, *plan.idle):
        member = f"    {'Complex' if is_complex(symbol) else 'double'} {names[symbol]} = unset;"
        lines.append(member + f"  {_comment(str(symbol))}" * (names[symbol] != str(symbol)))
    lines += ["};", "", "struct Coefficients {"]
    for row in listing.rows:
        meaning = filter(None, (row.name * (members[row.name] != row.name), row.operator, row.remark))
        kind = "double" if real[row.name] else "Complex"
        lines.append(f"    {kind} {members[row.name]};  {_comment(', '.join(meaning))}")
    lines += [
        "};",
        "",
        f"inline Coefficients coefficients(const Parameters&{' given' * bool(plan.needed)}) {{",
    ]
    lines += [f"    const auto {names[symbol]} = given.{names[symbol]};" for symbol in plan.needed]
    lines += [
        f"    const double {names[s]} = {printer.expression(value)};" for s, value in plan.defined.items()
    ]
    lines.append("    Coefficients result;")
    for row in listing.rows:
        lines.append(f"    result.{members[row.name]} = {'std::real' * real[row.name]}(")
        lines += [*printer.lines(polynomial_of(row), 100, indent=8), "    );"]

    notes = map(_comment, header(listing, TextPrinter(listing), Screen(width=97, is_ascii=True)))
    body = "\n".join([*lines, _CLOSING])
    digest = hashlib.sha256(body.encode()).hexdigest()[:12]
    model = re.sub("_+", "_", identifier(f"m {listing.settings.model}")[2:])[:40].strip("_") or "model"
    return "\n".join(notes) + _OPENING.format(model=model, digest=digest) + body

"""A reader for the Wolfram expressions in DRalgo's files: lists, spans, strings and arithmetic.

Nothing is evaluated as code. Lists become lists, `a ;; b` a range, and arithmetic an exact SymPy expression
in which every symbol is still complex: the caller knows which of them are real.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import comb, prod
from typing import NoReturn, TypeAlias

import sympy

from cdematch.errors import ModelError
from cdematch.text.messages import quoted

MAX_NESTING = 40
MAX_EXPONENT = 20
MAX_TERMS = 1000
MAX_DIGITS = 400
MAX_ROOT_DIGITS = 40  # what stands under a root has to be factorised
MAX_ROOTS = 6  # the inverse of a sum of n roots has 2^n terms

_TOKEN = re.compile(
    r"""\s+ | \(\*[\s\S]*?(?:\*\)|\Z)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:``?[0-9.]*)?(?:\*\^[-+]?[0-9]+)?)
      | (?P<name>(?:[^\W\d_]|\$|\\\[[A-Za-z]+\])(?:[^\W_]|[$`]|\\\[[A-Za-z]+\])*)
      | (?P<string>"(?:[^"\\]|\\.)*+"?)
      | (?P<sign>;;|.)""",
    re.VERBOSE,
)
_CONSTANTS = {
    "I": sympy.I,
    "\\[ImaginaryI]": sympy.I,
    "Pi": sympy.pi,
    "\\[Pi]": sympy.pi,
    "π": sympy.pi,
    "E": sympy.E,
    "\\[ExponentialE]": sympy.E,
    "EulerGamma": sympy.EulerGamma,
    "Degree": sympy.pi / 180,
}
_NOT_NUMBERS = {"Indeterminate", "Infinity", "ComplexInfinity", "DirectedInfinity", "Null", "$Failed"}
_FUNCTIONS: dict[str, Callable[[sympy.Expr], sympy.Expr]] = {
    "Conjugate": lambda z: sympy.conjugate(z),
    "Re": lambda z: (z + sympy.conjugate(z)) / 2,
    "Im": lambda z: (z - sympy.conjugate(z)) / (2 * sympy.I),
}
_TRANSCENDENTAL = {"Exp": sympy.exp, "Cos": sympy.cos, "Sin": sympy.sin, "Tan": sympy.tan}
_UNSUPPORTED = re.compile(r"Arc[A-Z]\w+|(Sin|Cos|Tan|Cot|Sec|Csc)h?|Log\d*|Zeta|Gamma|Sign|Arg|Root|CubeRoot")


@dataclass(frozen=True)
class _Value:
    """An expression, with bounds on the terms of its expansion and on the digits and factors of each."""

    expression: sympy.Expr
    terms: int = 1
    digits: int = 1


Parsed: TypeAlias = "sympy.Expr | str | range | list[Parsed]"


class WolframReader:
    """Reads the expressions of one file, and sees that different symbols keep different names."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}
        self._tokens: list[tuple[str, str]] = []
        self._depth = 0

    def read(self, text: str) -> Parsed:
        text = text.replace("\\\n", "").replace("−", "-")
        found = [(m.lastgroup, m[0]) for m in _TOKEN.finditer(text) if m.lastgroup]
        self._tokens, self._depth = [("end", ""), *reversed(found)], 0
        result = self._item()
        if self._tokens[-1][0] != "end":
            self._unexpected()
        return result

    def _take(self, *signs: str) -> str | None:
        return self._tokens.pop()[1] if self._tokens[-1][1] in signs else None

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            self._unexpected()

    def _unexpected(self) -> NoReturn:
        rest = "".join(text for _, text in self._tokens[:-12:-1])
        raise ModelError(f"cannot read the text at {quoted(rest)}" if rest else "the line ends too early")

    def _enter(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise ModelError(f"the expression is nested deeper than the limit of {MAX_NESTING}")

    def _item(self) -> Parsed:
        kind, text = self._tokens[-1]
        if kind == "string":
            return self._tokens.pop()[1].strip('"')
        if self._take("{"):
            self._enter()
            items = [] if self._tokens[-1][1] == "}" else [self._item()]
            while self._take(","):
                items.append(self._item())
            self._expect("}")
            self._depth -= 1
            return items
        if text == "Span":
            self._tokens.pop()
            self._expect("[")
            return _span(self._arguments())
        value = self._sum()
        if self._take(";;"):
            return _span([value, self._sum()])
        if value.expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise ModelError("a value is infinite or not a number")
        _check_roots(value.expression)
        return value.expression

    def _sum(self) -> _Value:
        terms = [self._product()]
        while self._tokens[-1][1] in ("+", "-"):
            terms.append(self._product())
        return _add(terms)

    def _product(self) -> _Value:
        factors = [self._power()]
        while True:
            if self._take("/"):
                factors.append(_raise(self._power(), _Value(sympy.S.NegativeOne)))
            elif self._take("*") or self._tokens[-1][0] in ("number", "name") or self._tokens[-1][1] == "(":
                factors.append(self._power())
            else:
                return _multiply(factors)

    def _power(self) -> _Value:
        self._enter()
        if sign := self._take("+", "-"):
            value = self._power()
            value = _Value(-value.expression, value.terms, value.digits) if sign == "-" else value
        else:
            value = self._atom()
            value = _raise(value, self._power()) if self._take("^") else value
        self._depth -= 1
        return value

    def _atom(self) -> _Value:
        kind, text = self._tokens[-1]
        if self._take("("):
            value = self._sum()
            self._expect(")")
            return value
        if kind not in ("number", "name"):
            self._unexpected()
        self._tokens.pop()
        if kind == "number":
            return _number(text)
        name = text.removeprefix("Global`").removeprefix("System`")
        if name in _NOT_NUMBERS:
            raise ModelError(f"{name} is not a number")
        if self._take("["):
            return self._call(name, self._arguments())
        return _Value(_CONSTANTS[name] if name in _CONSTANTS else self._symbol(name))

    def _arguments(self) -> list[_Value]:
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        self._expect("]")
        return arguments

    def _call(self, head: str, arguments: list[_Value]) -> _Value:
        half = _Value(sympy.S.Half)
        match head, arguments:
            case "Sqrt", [x]:
                return _raise(x, half)
            case "Abs", [x]:
                return _raise(_multiply([x, self._call("Conjugate", [x])]), half)
            case "Rational", [p, q]:
                return _multiply([p, _raise(q, _Value(sympy.S.NegativeOne))])
            case "Complex", [x, y]:
                return _add([x, _multiply([_Value(sympy.I), y])])
            case "Power", [x, n]:
                return _raise(x, n)
            case "Plus", _:
                return _add(arguments)
            case "Times", _:
                return _multiply(arguments)
            case _, [x] if head in _FUNCTIONS:
                _check(terms := x.terms * (1 if head == "Conjugate" else 2), x.digits)
                return _Value(_FUNCTIONS[head](x.expression), terms, x.digits)
            case _, [x] if head in _TRANSCENDENTAL:
                return _function(head, x)
        indices = [a.expression for a in arguments]
        known = head in {*_FUNCTIONS, *_TRANSCENDENTAL, "Sqrt", "Abs", "Rational", "Complex", "Power"}
        if known or _UNSUPPORTED.fullmatch(head) or not all(i.is_Symbol or i.is_Integer for i in indices):
            raise ModelError(f"{quoted(head + '[…]')} is not supported; give its value, or a symbol for it")
        return _Value(self._symbol(head, *map(str, indices)))

    def _symbol(self, head: str, *indices: str) -> sympy.Symbol:
        """λ1 is named lambda1, and both y[1, 2] and Subscript[y, 1, 2] are named y_1_2."""
        parts = [_ascii(part) for part in (head, *indices)]
        name = "_".join(parts[1:] if head == "Subscript" and indices else parts)
        if not re.fullmatch(r"[A-Za-z]\w{0,99}", name, re.ASCII):
            raise ModelError(f"cannot make a name of letters and digits from {quoted(head)}")
        spelling = _unicode(head) + (f"[{', '.join(indices)}]" if indices else "")
        if self._spellings.setdefault(name, spelling) != spelling:
            raise ModelError(
                f"{quoted(spelling)} and {quoted(self._spellings[name])} would both be named {name}; "
                "rename one of them"
            )
        return sympy.Symbol(name, complex=True)


def _unicode(name: str) -> str:
    r"""With each Greek letter as one character, however it was written: \[Mu] is μ."""

    def letter(escape: re.Match[str]) -> str:
        case = "CAPITAL" if escape[1] else "SMALL"
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {escape[2].replace('Lambda', 'Lamda')}")
        except KeyError:
            return escape[0]

    # The Wolfram Language has the curly and the straight forms the other way round from Unicode.
    for escape, character in {"Phi": "ϕ", "CurlyPhi": "φ", "Epsilon": "ϵ", "CurlyEpsilon": "ε"}.items():
        name = name.replace(f"\\[{escape}]", character)
    return re.sub(r"\\\[(Capital)?([A-Za-z]+)\]", letter, name.replace("µ", "μ"))


def _ascii(name: str) -> str:
    def spelled(character: re.Match[str]) -> str:
        special = {"ϕ": "phi", "φ": "varphi", "ϵ": "epsilon", "ε": "varepsilon"}
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character[0], ""))
        if character[0] in special or not greek:
            return special.get(character[0], character[0])
        word = greek[2].lower().replace("lamda", "lambda")
        return word if greek[1] == "SMALL" else word.capitalize()

    name = re.sub(r"[^\x00-\x7f]", spelled, _unicode(name.rpartition("`")[2]))
    return re.sub(r"\\\[(\w+)\]", r"\1", name).replace("-", "m").replace("$", "_")


def _number(text: str) -> _Value:
    mantissa, _, exponent = text.partition("*^")
    mantissa = mantissa.partition("`")[0]
    _check(1, max(len(mantissa), len(exponent)))
    _check(1, digits := len(mantissa) + abs(int(exponent or 0)))
    value = Fraction(mantissa) * Fraction(10) ** int(exponent or 0)
    return _Value(sympy.Rational(value.numerator, value.denominator), 1, digits)


def _span(ends: list[_Value]) -> range:
    if len(ends) != 2 or not all(end.expression.is_Integer for end in ends):
        raise ModelError("a span must run between two whole numbers, as in 1 ;; 4")
    return range(int(ends[0].expression), int(ends[1].expression) + 1)


def _check(terms: int, digits: int) -> None:
    if terms > MAX_TERMS or digits > MAX_DIGITS:
        raise ModelError(f"a value is beyond the limit of {MAX_TERMS} terms or {MAX_DIGITS} digits")


def _check_roots(expression: sympy.Expr) -> None:
    radicands = {power.base for power in expression.atoms(sympy.Pow) if power.base.is_Rational}
    if len(radicands) > MAX_ROOTS or sum(len(str(n)) for n in radicands) > MAX_ROOT_DIGITS:
        raise ModelError(
            f"a value is beyond the limit of {MAX_ROOTS} roots, with {MAX_ROOT_DIGITS} digits in all"
        )


def _add(summands: list[_Value]) -> _Value:
    if len(summands) == 1:
        return summands[0]
    _check(terms := sum(s.terms for s in summands), 0)
    total = sympy.Add(*(s.expression for s in summands))
    # Fractions add up to longer fractions, but only where terms merge.
    merged = len(sympy.Add.make_args(total)) < len(summands) or not total.free_symbols
    _check(terms, digits := (sum if merged else max)(s.digits for s in summands))
    return _Value(total, terms, digits)


def _multiply(factors: list[_Value]) -> _Value:
    if len(factors) == 1:
        return factors[0]
    _check(1, digits := sum(f.digits for f in factors))
    _check(terms := prod(f.terms for f in factors), digits)
    return _Value(sympy.Mul(*(f.expression for f in factors)), terms, digits)


def _raise(base: _Value, power: _Value) -> _Value:
    exponent = power.expression
    if base.expression is sympy.E:
        return _function("Exp", power)
    if not exponent.is_Rational or max(abs(exponent.p), exponent.q) > MAX_EXPONENT:
        raise ModelError(f"an exponent must be a whole number or a simple fraction, up to {MAX_EXPONENT}")
    if not base.expression and exponent <= 0:
        raise ModelError("a value is divided by zero")
    if exponent.q > 1 and base.digits > MAX_ROOT_DIGITS:
        raise ModelError(f"what stands under a root is beyond the limit of {MAX_ROOT_DIGITS} digits")
    n = abs(exponent.p)
    _check(terms := comb(base.terms + n - 1, n), digits := base.digits * n)
    return _Value(base.expression**exponent, terms, digits)


def _function(head: str, argument: _Value) -> _Value:
    if argument.expression.atoms(sympy.exp, sympy.cos, sympy.sin, sympy.tan):
        raise ModelError("functions of functions are not supported")
    return _Value(_TRANSCENDENTAL[head](argument.expression), 1, argument.digits)

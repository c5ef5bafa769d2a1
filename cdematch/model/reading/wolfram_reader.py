"""A reader for the Wolfram expressions in DRalgo's files: lists, spans, strings and arithmetic.

Nothing is evaluated as code. Lists become lists, `a ;; b` a range, and arithmetic an exact SymPy expression
in which every symbol is still complex: the caller knows which of them are real.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import sympy

from cdematch.errors import CdematchError, ModelError
from cdematch.text import calculator
from cdematch.text.formula_parser import FormulaParser
from cdematch.text.messages import quoted

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:``?[0-9.]*)?(?:\*\^([-+]?[0-9]+))?")
_NAME = re.compile(r"(?:[^\W\d_]|\$|\\\[[A-Za-z]+\])(?:[^\W_]|[$`]|\\\[[A-Za-z]+\])*")
STRING = r'"(?:[^"\\]|\\.)*+"?'
COMMENT = r"\(\*[\s\S]*?(?:\*\)|\Z)"
_TOKEN = re.compile(rf"\s+|{COMMENT}|(?P<token>{_NUMBER.pattern}|{_NAME.pattern}|{STRING}|;;|.)")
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
_OF_ONE: dict[str, Callable[[sympy.Expr], sympy.Expr]] = {
    "Conjugate": sympy.conjugate,
    "Re": lambda z: (z + sympy.conjugate(z)) / 2,
    "Im": lambda z: (z - sympy.conjugate(z)) / (2 * sympy.I),
    "Sqrt": lambda z: calculator.power(z, sympy.S.Half),
    "Abs": lambda z: calculator.power(z * sympy.conjugate(z), sympy.S.Half),
    **{name.capitalize(): partial(calculator.elementary, name) for name in calculator.ELEMENTARY},
}
_OF_TWO: dict[str, Callable[[sympy.Expr, sympy.Expr], sympy.Expr]] = {
    "Rational": lambda p, q: p * calculator.power(q, sympy.S.NegativeOne),
    "Complex": lambda x, y: x + sympy.I * y,
    "Power": calculator.power,
}
_UNSUPPORTED = re.compile(r"Arc[A-Z]\w+|(Sin|Cos|Tan|Cot|Sec|Csc)h?|Log\d*|Zeta|Gamma|Sign|Arg|Root|CubeRoot")


Parsed: TypeAlias = "sympy.Expr | str | range | list[Parsed]"


class WolframReader:
    """Reads the expressions of one file, and sees that different symbols keep different names."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def read(self, text: str) -> Parsed:
        try:
            parser = _Parser(text, self._spellings)
            result = parser.item()
            parser.expect("")
        except CdematchError as problem:
            raise ModelError(str(problem)) from None
        return result


class _Parser(FormulaParser):
    RAISED = "^"

    def __init__(self, text: str, spellings: dict[str, str]) -> None:
        text = text.replace("\\\n", "").replace("−", "-")
        super().__init__([found["token"] for found in _TOKEN.finditer(text) if found["token"]])
        self._spellings = spellings

    def item(self) -> Parsed:
        if self.tokens[-1].startswith('"'):
            return self.tokens.pop().strip('"')
        if self.tokens[-2:] == ["}", "{"]:
            del self.tokens[-2:]
            return []
        if self.tokens[-1] == "{":
            return self.listed("{}", self.item)
        if self.take("Span"):
            return _span(self.listed("[]", self.expression))
        value = self.expression()
        return _span([value, self.expression()]) if self.take(";;") else value

    def expression(self) -> sympy.Expr:
        return calculator.modest(super().expression())

    def continues_product(self) -> bool:
        token = self.tokens[-1]
        return token != "," and bool(token == "(" or _NUMBER.match(token) or _NAME.match(token))

    def atom(self) -> sympy.Expr:
        if number := _NUMBER.match(self.tokens[-1]):
            self.tokens.pop()
            return sympy.Rational(calculator.decimal(number[1], number[2]))
        if not _NAME.match(self.tokens[-1]):
            self.fail()
        name = self.tokens.pop().removeprefix("Global`").removeprefix("System`")
        if name in _NOT_NUMBERS:
            raise ModelError(f"{name} is not a number")
        if self.tokens[-1] == "[":
            return self._call(name, self.listed("[]", self.expression))
        return _CONSTANTS[name] if name in _CONSTANTS else self._symbol(name)

    def _call(self, head: str, arguments: list[sympy.Expr]) -> sympy.Expr:
        match head, arguments:
            case "Plus", _:
                return sympy.Add(*arguments)
            case "Times", _:
                return calculator.product(arguments)
            case _, [x] if head in _OF_ONE:
                return _OF_ONE[head](x)
            case _, [x, y] if head in _OF_TWO:
                return _OF_TWO[head](x, y)
        is_function = head in _OF_ONE or head in _OF_TWO or _UNSUPPORTED.fullmatch(head)
        if is_function or not all(index.is_Symbol or index.is_Integer for index in arguments):
            raise ModelError(f"{quoted(head + '[…]')} is not supported; give its value, or a symbol for it")
        return self._symbol(head, *map(str, arguments))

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


def _span(ends: list[sympy.Expr]) -> range:
    if len(ends) != 2 or not all(end.is_Integer for end in ends):
        raise ModelError("a span must run between two whole numbers, as in 1 ;; 4")
    return range(int(ends[0]), int(ends[1]) + 1)

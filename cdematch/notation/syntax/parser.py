"""A recursive-descent parser. There is no separate pass for tokens, since D_iH splits by what D means.

sum      = [sign] (product | "h.c.") {sign (product | "h.c.")}
product  = dotted {["*"] dotted | "/" factor}
dotted   = factor {"." factor}
factor   = derivative factor | trace | primary {accent | exponent}
primary  = number | name | call | bracket | commutator | "|" sum "|" exponent
"""

import re
from dataclasses import replace
from fractions import Fraction

from cdematch.exact import Polynomial
from cdematch.notation.characters.source import Source
from cdematch.notation.context.identifiers import KEYWORDS, spell
from cdematch.notation.context.scope import Scope
from cdematch.notation.syntax import nodes, pitfalls
from cdematch.notation.syntax.nodes import Node
from cdematch.notation.syntax.scanner import WORD
from cdematch.notation.syntax.vocabulary import Vocabulary
from cdematch.text.calculator import MAX_DEPTH
from cdematch.text.messages import quoted

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_HERMITIAN_CONJUGATE = r"(?:[hH]\.\s?[cC]|c\.\s?c)\b\.?"
_TRACE = r"[tT]r(_adj|_\{adj\})?(?![\w'])(?:\[\s*([0-9]{1,3}(?:\s*,\s*[0-9]{1,3})*)\s*\])?"
_ACCENTS = {
    "dag": r"\s*†|\^(?:†|dag(?:ger)?|\{(?:†|dag(?:ger)?)\})",
    "conj": r"\^(?:\*|\{\*\})",
    "transpose": r"\^(?:T|\{T\})",
    "tilde": "~",
}
_ACCENT = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _ACCENTS.items())
# Between plain quotes, Python turns the start of \tilde, \bar or \frac into a control character.
_SPOILED_LATEX = re.compile(
    r"[\a\x08\f\v]|\t(?:ilde|au|heta|imes|ext)(?![a-z])|\r(?:ho|ight)(?![a-z])|^rac\{"
)
_END = r"\s*(?:[-+,)\]}|]|\Z)"


class Parser(Vocabulary):
    def __init__(self, source: Source, scope: Scope, is_operator: bool) -> None:
        super().__init__(source, scope, is_operator)
        # By the start of a product: the places at which another term might start, and then its end.
        self.cuts: dict[int, list[int]] = {}
        self._start, self._depth, self._in_modulus = 0, 0, False

    def parse(self) -> nodes.Sum:
        if latex := _SPOILED_LATEX.search(self.text):
            raise self.error(
                'Python has spoiled a LaTeX command; put r before the quotes: r"…"', latex.start()
            )
        if latex := re.search(r"\\[A-Za-z]*", self.text):
            raise self.error(f"this LaTeX is not understood: {quoted(latex[0])}", latex.start())
        tree = self._sum()
        if self.peek():
            raise self.error(f"unexpected {self.peek()!r}")
        return tree

    def _sum(self) -> nodes.Sum:
        tree, outer = nodes.Sum(self.position, []), self._start
        while (sign := self.take(r"\s*([-+])(?:\s*([-+]))?")) or not tree.summands:
            self.peek()
            at = self._start = self.position
            body = None if self._hermitian_conjugate(tree) else self._product()
            if at in self.cuts:
                self.cuts[at] = sorted({*self.cuts[at], self.position})
            negative = sign is not None and sign[0].count("-") == 1
            tree.summands.append(nodes.Summand(at, self.position, negative, body))
        self._start = outer
        return tree

    def _hermitian_conjugate(self, tree: nodes.Sum) -> bool:
        """Read h.c., if it stands here. A parameter may be named hc, but not to be added to fields."""
        at = self.position
        if self.scope.knows("hc"):
            is_short = self.last_field >= tree.at and "hc" not in self.scope.fields
        else:
            is_short = bool(tree.summands)
        if not (self.take(_HERMITIAN_CONJUGATE) or (is_short and self.take(f"hc(?={_END})"))):
            return False
        if not tree.summands or tree.summands[-1].body is None:
            raise self.error("h.c. must follow a term", at)
        if not self.sees(_END):
            self.peek()
            raise self.error("a + or − is missing after h.c.")
        return True

    def _product(self, in_trace: bool = False) -> Node:
        factors = [self._dotted()]
        while (following := self.peek()) and following not in "+-,)]}":
            at, has_fields = self.position, self.last_field >= self._start
            if (following == "|" and self._in_modulus) or (in_trace and self.sees(rf"\*?\s*{_TRACE}")):
                break
            if self.sees(_HERMITIAN_CONJUGATE) or (self.sees(r"hc\b") and not self._may_name("hc")):
                raise self.error("write + h.c.")
            pitfalls.check_next_factor(self, factors[-1])
            sign = self.take(r"[*/]|\.(?![0-9])")
            factors.append(nodes.Inverse(at, self._factor()) if following == "/" else self._dotted())
            if self.text[at].isdigit() and self.text[factors[-2].at].isdigit():
                raise self.error("two numbers in a row; write one, such as 3/2, or * for a product", at)
            if isinstance(factors[-2], nodes.Inverse) and following not in "*/" and self.is_value(at):
                pitfalls.check_divisor(self, factors[0].at, factors[-2].at, at)
            if not sign and (self.source.starts_line(at) or (has_fields and self.is_value(at))):
                self.cuts.setdefault(self._start, []).append(at)
        return factors[0] if len(factors) == 1 else nodes.Product(factors[0].at, factors)

    def _may_name(self, name: str) -> bool:
        return self.scope.is_empty or self.scope.knows(name)

    def _dotted(self) -> Node:
        factors = [self._factor()]
        while self.take(r"\s*\.(?![0-9])"):
            factors.append(self._factor())
        return factors[0] if len(factors) == 1 else nodes.Dot(factors[0].at, factors)

    def _factor(self) -> Node:
        self.peek()
        self._depth += 1
        if self._depth > MAX_DEPTH + 1:
            raise self.error(f"brackets and derivatives may be nested {MAX_DEPTH} deep at most")
        node = self._derivative() or self._trace() or self._decorated(self._primary())
        self._depth -= 1
        return node

    def _derivative(self) -> Node | None:
        at = self.position
        symbol = self.take(r"(?:D|∂|partial)(?=[_^]|\*\*)")
        if not symbol:
            return None
        self.position = at
        word = self.sees(WORD)
        if word and (self.scope.knows(spell(word[0])) or self.scope.field(word[0], self.is_operator)):
            return None
        self.position = symbol.end()
        index = self.subscripts((1,))
        if not self.is_operator and (index or symbol[0] != "D"):
            raise self.error("a Lagrangian term has no derivatives: the kinetic terms are implied", at)
        order = self.exponent() if self.is_operator else None
        if not index and order is None:
            self.position = at
            return None
        if order is not None and order not in ((2,) if index else (2, 4, 6)):
            raise self.error(f"write {symbol[0]}_i, {symbol[0]}^2, {symbol[0]}^4 or {symbol[0]}_μ^2", at)
        self.take(r"\s*\*")
        body = self._factor()
        if isinstance(body, nodes.Power):
            raise self.error("this can be read in two ways: write (D_i X)^2 or D_i (X^2)", at)
        return nodes.Derivative(at, body, index[0] if index else None, int(order or 1), symbol[0] == "D")

    def _trace(self) -> Node | None:
        at = self.position
        if not (found := self.take(_TRACE)):
            return None
        labels = tuple(map(int, found[2].split(","))) if found[2] else None
        representation = labels or ("adjoint" if found[1] else "defining")
        spaced = self.take(r"\s+")
        if self.peek() not in _CLOSING or self.sees(r"\[[^][(){}]*,"):
            return nodes.Trace(at, self._product(in_trace=True), representation)
        bracket = self._bracket()
        body = bracket.body if isinstance(bracket, nodes.Bracket) else bracket
        if _single_field(body) and self.sees(r"\s*(?:\^|\*\*|[^\s+\-)\]}])"):
            # The trace of one field is zero, so tr (D_i A0)^2 is the trace of the square.
            self.position = bracket.at
            if spaced:
                return nodes.Trace(at, self._product(in_trace=True), representation)
            return nodes.Trace(at, self._decorated(self._bracket()), representation)
        node = self._decorated(nodes.Trace(at, body, representation))
        if spaced and isinstance(node, nodes.Power):
            raise self.error("this can be read in two ways: write tr(X)^2 or tr((X)^2)", at)
        return node

    def _decorated(self, node: Node) -> Node:
        for _ in range(5):
            at = self.position
            if not self.sees(r"\s*[†^~]|\s*\*\*"):
                return node
            if accent := self.take(_ACCENT):
                node = nodes.Accent(node.at, node, str(accent.lastgroup))
            elif (exponent := self.exponent()) is not None:
                if isinstance(node, nodes.Power | nodes.Modulus):
                    raise self.error("a power of a power needs brackets", at)
                pitfalls.check_exponent(self, node.at, at, exponent)
                node = nodes.Power(node.at, node, exponent)
            elif (field := _single_field(node)) and not field.indices:
                field.indices = self.field_indices(field.field)
            if self.position == at:
                self.peek()
                raise self.error("expected an exponent, or an index on a field")
        raise self.error("too many accents and powers in a row")

    def _number(self) -> Node | None:
        at = self.position
        if (number := self.number()) is None:
            return None
        written = self.text[at : self.position]
        digits, _, exponent = written.lower().partition("e")
        pitfalls.check_number(self, written)
        latex = rf"{{{digits}\times 10^{{{int(exponent)}}}}}" if exponent else digits
        return nodes.Constant(at, Polynomial.of(number), latex)

    def _primary(self) -> Node:
        at, first = self.position, self.peek()
        if number := self._number():
            return number
        if first in _CLOSING:
            return self._bracket()
        if first == "|":
            return self._modulus()
        if self.take("√"):
            if self.peek() == "√":
                raise self.error("a root of a root needs brackets")
            return nodes.Call(at, "sqrt", self._primary())
        word = self.sees(WORD)
        if not word:
            found = f"found {first!r}" if first else "the text ends"
            raise self.error(f"expected a name, a number or a bracket, but {found}")
        if word[0] in KEYWORDS or re.fullmatch("inv[0-9]{1,4}", word[0]):
            self.position = word.end()
            return self._call(word[0], at)
        if projection := self.take(r"proj([0-9]{0,4})(?=\[)"):
            onto, *others = self._arguments()
            if others or self.peek() != "(":
                raise self.error("a projection is written proj[H](A, B)", at)
            return nodes.Invariant(at, list(self._arguments()), int(projection[1] or 0) or None, onto)
        return self._name(word[0])

    def _name(self, word: str) -> Node:
        at, node = self.position, self.name(word)
        pitfalls.check_gamma(self, spell(word))
        if self.sees(r"[(\[] *[0-9]+ *(?:, *[0-9]+ *)*[)\]]"):
            raise self.error("a name takes no index in brackets: write y1, Y_12 or, for a generation, Q3", at)
        return node

    def _call(self, name: str, at: int) -> Node:
        if name.lower().startswith("tr"):
            raise self.error("a trace is written tr(…), tr_adj(…) or tr[labels](…), and not under √", at)
        if name.startswith("inv") and self.peek() == "(":
            return nodes.Invariant(at, list(self._arguments()), int(name[3:]) if name[3:] else None)
        if name == "det" and self.peek() not in _CLOSING:
            body = self._factor()
            if isinstance(body, nodes.Power):
                return replace(body, at=at, body=nodes.Call(at, name, body.body))
            return nodes.Call(at, name, body)
        if self.peek() not in _CLOSING or name.startswith("inv"):
            raise self.error(f"{name} takes brackets: {name}(…)", at)
        body, *others = self._arguments()
        if others:
            raise self.error(f"{name} takes one argument", at)
        if name in ("dag", "bar", "conj"):
            return nodes.Accent(at, nodes.Bracket(at, body), name)
        return nodes.Call(at, name, body)

    def _arguments(self) -> list[nodes.Sum]:
        """The sums between the bracket at the cursor and its partner."""
        at, outer = self.position, self._in_modulus
        self.position += 1
        self._in_modulus = False
        arguments = [self._sum()]
        while self.take(r"\s*,"):
            arguments.append(self._sum())
        self.expect(_CLOSING[self.text[at]], at)
        self._in_modulus = outer
        return arguments

    def _bracket(self) -> Node:
        at = self.position
        arguments = self._arguments()
        if len(arguments) == 1:
            return nodes.Bracket(at, arguments[0])
        if len(arguments) > 2 or self.text[at] == "(":
            raise self.error("a comma belongs in [A, B], {A, B} or inv(…)", at)
        if self.is_value(at):
            raise self.error("this is a commutator, but holds only numbers and parameters", at)
        return nodes.Commutator(at, arguments[0], arguments[1], -1 if self.text[at] == "[" else 1)

    def _modulus(self) -> Node:
        at, outer = self.position, self._in_modulus
        self.position += 1
        self._in_modulus = True
        body = self._sum()
        self.expect("|", at)
        self._in_modulus = outer
        exponent = self.exponent() or Fraction(1)
        if exponent % 2 or exponent < 0:
            raise self.error("|…| needs an even power, as in |H|^2", at)
        return nodes.Modulus(at, body, int(exponent))


def _single_field(node: Node | None) -> nodes.FieldName | None:
    """The field, if the node is one field under brackets, accents and derivatives."""
    match node:
        case nodes.FieldName():
            return node
        case nodes.Sum(summands=[only]):
            return _single_field(only.body)
        case nodes.Bracket() | nodes.Accent() | nodes.Derivative():
            return _single_field(node.body)
    return None

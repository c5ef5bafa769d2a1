"""A recursive-descent parser. There is no separate pass for tokens, since D_iH splits by what D means.

sum      = [sign] (product | "h.c.") {sign (product | "h.c.")}
product  = dotted {["*" | "/"] dotted}
dotted   = factor {"." factor}
factor   = derivative factor | trace | primary {accent | exponent}
primary  = number | name | call | bracket | commutator | "|" sum "|" exponent
"""

import re
from dataclasses import replace
from fractions import Fraction

from cdematch.exact import Polynomial
from cdematch.notation.context.identifiers import FUNCTIONS, KEYWORDS, spell
from cdematch.notation.syntax import nodes
from cdematch.notation.syntax.nodes import Node
from cdematch.notation.syntax.scanner import WORD
from cdematch.notation.syntax.vocabulary import Vocabulary
from cdematch.text.calculator import MAX_DEPTH

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_HERMITIAN_CONJUGATE = r"(?:[hH]\.\s?[cC]|c\.\s?c)\b\.?|hc\b"
_TRACE = r"[tT]r(_adj|_\{adj\})?(?![\w'])(?:\[\s*([0-9]{1,3}(?:\s*,\s*[0-9]{1,3})*)\s*\])?"
_ACCENTS = {
    "dag": r"\s*†|\^(?:†|dag(?:ger)?|\{(?:†|dag(?:ger)?)\})",
    "conj": r"\^(?:\*|\{\*\})",
    "transpose": r"\^(?:T|\{T\})",
    "tilde": "~",
}
_ACCENT = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _ACCENTS.items())
# Between quotes, Python and TOML turn the start of \tilde, \bar or \frac into a control character.
_LATEX = re.compile(r"[\\\a\x08\f\v]|\t(?:ilde|au|heta|imes|ext)(?![a-z])|\r(?:ho|ight)(?![a-z])")
_SIGMA_2 = r"(?:sigma|tau|σ|τ)(?:[_^]?2|[_^]\{2\})(?!\w)"


class Parser(Vocabulary):
    _depth = 0
    _in_modulus = False

    def parse(self) -> nodes.Sum:
        if latex := _LATEX.search(self.text):
            raise self.error("LaTeX commands are not read: write lambda/4, H†, H~ and Qbar", latex.start())
        tree = self._sum()
        if self.peek():
            raise self.error(f"unexpected {self.peek()!r}")
        return tree

    def _sum(self) -> nodes.Sum:
        tree = nodes.Sum(self.position, [])
        while (sign := self.take(r"\s*([-+])(?:\s*([-+]))?")) or not tree.summands:
            self.peek()
            at = self.position
            body = None if self.take(_HERMITIAN_CONJUGATE) else self._product()
            if body is None and (not tree.summands or tree.summands[-1].body is None):
                raise self.error("h.c. must follow a term", at)
            negative = sign is not None and sign[0].count("-") == 1
            tree.summands.append(nodes.Summand(at, self.position, negative, body))
        return tree

    def _product(self, in_trace: bool = False) -> Node:
        factors = [self._dotted()]
        while (following := self.peek()) and following not in "+-,)]}":
            at = self.position
            if (following == "|" and self._in_modulus) or (in_trace and self.sees(rf"\*?\s*{_TRACE}")):
                break
            if self.sees(_HERMITIAN_CONJUGATE):
                raise self.error("write + h.c.")
            if following == "*" and self.sees(r"\*[\s)]") and not self.text[at - 1].isspace():
                raise self.error("write ^* for a complex conjugate, or a space before * for a product")
            if following.isdigit() and self.text[at - 1] in ")]}":
                raise self.error("write ^ for a power, or * for a product")
            self.take("[*/]")
            factors.append(nodes.Inverse(at, self._dotted()) if following == "/" else self._dotted())
            if self.text[at].isdigit() and self.text[factors[-2].at].isdigit():
                raise self.error("two numbers in a row; write * between them", at)
        return factors[0] if len(factors) == 1 else nodes.Product(factors[0].at, factors)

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
        if word and (word[0] in self.scope.parameters or self.scope.field(word[0], self.is_operator)):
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
                node = nodes.Power(node.at, node, exponent)
            elif (field := _single_field(node)) and not field.indices:
                field.indices = self.field_indices(field.field)
            if self.position == at:
                self.peek()
                raise self.error("expected an exponent, or an index on a field")
        raise self.error("too many accents and powers in a row")

    def _primary(self) -> Node:
        at, first = self.position, self.peek()
        if (number := self.number()) is not None:
            digits, _, exponent = self.text[at : self.position].lower().partition("e")
            latex = rf"{{{digits}\times 10^{{{int(exponent)}}}}}" if exponent else digits
            return nodes.Constant(at, Polynomial.of(number), latex)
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
        """A name, unless it is meant as something that would silently be read as a product."""
        at, is_pauli, name = self.position, self.sees(_SIGMA_2), spell(word)
        node = self.name(word)
        is_new = name in self.parameters and name not in self.scope.parameters
        if is_new and is_pauli and self.scope.fields:
            raise self.error("write eps for iσ², as in H1^T eps H2", at)
        if is_new and not self.scope.fields and self.sees(r"[(\[]"):
            known = ", ".join(FUNCTIONS)
            raise self.error(f"{word} is none of the functions {known}; for a product, leave a space", at)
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

"""Reading one name with its indices: a field, a standard tensor or a parameter."""

import re
from functools import lru_cache

import sympy

from cdematch import symbols
from cdematch.exact import I, Polynomial
from cdematch.notation.context.identifiers import LETTER, check_name, latex_name, spell
from cdematch.notation.context.scope import Field, Scope
from cdematch.notation.source import MACRON, TILDE, NotationError, Source
from cdematch.notation.syntax import nodes
from cdematch.notation.syntax.scanner import WORD, Scanner
from cdematch.text.messages import suggestion

_STEM = rf"{LETTER}(?:{LETTER}|[0-9'])*"
# The kind of each tensor, and the most group indices that it takes.
_TENSORS = {
    "T": ("T", 1),
    "sigma": ("sigma", 1),
    "tau": ("sigma", 1),
    "f": ("f", 3),
    "d": ("d", 3),
    "delta": ("delta", 2),
    "eps": ("eps", 8),
    "epsilon": ("eps", 8),
}
_DIRAC = {"gamma5": "gamma5", "gamma_5": "gamma5", "PL": "PL", "P_L": "PL", "PR": "PR", "P_R": "PR"}
_SPELLED_ACCENT = re.compile(r"(.+?)_?(bar|dag|tilde)(?:ger)?([0-9]*(?:_[LR0-9]+)?)")
_AFTER_A_ROW = re.compile(r"(?:\^\{?(?:T|dag|dagger)\}?|†)[\s*]*$")

_polynomial = lru_cache(maxsize=4096)(Polynomial.from_sympy)


class Vocabulary(Scanner):
    """In an operator, gauge fields and derivatives exist, and new parameters do not."""

    def __init__(self, source: Source, scope: Scope, is_operator: bool) -> None:
        super().__init__(source)
        self.scope, self.is_operator = scope, is_operator
        self.parameters: list[str] = []  # as they are used

    def name(self, word: str) -> nodes.Node:
        """Read what the word at the cursor starts."""
        at = self.position
        node = self._tensor(word) or self._field(word) or self._strength()
        if node:
            return node
        self.position = at + len(word)
        return self._parameter(spell(word), at)

    def _field(self, word: str) -> nodes.Node | None:
        at = self.position
        name = spell(word.replace(MACRON, "").replace(TILDE, ""))
        accents = ["tilde"] * word.count(TILDE) + ["bar"] * word.count(MACRON)
        field = self.scope.field(name, self.is_operator)
        declared = field or name in self.scope.parameters or name in self.scope.matrices
        if not declared and (suffix := _SPELLED_ACCENT.fullmatch(name)):
            field = self.scope.field(suffix[1] + suffix[3], self.is_operator)
            accents.append(suffix[2])
        if not field:
            return None
        self.position += len(word)
        while accent := self.take(r"(?:~|†)(?=[~†]*\^\{?[a-z])"):
            accents.append("tilde" if accent[0] == "~" else "dag")
        node: nodes.Node = nodes.FieldName(at, field, indices=self.field_indices(field))
        if len(accents) > 3:
            raise self.error(f"{field.name} has too many accents", at)
        for kind in accents:
            node = nodes.Accent(at, node, kind)
        return node

    def field_indices(self, field: Field) -> tuple[str, ...]:
        at = self.position
        indices = self.superscripts(len(field.spaces) or 1)
        adjoint = [space for space in field.spaces if space is space.algebra.adjoint]
        if indices and len(indices) != len(field.spaces) and not len(indices) == len(adjoint) == 1:
            wanted = "one index for each of its factors" if field.spaces else "no group index"
            raise self.error(f"{field.name} takes {wanted}", at)
        return indices

    def _strength(self) -> nodes.Node | None:
        at = self.position
        if not self.is_operator:
            return None
        for name in sorted(self.scope.strengths, key=len, reverse=True):
            self.position = at
            stem = self.take(f"{re.escape(name)}(?!{LETTER}|[0-9])") or self.take(_STEM)
            if not stem or spell(stem[0]) != name:
                continue
            field = self.scope.strengths[name]
            dual = self.take(f"[~{TILDE}]")
            indices = self.field_indices(field)
            if spatial := self.subscripts((1,) if dual else (2,)):
                return nodes.FieldName(at, field, spatial, indices or self.field_indices(field))
            self.position = at
            if spell(self.take(WORD)[0]) not in self.scope.parameters:  # type: ignore[index]
                raise self.error(f"the gauge field {name} is written {name}0, {name}_ij or {name}~_i", at)
        self.position = at
        return None

    def _tensor(self, word: str) -> nodes.Node | None:
        at = self.position
        stem = word.partition("_")[0]
        name = spell(stem)
        if name not in _TENSORS:
            return None
        kind, most = _TENSORS[name]
        field = self.scope.fields.get(name)
        self.position += len(stem)
        algebra = None
        if (factor := self.sees(rf"\[\s*({WORD})\s*\]")) and spell(factor[1]) in self.scope.algebras:
            algebra, self.position = self.scope.algebras[spell(factor[1])], factor.end()
        elif factor and self.sees(r"\[[^\]]*\]\^\{?[a-z]"):
            known = ", ".join(self.scope.algebras) or "none"
            raise self.error(f"{factor[1]} is not a simple factor of the group; these are: {known}", at)
        indices = self.superscripts(most)
        if indices:
            is_component = field and any(s is s.algebra.adjoint for s in field.spaces) and len(indices) == 1
            if algebra or not field or (not is_component and len(indices) >= min(most, 2)):
                if len(indices) != most and not (kind == "eps" and 2 <= len(indices) <= most):
                    raise self.error(f"{name} does not take {len(indices)} group indices", at)
                return nodes.Symbol(at, kind, indices=indices, algebra=algebra)
        elif self.is_operator and kind in ("eps", "delta") and (spatial := self.subscripts((min(most, 3),))):
            return nodes.Symbol(at, kind, spatial=spatial)
        elif kind == "eps" and stem == word and not field:
            is_matrix = name == "eps" or algebra or _AFTER_A_ROW.search(self.text, max(at - 20, 0), at)
            if is_matrix:
                return nodes.Symbol(at, kind, algebra=algebra)
        self.position = at
        return None

    def _parameter(self, name: str, at: int) -> nodes.Node:
        scope = self.scope
        if name in scope.matrices:
            self.parameters.append(name)
            return nodes.Symbol(at, "matrix", name=name)
        if name in scope.parameters:
            value = scope.parameters[name]
        elif name in ("i", "I"):
            return nodes.Constant(at, Polynomial.of(I), "i")
        elif name == "pi" or (name == "T" and self.is_operator):
            return nodes.Constant(at, _polynomial(sympy.pi if name == "pi" else symbols.T), latex_name(name))
        elif name in _DIRAC:
            return nodes.Symbol(at, _DIRAC[name])
        else:
            self._check_new_parameter(name, at)
            value = sympy.Symbol(name)
        self.parameters.append(name)
        return nodes.Constant(at, _polynomial(sympy.S.One * value), latex_name(name))

    def _check_new_parameter(self, name: str, at: int) -> None:
        scope = self.scope
        known = [*scope.fields, *(scope.temporal if self.is_operator else ())]
        if parts := _split(name[:40], known):
            raise self.error(f"{name} runs names of fields together; did you mean {' '.join(parts)}?", at)
        if MACRON in name or TILDE in name or self.sees("~") or re.fullmatch(".+bar", name):
            stem = re.sub(f"[{MACRON}{TILDE}]|bar$", "", name)
            raise self.error(f"there is no field {stem}{suggestion(stem, scope.fields)}", at)
        if self.is_operator:
            hint = suggestion(name, [*scope.parameters, *(f"{f}_ij" for f in scope.strengths), *known])
            raise self.error(f"{name} is not a field or a parameter of the model{hint}", at)
        try:
            check_name(name, "parameter")
        except NotationError as error:
            raise self.error(str(error), at) from None


def _split(name: str, known: list[str]) -> list[str] | None:
    """The name as a run of known names, if it is one."""
    runs: dict[int, list[str]] = {0: []}
    for start in range(len(name)):
        for part in known if start in runs else ():
            if name.startswith(part, start):
                runs.setdefault(start + len(part), [*runs[start], part])
    return runs.get(len(name))

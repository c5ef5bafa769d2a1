"""Reading one name with its indices: a field, a standard tensor or a parameter."""

import re
from functools import lru_cache

import sympy

from cdematch import symbols
from cdematch.exact import I, Polynomial
from cdematch.notation.characters.source import NotationError, Source
from cdematch.notation.characters.unicode import GREEK, MACRON, TILDE
from cdematch.notation.context.identifiers import LETTER, check_name, latex_name, spell
from cdematch.notation.context.scope import Field, Scope
from cdematch.notation.syntax import hints, nodes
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
_AFTER_A_ROW = re.compile(r"(?:\^\{?(?:T|dag|dagger)\}?|†)[\s*]*(?:var)?$")
_VARIANT = re.compile(f"var(?:{'|'.join(GREEK.values())})")  # varphi may stand for phi

_polynomial = lru_cache(maxsize=4096)(Polynomial.from_sympy)


class Vocabulary(Scanner):
    """In an operator, gauge fields and derivatives exist, and new parameters do not."""

    def __init__(self, source: Source, scope: Scope, is_operator: bool) -> None:
        super().__init__(source)
        self.scope, self.is_operator = scope, is_operator
        self.parameters: list[str] = []  # as they are used
        self.homonyms: dict[int, nodes.Homonym] = {}
        self.last_field = self.last_symbol = -1  # the place of the latest one of each

    def is_value(self, start: int) -> bool:
        """Whether the text from there to the cursor has only numbers and parameters."""
        return max(self.last_field, self.last_symbol) < start

    def name(self, word: str) -> nodes.Node:
        """Read what the word at the cursor starts."""
        at = self.position
        node = self._tensor(word) or self._compound() or self._field(word, word) or self._strength()
        node = node or self._respelled(word)
        if isinstance(node, nodes.Symbol):
            self.last_symbol = at
        elif not isinstance(node, nodes.Constant | nodes.Homonym):
            self.last_field = at
        return node

    def _respelled(self, word: str) -> nodes.Node:
        """A parameter, or a name that papers spell otherwise than the model."""
        if spelling := self._as_declared(word):
            return self._field(word, spelling) or self._parameter(word, spell(spelling))
        if _VARIANT.match(word):
            self.position += len("var")
            return self.name(word.removeprefix("var"))
        head = self.source.is_latex and re.match(r"[^_]+_[^\W_](?=[^\W\d_])", word)  # There, a_1S is a_1 S.
        if head and self._as_declared(head[0]):
            return self.name(head[0])
        return self._parameter(word, spell(word))

    def _as_declared(self, word: str) -> str | None:
        """The word with the model's own underscores, if the model has it at all."""
        name, marks = _unaccented(word)
        if marks and not self.scope.field(name, self.is_operator):  # On a parameter, it is part of the name.
            spelled = self.scope.alike(spell(word.replace(MACRON, "bar").replace(TILDE, "tilde")))
            if spelled in self.scope.parameters or spelled in self.scope.matrices:
                return spelled
        if self.scope.is_empty or self.scope.knows(name) or name in _DIRAC:
            return word
        return (alike := self.scope.alike(name)) and alike + marks

    def _compound(self) -> nodes.Node | None:
        """iσ² and γ⁵, unless the model gives the names another meaning."""
        at, scope = self.position, self.scope
        if scope.is_empty or self.is_operator:
            return None
        if found := self.sees(rf"([iI])[\s*]*(?={hints.SIGMA_2})({WORD})(?:\^2|\^\{{2\}})?"):
            if not (scope.knows(found[1]) or self._as_declared(found[2])):
                self.position = found.end()
                return nodes.Symbol(at, "eps")
        elif not scope.knows("gamma") and self.take(r"(?:gamma|γ)\^(?:5|\{5\})(?![0-9.])"):
            return nodes.Symbol(at, "gamma5")
        return None

    def _field(self, word: str, spelling: str) -> nodes.Node | None:
        at, (name, marks) = self.position, _unaccented(spelling)
        accents = ["tilde"] * marks.count(TILDE) + ["bar"] * marks.count(MACRON)
        field = self.scope.field(name, self.is_operator)
        if not (field or self.scope.knows(name)) and (suffix := _SPELLED_ACCENT.fullmatch(name)):
            field = self.scope.field(suffix[1] + suffix[3], self.is_operator)
            accents.append(suffix[2])
        if not field:
            return None
        is_homonym = field.kind == "fermion" and field.name in self.scope.parameters and not accents
        if is_homonym:
            parameter = self._parameter(word, field.name)
            if self.is_operator:
                return parameter
        self.position = at + len(word)
        while accent := self.take(r"(?:~|†)(?=[~†]*\^\{?[a-z])"):
            accents.append("tilde" if accent[0] == "~" else "dag")
        plain = nodes.FieldName(at, field, indices=self.field_indices(field))
        if is_homonym and not plain.indices:
            self.homonyms[at] = nodes.Homonym(at, parameter, plain)
            return self.homonyms[at]
        node: nodes.Node = plain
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

    def _parameter(self, word: str, name: str) -> nodes.Node:
        at, scope = self.position, self.scope
        self.position += len(word)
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
            self._check_new_parameter(word, name, at)
            value = sympy.Symbol(name)
        self.parameters.append(name)
        return nodes.Constant(at, _polynomial(sympy.S.One * value), latex_name(name))

    def _check_new_parameter(self, word: str, name: str, at: int) -> None:
        scope = self.scope
        if cause := hints.misunderstanding(word, self.text, at, scope, self.is_operator):
            raise self.error(cause, at)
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


def _unaccented(word: str) -> tuple[str, str]:
    """The name in a word, and its bars and tildes."""
    marks = "".join(c for c in word if c in (MACRON, TILDE))
    return spell(word.replace(MACRON, "").replace(TILDE, "")), marks


def _split(name: str, known: list[str]) -> list[str] | None:
    """The name as a run of known names, if it is one."""
    runs: dict[int, list[str]] = {0: []}
    for start in range(len(name)):
        for part in known if start in runs else ():
            if name.startswith(part, start):
                runs.setdefault(start + len(part), [*runs[start], part])
    return runs.get(len(name))

"""Multiplying a syntax tree out into words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from cdematch.errors import CdematchError
from cdematch.exact import ONE, I, NumberLike, Polynomial
from cdematch.notation.context.scope import Scope
from cdematch.notation.products import prefactors
from cdematch.notation.products.words import (
    Atom,
    Group,
    GroupKind,
    Index,
    Item,
    MeaningError,
    Option,
    Word,
    atoms,
    limit_terms,
)
from cdematch.notation.syntax import nodes

MAX_FIELDS = 12
_MAX_SYMBOLS = 40
_STEPS_PER_TERM = 10
_UNIT = Polynomial.of(1)
_FLIPS = {"dag": (True, True), "bar": (True, True), "conj": (True, False), "transpose": (False, True)}


class Expansion:
    """A subtree is expanded anew for each copy of it, so that every copy has its own indices."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._steps = scope, 0

    def summands(self, tree: nodes.Sum) -> list[tuple[nodes.Summand, list[Word]]]:
        """The words of each summand. Those that h.c. adds go to the summand that they come from."""
        done: list[tuple[nodes.Summand, list[Word]]] = []
        start = 0
        for summand in tree.summands:
            sign = -1 if summand.negative else 1
            if summand.body:
                done.append((summand, _scaled(self.words(summand.body), sign)))
                continue
            for other, words in done[start:]:
                if len(done) - start > 1 and all(map(_is_own_conjugate, words)):
                    raise MeaningError(
                        "h.c. would double this term, which holds the same fields as its conjugate; "
                        "put brackets round the terms that h.c. is meant for, as in A + (B + h.c.)",
                        other.at,
                    )
                words += _scaled(_flipped(words, other.at, True, True), sign)
            start = len(done)
        return done

    def words(self, node: nodes.Node) -> list[Word]:
        try:
            words = self._expand(node)
        except CdematchError as error:
            raise MeaningError(str(error), node.at) from None
        self._count(len(words), node.at)
        return words

    def _count(self, words: int, at: int) -> None:
        self._steps += words
        limit_terms(max(words, self._steps // _STEPS_PER_TERM), at)

    def _expand(self, node: nodes.Node) -> list[Word]:
        at = node.at
        match node:
            case nodes.Constant():
                return [Word(node.value)]
            case nodes.FieldName() | nodes.Symbol():
                return [_atom(node)]
            case nodes.Homonym():
                return self._expand(node.meant)
            case nodes.Sum():
                return _merged([word for _, words in self.summands(node) for word in words])
            case nodes.Product():
                return self._product(map(self.words, node.factors), at)
            case nodes.Inverse():
                return [Word(prefactors.power(self.scalar(node.body, "a divisor"), Fraction(-1)))]
            case nodes.Bracket():
                return _grouped(self.words(node.body), at, "bracket")
            case nodes.Dot():
                words, *others = map(self.words, node.factors)
                for other in others:
                    words = list(map(_dotted, self._product([words, other], at)))
                return words
            case nodes.Commutator():
                left, right = (_grouped(self.words(side), at, "bracket") for side in (node.left, node.right))
                backwards = _scaled(self._product([right, left], at), node.sign)
                return [replace(w, summed=frozenset()) for w in self._product([left, right], at) + backwards]
            case nodes.Power():
                return self._power(node)
            case nodes.Modulus():
                return self._product((self._square(node.body, True) for _ in range(node.exponent // 2)), at)
            case nodes.Accent(kind="tilde"):
                return [_with_tilde(word, at) for word in self.words(node.body)]
            case nodes.Accent():
                return _flipped(self.words(node.body), at, *_FLIPS[node.kind])
            case nodes.Derivative():
                return [self._derivative(word, node) for word in self.words(node.body)]
            case nodes.Trace():
                return _grouped(self.words(node.body), at, "trace", node.representation)
            case nodes.Call(name="Re" | "Im"):
                half = ONE / (2 if node.name == "Re" else 2 * I)
                words = _scaled(_grouped(self.words(node.body), at, "bracket"), half)
                return _merged(words + _flipped(words, at, True, False))
            case nodes.Call(name="det"):
                return self._determinant(node)
            case nodes.Call():
                return [Word(prefactors.function(node.name, self.scalar(node.body, f"{node.name}(…)")))]
            case nodes.Invariant():
                return [self._invariant(node)]
        raise TypeError(node)

    def scalar(self, node: nodes.Node, role: str) -> Polynomial:
        words = self.words(node)
        for atom in (atom for word in words for atom in atoms(word.items)):
            raise MeaningError(f"{role} can hold only numbers and parameters", atom.at)
        return Polynomial.sum([word.coefficient for word in words])

    def _invariant(self, node: nodes.Invariant) -> Word:
        arguments = [_grouped(self.words(field), field.at, "bracket") for field in node.fields]
        if any(len(words) != 1 or not words[0].items for words in arguments):
            raise MeaningError("inv(…) takes fields, and no sums or numbers", node.at)
        (word,) = self._product(arguments, node.at)
        onto = self._target(node.onto) if node.onto else ()
        group = Group(node.at, "inv", word.items, node.choice, onto=onto)
        return replace(word, items=(group,), summed=frozenset())

    def _target(self, node: nodes.Node) -> tuple[Atom, ...]:
        word, *others = self.words(node)
        fields = tuple(a for a in word.items if isinstance(a, Atom) and a.field and not a.indices)
        algebras = [space.algebra for atom in fields if atom.field for space in atom.field.spaces]
        if others or not 0 < len(fields) == len(word.items) or len(set(algebras)) < len(algebras):
            raise MeaningError("proj[…] takes a field, or fields in different factors of the group", node.at)
        return fields

    def _field(self, node: nodes.Node, function: str) -> Word:
        match self.words(node):
            case [Word(items=[Atom(kind="field", indices=())]) as word]:
                return word
        raise MeaningError(f"{function}(…) takes single fields, without group indices", node.at)

    def _product(self, factors: Iterable[list[Word]], at: int) -> list[Word]:
        result, *others = list(factors) or [[Word(_UNIT)]]
        for words in others:
            self._count(len(result) * len(words), at)
            result = [_times(a, b, at) for a in result for b in words]
        return result

    def _square(self, node: nodes.Node, modulus: bool) -> list[Word]:
        left, right = (_grouped(self.words(node), node.at, "bracket") for _ in range(2))
        left = _flipped(left, node.at, True, True) if modulus else left
        return _grouped(self._product([left, right], node.at), node.at, "bracket" if modulus else "power")

    def _power(self, node: nodes.Power) -> list[Word]:
        words, at = self.words(node.body), node.at
        if not any(word.items for word in words):
            return [Word(prefactors.power(Polynomial.sum([w.coefficient for w in words]), node.exponent))]
        if node.exponent.denominator > 1 or node.exponent < 0:
            raise MeaningError("a field can only be raised to a positive whole power", at)
        count = int(node.exponent)
        if count > 2 and words[0].open:
            if count % 2:
                raise MeaningError("an odd power cannot sum the indices of its base", at)
            return self._product((self._square(node.body, False) for _ in range(count // 2)), at)
        copies = (_grouped(self.words(node.body) if k else words, at, "bracket") for k in range(count))
        return _grouped(self._product(copies, at), at, "power")

    def _determinant(self, node: nodes.Call) -> list[Word]:
        word = self._field(node.body, "det")
        (atom,) = atoms(word.items)
        assert atom.field
        sizes = {s.algebra.defining.dimension for s in atom.field.spaces}
        if len(sizes) != 1 or max(sizes) > 6 or word.open:
            raise MeaningError("det(…) takes one field that is a square matrix, of size 6 at most", node.at)
        copies = (_grouped([self._field(node.body, "det")], node.at, "bracket") for _ in range(max(sizes)))
        return _grouped(self._product(copies, node.at), node.at, "det")

    def _derivative(self, word: Word, node: nodes.Derivative) -> Word:
        fields = [atom.field for atom in atoms(word.items) if atom.field]
        if not fields:
            raise MeaningError("a derivative must be followed by a field or a bracket of fields", node.at)
        if not node.covariant and any(map(self._scope.is_charged, fields)):
            if len(fields) == 1 or any(not index.is_spatial for index in word.open.values()):
                raise MeaningError("∂ acts on gauge singlets only; write D", node.at)
            (word,) = _grouped([word], node.at, "closed", "neutral")
        indices = tuple(Index(node.index or "", True, node.at) for _ in range(node.order))
        word = replace(word, items=_differentiated(word.items, indices))
        if node.order == 1:
            return word.with_indices(indices)
        return replace(word, pairs=word.pairs + tuple(zip(indices[::2], indices[1::2], strict=True)))


def _atom(node: nodes.FieldName | nodes.Symbol) -> Word:
    spatial = tuple(Index(name, True, node.at) for name in node.spatial)
    indices = tuple(Index(name, False, node.at) for name in node.indices)
    field, symbol = (node.field, None) if isinstance(node, nodes.FieldName) else (None, node)
    word = Word(_UNIT, (Atom(node.at, field, symbol, spatial, indices),))
    return word.with_indices(spatial + indices) if spatial or indices else word


def _times(a: Word, b: Word, at: int) -> Word:
    items = a.items + b.items
    kinds = [atom.field is None for atom in atoms(items)]
    if kinds.count(False) > MAX_FIELDS or kinds.count(True) > _MAX_SYMBOLS:
        raise MeaningError(f"a term may have {MAX_FIELDS} fields and {_MAX_SYMBOLS} tensors at most", at)
    for key in sorted(b.summed & (a.summed | a.open.keys())):
        raise MeaningError(f"the index {key[0]} occurs more than twice", b.items[0].at)
    x, y = a.coefficient, b.coefficient
    coefficient = y if x is _UNIT else x if y is _UNIT else prefactors.multiply(x, y)
    word = Word(coefficient, items, a.open, a.summed | b.summed, a.pairs + b.pairs)
    return word.with_indices(b.open.values()) if b.open else word


def _scaled(words: list[Word], factor: NumberLike) -> list[Word]:
    return words if factor == 1 else [replace(word, coefficient=word.coefficient * factor) for word in words]


def _merged(words: list[Word]) -> list[Word]:
    """The words, with those that hold only parameters added up."""
    constants = [word.coefficient for word in words if not word.items]
    return words if len(constants) < 2 else [Word(Polynomial.sum(constants)), *(w for w in words if w.items)]


def _grouped(words: list[Word], at: int, kind: GroupKind, option: Option = None) -> list[Word]:
    def items(word: Word) -> tuple[Item, ...]:
        if kind in ("bracket", "power") and len(word.items) < 2:
            return word.items
        if not word.items:
            raise MeaningError("there is no matrix in this part of the trace", at)
        return (Group(at, kind, word.items, option),)

    return [Word(word.coefficient, items(word), word.open, frozenset(), word.pairs) for word in words]


def _flipped(words: list[Word], at: int, conjugate: bool, transpose: bool) -> list[Word]:
    def flipped(word: Word) -> Word:
        value = (
            word.coefficient.conjugate() if conjugate and word.coefficient is not _UNIT else word.coefficient
        )
        return replace(
            word, coefficient=value, items=tuple(x.flipped(conjugate, transpose) for x in word.items)
        )

    return list(map(flipped, _grouped(words, at, "bracket")))


def _dotted(word: Word) -> Word:
    """A dot contracts two columns or two rows with the same indices. Anywhere else it is a product."""
    match word.items:
        case [Atom(field=a, indices=()) as left, Atom(field=b, indices=()) as right] if a and b:
            same = [s.dimension for s in a.spaces] == [s.dimension for s in b.spaces]
            if same and left.transposed == right.transposed:
                return replace(word, items=(Group(left.at, "closed", word.items),))
    return word


def _with_tilde(word: Word, at: int) -> Word:
    match word.items:
        case [Atom(field=field, tilde=False) as atom] if field and field.kind in ("scalar", "fermion"):
            return replace(word, coefficient=word.coefficient.conjugate(), items=(replace(atom, tilde=True),))
    raise MeaningError("~ goes once on a scalar or a fermion, as in H~; a dual field strength is W~_i", at)


def _differentiated(items: Sequence[Item], indices: tuple[Index, ...]) -> tuple[Item, ...]:
    def apply(item: Item) -> Item:
        if isinstance(item, Group):
            return replace(item, items=_differentiated(item.items, indices))
        if len(item.derivatives) + len(indices) > MAX_FIELDS:
            raise MeaningError(f"a field may have {MAX_FIELDS} derivatives at most", indices[0].at)
        return replace(item, derivatives=indices + item.derivatives) if item.field else item

    return tuple(map(apply, items))


def _is_own_conjugate(word: Word) -> bool:
    """Whether conjugation leaves the list of fields as it is."""
    balance: Counter[object] = Counter()

    def count(items: Sequence[Item], sign: int) -> None:
        for item in items:
            own = -sign if item.conjugated else sign
            if isinstance(item, Group):
                count(item.items, own)
            elif item.kind in ("PL", "PR"):
                balance[item] += 1
            elif item.field and not item.field.is_real:
                balance[item.field, len(item.derivatives)] += -own if item.tilde else own

    count(word.items, 1)
    return not any(balance.values())

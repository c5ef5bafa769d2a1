"""A product of fields and symbols, after sums are multiplied out and before group indices are contracted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from cdematch.exact import Polynomial
from cdematch.notation.context.scope import Field
from cdematch.notation.syntax.nodes import Symbol
from cdematch.text.calculator import MAX_TERMS

GroupKind: TypeAlias = Literal["bracket", "power", "closed", "trace", "det", "inv"]
# The representation of a trace, the choice of inv, or "neutral" for the operand of ∂.
Option: TypeAlias = str | tuple[int, ...] | int | None


class MeaningError(Exception):
    """A word has no meaning. `at` is the place in the text."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.at = at


def limit_terms(count: int, at: int) -> None:
    if count > MAX_TERMS:
        raise MeaningError(f"this multiplies out to more than {MAX_TERMS} terms", at)


@dataclass(frozen=True, eq=False)
class Index:
    """One occurrence of an index."""

    name: str
    is_spatial: bool
    at: int


@dataclass(frozen=True, eq=False)
class Atom:
    """A field or a symbol. The tilde acts first, and then conjugation and transposition."""

    at: int
    field: Field | None = None
    symbol: Symbol | None = None
    spatial: tuple[Index, ...] = ()
    indices: tuple[Index, ...] = ()
    derivatives: tuple[Index, ...] = ()  # outermost first; a derivative of a product is on each of its fields
    tilde: bool = False
    conjugated: bool = False
    transposed: bool = False

    @property
    def kind(self) -> str:
        return self.symbol.kind if self.symbol else "field"

    @property
    def is_transpose(self) -> bool:
        return self.transposed and not self.conjugated

    @property
    def spelling(self) -> str:
        """A field as one would write it, for messages."""
        assert self.field
        name = (
            self.field.name + "0" * (self.field.kind == "A0") + "~" * (self.tilde or len(self.spatial) == 1)
        )
        name += "_" * bool(self.spatial) + "".join(index.name for index in self.spatial)
        accent = ["", "^T", "^*", "†"][2 * self.conjugated + self.transposed]
        return "".join(f"D_{index.name or 'n'} " for index in self.derivatives) + name + accent

    def flipped(self, conjugate: bool, transpose: bool) -> Atom:
        return replace(self, conjugated=self.conjugated ^ conjugate, transposed=self.transposed ^ transpose)


@dataclass(frozen=True, eq=False)
class Group:
    """Items whose indices close among themselves. A bracket or a power does so only if it can."""

    at: int
    kind: GroupKind
    items: tuple[Item, ...]
    option: Option = None
    conjugated: bool = False
    transposed: bool = False
    onto: tuple[Atom, ...] = ()  # for proj[…](…), the fields like whose product it transforms

    def flipped(self, conjugate: bool, transpose: bool) -> Group:
        return replace(self, conjugated=self.conjugated ^ conjugate, transposed=self.transposed ^ transpose)


Item: TypeAlias = Atom | Group


@dataclass(frozen=True, eq=False)
class Word:
    coefficient: Polynomial
    items: tuple[Item, ...] = ()
    open: Mapping[tuple[str, bool], Index] = field(default_factory=dict)
    summed: frozenset[tuple[str, bool]] = frozenset()  # names that are used up, until the bracket closes
    pairs: tuple[tuple[Index, Index], ...] = ()

    def with_indices(self, indices: Iterable[Index]) -> Word:
        """The word with more indices, each summed with an open one of its name."""
        opened, summed, pairs = dict(self.open), set(self.summed), list(self.pairs)
        for index in indices:
            key = index.name, index.is_spatial
            if key in summed:
                raise MeaningError(f"the index {index.name} occurs more than twice", index.at)
            if key in opened:
                pairs.append((opened.pop(key), index))
                summed.add(key)
            elif index.name != "0":
                opened[key] = index
        return Word(self.coefficient, self.items, opened, frozenset(summed), tuple(pairs))


def atoms(items: Iterable[Item]) -> Iterator[Atom]:
    """The atoms at any depth, as written."""
    for item in items:
        if isinstance(item, Atom):
            yield item
        else:
            yield from atoms(item.items)

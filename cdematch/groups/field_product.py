"""The singlets in a product of symmetric powers of representations: their number, and some basis of them.

They are counted by decomposing the product. A character Σ_μ x^μ times the irrep λ is Σ_μ ± the irrep that has
λ + μ + ρ in the Weyl orbit of its highest weight plus ρ, and n Sym^n(x) = Σ_k χ(x^k) Sym^(n−k)(x).
They are built as the combinations of monomials of weight zero that the raising operators annihilate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, chain, combinations_with_replacement, groupby, islice, product
from math import comb, prod
from operator import add
from typing import NamedTuple, TypeAlias

import sympy

from cdematch.errors import ModelError
from cdematch.exact import ONE, Number
from cdematch.exact.linear import Echelon
from cdematch.exact.matrices import Lines, SparseMatrix, collect, dual, rows_of
from cdematch.groups.representation import Representation, generators_on
from cdematch.groups.roots import Weight, to_dominant
from cdematch.groups.weights import WeightBasis, numerical_labels
from cdematch.tensors.contraction import Entries, entries_of
from cdematch.tensors.linear_maps import substituted

Slot: TypeAlias = tuple[tuple[Representation | None, bool], ...]
Monomial: TypeAlias = tuple[int, ...]
Invariant: TypeAlias = dict[Monomial, Number]

MAX_MONOMIALS = 100_000
MAX_TERMS = 1_000_000  # monomials times invariants
_MAX_WORK = 2_000_000
_MAX_WITHOUT_ROOTS = 200  # monomials, where the generators are dense and so are the equations


class Field(NamedTuple):
    slot: Slot
    power: int


class FieldProduct:
    """The components of the fields are variables, numbered in turn. A monomial lists them in order."""

    def __init__(self, fields: tuple[Field, ...]) -> None:
        self._fields = fields
        self.components = _ranges(field.slot for field in fields)
        self.factors = [
            r for r, field in zip(self.components, fields, strict=True) for _ in range(field.power)
        ]
        self._size = sum(map(len, self.components))
        # Fields in equal representations share their coordinates in the weight basis.
        self._slots = tuple(dict.fromkeys(field.slot for field in fields))
        shared = dict(zip(self._slots, _ranges(self._slots), strict=True))
        self._coordinates = [shared[field.slot] for field in fields]

    def number(self, monomial: Monomial) -> int:
        """A number that orders monomials lexicographically."""
        number = 0
        for variable in monomial:
            number = number * self._size + variable
        return number

    @cached_property
    def count(self) -> int:
        basis = _weight_basis(self._slots)
        found = _dense_labels(self._slots) if basis.simple_roots is None else basis.dynkin_labels
        if found is None:
            self._check_halves()
            return len(self._null_space)
        roots, labels = found
        rho = (1,) * len(roots)
        irreps = Counter({rho: 1})  # by their highest weight plus ρ
        work = 0
        for field, coordinates in zip(self._fields, self._coordinates, strict=True):
            character = Counter(labels[k] for k in coordinates)
            powers = [irreps]
            for n in range(1, field.power + 1):
                if (work := work + len(character) * sum(map(len, powers))) > _MAX_WORK:
                    raise self._too_large()
                total: Counter[Weight] = Counter()
                for k in range(1, n + 1):
                    stretched = {tuple(k * x for x in weight): m for weight, m in character.items()}
                    total.update(_times(powers[n - k], stretched, roots))
                powers.append(Counter({irrep: m // n for irrep, m in total.items() if m}))
            irreps = powers[-1]
        return irreps[rho]

    def check_size(self) -> None:
        """Refuse, before the work is done, what would take minutes."""
        self._check_halves()
        if self.count and self.count * len(self._neutral) > MAX_TERMS:
            raise self._too_large()

    def solutions(self) -> Entries:
        """A basis of the invariants in the original components. The first index numbers them."""
        rotations = [self._on_variables(rows) for rows in reversed(_weight_basis(self._slots).rotations)]
        if rotations and self.count * len(self._neutral) * 2 ** len(self.factors) > 3 * MAX_TERMS:
            raise self._too_large()
        terms = {(k, *m): c for k, invariant in enumerate(self._null_space) for m, c in invariant.items()}
        entries = entries_of({sympy.S.One: terms}, 1 + len(self.factors))
        for rows in rotations:
            entries = substituted(entries, {k: {k: ONE} for k in range(self._size)} | rows, first=1)
        return entries

    @cached_property
    def _null_space(self) -> list[Invariant]:
        basis, weights = _weight_basis(self._slots), self._weights
        if basis.simple_roots is None and len(self.factors) > 3 and len(self._neutral) > _MAX_WITHOUT_ROOTS:
            raise self._too_large()

        def height(monomial: Monomial) -> list[tuple[int, int]]:
            # In this order most equations give one new coefficient in terms of a few known ones.
            return sorted(((weights[v], v) for v in monomial), key=lambda pair: (owner[pair[1]], pair))

        owner = [k for k, components in enumerate(self.components) for _ in components]
        monomials = sorted(self._neutral, key=height)
        equations: dict[tuple[Monomial, int], list[tuple[int, Number]]] = defaultdict(list)
        work = 0
        for step, operator in enumerate(basis.raising):
            rows = self._on_variables(rows_of(operator))
            for unknown, monomial in enumerate(monomials):
                for k, v in enumerate(monomial):
                    for w, x in rows.get(v, {}).items():
                        equations[tuple(sorted((*monomial[:k], w, *monomial[k + 1 :]))), step].append(
                            (unknown, x)
                        )
                        work += 1
                if work > _MAX_WORK:
                    raise self._too_large()
        echelon = Echelon()
        radicals = max((len(x.parts) for operator in basis.raising for x in operator.values()), default=1)
        for terms in sorted(equations.values(), key=lambda terms: (-terms[0][0], len(terms))):
            echelon.add(collect(terms))
            if echelon.work * radicals**2 > _MAX_WORK:
                raise self._too_large()
        return [
            {monomials[k]: c for k, c in solution.items()}
            for solution in echelon.null_space(range(len(monomials)))
        ]

    @cached_property
    def _weights(self) -> list[int]:
        weights = _weight_basis(self._slots).weights
        return [weights[k] for coordinates in self._coordinates for k in coordinates]

    @cached_property
    def _halves(self) -> tuple[list[range], list[range]]:
        splits = [(self.factors[:k], self.factors[k:]) for k in range(len(self.factors) + 1)]
        return min(splits, key=lambda halves: sum(map(_count, halves)))

    @cached_property
    def _neutral(self) -> list[Monomial]:
        """The monomials of weight zero, joined from two halves of opposite weight."""
        weights = self._weights
        tails = defaultdict(list)
        for tail in _monomials(self._halves[1]):
            tails[-sum(weights[v] for v in tail)].append(tail)
        joined = (
            head + tail
            for head in _monomials(self._halves[0])
            for tail in tails.get(sum(weights[v] for v in head), ())
            if not head or not tail or head[-1] <= tail[0]
        )
        if len(monomials := list(islice(joined, MAX_MONOMIALS + 1))) > MAX_MONOMIALS:
            raise self._too_large()
        return monomials

    def _on_variables(self, rows: Lines) -> Lines:
        """A matrix on the coordinates of the weight basis, as it acts on each field."""
        result: Lines = {}
        for components, coordinates in zip(self.components, self._coordinates, strict=True):
            shift = components.start - coordinates.start
            result |= {
                k + shift: {n + shift: x for n, x in rows[k].items()} for k in coordinates if k in rows
            }
        return result

    def _check_halves(self) -> None:
        if sum(map(_count, self._halves)) > 3 * MAX_MONOMIALS:
            raise self._too_large()

    def _too_large(self) -> ModelError:
        sizes = " × ".join(str(len(components)) for components in self.factors)
        return ModelError(
            f"the invariants of fields with {sizes} components are too large to construct; "
            "write the contraction out, with generators or traces"
        )


def _ranges(slots: Iterable[Slot]) -> list[range]:
    sizes = [prod(irrep.dimension for irrep, _ in slot if irrep) for slot in slots]
    return [range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]


@lru_cache(maxsize=256)
def _weight_basis(slots: tuple[Slot, ...]) -> WeightBasis:
    return WeightBasis(*_direct_sum(slots))


@lru_cache(maxsize=256)
def _dense_labels(slots: tuple[Slot, ...]) -> tuple[list[Weight], list[Weight]] | None:
    return numerical_labels(_direct_sum(slots)[0], _ranges(slots))


def _direct_sum(slots: tuple[Slot, ...]) -> tuple[list[SparseMatrix], int]:
    """The generators, and their size."""
    generators: dict[tuple[int, int], dict[tuple[int, int], Number]] = defaultdict(dict)
    ranges = _ranges(slots)
    for slot, coordinates in zip(slots, ranges, strict=True):
        irreps = [irrep for irrep, _ in slot]
        for factor, (_, barred) in enumerate(slot):
            for a, t in enumerate(generators_on(irreps, factor)):
                for (i, j), x in (dual(t) if barred else t).items():
                    generators[factor, a][coordinates[i], coordinates[j]] = x
    return [generators[key] for key in sorted(generators)], sum(map(len, ranges))


def _times(irreps: Counter[Weight], character: dict[Weight, int], roots: Sequence[Weight]) -> Counter[Weight]:
    total: Counter[Weight] = Counter()
    for (irrep, m), (weight, n) in product(irreps.items(), character.items()):
        if 0 not in (shifted := tuple(map(add, irrep, weight))):
            dominant, reflections = to_dominant(shifted, roots)
            if 0 not in dominant:
                total[dominant] += (-1) ** len(reflections) * m * n
    return total


def _count(factors: Sequence[range]) -> int:
    return prod(comb(len(components) + n - 1, n) for components, n in Counter(factors).items())


def _monomials(factors: Sequence[range]) -> Iterable[Monomial]:
    powers = [
        combinations_with_replacement(components, len(list(run))) for components, run in groupby(factors)
    ]
    return (tuple(chain(*parts)) for parts in product(*powers))

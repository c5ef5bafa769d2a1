"""The basis T^a of each Lie algebra, fixed by one small representation and carried to all others.

T^a = Σ_α (c^a_α E_α + h.c.) + Σ_i d^a_i h_i,      E_(α + α_i) = [e_i, E_α]

The c and d are the same in every representation, so all share f^abc = −i tr [T^a, T^b] T^c / tr T^1 T^1.
Each basis ends with a generator of the Cartan subalgebra, and lists the others so that a search from the end
for commuting generators finds them all.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import (
    SparseMatrix,
    collect,
    combine,
    commutator,
    conjugated,
    dagger,
    inner,
    normalized,
    orthogonalized,
    scaled,
)
from cdematch.groups.highest_weight import Module
from cdematch.groups.roots import RootSystem, Weight
from operators.arithmetic import RationalMatrix

StructureConstants = dict[tuple[int, int, int], Number]


class Algebra:
    """The generators T^a and the simple raising operators e_i in one faithful representation."""

    def __init__(
        self, roots: RootSystem, generators: Sequence[SparseMatrix], raising: Sequence[SparseMatrix]
    ) -> None:
        self.generators = tuple(generators)
        self._roots, self._raising = roots, raising

    def raising_in(self, generators: Sequence[SparseMatrix]) -> list[SparseMatrix]:
        """The e_i of another representation, from its T^a."""
        return [combine((c, generators[a]) for a, c in row.items()) for row in self._raising_coefficients]

    def generators_from(self, raising: Sequence[SparseMatrix]) -> tuple[SparseMatrix, ...]:
        """The T^a of another representation, from its e_i."""
        steps = _root_vectors(self._roots, raising)
        cartan = [commutator(e, dagger(e)) for e in raising]
        basis = [*steps, *map(dagger, steps), *cartan]
        return tuple(combine((c, basis[k]) for k, c in row.items()) for row in self._coefficients)

    @cached_property
    def _raising_coefficients(self) -> list[dict[int, Number]]:
        scale = inner(self.generators[0], self.generators[0]).inverse()
        return [
            {a: scale * x for a, t in enumerate(self.generators) if (x := inner(t, e))} for e in self._raising
        ]

    @cached_property
    def _coefficients(self) -> list[dict[int, Number]]:
        """Each T^a in terms of the E_α, the E_α† and the h_i, from traces with the dual basis."""
        steps = [scaled(inner(e, e).inverse(), e) for e in _root_vectors(self._roots, self._raising)]
        cartan = [commutator(e, dagger(e)) for e in self._raising]
        inverse = RationalMatrix([[inner(g, h).rational() for g in cartan] for h in cartan]).inv()
        duals = [
            combine((Number.of(inverse[i, j]), h) for j, h in enumerate(cartan)) for i in range(len(cartan))
        ]
        at = _by_position([conjugated(x) for x in [*steps, *map(dagger, steps), *duals]])
        return [collect((k, x * y) for key, x in t.items() for k, y in at[key]) for t in self.generators]


def structure_constants(generators: Sequence[SparseMatrix]) -> StructureConstants:
    """f^abc = 2 Im tr T^a T^b T^c / tr T^1 T^1, for orthogonal generators of equal length."""
    at = _by_position(generators)
    later: dict[int, list[tuple[int, int, Number]]] = defaultdict(list)  # by row, for the b above a
    scale = 2 / inner(generators[0], generators[0])
    constants: StructureConstants = {}
    for a, generator in reversed(list(enumerate(generators))):
        traces = collect(
            ((b, c), x * y * z)
            for (i, j), x in generator.items()
            for b, k, y in later[j]
            for c, z in at.get((k, i), ())
            if c > b
        )
        for (b, c), trace in traces.items():
            if f := trace.imag * scale:
                constants[a, b, c] = constants[b, c, a] = constants[c, a, b] = f
                constants[b, a, c] = constants[a, c, b] = constants[c, b, a] = -f
        for (j, k), y in generator.items():
            later[j].append((a, k, y))
    return dict(sorted(constants.items()))


def adjoint_generators(constants: StructureConstants, dimension: int) -> tuple[SparseMatrix, ...]:
    """(T^a)_bc = −i f^abc."""
    generators: list[dict[tuple[int, int], Number]] = [{} for _ in range(dimension)]
    minus_i = -I
    for (a, b, c), f in constants.items():
        generators[a][b, c] = minus_i * f
    return tuple(generators)


def unitary_algebra(roots: RootSystem, n: int) -> Algebra:
    """The generalised Gell-Mann matrices over 2."""
    half = ONE / 2
    generators: list[SparseMatrix] = []
    for j in range(1, n):
        for i in range(j):
            generators += [{(i, j): half, (j, i): half}, {(i, j): -I * half, (j, i): I * half}]
        unit = Number.sqrt(Fraction(1, 2 * j * (j + 1)))
        generators.append({(i, i): unit for i in range(j)} | {(j, j): -j * unit})
    return Algebra(roots, generators, [{(i, i + 1): ONE} for i in range(n - 1)])


def orthogonal_algebra(roots: RootSystem, n: int) -> Algebra:
    """−i (|i⟩⟨j| − |j⟩⟨i|)/√2 for i < j."""
    unit = Number.sqrt(Fraction(1, 2))
    above, below = -I * unit, I * unit
    generators = [{(i, j): above, (j, i): below} for i, j in combinations(range(n), 2)]
    states = [{k: unit, k + 1: below} for k in range(n % 2, n, 2)]
    planes = [(states[k], conjugated(states[k + 1])) for k in range(len(states) - 1)]
    planes.append((states[-1], {0: 2 * unit}) if n % 2 else (states[-2], states[-1]))
    wedges = [{(i, j): x * y for i, x in u.items() for j, y in v.items()} for u, v in planes]
    return Algebra(roots, generators, [w | {(j, i): -x for (i, j), x in w.items()} for w in wedges])


def cartan_weyl_algebra(roots: RootSystem, labels: Weight) -> Algebra:
    """E_α + E_α† and −i (E_α − E_α†) for each positive root, then a basis of the Cartan subalgebra."""
    module = Module(roots.simple, labels)
    raising = module.raising
    steps = _root_vectors(roots, raising)
    hermitian = [combine([(c, e), (c.conjugate(), dagger(e))]) for e in steps for c in (ONE, -I)]
    # Orthogonal roots come first because they bring no new square roots.
    directions = [*_orthogonal_roots(roots), *range(roots.rank)]
    cartan = orthogonalized(commutator(steps[k], dagger(steps[k])) for k in directions)
    length = Number.sqrt(roots.casimir(labels) * len(module.weights) / (len(hermitian) + roots.rank))
    return Algebra(roots, [scaled(length, normalized(t)) for t in [*hermitian, *cartan]], raising)


def _orthogonal_roots(roots: RootSystem) -> Iterator[int]:
    remaining = list(range(len(roots.positive)))
    while remaining:
        yield remaining[-1]
        overlaps = roots.overlaps(roots.positive[remaining[-1]].labels)
        remaining = [k for k in remaining if not overlaps[k]]


def _root_vectors(roots: RootSystem, raising: Sequence[SparseMatrix]) -> list[SparseMatrix]:
    steps: list[SparseMatrix] = []
    for root in roots.positive:
        e = raising[root.step]
        steps.append(e if root.parent is None else commutator(e, steps[root.parent]))
    return steps


def _by_position(matrices: Sequence[SparseMatrix]) -> dict[tuple[int, int], list[tuple[int, Number]]]:
    at = defaultdict(list)
    for k, matrix in enumerate(matrices):
        for position, value in matrix.items():
            at[position].append((k, value))
    return at

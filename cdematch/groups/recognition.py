"""Which group has these structure constants, and in which basis they are the standard ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cdematch.exact import ONE, Number
from cdematch.exact.matrices import SparseMatrix, Vector, commutator, dagger, dual, inner, normalized, scaled
from cdematch.groups.algebra import StructureConstants, adjoint_generators
from cdematch.groups.roots import Weight
from cdematch.groups.simple import SimpleGroup, groups_of_dimension
from cdematch.groups.weights import WeightBasis, numerical_labels


@dataclass(frozen=True)
class Recognition:
    """In the basis Σ_b axes[a][b] T^b, the constants are `scale` times those of the group."""

    group: SimpleGroup
    scale: Number
    axes: Sequence[Vector]
    is_standard: bool

    def conjugated(self) -> "Recognition":
        """The basis in which a complex defining representation and its conjugate change places."""
        pairs = zip(self.axes, self.group.defining.generators, strict=True)
        return replace(self, axes=[axis if dual(t) == t else scaled(-ONE, axis) for axis, t in pairs])


def recognize(constants: StructureConstants, dimension: int) -> Recognition | None:
    """This succeeds in the standard basis, and in any basis made of root vectors and Cartan generators."""
    candidates = groups_of_dimension(dimension)
    first = min(constants)
    for group in candidates:
        if group.structure_constants.keys() == constants.keys():
            scale = constants[first] / group.structure_constants[first]
            if scaled(scale, group.structure_constants) == constants:
                return Recognition(group, scale, [{a: ONE} for a in range(dimension)], is_standard=True)
    unit = constants[first] if complex(constants[first]).real > 0 else -constants[first]
    adjoint = adjoint_generators(scaled(unit.inverse(), constants), dimension)
    for ordered in (adjoint, adjoint[::-1]):
        basis = WeightBasis(ordered, dimension)
        raising = [_as_chevalley(e) for e in basis.raising] if basis.simple_roots else [{}]
        for group in candidates if all(raising) else ():
            for nodes in _matchings(group.roots.simple, basis.dynkin_labels[0], []):
                standard = group.algebra.generators_from([raising[k] for k in nodes])
                if found := _aligned(group, [basis.frame(t) for t in adjoint], standard):
                    return replace(found, scale=unit * found.scale)
    return None


def recognize_by_matrices(generators: Sequence[SparseMatrix], size: int) -> Recognition | None:
    """This succeeds for the fundamental of SU(N) or the real vector of SO(N), in any basis of the algebra."""
    for group in groups_of_dimension(len(generators)):
        if group.roots.dimension(group.labels("defining")) == size and (
            found := _aligned(group, generators, group.defining.generators)
        ):
            return found
    return None


def usual_scale(constants: StructureConstants, dimension: int) -> Number:
    """The constants are this times those with long roots of length 1, in any basis of a simple algebra."""
    casimir = inner(constants, constants) / dimension
    labels = numerical_labels(adjoint_generators(constants, dimension), [range(dimension)])
    for group in groups_of_dimension(dimension) if labels and casimir.is_rational else ():
        if labels and group.adjoint.labels and any(_matchings(group.roots.simple, labels[0], [])):
            return Number.sqrt(casimir / group.roots.casimir(group.adjoint.labels))
    return ONE


def _aligned(
    group: SimpleGroup, given: Sequence[SparseMatrix], standard: Sequence[SparseMatrix]
) -> Recognition | None:
    """The combinations of the given matrices that are the standard ones, if both span the same space."""
    length, standard_length = inner(given[0], given[0]), inner(standard[0], standard[0])
    axes = [{b: x for b, t in enumerate(given) if (x := inner(t, s))} for s in standard]
    if not length.is_rational or any(inner(axis, axis) != length * standard_length for axis in axes):
        return None
    return Recognition(group, Number.sqrt(length / standard_length), list(map(normalized, axes)), False)


def _as_chevalley(e: SparseMatrix) -> SparseMatrix:
    """The multiple with [[e, e†], e] = 2e, or nothing if it is not exact."""
    h = commutator(e, dagger(e))
    square = 2 * inner(e, e) / inner(h, h)
    return scaled(Number.sqrt(square), e) if square.is_rational else {}


def _matchings(wanted: Sequence[Weight], given: Sequence[Weight], nodes: list[int]) -> Iterator[list[int]]:
    """The orders of the given simple roots, starting with `nodes`, that have the wanted Cartan matrix."""
    if len(wanted) != len(given):
        return
    if (i := len(nodes)) == len(wanted):
        yield nodes
        return
    for k in range(len(given)):
        if all((given[k][n], given[n][k]) == (wanted[i][j], wanted[j][i]) for j, n in enumerate(nodes)):
            yield from _matchings(wanted, given, [*nodes, k])

"""The gauge group as users see it, with SymPy results."""

import re
from fractions import Fraction
from math import prod

import sympy

from cdematch.errors import ModelError
from cdematch.exact.values import exact_expression
from cdematch.groups.representation import components, generators_on
from cdematch.groups.simple import SimpleGroup, factors_of
from cdematch.text.messages import quoted

MAX_COMPONENTS = 4096
_FRACTION = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30}|/[1-9][0-9]{0,30})?")


class Group:
    """A product of U(1) and simple factors, such as "SO(10)" or "SU(3)×SU(2)×U(1)".

    A representation has one entry for each factor. That of a simple factor is a list of Dynkin labels, a
    dimension (3, "3bar") or "adjoint"; that of a U(1) is the charge.

    >>> Group("SU(2)").generators(2)[2]
    Matrix([
    [1/2,    0],
    [  0, -1/2]])
    >>> Group("SU(3)xU(1)").casimir("3bar", "1/3")
    13/9
    """

    def __init__(self, name: str) -> None:
        self._factors = tuple(factors_of(name))

    @property
    def name(self) -> str:
        return "×".join(group.name if group else "U(1)" for group in self._factors) or "1"

    @property
    def factors(self) -> tuple["Group", ...]:
        return tuple(Group(group.name if group else "U(1)") for group in self._factors)

    @property
    def rank(self) -> int:
        return sum(group.rank if group else 1 for group in self._factors)

    @property
    def dimension(self) -> int:
        """The number of generators."""
        return sum(group.dimension if group else 1 for group in self._factors)

    def generators(self, *representation: object) -> list[sympy.Matrix]:
        """The Hermitian generators, factor by factor, on the tensor product with the last factor fastest."""
        entries = self._entries(representation)
        irreps = [group.representation(spec) if group else None for group, spec in entries]
        if (size := components(irreps)) > MAX_COMPONENTS:
            raise ModelError(f"this representation has {size} components; the limit is {MAX_COMPONENTS}")
        matrices = []
        for position, (irrep, (_, spec)) in enumerate(zip(irreps, entries, strict=True)):
            if irrep is None:
                matrices.append(_charge(spec) * sympy.eye(size))
                continue
            values = {x: x.to_sympy() for x in {x for t in irrep.generators for x in t.values()}}
            for t in generators_on(irreps, position):
                matrices.append(sympy.Matrix.from_dok(size, size, {key: values[x] for key, x in t.items()}))
        return matrices

    def structure_constants(self) -> sympy.ImmutableSparseNDimArray:
        """The array f[a, b, c] in [T^a, T^b] = i f^abc T^c, which all representations share."""
        entries, start = {}, 0
        for group in self._factors:
            for (a, b, c), f in group.structure_constants.items() if group else ():
                entries[start + a, start + b, start + c] = f.to_sympy()
            start += group.dimension if group else 1
        return sympy.ImmutableSparseNDimArray(entries, (start,) * 3)

    def dimension_of(self, *representation: object) -> int:
        """The number of components of a representation."""
        return prod(_dimension(group, spec) for group, spec in self._entries(representation) if group)

    def casimir(self, *representation: object) -> sympy.Expr:
        """C in Σ_a T^a T^a = C 1, summed over all factors."""
        entries = self._entries(representation)
        return sympy.Add(*(_casimir(group, spec) if group else _charge(spec) ** 2 for group, spec in entries))

    def dynkin_index(self, *representation: object) -> sympy.Expr:
        """S in tr T^a T^b = S δ^ab, for a group with one factor."""
        if len(self._factors) != 1:
            raise ModelError(f"{self.name} has one Dynkin index for each factor: ask one of its `factors`")
        return self.casimir(*representation) * self.dimension_of(*representation) / self.dimension

    def _entries(self, given: tuple[object, ...]) -> list[tuple[SimpleGroup | None, object]]:
        """Each factor with its entry. The entries may also come in one list."""
        if len(given) == 1 and isinstance(given[0], list | tuple):
            is_labels = len(self._factors) == 1 and self._factors[0] is not None
            if not is_labels or (len(given[0]) == 1 and isinstance(given[0][0], list | tuple | str)):
                given = tuple(given[0])
        if len(given) != len(self._factors):
            raise ModelError(
                f"a representation of {self.name} has one entry for each factor (a list of Dynkin labels, "
                f"a dimension or a charge), so {len(self._factors)} in all; got {len(given)}"
            )
        return list(zip(self._factors, given, strict=True))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Group) and self._factors == other._factors

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"Group({self.name!r})"


def _dimension(group: SimpleGroup, spec: object) -> int:
    return group.dimension if group.names_adjoint(spec) else group.roots.dimension(group.labels(spec))


def _casimir(group: SimpleGroup, spec: object) -> sympy.Expr:
    labels = group.roots.positive[-1].labels if group.names_adjoint(spec) else group.labels(spec)
    return sympy.Rational(group.roots.casimir(labels))


def _charge(value: object) -> sympy.Expr:
    """An exact real charge. A float is the decimal that was typed."""
    if not isinstance(value, str):
        exact = exact_expression(value, "a U(1) charge")
        if exact.is_real or (exact.free_symbols and not exact.has(sympy.I)):
            return exact
    elif _FRACTION.fullmatch(text := value.replace("−", "-").replace(" ", "")):
        return sympy.Rational(Fraction(text))
    raise ModelError(f'a U(1) charge is a real number, such as "1/6", or a SymPy symbol; got {quoted(value)}')

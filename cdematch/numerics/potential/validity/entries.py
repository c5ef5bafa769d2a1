"""The potential, kinetic terms and masses that `validity` compares, as matrices in a constant background."""

from collections.abc import Iterator, Mapping, Sequence
from math import factorial
from typing import NamedTuple

import sympy

from cdematch import symbols
from cdematch.evaluation.grading import Grade
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.tables import Tables
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Own, Quantity
from cdematch.numerics.coefficients.names import running_labels
from cdematch.numerics.potential.background_couplings import Exponents, Vector, tree_terms
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from cdematch.tensors.operations import contract
from cdematch.tensors.storage import by_index
from cdematch.tensors.tensor import Tensor, storage_of
from operators.arithmetic import Rational
from operators.catalogue import VARIABLES
from operators.trees import Adjoint, Form, Scalar, act, force
from supertraces.redefinitions import SCALAR_POTENTIAL

# The variable in which each quantity beside the potential is quadratic, and its operators.
QUANTITIES = {
    "scalar kinetic term": ("DR", ((4, 1), (6, 4))),
    "gauge kinetic term": ("F", ((4, 3), (5, 1), (6, 2))),
    "A0 mass": ("A0", ((2, 2), (3, 2), (4, 5), (5, 3), (6, 10))),
}
_R, _DR, _A0, _UNIT = Scalar("R"), Scalar("DR"), Adjoint("A0"), Polynomial.of(1)
_SQUARED_MASSES = {
    "scalar": (
        "DR",
        [
            Term(_UNIT * Rational(1, factorial(n)), Form("dot", (force(*[_R] * n, _DR), _DR)))
            for n in range(5)
        ],
    ),
    "vector": ("A0", [Term(_UNIT, Form("dot", (act(_A0, _R), act(_A0, _R))))]),
}
TREE = 0  # in place of a dimension, for the 4d masses
HEAVY = "heavy"


class MatrixEntry(NamedTuple):
    """The coefficient of Π φ_k^powers in one entry of a matrix, in 4d units."""

    quantity: str
    dimension: int
    powers: Exponents
    row: int
    column: int


def matrix_entries(lagrangian: Lagrangian3d, vectors: Sequence[Vector]) -> dict[MatrixEntry, Quantity]:
    """Those that are not identically zero, for the background R = Σ φ_k vectors[k]."""
    return dict(_bosonic_entries(lagrangian, vectors)) | dict(_fermionic_entries(lagrangian, vectors))


def _bosonic_entries(
    lagrangian: Lagrangian3d, vectors: Sequence[Vector]
) -> Iterator[tuple[MatrixEntry, Quantity]]:
    for powers, value in tree_terms(lagrangian, SCALAR_POTENTIAL, vectors).items():
        yield MatrixEntry("potential", sum(powers), powers, 0, 0), _in_4d_units(value, sum(powers))
    sizes = lagrangian.model.couplings.sizes
    point = {"R": list(vectors)} | {
        v: [{k: ONE} for k in range(sizes[VARIABLES[v]])] for v in ("DR", "F", "A0")
    }
    evaluate = lagrangian.source.evaluator(numerical=False)
    for quantity, (variable, labels) in QUANTITIES.items():
        for label in labels:
            if label in running_labels(lagrangian):
                yield from _debye_masses(lagrangian)
            elif label in lagrangian.operators:
                for entry, value in _entries(quantity, label[0], variable, evaluate(label, point)):
                    fields = sum(entry.powers) + 2
                    yield entry, _in_4d_units(value * lagrangian.scale(fields), fields)
    tree = Sampler(Tables(lagrangian.model), numerical=False)
    for kind, (variable, terms) in _SQUARED_MASSES.items():
        for entry, value in _entries(kind, TREE, variable, tree.values(terms, point)):
            yield entry, _in_4d_units(value * lagrangian.scale(sum(entry.powers) + 2), sum(entry.powers) + 2)
    for k, mass in enumerate(
        lagrangian.source.heavy.masses if isinstance(lagrangian, UltrasoftLagrangian) else ()
    ):
        yield MatrixEntry(HEAVY, TREE, (), k, k), Polynomial.from_sympy(mass.square)


def _entries(
    quantity: str, dimension: int, variable: str, values: Mapping[Grade, Polynomial]
) -> Iterator[tuple[MatrixEntry, Polynomial]]:
    for grade, value in values.items():
        row, column = (k for v, k in grade if v == variable)
        entry = MatrixEntry(quantity, dimension, _powers([k for v, k in grade if v == "R"]), row, column)
        yield entry, value if row == column else value * Rational(1, 2)


def _debye_masses(lagrangian: Lagrangian3d) -> Iterator[tuple[MatrixEntry, Own]]:
    first = lagrangian.model.couplings.sizes["s"]
    for (row, column), value in by_index(symbolic_theory(lagrangian).potential(2)).items():
        if row >= first:
            yield MatrixEntry("A0 mass", 2, (), row - first, column - first), Own(value * Rational(1, 2))


def _in_4d_units(value: Quantity, fields: int) -> Quantity:
    return value * Polynomial.from_sympy(sympy.sqrt(symbols.T) ** (2 - fields))


def _fermionic_entries(
    lagrangian: Lagrangian3d, vectors: Sequence[Vector]
) -> Iterator[tuple[MatrixEntry, Polynomial]]:
    yukawa = lagrangian.model.tensor("Y")
    matrices = {_powers([]): lagrangian.model.tensor("M")}
    for k, vector in enumerate(vectors):
        direction = Tensor({(s,): x.to_sympy() for s, x in vector.items()}, yukawa.shape[:1])
        matrices[_powers([k])] = contract("s,sij->ij", direction, yukawa)
    for powers, matrix in matrices.items():
        for (row, column), value in storage_of(matrix).polynomials.items():
            if row <= column:
                yield MatrixEntry("fermion", TREE, powers, row, column), value


def _powers(factors: list[int]) -> Exponents:
    """Without the zeros at the end."""
    return tuple(map(factors.count, range(max(factors, default=-1) + 1)))

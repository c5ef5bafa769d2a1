"""How large the operators of dimension five and six are, in a constant background R = φ n.

The potential and each term that is quadratic in a field is a sum Σ M of symmetric matrices, one for each
operator. Those up to dimension four may cancel, as in the potential at the critical temperature, so their
magnitudes are added. The size of dimension k is

    ‖ P^−½ M_k P^−½ ‖,   P = Σ |M| up to dimension four,

the greatest relative change over all components. The physical basis makes it independent of ξ.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy
from math import factorial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy

from cdematch import symbols
from cdematch.errors import CdematchError
from cdematch.evaluation.grading import Grade
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.tables import Tables
from cdematch.exact import ONE, Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.chain import running_labels
from cdematch.numerics.couplings import POTENTIAL_LABELS, Vector, tree_terms
from cdematch.numerics.directions import is_several, unit_vectors
from cdematch.numerics.evaluator import Evaluator, Own, Quantity
from cdematch.numerics.inputs import Given, common_shape, numbers
from cdematch.numerics.plotting import plot_validity
from cdematch.numerics.program import Value
from cdematch.stages.complete import with_complete_masses
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from cdematch.tensors.operations import contract
from cdematch.tensors.storage import by_index
from cdematch.tensors.tensor import Tensor, storage_of
from cdematch.text.harmless import printable
from operators.arithmetic import Rational
from operators.catalogue import VARIABLES
from operators.trees import Adjoint, Form, Scalar, act, force

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The variable in which each quantity beside the potential is quadratic, and its operators.
_QUANTITIES = {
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
_TREE = 0  # in place of a dimension, for the 4d masses
_HEAVY = "heavy"
_PLOTTED_POINTS = 200
_NEGLIGIBLE = 1e-13
_LARGEST_FIELD = 1e20  # its sixth power must fit a float


class _Entry(NamedTuple):
    """The coefficient of φ^power in one entry of a matrix, in 4d units."""

    quantity: str
    dimension: int
    power: int
    row: int
    column: int


class Validity:
    """The size of the higher operators at one parameter point. Get one from `Matching.validity`.

    `ratios` is {(quantity, 5 or 6): size against the lower terms}. `masses` is {kind of field: its greatest
    mass over its lowest hard frequency, 2πT or πT; in an ultrasoft theory, over the least heavy mass}.
    `potential` is {n: the term in φ^n, over T⁴}. The values
    have the shape of `phi_over_T`.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        direction: object,
        values: Given,
        named: Mapping[str, object],
        phi_over_T: object,
    ) -> None:
        if is_several(direction):
            raise CdematchError('give one direction; fields combine as in {"H[1]": 0.8, "S": 0.6}')
        lagrangian = with_complete_masses(lagrangian)
        (vector,) = unit_vectors(lagrangian.model, [direction])
        entries = dict(_bosonic_entries(lagrangian, vector)) | dict(_fermionic_entries(lagrangian, vector))
        complex_entries = {entry for entry in entries if entry.quantity == "fermion"}
        self._evaluate(Evaluator(lagrangian, entries, values, named, complex_entries), phi_over_T)

    def replace(self, values: Given = None, /, *, phi_over_T: object = None, **named: object) -> Validity:
        """The same report at other parameters or field values, without any symbolic work."""
        other = copy(self)
        other._evaluate(
            self._evaluator.bound(values, named), self.phi_over_T if phi_over_T is None else phi_over_T
        )
        return other

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draw the ratios and masses from φ = 0 to the largest `phi_over_T`. This needs matplotlib."""
        if not np.any(self.phi_over_T):
            raise CdematchError("the plot runs from φ = 0 to phi_over_T, so that must not be 0")
        ends = np.min(self.phi_over_T, initial=0), np.max(self.phi_over_T, initial=0)
        curves = self.replace(phi_over_T=np.linspace(*ends, _PLOTTED_POINTS))
        return plot_validity(curves.phi_over_T, curves.ratios, curves.masses, axes)

    def __repr__(self) -> str:
        cutoff = "the least heavy mass" if self._is_ultrasoft else "2πT, or πT for a fermion"
        sections: dict[str, Mapping[str, Value]] = {
            "Size against the terms up to dimension 4": {
                f"{q}, dimension {n}": x for (q, n), x in self.ratios.items()
            },
            f"Greatest mass over {cutoff}": self.masses,
            "Terms of the potential, in units of T⁴": {f"φ^{n}": x for n, x in self.potential.items()},
        }
        lines = [_line(f"At T = {self.T:g} and φ/T =", self.phi_over_T)]
        for title, rows in sections.items():
            lines += [printable(title)] * bool(rows) + [_line(f"  {name}", row) for name, row in rows.items()]
        return "\n".join(lines)

    def _evaluate(self, evaluator: Evaluator[_Entry], phi_over_T: object) -> None:
        self._evaluator, self.phi_over_T = evaluator, numbers("phi_over_T", phi_over_T)[()]
        if common_shape(evaluator.values):
            raise CdematchError(
                "a validity report is for one parameter point; only phi_over_T may be an array"
            )
        if np.any(np.abs(self.phi_over_T) > _LARGEST_FIELD):
            raise CdematchError(
                f"phi_over_T is the field over T, and must be below {_LARGEST_FIELD:g} in size"
            )
        matrices = _matrices(evaluator())
        self.T = float(evaluator.values["T"])
        phi = self.T * np.asarray(self.phi_over_T)[..., None, None]
        self._is_ultrasoft = _HEAVY in matrices
        cutoff = (
            np.diag(matrices.pop(_HEAVY)[_TREE, 0]).min() ** 0.5 if self._is_ultrasoft else 2 * np.pi * self.T
        )
        self.ratios: dict[tuple[str, int], Value] = {}
        self.masses: dict[str, Value] = {}
        self.potential: dict[int, Value] = {}
        for quantity, by_operator in matrices.items():
            terms = {
                (dimension, power): matrix * phi**power for (dimension, power), matrix in by_operator.items()
            }
            if quantity == "potential":
                self.potential = {n: term[..., 0, 0][()] / self.T**4 for (_, n), term in terms.items()}
            if quantity in ("potential", *_QUANTITIES):
                self.ratios |= {(quantity, n): size for n, size in _sizes(terms)}
            else:
                largest = _norm(sum(terms.values()))
                self.masses[quantity] = (2 * largest if quantity == "fermion" else np.sqrt(largest)) / cutoff


def _bosonic_entries(lagrangian: Lagrangian3d, vector: Vector) -> Iterator[tuple[_Entry, Quantity]]:
    for (power,), value in tree_terms(lagrangian, POTENTIAL_LABELS[1:], [vector]).items():
        yield _Entry("potential", power, power, 0, 0), _in_4d_units(value, power)
    sizes = lagrangian.model.couplings.sizes
    point = {"R": [vector]} | {v: [{k: ONE} for k in range(sizes[VARIABLES[v]])] for v in ("DR", "F", "A0")}
    evaluate = lagrangian.source.evaluator(numerical=False)
    for quantity, (variable, labels) in _QUANTITIES.items():
        for label in labels:
            if label in running_labels(lagrangian):
                yield from _debye_masses(lagrangian)
            elif label in lagrangian.operators:
                for entry, value in _entries(quantity, label[0], variable, evaluate(label, point)):
                    fields = entry.power + 2
                    yield entry, _in_4d_units(value * lagrangian.scale(fields), fields)
    tree = Sampler(Tables(lagrangian.model), numerical=False)
    for kind, (variable, terms) in _SQUARED_MASSES.items():
        for entry, value in _entries(kind, _TREE, variable, tree.values(terms, point)):
            yield entry, _in_4d_units(value * lagrangian.scale(entry.power + 2), entry.power + 2)
    for k, mass in enumerate(
        lagrangian.source.heavy.masses if isinstance(lagrangian, UltrasoftLagrangian) else ()
    ):
        yield _Entry(_HEAVY, _TREE, 0, k, k), Polynomial.from_sympy(mass.square)


def _entries(
    quantity: str, dimension: int, variable: str, values: Mapping[Grade, Polynomial]
) -> Iterator[tuple[_Entry, Polynomial]]:
    for grade, value in values.items():
        row, column = (k for v, k in grade if v == variable)
        entry = _Entry(quantity, dimension, grade.count(("R", 0)), row, column)
        yield entry, value if row == column else value * Rational(1, 2)


def _debye_masses(lagrangian: Lagrangian3d) -> Iterator[tuple[_Entry, Own]]:
    first = lagrangian.model.couplings.sizes["s"]
    for (row, column), value in by_index(symbolic_theory(lagrangian).potential(2)).items():
        if row >= first:
            yield _Entry("A0 mass", 2, 0, row - first, column - first), Own(value * Rational(1, 2))


def _in_4d_units(value: Quantity, fields: int) -> Quantity:
    return value * Polynomial.from_sympy(sympy.sqrt(symbols.T) ** (2 - fields))


def _fermionic_entries(lagrangian: Lagrangian3d, vector: Vector) -> Iterator[tuple[_Entry, Polynomial]]:
    yukawa = lagrangian.model.tensor("Y")
    direction = Tensor({(s,): x.to_sympy() for s, x in vector.items()}, yukawa.shape[:1])
    for power, matrix in enumerate((lagrangian.model.tensor("M"), contract("s,sij->ij", direction, yukawa))):
        for (row, column), value in storage_of(matrix).polynomials.items():
            if row <= column:
                yield _Entry("fermion", _TREE, power, row, column), value


def _matrices(entries: Mapping[_Entry, Value]) -> dict[str, dict[tuple[int, int], Value]]:
    """{quantity: {(dimension, power): symmetric matrix}}, over the components that occur."""
    places: dict[str, dict[int, int]] = {}
    for entry in entries:
        place = places.setdefault(entry.quantity, {})
        for component in entry.row, entry.column:
            place.setdefault(component, len(place))
    matrices: dict[str, dict[tuple[int, int], Value]] = {quantity: {} for quantity in places}
    for (quantity, dimension, power, row, column), value in entries.items():
        place = places[quantity]
        if (dimension, power) not in matrices[quantity]:
            matrices[quantity][dimension, power] = np.zeros((len(place), len(place)), value.dtype)
        matrix = matrices[quantity][dimension, power]
        matrix[place[row], place[column]] = matrix[place[column], place[row]] = value
    return matrices


def _sizes(terms: Mapping[tuple[int, int], Value]) -> Iterator[tuple[int, Value]]:
    lower = np.zeros_like(next(iter(terms.values())))
    for (dimension, _), matrix in terms.items():
        if dimension <= 4:
            eigenvalues, vectors = np.linalg.eigh(matrix)
            lower += vectors * np.abs(eigenvalues)[..., None, :] @ vectors.swapaxes(-1, -2)
    eigenvalues, vectors = np.linalg.eigh(lower)
    for (dimension, _), matrix in terms.items():
        if dimension > 4:
            # Where the lower terms vanish, the size comes out as 0 or as very large, but never as 0/0.
            floor = _NEGLIGIBLE * np.maximum(_norm(lower), _norm(matrix))[..., None] + np.finfo(float).tiny
            scaled = vectors / np.sqrt(np.maximum(eigenvalues, floor))[..., None, :]
            yield dimension, _norm(scaled.swapaxes(-1, -2) @ matrix @ scaled)


def _norm(matrices: Any) -> Value:
    return np.linalg.norm(matrices, 2, axis=(-2, -1))


def _line(label: str, values: Value) -> str:
    return f"{printable(label):44}" + "".join(f"{x:11.3g}" for x in np.ravel(values))

"""How large the operators of dimension five and six are, in a constant background R = Σ φ_k n_k.

The potential and each term that is quadratic in a field is a sum Σ M of symmetric matrices, one for each
operator. Those up to dimension four may cancel, as in the potential at the critical temperature, so their
magnitudes are added. The size of dimension k is

    ‖ P^−½ M_k P^−½ ‖,   P = Σ |M| up to dimension four,

the greatest relative change over all components. The physical basis makes it independent of ξ.

The missing loops show in the dependence on Λ. Its size is Σ |ΔM| / P for the potential, at the worst Λ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cdematch.errors import CdematchError
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.point.parameter_point import Given, ParameterPoint
from cdematch.numerics.potential.background_couplings import Exponents
from cdematch.numerics.potential.directions import is_several, unit_vectors
from cdematch.numerics.potential.validity.entries import HEAVY, QUANTITIES, TREE, MatrixEntry, matrix_entries
from cdematch.numerics.potential.validity.plot import plot_validity
from cdematch.numerics.potential.validity.scale_variation import ScaleVariation
from cdematch.stages.complete import with_complete_masses
from cdematch.text.harmless import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLOTTED_POINTS = 200
_NEGLIGIBLE = 1e-13
_LARGEST_FIELD = 1e20  # its sixth power must fit a float


class _Entries:
    """The symbolic work of a report, for any number of points."""

    def __init__(self, lagrangian: Lagrangian3d, direction: Any, runs: bool) -> None:
        lagrangian = with_complete_masses(lagrangian)
        self.is_several = is_several(direction)
        vectors = unit_vectors(lagrangian, direction if self.is_several else [direction])
        self.count = len(vectors)
        entries = matrix_entries(lagrangian, vectors)
        self.evaluator = Evaluator(lagrangian, entries, runs, {x for x in entries if x.quantity == "fermion"})
        self.variation = ScaleVariation(
            lagrangian, {k: x for k, x in entries.items() if k.quantity == "potential"}
        )


def validity(
    lagrangian: Lagrangian3d, direction: object, point: ParameterPoint, phi_over_T: object
) -> Validity:
    return Validity(_Entries(lagrangian, direction, point.runs), point, phi_over_T)


class Validity:
    """The size of the higher operators at one parameter point. Get one from `Matching.validity`.

    `ratios` is {(quantity, 5 or 6): size against the lower terms}. `masses` is {kind of field: its greatest
    mass over its lowest hard frequency, 2πT or πT; in an ultrasoft theory, over the least heavy mass}.
    `potential` is {n: the term in φ^n, over T⁴}. `scale` is the greatest relative change of the potential for
    Λ from πT/2 to 4πT. The values have the shape of `phi_over_T`, without its last axis if that runs over
    several directions.
    """

    def __init__(self, symbolic: _Entries, point: ParameterPoint, phi_over_T: object) -> None:
        self._symbolic, self._point = symbolic, point
        self._is_several, self._count = symbolic.is_several, symbolic.count
        self.phi_over_T = numbers("phi_over_T", phi_over_T)[()]
        if point.arrays:
            raise CdematchError(
                "a validity report is for one parameter point; only phi_over_T may be an array"
            )
        if np.any(np.abs(self.phi_over_T) > _LARGEST_FIELD):
            raise CdematchError(
                f"phi_over_T is the field over T, and must be below {_LARGEST_FIELD:g} in size"
            )
        if self._is_several and np.shape(self.phi_over_T)[-1:] != (self._count,):
            raise CdematchError(
                f"phi_over_T has the shape {np.shape(self.phi_over_T)}, "
                f"but its last axis needs {self._count} fields"
            )
        entries = symbolic.evaluator(point)
        self.T = float(point["T"])
        phi = self.T * (self.phi_over_T if self._is_several else np.asarray(self.phi_over_T)[..., None])
        matrices = _matrices(entries, phi)
        self._is_ultrasoft = HEAVY in matrices
        cutoff = (
            np.diagonal(matrices.pop(HEAVY)[TREE, 0], 0, -2, -1).min(-1) ** 0.5
            if self._is_ultrasoft
            else 2 * np.pi * self.T
        )
        self.ratios: dict[tuple[str, int], Value] = {}
        self.masses: dict[str, Value] = {}
        self.potential: dict[int, Value] = {}
        for quantity, terms in matrices.items():
            if quantity == "potential":
                self.potential = {n: term[..., 0, 0][()] / self.T**4 for (_, n), term in terms.items()}
            if quantity in ("potential", *QUANTITIES):
                self.ratios |= {(quantity, n): size for n, size in _sizes(terms)}
            else:
                largest = _norm(sum(terms.values()))
                self.masses[quantity] = (2 * largest if quantity == "fermion" else np.sqrt(largest)) / cutoff
        self.scale = _change(symbolic.variation(point), entries, phi)

    def replace(self, values: Given = None, /, *, phi_over_T: object = None, **named: object) -> Validity:
        """The same report at other parameters or field values, without any symbolic work."""
        fields = self.phi_over_T if phi_over_T is None else phi_over_T
        return Validity(self._symbolic, self._point.updated(values, named), fields)

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draw the ratios and masses from φ = 0 to the largest `phi_over_T`. This needs matplotlib."""
        if not np.any(self.phi_over_T):
            raise CdematchError("the plot runs from φ = 0 to phi_over_T, so that must not be 0")
        if self._is_several:
            farthest = max(self.phi_over_T.reshape(-1, self._count), key=np.linalg.norm)
            points = np.linspace(0, farthest, _PLOTTED_POINTS)
            along = np.linalg.norm(points, axis=-1)
        else:
            ends = np.min(self.phi_over_T, initial=0), np.max(self.phi_over_T, initial=0)
            points = along = np.linspace(*ends, _PLOTTED_POINTS)
        curves = self.replace(phi_over_T=points)
        return plot_validity(along, curves.ratios, curves.scale, curves.masses, self._is_ultrasoft, axes)

    def __repr__(self) -> str:
        cutoff = "the least heavy mass" if self._is_ultrasoft else "2πT, or πT for a fermion"
        sections: dict[str, Mapping[str, Value]] = {
            "Size against the terms up to dimension 4": {
                f"{q}, dimension {n}": x for (q, n), x in self.ratios.items()
            },
            "Change with Λ from πT/2 to 4πT, against the same terms": {"potential": self.scale},
            f"Greatest mass over {cutoff}": self.masses,
            "Terms of the potential, in units of T⁴": {f"φ^{n}": x for n, x in self.potential.items()},
        }
        first, *others = np.reshape(self.phi_over_T, (-1, self._count)).T
        lines = [_line(f"At T = {self.T:g} and φ/T =", first), *(_line("", row) for row in others)]
        errors = {f"dimension {n} in the {q}": x for (q, n), x in self.ratios.items()} | {"Λ": self.scale}
        source = max(errors, key=lambda name: np.max(errors[name], initial=0))
        lines.append(
            printable(f"The largest error is {np.max(errors[source], initial=0):.3g}, from {source}")
        )
        if np.isnan(self.scale).any():
            lines.append(
                printable("Λ cannot be varied: give input_scale and all parameters, below any Landau pole")
            )
        for title, rows in sections.items():
            lines += [printable(title)] * bool(rows) + [_line(f"  {name}", row) for name, row in rows.items()]
        return "\n".join(lines)


def _monomial(phi: Value, powers: Exponents) -> Value:
    return np.prod(phi[..., : len(powers)] ** powers, -1)


def _change(varied: Mapping[MatrixEntry, Value], central: Mapping[MatrixEntry, Value], phi: Value) -> Value:
    changes, terms = defaultdict[int, Value](float), defaultdict[int, Value](float)
    for entry, values in varied.items():
        monomial = _monomial(phi, entry.powers)
        changes[entry.dimension] += np.multiply.outer(values - central[entry], monomial)
        terms[entry.dimension] += central[entry] * monomial
    lower = sum(np.abs(term) for dimension, term in terms.items() if dimension <= 4)
    return np.max(sum(map(np.abs, changes.values()), np.zeros((1, *phi.shape[:-1]))), 0) / (
        lower + np.finfo(float).tiny
    )


def _matrices(entries: Mapping[MatrixEntry, Value], phi: Value) -> dict[str, dict[tuple[int, int], Value]]:
    """{quantity: {(dimension, power): symmetric matrix at each φ}}, over the components that occur."""
    places: dict[str, dict[int, int]] = {}
    for entry in entries:
        place = places.setdefault(entry.quantity, {})
        for component in entry.row, entry.column:
            place.setdefault(component, len(place))
    matrices: dict[str, dict[tuple[int, int], Value]] = {quantity: {} for quantity in places}
    for (quantity, dimension, powers, row, column), value in entries.items():
        place, key = places[quantity], (dimension, sum(powers))
        if key not in matrices[quantity]:
            matrices[quantity][key] = np.zeros((*phi.shape[:-1], len(place), len(place)), value.dtype)
        for i, j in {(place[row], place[column]), (place[column], place[row])}:
            matrices[quantity][key][..., i, j] += value * _monomial(phi, powers)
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

"""The equations of a fit: each measured observable has its value, and the vacuum is stationary.

Each is written as a residual of order 1 that is nearly linear in the unknowns: M² for a scalar, M for a
vector or a fermion, and G_F^(−1/2).
"""

from collections.abc import Collection, Mapping

import numpy as np

from cdematch.errors import CdematchError
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.vacuum.fitting.unknowns import Unknowns
from cdematch.numerics.vacuum.loops.background import Background
from cdematch.numerics.vacuum.loops.fermi_constant import tree_level_constant
from cdematch.numerics.vacuum.spectrum.at_minimum import Spectrum
from cdematch.numerics.vacuum.spectrum.observables import Observed, Pick
from cdematch.numerics.vacuum.spectrum.vacuum import Order
from cdematch.numerics.vacuum.theory.couplings import Couplings, layout_of
from cdematch.numerics.vacuum.theory.tree_level import States, TreeLevel, adjoint, diagonalised


class Conditions:
    """The residuals are those of `measured`, then the tadpoles of all scalars."""

    def __init__(
        self, model: FieldTheory, measured: Mapping[str, float], given: Mapping[str, Value], order: Order
    ) -> None:
        self.layout, self.order, self._observables = layout_of(model), order, model.observables
        self.measured = with_defaults(model, measured)
        self.masses = {
            name: x.field.index for name in measured if (x := model.observables[name]).kind == "mass"
        }
        self._zeros = Parameters.of(model).zeros
        mass = float(np.exp(np.mean(np.log([measured[name] for name in self.masses] or [order.scale]))))
        real, imaginary = open_parameters(model, given, self.measured, list(self.measured.values()).count(0))
        self.unknowns = Unknowns(model, given, real, imaginary, mass, self._length(mass))
        self._force = mass**2 * self.unknowns.length

    def couplings(self, x: Value) -> Couplings:
        return Couplings(self.layout, self._zeros | self.unknowns.values(x))

    def spectrum(self, x: Value, generators: Value) -> Spectrum:
        return Spectrum(
            Background(self.couplings(x), self.unknowns.fields(x), self.order.scale, generators), self.order
        )

    def at_tree_level(self, x: Value) -> Value:
        """For a stack of points. A row is NaN where a coupling is not finite."""
        if not (is_finite := (couplings := self.couplings(x)).is_finite).all():
            found = np.full((len(x), len(self.measured) + self.layout.sizes["s"]), np.nan)
            found[is_finite] = self.at_tree_level(x[is_finite]) if is_finite.any() else np.nan
            return found
        tree = TreeLevel(couplings, self.unknowns.fields(x))
        observed, picks = Observed(self._observables, tree.fields), dict[str, Pick]()
        kinds = {self._observables[name].kind for name in self.measured}
        for index in {*self.masses.values(), *["s"] * ("mixing" in kinds)}:
            picks |= observed.picks(index, *self._states(tree, index))
        residuals = []
        for name in self.measured:
            match (observable := self._observables[name]).kind:
                case "mass":
                    residuals.append(
                        self._of_mass(name, picks[name].square if name in picks else np.zeros(len(x)))
                    )
                case "fermi":
                    residuals.append(
                        self._of_constant(name, tree_level_constant(tree, observable.field.parts[""]))
                    )
                case _:
                    residuals.append(self._of_background(name, observed, picks))
        return np.column_stack([*residuals, tree.gradient / self._force])

    def iterated(self, x: Value, generators: Value) -> Value:
        """For one point. A scalar's self-energy is taken at its measured mass, so that needs no iteration."""
        spectrum = self.spectrum(x, generators)
        picks = {
            name: pick
            for index in set(self.masses.values()) - {"s"}
            for name, pick in spectrum.picks(index).items()
        }
        if scalars := [name for name, index in self.masses.items() if index == "s"]:
            found = spectrum.poles.scalars_at(np.array([self.measured[name] ** 2 for name in scalars]))
            for name, states in zip(scalars, found, strict=True):
                picks[name] = spectrum.observed.picks("s", states)[name]
        residuals = []
        for name in self.measured:
            match self._observables[name].kind:
                case "mass":
                    residuals.append(self._of_mass(name, picks[name].square))
                case "fermi":
                    residuals.append(self._of_constant(name, _known(spectrum, name)))
                case kind:
                    tree_picks = spectrum.tree_picks("s") if kind == "mixing" else {}
                    residuals.append(self._of_background(name, spectrum.observed, tree_picks))
        background = spectrum.background
        return np.append(residuals, (background.tree.gradient + background.tadpoles) / self._force)

    def strict_shifts(self, spectrum: Spectrum) -> Value:
        """What one loop adds to the residuals of a tree-level solution, to first order."""
        shifts = np.zeros(len(self.measured) + self.layout.sizes["s"])
        for k, (name, value) in enumerate(self.measured.items()):
            if name in self.masses:
                shifts[k] = (spectrum.square(name) / value**2 - 1) / (1 if self.masses[name] == "s" else 2)
            elif self._observables[name].kind == "fermi":
                shifts[k] = -(_known(spectrum, name) / value - 1) / 2
        return shifts

    def _states(self, tree: TreeLevel, index: str) -> tuple[States, Value]:
        if index != "s":
            return (tree.vectors, self.layout.acting) if index == "a" else (tree.fermions, self.layout.active)
        physical = np.eye(self.layout.sizes["s"]) - tree.goldstones @ adjoint(tree.goldstones)
        squares, vectors = diagonalised(physical @ tree.hessian @ physical)
        return States(squares, physical @ vectors), slice(None)

    def _of_mass(self, name: str, square: Value) -> Value:
        ratio = square / self.measured[name] ** 2
        return (ratio if self.masses[name] == "s" else np.sign(ratio) * np.sqrt(np.abs(ratio))) - 1

    def _of_constant(self, name: str, constant: Value) -> Value:
        return np.sqrt(self.measured[name] / np.where(constant > 0, constant, np.nan)) - 1

    def _of_background(self, name: str, observed: Observed, scalars: Mapping[str, Pick]) -> Value:
        observable, value = self._observables[name], self.measured[name]
        if observable.kind == "mixing":
            return observed.mixing(name, scalars) - value
        above, below = observed.fractions[name]
        return (above - value * below) / self.unknowns.length / (np.hypot(1, value) if observable.over else 1)

    def _length(self, mass: float) -> float:
        """The least of the measured field values, since larger ones are as good as linear."""
        sizes = [
            (2**0.5 * value) ** -0.5 if x.kind == "fermi" else abs(value)
            for name, value in self.measured.items()
            if (x := self._observables[name]).kind == "fermi" or (x.kind == "value" and not x.over)
        ]
        return float(min((size for size in sizes if size > mass / 3), default=2 * mass))


def with_defaults(model: FieldTheory, measured: Mapping[str, float]) -> dict[str, float]:
    values = {name: measured.get(name, x.default) for name, x in model.observables.items()}
    return {name: value for name, value in values.items() if value is not None}


def open_parameters(
    model: FieldTheory, given: Collection[str], measured: Collection[str], zeros: int
) -> tuple[list[str], list[str]]:
    """The open parameters, and those of them whose imaginary parts are open too.

    Some of the measured values and angles are `zeros`. Those may hold by a symmetry, and need no parameter.
    """
    names = [name for name in model.parameters if name not in given and name not in model.optional]
    imaginary = [name for name in names if name in Parameters.of(model).complex]
    most = len(measured)
    for parts in ([], imaginary):
        if most - zeros <= len(names) + len(parts) <= most:
            return names, parts
    counted = (
        f"{most} ({', '.join(measured) or 'none'}) for {len(names)} open "
        f"parameter{'s' * (len(names) != 1)} ({', '.join(names) or 'none'})"
    )
    if len(names) > most:
        raise CdematchError(f"too few conditions: {counted}; give more values, or more measured ones")
    hint = "; complex parameters count once each, as real ones, or twice each" * bool(imaginary)
    raise CdematchError(f"too many conditions: {counted}; leave out values, or measured ones{hint}")


def _known(spectrum: Spectrum, name: str) -> float:
    try:
        return spectrum.observable(name)
    except CdematchError as reason:
        raise CdematchError(
            f"{name} cannot be fitted at one loop, as {reason}. Give a field's value instead"
        ) from None

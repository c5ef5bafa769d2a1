"""From the parameters to the vacuum: the lowest minimum, its orientation, and its spectrum."""

from collections.abc import Mapping

import numpy as np

from cdematch.errors import CdematchError, warn
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.vacuum.loops.background import Background
from cdematch.numerics.vacuum.search.minima import Minima
from cdematch.numerics.vacuum.search.roots import root
from cdematch.numerics.vacuum.spectrum.at_minimum import Spectrum
from cdematch.numerics.vacuum.spectrum.vacuum import Order, Vacuum
from cdematch.numerics.vacuum.theory.couplings import Couplings, layout_of
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of
from cdematch.numerics.vacuum.theory.tree_level import TreeLevel, diagonalised, inverse

_FAR = 100  # between the scale and the masses
_HIERARCHY = 1e-10  # of masses²


def vacuum_of(model: FieldTheory, values: Mapping[str, Value], order: Order, xi: float = 1) -> Vacuum:
    """The values are single numbers at the scale of the order, and none is missing."""
    parameters = Parameters.of(model)
    couplings = Couplings(layout_of(model), parameters.zeros | dict(values))
    if not couplings.is_finite:
        raise CdematchError("a coupling of the model is not finite at these values")
    symmetry, minima = symmetry_of(couplings.layout), Minima(couplings, order.scale)
    fields = (minima if order.is_iterated else minima.tree).lowest()
    generators = symmetry.generators(couplings, float(np.linalg.norm(fields)) or order.scale)
    fields = _refined(minima, Background(couplings, fields, order.scale, generators), generators, order)
    size = max(np.linalg.norm(fields), np.abs(TreeLevel(couplings, fields).hessian).max(initial=0) ** 0.5)
    fields = symmetry.oriented(fields, generators)
    fields = symmetry.with_signs(couplings, np.where(np.abs(fields) > 1e-11 * size, fields, 0))
    background = Background(couplings, fields, order.scale, generators)
    if order.is_iterated and _is_massless(background) and (couplings.gvss.any() or couplings.Y.any()):
        raise CdematchError(
            "there is no vacuum near this scale: the scalars are massless at the origin, and the loop makes "
            "no minimum. That needs a scale at which a quartic coupling is as small as the loop, and bosons "
            "that outweigh the fermions"
        )
    constant = couplings.constant + values.get(parameters.vacuum_energy, 0)
    vacuum = Spectrum(background, order, xi).vacuum(values, constant, generators)
    _warn(vacuum, background, minima, order)
    return vacuum


def _refined(minima: Minima, start: Background, generators: Value, order: Order) -> Value:
    """The minimum to full precision, and at one loop with massless Goldstone bosons."""
    couplings, length = start.couplings, np.linalg.norm(start.fields) or order.scale
    axes = start.scalars.vectors[:, start.physical]
    if not axes.size:
        return start.fields
    hessian = minima.slopes(start.fields[None])[1][0] if order.is_iterated else start.tree.hessian
    curvatures = diagonalised(axes.T @ hessian @ axes)
    is_curved = np.abs(curvatures.squares) > 1e-11 * np.abs(curvatures.squares).max()
    newton = curvatures.matrix(is_curved * inverse(curvatures.squares)) @ axes.T / length

    def steps(x: Value) -> Value:
        fields = start.fields + length * axes @ x
        if not order.is_iterated:
            return newton @ TreeLevel(couplings, fields).gradient
        background = Background(couplings, fields, order.scale, generators)
        return newton @ (background.tree.gradient + background.tadpoles)

    if (x := root(steps, np.zeros(axes.shape[1]), np.eye(axes.shape[1]))) is None:
        raise CdematchError("the minimum does not converge; the couplings may be too large for one loop")
    return start.fields + length * axes @ x


def _is_massless(background: Background) -> bool:
    return bool(len(background.fields)) and not (background.fields.any() or background.tree.hessian.any())


def _warn(vacuum: Vacuum, background: Background, minima: Minima, order: Order) -> None:
    squares = np.array([abs(particle.mass_squared) for particle in vacuum.particles if particle.mass_squared])
    at_origin = np.abs(TreeLevel(background.couplings, 0 * background.fields).hessian.diagonal())
    if unstable := [particle.name for particle in vacuum.particles if particle.mass_squared < 0]:
        hint = '; scheme="iterated" converges better' * (bool(order.loops) and not order.is_iterated)
        warn(f"the mass² of {', '.join(unstable)} is negative: the loop is larger than the tree level{hint}")
    if at_origin.any() and len(minima.tree.falling):
        warn("the tree-level potential is unbounded from below at this scale; only the loop holds it up")
    if _is_massless(background):
        hint = '; only scheme="iterated" at one loop finds a vacuum that the loop makes'
        warn("the scalars have neither masses nor values" + hint * (not order.is_iterated))
    if vacuum.loops and len(squares) and (np.abs(np.log(squares / vacuum.scale**2)) > 2 * np.log(_FAR)).all():
        warn(f"the scale {vacuum.scale:.4g} is far from all masses, so one loop leaves out large logarithms")
    if (at_origin[at_origin > 0] < _HIERARCHY * background.scalars.squares.max(initial=0)).any():
        warn(
            "the scalars' masses span more than five powers of ten, so the light ones may be lost to rounding"
        )

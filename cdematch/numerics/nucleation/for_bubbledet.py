"""The bubble of one field and the particles around it, as BubbleDet takes them, in 3d units.

The field itself has the mass² V″, and a Goldstone boson V′/φ. These hold dimensions five and six, or their
zero modes would not be exact. The other masses are those of the spectrum.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import Polynomial, polyfit

from cdematch.errors import CdematchError, warn
from cdematch.numerics.nucleation.bounce import bounce
from cdematch.numerics.nucleation.isotherm import Isotherm
from cdematch.numerics.nucleation.packages import optional
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.spectrum import spectrum

_PROBES = np.sqrt([0.1, 0.3, 0.7])  # of the way between the vacua
_TAIL = 4  # decay lengths beyond the bubble


def for_bubbledet(V: Isotherm, masses: EffectivePotential, guesses: Value) -> tuple[Any, list[Any]]:
    package = optional("BubbleDet")
    if V.potential.count > 1:
        raise CdematchError(f"BubbleDet takes one direction, not {V.potential.count}")
    if V.potential.loops:
        raise CdematchError("the determinant is the first loop, and would count it twice: use loops=0")
    false, true = V.vacua(guesses)[:, 0]
    potential = _polynomial(V, false, true)
    particles = [package.ParticleConfig(*entry) for entry in _particles(potential, masses, V.T)]
    radii, phi, slopes = _profile(potential)
    derivatives = {"dV": potential.deriv(), "d2V": potential.deriv(2), "phi_eps": 1e-3 * abs(true - false)}
    return package.BubbleConfig(potential, false, radii, phi, 3, dPhi=slopes, **derivatives), particles


def _profile(V: Polynomial) -> tuple[Value, Value, Value]:
    """r, φ and φ′. The determinant reads the far tail, which no action feels, so this solves the equation."""
    from scipy.integrate import solve_bvp  # noqa: PLC0415

    (false, true), force = V.domain, V.deriv()
    _, radii, fields = bounce(lambda phi: V(phi[..., 0]), Path(V.domain[:, None])).bubble()
    mass, length = np.sqrt(V.deriv(2)(false)), true - false
    x = np.linspace(0, mass * radii[-1] + _TAIL, len(radii))
    y = np.interp(x, mass * radii, (fields[:, 0] - false) / length)
    found = solve_bvp(
        lambda _, y: np.array([y[1], force(false + length * y[0]) / (mass**2 * length)]),
        lambda centre, edge: np.array([centre[1], edge[1] + (1 + 1 / x[-1]) * edge[0]]),
        x,
        np.array([y, np.gradient(y, x)]),
        S=np.diag([0.0, -2.0]),
        tol=1e-7,
        max_nodes=10**5,
    )
    if not found.success or abs(found.y[0, 0] / y[0] - 1) > 0.01:
        raise NoBounce("the tail of the bubble does not converge")
    return x / mass, false + length * found.sol(x)[0], length * mass * found.sol(x)[1]


def _particles(
    V: Polynomial, masses: EffectivePotential, T: Value
) -> Iterator[tuple[Callable[[Value], Value], int, int, str]]:
    """The mass², spin, degeneracy and zero modes of those whose mass changes."""
    false, true = V.domain
    phi = false + (true - false) * _PROBES[:, None]
    slope, curvature = (masses.at_most(0)(phi, T, order)[1].ravel() for order in (1, 2))
    particles = spectrum(masses, phi, T)

    def is_equal(first: Value, second: Value) -> bool:
        return bool(np.abs(first - second).max() <= 1e-9 * np.abs([first, second]).max())

    own = next((x for x in particles if not x.spin and is_equal(x.mass_squared, curvature)), None)
    if not own:
        raise CdematchError("the direction mixes with another scalar, and BubbleDet has no mixing")
    yield V.deriv(2), 0, 1, "Higgs"
    for k, particle in enumerate(particles):
        fields, spin, degeneracy, square = particle
        if not (degeneracy := degeneracy - (particle is own)):
            continue
        if not spin and set(fields) & set(own.fields) and is_equal(square, slope / phi[:, 0]):
            if false:
                raise CdematchError(
                    "BubbleDet takes no Goldstone bosons that are massless in the false vacuum"
                )
            yield V.deriv() // V.identity(V.domain, V.window), 0, degeneracy, "Goldstone"
        elif not is_equal(square, square[::-1]):
            if _square(masses, T, k, false) < 0:
                raise CdematchError(f"the mass² of {' or '.join(fields)} is negative in the false vacuum")
            if not spin and len(fields) > 1:
                warn(f"{' and '.join(fields)} mix, and BubbleDet gets only the eigenvalues of their masses")
            yield partial(_square, masses, T, k), spin, degeneracy, "None"


def _polynomial(V: Isotherm, false: float, true: float) -> Polynomial:
    """V itself, less its value in the false vacuum, in a form that is quick to call."""
    x = np.linspace(-1, 1, 13)
    values = V(false + (true - false) * x[:, None]) - V(np.array([false]))
    return Polynomial(polyfit(x, values, range(2, 7)), domain=[false, true], window=[0, 1])


def _square(masses: EffectivePotential, T: Value, k: int, phi: Value) -> Value:
    return spectrum(masses, np.asarray(phi, float)[..., None], T)[k].mass_squared

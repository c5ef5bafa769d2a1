"""A potential at one temperature, in 3d units and without its constant, which would only cost digits."""

from dataclasses import replace

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.bounce import Bounce, bounce
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

_APART, _FURTHEST, _CONVERGED = 1e-3, 10, 1e-5  # of the distance of the guesses
_FLAT = 1e-6  # of the greatest curvature


class Isotherm:
    """Its minima are found as those of the phases are."""

    def __init__(self, potential: EffectivePotential, T: Value) -> None:
        self.potential, self.T = replace(potential, smoothing="screened"), T

    def __call__(self, fields: Value, order: int = 0) -> Value:
        return self.potential.summed(np.asarray(fields, float), self.T, order)

    def vacua(self, guesses: Value) -> Value:
        """The false and the true one, as rows."""
        ends, has_true = self._ends(guesses)
        if not has_true:
            raise CdematchError("the potential has no minimum near the true vacuum")
        return ends

    def bounce(self, guesses: Value) -> Bounce:
        """If no minimum is near the second point, it shows the way."""
        ends, has_true = self._ends(guesses)
        return bounce(Barrier.of(self.potential).at(float(self.T), ends, has_true), Path(ends))

    def _ends(self, guesses: Value) -> tuple[Value, bool]:
        if not (length := float(np.linalg.norm(guesses[1] - guesses[0]))):
            raise CdematchError("the two vacua are the same")
        false, true = (self._minimum(guess, length) for guess in guesses)
        if false is None:
            raise CdematchError(f"the potential has no minimum near the false vacuum at T = {self.T:g}")
        if true is None:
            return np.array([false, guesses[1]]), False
        if np.linalg.norm(true - false) < _APART * length:
            raise CdematchError(f"both vacua lead to the same minimum at T = {self.T:g}")
        if self(true) >= self(false):
            raise CdematchError(f"the false vacuum is not above the true one at T = {self.T:g}")
        return np.array([false, true]), True

    def _minimum(self, guess: Value, length: float) -> Value | None:
        """The steps are small against `length`, so that they cross no barrier."""
        from scipy.optimize import minimize  # noqa: PLC0415

        size = np.abs(self(guess, 2)).max() * length**2 or 1.0
        found = minimize(
            lambda x: self(length * x) / size,
            guess / length,
            method="trust-exact",
            jac=lambda x: self(length * x, 1) * length / size,
            hess=lambda x: self(length * x, 2) * length**2 / size,
            options={"gtol": 1e-9, "initial_trust_radius": 0.01, "max_trust_radius": 0.1, "maxiter": 120},
        )
        curvatures, axes = np.linalg.eigh(found.hess)
        flat = _FLAT * np.abs(curvatures).max()
        is_minimum = (np.abs(found.jac @ axes) <= _CONVERGED * np.maximum(curvatures, 1e3 * flat)).all()
        if not is_minimum or curvatures[0] < -flat or np.linalg.norm(found.x - guess / length) > _FURTHEST:
            return None
        return length * np.where(np.abs(found.x) < 1e-7, 0.0, found.x)

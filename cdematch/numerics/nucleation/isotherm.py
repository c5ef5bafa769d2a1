"""A potential at one temperature, in 3d units and without its constant, which would only cost digits."""

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.nucleation.bounce import Bubble, bounce
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

_APART, _FURTHEST = 1e-3, 10  # of the distance of the guesses


class Isotherm:
    def __init__(self, potential: EffectivePotential, T: Value) -> None:
        self.potential, self.T = potential, T

    def __call__(self, fields: Value, order: int = 0) -> Value:
        return self.potential(np.asarray(fields, float), self.T, order)[:0:-1].real.sum(0)

    def vacua(self, guesses: Value) -> Value:
        """The false and the true one, as rows."""
        if not (length := float(np.linalg.norm(guesses[1] - guesses[0]))):
            raise CdematchError("the two vacua are the same")
        false, true = vacua = np.array([self.minimum(guess, length) for guess in guesses])
        if np.linalg.norm(vacua - guesses, axis=-1).max() > _FURTHEST * length:
            raise CdematchError("the potential has no minimum near one of the vacua")
        if np.linalg.norm(true - false) < _APART * length:
            raise CdematchError(f"both vacua lead to the same minimum at T = {self.T:g}")
        if self(true) >= self(false):
            raise CdematchError(f"the false vacuum is not above the true one at T = {self.T:g}")
        return vacua

    def bubble(self, guesses: Value) -> Bubble:
        return bounce(self, Path(self.vacua(guesses)).deformed(self))

    def minimum(self, guess: Value, length: float) -> Value:
        """The steps are small against `length`, so that they cross no barrier."""
        from scipy.optimize import minimize  # noqa: PLC0415

        size = np.abs(self(guess, 2)).max() * length**2 or 1.0
        found = minimize(
            lambda x: self(length * x) / size,
            guess / length,
            method="trust-exact",
            jac=lambda x: self(length * x, 1) * length / size,
            hess=lambda x: self(length * x, 2) * length**2 / size,
            options={"gtol": 1e-9, "initial_trust_radius": 0.01, "max_trust_radius": 0.1, "maxiter": 200},
        )
        return length * np.where(np.abs(found.x) < 1e-7, 0.0, found.x)

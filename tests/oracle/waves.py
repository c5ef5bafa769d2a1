"""Static plane-wave backgrounds.

    R(x) = Σ_k e_k R_k exp(i q_k·x),    A_μ(x) = Σ_k e_k A_kμ exp(i q_k·x),    Σ_k q_k = 0,    e_k² = 0

The n-point function of an action is its coefficient of e_1 … e_n. A set of legs is a bit mask.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Legs:
    """The axes written `...` may hold a batch of backgrounds."""

    momenta: np.ndarray  # [leg, ..., i]
    scalars: np.ndarray  # [leg, ..., s]
    vectors: np.ndarray  # [leg, ..., μ, a], with A0 at μ = 0

    def __len__(self):
        return len(self.momenta)

    @property
    def d(self):
        return self.momenta.shape[-1]

    @property
    def all(self):
        return 2 ** len(self) - 1

    def momentum(self, mask):
        return self.momenta[[k for k in range(len(self)) if mask >> k & 1]].sum(axis=0)

    def embedded(self, d):
        """The same waves in more spatial dimensions."""
        momenta = np.pad(self.momenta, [(0, 0), (0, d - self.d)])
        return Legs(momenta, self.scalars, np.pad(self.vectors, [(0, 0), (0, d - self.d), (0, 0)]))


def random_legs(theory, kinds, d=3, seed=0, batch=()):
    """One leg for each letter: R a scalar, 0 an A0, i an A_i, * a superposition of them all."""
    random = np.random.default_rng(seed)
    shape = (len(kinds), *batch)
    momenta = random.normal(size=(*shape, d))
    scalars = random.normal(size=(*shape, theory.scalars))
    vectors = random.normal(size=(*shape, d + 1, theory.vectors))
    for k, kind in enumerate(kinds):
        scalars[k] *= kind in "R*"
        vectors[k, ..., 0, :] *= kind in "0*"
        vectors[k, ..., 1:, :] *= kind in "i*"
    return Legs(momenta - momenta.mean(axis=0), scalars, vectors)

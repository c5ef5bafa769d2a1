"""The two-loop vacuum diagrams in a constant scalar background R, with explicit spin and flavour matrices.

The gauge is (∂·a)²/2ξ. The bosons Φ = (φ_s, a_μ^a) have

    L = ½ Σ_k [linear_k(∂)·Φ + ½ Φ·bilinear_k·Φ]² + V(R + φ) + (∂·a)²/2ξ,

where k runs over the components of D_μ(R + φ) and F_μν/√2. The fermions have K = K(∂) + Y_i Φ_i, with the K
of `oracle.fluctuations`, and the ghosts −∂·D = −∂² + X_i Φ_i. With the full propagators G and S = K⁻¹,

    V2 = ⅛ V4 G G − (1/12) V3 G G G V3 + ¼ tr(S Y_i S Y_j) G_ij + ½ tr(X_i X_j) G_ij / P²Q².

The bookkeeping number t multiplies R, M and λ3, and t² multiplies mu. It may be complex, like the momenta.
"""

import numpy as np
from oracle.fluctuations import spin_matrices


def sandwich(tensor, *matrices):
    """A matrix on each of the last axes of a tensor, at each point."""
    for matrix in matrices:
        rest = tensor.reshape(*tensor.shape[:2], -1).swapaxes(1, 2) @ matrix
        tensor = rest.reshape(len(rest), *tensor.shape[2:], -1)
    return tensor


class Action:
    """The action about the background t R, in D dimensions. Momenta are arrays [point, μ]."""

    def __init__(self, theory, R, xi, D, t):
        self.xi, self.D = xi, D
        scalars, vectors, one = theory.scalars, theory.vectors, np.eye(D)
        slots = np.eye(scalars + D * vectors)
        self.phi, self.a = phi, a = slots[:scalars], slots[scalars:].reshape(D, vectors, len(slots))

        def stacked(for_scalars, for_vectors):
            return np.concatenate([*for_scalars, *(block / 2**0.5 for row in for_vectors for block in row)])

        curl = np.einsum("mr,nai->mnair", one, a)
        self.gradient = stacked(np.einsum("mr,si->msir", one, phi), curl - curl.swapaxes(0, 1))
        bilinear = stacked(
            -np.einsum("ast,mai,tj->msij", theory["gvss"], a, phi, optimize=True),
            np.einsum("abc,mbi,ncj->mnaij", theory["gvvv"], a, a, optimize=True),
        )
        self.bilinear = bilinear + bilinear.swapaxes(1, 2)
        self.constant = self.bilinear @ (t * R @ phi)

        lambda3, self.lambda4 = theory["lambda3"], theory["lambda4"]
        self.hessian = t**2 * (theory["mu"] + lambda3 @ R + self.lambda4 @ R @ R / 2)
        self.cubic = sandwich(t * (lambda3 + self.lambda4 @ R)[None], phi, phi, phi)
        self.ghost_vertex = np.einsum("abc,mbi->miac", theory["gvvv"], a)

        sigma = spin_matrices(max(3, D - 1))
        self.spins = len(sigma[0])  # A trace has 2 of them.

        def kinetic(mu, matrix):
            spin = np.eye(self.spins) if mu == 0 else 1j * sigma[mu - 1]
            upper, lower = np.kron(spin, matrix), np.kron(spin.conj().T, matrix.conj())
            return np.block([[upper, 0 * upper], [0 * lower, lower]])

        def massive(matrix):
            m = np.kron(np.eye(self.spins), matrix)
            return np.block([[0 * m, m.conj()], [m, 0 * m]])

        self.slash = np.array([kinetic(mu, np.eye(theory.fermions)) for mu in range(D)])
        self.mass = t * massive(theory["M"] + np.tensordot(R, theory["Y"], 1))
        gauge = [kinetic(mu, -generator) for mu in range(D) for generator in theory.generators("f")]
        self.yukawa = np.array([*map(massive, theory["Y"]), *gauge])

    def linear(self, P):
        return self.constant + np.tensordot(1j * P, self.gradient, (1, 2))

    def boson_operator(self, P):
        divergence = np.tensordot(P, self.a, 1)
        squares = self.linear(-P).swapaxes(1, 2) @ self.linear(P)
        fixing = divergence.swapaxes(1, 2) @ divergence / self.xi
        return squares + fixing + self.phi.T @ self.hessian @ self.phi

    def fermion_operator(self, P):
        return np.tensordot(1j * P, self.slash, 1) + self.mass

    def G(self, P):
        """⟨Φ_i(P) Φ_j(−P)⟩."""
        return np.linalg.inv(self.boson_operator(P))

    def S(self, P):
        return np.linalg.inv(self.fermion_operator(P))

    def V3(self, *momenta):
        terms = (np.tensordot(self.linear(P), self.bilinear, (1, 0)) for P in momenta)
        return self.cubic + sum(np.moveaxis(term, 1, 1 + k) for k, term in enumerate(terms))

    def bosonic(self, P, Q):
        """The integrand of the diagrams without fermions. The third momentum is K = −P − Q."""
        K = -P - Q
        first, second, third = self.G(P), self.G(Q), self.G(K)
        sunset = (sandwich(self.V3(P, Q, K), first, second, third) * self.V3(-P, -Q, -K)).sum((1, 2, 3))

        B = self.bilinear
        eight = np.einsum("pk,pk->p", *(np.einsum("kij,pij->pk", B, G) for G in (first, second)))
        for turned in second, second.swapaxes(1, 2):
            eight += np.einsum("pkij,pkji->p", B @ first[:, None], B @ turned[:, None])
        blocks = (self.phi @ G @ self.phi.T for G in (first, second))
        eight += np.einsum("stuv,pst,puv->p", self.lambda4, *blocks)

        left, right = (np.tensordot(-1j * out, self.ghost_vertex, 1) for out in (P, -Q))
        ghosts = np.einsum("piab,pjba,pji->p", left, right, third, optimize=True)
        return eight / 8 - sunset / 12 + ghosts / (2 * (P * P).sum(1) * (Q * Q).sum(1))

    def self_energy(self, P, K):
        """The integrand of Y_i S(P + K) Y_j G_ij(−K), which the loop subtracts from K(P)."""
        closed = np.tensordot(self.G(-K), self.yukawa, 1)
        return (self.yukawa @ self.S(P + K)[:, None] @ closed).sum(1)

    def fermionic(self, P, Q):
        """The integrand of the diagram in which P and Q are fermionic."""
        return np.einsum("pab,pba->p", self.S(P), self.self_energy(P, -P - Q)) / 4

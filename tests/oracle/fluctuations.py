"""The second derivative of the 4d action about a plane-wave background, as explicit matrices.

Γ = ½ Tr log Δ − Tr log(−D²)_adjoint − ½ Tr log K,      U_sa = −(gvss^a R)_s,      m = M + Y·R

Δ_RR = −D² + V''      Δ_Rμ = U D_μ − 2 D_μ U      Δ_μR = 2 Uᵀ D_μ − D_μ Uᵀ
Δ_μν = (−D² + UᵀU) δ_μν + (1 − 1/ξ) D_μ D_ν − 2 [D_μ, D_ν]
K = [[σ̄·D, m*], [m, σ·D*]],      σ̄ = (1, iσ^k),      σ = (1, −iσ^k)
"""

from functools import reduce
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


class Order(NamedTuple):
    """The legs in a term, and its powers of the small quantities. λ5 and λ6 count as −1 and −2 masses."""

    legs: int = 0
    momenta: int = 0
    masses: int = 0
    cubics: int = 0

    def __add__(self, other):
        return Order(*(a + b for a, b in zip(self, other, strict=True)))


class Differential:
    """Σ matrix × exp(i q_legs·x) × ∂_μ ∂_ν …, kept as {(Order, (μ, ν, …)): matrix}."""

    def __init__(self, legs, terms=()):
        self.legs = legs
        self.terms = {}
        for key, matrix in terms:
            if matrix.any():
                self.terms[key] = self.terms.get(key, 0) + matrix

    def __add__(self, other):
        return Differential(self.legs, [*self.terms.items(), *other.terms.items()])

    def __sub__(self, other):
        return self + -1 * other

    def __rmul__(self, number):
        return self.map(lambda matrix: number * matrix)

    def map(self, function):
        return Differential(self.legs, [(key, function(matrix)) for key, matrix in self.terms.items()])

    def __matmul__(self, other):
        terms = []
        for (right_order, right_derivatives), right in other.terms.items():
            q = [0, *self.legs.momentum(right_order.legs)]
            for (order, derivatives), left in self.terms.items():
                if order.legs & right_order.legs:
                    continue
                for hits, factor, passed in leibniz(derivatives, q):
                    key = order + right_order + Order(momenta=hits), tuple(sorted(passed + right_derivatives))
                    terms.append((key, factor * left @ right))
        return Differential(self.legs, terms)


def leibniz(derivatives, q):
    """Each derivative either hits the wave exp(i q·x) or passes it."""
    for hit in product([False, True], repeat=len(derivatives)):
        factor, passed = 1, ()
        for mu, hits in zip(derivatives, hit, strict=True):
            factor, passed = (factor * 1j * q[mu], passed) if hits else (factor, (*passed, mu))
        if factor:
            yield sum(hit), factor, passed


def constant(legs, matrix, **order):
    return Differential(legs, [((Order(**order), ()), matrix)])


def wave(legs, amplitudes, tensor, **order):
    """The matrix Σ_x field_x tensor[x], for a field with the given amplitude on each leg."""
    matrices = np.tensordot(amplitudes, tensor, 1)
    return Differential(legs, [((Order(1 << k, **order), ()), matrix) for k, matrix in enumerate(matrices)])


def covariant_derivatives(legs, generators):
    """D_μ = ∂_μ − generators^a A_μ^a."""
    one = np.eye(generators.shape[-1])
    return [
        Differential(legs, [((Order(), (mu,)), one)]) - wave(legs, legs.vectors[:, mu], generators)
        for mu in range(legs.d + 1)
    ]


def total(operators):
    first, *rest = operators
    return sum(rest, first)


def blocks(rows, sizes):
    slots = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    return total(
        rows[i][j].map(lambda matrix, i=i, j=j: slots[i].T @ matrix @ slots[j])
        for i, j in product(range(len(sizes)), repeat=2)
    )


def minus_square(D):
    return -1 * total(D_mu @ D_mu for D_mu in D)


def ghosts(theory, legs):
    return minus_square(covariant_derivatives(legs, theory.generators("a")))


def bosons(theory, legs, xi):
    R = legs.scalars
    hessian = constant(legs, theory["mu"], masses=2) + wave(legs, R, theory["lambda3"], cubics=1)
    for n, coupling in ({4: theory["lambda4"]} | theory.higher()).items():
        for chosen in combinations(range(len(legs)), n - 2):
            order = Order(sum(1 << k for k in chosen), masses=4 - n)
            hessian += Differential(legs, [((order, ()), reduce(np.matmul, R[[*chosen]], coupling))])
    return boson_blocks(theory, legs, xi, wave(legs, R, -np.einsum("ast->tsa", theory["gvss"])), hessian)


def boson_blocks(theory, legs, xi, U, hessian):
    Ds = covariant_derivatives(legs, theory.generators("s"))
    Da = covariant_derivatives(legs, theory.generators("a"))
    Ut = U.map(np.transpose)
    directions = range(legs.d + 1)
    rows = [[minus_square(Ds) + hessian] + [U @ Da[nu] - 2 * (Ds[nu] @ U) for nu in directions]]
    DD = {(mu, nu): Da[mu] @ Da[nu] for mu in directions for nu in directions}
    for mu in directions:
        row = [(1 - 1 / xi) * DD[mu, nu] - 2 * (DD[mu, nu] - DD[nu, mu]) for nu in directions]
        row[mu] += minus_square(Da) + Ut @ U
        rows.append([2 * (Ut @ Ds[mu]) - Da[mu] @ Ut, *row])
    return blocks(rows, [theory.scalars] + [theory.vectors] * len(directions))


def spin_matrices(d):
    """d ≤ 5 anticommuting square roots of one. For d = 2 and 4 their traces hold no ε tensor."""
    if d <= 3:
        return list(PAULI[:d])
    return [
        *(np.kron(PAULI[0], sigma) for sigma in PAULI),
        *(np.kron(sigma, np.eye(2)) for sigma in PAULI[1:]),
    ][:d]


def fermions(theory, legs):
    gammas = spin_matrices(legs.d)
    one = np.eye(len(gammas[0]))

    def with_spin(spin, operator):
        return operator.map(lambda matrix: np.kron(spin, matrix))

    def kinetic(sign, generators):
        sigmas = [one, *(sign * 1j * gamma for gamma in gammas)]
        return total(map(with_spin, sigmas, covariant_derivatives(legs, generators)))

    def mass(M, Y):
        return with_spin(one, constant(legs, M, masses=1) + wave(legs, legs.scalars, Y))

    generators, M, Y = theory.generators("f"), theory["M"], theory["Y"]
    rows = [
        [kinetic(+1, generators), mass(M.conj(), Y.conj())],
        [mass(M, Y), kinetic(-1, generators.conj())],
    ]
    return blocks(rows, [len(one) * theory.fermions] * 2)

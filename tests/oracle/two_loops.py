"""The two-loop terms of the 3d potential, from `oracle.sunsets`, in floating point.

Every expansion is a Cauchy integral. The orders t⁰ and t² of the diagrams give the terms in T⁴ and T².
Each is a sum of 1/(P²)^a (Q²)^b (K²)^c, with factors that are quadratic in D and so follow from D = 2, 3, 4.
The sum-integral factorises unless all three powers are positive. That leaves a = b = c = 1, which vanishes
for three bosons, and so for two fermions: the frequencies at T/2 are those of both kinds at T.

The counterterms are minus the poles of the one-loop diagrams, and enter the one-loop thermal potential

    W(R) = ½ Zb(1) [tr V″ + d tr UᵀU] − ½ Σ∫ tr log K at order t².

The finite part z of the scalars' kinetic term adds −½ W′·z R. A pole A/ε that is left is the counterterm of
the 3d theory, and leaves −4 A log(Λ/Λ3).
"""

from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import comb
from typing import NamedTuple

import mpmath
import numpy as np
from oracle.loop import n_point_function
from oracle.sunsets import Action
from oracle.waves import Legs

LOOP = 1 / (16 * np.pi**2)
POWERS = range(-3, 4)  # of 1/P² and 1/Q²
# The 24 vertices of this polytope average every polynomial up to degree five over the directions in D = 4.
DIRECTIONS = np.array(
    [(s * x + t * y) / 2**0.5 for x, y in combinations(np.eye(4), 2) for s, t in product((1, -1), repeat=2)]
)


class Scales(NamedTuple):
    T: float
    Lambda: float
    Lambda_3d: float


def roots_of_unity(count):
    return np.exp(2j * np.pi * np.arange(count) / count)


def laurent(function, orders, radius, count):
    """Coefficients of the Laurent series about 0, from values on a circle."""
    points = radius * roots_of_unity(count)
    values = np.array([function(point) for point in points])
    return [np.tensordot(points**-order, values, 1) / count for order in orders]


def interpolated(values, x):
    """The polynomial through {abscissa: value}."""
    return sum(y * np.prod([(x - b) / (a - b) for b in values if b != a]) for a, y in values.items())


@cache
def sum_integral(statistics, s, alpha, epsilon, scales):
    """Σ∫ p0^(2α) / P^(2s), with the factor of MS-bar."""
    d = 3 - 2 * mpmath.mpc(epsilon)
    power = d - 2 * s + 2 * alpha
    frequencies = 2 * scales.T * (2 * mpmath.pi * scales.T) ** power * mpmath.zeta(-power)
    momenta = mpmath.gamma(s - d / 2) * mpmath.rgamma(s) / (4 * mpmath.pi) ** (d / 2)
    measure = (scales.Lambda**2 * mpmath.exp(mpmath.euler) / (4 * mpmath.pi)) ** epsilon
    return complex(measure * frequencies * momenta * (2**-power - 1 if statistics == "F" else 1))


def double_sum_integral(lines, epsilon, scales):
    """Σ∫Σ∫ over three lines, each given as (the power of 1/P², its statistics)."""
    (c, _), *others = sorted(lines)
    if c > 0:
        assert [power for power, _ in lines] == [1, 1, 1]
        return 0

    def Z(line, lowered, alpha=0):
        return sum_integral(line[1], line[0] - lowered, alpha, epsilon, scales)

    # (P² + Q² + 2 P·Q)^n with n ≤ 3. Odd powers of P·Q vanish.
    n, (p, q) = -c, others
    total = sum(comb(n, k) * Z(p, k) * Z(q, n - k) for k in range(n + 1))
    for k, rest in ((k, n - 2 - k) for k in range(n - 1)):
        spatial = (Z(p, k + 1) - Z(p, k, 1)) * (Z(q, rest + 1) - Z(q, rest, 1)) / (3 - 2 * epsilon)
        total += 4 * comb(n, 2) * comb(n - 2, k) * (Z(p, k, 1) * Z(q, rest, 1) + spatial)
    return total


def diagrams(theory, R, xi):
    """{order in t: {the three lines: {D: factor}}}."""
    x, y = (grid.ravel() for grid in np.meshgrid(*[roots_of_unity(len(POWERS))] * 2))
    along = (1 - x - y) / (2 * x**0.5)  # so that P² = x, Q² = y and K² = 1
    plane = np.array([[x**0.5, 0 * x], [along, (y - along**2) ** 0.5]]).swapaxes(1, 2)
    found = {0: {}, 2: {}}
    for D in 2, 3, 4:
        P, Q = np.pad(plane, [(0, 0), (0, 0), (0, D - 2)])

        def integrands(square, D=D, P=P, Q=Q):
            action = Action(theory, R, xi, D, square**0.5)
            return action.bosonic(P, Q), action.fermionic(P, Q)

        for order, values in zip(found, laurent(integrands, (0, 1), 2e-4, 4), strict=True):
            for (a, b), (kind, value) in product(product(POWERS, repeat=2), zip("BF", values, strict=True)):
                if (c := 2 + order // 2 - a - b) in POWERS:
                    lines = (a, kind), (b, kind), (c, "B")
                    found[order].setdefault(lines, {})[D] = np.mean(value * x**a * y**b)
    return found


@cache
def kinetic_term(theory, xi, kind, d):
    """{"Zb" or "Zf": the factor of Z(2) in the kinetic matrix of the scalars ("s") or gauge fields ("a")}."""
    size = theory.sizes[kind]
    matrices = {master: np.zeros((size, size)) for master in ("Zb", "Zf")}
    for i, j in combinations_with_replacement(range(size), 2):
        legs = Legs(np.zeros((2, d)), np.zeros((2, theory.scalars)), np.zeros((2, d + 1, theory.vectors)))
        legs.momenta[:, 1] = 1, -1
        (legs.scalars if kind == "s" else legs.vectors[:, 1])[[0, 1], [i, j]] = 1
        loop = n_point_function(theory, legs, xi, up_to=4)
        for master, matrix in matrices.items():
            matrix[i, j] = matrix[j, i] = loop[4, master, 2].real
    return matrices


def potential_counterterm(theory, R, xi):
    """δV(R), in units of 1/16π²ε."""

    def one_loop(square):
        action, P = Action(theory, R, xi, 4, square**0.5), DIRECTIONS[:1]
        free = Action(theory, R, xi, 4, 0)
        bosons, fermions = free.G(P) @ action.boson_operator(P), free.S(P) @ action.fermion_operator(P)
        return np.log(np.linalg.det(bosons) / np.linalg.det(fermions))[0] / 2

    return -laurent(one_loop, [2], 2e-3, 8)[0]


def counterterms(theory, R, xi):
    """The factors of Zb(1), d Zb(1) and Zf(1) in δW, in units of 1/16π²ε."""
    scalar, gauge = (-sum(kinetic_term(theory, xi, kind, 3).values()) for kind in "sa")
    stencil = {0: -5 / 2, 1: 4 / 3, -1: 4 / 3, 2: -1 / 12, -2: -1 / 12}  # exact for a quartic polynomial
    laplacian = sum(
        4 * weight * potential_counterterm(theory, R + step * unit / 2, xi)
        for unit, (step, weight) in product(np.eye(theory.scalars), stencil.items())
    )
    U = (theory["gvss"] @ R).T
    hessian = Action(theory, R, xi, 4, 1).hessian

    P = np.eye(4)[:1]

    def logarithm(momentum, mass):
        """The logarithmically divergent part of the fermions' self-energy."""

        def scaled(s):
            return Action(theory, R, xi, 4, s * mass).self_energy(s * momentum, DIRECTIONS).mean(0)

        return laurent(scaled, [1], 1e-2, 7)[0]

    kinetic, mass = logarithm(P, 0), logarithm(0 * P, 1)

    def fermion_loop(square):
        t = square**0.5
        return -np.trace(Action(theory, R, xi, 4, t).S(P)[0] @ (kinetic + t * mass)) / 2

    return (
        (laplacian - np.trace(scalar @ hessian)) / 2,
        np.trace(U.T @ scalar @ U - U.T @ U @ gauge) / 2,
        laurent(fermion_loop, [1], 2e-4, 4)[0],
    )


def thermal_force(theory, R, T):
    """W′(R) at d = 3, where Zb(1) = T²/12 and Zf(1) = −T²/24."""
    scalars = np.einsum("uus->s", theory["lambda3"] + theory["lambda4"] @ R) / 2
    vectors = 3 * np.einsum("aus,aut,t->s", theory["gvss"], theory["gvss"], R)
    m = theory["M"] + np.tensordot(R, theory["Y"], 1)
    return T**2 * (scalars + vectors + np.tensordot(theory["Y"], m.conj()).real) / 12


def two_loop_potential(theory, R, xi, scales):
    """The two-loop terms of the free energy density at the canonical 4d field R."""
    R = np.asarray(R, dtype=float)
    loops, (scalar, vector, fermion) = diagrams(theory, R, xi), counterterms(theory, R, xi)
    kinetic = {d: kinetic_term(theory, xi, "s", d) for d in (2, 3, 4)}
    force = thermal_force(theory, R, scales.T)

    def bare(epsilon):
        d = 3 - 2 * epsilon
        Z = {(kind, s): sum_integral(kind, s, 0, epsilon, scales) for kind in "BF" for s in (1, 2)}
        total = sum(
            interpolated(factors, d + 1) * double_sum_integral(lines, epsilon, scales)
            for order in loops.values()
            for lines, factors in order.items()
            if max(map(abs, factors.values())) > 1e-10
        )
        total += LOOP / epsilon * ((scalar + d * vector) * Z["B", 1] + fermion * Z["F", 1])
        for master, kind in ("Zb", "B"), ("Zf", "F"):
            z = interpolated({n: matrices[master] for n, matrices in kinetic.items()}, d) * Z[kind, 2]
            total -= force @ (z - kinetic[3][master] * LOOP / epsilon) @ R / 2
        return total

    pole, finite = laurent(bare, (-1, 0), 0.02, 12)
    return (finite - 4 * pole * np.log(scales.Lambda / scales.Lambda_3d)).real


def two_loop_terms(theory, R, xi, scales):
    """The parts of `two_loop_potential` with no, one and two powers of R."""
    plus, zero, minus = (two_loop_potential(theory, sign * np.array(R), xi, scales) for sign in (1, 0, -1))
    return zero, (plus - minus) / 2, (plus + minus) / 2 - zero

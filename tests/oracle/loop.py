"""One-loop n-point functions on static plane waves, expanded in external momenta and masses.

The coefficient of e_1 … e_n in Tr log Δ is that of Σ∫_P tr (∂Δ/∂e_1) Δ⁻¹, and Δ⁻¹ exp(iP·x) is found order by
order about the free propagator: this sums all one-loop diagrams. By its dimension, a term with

    2s = legs + powers of external momenta + powers of masses + cubic couplings

is P^(−2s) times a polynomial in the unit vector n = P/|P|, which is fitted to values at sample points. Then

    Σ∫ n_0^(2α) Π_i n_i^(2β_i) / P^(2s) = Z(s) (s − d/2)_α Π_i (1/2)_β_i / (s)_(α + Σβ)

with rising factorials, and odd powers vanish.
"""

from collections import defaultdict
from functools import cache
from itertools import combinations_with_replacement
from math import prod

import numpy as np
from oracle import fluctuations
from oracle.fluctuations import Order, leibniz


def rising(x, n):
    return prod(x + k for k in range(n))


class Sphere:
    """Sample points that determine every even polynomial up to a degree on the unit sphere."""

    def __init__(self, d, degree):
        monomials = combinations_with_replacement(range(d + 1), degree)
        self.d = d
        self.powers = np.array([[monomial.count(mu) for mu in range(d + 1)] for monomial in monomials])
        points = np.random.default_rng(0).normal(size=(len(self.powers) + 6, d + 1))
        self.points = points / np.linalg.norm(points, axis=1, keepdims=True)
        self.monomials = (self.points[:, None] ** self.powers).prod(axis=2)
        self.fit = np.linalg.pinv(self.monomials)

    def sum_integral(self, values, s):
        """Σ∫ values(n) / P^(2s), in units of Z(s)."""
        coefficients = self.fit @ values
        misfit = abs(self.monomials @ coefficients - values).max()
        assert misfit < 1e-9 * (1 + abs(values).max()), "the integrand is not such a polynomial"
        return sum(
            coefficient * self.moment(powers // 2, s)
            for coefficient, powers in zip(coefficients, self.powers, strict=True)
            if not (powers % 2).any()
        )

    def moment(self, halves, s):
        alpha, *betas = halves
        spatial = prod(rising(0.5, beta) for beta in betas)
        return rising(s - self.d / 2, alpha) * spatial / rising(s, sum(halves))


sphere = cache(Sphere)


def vertices(operator, absorbed, P, kept):
    """The operator on a wave of momentum P + q_absorbed, as {Order: [point, row, column]}."""
    q = [0, *operator.legs.momentum(absorbed)]
    terms = defaultdict(list)
    for (order, derivatives), matrix in operator.terms.items():
        if order.legs & absorbed:
            continue
        for hits, factor, passed in leibniz(derivatives, q):
            if kept(new := order + Order(momenta=hits)):
                terms[new].append((factor * (1j * P[:, passed]).prod(axis=1), matrix))
    return {
        order: np.tensordot([factor for factor, _ in pairs], [matrix for _, matrix in pairs], (0, 0))
        for order, pairs in terms.items()
    }


def trace_log(operator, P, kept):
    """The integrand of the n-point function of Tr log operator, as {Order: [point]}."""
    integrand = defaultdict(complex)
    if not operator.terms:
        return integrand
    absorbed, acting = 0, vertices(operator, 0, P, kept)
    propagator = np.linalg.inv(acting[Order()])
    sources = {Order(): np.eye(propagator.shape[-1])}
    while sources:
        order = min(sources)  # a vertex only raises the order, so this source is complete
        solution = propagator @ sources.pop(order)
        if order.legs != absorbed:
            absorbed, acting = order.legs, vertices(operator, order.legs, P, kept)
        for step, vertex in acting.items():
            new = order + step
            if new == order or not kept(new):
                continue
            if not new.legs & 1:
                sources[new] = sources.get(new, 0) - vertex @ solution
            elif new.legs == operator.legs.all:  # the first leg closes the loop
                integrand[new] += np.einsum("pij,pji->p", vertex, solution)
    return integrand


def n_point_function(theory, legs, xi, mass_order=0, up_to=6):
    """{(dimension, "Zb" or "Zf", s): coefficient} in 4d fields; dimension = legs + powers of momenta."""

    def kept(order):
        dimension = len(legs) + order.momenta
        # The legs that are left may still meet in λ5 or λ6, which lower the power of the masses.
        spare = min(max(len(legs) - order.legs.bit_count() - 2, 0), 2) if theory.higher() else 0
        return dimension <= up_to and order.masses - spare <= max(0, 4 - dimension) + mass_order

    # Each factor of n is contracted with a polarisation or an external momentum.
    degree = sum(vector.any() for vector in legs.vectors) + up_to - len(legs)
    samples = sphere(legs.d, int(degree - degree % 2))
    spin_components = len(fluctuations.spin_matrices(legs.d)[0])
    loops = [
        ("Zb", 1 / 2, fluctuations.bosons(theory, legs, xi)),
        ("Zb", -1, fluctuations.ghosts(theory, legs)),
        ("Zf", -1 / spin_components, fluctuations.fermions(theory, legs)),
    ]
    result = defaultdict(complex)
    for master, weight, operator in loops:
        for order, values in trace_log(operator, samples.points, kept).items():
            dimension = len(legs) + order.momenta
            s, odd = divmod(dimension + order.masses + order.cubics, 2)
            if not odd:
                result[dimension, master, s] += weight * samples.sum_integral(values, s)
    return result

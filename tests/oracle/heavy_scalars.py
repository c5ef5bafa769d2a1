"""The n-point functions of the light fields of a 3d theory, from its tree diagrams and its loops at p ~ m.

The heavy scalars solve their equation of motion on the plane waves. The loop is that of `oracle.loop`, with
the heavy mass matrix in the free propagator. Its integrand is rational in |p|, and its poles at 0 and ∞ have
no scale:

    ∫_p f = (1/4π²) ∮ p² ⟨f⟩ dp,        around the heavy poles p = i m,

with ⟨f⟩ the mean over directions. A field is {Order: vector}. `Order.masses` counts the powers of ε in the
couplings, and `Order.cubics` the loops.
"""

from collections import defaultdict
from itertools import combinations_with_replacement, product
from math import factorial

import numpy as np
from oracle.fluctuations import Differential, Order, boson_blocks, covariant_derivatives, minus_square
from oracle.loop import trace_log
from oracle.waves import Legs

MASSES = 1, 1.2  # The contour is made for heavy masses between these.
POTENTIAL = ("lambda1", "mu", "lambda3", "lambda4")
LAST = 6


def quadrature(steps=38):
    """Momenta (0, p) and their weights. Lebedev's 26 directions are exact up to degree seven."""
    corners = np.array([n for n in product((-1, 0, 1), repeat=3) if any(n)])
    squares = (corners**2).sum(axis=1)
    directions, shares = corners / squares[:, None] ** 0.5, np.array([1 / 21, 4 / 105, 9 / 280])[squares - 1]
    circle = 0.28 * np.exp(2j * np.pi * np.arange(steps) / steps)
    p = 1j * np.mean(MASSES) + circle
    momenta = np.multiply.outer(p, np.pad(directions, [(0, 0), (1, 0)])).reshape(-1, 4)
    return momenta, np.outer(p**2 * circle * 1j / (2 * np.pi * steps), shares).ravel()


def summed(terms):
    total = defaultdict(int)
    for key, value in terms:
        total[key] = total[key] + value
    return dict(total)


class Light:
    """The first `count` scalars of the theory are light."""

    def __init__(self, theory, count, xi):
        self.theory, self.count, self.xi = theory, count, xi
        is_heavy = np.arange(theory.scalars) >= count
        self.mass = theory["mu"] * np.outer(is_heavy, is_heavy)
        masses = np.linalg.eigvalsh(self.mass[count:, count:]) ** 0.5
        assert MASSES[0] <= masses.min() and masses.max() <= MASSES[1]
        self.couplings = []  # (the number of legs, the power of ε, the tensor)
        for n, name in enumerate(POTENTIAL, 1):
            heavy = sum(np.ix_(*[is_heavy.astype(int)] * n))
            powers = np.where(heavy == 0, 4 - n, np.where(heavy == 1, max(3 - n, 0), 0))
            tensor = theory[name] - (self.mass if n == 2 else 0)
            self.couplings += [(n, k, tensor * (powers == k)) for k in np.unique(powers)]

    def normalisation(self, components=None):
        """The symmetric matrix N, by order, for which N φ has canonical kinetic terms in these components."""
        kinetic = defaultdict(lambda: np.zeros((self.count,) * 2, complex))
        units = np.eye(self.theory.scalars)
        for s, t in combinations_with_replacement(components or range(self.count), 2):
            legs = Legs(
                np.array([[1.0, 0, 0], [-1, 0, 0]]), units[[s, t]], np.zeros((2, 4, self.theory.vectors))
            )
            for order, value in self.n_point_function(legs, {Order(): np.eye(self.count)}).items():
                if order.momenta == 2:
                    matrix = kinetic[Order(masses=order.masses, cubics=order.cubics)]
                    matrix[s, t] = matrix[t, s] = value
        N = {Order(): np.eye(self.count)}
        for _ in range(3):
            products = ((a + b + c, N[a] @ kinetic[b] @ N[c]) for a, b, c in product(N, kinetic, N))
            excess = [(k, -x / 2) for k, x in products if k != Order() and k.masses <= 2 and k.cubics <= 1]
            N = summed([*N.items(), *excess])
        return N

    def n_point_function(self, legs, normalisation):
        """By order. The tree diagrams of the gauge fields alone are left out."""
        return _Waves(self, legs, normalisation).n_point_function()


class _Waves:
    def __init__(self, light, legs, normalisation):
        self.light, self.legs, self.theory = light, legs, light.theory
        rest = self.theory.scalars - light.count
        self.phi = {
            order + Order(1 << k): np.pad(N @ amplitude[: light.count], (0, rest))
            for order, N in normalisation.items()
            for k, amplitude in enumerate(legs.scalars)
        }
        self.minus_square = minus_square(covariant_derivatives(legs, self.theory.generators("s")))

    def kept(self, order):
        return len(self.legs) + order.momenta + order.masses <= LAST and order.cubics <= 1

    def contracted(self, tensors, field):
        pairs = product(tensors.items(), field.items())
        return summed((a + b, x @ y) for (a, x), (b, y) in pairs if not a.legs & b.legs and self.kept(a + b))

    def derivative(self, field, count):
        """That derivative of the potential, without the heavy mass term."""
        terms = []
        for n, power, tensor in self.light.couplings:
            if n >= count:
                tensors = {Order(masses=int(power)): tensor / factorial(n - count)}
                for _ in range(n - count):
                    tensors = self.contracted(tensors, field)
                terms += tensors.items()
        return summed(terms)

    def kinetic(self, field):
        """−D² of a field."""
        applied = self.minus_square @ Differential(self.legs, [((k, ()), x) for k, x in field.items()])
        return {k: x for (k, left_over), x in applied.terms.items() if not left_over and self.kept(k)}

    def solution(self):
        field, heavy, inverse = self.phi, {}, np.linalg.pinv(self.light.mass)
        for _ in range(LAST - 1):
            forces = [*self.derivative(field, 1).items(), *self.kinetic(heavy).items()]
            heavy = summed((order, -inverse @ x) for order, x in forces)
            field = summed([*self.phi.items(), *heavy.items()])
        return field

    def n_point_function(self):
        R, legs = self.solution(), self.legs
        free = summed([*self.kinetic(R).items(), *((k, self.light.mass @ x) for k, x in R.items())])
        tree = [*self.derivative(R, 0).items(), *((k, x / 2) for k, x in self.contracted(free, R).items())]

        R = {order: x for order, x in R.items() if not order.cubics}
        U = Differential(legs, [((k, ()), -(self.theory["gvss"] @ x).T) for k, x in R.items()])
        hessian = [(Order(), self.light.mass), *self.derivative(R, 2).items()]
        hessian = Differential(legs, [((k, ()), x) for k, x in hessian])
        momenta, weights = quadrature()
        integrand = trace_log(boson_blocks(self.theory, legs, self.light.xi, U, hessian), momenta, self.kept)
        loop = [(order + Order(cubics=1), weights @ values / 2) for order, values in integrand.items()]
        return summed((order, x) for order, x in tree + loop if order.legs == legs.all)

"""The bare two-loop couplings and kinetic terms, with explicit spin and flavour matrices, in floating point.

The action is that of `oracle.sunsets`, in the background gauge: the squares include (D·a)/√ξ, and the ghosts
have −D·(D + a). A background is a vector in the space of the bosons Φ.

The potential is the order t⁴ of the diagrams in a constant background t (R, A0). A kinetic term is the order
k² of those with two plane waves. Either integrand is a sum of ω_P^i ω_Q^j / (P²)^a (Q²)^b (K²)^c, whose
factors follow from a Fourier transform over complex momenta. They are quadratic in D, and so follow from D =
3, 4, 5. The sum-integrals are cdematch's, which `tests/supertraces/test_sum_integrals.py` checks against
direct sums.
"""

from functools import cache
from itertools import permutations, product

import numpy as np
from oracle.sunsets import Action, sandwich
from oracle.two_loops import interpolated, laurent, roots_of_unity

from operators.arithmetic import Rational
from supertraces.two_loops.sum_integrals import SumIntegral, two_loop_integral

DIMENSIONS = 3, 4, 5
POWERS = range(-4, 7)  # of 1/P² and 1/Q²
X, Y = (grid.ravel() for grid in np.meshgrid(*[roots_of_unity(len(POWERS))] * 2))  # P² and Q², for K² = 1
PQ = (1 - X - Y) / 2


def transposed(matrices):
    return matrices.swapaxes(-1, -2)


class Rules:
    """The parts of the action, for given momenta of their legs. `bar` is a background."""

    def __init__(self, theory, xi, D, t=0):
        self.action = free = Action(theory, np.zeros(theory.scalars), xi, D, t)
        self.D, self.root = D, xi**0.5
        self.quartic = sandwich(theory["lambda4"][None], *[free.phi] * 4)[0]
        self.divergence = np.moveaxis(free.a, 0, -1)
        squares = np.tensordot(free.bilinear, free.bilinear, (0, 0))
        self.V4 = self.quartic + squares + squares.swapaxes(1, 2) + squares.swapaxes(1, 3)
        self.slope = np.tensordot(free.gradient, free.bilinear, (0, 0)).swapaxes(0, 1)  # [μ, i, j, k]

    def rows(self, P):
        """The parts of the squares that are linear in Φ(P), without a background."""
        return np.tensordot(
            1j * P, np.concatenate([self.action.gradient, self.divergence / self.root]), (1, 2)
        )

    def adjoint(self, bar):
        """[μ, a, c] of the background's action on the adjoint."""
        return np.tensordot(bar, self.action.ghost_vertex, (0, 1))

    def background_rows(self, bar):
        fixing = np.einsum("mac,mci->ai", self.adjoint(bar), self.action.a) / self.root
        return np.concatenate([self.action.bilinear @ bar, fixing])

    def V3(self, *momenta):
        terms = (np.tensordot(1j * P, self.slope, 1) for P in momenta)
        return self.action.cubic + sum(np.moveaxis(term, 1, 1 + k) for k, term in enumerate(terms))

    def ghost_vertex(self, out):
        return np.tensordot(-1j * out, self.action.ghost_vertex, 1)

    def background_ghost_vertex(self, bar):
        return -np.einsum("mab,mibc->iac", self.adjoint(bar), self.action.ghost_vertex)[None]

    def eight(self, first, second):
        return np.einsum("pkl,pkl->p", np.tensordot(first, self.V4), second) / 8


def sunset(left, lines, right):
    return -(sandwich(left, *lines) * right).sum((1, 2, 3)) / 12


def closed_loop(first, left, second, right, boson):
    """tr(right_j second left_i first) boson_ij."""
    return np.einsum("piab,pjba,pij->p", left @ first[:, None], right @ second[:, None], boson, optimize=True)


def constant_background(rules, bar, P, Q):
    """The bosonic and the fermionic integrand."""
    action, K = rules.action, -P - Q
    shift, masses = rules.background_rows(bar), action.cubic[0] @ bar + rules.quartic @ bar @ bar / 2
    masses = masses + action.phi.T @ action.hessian @ action.phi
    masses = masses + np.tensordot(action.bilinear @ bar @ bar / 2, action.bilinear, 1)

    def G(P):
        return np.linalg.inv(transposed(rules.rows(-P) + shift) @ (rules.rows(P) + shift) + masses)

    def S(P):
        return np.linalg.inv(action.fermion_operator(P) + np.tensordot(bar, action.yukawa, 1))

    def ghost(P):
        derivative = 1j * P[:, :, None, None] * np.eye(action.a.shape[1]) + rules.adjoint(bar)
        return np.linalg.inv(-(derivative @ derivative).sum(1))

    lines, cubic = (G(P), G(Q), G(K)), rules.V4 @ bar
    bosonic = rules.eight(*lines[:2]) + sunset(rules.V3(P, Q, K) + cubic, lines, rules.V3(-P, -Q, -K) + cubic)
    left, right = (rules.ghost_vertex(out) + rules.background_ghost_vertex(bar) for out in (-Q, P))
    bosonic += closed_loop(ghost(P), left, ghost(-Q), right, lines[2]) / 2
    yukawa = action.yukawa[None]
    return bosonic, closed_loop(S(P), yukawa, S(-Q), yukawa, lines[2]) / (2 * action.spins)


def plane_waves(rules, bar, k, P, Q):
    """The two integrands, with one background bar e^(ikx) and one bar e^(−ikx), on different vertices."""
    action, shift, adjoint = rules.action, rules.background_rows(bar), rules.adjoint(bar)

    def line(free, insertion):
        """The propagator from the momentum P on, with the backgrounds of these signs."""

        def propagator(signs, P):
            total = 0
            for order in permutations(signs):
                here, value = P, free(P)
                for sign in order:
                    value, here = -free(here + sign * k) @ insertion(here, sign * k) @ value, here + sign * k
                total = total + value
            return total

        return propagator

    def boson_insertion(P, k):
        strength = np.tensordot(np.tensordot(1j * k, bar @ action.gradient, (1, 1)), action.bilinear, 1)
        return transposed(rules.rows(-P - k)) @ shift + shift.T @ rules.rows(P) + strength

    G = line(lambda P: np.linalg.inv(transposed(rules.rows(-P)) @ rules.rows(P)), boson_insertion)
    S = line(action.S, lambda P, k: np.tensordot(bar, action.yukawa, 1))
    ghost = line(
        lambda P: np.eye(len(adjoint[0])) / (P * P).sum(1)[:, None, None],
        lambda P, k: np.tensordot(-1j * (2 * P + k), adjoint, 1),
    )
    bosonic, fermionic, cubic = 0, 0, (rules.V4 @ bar)[None]
    for places in product(range(5), repeat=2):  # the three lines, and the two vertices
        signs = [[sign for sign, place in zip((1, -1), places, strict=True) if place == n] for n in range(5)]
        if len(signs[3]) == 2 or len(signs[4]) == 2:
            continue
        k0, k1, k2, _, k4 = (sum(own) * k for own in signs)
        K = -P - Q + k4
        lines = [G(own, momentum) for own, momentum in zip(signs, (P, Q, K), strict=False)]
        left = cubic if signs[3] else rules.V3(P + k0, Q + k1, K + k2)
        bosonic += sunset(left, lines, cubic if signs[4] else rules.V3(-P, -Q, -K))
        bosonic += rules.eight(*lines[:2]) if max(places) < 2 else 0
        boson, ends = G(signs[2], K + k1), ((signs[3], -Q), (signs[4], P))
        left, right = (
            rules.background_ghost_vertex(bar) if own else rules.ghost_vertex(p) for own, p in ends
        )
        bosonic += closed_loop(ghost(signs[0], P), left, ghost(signs[1], -Q), right, boson) / 2
        if max(places) < 3:
            yukawa = action.yukawa[None]
            fermionic += closed_loop(S(signs[0], P), yukawa, S(signs[1], -Q), yukawa, boson)
    return bosonic, fermionic / (2 * action.spins)


def momenta(D, first=0, second=0):
    """P and Q with these frequencies, in the first three dimensions."""
    p = (X - first**2) ** 0.5
    along = (PQ - first * second) / p
    rows = [[first + 0 * p, p, 0 * p], [second + 0 * p, along, (Y - second**2 - along**2) ** 0.5]]
    return np.pad(np.array(rows).swapaxes(1, 2), [(0, 0), (0, 0), (0, D - 3)])


@cache
def sum_integral(powers, frequencies, statistics, d):
    """{product of masters: number}."""
    terms = two_loop_integral(SumIntegral(powers, frequencies), statistics)
    at = Rational(str(d)), Rational(0), Rational(0)
    return {masters: float(x.numerator(*at) / x.denominator(*at)) for masters, x in terms.items()}


def integrated(integrands, d, masters):
    """Of {(i, j): {D: [bosonic or fermionic, point]}}, which are the factors of ω_P^i ω_Q^j."""
    total = 0
    for frequencies, by_dimension in integrands.items():
        values = interpolated(by_dimension, float(d) + 1)
        for (a, b), (statistics, row) in product(
            product(POWERS, repeat=2), zip(("BBB", "FFB"), values, strict=True)
        ):
            if abs(factor := np.mean(row * X**a * Y**b)) > 1e-7 * abs(values).max():
                powers = a, b, 4 + sum(frequencies) // 2 - a - b
                terms = sum_integral(powers, frequencies, statistics, d)
                total += factor * sum(
                    x * masters(first) * masters(second) for (first, second), x in terms.items()
                )
    return total.real


def potential(theory, R, A0, xi, d, masters):
    """The terms with four fields or masses. `masters` gives the value of a master integral."""
    degrees = [pair for pair in product(range(5), repeat=2) if sum(pair) <= 4 * any(A0)]
    points = [(0.8 * np.exp(1.2j * i + 0.3j), 0.7 * np.exp(1.2j * j + 0.5j)) for i, j in degrees]
    inverse = np.linalg.inv([[u**i * v**j for i, j in degrees] for u, v in points])
    integrands = {pair: {} for pair in degrees if sum(pair) % 2 == 0}
    for D in DIMENSIONS:

        def values(t, D=D):
            rules = Rules(theory, xi, D, t)
            bar = t * (R @ rules.action.phi + A0 @ rules.action.a[0])
            return [constant_background(rules, bar, *momenta(D, *point)) for point in points]

        for pair, row in zip(
            degrees, np.tensordot(inverse, laurent(values, [4], 0.03, 7)[0], 1), strict=True
        ):
            integrands.get(pair, {})[D] = row
    return integrated(integrands, d, masters)


def kinetic_term(theory, R, A, xi, d, masters):
    """The factor of k² in the two-point function of R, or in that of A_μ, summed over μ."""
    integrands = {pair: {} for pair in ((0, 0), (2, 0), (1, 1), (0, 2))}
    for D in DIMENSIONS:
        rules, (P, Q) = Rules(theory, xi, D), momenta(D)
        bars = [(1, R @ rules.action.phi)]
        if any(A):  # The directions beyond the third are alike.
            bars = [(1 if mu < 3 else D - 3, A @ rules.action.a[mu]) for mu in range(min(D, 4))]
        duals = np.linalg.inv(np.stack([P[:, 1:3], Q[:, 1:3]], 1))

        def second_order(square, *products, rules=rules, P=P, Q=Q, bars=bars, duals=duals):
            """For these values of k², k·P and k·Q."""
            k = 0 * P
            k[:, 1:3] = duals @ products
            k[:, 0] = (square - (k * k).sum(1)) ** 0.5

            def values(size):
                return sum(n * np.array(plane_waves(rules, bar, size**0.5 * k, P, Q)) for n, bar in bars)

            return laurent(values, [1], 1e-5, 2)[0]

        plain, first, second = second_order(1, 0, 0), second_order(0, 1, 0), second_order(0, 0, 1)
        mixed = second_order(0, 1, 1) - first - second
        # The average over the spatial directions: (k·P)(k·Q) → k² (P·Q − ω_P ω_Q) / d.
        integrands[0, 0][D] = plain + (first * X + mixed * PQ + second * Y) / float(d)
        for pair, factor in ((2, 0), first), ((1, 1), mixed), ((0, 2), second):
            integrands[pair][D] = -factor / float(d)
    return integrated(integrands, d, masters)

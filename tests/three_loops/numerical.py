"""Three-loop sum-integrals by numerical integration, at T = 1 and without the factor of MS-bar.

Each integrand is split into powers, which hold all poles and are integrated in d = 3 − 2ε, and a rest, which
is integrated numerically at d = 3. With a tiny ε and many digits, the sum is right up to O(ε). The only
two-loop fact that is used is that the massless sunsets vanish.
"""

from functools import cache
from itertools import product
from math import prod

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 80
EPSILON = mp.mpf(10) ** -20
d, pi, gamma = 3 - 2 * EPSILON, mp.pi, mp.gamma


def Z(statistics, s):
    modes = 1 if statistics == "B" else 2 ** (2 * s - d) - 1
    return (
        modes
        * 2
        * (2 * pi) ** (d - 2 * s)
        / (4 * pi) ** (d / 2)
        * gamma(s - d / 2)
        / gamma(s)
        * mp.zeta(2 * s - d)
    )


def sphere(n):
    return 2 * pi ** (n / 2) / gamma(n / 2)


def bubble(n):
    """∫ 1/q²(q + p)² in n dimensions, at p = 1."""
    return gamma(2 - n / 2) * gamma(n / 2 - 1) ** 2 / (4 * pi) ** (n / 2) / gamma(n - 2)


def gauss(count, low=0.0, high=1.0):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2


# The basketballs, as ∫ dτ d^dr of four propagators. "2" is the transform of 1/P⁴.


def propagator(line, tau, r, lib):
    def bosonic(T):
        rho = 2 * lib.pi * T * r
        return T / (4 * lib.pi * r) * lib.sinh(rho) / (lib.cosh(rho) - lib.cos(2 * lib.pi * T * tau))

    if line == "2":
        return -lib.log(2 * (lib.cosh(2 * lib.pi * r) - lib.cos(2 * lib.pi * tau))) / (16 * lib.pi**2)
    return bosonic(1) if line == "B" else 2 * bosonic(0.5) - bosonic(1)


def near_the_origin(line):
    """The leading terms (coefficient, power of |x|) of a propagator's average over directions."""
    free = 1 / ((d - 1) * sphere(d + 1))
    if line == "2":
        return [(-free / (2 * (3 - d)), 3 - d), (Z("B", 2), 0), (-Z("B", 1) / (2 * (d + 1)), 2)]
    return [(free, 1 - d), (Z(line, 1), 0)]


@cache
def basketball(lines):
    leading = [near_the_origin(line) for line in lines]
    total = mp.zero
    for choice in product(*leading):  # within |x| < 1/2
        power = d + 1 + sum(n for _, n in choice)
        total += sphere(d + 1) * prod(c for c, _ in choice) / (power * 2**power)
    count = 24
    angles = [pi * (k + 1) / (count + 1) for k in range(count // 2)]  # exact for the harmonics of low order
    for u, weight in zip(*gauss(30), strict=True):
        x = mp.mpf(u) ** 3 / 2
        powers = at_three_dimensions(lines, x)
        for angle in angles:
            rest = prod(propagator(line, x * mp.cos(angle), x * mp.sin(angle), mp) for line in lines) - powers
            total += 8 * pi**2 / (count + 1) * mp.sin(angle) ** 2 * x**3 * rest * weight * 1.5 * u**2
    far = 7.0
    for angle, weight in zip(*gauss(30, 0, np.pi / 2), strict=True):
        tau, nearest = np.cos(angle) / 2, np.sin(angle) / 2
        r, weights = gauss(120, nearest, far)
        total += (
            2
            * weight
            * nearest
            * weights
            @ (4 * np.pi * r**2 * prod(propagator(x, tau, r, np) for x in lines))
        )
    # Beyond, only the zero modes are left, and they are a pure power of r.
    decay = 4 - 2 * lines.count("2")
    return total + 4 * pi * far**3 * prod(propagator(line, 0, mp.mpf(far), mp) for line in lines) / (
        decay - 3
    )


def at_three_dimensions(lines, x):
    """The product of the terms `near_the_origin`."""
    free, thermal = 1 / (2 * pi * x) ** 2, mp.one / 12
    squared = -mp.log(2 * pi * x) / (8 * pi**2) - thermal * x**2 / 8
    return prod({"B": free + thermal, "F": free - thermal / 2, "2": squared}[line] for line in lines)


# The others, as Σ∫ over the momentum R of two self-energies.


def thermal_bubble(frequency, p):
    """Σ∫ 1/P²(P − R)² less its value at T = 0, by Binet's formula for log Γ."""
    z = mp.mpc(frequency, -p) / (4 * pi)
    if abs(z) > 15:
        binet = sum(mp.bernoulli(2 * k) / (2 * k * (2 * k - 1) * z ** (2 * k - 1)) for k in range(1, 10))
    else:
        binet = mp.loggamma(z) - (z - 0.5) * mp.log(z) + z
    return binet.imag / (2 * pi * p)


def spectacles():
    """Σ∫ Π²/R², for Π = g + F with the constant g = `bubble(d + 1)`, which holds the pole."""
    g, spatial, one, two = bubble(d + 1), bubble(d), Z("B", 1), Z("B", 2)
    total = g**2 * (Z("B", 1 + 2 * EPSILON) - 2 * Z("B", 1 + EPSILON)) + 4 * one * g * (
        Z("B", 2 + EPSILON) - two
    )
    constant = two - g  # The zero mode of F is spatial × p^(d − 4) + constant + O(p²).
    total += sphere(d) / (2 * pi) ** d * (spatial**2 / (3 * d - 10) + constant * spatial / (d - 3))

    def rest(frequency, p):
        square, thermal = frequency**2 + p**2, thermal_bubble(frequency, p)
        logarithm, leading = -mp.log(square) / (16 * pi**2), 1 / (6 * square) if frequency else 0
        return (2 * logarithm * (thermal - leading) + thermal**2) * p**2 / square / (2 * pi**2)

    def small(p):
        logarithm = -mp.log(p) / (8 * pi**2)
        return rest(0, p) + (logarithm**2 - 1 / (8 * p) ** 2 - constant / (4 * p)) / (2 * pi**2)

    def mode(frequency):
        return mp.quad(lambda t: rest(frequency, frequency * t) * frequency, [0, 1, mp.inf], maxdegree=3)

    with mp.workdps(25):
        numerical = sum(w * small(mp.mpf(p)) for p, w in zip(*gauss(8), strict=True)) - 4 / (16 * pi**3) ** 2
        numerical += mp.quad(lambda p: rest(0, p), [1, 20, mp.inf], maxdegree=4)
        numerical += 2 * extrapolated([mode(2 * pi * n) for n in range(1, 13)])
    return total + numerical


def extrapolated(terms):
    """Σ over n ≥ 1, for terms that fall like odd powers from n⁻³ on, with and without log n."""
    shapes, last = list(product((3, 5, 7, 9), (0, 1))), len(terms)
    rows = [[(-mp.log(n)) ** k / n**s for s, k in shapes] for n in range(last - len(shapes) + 1, last + 1)]
    fit = mp.lu_solve(rows, terms[-len(shapes) :])
    return sum(terms) + sum(c * mp.zeta(s, last + 1, k) for c, (s, k) in zip(fit, shapes, strict=True))


def on_shell(statistics, power, frequency, p):
    """The part of Σ∫ (P_0 − R_0/2)^power / P²(P − R)² in which the line P is a thermal particle."""
    t = np.arange(-45, 46) / 15  # The rule of tanh-sinh copes with the logarithm at 2q = p.
    nodes, weights = 1 / (1 + np.exp(-np.pi * np.sinh(t))), np.pi * np.cosh(t) / 15
    weights = weights * nodes * (1 - nodes)
    p = p[:, None]
    middle = np.minimum(p / 2, 40)
    q, weights = (
        np.hstack([middle * nodes, middle + 40 * nodes]),
        np.hstack([middle * weights, (40 + 0 * p) * weights]),
    )
    occupation = 1 / np.expm1(q) if statistics == "B" else -1 / (np.exp(q) + 1)
    angles = np.arctanh(2 * q * p / (frequency**2 + p**2 - 2j * q * frequency) * (1 - 1e-15)) / (2 * q * p)
    return (weights * q * occupation * ((1j * q - frequency / 2) ** power * angles).real).sum(1) / (
        2 * np.pi**2
    )


def over_modes(frequencies, integrand):
    """Σ∫ over these frequencies and their negatives, at d = 3."""
    angles, weights = gauss(30, 0, np.pi / 2)
    measure = weights * np.tan(angles) ** 2 / np.cos(angles) ** 2 / np.pi**2
    return sum(w**3 * measure @ integrand(w, w * np.tan(angles)) for w in frequencies)


def vectors():
    """Σ∫ V_μ V_μ / R², for a fermionic R and V_μ = Σ∫ (P − R/2)_μ / P²(P − R)² with a bosonic P."""
    along = (Z("F", 1) - Z("B", 1)) / 2  # R·V

    def transverse(w, p):
        temporal = on_shell("B", 1, w, p) - on_shell("F", 1, w, p)
        return (temporal - w * float(along) / (w**2 + p**2)) ** 2 / p**2

    return along**2 * Z("F", 2) + over_modes(np.pi * np.arange(1, 100, 2), transverse)


def tensors(first, second):
    """Σ∫ T_μν T′_μν / R⁴, for T_μν = Σ∫ (P − R/2)_μ (P − R/2)_ν / P²(P − R)² with these statistics.

    Along R it is Z(1)/2. The trace of the rest is S = Z(1)/2 − R² Π/4, and its eigenvalue in the plane of R
    and the time direction is S/d + U. Then T·T′ = Z(1) Z′(1)/4 + S S′/d + U U′ d/(d − 1).
    """

    def anisotropy(statistics, w, p):
        square, half = w**2 + p**2, float(Z(statistics, 1)) / 2
        longitudinal = (2 * on_shell(statistics, 2, w, p) - half * w**2 / square) * square / p**2
        return longitudinal - (half - square * on_shell(statistics, 0, w, p) / 2) / 3

    def integrand(w, p):
        return anisotropy(first, w, p) * anisotropy(second, w, p) / (w**2 + p**2) ** 2

    # The zero mode of U is a + b p^(d − 2) + O(p²).
    (a, b), (c, e) = (
        ((1 - d / 2 - 1 / (2 * d)) * Z(x, 1), (x == "B") * bubble(d) / (4 * d)) for x in (first, second)
    )
    constant, linear = a * c, a * e + b * c
    p, weights = gauss(8)
    small = weights @ (integrand(0, p) * p**2 - float(constant) / p**2 - float(linear) / p)
    p, weights = gauss(60)
    zero_mode = (small + weights @ (integrand(0, 1 / p) / p**4)) / (2 * pi**2)
    zero_mode += sphere(d) / (2 * pi) ** d * (constant / (d - 4) + linear / (2 * d - 6))
    squares = zero_mode + over_modes(2 * np.pi * np.arange(1, 50), integrand)
    products = Z(first, 1) * Z(second, 1) * Z("B", 2) * (1 + 1 / d) / 4
    return products + basketball(2 * first + 2 * second) / (16 * d) + squares * d / (d - 1)

"""At two loops the running keeps the relations of supersymmetry, once they are translated from DR-bar.

With k = 1/16π² and the Casimir operators C, which hold g², the MS-bar parameters are

    g (1 − k C_V/6),     Y + k ({C_F, Y}/2 − C_S Y),     M + k {C_F, M}/2,     V − k tr m_V⁴ / 2,

as in Martin and Vaughn, hep-ph/9308222. The DR-bar ones run by the gauge coupling's beta function and the
anomalous dimension of the superfields, hep-ph/9311340. Both papers are recalled. The models have no other
parameter, so each Yukawa coupling of a gaugino, and each scalar coupling, is a test.
"""

from itertools import combinations_with_replacement

import numpy as np
import pytest
import sympy
from oracle.theories import special_unitary
from running.test_supersymmetry import g, supersymmetric_tensors
from sympy import I, conjugate
from two_loops.test_scales import rate_of

import cdematch as cm
from cdematch.exact import Polynomial
from cdematch.facade.model import theory_of
from cdematch.stages.running.bosons import BosonicRunning
from cdematch.stages.running.fermions import fermion_conditions

K = 1 / (16 * sympy.pi**2)


def in_ms_bar(tensors):
    if "gvff" not in tensors:
        return tensors
    gvvv, gvss, gvff, Y, M = (cm.Tensor(tensors[name]) for name in ("gvvv", "gvss", "gvff", "Y", "M"))
    fermions, scalars = cm.contract("aij,ajk->ik", gvff, gvff), cm.contract("ats,atu->su", gvss, gvss)
    masses = cm.contract("aus,but->abst", gvss, gvss)
    rescaling = 1 - K * cm.contract("abc,dbc->ad", gvvv, gvvv)[0, 0] / 6

    def anticommutator(tensor, s):
        return cm.contract(f"{s}ij,jk->{s}ik", tensor, fermions) + cm.contract(
            f"{s}ij,ik->{s}kj", tensor, fermions
        )

    return tensors | {
        **{name: cm.Tensor(tensors[name]) * rescaling for name in ("gvvv", "gvss", "gvff")},
        "Y": Y + anticommutator(Y, "s") * (K / 2) - cm.contract("st,tij->sij", scalars, Y) * K,
        "M": M + anticommutator(M, "") * (K / 2),
        "lambda4": tensors["lambda4"]
        - cm.symmetrize(cm.contract("abst,abuv->stuv", masses, masses)) * (12 * K),
    }


def dr_bar_rates(size, superpotential, generators, structure):
    """Each parameter must be the coefficient of a monomial of the superpotential."""
    z = sympy.symbols(f"z:{size}")
    w = sympy.expand(superpotential(*z))
    y = np.array(sympy.derive_by_array(sympy.hessian(w, z), z).tolist(), dtype=object)
    star = np.vectorize(conjugate)(y)
    casimir = np.array(sum((t * t for t in generators), sympy.zeros(size)) * g**2, dtype=object)
    count = max(1, len(generators))
    index, adjoint = np.trace(casimir) / count, 0 if structure is None else g**2 * (structure[0] ** 2).sum()

    def closed(matrix):
        return np.tensordot(np.tensordot(y, matrix, (2, 1)), star, ((1, 2), (1, 2)))

    square = closed(np.eye(size, dtype=object))
    first = square / 2 - 2 * casimir
    second = (
        -closed(first)
        - square @ casimir
        + 2 * casimir @ (2 * casimir + (index - 3 * adjoint) * np.eye(size, dtype=int))
    )
    gamma = K * first + K**2 * second
    change = sympy.Poly(sum(z[j] * gamma[j, i] * w.diff(z[i]) for i in range(size) for j in range(size)), *z)
    rates = {}
    for monomial, value in sympy.Poly(w, *z).terms():
        for parameter in value.free_symbols - {g}:
            rates[parameter] = change.coeff_monomial(monomial) * parameter / value
    gauge = 2 * adjoint * (index - 3 * adjoint) - 2 * np.trace(casimir @ first) / count
    rates[g] = g * (K * (index - 3 * adjoint) + K**2 * gauge)
    rates |= {conjugate(parameter): conjugate(rate) for parameter, rate in rates.items()}
    return {parameter: Polynomial.from_sympy(sympy.expand(rate)) for parameter, rate in rates.items()}


def check(size, superpotential, generators=(), structure=None):
    tensors = in_ms_bar(supersymmetric_tensors(size, superpotential, generators, structure))
    model, rates = (
        theory_of(cm.Model.from_tensors(**tensors)),
        dr_bar_rates(size, superpotential, generators, structure),
    )
    bosons = BosonicRunning(model, 2)
    for subject, value, rate, _ in (*bosons.gauge(), *fermion_conditions(model, 2), *bosons.potential()):
        difference = rate_of(value, rates) - rate * Polynomial.from_sympy(K)
        assert all(m.as_powers_dict()[sympy.pi] < -4 for m in difference.by_monomial()), subject


def complex_symbols(names):
    return sympy.symbols(names, complex=True)


@pytest.mark.slow
def test_wess_zumino_with_two_fields_and_every_complex_coupling():
    def superpotential(*z):
        products = (p for n in (2, 3) for p in combinations_with_replacement(z, n))
        return sum(complex_symbols(f"c{k}") * sympy.Mul(*p) for k, p in enumerate(products))

    check(2, superpotential)


@pytest.mark.slow
def test_qed_with_a_mass_and_two_charges():
    m, x, y = complex_symbols("m x y")
    check(4, lambda a, b, c, d: m * a * b + x * a * a * c + y * b * b * d, [sympy.diag(1, -1, -2, 2)])


def test_su2_with_a_flavour_and_a_singlet():
    (y, c), (defining, structure) = complex_symbols("y c"), special_unitary(2)
    generators = [sympy.diag(sympy.Matrix(t), -sympy.Matrix(t).T, 0) for t in defining]
    check(5, lambda a, b, p, q, s: y * s * (a * p + b * q) + c * s**3, generators, structure)


@pytest.mark.slow
def test_su2_with_a_massive_flavour_and_a_massive_triplet():
    (y, m, M), (defining, structure) = complex_symbols("y m M"), special_unitary(2)
    matrices = [sympy.Matrix(t) for t in defining]
    generators = [sympy.diag(t, -t.T, -I * sympy.Matrix(f)) for t, f in zip(matrices, structure, strict=True)]

    def superpotential(a, b, p, q, *triplet):
        mass = sum((y * x * t for x, t in zip(triplet, matrices, strict=True)), m * sympy.eye(2))
        return (sympy.Matrix([[p, q]]) * mass * sympy.Matrix([a, b]))[0] + M * sum(x**2 for x in triplet)

    check(7, superpotential, generators, structure)

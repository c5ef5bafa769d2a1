"""Supersymmetry ties quartics to Yukawa and gauge couplings, and scalar to fermion masses.

The bosonic rates come from the supertraces and the fermionic ones from a formula, and `beta_functions`
refuses a model whose relations the running breaks. So each model here tests the two against each other.
The superpotential runs by γ^i_j = ½ y^ikl y*_jkl − 2 g² C alone.
"""

from itertools import permutations, product
from math import factorial, prod

import numpy as np
import pytest
import sympy
from oracle.theories import special_unitary
from sympy import I, conjugate, sqrt

import cdematch as cm

g = sympy.Symbol("g", real=True)
LOOP = 16 * sympy.pi**2


def supersymmetric(*arguments, **options):
    return cm.Model.from_tensors(**supersymmetric_tensors(*arguments, **options))


def supersymmetric_tensors(size, superpotential, generators=(), structure=None, gaugino_coupling=g):
    """`size` chiral multiplets, then the gauginos."""
    z, real = sympy.symbols(f"z:{size}"), sympy.symbols(f"r:{2 * size}", real=True)
    phi = sympy.Matrix([(real[k] + I * real[size + k]) / sqrt(2) for k in range(size)])
    at_phi, w, count = dict(zip(z, phi, strict=True)), sympy.sympify(superpotential(*z)), len(generators)
    forces = [w.diff(x).xreplace(at_phi) for x in z]
    potential = sum(f * conjugate(f) for f in forces) + sum(
        (g * phi.H * t * phi)[0] ** 2 / 2 for t in generators
    )

    potentials = [{} for _ in range(5)]
    for powers, value in sympy.Poly(sympy.expand(potential), *real).terms():
        index = [s for s, n in enumerate(powers) for _ in range(n)]
        potentials[len(index)] |= dict.fromkeys(permutations(index), value * prod(map(factorial, powers)))
    names = ["lambda1", "mu", "lambda3", "lambda4"]
    tensors = {name: cm.Tensor(potentials[n], (2 * size,) * n) for n, name in enumerate(names, 1)}

    mass = sympy.diag(sympy.hessian(w, z).xreplace(at_phi), sympy.zeros(count))
    for a, t in enumerate(generators):
        mass[size + a, :size] = sqrt(2) * gaugino_coupling * phi.H * t
        mass[:size, size + a] = mass[size + a, :size].T
    tensors["M"] = mass.xreplace(dict.fromkeys(real, 0)).tolist()
    tensors["Y"] = [mass.diff(r).expand().tolist() for r in real]
    if generators:
        f = np.zeros((1, 1, 1), dtype=object) if structure is None else structure
        blocks = [(I * t).as_real_imag() for t in generators]
        tensors["gvvv"] = g * f
        tensors["gvss"] = [
            (g * sympy.Matrix(sympy.BlockMatrix([[a, -b], [b, a]]))).tolist() for a, b in blocks
        ]
        tensors["gvff"] = [
            (g * sympy.diag(t, -I * sympy.Matrix(f[a]))).tolist() for a, t in enumerate(generators)
        ]
    return tensors


def rates_of(model):
    return {str(symbol): sympy.expand(LOOP * rate) for symbol, rate in model.beta_functions().items()}


def test_wess_zumino_with_two_fields_and_every_complex_coupling():
    def symbol(stem, index):
        return sympy.Symbol(stem + "".join(map(str, sorted(index))), complex=True)

    pairs, triples = (list(product(range(2), repeat=n)) for n in (2, 3))

    def superpotential(*z):
        masses = sum(symbol("m", (i, j)) * z[i] * z[j] for i, j in pairs)
        return masses / 2 + sum(symbol("y", (i, j, k)) * z[i] * z[j] * z[k] for i, j, k in triples) / 6

    def gamma(i, j):
        return sum(symbol("y", (i, *pair)) * conjugate(symbol("y", (j, *pair))) for pair in pairs) / 2

    rates = rates_of(supersymmetric(2, superpotential))
    for stem, index in [*(("m", pair) for pair in pairs), *(("y", triple) for triple in triples)]:
        legs = product(range(len(index)), range(2))
        expected = sum(gamma(index[n], k) * symbol(stem, (*index[:n], k, *index[n + 1 :])) for n, k in legs)
        assert rates[str(symbol(stem, index))] == sympy.expand(expected)
    assert rates["vacuum_energy"] == 0


def test_supersymmetric_qed_with_a_mass():
    m = sympy.Symbol("m", complex=True)
    model = supersymmetric(2, lambda a, b: m * a * b, [sympy.diag(1, -1)])
    assert rates_of(model) == {"g": 2 * g**3, "m": -4 * g**2 * m, "vacuum_energy": 0}


def test_a_wrong_gaugino_coupling_is_noticed():
    with pytest.raises(cm.CdematchError, match="ties it to other couplings"):
        supersymmetric(2, lambda a, b: 0, [sympy.diag(1, -1)], gaugino_coupling=2 * g).beta_functions()


def test_su2_with_a_massive_flavour():
    m, (defining, structure) = sympy.Symbol("m", real=True), special_unitary(2)
    generators = [sympy.diag(sympy.Matrix(t), -sympy.Matrix(t).T) for t in defining]
    model = supersymmetric(4, lambda a, b, c, d: m * (a * c + b * d), generators, structure)
    assert rates_of(model) == {"g": -5 * g**3, "m": -3 * g**2 * m, "vacuum_energy": 0}


@pytest.mark.slow
def test_maximal_supersymmetry_does_not_run():
    structure = special_unitary(2)[1]
    generators = [sympy.diag(*[-I * sympy.Matrix(f)] * 3) for f in structure]
    model = supersymmetric(9, lambda *z: sqrt(2) * g * sympy.Matrix(3, 3, z).det(), generators, structure)
    assert rates_of(model) == {"g": 0, "vacuum_energy": 0}

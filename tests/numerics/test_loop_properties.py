"""What the two-loop potential of any model must obey, and the parts that transitions are built from."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from numerics.points import SINGLET, physical
from numpy.testing import assert_allclose
from oracle.strategies import rotations, seeds, theories
from oracle.theories import INDICES, Theory, act, expanded
from scipy.linalg import expm

import cdematch as cm
from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.coefficients.direct_input import with_coefficients
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.directions import unit_vectors
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import PotentialFormula

PHI, T = np.array([0, 1e-5, 0.3, 1, -2.5]), 3


def loops(matching, direction, **options):
    """The complex potential, without the tree level, which would hide the loops."""
    V, tree = (matching.potential(direction, loops=n, dimension=4, xi=0, **options) for n in (2, 0))
    return V(PHI, T) - tree(PHI, T) + 1j * V.imaginary(PHI, T)


@settings(max_examples=6, phases=[Phase.generate])
@given(theories(), seeds)
def test_a_gauge_rotation_of_the_background_changes_nothing(theory, seed):
    assume(theory.scalars and theory.vectors)
    random, matching = np.random.default_rng(seed), cm.match(theory.model()).renormalized()
    rotation = expm(np.tensordot(random.normal(size=theory.vectors), theory["gvss"].real, 1))
    for direction in np.eye(theory.scalars)[0], random.normal(size=theory.scalars):
        assert_allclose(loops(matching, rotation @ direction), loops(matching, direction), rtol=1e-9)


@settings(max_examples=6, phases=[Phase.generate])
@given(theories(), st.data())
def test_a_change_of_the_field_basis_changes_nothing(theory, data):
    assume(theory.scalars)
    matrices = {kind: data.draw(rotations(theory.sizes[kind])) for kind in "as" if theory.sizes[kind]}
    tensors = dict(theory.exact)
    for name, kinds in INDICES.items():
        for axis, kind in enumerate(kinds):
            if kind in matrices and tensors[name].size:
                tensors[name] = expanded(act(matrices[kind], tensors[name], axis))
    direction = np.random.default_rng(data.draw(seeds)).normal(size=theory.scalars)
    rotated = loops(cm.match(Theory(**tensors).model()), matrices["s"].astype(float) @ direction)
    assert_allclose(rotated, loops(cm.match(theory.model()), direction), rtol=1e-9)


def test_kinetic_mixing_with_an_idle_field_is_a_larger_coupling():
    """Shifting X by ε B removes the mixing, and leaves 1 − ε² in front of the kinetic term of B."""
    model = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}, "X": {"group": "U(1)", "coupling": "h"}},
        scalars={"phi": {"type": "complex", "B": 1}},
        fermions={"f": {"type": "dirac", "B": 1, "X": 1}},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 phi†phi + lambda (phi†phi)^2",
    )
    matching, scalars = cm.match(model).renormalized(), {"phi2": 4, "phi4": 0.7}
    mixings = {row.name: 0.6 for row in matching.table(dimensions=4) if row.remark == "kinetic mixing"}
    of_B = {"g3sq_B": 2, "B0p2": 9, "phi2_B0p2": 1.5}
    larger = {name: value / (1 - 0.6**2) for name, value in of_B.items()}
    with pytest.warns(cm.CdematchWarning, match="kinetic mixing is neglected at two loops"):
        mixed = matching.potential("phi", loops=1, coefficients=scalars | of_B | mixings)
    expected = matching.potential("phi", loops=1, coefficients=scalars | larger)
    assert len(mixings) == 2
    assert_allclose(mixed(PHI, T), expected(PHI, T), rtol=1e-13)
    assert_allclose(mixed.hessian(PHI, T), expected.hessian(PHI, T), rtol=1e-13)
    with pytest.raises(cm.CdematchError, match="kinetic term is not positive"):
        mixed.replace(coefficients=dict.fromkeys(mixings, 1.2))(1, T)


def in_parts(name, directions, coefficients):
    lagrangian = lagrangian_of(physical(name))
    point = with_coefficients(lagrangian, ParameterPoint.read(lagrangian), coefficients)
    formula = PotentialFormula(
        lagrangian, unit_vectors(lagrangian, directions), 2, 6, False, point.coefficients
    )
    return EffectivePotential.at(formula, point)


def with_other(V, coefficients):
    return V.moved_to(V.formula.evaluator.updated(V.point, coefficients))


def test_derivatives_by_the_mass_parameters():
    numbers = physical("xsm").numeric(SINGLET)(T=150)
    V, phi, T = in_parts("xsm", ["H[1]", "S"], numbers), np.array([[9.0, -3], [0, 4]]), np.array(150.0)
    derivatives = V.by_masses(phi, T)
    assert set(derivatives) == {"H2", "S2", "G0p2", "W0p2", "B0p2"}
    for name, found in derivatives.items():
        up, down = (with_other(V, {name: numbers[name] + h})(phi, T) for h in (0.1, -0.1))
        assert_allclose(found, (up - down) / 0.2, rtol=1e-6, atol=1e-8)


def test_massless_scalars_give_the_first_correction_of_the_strict_expansion():
    """At H4 = 0 and H2 = 0 they are massless anyway."""
    phi, T = np.array([[9.0]]), np.array(1.0)
    V = in_parts("su2-higgs", ["H[1]"], {"H2": 300, "H4": 5, "g3sq_W": 40, "W0p2": 3000, "H2W0p2": 10})
    found = dict(zip(V.parts, replace(V, massless=frozenset("H"))(phi, T), strict=True))
    expected = dict(zip(V.parts, with_other(V, {"H2": 0, "H4": 0})(phi, T), strict=True))
    assert found.pop("tree") == pytest.approx(300 * 81 / 2 + 5 * 81**2 / 4)
    for part, value in found.items():
        assert value == pytest.approx(expected[part], rel=1e-14), part


def test_the_sign_of_a_gauge_coupling_changes_nothing():
    model = cm.build_model(
        gauge={"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "gB"}}
        | {"X": {"group": "U(1)", "coupling": "gX"}},
        scalars={"H": {"type": "complex", "W": 2, "B": 1, "X": 2}},
        parameters={"real": "lambda"},
        lagrangian="lambda (H†H)^2",
    )
    values = {"lambda": 0.01, "g": [[0.3], [-0.3], [0.3]], "gB": 0.2, "gX": [[0.1], [0.1], [-0.1]]}
    values |= {"Lambda_over_T": 1}
    V = cm.match(model).potential("H[1]", values, loops=1, dimension=4)(PHI, T)
    assert_allclose(V[1:], V[[0, 0]], rtol=1e-13)


def test_the_ultrasoft_theory_has_a_positive_gauge_coupling():
    f = physical("su2-higgs").ultrasoft().numeric(m2=-1000, lambda_=0.05, T=100)
    assert f(g=-0.65) == pytest.approx(f(g=0.65), rel=1e-13, abs=0)

"""Multiplets found from tensors must give those tensors back, in any basis."""

import json
from fractions import Fraction
from itertools import combinations_with_replacement
from math import prod
from pathlib import Path

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from cdematch.errors import CdematchError
from cdematch.exact import ONE, I, Number, Polynomial
from cdematch.exact.matrices import Frame, collect, combine, conjugated, embedded, inner
from cdematch.groups import Representation, SimpleGroup, count_invariants, factors_of
from cdematch.groups.algebra import adjoint_generators, cartan_weyl_algebra, structure_constants
from cdematch.model.couplings import Couplings
from cdematch.model.discovery.multiplets import discover_content

g1, g2, g3, Y = sympy.symbols("g1 g2 g3 Y")
HALF = sympy.Rational(1, 2)


def by_monomial(terms):
    """{(monomial, *index): number} from (coupling, {index: number})."""
    return collect(
        ((monomial, *index), c * x)
        for coupling, entries in terms
        for monomial, c in Polynomial.from_sympy(sympy.S(coupling)).by_monomial().items()
        for index, x in entries.items()
    )


def as_tensor(terms):
    tensor = {}
    for (monomial, *index), x in by_monomial(terms).items():
        tensor.setdefault(monomial, {})[tuple(index)] = x
    return tensor


def gauge_model(group, couplings, *fields):
    """Each field is (kind, one representation or charge per factor), in the usual layout."""
    groups = factors_of(group)
    starts = [sum(g.dimension if g else 1 for g in groups[:k]) for k in range(len(groups) + 1)]
    terms = {"gvvv": [], "gvss": [], "gvff": []}
    for g, coupling, start in zip(groups, couplings, starts, strict=False):
        for index, f in g.structure_constants.items() if g else ():
            terms["gvvv"].append((coupling, {tuple(start + a for a in index): f}))
    sizes = {"a": starts[-1], "s": 0, "f": 0}
    for kind, *specs in fields:
        irreps = [g and g.representation(spec) for g, spec in zip(groups, specs, strict=True)]
        dimensions = [r.dimension if r else 1 for r in irreps]
        n, axis = prod(dimensions), "f" if kind == "weyl" else "s"
        for k, irrep in enumerate(irreps):
            for a, t in enumerate(irrep.generators if irrep else [{(0, 0): ONE}], starts[k]):
                for (i, j), x in embedded(t, dimensions, k).items():
                    i, j = i + sizes[axis], j + sizes[axis]
                    entries = {(a, i, j): x if kind == "weyl" else -x.imag}
                    if kind == "complex":
                        entries |= {(a, i + n, j + n): -x.imag, (a, i + n, j): x.real, (a, i, j + n): -x.real}
                    terms[f"gv{axis}{axis}"].append((couplings[k] * (1 if irrep else specs[k]), entries))
        sizes[axis] += 2 * n if kind == "complex" else n
    return Couplings(sizes, {name: as_tensor(summands) for name, summands in terms.items()})


def rotated(couplings, kind, planes):
    """The model after rotations (i, j, cos, sin) of one kind of index."""
    tensors = couplings.tensors
    for i, j, cos, sin in planes:
        images = {i: {i: cos, j: -sin}, j: {i: sin, j: cos}}
        for name, axes in {"gvvv": "aaa", "gvss": "ass", "gvff": "aff"}.items():
            for k in (k for k in range(3) if axes[k] == kind):
                parts = {
                    coupling: collect(
                        ((*index[:k], n, *index[k + 1 :]), x * c)
                        for index, x in part.items()
                        for n, c in images.get(index[k], {index[k]: ONE}).items()
                    )
                    for coupling, part in tensors[name].items()
                }
                tensors = {**tensors, name: parts}
    return Couplings(couplings.sizes, tensors)


def rebuilt(content):
    """The gauge tensors that the content stands for."""
    terms = {"gvvv": [], "gvss": [], "gvff": []}
    for k, factor in enumerate(content.factors):

        def add(name, coupling, rows, generators, phase, factor=factor):
            back = Frame(
                [{n: row[s].conjugate() for n, row in enumerate(rows) if s in row} for s in range(99)]
            )
            for axis, t in zip(factor.embedding, generators, strict=True):
                matrix = {key: phase * x for key, x in back(t).items()}
                if name == "gvss":
                    matrix = {key: x.real for key, x in matrix.items()}
                terms[name].append(
                    (coupling, {(b, *ij): c * x for b, c in axis.items() for ij, x in matrix.items()})
                )

        if factor.coupling is None:
            continue
        if factor.adjoint:
            add("gvvv", factor.coupling, factor.embedding, factor.adjoint.generators, I)
        for m in (*content.scalars, *content.fermions):
            sizes = [r.dimension if r else 1 for r in m.representations]
            name, phase = {"weyl": ("gvff", ONE), "real": ("gvss", I), "complex": ("gvss", 2 * I)}[m.kind]
            if irrep := m.representations[k]:
                add(
                    name,
                    factor.coupling,
                    m.embedding,
                    [embedded(t, sizes, k) for t in irrep.generators],
                    phase,
                )
            elif m.charges[k] != 0:
                add(
                    name,
                    factor.coupling * m.charges[k],
                    m.embedding,
                    [embedded({(0, 0): ONE}, sizes, k)],
                    phase,
                )
    return {name: as_tensor(summands) for name, summands in terms.items()}


def discover(couplings):
    """The content, checked against the tensors."""
    content = discover_content(couplings)
    for name, tensor in rebuilt(content).items():
        assert tensor == couplings.tensors.get(name, {}), name
    scalar_rows = [row for m in content.scalars for row in m.embedding]
    scalar_rows += [conjugated(row) for m in content.scalars if m.kind == "complex" for row in m.embedding]
    for kind, rows in [
        ("s", scalar_rows),
        ("f", [row for m in content.fermions for row in m.embedding]),
        ("a", [row for factor in content.factors for row in factor.embedding]),
    ]:
        assert len(rows) == couplings.sizes[kind]
        for i, j in combinations_with_replacement(range(len(rows)), 2):
            assert inner(rows[i], rows[j]) == int(i == j)
    for m in content.scalars:
        if m.kind == "real" and all(r is None or r.reality == "real" for r in m.representations):
            assert all(row == conjugated(row) for row in m.embedding)
    return content


def summary(multiplets):
    return [
        (m.kind, *(r.labels if r else q for r, q in zip(m.representations, m.charges, strict=True)))
        for m in multiplets
    ]


def standard_model():
    return gauge_model(
        "SU(3)xSU(2)xU(1)",
        [g3, g2, g1],
        ("complex", 1, 2, HALF),
        ("real", 1, 1, 0),
        ("complex", 1, 2, -HALF),
        ("weyl", 3, 2, Y),
        ("weyl", "3bar", 1, -Y - HALF),
    )


def test_standard_layout():
    content = discover(standard_model())
    assert [(f.name, f.group, f.coupling) for f in content.factors] == [
        ("G", "SU(3)", g3),
        ("W", "SU(2)", g2),
        ("B", "U(1)", g1),
    ]
    assert [m.name for m in content.scalars] == ["phi1", "phi2", "phi3"]
    assert summary(content.scalars) == [
        ("complex", 0, (1,), HALF),
        ("real", 0, 0, 0),
        ("complex", 0, (1,), -HALF),
    ]
    assert summary(content.fermions) == [("weyl", (1, 0), (1,), Y), ("weyl", (0, 1), 0, -Y - HALF)]
    root = Number.sqrt(Fraction(1, 2))
    assert content.scalars[0].embedding == ({0: root, 2: I * root}, {1: root, 3: I * root})
    assert content.scalars[0].representations[1] is content.scalars[2].representations[1]


def test_numeric_couplings_of_the_reference_model():
    model = json.loads((Path(__file__).parents[1] / "data/doublet_singlet.json").read_text())["model"]
    tensors = {
        name: as_tensor((value, {tuple(index): ONE}) for index, value in model[name]["entries"])
        for name in ("gvvv", "gvss", "gvff")
    }
    content = discover(Couplings({"a": 4, "s": 5, "f": 5}, tensors))
    assert [(f.name, f.coupling) for f in content.factors] == [("W", sympy.Rational(2, 3)), ("B", 1)]
    assert summary(content.scalars) == [("complex", (1,), sympy.Rational(3, 10)), ("real", 0, 0)]


@pytest.mark.parametrize(
    ("group", "fields"),
    [
        ("SU(2)", [("complex", (1,)), ("real", (4,)), ("complex", (3,))]),
        ("SU(5)", [("real", (1, 0, 0, 1)), ("complex", (1, 0, 0, 0)), ("complex", (0, 0, 1, 0))]),
        ("SO(10)", [("real", (0, 1, 0, 0, 0)), ("complex", (0, 0, 0, 1, 0))]),
        ("SO(4)", [("real", (1, 1))]),
        ("Sp(4)", [("complex", (1, 0)), ("real", (0, 1))]),
        ("G2", [("real", (0, 1))]),
        ("U(1)xSU(2)", [("complex", -1, (2,)), ("complex", sympy.sqrt(2) + 1, (1,))]),
        ("SU(2)xSU(2)", [("complex", (1,), (1,)), ("real", (2,), (2,))]),
        ("U(1)xU(1)", [("complex", 1, Y), ("complex", 0, -2)]),
    ],
)
def test_standard_bases_are_recognised(group, fields):
    names = [g.name if g else "U(1)" for g in factors_of(group)]
    content = discover(
        gauge_model(group, [g1, g2 + g3][: len(names)] if "U(1)x" not in group else [g1, g2], *fields)
    )
    assert [factor.group for factor in content.factors] == names
    assert summary(content.scalars) == fields


def test_a_neutral_complex_field_in_a_real_irrep_is_two_real_ones():
    content = discover(gauge_model("SU(2)", [g2], ("complex", 3)))
    assert summary(content.scalars) == [("real", (2,))] * 2


def test_another_root_basis_is_rotated_to_the_standard_one():
    su4 = SimpleGroup.named("SU(4)")
    generators = cartan_weyl_algebra(su4.roots, (1, 0, 0)).generators
    gvff = {(a, *key): 2 * x for a, t in enumerate(generators) for key, x in t.items()}
    gvvv = {key: 2 * f for key, f in structure_constants(generators).items()}
    assert structure_constants(generators) != su4.structure_constants
    for sign in (1, -1):
        matter = gvff if sign > 0 else {key: -x.conjugate() for key, x in gvff.items()}
        content = discover(Couplings({"a": 15, "s": 0, "f": 4}, {"gvvv": {g3: gvvv}, "gvff": {g3: matter}}))
        assert [(f.name, f.group, f.coupling) for f in content.factors] == [("A1", "SU(4)", 2 * g3)]
        assert content.fermions[0].representations == (su4.defining,)


ANGLES = [(ONE * 3 / 5, ONE * 4 / 5), (ONE * 5 / 13, ONE * -12 / 13), (ONE * 0, ONE)]


def planes(size):
    pairs = st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True)
    return st.lists(st.tuples(pairs, st.sampled_from(ANGLES)).map(lambda p: (*p[0], *p[1])), max_size=5)


@settings(max_examples=25)
@given(planes(9), planes(9))
def test_rational_rotations_of_the_fields_are_undone(scalar_planes, fermion_planes):
    content = discover(rotated(rotated(standard_model(), "s", scalar_planes), "f", fermion_planes))
    assert sorted(len(m.embedding) for m in content.scalars) == [1, 2, 2]
    assert sorted(len(m.embedding) for m in content.fermions) == [3, 6]


@settings(max_examples=25)
@given(planes(12))
def test_rational_rotations_of_the_gauge_fields_are_undone(gauge_planes):
    model = gauge_model("SU(3)xSU(2)xU(1)", [g3, g2, g1], ("complex", 1, 2, HALF), ("weyl", 3, 2, Y))
    content = discover(rotated(model, "a", gauge_planes))
    assert sorted(len(factor.embedding) for factor in content.factors) == [1, 3, 8]


def scrambled_su3(irrep):
    model = gauge_model("SU(3)xU(1)", [g3, g1], ("complex", irrep, 1), ("complex", irrep, 2))
    return discover(rotated(model, "a", [(a, (a + 3) % 8, *ANGLES[0]) for a in range(8)]))


def test_a_fundamental_identifies_the_group_in_any_basis():
    content = scrambled_su3(3)
    assert (content.factors[0].group, content.factors[0].coupling) == ("SU(3)", g3)
    assert summary(content.scalars) == [("complex", (1, 0), 1), ("complex", (1, 0), 2)]


def test_an_unidentified_factor_takes_the_smallest_representation_at_hand():
    content = scrambled_su3(6)
    assert content.factors[0].group is None
    assert content.factors[0].defining.dimension == 6
    assert [m.representations[0] for m in content.scalars] == [content.factors[0].defining] * 2


@pytest.mark.parametrize("name", ["SU(3)", "Sp(4)"])
def test_an_unidentified_factor_has_the_usual_coupling(name):
    model = gauge_model(name, [sympy.Rational(1, 100)])
    content = discover(rotated(model, "a", [(a, (a + 3) % 8, *ANGLES[0]) for a in range(8)]))
    assert [(f.group, f.coupling) for f in content.factors] == [(None, sympy.Rational(1, 100))]


def test_a_real_bidoublet():
    model = gauge_model("SO(4)", [g1], ("real", 4))
    root = Number.sqrt(Fraction(1, 2))
    model = rotated(model, "a", [(0, 5, root, root), (1, 4, root, root), (2, 3, root, root)])
    content = discover(model)
    assert [f.group for f in content.factors] == ["SU(2)", "SU(2)"]
    assert summary(content.scalars) == [("real", (1,), (1,))]


def test_irrational_rotations():
    model = gauge_model("SU(2)xU(1)", [g2, g1], ("complex", 2, 1), ("real", 3, 0), ("real", 1, 0))
    cos, sin = Number.sqrt(3) / 2, ONE / 2
    content = discover(rotated(model, "s", [(0, 4, cos, sin), (1, 7, cos, sin)]))
    assert sorted(len(m.embedding) for m in content.scalars) == [1, 2, 3]


def test_fermions_without_exact_charges_stay_single_components():
    # The charges are the eigenvalues of this matrix, which need cube roots.
    charges = {(0, 0, 1): ONE, (0, 1, 0): ONE, (0, 1, 2): ONE, (0, 2, 1): ONE, (0, 2, 2): ONE}
    content = discover_content(Couplings({"a": 1, "s": 0, "f": 4}, {"gvff": {g1: charges}}))
    assert [m.is_resolved for m in content.fermions] == [False, False, False, True]
    assert content.factors[0].coupling == g1


def test_an_so4_with_chiral_matter_has_two_couplings():
    content = discover(gauge_model("SO(4)", [g1], ("complex", (1, 0))))
    assert [(f.group, f.coupling**2) for f in content.factors] == [("SU(2)", g1**2)] * 2


@pytest.mark.parametrize("name", ["SU(3)", "Sp(4)", "G2"])
def test_invariants_are_counted_in_a_dense_basis(name):
    group = SimpleGroup.named(name)
    planes = [(a, (a + 3) % group.dimension, *ANGLES[0]) for a in range(group.dimension)]
    constants = rotated(gauge_model(name, [g1]), "a", planes).tensors["gvvv"][g1]
    dense = Representation(group.dimension, adjoint_generators(constants, group.dimension), "real")
    for fields, identical in [(3, []), (4, []), (6, [range(6)]), (5, [(0, 1), (2, 3)])]:
        counts = [count_invariants([[(r, False)]] * fields, identical) for r in (dense, group.adjoint)]
        assert counts[0] == counts[1]


def test_a_symbolic_mixing_angle_is_refused():
    model = gauge_model("SU(2)xU(1)", [g2, g1])
    turned = rotated(model, "a", [(2, 3, *ANGLES[2])]).tensors["gvvv"][g2]
    gvvv = {g2 * sympy.cos(Y): model.tensors["gvvv"][g2], g2 * sympy.sin(Y): turned}
    with pytest.raises(CdematchError, match="does not mix the gauge factors"):
        discover_content(Couplings(model.sizes, {"gvvv": gvvv}))


def vector_model(n, extra=0, **more):
    """λ (R·R)²/8 for the first n scalars."""
    quartic = {
        (i, i, j, j): ONE * (3 if i == j else 1) for i, j in combinations_with_replacement(range(n), 2)
    }
    return Couplings({"a": 0, "s": n + extra, "f": 1}, {"lambda4": {g1: quartic}, **more})


@pytest.mark.parametrize("n", [4, 5, 40])
def test_an_orthogonal_symmetry_is_found(n):
    portal = {(i, i, n): ONE for i in range(n)}
    content = discover(vector_model(n, extra=1, lambda3={g2: portal}))
    assert [(f.group, f.coupling) for f in content.factors] == [(f"SO({n})", None)]
    assert [len(m.embedding) for m in content.scalars] == [n, 1]
    assert content.scalars[0].representations == (content.factors[0].defining,)


@pytest.mark.parametrize(
    "breaking",
    [
        {"mu": {g2: {(0, 0): ONE}}},
        {"lambda1": {g2: {(3,): ONE}}},
        {"Y": {g2: {(1, 0, 0): ONE}}},
        {"lambda4": {g2: combine((ONE, {(i, i, i, i): ONE}) for i in range(4))}},
    ],
)
def test_a_broken_orthogonal_symmetry_is_not(breaking):
    content = discover(vector_model(4, **breaking))
    assert content.factors == ()
    assert len(content.scalars) == 4

"""Terms as polynomials in the real scalars and the Weyl fermions."""

from math import prod

import pytest
import sympy
from notation.contents import ELECTROWEAK, SCOPE, WEYL, Y, content

from cdematch.exact import Number
from cdematch.notation import Fermion, Monomial, NotationError, Scope, parse_lagrangian

(S,) = next(m for m in ELECTROWEAK.scalars if m.name == "S").embedding[0]
E, EC, N = (min(WEYL[name].embedding[0]) for name in ("e", "ec", "n"))


def components(text, scope=SCOPE):
    return {key: value.to_sympy() for key, value in parse_lagrangian(text, scope).components().items()}


def test_a_complex_multiplet_is_normalised():
    assert components("2 H†H") == {Monomial((k, k), (), False): 1 for k in range(4)}


@pytest.mark.parametrize(
    ("text", "plain", "conjugated"),
    [
        ("psibar psi", 1, 1),
        ("i psibar gamma5 psi", -sympy.I, sympy.I),
        ("psibar (2 + 3 i γ5) psi", 2 - 3 * sympy.I, 2 + 3 * sympy.I),
        ("psibar PL psi", 1, 0),
        ("psibar_R psi_L", 1, 0),
        ("psibar P_R psi", 0, 1),
        ("i psibar PL psi + h.c.", sympy.I, -sympy.I),
        ("(psibar gamma5 psi)†", 1, -1),
    ],
)
def test_dirac_bilinears(text, plain, conjugated):
    expected = {Monomial((S,), (E, EC), False): plain, Monomial((S,), (E, EC), True): conjugated}
    assert components(f"S ({text})") == {key: value for key, value in expected.items() if value}


def test_a_majorana_mass():
    expected = {Monomial((), (N, N), conjugated): 1 for conjugated in (False, True)}
    assert components("Nbar N") == components("N_L N_L + h.c.") == expected


def test_a_matrix_runs_over_the_generations():
    scope = Scope(
        ELECTROWEAK,
        fermions={name: SCOPE.fields[name].parts for name in "Qu"},
        parameters={str(entry): entry for entry in Y},
    )
    written = " + ".join(f"y{i}{j} Q{i + 1}bar H~ u{j + 1}" for i in range(2) for j in range(2))
    expected = components(written + " + h.c.", scope)
    assert len(expected) == 2 * 4 * 3 * 4
    assert components("Qbar Yu H~ u + h.c.") == expected
    assert components("Yu Qbar H~ u + ubar Yu† H~† Q") == expected
    assert components("u Yu^T H~ Qbar + h.c.") == expected
    assert components("Qbar H~ u") == components("Q1bar H~ u1 + Q2bar H~ u2")


def test_the_quark_d_is_not_the_tensor():
    assert components("Q1bar H d") == components("(d^dagger H† Q1)†")


def test_a_yukawa_tensor_is_the_same_for_any_number_of_generations():
    fields = content({"A": "SU(5)"}, {"H": ("complex", 5)}, {"a": (10,), "b": (10,)})
    family = Scope(fields, fermions={"t": Fermion(left=fields.fermions)})
    assert components("t t H", family) == components("a a H + b b H", Scope(fields))


def test_components_agree_with_evaluation():
    scope = Scope(content({"A": "SO(7)"}, {"Phi": ("real", 21)}))
    (term,) = parse_lagrangian("tr(Phi^4)", scope).terms
    vector = {k: Number.of(k * k - 7) for k in range(21)}
    values = (x * prod(vector[k] for k in key.scalars) for key, x in term.components().items())
    assert sum(values) == term.evaluate([vector] * 4) != 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Qbar Q", "no Lorentz scalar"),
        ("N S", "two fermions or none"),
        ("Yu S", "needs two fermions"),
        ("Qbar H d", "d has 1 generations, but Q† has 2"),
        ("Nbar Yu N", "2 rows, but needs 1"),
        ("Qbar H u", "not invariant under B"),
    ],
)
def test_refused(text, message):
    with pytest.raises(NotationError, match=message):
        parse_lagrangian(text, SCOPE)

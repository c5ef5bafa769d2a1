"""Text as people type it: read as it was meant, or refused or warned about with its cause."""

import re
from string import ascii_letters

import pytest
import sympy
from notation.contents import ELECTROWEAK, SCOPE, Y, content

from cdematch.errors import CdematchWarning
from cdematch.notation import (
    Fermion,
    NotationError,
    Scope,
    check_name,
    parse_lagrangian,
    parse_operator,
    parse_scalar,
)

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")

a, b, p = sympy.symbols("a b p")
half = sympy.S.Half


def scope_with(*names):
    fermions = {name: SCOPE.fields[name].parts for name in ("Q", "u", "d", "psi", "N")}
    return Scope(ELECTROWEAK, fermions, {name: sympy.Symbol(name) for name in names}, {"Yu": Y.tolist()})


def meaning(text, scope=SCOPE):
    return parse_lagrangian(text, scope).components()


@pytest.mark.parametrize(
    ("text", "line", "term"),
    [
        ("m2/2 S^2\nb2 H†H", 2, "b2 H†H"),
        ("a S\n  + m2/2 S^2\r\n  b2 H†H + b S^4", 3, "b2 H†H"),
        ("S^2\n\nb2 H†H", 3, "b2 H†H"),
        ("1/2 S^2\n½ H†H", 2, "(1/2) H†H"),
        ("S^2/2\nH†H/2", 2, "H†H/2"),
        ("S^2 a\nH†H b", 2, "H†H b"),
        ("a S^2\n(z H†K + h.c.)", 2, "(z H†K + h.c.)"),
        ("a (S^2\nb H†H)", 2, "b H†H"),
        ("a tr Sigma^2\nb tr Sigma^4", 2, "b tr Sigma^4"),
        ("a S^2\nb\nH†H", 2, "b H†H"),
        ("Qbar Yu H~ u\ny Q1bar H d + h.c.", 2, "y Q1bar H d"),
        ("a S\nQbar Yu H~ u + h.c.", 2, "Qbar Yu H~ u"),
        (r"a S^2 \\ \lambda S^4", 1, "λ S^4"),
    ],
)
def test_a_forgotten_plus_at_a_line_break(text, line, term):
    with pytest.raises(NotationError, match=re.escape(f"missing before '{term}'")) as error:
        meaning(text)
    assert (f"line {line} of the text" in str(error.value)) == ("\n" in text)


def test_a_forgotten_plus_after_the_conjugate_and_in_an_operator():
    with pytest.raises(NotationError, match=r"line 2 of the text: a \+ or − is missing after h.c."):
        meaning("z H†K + h.c.\na S")
    with pytest.raises(NotationError, match="line 2"):
        parse_operator("1/2 S^2\n1/4 W0^2", SCOPE)


@pytest.mark.parametrize(
    "text",
    [
        "lambda\n(H†H)^2",
        "lambda\n1/4 S^4",
        "1/4\nlambda S^4",
        "a (H†H)\n(K†K)",
        "a (H†H)\n(K†K)/2",
        "a (H†H - v^2/2)\n(S^2 - w^2)",
        "a S^2\n* b H†H",
        "a S^2 *\nb H†H",
        "y S psibar\ni gamma5 psi",
        "y Qbar\nYu H~ u",
        "a S^2\n+ b H†H -\nc S",
        "S^4\nlambda",
    ],
)
def test_a_product_that_plainly_continues(text):
    assert meaning(text) == meaning(text.replace("\n", " "))


@pytest.mark.parametrize("text", ["m2/2 S^2 b2 H†H", "V0\nm2 S^2", "m2 S^2\nV0", "S^2\n(a H†H + b K†K)"])
def test_a_product_that_may_be_two_terms(text):
    with pytest.warns(CdematchWarning, match="are read as one product"):
        assert meaning(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1½", 3 * half),
        ("2⅓", sympy.Rational(7, 3)),
        ("−1½", -3 * half),
        ("1 ½", 3 * half),
        ("a - 10 ½", a - 21 * half),
        ("a/1½", 2 * a / 3),
        ("a^2 ½", a**2 / 2),
        ("a^-2 ½", a**-2 / 2),
        ("p^½", sympy.sqrt(p)),
        ("3⁄2", 3 * half),
        ("a·4", 4 * a),
        ("a^2·2", 2 * a**2),
        ("2·10^3", 2000),
        ("0·5", half),
        ("1/2·a", a / 2),
        ("a^2/2 + b^3/4 + p³/2", a**2 / 2 + b**3 / 4 + p**3 / 2),
        ("1/2 a/3*b + 1e3 + 2.5e-1", a * b / 6 + 1000 + half**2),
        ("hc/2", sympy.Symbol("hc") / 2),
    ],
)
def test_a_value(text, value):
    assert parse_scalar(text) == value


@pytest.mark.parametrize(
    ("text", "reading", "other"),
    [
        ("lambda/16pi^2", "(lambda/16) pi^2", "lambda/(16 pi^2)"),
        ("lambda/16 pi^2", "(lambda/16) pi^2", "lambda/(16 pi^2)"),
        ("a/2b", "(a/2) b", "a/(2 b)"),
        ("a/2√2", "(a/2) √2", "a/(2 √2)"),
        ("a/2(1 + b)", "(a/2) (1 + b)", "a/(2 (1 + b))"),
        ("a/b·p", "(a/b) p", "a/(b p)"),
        (r"a/2\lambda", "(a/2) λ", "a/(2 λ)"),
        ("p^1/2", "(p^1)/2", "p^(1/2)"),
        ("p**-1/3", "(p**-1)/3", "p^(-1/3)"),
        ("(a + b)^3/2", "((a + b)^3)/2", "(a + b)^(3/2)"),
        ("2e1", "(2 * 10^1)", "(2 e1)"),
        ("1.5e1", "(1.5 * 10^1)", "(1.5 e1)"),
        ("2e-1", "(2 * 10^-1)", "(2 e-1)"),
    ],
)
def test_a_doubtful_value_keeps_its_reading_with_a_warning(text, reading, other):
    given = {name: sympy.Symbol(name) for name in ("e", "e1")}
    with pytest.warns(CdematchWarning, match=re.escape(f"is read as '{reading}'; write that, or '{other}'")):
        value = parse_scalar(text, given)
    assert value == parse_scalar(reading, given) != parse_scalar(other, given)


@pytest.mark.parametrize(
    ("text", "reading"),
    [("a/2b S^2", "a b/2 S^2"), ("a S*2", "2 a S"), ("psibar γ⁵ psi", "(gamma)^5 psibar psi")],
)
def test_a_doubtful_term(text, reading):
    with pytest.warns(CdematchWarning, match="is read as"):
        found = meaning(text, scope_with("gamma"))
    assert found == meaning(reading, scope_with("gamma"))


def test_a_field_is_never_taken_for_a_divisor_or_a_radicand():
    assert meaning("a/2S^2 + b/4(H†H)^2 + S^3/2 + a/b·S") == meaning("a S^2/2 + b |H|^4/4 + ½ S^3 + a S/b")


@pytest.mark.parametrize("power", ["†2", "^†2", "^*2", "^dagger2", "^T2", "~2", "†.5", "^{†}2"])
def test_a_digit_after_an_accent_is_no_factor(power):
    with pytest.raises(NotationError, match=r"write \^ for a power"):
        meaning(f"a S{power} + h.c.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5", "with a point, as in '0.5'"),
        ("(1 + 0,25 a)", "with a point, as in '0.25'"),
        ("{0,5}", "with a point"),
        ("[1, 2]", "a commutator"),
        ("1·5", "two numbers in a row"),
        ("a^1½", "expected an exponent"),
        ("log p", "log is none of the functions"),
        ("ln (2)", "ln is none of the functions"),
    ],
)
def test_a_refused_value(text, message):
    with pytest.raises(NotationError, match=message):
        parse_scalar(text)


@pytest.mark.parametrize("text", ["log(p) S^2", "a Log[p] S", "a sinh (p) S", r"\ln p S^2", "abs(z) S"])
def test_an_unknown_function_in_a_term(text):
    with pytest.raises(NotationError, match="is none of the functions"):
        meaning(text)


@pytest.mark.parametrize("term", ["B_μν X_μν", "B_mu_nu X_mu_nu", r"B_{\mu\nu} X^{\mu\nu}", "F_munu F'_munu"])
def test_kinetic_mixing_is_explained(term):
    scope = Scope(content({"B": "U(1)", "X": "U(1)"}, {"phi": ("complex", 1, 1)}))
    with pytest.raises(NotationError, match=r'into the charges.* X = "1 \+ x/2"'):
        parse_lagrangian(f"epsilon/2 {term}", scope)


def test_a_gauge_kinetic_term_is_no_mixing():
    with pytest.raises(NotationError, match=r"kinetic terms are implied\n"):
        meaning("1/4 W_μν^a W_μν^a")


def test_every_name_that_can_be_declared_can_be_used():
    stems = [*ascii_letters, *"hc pi lambda tr inv proj eps partial sigma gamma log Sqrt dag varphi".split()]
    tried = 0
    for name in (stem + end for stem in stems for end in ("", "_", "__1", "1", "_i", "_mu", "bar", "_ij")):
        if name.rstrip("_1").removesuffix("bar") in SCOPE.fields:
            continue
        try:
            check_name(name, "parameter")
        except NotationError:
            continue
        x, tried = sympy.Symbol(name), tried + 1
        assert parse_scalar(f"{name} + 2 {name}^2 (1 + {name})", {name: x}) == x + 2 * x**2 + 2 * x**3
        scope = Scope(content({}, {"chi": ("real",)}), parameters={name: x})
        (value,) = meaning(f"{name} chi + 2 {name}^2 chi", scope).values()
        assert value.to_sympy() == x + 2 * x**2
    assert tried > 400


@pytest.mark.parametrize("scope", [SCOPE, scope_with("hc")])
def test_hc_after_a_term_is_still_its_conjugate(scope):
    assert meaning("i H†K + hc", scope) == meaning("i H†K + h.c.")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("u2/4 S^4", "x/4 S^4"),
        ("u2^2 S^2/sqrt(u2)", "x^2 S^2/sqrt(x)"),
        ("y Q2bar H~ u2 + h.c.", "y Q2bar H~ u2 + h.c."),
        ("y u2bar H~† Q1", "y u2bar H~† Q1"),
        ("y bar(u_2) H~† Q1", "y u2bar H~† Q1"),
        ("u2 Q1bar H~ u1", "x Q1bar H~ u1"),
        ("u2 Q2bar H~ u2", "x Q2bar H~ u2"),
        ("1/2 (u2 S + (y Q2bar H~ u2 + h.c.))", "1/2 (x S + (y Q2bar H~ u2 + h.c.))"),
    ],
)
def test_the_place_decides_between_a_parameter_and_a_generation(text, plain):
    found, expected = meaning(text, scope_with("u2")), meaning(plain)
    renamed = {m: value.to_sympy().subs("x", sympy.Symbol("u2")) for m, value in expected.items()}
    assert {m: value.to_sympy() for m, value in found.items()} == renamed


def test_a_name_that_stays_ambiguous_is_refused():
    fields = content({}, {"S": ("real",)}, {"a": (), "b": ()})
    scope = Scope(fields, {"N": Fermion(right=fields.fermions)}, {"N2": sympy.Symbol("N2")})
    with pytest.raises(NotationError, match="N2 can be the parameter or the fermion here; write N2_R"):
        meaning("S N2 N2", scope)
    assert all(monomial.fermions for monomial in meaning("S N2_R N2_R", scope))
    with pytest.raises(NotationError, match="not invariant under B"):
        meaning("Q1bar H u2", scope_with("u2"))

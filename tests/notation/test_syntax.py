"""Spellings, scalar expressions, limits, error messages and LaTeX."""

import pytest
import sympy
from notation.contents import SCOPE

from cdematch.notation import (
    NotationError,
    canonical_name,
    check_name,
    latex_name,
    operator_latex,
    parse_lagrangian,
    parse_scalar,
)

a, b = sympy.symbols("a b")


@pytest.mark.parametrize(
    "spellings",
    [
        ["λ (H†H)²", "lambda*(H^dagger*H)**2", "lambda |H|^4", "lambda [dag(H) H]^{2}", "λ×(Hdag H)^(2)"],
        ["−½ λ₁ S²", "-0.5 lambda1 S^2", "-λ1 S S/2", "+ -5e-1 λ1 S**2", "- 1/2 λ1·S²"],
        ["Q̄₁ H̃ u₂", "Q1bar H~ u2", "bar(Q1) Htilde u_2", "Qbar1 H~ u2", "Q1† eps H^* u2"],
        ["z^* H†K", "conj(z) H†K", "(z K†H)†", "z† conj(K†H)"],
        ["H^T eps Delta† H", "H^T i sigma2 Delta† H", "H^T i τ² Delta† H", "H^T*I*sigma_2*Delta†*H"],
        ["i psibar gamma5 psi", "i psibar γ⁵ psi", "i psibar gamma^5 psi"],
        ["g′ S", "g' S", "gprime S"],
        ["√2 S", "sqrt(2) S", "2^(1/2) S", "2/√2 S", "2^0.5 S"],
        ["d^abc (q† T^a q)(q† T^b q)(q† T^c q)", "d[G]^{a1 a2 b} (q† T^{a1} q)(q† T^{a2} q)(q† T^b q)"],
    ],
    ids=lambda spellings: spellings[1],
)
def test_spellings_agree(spellings):
    first, *others = (parse_lagrangian(text, SCOPE).components() for text in spellings)
    assert first
    assert all(other == first for other in others)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", sympy.Rational(1, 10)),
        ("−1/3", sympy.Rational(-1, 3)),
        ("a/2 b - 1", a * b / 2 - 1),
        ("1/(16 pi^2)", 1 / (16 * sympy.pi**2)),
        ("-a^2", -(a**2)),
        ("a/4! (1 + b)", a / 24 + a * b / 24),
        ("a⁻¹", 1 / a),
        ("i I", -1),
        ("exp(i a) + h.c.", sympy.exp(sympy.I * a) + sympy.exp(-sympy.I * a)),
        ("λ S N E gamma D f sigma ε", sympy.Mul(*sympy.symbols("lambda S N E gamma D f sigma epsilon"))),
    ],
)
def test_scalar(text, value):
    assert parse_scalar(text) == value


@pytest.mark.parametrize("text", ["Sqrt[3/5] a", "log(2)", "a arctan(b)", "y[1]"])
def test_an_unknown_function_is_not_a_product(text):
    with pytest.raises(NotationError, match="is none of the functions"):
        parse_scalar(text)


def test_given_parameters_are_used():
    y = sympy.Symbol("y", complex=True)
    assert parse_scalar("|y|^2", {"y": y}) == y * sympy.conjugate(y)
    seen = []
    parse_lagrangian("z λ Qbar Yu H~ u", SCOPE, seen.extend)
    assert seen == ["z", "lambda", "Yu"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the text ends"),
        ("S +", "the text ends"),
        ("(H†H", r"never closed by \)"),
        ("H†H)", "unexpected"),
        ("__import__('os')", "expected a name"),
        ("T S^2", "it is the temperature"),
        ("ξ S^2", "it is the gauge parameter"),
        ("a HK", "did you mean H K"),
        ("a (H†H)2", r"write \^ for a power"),
        ("a[1] H†H", "no index in brackets"),
        ("Qbar(3) H~ u", "no index in brackets"),
        ("H^T sigma2 Delta† H", "write eps for iσ²"),
        ("Qbar H^c u", "for a charge conjugate"),
        ("bar(Q^c) Q", "for a charge conjugate"),
        ("H eps K", r"a row is written X† or X\^T"),
        ("H^+ H", "write † or"),
        ("e^(i a) S", r"write exp\(x\)"),
        ("V = a S", "right-hand side"),
        ("Qbar \tilde{H} u", "put r before the quotes"),
        ("a \frac{1}{2} S^2", "put r before the quotes"),
        ("1.5! S", "factorial"),
        ("99! S", "factorial"),
        ("QQbar u", "there is no field QQ"),
        ("H* H", r"write \^\*"),
        ("D_i S D_i S", "kinetic terms are implied"),
        ("√tr(S)", "a trace is written"),
        ("1/S", "only numbers and parameters"),
        ("S/(a - a)", "divided by zero"),
        ("S^(1/2)", "positive whole power"),
        ("|H|^3", "even power"),
        ("2 3 S", "two numbers"),
        ("a H†H + z H†K + h.c.", "h.c. would double this term"),
        ("z H†K h.c.", r"write \+ h.c."),
        ("S^1001", "at most 1000"),
        ("S^13", "12 fields"),
        ("1e999 S", "700 digits"),
        ("((9^64)^64)^64 S", "too large"),
        (f"sqrt({10**60 + 7}) S", "50 digits under a root"),
        ("(a + b + c + e + f + g)^64 S", "5000 terms"),
        ("(H†H + K†K + H†K + K†H + S)^6", "5000 terms"),
        ("exp(exp(exp(9))) S", "too involved"),
        ("(" * 41 + "S" + ")" * 41, "40 deep"),
        ("S + " * 6000 + "S", "limit is 20000"),
    ],
    ids=lambda value: value[:30],
)
def test_refused(text, message):
    with pytest.raises(NotationError, match=message):
        parse_lagrangian(text, SCOPE)


def test_an_error_points_into_the_text_as_typed():
    with pytest.raises(NotationError) as error:
        parse_lagrangian("λ₁ (H†H)² + H̃†H̃ ? S", SCOPE)
    assert str(error.value).splitlines()[1:] == ["    λ₁ (H†H)² + H̃†H̃ ? S", " " * 20 + "^"]


def test_a_term_knows_its_summand():
    terms = parse_lagrangian("a S² − (z H†K + h.c.)", SCOPE).terms
    assert [term.source for term in terms] == ["a S²", "(z H†K + h.c.)", "(z H†K + h.c.)"]


def test_names():
    assert canonical_name("λ₁") == check_name("lambda1", "parameter") == "lambda1"
    assert check_name("T", "field") == "T"
    for name, role in [("Λ", "parameter"), ("i", "parameter"), ("tr", "field"), ("a b", "field")]:
        with pytest.raises(NotationError, match="cannot name"):
            check_name(name, role)


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("lambda_1", r"\lambda_{1}"),
        ("λHS", r"\lambda_{HS}"),
        ("gY", "g_{Y}"),
        ("m2", "m_{2}"),
        ("muphi", r"\mu_{\phi}"),
        ("pion", r"\mathrm{pion}"),
        ("Yu_1_2", "Y_{u,1,2}"),
        ("g'", "{g'}"),
        (r"\input{x}$", r"\text{\textbackslash{}input\{x\}\$}"),
    ],
)
def test_latex_name(name, latex):
    assert latex_name(name) == latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("|H†D_iH|²", r"|H^{\dagger} D_{i} H|^{2}"),
        ("1/4 W_ij^a W~_k^a", r"\frac{1}{4} W_{ij}^{a} \tilde{W}_{k}^{a}"),
        ("d^abc G0^a B0^3", "d^{abc} G_{0}^{a} B_{0}^{3}"),
        ("tr_adj (D_μ G_μν)²", r"\mathrm{tr}_{\mathrm{adj}}((D_{\mu} G_{\mu \nu})^{2})"),
        ("i H~† sigma^a Delta + h.c.", r"i \tilde{H}^{\dagger} \sigma^{a} \Delta + \mathrm{h.c.}"),
        ("H†^2", r"{H^{\dagger}}^{2}"),
    ],
)
def test_latex(text, latex):
    assert operator_latex(text, SCOPE) == latex

"""Terms pasted from LaTeX mean the same as in the notation."""

from contextlib import suppress

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from notation.contents import ELECTROWEAK, SCOPE, Y, content

from cdematch.notation import (
    NotationError,
    Scope,
    canonical_name,
    operator_latex,
    parse_lagrangian,
    parse_operator,
    parse_scalar,
)

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")

NAMES = "lambda lambda1 lambda_HS m12 muphi yt a b gprime epsilon beta mutilde1".split()
DECLARED = Scope(
    ELECTROWEAK,
    {name: SCOPE.fields[name].parts for name in ("Q", "u", "d", "psi", "N")},
    {name: sympy.Symbol(name) for name in NAMES},
    {"Yu": Y.tolist()},
)


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\lambda (H^\dagger H)^2", "lambda (H†H)^2"),
        (r"$\lambda\left(H^{\dagger}H\right)^{2}\,,$", "lambda (H†H)^2"),
        (r"\lambda\Big[H^\dag H-\frac{a^2}2\Big]S^2.", "lambda (H†H - a^2/2) S^2"),
        (r"\frac{\lambda_{HS}}{2}S^2\lvert H\rvert^2", "lambda_HS/2 S^2 H†H"),
        (r"\tfrac12\lambda_1S^2", "lambda1/2 S^2"),
        (r"\frac{\lambda}{4!}S^4 + \frac{a S^3}{3 b}", "lambda/24 S^4 + a/(3 b) S^3"),
        (r"\frac{a}{16\pi^2}\frac{1}{2}\pi S", "a/(32 pi) S"),
        (r"m^2_{12} H^\dagger K + \text{h.c.}", "m12^2 H†K + h.c."),
        (r"m_{12}^2 H^\dagger K +~{\rm H.c.}", "m12^2 H†K + h.c."),
        (r"\mu_\phi^2\Sigma^a\Sigma^a", "muphi^2 Sigma^2"),
        (r"y_t\bar Q_{2L}\tilde Hu_{2R}", "yt Q2bar H~ u2"),
        (r"y_t \overline{Q_2}\,\widetilde{H}\,u_2", "yt Q2bar H~ u2"),
        (r"{\bar Q}_L Y_u {\tilde H} u_R", "Qbar Yu H~ u"),
        (r"Q^\dagger_1 H d", "Q1† H d"),
        (r"i a\bar\psi\gamma^5\psi + b\bar{\psi}\gamma_5 P_L\psi", "i a psibar gamma5 psi - b psibar PL psi"),
        (r"a H^\top i\sigma_2\Delta^\dagger H", "a H^T eps Delta† H"),
        (r"a H^{\mathrm{T}}\varepsilon\Delta^{\dagger}H + \varepsilon S", "a H^T eps Delta† H + epsilon S"),
        (r"\lambda\,\mathrm{Tr}\left[(\Delta^\dagger\Delta)^2\right]", "lambda tr((Delta† Delta)^2)"),
        (r"a\{{\rm Tr}(\Delta^\dagger \Delta)\}^2", "a tr(Delta† Delta)^2"),
        (r"H^\dagger\vec\Sigma H\cdot 2 + 2\cdot3\times S", "2 H† Sigma H + 6 S"),
        (r"a H^{\dagger 2} H^2 + g^{\prime 2} S^{\ast}", "a (H†H)^2 + gprime^2 S"),
        (r"\tilde\mu_1 \cos^2\beta S + \sin\beta\,S^2", "mutilde1 cos(beta)^2 S + sin(beta) S^2"),
        (r"\lambda S^2~\bar{Q}_1 H~ u_1", "lambda S^2 Q1bar H~ u1"),
        (r"\sqrt2 a^{\frac12} S + \sqrt{a b}S", "sqrt(2) sqrt(a) S + sqrt(a b) S"),
        (r"\begin{align} & a S \nonumber\\[2mm] &\quad + b S^2 \label{V}\end{align}", "a S + b S^2"),
    ],
)
def test_a_term(latex, plain):
    assert parse_lagrangian(latex, DECLARED).components() == parse_lagrangian(plain, DECLARED).components()


def test_values_and_names():
    assert parse_scalar(r"-\frac{1}{3}") == sympy.Rational(-1, 3)
    assert parse_scalar(r"\sqrt{\frac35}\,g") == sympy.sqrt(sympy.Rational(3, 5)) * sympy.Symbol("g")
    assert parse_scalar("g_1", {"g1": sympy.Symbol("g1")}) == sympy.Symbol("g_1")
    assert canonical_name(r"\lambda_{HS}") == "lambda_HS"


def test_a_variant_letter_is_its_own_if_the_model_has_it():
    one, two = (Scope(content({}, dict.fromkeys(names, ("real",)))) for names in (["phi"], ["phi", "varphi"]))
    assert [m.scalars for m in parse_lagrangian(r"\phi\varphi", one).components()] == [(0, 0)]
    assert [m.scalars for m in parse_lagrangian(r"\phi\varphi", two).components()] == [(0, 1)]
    assert [m.scalars for m in parse_lagrangian("varphidag", two).components()] == [(1,)]


@pytest.mark.parametrize(
    "text",
    [
        "|H† D_i H|^2",
        "1/4 W_ij^a W_ij^a",
        "eps_ijk W~_i^a D_j Sigma^a D_k S",
        "tr (D_μ G_μν)²",
        "H~† H~ B0^2",
    ],
)
def test_the_latex_of_an_operator_reads_back(text):
    latex = operator_latex(text, SCOPE)
    first, second = (parse_operator(form, SCOPE).terms for form in (text, latex))
    assert [(t.coefficient, t.slots, t.epsilons) for t in first] == [
        (t.coefficient, t.slots, t.epsilons) for t in second
    ]


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"a S + \foo S", r"not understood: '\\foo'\n    a S \+ \\foo S\n {10}\^"),
        (r"\sqrt[3]{a} S", r"not understood: '\\sqrt'"),
        (r"\frac{a}{2 S", "not understood"),
        (r"1\frac12 S", "mixed number"),
        (r"\lambda S~S", "for a space"),
        (r"\lambda" + "{" * 5000, "not understood"),
        (r"\cos\beta/2 S", "cos takes brackets"),
        (r"H^\dagger K~+~\text{h.c.}", "for a space"),
        (r"\lambda^{2*3} S", "expected an exponent"),
        (r"V = \lambda S^4", "right-hand side"),
    ],
    ids=range(10),
)
def test_refused(latex, message):
    with pytest.raises(NotationError, match=message):
        parse_lagrangian(latex, DECLARED)


SCRAPS = r"""
    \frac \bar \tilde \sqrt \left( \right) \lambda \dagger \rm \mathrm \\ \ { } { } ^ _ ~ $ S H 1 2 +
""".split()


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
@settings(max_examples=300)
@given(st.lists(st.sampled_from([*SCRAPS, " ", "\n", "½", "·"]), max_size=10).map("".join))
def test_only_our_errors_come_out(text):
    with suppress(NotationError):
        assert parse_lagrangian(text, DECLARED).latex.isascii()

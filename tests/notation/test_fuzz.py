"""Any text is either refused with a CdematchError, or has a meaning that is gauge invariant."""

from contextlib import suppress
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st
from notation.contents import SCOPE, Point, content

from cdematch.errors import CdematchError
from cdematch.exact import ZERO, I, Number
from cdematch.notation import embed, latex_name, parse_lagrangian, parse_operator, parse_scalar

TOKENS = """
    H K S Sigma Delta q W0 B0 G_ij W_μν W~_i Q u N psi Qbar Yu gamma5 PL a z i pi T 0 2 0.5 1e9 ½ † ~ ^T ^* ^2
    ^-1 ² ^a ^b ^abc ᵃ ᵢ _i _0 ^ _ ** * / + - − . , ( ( ) ) [ ] { } | h.c. tr tr_adj tr[1] det Re Im inv inv2
    proj[H] sqrt √ exp tan dag D_i D_0 D^2 ∂_i sigma T[W] f d eps eps_ijk delta_ij delta ̄ '
""".split()
SOUP = st.lists(st.tuples(st.sampled_from(TOKENS), st.sampled_from(["", " "])).map("".join), max_size=12)

FIELDS = content(
    {"L": "SU(2)", "G": "SU(3)", "R": "SU(2)"},
    {
        "H": ("complex", 2, 1, 1),
        "Delta": ("complex", 3, 1, 1),
        "Phi": ("complex", 2, 1, 2),
        "q": ("complex", 1, 3, 1),
        "Y": ("complex", 1, 6, 1),
    },
)
POINT = Point(FIELDS)
ATOMS = ["H", "H", "Delta", "Phi", "q", "Y", "L0", "G0", "R0", "eps", "sigma^a L0^a", "T^b G0^b"]
ACCENTS = st.sampled_from(["", "", "", "†", "†", "^T", "^*", "~"])
SHAPES = ["{0} {1}", "{0} {1}", "({0})† {1} {0}", "({0} {1})", "|{0}|^2", "({0})^2", "tr({0})", "({0})†"]
SHAPES += ["({0})^T {1}", "[{0}, {1}]", "det({0})", "inv({0}, {1})", "{0}.{1}"]
PRODUCTS = st.recursive(
    st.tuples(st.sampled_from(ATOMS), ACCENTS).map("".join),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=5,
)


@settings(max_examples=250)
@given(st.one_of(SOUP.map("".join), st.text(max_size=20)))
def test_only_our_errors_come_out(text):
    with suppress(CdematchError):
        parse_scalar(text)
    for parse in (parse_lagrangian, parse_operator):
        with suppress(CdematchError):
            latex = parse(text, SCOPE).latex
            assert latex.isascii()
            assert latex.count("{") == latex.count("}")
    assert latex_name(text).isascii()


@cache
def rotated(slot, position):
    """The change of a slot's components under a generic generator of one factor."""
    factor, values = FIELDS.factors[position], embed(slot, POINT.vectors[slot.kind])
    if slot.kind == "A0":
        irreps = [f.adjoint if f is slot.owner else None for f in FIELDS.factors]
    else:
        irreps = slot.owner.representations
    change = [ZERO] * len(values)
    if irrep := irreps[FIELDS.factors.index(factor)]:
        stride = 2 if slot.owner.name == "Phi" and position == 0 else 1
        for a, generator in enumerate(irrep.generators):
            for (i, j), x in generator.items():
                entry = I * x * Number.of(a * a + 2)
                for k in range(len(values)):
                    if k // stride % irrep.dimension == j:
                        change[k + (i - j) * stride] += (
                            entry.conjugate() if slot.conjugated else entry
                        ) * values[k]
    return change


@settings(max_examples=250)
@given(PRODUCTS)
def test_whatever_is_accepted_is_invariant_and_conjugates_correctly(text):
    try:
        terms = parse_operator(text, POINT.scope).terms
    except CdematchError:
        return
    for term in terms:
        values = [embed(slot, POINT.vectors[slot.kind]) for slot in term.slots]
        for position in range(len(FIELDS.factors)):
            changes = (
                term.network.evaluate([*values[:k], rotated(slot, position), *values[k + 1 :]])
                for k, slot in enumerate(term.slots)
            )
            assert not sum(changes)
    assert abs(POINT(f"({text})†") - POINT(text).conjugate()) <= 1e-9 * abs(POINT(text))

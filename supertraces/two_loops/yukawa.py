"""The running of Yukawa couplings and fermion masses, for L ⊃ ½ (M + Y_x R_x)_IJ ψ_I ψ_J + h.c.

They have no bosonic operator, so these equations are input, and not derived. They are those of a general
gauge theory in MS-bar: Machacek and Vaughn, Nucl. Phys. B 236 (1984) 221; Luo, Wang and Xiao, hep-ph/0211440;
and for the masses Schienbein, Staub, Steudtner and Svirina, arXiv:1809.06797. They were written from memory,
and rest on the tests of the running, and on the cancellation of the two-loop poles.

A row is a weight, a product of matrices, and further factors. In a product, a small letter is Y with that
scalar index, alternating with Y*, and a capital is the generator gF with that adjoint index. So "b x b" is
Y_b Y_x* Y_b, and "x A A" is minus Y_x times the Casimir operator. "tr" is the real part of a trace. The sum
of the rows is symmetrised in I and J. For M, the index x is left out, which turns Y_x into M, and λ4 into λ3.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, pairwise, product
from math import prod

from operators.arithmetic import Rational
from supertraces.coefficients import ONE
from supertraces.two_loops.networks import Index, Network, Node, relabelled, with_chirality
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import POLE, Term, Terms, collected

_CASIMIR = "gS b e A, gS e c A"  # minus that of the scalars
_VECTORS, _FERMIONS, _SCALARS = "gV C D A, gV D C B", "tr A B", "gS c d A, gS d c B"

# 16π² d/d log Λ, and (16π²)² times its term of two loops.
_OF_BOTH = {
    1: [("1", "x b b", ""), ("2", "b x b", ""), ("6", "x A A", "")],
    2: [
        ("2", "c b x c b", ""),
        ("-2", "c b x b c", ""),
        ("-1/4", "x b c c b", ""),
        ("-2", "b x c c b", ""),
        ("-2", "b x c", "tr b c"),
        ("-3/2", "x c b", "tr b c"),
        ("-2", "b c d", "H x b c d"),
        ("-6", "b x b A A", ""),
        ("-10", "b x A A b", ""),
        ("7/2", "x b b A A", ""),
        ("1/2", "x b A A b", ""),
        ("-12", "b A b x A", ""),
        ("-6", "b x c", _CASIMIR),
        ("-9", "x c b", _CASIMIR),
        ("-3", "x A A B B", ""),
        ("-97/3", "x A B", _VECTORS),
        ("10/3", "x A B", _FERMIONS),
        ("11/6", "x A B", _SCALARS),
    ],
}
# The scalar's anomalous dimension and its charges. The running never shifts a scalar, so M has neither.
_OF_YUKAWA_COUPLINGS = {
    1: [("1", "b", "tr x b")],
    2: [
        ("-3/2", "b", "tr x b c c"),
        ("-1", "b", "tr x c b c"),
        ("1/12", "b", "H x c d e, H b c d e"),
        ("-5", "b", "tr x b A A"),
        ("12", "b c b", "gS x e A, gS e c A"),
        ("12", "b B B", "gS x e A, gS e b A"),
        ("-21/2", "b", "gS x e A, gS e c A, gS c d B, gS d b B"),
        ("49/4", "b", f"gS x e A, gS e b B, {_VECTORS}"),
        ("-1", "b", f"gS x e A, gS e b B, {_FERMIONS}"),
        ("-1/4", "b", f"gS x e A, gS e b B, {_SCALARS}"),
    ],
}


@cache
def yukawa_rate(loops: int, scalars: int) -> Terms:
    """The term of so many loops in the rate of m("0", "1") = M, or with one scalar of m("0", "1", "2") = Y.

    Each POLE in it stands for 1/16π².
    """
    rows = _OF_BOTH[loops] + _OF_YUKAWA_COUPLINGS[loops] * scalars
    return collected(
        (Term((POLE,) * loops, network), Ratio.of(ONE * Rational(weight) * share))
        for weight, matrices, factors in rows
        for share, network in _networks(matrices, factors, scalars)
    )


def _networks(matrices: str, factors: str, scalars: int) -> Iterator[tuple[Rational, Network]]:
    labels = count()

    def line(letters: Sequence[str], first: Index, last: Index, conjugate: bool) -> tuple[Rational, Network]:
        ends = pairwise([first, *(next(labels) for _ in letters[1:]), last])
        chain = [
            Node("gF" if k.isupper() else "m", (*pair, k)) for k, pair in zip(letters, ends, strict=True)
        ]
        sign, nodes = with_chirality(chain, conjugate)
        return Rational(sign, 2), nodes

    sums = [[line(matrices.split(), *ends, conjugate=True) for ends in (("0", "1"), ("1", "0"))]]
    for head, *letters in map(str.split, filter(None, factors.split(", "))):
        if head == "tr":
            end = next(labels)
            sums.append([line(letters, end, end, conjugate) for conjugate in (False, True)])
        else:
            sums.append([(Rational(1), (Node(head, tuple(letters)),))])
    names: dict[str, Index] = {letter: next(labels) for letter in "bcdeABCD"}
    for choice in product(*sums):
        nodes = (node for _, part in choice for node in part)
        network = tuple(Node(head, tuple(k for k in ks if scalars or k != "x")) for head, ks in nodes)
        yield prod((w for w, _ in choice), start=Rational(1)), relabelled(network, {**names, "x": "2"})

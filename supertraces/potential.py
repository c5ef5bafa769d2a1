"""The two-loop potential of a 3d theory in Landau gauge, in the basis where the masses are diagonal.

    16π² V2 = w Σ λ4_iijj m_i m_j + Σ_kinds Σ_ijk C_ijk² F_kind(m_i, m_j, m_k)

The kinds are SSS, SSV, SVV and VVV, and their couplings C are V‴_stu, g^a_st, ∂M²_ab/∂R_s and f^abc. Ghosts
and the figure-eights with a vector have the same C², and are part of F.

Single terms of F have 1/m² for each vector. They cancel once the logarithms are written as that of
S = a + b + c and those of ratios, with −log(1 − z) = z + z² R(z):

    h(S − a) = h(S) − log(1 − z_a)                                  z_a = a / S
    h(c) = h(S) − log(1 − z_a) − log(1 − z_b) − log(1 − z_ab)       z_ab = a b / (a + c)(b + c)

What multiplies h(S) and each R(z), and the rest, are then ratios of polynomials that stay finite.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations
from math import prod
from typing import NamedTuple

from operators.arithmetic import FlintPolynomial, Rational, flint_ring
from supertraces.coefficients import Coefficient, accumulate
from supertraces.massive import MassTerm, sunset
from supertraces.two_loops.diagrams import Diagram, skeletons

_RING = flint_ring(["a", "b", "c"])
_MASSES, _ONE = _RING.gens(), _RING.constant(1)
_LINES = (0, 1, 2)


class Remainder(NamedTuple):
    """factor × R(z) / denominator², with z = numerator / denominator."""

    factor: FlintPolynomial
    numerator: FlintPolynomial
    denominator: FlintPolynomial


class LoopFunction(NamedTuple):
    """F = logarithm × h(a + b + c) + numerator / denominator + Σ remainders, in the masses a, b, c."""

    logarithm: FlintPolynomial
    numerator: FlintPolynomial
    denominator: FlintPolynomial
    remainders: list[Remainder]


class TwoLoops(NamedTuple):
    figure_eight: Rational  # w
    sunsets: dict[str, LoopFunction]  # by kind


@cache
def two_loop_potential() -> TwoLoops:
    (quartic,) = (diagram for diagram in skeletons() if len(diagram.network) == 1)
    (weight,) = _integral(quartic, _LINES).values()
    # C is a sum of vertices, and the square of any one of them has the numerator of C².
    squares = {diagram.lines: diagram for diagram in skeletons() if _is_square(diagram)}
    sums: dict[str, dict[MassTerm, Coefficient]] = {}
    for diagram in squares.values():
        spaces = _spaces(diagram)
        kind = "".join(sorted(spaces))
        orders = [order for order in permutations(_LINES) if "".join(spaces[k] for k in order) == kind]
        for order in orders:
            for term, coefficient in _integral(diagram, order).items():
                accumulate(sums.setdefault(kind, {}), term, coefficient / len(orders))
    return TwoLoops(weight.leading_coefficient(), {kind: _regular(sums[kind]) for kind in sorted(sums)})


def _is_square(diagram: Diagram) -> bool:
    carried = {propagator.label for line in diagram.lines for propagator in line}
    nodes = Counter(
        (head, *(k if k in carried or isinstance(k, str) else None for k in indices))
        for head, indices in diagram.network
    )
    return not any(count % 2 for count in nodes.values())


def _spaces(diagram: Diagram) -> list[str]:
    """S or V for each line. The last one of a figure-eight is the index between its two couplings."""
    spaces = {
        k: space for node in diagram.network for k, space in zip(node.indices, node.spaces, strict=True)
    }
    carried = [spaces.pop(line[0].label) for line in diagram.lines if line]
    return [*carried, *spaces.values()][:3]


def _integral(diagram: Diagram, order: tuple[int, ...]) -> dict[MassTerm, Coefficient]:
    """The finite part in Landau gauge, with the lines in this order."""
    fields = [[propagator.field for propagator in diagram.lines[k]] for k in order]
    ghosts = [line.count("c") for line in fields]
    numerator = {
        tuple(powers.squares[k] - n for k, n in zip(order, ghosts, strict=True)): value.subs({"xi": 0})
        for powers, value in diagram.numerator.items()
    }
    return sunset(numerator, tuple(len(line) - line.count("c") for line in fields)).finite


def _regular(terms: dict[MassTerm, Coefficient]) -> LoopFunction:
    """Everything is multiplied by (a b c)², and the divisions are exact or raise."""
    scale, factors = prod(_MASSES, start=_ONE) ** 2, dict[tuple[int, ...], FlintPolynomial]()
    for term, coefficient in terms.items():
        monomial = _RING.from_dict({tuple(n + 2 for n in term.powers): coefficient.leading_coefficient()})
        accumulate(factors, term.lines, monomial)
    numerator, denominator = factors.pop((), 0 * _ONE), _ONE
    remainders = []
    for dropped, above, below in _ratios():
        factor = sum((x for lines, x in factors.items() if dropped.isdisjoint(lines)), 0 * _ONE)
        if not factor.is_zero():
            remainders.append(Remainder(factor * above**2 / scale, above, below))
            numerator, denominator = numerator * below + factor * above * denominator, denominator * below
    common = numerator.gcd(denominator)
    logarithm = sum(factors.values(), 0 * _ONE) / scale
    return LoopFunction(logarithm, numerator / common / scale, denominator / common, remainders)


def _ratios() -> Iterator[tuple[set[int], FlintPolynomial, FlintPolynomial]]:
    """The lines that each z stands for, its numerator and its denominator."""
    total = sum(_MASSES, 0 * _ONE)
    for i in _LINES:
        yield {i}, _MASSES[i], total
    for i, j in combinations(_LINES, 2):
        yield {i, j}, _MASSES[i] * _MASSES[j], (total - _MASSES[i]) * (total - _MASSES[j])

"""The two-loop vacuum diagrams in a background, before the integrals.

    Γ = ⅛ V4 G G − (1/12) V3 G G G V3 + ¼ Tr(K⁻¹ V K⁻¹ V) G,        G = G0 − G0 V2 G0 + …

V2, V3 and V4 are the vertices of `vertices`, and a ghost loop has a sign. G0 is 1/p² for scalars and ghosts,
and [δ_μν − (1 − ξ) p_μ p_ν / p²] / p² for gauge fields. K = D̸ + 𝓜 is the operator of `supertraces.fermions`,
and V its derivative by a boson. The integrals and the denominators 1/p² are left to the caller, who may give
them masses.
"""

from math import prod
from operator import sub
from typing import NamedTuple, TypeAlias

from operators.arithmetic import FlintPolynomial
from supertraces.coefficients import D, accumulate
from supertraces.two_loops.drawings import Drawing, Expansion, Lines, drawings
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.kinematics import INVERSE_SQUARES, Integrand, Tensor, integrand_of, second_order
from supertraces.two_loops.networks import Network, joined, relabelled, standard

__all__ = ["Diagram", "Expansion", "Integrands", "massless_integrands", "skeletons", "vacuum_diagrams"]

# By the network, and by the statistics of the three lines: "BBB" or "FFB".
Integrands: TypeAlias = dict[tuple[Network, str], Integrand]


class Diagram(NamedTuple):
    """network × ∫∫ numerator / (one denominator p_k² for each propagator in lines[k]).

    A figure-eight has no propagator in its last line. The numerator holds the symmetry factor, and the 1/p²
    of the longitudinal part of gauge fields.
    """

    network: Network
    lines: Lines
    numerator: Integrand

    def without_masses(self) -> Integrand:
        """The whole integrand, with its denominators."""
        return {
            powers._replace(squares=tuple(map(sub, powers.squares, map(len, self.lines)))): coefficient
            for powers, coefficient in self.numerator.items()
        }


def skeletons() -> list[Diagram]:
    """The diagrams of a 3d theory with full propagators: one in each line, and R in the vertices."""
    return vacuum_diagrams(Expansion(0, lambda vertex: len(vertex.legs) == 2))


def vacuum_diagrams(expansion: Expansion) -> list[Diagram]:
    sums: dict[tuple[Network, Lines], Tensor] = {}
    for drawing in drawings(expansion):
        sign, network = _standard(drawing)
        for pairs, value in drawing.contracted().items() if sign else ():
            accumulate(sums.setdefault((network, drawing.lines), {}), pairs, sign * value)
    diagrams = (Diagram(*key, integrand_of(total, D + int(expansion.thermal))) for key, total in sums.items())
    return [diagram for diagram in diagrams if diagram.numerator]


def massless_integrands(expansion: Expansion) -> Integrands:
    """The sum of the diagrams with their denominators, in independent networks.

    With `expansion.waves` it is d times the coefficient of k².
    """
    sums: dict[tuple[Network, str], FlintPolynomial] = {}
    for drawing in drawings(expansion):
        if (shares := in_basis(drawing.network)) and (scalar := drawing.contracted().get(())) is not None:
            scalar = second_order(scalar) if expansion.waves else scalar
            scalar *= prod(y ** len(line) for y, line in zip(INVERSE_SQUARES, drawing.lines, strict=True))
            statistics = "FFB" if drawing.lines[0][0].field == "f" else "BBB"
            for network, weight in shares.items():
                accumulate(sums, (network, statistics), scalar * weight)
    return {key: integrand_of({(): total}, D + int(expansion.thermal)) for key, total in sums.items()}


def _standard(drawing: Drawing) -> tuple[int, Network]:
    """The least way to write the network that leaves the indices of the propagators as they are."""
    names = {p.label: f"#{p.label}" for line in drawing.lines for p in line}
    sign, network = standard(relabelled(drawing.network, names))
    return sign, joined([(network, {name: index for index, name in names.items()})], first=len(names))

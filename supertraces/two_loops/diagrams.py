"""The two-loop vacuum diagrams in a constant background, before the integrals.

    Γ = ⅛ V4 G G − (1/12) V3 G G G V3 + ¼ Tr(K⁻¹ V K⁻¹ V) G,        G = G0 − G0 V2 G0 + …

V2, V3 and V4 are the vertices of `vertices`, and a ghost loop has a sign. G0 is 1/p² for scalars and ghosts,
and [δ_μν − (1 − ξ) p_μ p_ν / p²] / p² for gauge fields. K = D̸ + 𝓜 is the operator of `supertraces.fermions`,
and V its derivative by a boson. The integrals and the denominators 1/p² are left to the caller, who may give
them masses.
"""

from operator import sub
from typing import NamedTuple

from supertraces.coefficients import D, accumulate
from supertraces.two_loops.drawings import Drawing, Expansion, Lines, drawings
from supertraces.two_loops.kinematics import (
    Integrand,
    Tensor,
    integrand_of,
)
from supertraces.two_loops.networks import Network, joined, relabelled, standard

__all__ = ["Diagram", "Expansion", "skeletons", "vacuum_diagrams"]


class Diagram(NamedTuple):
    """network × ∫∫ numerator / (one denominator p_k² for each propagator in lines[k]).

    A figure-eight has no propagator in its last line. The numerator holds the symmetry factor, and the 1/p²
    of the longitudinal part of gauge fields. `polarised[k]` is the numerator with line k replaced by its part
    δ_μν, and that by e_μ e_ν; only the counterterms of the thermal theory need it.
    """

    network: Network
    lines: Lines
    numerator: Integrand
    polarised: tuple[Integrand, ...]

    @property
    def statistics(self) -> str:
        return "".join("F" if line and line[0].field == "f" else "B" for line in self.lines)

    def with_denominators(self, numerator: Integrand) -> Integrand:
        """The whole integrand, if no line has a mass."""
        return {
            powers._replace(squares=tuple(map(sub, powers.squares, map(len, self.lines)))): coefficient
            for powers, coefficient in numerator.items()
        }


def skeletons() -> list[Diagram]:
    """The diagrams of a 3d theory with full propagators: one in each line, and R in the vertices."""
    return vacuum_diagrams(Expansion(0, lambda vertex: len(vertex.legs) == 2))


def vacuum_diagrams(expansion: Expansion) -> list[Diagram]:
    cuts = range(3 * expansion.thermal)
    sums: dict[tuple[Network, Lines], list[Tensor]] = {}
    for drawing in drawings(expansion):
        sign, network = _standard(drawing)
        if sign:
            totals = sums.setdefault((network, drawing.lines), [{} for _ in range(1 + len(cuts))])
            for total, cut in zip(totals, (None, *cuts), strict=True):
                for pairs, value in drawing.contracted(cut).items():
                    accumulate(total, pairs, sign * value)
    diagrams = []
    for (network, lines), totals in sums.items():
        numerator, *polarised = (integrand_of(total, D + int(expansion.thermal)) for total in totals)
        diagrams.append(Diagram(network, lines, numerator, tuple(polarised)))
    return [diagram for diagram in diagrams if diagram.numerator or any(diagram.polarised)]


def _standard(drawing: Drawing) -> tuple[int, Network]:
    """The least way to write the network that leaves the indices of the propagators as they are."""
    names = {p.label: f"#{p.label}" for line in drawing.lines for p in line}
    sign, network = standard(relabelled(drawing.network, names))
    return sign, joined([(network, {name: index for index, name in names.items()})], first=len(names))

"""The bosonic vertices of `two_loops.vertices` about a background R, each as coupling × Lorentz tensor.

The gauge is fixed by (∂_μ a_μ^a + ξ (gS^a R)·r)² / 2ξ, so that scalars and vectors do not mix. This leaves
those vertices as they are, and adds ξ b^a c^b (gS^a R)·(gS^b r). At ξ = 0 it is Landau gauge, for any R.

A node H stands for a derivative of the whole potential at R, so the potential may have any degree.
"""

from functools import cache
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.reduction import RENORMALISABLE
from supertraces.two_loops.kinematics import XI, Tensor
from supertraces.two_loops.networks import Network, Node, occurrences
from supertraces.two_loops.vertices import bosonic_vertices

Coupling: TypeAlias = tuple[tuple[Rational, Network], ...]  # a sum; leg j has the name "j"


class Factored(NamedTuple):
    coupling: Coupling
    tensor: Tensor


@cache
def vertices(legs: str) -> list[Factored]:
    """The vertex with these legs, as a sum with one term for each Lorentz structure."""
    if legs in ("rbc", "rcb"):
        b, c = (str(legs.index(ghost)) for ghost in "bc")
        return [Factored(((Rational(1), (Node("gS", (0, "R", b)), Node("gS", (0, "0", c)))),), {(): XI})]
    found: list[Factored] = []
    for (own, network), tensor in bosonic_vertices(RENORMALISABLE).items():
        is_expanded = network[0].head == "H" and occurrences(network, "R")
        if own == legs and not is_expanded and not occurrences(network, "A0"):
            size = tensor[min(tensor)].leading_coefficient()
            unit = {pairs: value / size for pairs, value in tensor.items()}
            earlier = next((vertex for vertex in found if vertex.tensor == unit), Factored((), unit))
            found = [vertex for vertex in found if vertex is not earlier]
            found.append(Factored((*earlier.coupling, (size, network)), unit))
    return found

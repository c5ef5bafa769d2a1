"""The bare three-loop terms: the free energy without masses, and the masses from the quartic couplings."""

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, accumulate
from supertraces.integrals import Master
from supertraces.three_loops.diagrams import Integrands, integrands
from supertraces.three_loops.graphs import GRAPHS
from supertraces.three_loops.masters import MASTERS
from supertraces.three_loops.sum_integrals import factorised, reductions
from supertraces.two_loops.networks import Network, Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import MASSES, Term, Terms, order_of

# The one graph with a vertex of six legs, which has 48 symmetries.
_CLOVER = {Term((Master("B", 1),) * 3, (Node("H", (0, 0, 1, 1, 2, 2)),)): Ratio.of(ONE * Rational(1, 48))}


def free_energy() -> Terms:
    return integrated(integrands([*GRAPHS.values()], lambda v: not order_of(v.network), 0)) | _CLOVER


def scalar_masses() -> Terms:
    """The two backgrounds R stand on two vertices with three legs, or on one with two."""
    graphs = [each for graph in GRAPHS.values() for each in (graph, *graph.with_insertion())]
    return integrated(integrands(graphs, lambda vertex: is_quartic(vertex.network), MASSES))


def is_quartic(network: Network) -> bool:
    """Whether it holds no coupling but λ4."""
    return all(head == "H" and len(indices) == 4 for head, indices in network)


def _independent(terms: Integrands) -> Integrands:
    """In integrals that no change of the loop momenta relates."""
    rules = reductions((integral for _, integral in terms), MASTERS)
    total: Integrands = {}
    for (network, integral), coefficient in terms.items():
        for other, weight in rules[integral].items():
            accumulate(total, (network, other), coefficient * weight)
    return total


def integrated(terms: Integrands) -> Terms:
    """In products of one-loop masters and constants."""
    total: Terms = {}
    for (network, integral), coefficient in _independent(terms).items():
        if not integral.factorises and integral not in MASTERS:
            raise ArithmeticError(f"the reduction leaves {integral}")
        for masters, ratio in (MASTERS.get(integral) or factorised(integral)).items():
            accumulate(total, Term(masters, network), ratio * coefficient)
    return total

"""The bare three-loop terms: the free energy without masses, and the masses from the quartic couplings."""

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, Coefficient, accumulate
from supertraces.integrals import Master
from supertraces.three_loops.diagrams import Integrands, integrands
from supertraces.three_loops.graphs import GRAPHS
from supertraces.three_loops.masters import MASTERS
from supertraces.three_loops.sum_integrals import SumIntegral, factorised, reductions
from supertraces.two_loops.networks import Network, Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters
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


def in_masters(integral: SumIntegral) -> dict[Masters, Ratio]:
    """An integral that the reflections leave, as products of one-loop masters and constants."""
    if not integral.factorises and integral not in MASTERS:
        raise ArithmeticError(f"the reduction leaves {integral}")
    return MASTERS.get(integral) or factorised(integral)


def integrated(terms: Integrands) -> Terms:
    rules = reductions((integral for _, integral in terms), MASTERS)
    independent: dict[tuple[Network, SumIntegral], Coefficient] = {}
    for (network, integral), coefficient in terms.items():
        for other, weight in rules[integral].items():
            accumulate(independent, (network, other), coefficient * weight)
    total: Terms = {}
    for (network, integral), coefficient in independent.items():
        for masters, ratio in in_masters(integral).items():
            accumulate(total, Term(masters, network), ratio * coefficient)
    return total

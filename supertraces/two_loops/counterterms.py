"""MS-bar renormalisation: the bare parameters, written in the renormalised ones.

With canonical scalars, the Lagrangian is finite once its parameters are replaced:

    H → H − (the pole of its one-loop term),        m → m + (its one-loop rate) / 2ε,        ¼ F² → ¼ F Z F.

The background gauge does not renormalise g A. So the gauge fields keep their generators, and their kinetic
matrix Z = 1 − (the pole of its one-loop term) is the metric of their indices. ξ needs no counterterm: once
the fields are rescaled, the terms of one loop hold it only beside Z(3).

The counterterms of two loops are pure poles, which the caller drops. They give the running: a term of L loops
with the simple pole c/ε makes the tree level run by d/d log Λ = −2 L c.
"""

from collections.abc import Callable, Iterator, Mapping

from operators.arithmetic import Rational
from operators.catalogue import Label
from operators.reduction import RENORMALISABLE
from supertraces.coefficients import accumulate
from supertraces.redefinitions import GAUGE_KINETIC, SCALAR_POTENTIAL
from supertraces.two_loops.networks import Index, Network, Node, joined, summed_indices
from supertraces.two_loops.sum_integrals import Masters
from supertraces.two_loops.terms import (
    POLE,
    Term,
    Terms,
    collected,
    derivative,
    is_kept,
    of_loops,
    of_operators,
    places_of,
    reduced,
    scaled,
    summed,
    tensor_term,
    with_index,
    with_names,
)
from supertraces.two_loops.yukawa import yukawa_rate

# The operators that the 4d theory has at tree level with a coefficient of their own.
PARAMETERS: tuple[Label, ...] = ((0, 1), *SCALAR_POTENTIAL[:RENORMALISABLE], GAUGE_KINETIC)
MIXING = "mixing"  # the head of the off-diagonal part of Z, among the U(1) factors

Changes = Mapping[tuple[str, int], Terms]  # by the head and the rank; the indices are named "0", "1", …


def with_counterterms(lagrangian: Terms, order: int) -> Terms:
    """R must be canonical, and the normalisation of A0 free of ξ."""
    counterterms = scaled(poles(of_loops(lagrangian, 1), 1), -1)
    kinetic = of_operators(counterterms, GAUGE_KINETIC)
    change = varied(lagrangian, *bare_parameters(counterterms), lambda masters: is_kept(masters, order))
    return reduced(summed(lagrangian, change, kinetic, with_temporal_field(kinetic)))


def bare_parameters(counterterms: Terms) -> tuple[Changes, Terms]:
    """The changes of the couplings and of the metric. Those of the fermions' couplings have one loop."""
    changes = {
        ("H", n): derivative(of_operators(counterterms, (n, k)), "R", *map(str, range(n)))
        for n, k in SCALAR_POTENTIAL[:RENORMALISABLE]
    }
    for scalars in range(2):
        changes["m", 2 + scalars] = scaled(yukawa_rate(1, scalars), Rational(1, 2))
        changes["mc", 2 + scalars] = _conjugate(changes["m", 2 + scalars])
    return changes, scaled(derivative(of_operators(counterterms, GAUGE_KINETIC), "F", "0", "1"), 2)


def with_temporal_field(kinetic: Terms) -> Terms:
    """½ Z (D A0)², which goes with ¼ Z F² in four dimensions."""
    return scaled(with_names(kinetic, {"F": "DA0"}), 2)


def from_mixing(terms: Terms) -> Terms:
    """The first order in the kinetic mixing of the lines of gauge fields."""
    return reduced(varied(terms, {}, tensor_term(Node(MIXING, ("0", "1"))), lambda _: True))


def poles(terms: Terms, power: int) -> Terms:
    """The coefficient of 1/ε^power without logarithms, in products of Z(2). Each POLE stands for 1/16π²."""
    return collected(
        (Term((POLE,) * len(masters), network), ratio.in_epsilon(len(masters) - power))
        for (masters, network), ratio in terms.items()
        if len(masters) >= power and all(master.s == 2 for master in masters)
    )


def logarithmic_poles(terms: Terms) -> Terms:
    """The coefficients of Lb/ε and Lf/ε in products of two Z(2), which no counterterm could remove."""
    total: Terms = {}
    for (masters, network), ratio in of_loops(terms, 2).items():
        for master in masters if all(master.s == 2 for master in masters) else ():
            if master != POLE:
                accumulate(total, Term((master,), network), ratio.in_epsilon(0))
    return total


def varied(terms: Terms, changes: Changes, metric: Terms, keeps: Callable[[Masters], bool]) -> Terms:
    """The first order in the changes of the couplings and of the metric, for the products that it `keeps`."""
    return collected(
        (Term(masters + other.masters, rest + joined([(other.network, names)], free + 1)), ratio * x * sign)
        for (masters, network), ratio in terms.items()
        for free in [len(summed_indices(network))]
        for sign, rest, change, indices in _openings(network, changes, metric, free)
        for names in [{str(j): index for j, index in enumerate(indices)}]
        for other, x in change.items()
        if keeps(masters + other.masters)
    )


def _openings(
    network: Network, changes: Changes, metric: Terms, free: int
) -> Iterator[tuple[int, Network, Terms, tuple[Index, ...]]]:
    """Each place for a change: a sign, the rest of the network, the change and its indices."""
    for j, node in enumerate(network):
        if change := changes.get((node.head, len(node.indices))):
            yield 1, network[:j] + network[j + 1 :], change, node.indices
        if node.head == "gV":  # The metric lowers one index of the structure constants.
            yield 1, with_index(network, (j, 0), free), metric, (free, node.indices[0])
    for index in summed_indices(network):
        j, k = place = next(places_of(network, index))
        if network[j].spaces[k] == "V":
            yield -1, with_index(network, place, free), metric, (free, index)


def _conjugate(terms: Terms) -> Terms:
    def image(node: Node) -> Node:
        row, column, *rest = node.indices
        if node.head == "gF":
            return Node("gF", (column, row, *rest))
        return node._replace(head={"m": "mc", "mc": "m"}.get(node.head, node.head))

    return collected(
        (Term(masters, tuple(map(image, network))), ratio * (-1) ** sum(n.head == "gF" for n in network))
        for (masters, network), ratio in terms.items()
    )

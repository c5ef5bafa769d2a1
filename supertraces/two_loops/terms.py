"""Lagrangians as sums of networks, through two loops, and the few operations that act on them.

    L = Σ ratio(d, ξ) × master integrals × network

The number of master integrals is the number of loops. The fields in a network are the variables of
`operators.catalogue`, so ½ Z (D R)² is ½ Z(DR, DR). The order of a term is the dimension of its fields, plus
the power of the masses, with M and λ3 counted once, mu twice and λ1 three times. Its integrals then have the
dimension 4 − order. At two loops, order 2 completes O(g⁴), and order 4 is the part of O(g⁶) with two loops.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import RENORMALISABLE
from operators.trees import Form
from supertraces.coefficients import ONE, accumulate
from supertraces.integrals import Master
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.networks import Index, Network, Node, joined, network_of, relabelled, standard
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters

MASSES = 2  # the order of the thermal masses and tadpoles
COUPLINGS = 4  # that of the couplings, of the kinetic terms, and of the masses' terms with masses
POLE = Master("pole", 2)  # 1 / 16π²ε, which stands for one loop in a counterterm

_DIMENSIONS = {"R": 1, "A0": 1, "DR": 2, "DA0": 2, "F": 2}
_LABELS = {tuple(sorted(x.variables)): x.label for x in OFF_SHELL.values() if x.dimension <= RENORMALISABLE}


class Term(NamedTuple):
    masters: Masters
    network: Network


Terms: TypeAlias = dict[Term, Ratio]


def fields_of(network: Network) -> tuple[str, ...]:
    return tuple(
        sorted(k for node in network for k in node.indices if isinstance(k, str) and k in _DIMENSIONS)
    )


def label_of(network: Network) -> Label:
    return _LABELS[fields_of(network)]


def order_of(network: Network) -> int:
    masses = sum(max(0, {"H": 4, "m": 3, "mc": 3}.get(head, 0) - len(indices)) for head, indices in network)
    return masses + sum(_DIMENSIONS[field] for field in fields_of(network))


def term_of(master: Master | None, form: Form, ratio: Ratio) -> tuple[Term, Ratio]:
    """A term of the tree level or of one loop. Here λ1 is an H with one index."""
    sign, network = network_of(form)
    nodes = tuple(node._replace(head="H") if node.head == "tadpole" else node for node in network)
    return Term((master,) if master else (), nodes), ratio * sign


def tensor_term(node: Node, *masters: Master) -> Terms:
    return {Term(masters, (node,)): Ratio.of(ONE)}


def collected(terms: Iterable[tuple[Term, Ratio]]) -> Terms:
    total: Terms = {}
    for (masters, network), ratio in terms:
        sign, network = standard(network)
        accumulate(total, Term(tuple(sorted(masters)), network), ratio * sign)
    return total


def reduced(terms: Terms) -> Terms:
    """In networks that gauge invariance does not relate."""
    total: Terms = {}
    for (masters, network), ratio in terms.items():
        for independent, weight in in_basis(network).items():
            accumulate(total, Term(masters, independent), ratio * weight)
    return total


def summed(*summands: Terms) -> Terms:
    total: Terms = {}
    for terms in summands:
        for term, ratio in terms.items():
            accumulate(total, term, ratio)
    return total


def scaled(terms: Terms, factor: Ratio | Rational | int) -> Terms:
    return {term: ratio * factor for term, ratio in terms.items()}


def of_loops(terms: Terms, *loops: int) -> Terms:
    return {term: ratio for term, ratio in terms.items() if len(term.masters) in loops}


def of_operators(terms: Terms, *labels: Label) -> Terms:
    return {term: ratio for term, ratio in terms.items() if label_of(term.network) in labels}


def with_names(terms: Terms, names: Mapping[str, str]) -> Terms:
    return collected(
        (Term(masters, relabelled(network, names)), r) for (masters, network), r in terms.items()
    )


def derivative(terms: Terms, field: str, *names: str) -> Terms:
    """By a field, once for each name, which is the open index that this leaves."""
    for name in names:
        terms = collected(
            (Term(masters, with_index(network, place, name)), ratio)
            for (masters, network), ratio in terms.items()
            for place in places_of(network, field)
        )
    return terms


def places_of(network: Network, index: Index) -> Iterator[tuple[int, int]]:
    return ((j, k) for j, node in enumerate(network) for k, own in enumerate(node.indices) if own == index)


def with_index(network: Network, place: tuple[int, int], index: Index) -> Network:
    (j, k), (head, indices) = place, network[place[0]]
    return (*network[:j], Node(head, (*indices[:k], index, *indices[k + 1 :])), *network[j + 1 :])


def is_kept(masters: Masters, order: int) -> bool:
    """Whether a product has at most two loops and, if it has two, at most that order."""
    return len(masters) < 2 or (len(masters) == 2 and 4 + sum(2 * m.s - 4 for m in masters) <= order)


def contracted(first: Terms, second: Terms, name: str, order: int) -> Terms:
    """The product, summed over the index of this name, as far as it `is_kept`."""
    return collected(
        (Term(a.masters + b.masters, joined([(a.network, {name: 0}), (b.network, {name: 0})], 1)), x * y)
        for a, x in first.items()
        for b, y in second.items()
        if is_kept(a.masters + b.masters, order)
    )

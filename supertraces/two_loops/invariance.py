"""Networks modulo gauge invariance.

Every coupling tensor X is invariant: Σ over its indices of X(…, g(a) x, …) = 0. For the generators themselves
this is their commutator, or the Jacobi identity. So a generator next to X can be moved to the other indices
of X. The networks that these moves connect are few, and row reduction leaves a basis of them. It prefers
those that fall into pieces such as Casimir operators, which are the easiest to read and to compute.
"""

from collections.abc import Iterator
from itertools import combinations

from operators.arithmetic import Rational, row_reduce
from supertraces.two_loops.networks import Index, Network, Node, images, standard, summed_indices

_known: dict[Network, dict[Network, Rational]] = {}


def in_basis(network: Network) -> dict[Network, Rational]:
    """The network as a sum of independent ones. One with projectors stays: it has too many moves."""
    sign, network = standard(network)
    if not sign or any(node.head.startswith("block") for node in network):
        return {network: Rational(sign)} if sign else {}
    if network not in _known:
        _known.update(_solved(network))
    return {other: sign * weight for other, weight in _known[network].items()}


def _solved(start: Network) -> dict[Network, dict[Network, Rational]]:
    networks, relations = [start], []
    for network in networks:
        for terms in _relations(network):
            relation: dict[Network, Rational] = {}
            for weight, term in terms:
                sign, term = standard(term)
                if sign:
                    relation[term] = relation.get(term, Rational(0)) + sign * weight
            networks += [term for term in relation if term not in networks]
            relations.append(relation)
    networks.sort(key=_simplicity)  # the last ones remain
    column = {network: k for k, network in enumerate(networks)}
    echelon = row_reduce([{column[n]: w for n, w in row.items()} for row in relations], len(networks))
    return {
        network: {networks[j]: -w for j, w in echelon[k].items()} if k in echelon else {network: Rational(1)}
        for k, network in enumerate(networks)
    }


def _simplicity(network: Network) -> tuple[int, int, str]:
    loops = sum(len({*summed_indices((a,))} & {*b.indices}) > 1 for a, b in combinations(network, 2))
    return loops, -sum(node.head == "gV" for node in network), str(network)


def _relations(network: Network) -> Iterator[list[tuple[int, Network]]]:
    free = len(summed_indices(network))
    for k, generator in enumerate(network):
        if generator.head[0] != "g":
            continue
        rest = network[:k] + network[k + 1 :]
        for _, (row, column, adjoint) in images(generator):
            for j, node in enumerate(rest):
                for shared, other in ((row, column), (column, row)):
                    if isinstance(shared, int) and shared in node.indices:
                        tensor = _replaced(node, node.indices.index(shared), other)
                        others = rest[:j] + rest[j + 1 :]
                        yield [(sign, others + pair) for sign, pair in _variation(tensor, adjoint, free)]


def _replaced(node: Node, position: int, index: Index) -> Node:
    return Node(node.head, (*node.indices[:position], index, *node.indices[position + 1 :]))


def _variation(node: Node, adjoint: Index, free: int) -> Iterator[tuple[int, Network]]:
    for position, (index, space) in enumerate(zip(node.indices, node.spaces, strict=True)):
        # The indices of mc, and the row of gF, meet ψ†, on which the generators are −gFᵀ.
        conjugate = space == "F" and (node.head == "mc" or (node.head, position) == ("gF", 0))
        generator = Node("g" + space, (index, free, adjoint) if conjugate else (free, index, adjoint))
        yield -1 if conjugate else 1, (_replaced(node, position, free), generator)

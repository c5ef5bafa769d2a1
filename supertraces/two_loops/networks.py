"""Networks: products of coupling tensors with summed indices, for no model in particular.

A node is a matrix of `operators.trees` with all its indices written out: row, column, and one for each
vector.

    gS(s, t, a) = −gvss[a, s, t]      gV(b, c, a) = gvvv[b, a, c]      gF(I, J, a) = −i gvff[a, I, J]
    H(s, t, …) = mu, λ3, λ4, …        m(I, J), m(I, J, s) = M, Y       mc = m*       "block k"(a, b)

An index that is a number occurs twice and is summed. One that is a name is contracted with the vector of that
name. Each closed fermion line counts once for every copy of its fermions.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import count, permutations
from typing import Any, NamedTuple, TypeAlias

from operators.catalogue import parity
from operators.trees import APPLIED, Form, Tree, is_leaf

Index: TypeAlias = int | str


class Node(NamedTuple):
    head: str
    indices: tuple[Index, ...]

    @property
    def spaces(self) -> str:
        """The kind of each index: S, V or F."""
        return _SPACES.get(self.head, "VV").ljust(len(self.indices), "S")[: len(self.indices)]


Network: TypeAlias = tuple[Node, ...]

_SPACES = {"gS": "SSV", "gV": "VVV", "gF": "FFV", "H": "", "m": "FF", "mc": "FF"}


def joined(parts: Iterable[tuple[Network, Mapping[str, Index]]], first: int = 0) -> Network:
    """The product of networks, each with some of its names replaced. Their own sums count on from `first`."""
    labels, nodes = count(first), list[Node]()
    for network, names in parts:
        new: dict[Index, Index] = {k: next(labels) for k in summed_indices(network)}
        new.update(names.items())
        nodes += relabelled(network, new)
    return tuple(nodes)


def relabelled(network: Network, new: Mapping[Any, Index]) -> Network:
    return tuple(Node(head, tuple(new.get(k, k) for k in indices)) for head, indices in network)


def summed_indices(network: Network) -> list[int]:
    return sorted({k for node in network for k in node.indices if isinstance(k, int)})


def occurrences(network: Network, name: str) -> int:
    return sum(node.indices.count(name) for node in network)


def with_chirality(chain: Sequence[Node], conjugate: bool) -> tuple[int, Network]:
    """A sign and the matrices along a fermion line of "m" and "gF" that starts on ψ, or on ψ†.

    On ψ† the generators are −gFᵀ.
    """
    sign, nodes = 1, []
    for head, (row, column, *rest) in chain:
        if head == "m":
            nodes.append(Node("m" if conjugate else "mc", (row, column, *rest)))
            conjugate = not conjugate
        else:
            nodes.append(Node("gF", (column, row, *rest) if conjugate else (row, column, *rest)))
            sign = -sign if conjugate else sign
    return sign, tuple(nodes)


def network_of(form: Form) -> tuple[int, Network]:
    """A sign and the network that equals a form."""
    labels, nodes, signs = count(), list[Node](), list[int]()

    def matrix(head: str, row: Index, column: Index, vectors: tuple[Tree, ...]) -> None:
        rest = tuple(map(vector, vectors))
        if head == "gC":
            signs.append(-1)
            nodes.append(Node("gF", (column, row, *rest)))
        elif head in ("U", "Ut"):
            scalar, adjoint = (row, column) if head == "U" else (column, row)
            nodes.append(Node("gS", (scalar, *rest, adjoint)))
        else:
            nodes.append(Node(head, (row, column, *rest)))

    def vector(tree: Tree, index: Index | None = None) -> Index:
        if is_leaf(tree):
            return tree.head
        index = next(labels) if index is None else index
        head = "H" if tree.head == "force" else APPLIED.get(tree.head, tree.head)
        if tree.args:
            matrix(head, index, vector(tree.args[-1]), tree.args[:-1])
        else:
            nodes.append(Node("tadpole", (index,)))
        return index

    if form.head == "dot":
        simple, composite = sorted(form.args, key=is_leaf, reverse=True)
        vector(composite, vector(simple))
    else:
        ends = [next(labels) for _ in form.args]
        for k, (head, vectors) in enumerate(form.args):
            matrix(head, ends[k - 1], ends[k], vectors)
    return (-1) ** len(signs), tuple(nodes)


@cache
def images(node: Node) -> list[tuple[int, tuple[Index, ...]]]:
    """The orders of a node's indices that give the same tensor, with their signs."""
    size = {"gF": 1, "gV": 3, "H": len(node.indices)}.get(node.head, 2)
    found = (
        (parity(order) if node.head[0] == "g" else 1, tuple(node.indices[k] for k in order))
        for order in permutations(range(size))
    )
    return [(sign, indices + node.indices[size:]) for sign, indices in dict.fromkeys(found)]


class _Attempt(NamedTuple):
    """A way to write the first nodes of a network."""

    sign: int
    labels: tuple[int, ...]  # the summed indices, in the order in which they were met
    rest: Network


class _Image(NamedTuple):
    """A way to write the next node."""

    key: tuple[tuple[bool, Any], ...]  # each index, after whether it is summed
    sign: int
    met: tuple[int, ...]  # the summed indices that are new


def _next_nodes(attempts: Iterable[_Attempt]) -> list[tuple[_Attempt, int]]:
    """The places of the nodes that may come next. Those with few new indices leave few ties."""
    keys = {
        (attempt, position): (len(_sums_of(node).difference(attempt.labels)), node.head)
        for attempt in attempts
        for position, node in enumerate(attempt.rest)
    }
    least = min(keys.values())
    return [place for place, key in keys.items() if key == least]


@cache
def _sums_of(node: Node) -> frozenset[int]:
    return frozenset(summed_indices((node,)))


@cache
def _least_images(node: Node, known: tuple[int | None, ...], count: int) -> list[_Image]:
    """`known` has the new number of each index that was met before, and `count` is how many there are."""
    found = []
    for sign, indices in images(node):
        numbers = {k: number for k, number in zip(node.indices, known, strict=True) if number is not None}
        met = tuple(dict.fromkeys(k for k in indices if isinstance(k, int) and k not in numbers))
        numbers.update(zip(met, range(count, count + len(met)), strict=True))
        found.append(_Image(tuple((isinstance(k, int), numbers.get(k, k)) for k in indices), sign, met))
    least = min(image.key for image in found)
    return [image for image in found if image.key == least]


@cache
def standard(network: Network) -> tuple[int, Network]:
    """A sign, which is 0 if the network vanishes by its symmetry, and the least way to write it."""
    attempts, nodes = {_Attempt(1, (), network)}, []
    for _ in network:
        options = []
        for attempt, position in _next_nodes(attempts):
            node, labels = attempt.rest[position], attempt.labels
            known = tuple(labels.index(k) if k in labels else None for k in node.indices)
            options += [(image, attempt, position) for image in _least_images(node, known, len(labels))]
        least = min(image.key for image, _, _ in options)
        nodes.append(Node(node.head, tuple(k for _, k in least)))
        attempts = {
            _Attempt(sign * image.sign, labels + image.met, rest[:position] + rest[position + 1 :])
            for image, (sign, labels, rest), position in options
            if image.key == least
        }
    return sum({attempt.sign for attempt in attempts}), tuple(nodes)

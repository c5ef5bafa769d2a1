"""The two-loop masses, tadpoles and free energy of the theory without the heavy scalars.

    L_2 = V_2[R] − ½ V_1′ · (V″)⁻¹ V_1′ [R] + δφ · ∂L_1/∂φ,        R = φ + S(φ)

V_2 holds the vacuum diagrams of `supertraces.two_loops`, expanded in the background and in mu, with p²/(p² +
m²) on each scalar propagator. In the second term the one-loop potential shifts the heavy fields; derivatives
and the inverse are taken among those alone. The last is the one-loop redefinition of the light fields.

A term is a network, in which the node "Gn k" is the matrix Gn at the momentum of line k, times
∫∫ (p_0²)^k0 (p_1²)^k1 (p_2²)^k2.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, count, product
from typing import Any, NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.catalogue import Label
from operators.monomials import slots_of
from operators.trees import Form, Scalar
from supertraces.cache import cached_with
from supertraces.coefficients import Coefficient, accumulate
from supertraces.formulas import Formulas
from supertraces.massive import Powers
from supertraces.redefinitions import SCALAR_POTENTIAL
from supertraces.soft.counting import TWO_LOOP_ORDER
from supertraces.soft.lagrangian import Options, derivation
from supertraces.soft.redefinitions import Redundant
from supertraces.soft.series import LIGHT_FIELD, Term, heavy_field, terms_of
from supertraces.two_loops.diagrams import Expansion, vacuum_diagrams
from supertraces.two_loops.networks import (
    Index,
    Network,
    Node,
    joined,
    network_of,
    occurrences,
    summed_indices,
)

LABELS: tuple[Label, ...] = ((0, 1), *SCALAR_POTENTIAL[:TWO_LOOP_ORDER])


class Graph(NamedTuple):
    squares: Powers
    network: Network


class _Force(NamedTuple):
    """A one-loop term with the open index "v"."""

    order: int
    coefficient: Coefficient
    s: int
    network: Network


_Graphs: TypeAlias = Iterator[tuple[Graph, Coefficient]]
# The terms of (V″)⁻¹ between the indices "x" and "y": each insertion is the number of R in a term of V″ − m².
_INSERTIONS = {(): Rational(1), (1,): Rational(-1), (2,): Rational(-1, 2), (1, 1): Rational(1)}


@cache
def two_loops(options: Options) -> dict[Label, dict[Graph, Coefficient]]:
    return cached_with(f"soft, two loops, {options}", lambda: _derive(options), list, _decoded)


def _derive(options: Options) -> dict[Label, dict[Graph, Coefficient]]:
    derived = derivation(options)
    irreducible = chain(_diagrams(), _shift_of_heavy_fields(derived.loop))
    graphs = chain(_in_background(irreducible, options), _redefinition(*derived.corrections))
    formulas: dict[Label, dict[Graph, Coefficient]] = {label: {} for label in LABELS}
    for (squares, network), coefficient in graphs:
        accumulate(formulas[LABELS[occurrences(network, "R")]], Graph(squares, _light(network)), coefficient)
    return formulas


def _order(network: Network) -> int:
    return occurrences(network, "R") + sum(node.head == "H" and len(node.indices) == 2 for node in network)


def _diagrams() -> _Graphs:
    for diagram in vacuum_diagrams(Expansion(TWO_LOOP_ORDER, lambda vertex: _order(vertex.network))):
        network = diagram.network
        for k, line in enumerate(diagram.lines):
            for label in (label for field, label in line if field == "r"):
                network = _inserted(network, label, f"G1 {k}")
        for powers, coefficient in diagram.without_masses().items():
            yield Graph(powers.squares, network), coefficient


def _inserted(network: Network, index: Index, head: str) -> Network:
    """With a symmetric matrix before the first occurrence of an index."""
    new = max(summed_indices(network), default=0) + 1
    place = next(k for k, node in enumerate(network) if index in node.indices)
    indices = list(network[place].indices)
    indices[indices.index(index)] = new
    changed = network[place]._replace(indices=tuple(indices))
    return *network[:place], changed, *network[place + 1 :], Node(head, (new, index))


def _light(network: Network) -> Network:
    for _ in range(occurrences(network, "R")):
        network = _inserted(network, "R", "light")
    return network


def _in_background(graphs: _Graphs, options: Options) -> _Graphs:
    """R → φ + S, where S counts as two fields."""
    sources = []
    for term in heavy_field([LIGHT_FIELD], options.sources, TWO_LOOP_ORDER):
        _, network = network_of(Form("dot", (Scalar("x"), term.vector)))
        sources.append((term.weight, network, {"x": 0} | {slot.head: "R" for slot in slots_of(term.fields)}))
    for graph, coefficient in graphs:
        yield graph, coefficient
        if _order(graph.network) == occurrences(graph.network, "R") == 1:
            for weight, source, names in sources:
                network = joined([(graph.network, {"R": 0}), (source, names)], first=1)
                yield Graph(graph.squares, network), coefficient * weight


def _force(term: Term, position: int, line: int) -> Iterator[_Force]:
    master, form = term.structure
    if master and term.order <= TWO_LOOP_ORDER + 1:
        sign, nodes = network_of(form)
        names = {slot.head: "v" if k == position else "R" for k, slot in enumerate(slots_of(term.monomial))}
        on_line = tuple(Node(f"{h} {line}" if h.startswith("G") else h, indices) for h, indices in nodes)
        yield _Force(term.order - 1, sign * term.coefficient, master.s, joined([(on_line, names)]))


def _gradient(loop: Formulas, line: int) -> list[_Force]:
    terms = terms_of({label: loop.get(label, {}) for label in SCALAR_POTENTIAL[: TWO_LOOP_ORDER + 1]})
    return [force for term in terms for k in range(len(term.monomial)) for force in _force(term, k, line)]


def _products(left: list[_Force], link: Network, right: list[_Force], weight: Rational) -> _Graphs:
    for a, b in product(left, right):
        if a.order + _order(link) + b.order <= TWO_LOOP_ORDER:
            network = joined(
                [(a.network, {"v": 0}), (link, {"x": 0, "y": 1}), (b.network, {"v": 1})], first=2
            )
            yield Graph((-a.s, -b.s, 0), network), a.coefficient * b.coefficient * weight


def _shift_of_heavy_fields(loop: Formulas) -> _Graphs:
    left, right = (_gradient(loop, line) for line in range(2))
    for insertions, weight in _INSERTIONS.items():
        ends: Iterator[Index] = chain("x", (k for k in count() for _ in range(2)))
        link: list[Node] = []
        for fields in insertions:
            link += [
                Node("inverse", (next(ends), next(ends))),
                Node("H", (next(ends), next(ends), *"R" * fields)),
            ]
        yield from _products(left, (*link, Node("inverse", (next(ends), "y"))), right, -weight / 2)


def _redefinition(loop: Formulas, redundant: list[Redundant]) -> _Graphs:
    shifts = [force for term, position in redundant for force in _force(term, position, 0)]
    yield from _products(shifts, (Node("light", ("x", "y")),), _gradient(loop, 1), Rational(1))


def _decoded(graph: list[Any]) -> Graph:
    squares, network = graph
    return Graph(tuple(squares), tuple(Node(head, tuple(indices)) for head, indices in network))

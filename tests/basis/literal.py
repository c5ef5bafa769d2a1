"""The tensor of a printed operator, taken literally, through the parser of the notation."""

from collections import defaultdict
from itertools import islice, permutations

from cdematch.exact import ZERO, Number, Polynomial
from cdematch.notation import parse_operator
from operators.catalogue import OFF_SHELL


def _layout(operator):
    """(kind, derivatives, spatial indices) of each factor, and those of the ε in a dual field strength."""
    slots, epsilons = [], []
    for factor in operator.factors:
        *derivatives, symbol = factor.split()
        head, _, spatial = symbol.partition("_")
        if head == "Ft":
            epsilons, spatial = [(spatial, "y", "z")], "yz"
        slots.append(
            ({"R": "scalar", "A0": "A0"}.get(head, "F"), tuple(d[-1] for d in derivatives), tuple(spatial))
        )
    return slots, epsilons


def _seatings(term, operator):
    """The ways to put a term's fields on the operator's factors so that every spatial index agrees."""
    slots, epsilons = _layout(operator)
    shapes = [(slot.kind, len(slot.derivatives), len(slot.spatial)) for slot in term.slots]
    for seats in permutations(range(len(slots))):
        if shapes == [(slots[k][0], len(slots[k][1]), len(slots[k][2])) for k in seats]:
            own = [n for slot in term.slots for n in slot.derivatives + slot.spatial] + [
                *sum(term.epsilons, ())
            ]
            wanted = [x for k in seats for x in slots[k][1] + slots[k][2]] + [*sum(epsilons, ())]
            if len(set(zip(own, wanted, strict=True))) == len(set(own)) == len(set(wanted)):
                yield seats


def literal_values(text, scope, operator, points):
    """{grade: value} at each point, as from `sample`. Only total derivatives are projected out."""
    projector = OFF_SHELL[operator.label].projector
    scalars = [
        (m, c) for m in scope.content.scalars for c in ([True, False] if m.kind == "complex" else [False])
    ]
    position = {key: k for k, key in enumerate(scalars)}
    position |= {(m, True): position[m, False] for m in scope.content.scalars if m.kind == "real"}
    position |= {(f, False): k for k, f in enumerate(f for f in scope.content.factors if f.embedding)}
    values = [defaultdict(lambda: ZERO) for _ in points]
    for term in parse_operator(text, scope).terms:
        seatings = list(islice(_seatings(term, operator), None if len(projector) > 1 else 1))
        assert seatings, f"{text} is not of the form {operator.factors}"
        weights = defaultdict(lambda: ZERO)
        for seats in seatings:
            for weight, order in projector:
                weights[tuple(operator.variables[order[k]] for k in seats)] += weight / len(seatings)
        scale = term.coefficient.number() * 2 ** len(term.epsilons)
        for variables, weight in weights.items():
            legs = [(v, position[s.owner, s.conjugated]) for v, s in zip(variables, term.slots, strict=True)]
            for value, point in zip(values, points, strict=True):
                # A point with one part has all the multiplets in it.
                vectors = [point[v][k if len(point[v]) > 1 else 0] for v, k in legs]
                value[tuple(sorted(legs))] += Number.of(term.evaluate(vectors)) * scale * weight
    return values


def literal_sample(coefficients, scope):
    """The `sample` of Σ coefficient × text."""

    def sample(operator, points):
        totals = [defaultdict(lambda: Polynomial.of(0)) for _ in points]
        for text, coefficient in coefficients.items():
            for total, value in zip(totals, literal_values(text, scope, operator, points), strict=True):
                for grade, number in value.items():
                    total[grade] += coefficient * number
        return totals

    return sample

"""The conditions on Y and M, with the rates of `supertraces.two_loops.yukawa`."""

from collections.abc import Iterable, Iterator, Sequence

import sympy

from cdematch.evaluation.networks import parts_of
from cdematch.evaluation.tables import Table, Tables
from cdematch.exact import ONE, Polynomial
from cdematch.fields import Multiplet
from cdematch.model.building.products import stem_of
from cdematch.model.field_theory import FieldTheory
from cdematch.model.writing.terms_of_tensors import as_terms
from cdematch.stages.running.condition import Condition, Place
from cdematch.stages.running.rates import networks_with_mixing, rate_of
from cdematch.tensors.storage import Storage
from supertraces.two_loops.counterterms import from_mixing
from supertraces.two_loops.networks import Node
from supertraces.two_loops.terms import COUPLINGS, POLE, contracted, summed, tensor_term, with_names
from supertraces.two_loops.yukawa import yukawa_rate

_CHOSEN = "chosen"  # the projector on some scalar components
_ZERO = Polynomial.of(0)


def fermion_conditions(model: FieldTheory, loops: int) -> Iterator[Condition]:
    """Entry by entry. By symmetry, one component of a scalar multiplet speaks for all."""
    if not (model.couplings.tensors.get("Y") or model.couplings.tensors.get("M")):
        return
    scalars, names = _owners(model.content.scalars), _owners(model.content.fermions)
    first = {s for scalar in model.content.scalars for s in scalar.embedding[0]}
    for tensor, rate in _with_rates(model, first, loops).values():
        values, rates = tensor.polynomials, rate.polynomials
        for index in sorted(index for index in {*values, *rates} if index[-2] <= index[-1]):
            *s, i, j = index
            subject = f"the Yukawa coupling of {scalars[s[0]]} to" if s else "the mass term of"
            yield Condition(
                f"{subject} {names[i]} and {names[j]}", values.get(index, _ZERO), rates.get(index, _ZERO)
            )


def fermion_conditions_by_term(model: FieldTheory, loops: int) -> Iterator[Condition]:
    """The same for the real and imaginary part of each written term. This takes longer."""
    tensors = _with_rates(model, range(model.couplings.sizes["s"]), loops)
    for legs, text, (value, rate) in as_terms(tensors, model.content, model.fermions):
        for part, sign in ("real", 1), ("imaginary", -1):
            twice = (x + x.conjugate() * sign for x in (value, rate))
            yield Condition(
                f"the {part} part of {text}", next(twice), next(twice), Place(stem_of(legs), text, part)
            )


def _with_rates(model: FieldTheory, scalars: Iterable[int], loops: int) -> dict[str, list[Storage]]:
    """Y, for these scalar components only, and M."""
    chosen = Table("SS", {sympy.S.One: {(s, s): ONE for s in scalars}})
    networks = networks_with_mixing(Tables(model), {_CHOSEN: chosen})
    projector, found = tensor_term(Node(_CHOSEN, ("2", "x"))), {}
    for name, indices in ("Y", "201"), ("M", "01"):
        rank = len(indices) - 2
        rates = [yukawa_rate(n, rank) for n in range(1, loops + 1)]
        rate = summed(*rates, from_mixing(rates[0]) if loops > 1 else {})
        value = tensor_term(Node("m", tuple(sorted(indices))), POLE)
        formulas = [
            contracted(with_names(terms, {"2": "x"}), projector, "x", COUPLINGS) if rank else terms
            for terms in (value, rate)
        ]
        shape = model.tensor(name).shape
        found[name] = [Storage(shape, parts_of(rate_of(terms, networks, indices))) for terms in formulas]
    return found


def _owners(multiplets: Sequence[Multiplet]) -> dict[int, str]:
    return {k: multiplet.name for multiplet in multiplets for row in multiplet.embedding for k in row}

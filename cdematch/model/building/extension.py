"""A model with more parameters, each of which is 0 unless it is given."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy

from cdematch.model.building.gauge_tensors import gauge_tensors
from cdematch.model.building.term_tensors import trusted_tensors
from cdematch.model.field_theory import FieldTheory
from cdematch.notation import Scope
from cdematch.tensors.storage import scaled


def extended(
    model: FieldTheory,
    symbols: Sequence[sympy.Symbol],
    terms: Sequence[str],
    shifts: Mapping[str, sympy.Symbol],
) -> FieldTheory:
    """The new `symbols` stand in the `terms`, or are added to the couplings of the named gauge factors."""
    content, by_name = model.content, {symbol.name: symbol for symbol in symbols}
    added = trusted_tensors(terms, Scope(content, fermions=model.fermions, parameters=by_name))
    added |= gauge_tensors(content, [shifts.get(factor.name) for factor in content.factors])
    tensors = dict(model.couplings.tensors)
    for name, parts in added.items():
        if parts:
            tensors[name] = scaled([*tensors.get(name, {}).items(), *parts.items()])
    factors = (
        replace(f, coupling=f.coupling + shifts[f.name]) if f.name in shifts else f for f in content.factors
    )
    written = model.written
    return replace(
        model,
        couplings=replace(model.couplings, tensors=tensors),
        given_content=replace(content, factors=tuple(factors)),
        terms=(*model.terms, *terms) if written else (),
        optional=(*model.optional, *by_name),
        written=written and replace(written, symbols={**written.symbols, **by_name}),
    )

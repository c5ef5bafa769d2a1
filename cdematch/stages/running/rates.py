"""Rates that are sums of networks, on one model."""

from collections.abc import Mapping, Sequence

from cdematch.evaluation.networks import Components, Networks
from cdematch.evaluation.scheme import LOOP_FACTOR
from cdematch.evaluation.tables import Table, Tables
from cdematch.stages.running.extras import mixings
from cdematch.tensors.storage import Parts, collect
from supertraces.two_loops.counterterms import MIXING
from supertraces.two_loops.terms import Terms


def networks_with_mixing(tables: Tables, extra: Mapping[str, Table] | None = None) -> Networks:
    """They know the off-diagonal part of the 4d kinetic matrix too, in the symbols of `mixings`."""
    units = {factor.name: factor.embedding for factor in tables.model.content.factors}
    parts: Parts = collect(
        (symbol, [((a, b), x * y), ((b, a), x * y)])
        for symbol, first, second in mixings(tables.model)
        for a, x in units[first][0].items()
        for b, y in units[second][0].items()
    )
    return Networks(tables, {MIXING: Table("VV", parts), **(extra or {})})


def rate_of(formula: Terms, networks: Networks, variables: Sequence[str]) -> Components:
    """16π² times a formula whose coefficients are numbers, and whose masters each stand for 1/16π²."""
    terms = (
        (LOOP_FACTOR ** (len(masters) - 1) * ratio.numerator.leading_coefficient(), network)
        for (masters, network), ratio in formula.items()
    )
    return networks.components(terms, variables)

"""From a 3d Lagrangian to its rows, computing only what the selection needs."""

from collections.abc import Iterator
from dataclasses import replace

from cdematch.basis import Invariant
from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.own_basis import Basis, WrittenBasis, WrittenOperator
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.output.grouping import merged
from cdematch.output.listing import Coefficient, Listing, shown
from cdematch.output.selection import Selection
from cdematch.output.units import in_4d_units
from cdematch.stages.complete import dropped_terms
from cdematch.symbols import Lambda_3d
from cdematch.text.messages import quoted
from cdematch.text.reporting import Report


def tabulate(
    lagrangian: Lagrangian3d,
    selection: Selection,
    basis: Basis | None = None,
    units: str = "3d",
    report: Report = lambda *_: None,
) -> Listing:
    if units not in ("3d", "4d"):
        raise CdematchError(f'units is {quoted(units)}, but must be "3d" or "4d"')
    model = lagrangian.model
    scalars = [multiplet.name for multiplet in model.content.scalars]
    gauged = [factor.name for factor in model.content.factors if factor.embedding]
    parameters = tuple(model.parameters.values())
    parameters += (Lambda_3d,) * (lagrangian.settings.loops > 1 and lagrangian.settings.is_renormalized)
    settings = replace(lagrangian.settings, units="4d" if units == "4d" else "3d")
    empty = Listing(
        settings, parameters, (*scalars, *gauged), is_own_basis=basis is not None, latex=model.latex
    )
    selection = selection.checked(empty)

    def scaled(term: Invariant | WrittenOperator, value: Polynomial) -> Polynomial:
        return merged(in_4d_units(lagrangian, term, value) if units == "4d" else value)

    rows = []
    if basis is None:
        for term, value in _automatic(lagrangian, selection, {"s": scalars, "a": gauged}, report):
            label = term.label
            columns = term.name, label, label[0], term.text, term.latex, term.fields, term.remark
            rows.append(Coefficient(*columns, scaled(term, value)))
    else:
        report("solving for your operators", 0, 0)
        for own, value in WrittenBasis(lagrangian, basis).solve():
            described = own.name, None, own.dimension, own.text, own.latex, own.fields, None
            rows.append(Coefficient(*described, scaled(own, value)))
    listing = selection.applied(replace(empty, rows=tuple(rows)))
    held = {row.label or row.dimension for row in listing.rows}
    labels = [label for label in lagrangian.operators if label in held or label[0] in held]
    return replace(listing, incomplete=tuple(dropped_terms(lagrangian, labels)))


def _automatic(
    lagrangian: Lagrangian3d, selection: Selection, fields: dict[str, list[str]], report: Report
) -> Iterator[tuple[Invariant, Polynomial]]:
    kinds = {kind for kind, names in fields.items() if any(map(selection.allows, names))}
    labels = [
        label
        for label, op in lagrangian.operators.items()
        if selection.needs(label) and kinds >= {*op.indices}
    ]
    lagrangian.basis.require_size(lagrangian.operators[label] for label in labels)
    for done, label in enumerate(labels):
        report(f"operator {shown(label)}" if done else "deriving the formulas", done, len(labels))
        yield from lagrangian.coefficients(label, remainders=True)

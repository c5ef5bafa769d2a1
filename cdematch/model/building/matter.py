"""The [scalars] and [fermions] tables of a model, laid out as multiplets in the order given.

A complex scalar is (R_re + i R_im)/√2, with all its real parts first. A right-handed fermion enters as its
left-handed conjugate, with generators −T* and opposite charges. A Dirac fermion is its left-handed part, then
that conjugate.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from math import prod

import sympy

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import Vector, combine, conjugated, dual, scaled
from cdematch.fields import Content, Multiplet
from cdematch.groups import Representation, SimpleGroup
from cdematch.groups.invariants import invariant_metric
from cdematch.model.building.namespace import Names
from cdematch.model.building.symmetry import FIELD_KEYS, Symmetry
from cdematch.model.couplings import MAX_SIZES
from cdematch.notation import Fermion, canonical_name
from cdematch.text.entry import Entry
from cdematch.text.messages import excerpt, quoted

MAX_GENERATIONS = 30
MAX_MULTIPLETS = 500

_FERMION_TYPES = ("left", "right", "dirac", "majorana")
_ROOT_HALF = Number.sqrt(2) / 2


@dataclass
class Fields:
    """The multiplets of a model, with the fermions also under the names that terms use."""

    symmetry: Symmetry
    scalars: list[Multiplet] = field(default_factory=list)
    weyl: list[Multiplet] = field(default_factory=list)
    fermions: dict[str, Fermion] = field(default_factory=dict)
    copies: dict[int, sympy.Expr] = field(default_factory=dict)
    scalar_size: int = 0
    fermion_size: int = 0

    @property
    def content(self) -> Content:
        orders = tuple(self.symmetry.discrete.values())
        return Content(self.symmetry.factors, tuple(self.scalars), tuple(self.weyl), orders)


def read_fields(
    scalars: dict[str, Entry], fermions: dict[str, Entry], symmetry: Symmetry, names: Names
) -> Fields:
    fields = Fields(symmetry)
    parities: dict[str, set[str]] = {name: set() for name, n in symmetry.discrete.items() if n == 2}
    for entries, keys, add in ((scalars, ("type",), _add_scalar), (fermions, FIELD_KEYS, _add_fermion)):
        for key, entry in entries.items():
            table = _field_table(entry, [*keys, *symmetry.names])
            add(fields, entry, table, names.claim(entry, key, "a field", "field"), names)
            if len(fields.scalars) + len(fields.weyl) > MAX_MULTIPLETS:
                entry.fail(f"the model has more than {MAX_MULTIPLETS} multiplets")
            for name in parities.keys() & table.keys():
                parities[name].add(table[name].printed().replace("−", "-").lstrip("+"))
                if {"1", "-1"} <= parities[name]:
                    table[name].fail('as Z2 charges, 1 and -1 both mean odd; write "even" and "odd"')
    for position, factor in enumerate(symmetry.factors):
        if factor.group == "SO(4)" and factor.embedding:
            _require_balanced(scalars, fields.scalars, position, fields)
            _require_balanced(fermions, fields.weyl, position, fields)
    return fields


def _require_balanced(
    entries: dict[str, Entry], multiplets: list[Multiplet], position: int, fields: Fields
) -> None:
    """The two SU(2)s in a gauged SO(4) keep a common coupling only if tr T^a T^b is the same for both."""
    excess = sympy.S.Zero
    for multiplet in multiplets:
        if (irrep := multiplet.representations[position]) and irrep.labels:
            left, right = (n * (n + 2) for n in irrep.labels)
            copies = fields.copies.get(min(multiplet.embedding[0]), 1) if multiplet.kind == "weyl" else 1
            excess += (left - right) * len(multiplet.embedding) * copies * (1 + (multiplet.kind == "complex"))
    if sympy.expand(excess) != 0:
        next(iter(entries.values())).fail(
            f"the fields couple unequally to the two SU(2)s in {fields.symmetry.factors[position].name} = "
            "SO(4), so their couplings part at one loop; gauge two factors SU(2) instead"
        )


def _field_table(entry: Entry, keys: list[str]) -> dict[str, Entry]:
    if isinstance(entry.value, str):
        entry.fail(f'a field is a table, as in {{ type = "{excerpt(entry.value)}" }}')
    spelled = {canonical_name(key): item.value for key, item in entry.table().items()}
    if len(spelled) < len(entry.table()):
        entry.fail("one key is given in two spellings")
    return replace(entry, value=spelled).table(keys, required=("type",))


def _add_scalar(fields: Fields, entry: Entry, table: dict[str, Entry], name: str, names: Names) -> None:
    is_real = table["type"].choice(("real", "complex")) == "real"
    multiplet, size = _multiplet(name, table, fields.symmetry, names)
    start = fields.scalar_size
    fields.scalar_size += size if is_real else 2 * size
    if fields.scalar_size > MAX_SIZES["s"]:
        entry.fail(f"the model has more than {MAX_SIZES['s']} real scalar components")
    components = range(start, start + size)
    if is_real:
        _require_real(entry, multiplet, fields.symmetry, "a real scalar", "complex")
        fields.scalars.append(replace(multiplet, kind="real", embedding=_real_rows(multiplet, components)))
    else:
        embedding = tuple({s: _ROOT_HALF, s + size: I * _ROOT_HALF} for s in components)
        fields.scalars.append(replace(multiplet, kind="complex", embedding=embedding))


def _real_rows(multiplet: Multiplet, components: range) -> tuple[Vector, ...]:
    """The components of a real scalar. With a metric they are complex, and φ* = metric φ."""
    if not (metric := invariant_metric(multiplet.representations)):
        return tuple({s: ONE} for s in components)
    pairs = [(k, n, x) for k, row in sorted(metric.items()) for n, x in row.items() if k < n]
    rows: dict[int, Vector] = {}
    for s, (k, n, x) in zip(components, pairs, strict=False):
        rows[k] = {s: _ROOT_HALF, s + len(pairs): I * _ROOT_HALF}
        rows[n] = scaled(x.inverse(), conjugated(rows[k]))
    return tuple(rows[k] for k in sorted(rows))


def _majorana_partner(left: Multiplet, symmetry: Symmetry) -> Multiplet:
    """(ψ_R)† = metric ψ_L."""
    if not (metric := invariant_metric(left.representations)):
        return left
    rows = (combine((x, left.embedding[n]) for n, x in metric[k].items()) for k in sorted(metric))
    return replace(_conjugate(left, symmetry), embedding=tuple(rows))


def _add_fermion(fields: Fields, entry: Entry, table: dict[str, Entry], name: str, names: Names) -> None:
    kind = table["type"].choice(_FERMION_TYPES)
    multiplet, size = _multiplet(name, table, fields.symmetry, names)
    if kind == "majorana":
        _require_real(entry, multiplet, fields.symmetry, "a Majorana fermion", "left")
    generations = [name]
    if "generations" in table:
        count = table["generations"]
        if isinstance(count.value, str) and any(map(str.isalpha, count.value)):
            count.fail(f'for a symbolic number write copies = "{excerpt(count.value)}"')
        if (n := count.integer(1, MAX_GENERATIONS)) > 1:
            generations = [f"{name}{k + 1}" for k in range(n)]
            names.reserve(entry, generations, f"a generation of {name}")
    for spelling in dict.fromkeys([name, *generations]):
        names.reserve(entry, [f"{spelling}bar"], f"the conjugate of {spelling}")
        if kind in ("dirac", "majorana"):
            names.reserve(entry, [f"{spelling}_L", f"{spelling}_R"], f"a chiral part of {spelling}")
    copies = _copies(table["copies"], names) if "copies" in table else sympy.S.One

    def place(part: Multiplet, label: str) -> Multiplet:
        components = range(fields.fermion_size, fields.fermion_size + size)
        if components.stop > MAX_SIZES["f"]:
            entry.fail(f"the model has more than {MAX_SIZES['f']} Weyl components")
        fields.fermion_size = components.stop
        fields.copies |= dict.fromkeys(components if copies != 1 else (), copies)
        fields.weyl.append(replace(part, name=label, embedding=tuple({k: ONE} for k in components)))
        return fields.weyl[-1]

    left, right = [], []
    for label in generations:
        if kind != "right":
            left.append(place(multiplet, f"{label}_L" if kind == "dirac" else label))
        if kind in ("right", "dirac"):
            conjugate = _conjugate(multiplet, fields.symmetry)
            right.append(place(conjugate, f"{label}_R" if kind == "dirac" else label))
        if kind == "majorana":
            right.append(_majorana_partner(left[-1], fields.symmetry))
    fields.fermions[name] = Fermion(left=tuple(left), right=tuple(right))


def _copies(entry: Entry, names: Names) -> sympy.Expr:
    copies = names.real_value(entry)
    if copies.is_number and not (copies.is_Integer and copies >= 0):
        entry.fail(f"the number of copies must be whole and not negative, or symbolic, not {quoted(copies)}")
    return copies


def _multiplet(name: str, table: dict[str, Entry], symmetry: Symmetry, names: Names) -> tuple[Multiplet, int]:
    """A multiplet that has no place yet, and its number of components. What is not named is trivial."""
    representations: list[Representation | None] = []
    charges = []
    for factor, group in zip(symmetry.factors, symmetry.groups, strict=True):
        entry = table.get(factor.name)
        representations.append(_representation(entry, group) if entry and group else None)
        charges.append(names.real_value(entry) if entry and not group else sympy.S.Zero)
    discrete = [_discrete_charge(table[z], n) if z in table else 0 for z, n in symmetry.discrete.items()]
    size = prod(r.dimension for r in representations if r)
    return Multiplet(name, "weyl", tuple(representations), tuple(charges), (), tuple(discrete)), size


def _representation(entry: Entry, group: SimpleGroup) -> Representation | None:
    with entry.blamed():
        representation = group.representation(entry.value)
    return representation if representation.dimension > 1 else None


def _discrete_charge(entry: Entry, order: int) -> int:
    if order == 2 and entry.printed().lower() in ("even", "odd"):
        return int(entry.printed().lower() == "odd")
    return entry.integer(-order, order) % order


def _require_real(entry: Entry, multiplet: Multiplet, symmetry: Symmetry, what: str, other: str) -> None:
    advice = f'use type = "{other}"'
    is_even = sum(irrep.reality == "pseudoreal" for irrep in multiplet.representations if irrep) % 2 == 0
    for factor, irrep, charge in zip(
        symmetry.factors, multiplet.representations, multiplet.charges, strict=True
    ):
        if charge != 0:
            entry.fail(f"{what} cannot have a charge under {factor.name}; {advice}")
        if irrep and irrep.reality != "real" and not (irrep.reality == "pseudoreal" and is_even):
            entry.fail(
                f"{what} needs a real representation, but the {irrep.dimension} of "
                f"{factor.name} = {factor.group} is {irrep.reality}; {advice}"
            )
    for (name, order), charge in zip(symmetry.discrete.items(), multiplet.discrete_charges, strict=True):
        if 2 * charge % order:
            entry.fail(f"{what} cannot have the charge {charge} under {name} = Z{order}; {advice}")


def _conjugate(multiplet: Multiplet, symmetry: Symmetry) -> Multiplet:
    irreps = zip(multiplet.representations, symmetry.groups, strict=True)
    discrete = zip(multiplet.discrete_charges, symmetry.discrete.values(), strict=True)
    return replace(
        multiplet,
        representations=tuple(_dual(irrep, group) if irrep else None for irrep, group in irreps),
        charges=tuple(-charge for charge in multiplet.charges),
        discrete_charges=tuple(-charge % order for charge, order in discrete),
    )


@cache
def _dual(irrep: Representation, group: SimpleGroup) -> Representation:
    """The representation −T*. A pseudoreal one is equivalent to the original, but in another basis."""
    if irrep.reality == "real":
        return irrep
    generators = tuple(map(dual, irrep.generators))
    partner = group.representation(group.roots.conjugate(group.labels(irrep.labels)))
    return partner if tuple(partner.generators) == generators else replace(partner, generators=generators)

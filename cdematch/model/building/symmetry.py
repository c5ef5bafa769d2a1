"""The [gauge] and [symmetries] tables of a model."""

import re
from dataclasses import dataclass

import sympy

from cdematch.exact import ONE
from cdematch.fields import Factor
from cdematch.groups import SimpleGroup, factors_of
from cdematch.groups.spelling import KNOWN, MAX_FACTORS, UnknownGroupError
from cdematch.model.building.namespace import Names
from cdematch.model.couplings import MAX_SIZES
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted

MAX_ORDER = 1000
FIELD_KEYS = ("type", "generations", "copies")
_DECLARABLE = (
    f"Those that can are Z_N, {KNOWN}. The terms may have any other symmetry, such as CP or A4, without "
    "declaring it, and the results then respect it"
)


@dataclass(frozen=True)
class Symmetry:
    """The continuous factors, the gauged ones first, each with its group (None for U(1)); and each Z_N."""

    factors: tuple[Factor, ...]
    groups: tuple[SimpleGroup | None, ...]
    discrete: dict[str, int]

    @property
    def names(self) -> list[str]:
        return [*(factor.name for factor in self.factors), *self.discrete]


def read_symmetry(gauge: dict[str, Entry], others: dict[str, Entry], names: Names) -> Symmetry:
    factors: list[Factor] = []
    groups: list[SimpleGroup | None] = []
    discrete: dict[str, int] = {}
    size = 0
    for count, (key, entry) in enumerate([*gauge.items(), *others.items()]):
        if count == MAX_FACTORS:
            entry.fail(f"the model has more than {MAX_FACTORS} symmetry factors")
        if key in FIELD_KEYS:
            entry.fail(f"'{key}' is a key of every field, so it cannot name a symmetry")
        name = names.claim(entry, key, "a symmetry", "field")
        coupling, components = None, range(0)
        if count < len(gauge):
            group, coupling = _gauge_factor(entry, key, names)
            names.reserve(entry, [f"{name}0"], f"the temporal component of {name}")
            components = range(size, size := size + (group.dimension if group else 1))
            if size > MAX_SIZES["a"]:
                entry.fail(f"the model has more than {MAX_SIZES['a']} gauge fields")
        elif order := _order(entry):
            discrete[name] = order
            continue
        else:
            group = _group(entry, is_gauged=False)
        embedding = tuple({a: ONE} for a in components)
        groups.append(group)
        factors.append(
            Factor(name, group.name, coupling, embedding, group.adjoint, group.defining)
            if group
            else Factor(name, "U(1)", coupling, embedding, None, None)
        )
    return Symmetry(tuple(factors), tuple(groups), discrete)


def _gauge_factor(entry: Entry, key: str, names: Names) -> tuple[SimpleGroup | None, sympy.Expr]:
    if isinstance(entry.value, str):
        entry.fail(f'give the coupling too, as in {key} = {{ group = "SU(2)", coupling = "g" }}')
    table = entry.table(("group", "coupling"), required=("group", "coupling"))
    if _order(table["group"]):
        table["group"].fail("a Z_N symmetry belongs under [symmetries]")
    coupling = names.real_value(table["coupling"])
    if coupling == 0:
        table["coupling"].fail("a gauge coupling cannot be 0; a global symmetry belongs under [symmetries]")
    return _group(table["group"], is_gauged=True), coupling


def _group(entry: Entry, is_gauged: bool) -> SimpleGroup | None:
    name = entry.text()
    try:
        with entry.blamed():
            factors = factors_of(name)
    except UnknownGroupError:
        if re.search(r"(?<![a-wy])[zℤ][ _]?[({]?[0-9₀-₉]", name.lower()):
            entry.fail(
                f"{quoted(name)} is not one group; give each factor its own name and line, and each Z_N "
                'under [symmetries], as in P = "Z2" and Q = "Z2"'
            )
        if not is_gauged:
            entry.fail(f"{quoted(name)} cannot be declared. {_DECLARABLE}")
        raise
    if len(factors) != 1:
        entry.fail(f"{quoted(name)} is not one simple group or U(1); give each factor its own name and line")
    return factors[0]


def _order(entry: Entry) -> int | None:
    """The N of "Z2", "Z_3" or "Z(4)"."""
    text = entry.text().translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉ℤz", "0123456789ZZ"))
    if not (found := re.fullmatch(r"Z[ _]?[({]?([0-9]+)[)}]?'*", text)):
        return None
    if len(found[1]) > 9 or not 2 <= int(found[1]) <= MAX_ORDER:
        entry.fail(f"the N of Z_N must be from 2 to {MAX_ORDER}")
    return int(found[1])

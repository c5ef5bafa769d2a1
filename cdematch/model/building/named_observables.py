"""The [observables] table of a model.

A field is a name, as in "u3", or one component, as in "H[1]". Scalars may be added up, with numbers, i and
earlier values as their factors: "H2[1] - tan_beta H1[1]". As in a direction of the potential, "H[1]" is the
real part of a complex component, times √2, and "i H[1]" its imaginary part.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, get_args

import numpy as np

from cdematch.exact import Number
from cdematch.fields import Content
from cdematch.model.observables import Kind, Observable, Subspace, dense_rows
from cdematch.notation import Fermion, canonical_name, check_name
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted, suggestion
from cdematch.text.numerals import read_number

MAX_OBSERVABLES = 200
_LONGEST = 1000
_KINDS: tuple[Kind, ...] = get_args(Kind)
_OPTIONS = {"mass": (), "mixing": ("of", "default"), "value": ("over", "default"), "fermi": ()}
_OF_A_POINT = ("input_scale", "directions", "Lambda_over_T", "Lambda_3d", "Lambda_3d_over_T", "vacuum_energy")
_TERM = re.compile(
    r"([-+]?) ?((?:[0-9.]+e[-+]?[0-9]+[ *]+|[^-+ *\[\]]+[ *]+)*)([^-+ *\[\]]+) ?(?:\[ ?(\d{1,9}) ?\])? ?"
)
_Term: TypeAlias = tuple[str, str, str, str | None]  # the sign, the factors, the field and its component


def read_observables(
    entries: Mapping[str, Entry], fields: "NamedFields", parameters: Mapping[str, object]
) -> dict[str, Observable]:
    found: dict[str, Observable] = {}
    for key, entry in entries.items():
        with entry.blamed():
            name = check_name(key, "parameter")
        if name in parameters or name in _OF_A_POINT:
            entry.fail(f"{quoted(name)} is the name of a parameter; an observable needs one of its own")
        if name in found:
            entry.fail(f"{quoted(name)} is given twice")
        if len(found) == MAX_OBSERVABLES:
            entry.fail(f"the model has more than {MAX_OBSERVABLES} observables")
        found[name] = _observable(entry, fields, found)
    return found


def _observable(entry: Entry, fields: "NamedFields", earlier: Mapping[str, Observable]) -> Observable:
    if not isinstance(entry.value, Mapping):
        entry.fail('an observable is a table, as in { mass = "H[1]" }')
    kinds = [kind for kind in _KINDS if kind in entry.table((*_KINDS, "of", "over", "default"))]
    if len(kinds) != 1:
        entry.fail(f"give exactly one of the keys {', '.join(_KINDS)}")
    (kind,) = kinds
    table = entry.table((kind, *_OPTIONS[kind]), required=("of",) * (kind == "mixing"))
    written: dict[str, object] = {key: item.printed() for key, item in table.items()}
    factors = [name for name, observable in earlier.items() if observable.kind == "value"]
    if kind == "fermi":
        return Observable(kind, fields.lepton_doublets(table[kind]), written)
    field = (fields.any_field if kind == "mass" else fields.scalar)(table[kind], factors)
    over = fields.scalar(table["over"], factors) if "over" in table else None
    of = _scalar_mass(table["of"], earlier) if "of" in table else ""
    if "default" not in table:
        return Observable(kind, field, written, of, over)
    written["default"] = default = _real(table["default"], table["default"].printed())
    return Observable(kind, field, written, of, over, default)


def _scalar_mass(entry: Entry, earlier: Mapping[str, Observable]) -> str:
    masses = [name for name, x in earlier.items() if x.kind == "mass" and x.field.index == "s"]
    if (name := canonical_name(entry.text()[:100])) not in masses:
        hint = suggestion(name, masses)
        entry.fail(f"{quoted(entry.value)} is not the mass of a scalar among the observables above{hint}")
    return name


def _real(entry: Entry, text: str) -> float:
    with entry.blamed():
        number = read_number(text)
    if number.imag:
        entry.fail(f"{quoted(text)} must be real")
    return number.real


class NamedFields:
    def __init__(self, content: Content, fermions: Mapping[str, Fermion], sizes: Mapping[str, int]) -> None:
        self._sizes, self._fermions = sizes, fermions
        self._complex = {m.name for m in content.scalars if m.kind == "complex"}
        self._known: dict[str, tuple[str, list[Sequence[Mapping[int, Number]]]]] = {
            m.name: ("f", [m.embedding]) for m in content.fermions
        }
        for name, fermion in fermions.items():
            self._known[name] = "f", [m.embedding for m in (*fermion.left, *fermion.right)]
            if fermion.left and fermion.right and len(fermion.left) > 1:
                for k, parts in enumerate(zip(fermion.left, fermion.right, strict=True), 1):
                    self._known[f"{name}{k}"] = "f", [m.embedding for m in parts]
        self._known |= {f.name: ("a", [f.embedding]) for f in content.factors if f.embedding}
        self._known |= {m.name: ("s", [m.embedding]) for m in content.scalars}

    def any_field(self, entry: Entry, factors: Sequence[str]) -> Subspace:
        terms = self._terms(entry)
        _, prefix, name, component = terms[0]
        index = self._known[name][0]
        if index == "s" or prefix or len(terms) > 1:
            return self.scalar(entry, factors)
        rows = self._rows(entry, name, component)
        return Subspace(index, {"": rows if index == "f" else rows.real})

    def scalar(self, entry: Entry, factors: Sequence[str]) -> Subspace:
        parts: dict[str, Any] = {}
        for sign, prefix, name, component in self._terms(entry):
            if self._known[name][0] != "s":
                entry.fail(
                    f"{name} is not a scalar; only scalars have values and angles, and can be added up"
                )
            if len(rows := self._rows(entry, name, component)) > 1:
                entry.fail(f'name one component of {name}, from "{name}[0]" to "{name}[{len(rows) - 1}]"')
            weight, factor = self._factors(entry, prefix, factors)
            vector = (weight * rows.conj()).real * (np.sqrt(2) if name in self._complex else 1)
            if not vector.any():
                entry.fail(f"the term in {name} is zero" + "; the field is real" * bool(weight.imag))
            parts[factor] = parts.get(factor, 0) + (-vector if sign == "-" else vector)
        if not any(part.any() for part in parts.values()):
            entry.fail("the terms add up to zero")
        return Subspace("s", parts)

    def lepton_doublets(self, entry: Entry) -> Subspace:
        """The two rows of the first generation, then those of the second, if there is one."""
        fermion = self._fermions.get(canonical_name(entry.text()[:100]))
        if not fermion or fermion.right or len(fermion.left[0].embedding) != 2:
            entry.fail(f"{quoted(entry.value)} is not a left-handed doublet of the model's fermions")
        return Subspace(
            "f", {"": dense_rows([row for m in fermion.left[:2] for row in m.embedding], self._sizes["f"])}
        )

    def _terms(self, entry: Entry) -> list[_Term]:
        text, start, terms = " ".join(entry.text().replace("−", "-").split()), 0, list[_Term]()
        while start < len(text) or not terms:
            found = _TERM.match(text, start) if len(text) <= _LONGEST else None
            if not found or (terms and not found[1]):
                entry.fail(f'cannot read {quoted(text)}; write a field as "S", "H[1]" or "H[1] - 2 i S"')
            if (name := canonical_name(found[3][:100])) not in self._known:
                hint = (
                    suggestion(name, self._known) or f"; the fields are {quoted(', '.join(self._known), 300)}"
                )
                entry.fail(f"there is no field {quoted(found[3])}{hint}")
            terms.append((found[1], found[2], name, found[4]))
            start = found.end()
        return terms

    def _factors(self, entry: Entry, prefix: str, known: Sequence[str]) -> tuple[complex, str]:
        weight, factor = 1 + 0j, ""
        for word in prefix.replace("*", " ").split():
            if word == "i":
                weight *= 1j
            elif word[0] in "0123456789.":
                weight *= _real(entry, word)
            elif canonical_name(word[:100]) in known and not factor:
                factor = canonical_name(word)
            else:
                entry.fail(
                    f"{quoted(word)} is no factor; a term may have numbers, i, and one of the values above"
                )
        return weight, factor

    def _rows(self, entry: Entry, name: str, component: str | None) -> Any:
        index, multiplets = self._known[name]
        if component is None:
            return dense_rows([row for rows in multiplets for row in rows], self._sizes[index])
        if int(component) >= (size := len(multiplets[0])):
            entry.fail(f'the last component of {name} is "{name}[{size - 1}]"')
        return dense_rows([rows[int(component)] for rows in multiplets], self._sizes[index])

"""The text of a model file that gives the same theory."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import sympy

from cdematch.errors import CdematchError, ModelError
from cdematch.exact import Polynomial
from cdematch.exact.polynomial import is_complex
from cdematch.fields import Factor, Multiplet
from cdematch.groups import Representation, SimpleGroup
from cdematch.model.building.assembly import FORMAT
from cdematch.model.building.products import is_self_conjugate
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory, Written
from cdematch.model.writing.terms_of_tensors import as_terms
from cdematch.notation import Fermion, canonical_name, check_name, parse_scalar
from cdematch.text.messages import quoted

Named = TypeVar("Named", Factor, Multiplet)

_WIDTH = 100
_REMARKS = {"optional": "  # 0 unless a value is given", "fixed": "  # these do not run"}


def model_file(model: FieldTheory) -> str:
    written = model.written
    if written is None:
        model = _with_terms(model)
        written = Written(model.fermions, (), model.parameters, {}, {})
    content = model.content
    tables: dict[str, Mapping[str, object]] = {
        "gauge": {f.name: {"group": f.group, "coupling": f.coupling} for f in content.factors if f.embedding},
        "symmetries": {f.name: f.group for f in content.factors if not f.embedding}
        | {name: f"Z{n}" for name, n in zip(written.discrete, content.discrete, strict=True)},
        "scalars": {m.name: {"type": m.kind, **_charges(m, 1, model)} for m in content.scalars},
        "fermions": {name: _fermion(fermion, model) for name, fermion in written.fermions.items()},
        "parameters": _declarations(written) | {"optional": model.optional, "fixed": model.fixed},
        "matrices": {name: written.shapes.get(name, rows) for name, rows in written.matrices.items()},
        "latex": model.latex,
        "lagrangian": _parts(model.terms, written.fermions),
        "observables": {name: observable.written for name, observable in model.observables.items()},
    }
    blocks = [f"format = {FORMAT}\nname = {_toml(model.name)}\n"]
    for name, table in tables.items():
        remarks = _REMARKS if name == "parameters" else {}
        if lines := [_line(key, value) + remarks.get(key, "") for key, value in table.items() if value]:
            blocks.append("\n".join([f"[{name}]", *lines, ""]))
    return "\n".join(blocks)


def _with_terms(model: FieldTheory) -> FieldTheory:
    """A model from tensors, with terms, and with no field that is named like a parameter."""
    content = model.content
    multiplets = (*content.scalars, *content.fermions)
    if not all(f.group for f in content.factors) or not all(m.is_resolved for m in multiplets):
        raise ModelError("a model file names groups and charges, which were not all found from these tensors")
    taken = {check_name(name, "parameter") for name in model.parameters}

    def renamed(items: Sequence[Named]) -> tuple[Named, ...]:
        return tuple(replace(item, name=_free(item.name, taken)) for item in items)

    content = replace(
        content,
        factors=renamed(content.factors),
        scalars=renamed(content.scalars),
        fermions=renamed(content.fermions),
    )
    model = replace(model, given_content=content)
    tensors = {name: [model.couplings.storage(name)] for name in (*POTENTIAL, "M", "Y")}
    terms = (
        _times(value.to_sympy(), text) + " + h.c." * (not is_self_conjugate(legs))
        for legs, text, (value,) in as_terms(tensors, content, model.fermions)
        if value
    )
    return replace(model, terms=tuple(terms))


def _free(name: str, taken: set[str]) -> str:
    return _free(f"{name}x", taken) if taken & {name, f"{name}0", f"{name}bar"} else name


def _charges(multiplet: Multiplet, sign: int, model: FieldTheory) -> dict[str, object]:
    """Those that are not trivial; with the sign −1, those of the conjugate."""
    content, charges = model.content, dict[str, object]()
    for factor, irrep, q in zip(content.factors, multiplet.representations, multiplet.charges, strict=True):
        charges[factor.name] = _representation(irrep, sign, factor) if irrep else sign * q
    names = model.written.discrete if model.written else ()
    for name, order, q in zip(names, content.discrete, multiplet.discrete_charges, strict=True):
        charges[name] = "odd" if order == 2 and q else sign * q % order
    return {name: charge for name, charge in charges.items() if charge != 0}


def _representation(irrep: Representation, sign: int, factor: Factor) -> object:
    """Its dimension if that names it, and else its Dynkin labels."""
    group = SimpleGroup.named(str(factor.group))
    if irrep is group.adjoint:
        return "adjoint"
    if irrep.labels is None:
        raise ModelError(f"a model file names representations, but one of {factor.name} was not identified")
    labels = irrep.labels if sign > 0 else group.roots.conjugate(irrep.labels)
    for name in irrep.dimension, f"{irrep.dimension}bar":
        with suppress(ModelError):  # Several have this dimension.
            if group.labels(name) == labels:
                return name
    return labels


def _fermion(fermion: Fermion, model: FieldTheory) -> dict[str, object]:
    parts = fermion.left or fermion.right
    kind = "dirac" if fermion.left and fermion.right else "left" if fermion.left else "right"
    counts = {"generations": len(parts), "copies": model.couplings.copies.get(min(parts[0].embedding[0]), 1)}
    return {
        "type": "majorana" if fermion.is_majorana else kind,
        **_charges(parts[0], 1 if fermion.left else -1, model),
        **{key: count for key, count in counts.items() if count != 1},
    }


def _declarations(written: Written) -> dict[str, Sequence[str]]:
    """A matrix that is given by its shape declares its own entries."""
    own = {
        s for name in written.shapes for row in written.matrices[name] for x in row for s in x.free_symbols
    }
    kinds: dict[str, list[str]] = {"real": [], "positive": [], "complex": []}
    for name, symbol in written.symbols.items():
        if symbol not in own:
            kinds["complex" if is_complex(symbol) else "positive" if symbol.is_positive else "real"].append(
                name
            )
    return dict(kinds)


def _parts(terms: Sequence[str], fermions: Mapping[str, Fermion]) -> dict[str, list[str]]:
    """Only the layout depends on this: both parts take any term."""
    parts: dict[str, list[str]] = {"potential": [], "yukawa": []}
    for term in terms:
        words = map(canonical_name, re.findall(r"\w+", term))
        has_fermion = any(re.fullmatch(rf"{name}[0-9]*(bar|_L|_R)*", w) for w in words for name in fermions)
        parts["yukawa" if has_fermion else "potential"].append(term)
    return parts


def _times(coefficient: sympy.Expr, text: str) -> str:
    formula = _formula(coefficient)
    return f"({formula}) {text}" if coefficient.is_Add else f"{formula} {text}"


def _formula(value: sympy.Expr) -> str:
    """The value in the notation, which is checked by reading it back."""
    text = re.sub(r"\bconjugate\(", "conj(", str(value).replace("**", "^").replace("*", " "))
    with suppress(CdematchError):
        if not Polynomial.from_sympy(parse_scalar(text, {str(s): s for s in value.free_symbols}) - value):
            return text
    raise ModelError(f"{quoted(value)} cannot be written in a model file; give it a symbol of its own")


def _line(key: str, value: object) -> str:
    """A long list has a line for each term or row, or as many names as fit."""
    line = f"{key} = {_toml(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list | tuple):
        return line
    items = [f"{_toml(item)}," for item in value]
    rows = items if any(" " in item for item in items) else textwrap.wrap(" ".join(items), _WIDTH)
    return "".join([f"{key} = [\n", *(f"    {row}\n" for row in rows), "]"])


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, int | float | sympy.Integer):
        return str(value)
    return json.dumps(value if isinstance(value, str) else _formula(value), ensure_ascii=False)

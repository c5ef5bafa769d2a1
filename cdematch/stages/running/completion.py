"""A model whose parameters can hold its running.

A condition that contradicts the earlier ones gets a new parameter, which is added to its value. That is one
more unknown for one more equation, so no rate is left open. New couplings may generate further ones, so this
is repeated until nothing is missing.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import sympy

from cdematch.model.building.extension import extended
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.running.bosons import BosonicRunning
from cdematch.stages.running.condition import Place
from cdematch.stages.running.fermions import fermion_conditions_by_term
from cdematch.stages.running.parameters import Equations, IncompleteError, beta_functions
from cdematch.text.messages import quoted

_SHOWN = 6


class Completion(NamedTuple):
    model: FieldTheory
    additions: tuple[str, ...] = ()  # in words
    held: tuple[str, ...] = ()  # the parameters that were made fixed

    @property
    def notice(self) -> str:
        more = len(self.additions) - _SHOWN
        listed = ", ".join([*map(quoted, self.additions[:_SHOWN]), *[f"and {more} more"] * (more > 0)])
        changes = [f"gets parameters that are 0 at the input scale: {listed}"] * bool(self.additions)
        changes += [f"holds {', '.join(self.held)} fixed, as only a combination runs"] * bool(self.held)
        return f"for its running, the model {'; and it '.join(changes)}"


@lru_cache(maxsize=8)
def completion(model: FieldTheory, loops: int = 1) -> Completion:
    with suppress(IncompleteError):
        beta_functions(model, loops)
        return Completion(model)
    places: list[Place] = []
    found, level = Completion(model), 1  # What one loop needs comes first, and so keeps its names.
    while True:
        bosons, equations = BosonicRunning(found.model, level), Equations(found.model)
        # A new gauge coupling can change which symbols are charges, so those come first and alone.
        missing = equations.impose(bosons.gauge()) or equations.impose(
            [*fermion_conditions_by_term(found.model, level), *bosons.potential()]
        )
        if not missing and level < loops:
            level += 1
            continue
        if not missing:
            break
        new = dict.fromkeys(c.place for c in missing if c.place and c.place not in places)
        assert new, f"a parameter of its own does not free {missing[0].subject}"
        places += new
        found = _with_parameters(model, places)
    relations = equations.undetermined(bosons.vacuum())
    held = tuple(dict.fromkeys(str(s) for *_, free in relations for s in free.free_symbols))
    return Completion(replace(found.model, fixed=(*model.fixed, *held)), found.additions, held)


def _with_parameters(model: FieldTheory, places: Sequence[Place]) -> Completion:
    parts: dict[tuple[str, str], set[str]] = {}
    for stem, text, part in places:
        parts.setdefault((stem, text), set()).add(part)
    names = {stem: _free_names(stem, model) for stem, _ in parts}
    symbols, terms, shifts = [], [], {}
    for (stem, text), needed in parts.items():
        name = next(names[stem])
        symbols.append(sympy.Symbol(name, complex=True) if len(needed) > 1 else sympy.Symbol(name))
        if stem == "g":
            shifts[text] = symbols[-1]
        elif needed == {""}:
            terms.append(_times(name, text))
        else:
            terms.append(f"{'i ' * ('real' not in needed)}{name} {text} + h.c.")
    additions = (*(f"{symbol} in the coupling of {factor}" for factor, symbol in shifts.items()), *terms)
    return Completion(extended(model, symbols, terms, shifts), additions)


def _free_names(stem: str, model: FieldTheory) -> Iterator[str]:
    content, written = model.content, model.written
    taken = {*model.parameters, *(f.name for f in content.factors), *(m.name for m in content.scalars)}
    if written:
        taken.update(written.fermions, written.discrete, written.symbols, written.matrices)
    return (name for n in count(1) if (name := f"d{stem}_{n}") not in taken)


def _times(name: str, text: str) -> str:
    if re.search(r"^-| [-+] ", text):
        return f"{name} ({text})"
    return name + text[1:] if text.startswith("1/") else f"{name} {text}"

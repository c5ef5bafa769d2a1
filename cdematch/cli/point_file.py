"""A parameter point as a TOML file: values, their scale, and where to look for transitions."""

import re
from typing import NamedTuple

from cdematch.errors import CdematchError
from cdematch.text.entry import Entry
from cdematch.text.lists import words_in
from cdematch.text.numerals import read_number

_VERSION = 1
_SECTIONS = ("values", "parameters")


class Point(NamedTuple):
    """`values` hold the scales and the observables too. `measured` names those under [measured]."""

    values: dict[str, complex]
    directions: list[object] | None = None
    T: tuple[float, float] | None = None
    measured: tuple[str, ...] = ()


def point_in(document: Entry) -> Point:
    """Keys mean the same above [values] and inside it."""
    entries: list[tuple[str, Entry]] = []
    measured: dict[str, Entry] = {}
    for key, entry in document.table().items():
        if key.lower() == "format":
            entry.require_version(_VERSION)
        elif key.lower() in _SECTIONS:
            entries += entry.table().items()
        elif key.lower() == "measured" and isinstance(entry.value, dict):  # A number is a parameter.
            measured |= entry.table()
            entries += entry.table().items()
        elif key.lower() != "description":
            entries.append((key, entry))
    found: dict[str, Entry] = {}
    for key, entry in entries:
        if found.setdefault(name_of(key, isinstance(entry.value, list)), entry) is not entry:
            entry.fail("it is given twice")
    directions, T = found.pop("directions", None), found.pop("T", None)
    values = {name: _number(entry) for name, entry in found.items()}
    names = tuple(name for name in map(name_of, measured) if name in values)
    return Point(values, _directions(directions) if directions else None, _range(T) if T else None, names)


def name_of(key: str, is_list: bool = False) -> str:
    """The case of a parameter's name matters: lambda is not Lambda, and a number t is not T."""
    from cdematch.notation import canonical_name

    plain = re.sub(r"[-\s]", "_", key.strip().lower())
    if plain in ("input_scale", "directions"):
        return plain
    return "T" if plain == "t" and is_list else canonical_name(key.strip()[:100])


def temperatures(ends: list[complex]) -> tuple[float, float]:
    if len(ends) != 2 or ends[0] == ends[1] or any(end.imag or end.real <= 0 for end in ends):
        raise CdematchError("the range of T needs two different positive numbers")
    return ends[0].real, ends[1].real


def _number(entry: Entry) -> complex:
    if isinstance(entry.value, dict):
        entry.fail("there is no such section; the parameters go under [values], and masses under [measured]")
    with entry.blamed():
        return read_number(entry.printed())


def _range(entry: Entry) -> tuple[float, float]:
    ends = [_number(end) for end in entry.items()]
    with entry.blamed():
        return temperatures(ends)


def _directions(entry: Entry) -> list[object]:
    directions: list[object] = []
    for item in entry.items():
        if isinstance(item.value, dict):
            directions.append({name: _number(weight) for name, weight in item.table().items()})
        else:
            directions += words_in(item.text())
    if not directions:
        entry.fail("the list is empty")
    return directions

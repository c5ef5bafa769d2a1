"""Which input a column gives. One that looks like an input is read as that, or refused."""

import keyword
import re
from collections import Counter
from collections.abc import Collection, Mapping

from cdematch.errors import CdematchError, warn
from cdematch.notation import canonical_name
from cdematch.text.messages import quoted, suggestion
from cdematch.text.tables.headers import UNIT

_LONGEST = 100
_UNIT = rf"\s*(?:[(\[]\s*{UNIT}\s*[)\]]|(?:[/_,]|\sin\s|\s)\s*\(?{UNIT}\)?|\.+{UNIT}[.\d]*)$"  # last: R's


class Inputs:
    """The `names` that a column may have. The `needed` ones have no value from elsewhere.

    The `idle` names are observables that no parameter is left open for. Their columns are carried over.
    """

    def __init__(self, names: Collection[str], needed: Collection[str], idle: Collection[str] = ()) -> None:
        self.names, self._needed = names, needed
        self._idle = Inputs(idle, ()) if idle else None

    def name_of(self, cell: str) -> str | None:
        """An input that the cell looks like."""
        return self._exact(cell) or next(iter(self._alike(cell)), None)

    def given_by(self, header: Mapping[int, str], numeric: Collection[int], place: str) -> dict[int, str]:
        """The inputs by column. A likeness counts only for the `numeric` columns, which hold some number."""
        given = {k: name for k, cell in header.items() if (name := self._exact(cell))}
        exact = set(given.values())
        for k, cell in header.items():
            alike = [name for name in self._alike(cell) if name not in exact]
            if k in numeric and k not in given and alike:
                given[k] = self._choice(cell, alike, place)
        for name, count in Counter(given.values()).items():
            if count > 1:
                raise CdematchError(f"{place}{count} columns give {name}")
        carried = {k: cell for k, cell in header.items() if k not in given}
        others = [name for name in self.names if name not in given.values()]
        for k, cell in carried.items():
            if k in numeric and (name := self._in_formula(cell)) in others:
                raise CdematchError(
                    f"{place}the column {quoted(cell)} may be meant to give {name}, or to be carried over to "
                    f"the results. Formulas are not solved: give {name} itself, or rename the column"
                )
        if missing := [name for name in self._needed if name in others]:
            hint = suggestion(missing[0], carried.values()).replace("did you mean", "is that the column")
            for name in given.values():
                hint += f"; the column {name} is not {missing[0]}" * (name.lower() == missing[0].lower())
            raise CdematchError(f"{place}no column and no value gives {', '.join(missing)}{hint}")
        if not given:
            raise CdematchError(f"{place}the points give no parameter; the names are {', '.join(self.names)}")
        for k, cell in carried.items():
            named = [word for word in cell.split() if word in others]
            hint = suggestion(named[0], named) if named else suggestion(cell, others)
            if self._idle and k in numeric and (name := self._idle.name_of(cell)):
                hint = f"; all parameters are given, so none is fitted to {name}"
            if hint:
                warn(f"{place}the column {quoted(cell)} is only carried over to the results{hint}")
        return dict(sorted(given.items()))

    def _choice(self, cell: str, alike: list[str], place: str) -> str:
        alike = [name for name in alike if name in self._needed] or alike
        if len(alike) > 1:
            raise CdematchError(
                f"{place}the column {quoted(cell)} may be {' or '.join(alike)}: "
                "spell it as one of them, in the same letter case"
            )
        warn(f"{place}the column {quoted(cell)} is read as {alike[0]}, as it stands")
        return alike[0]

    def _exact(self, cell: str) -> str | None:
        """The usual unit may follow, as in m2 [GeV^2]."""
        cell = cell[:_LONGEST]
        word = re.sub(_UNIT, "", cell) if "GeV" in cell else cell
        plain = word[:-1] if word.endswith("_") and keyword.iskeyword(word[:-1]) else canonical_name(word)
        return next((name for name in (cell, word, plain) if name in self.names), None)

    def _alike(self, cell: str) -> list[str]:
        """With a unit, a remark or a superscript, in LaTeX or another case. Beside g, g² is not g2."""
        if self._idle and self._idle._exact(cell):
            return []
        word = re.sub(r"\^?\{*(?:\\pm|[±+⁺])\}*$", "p", _plain(cell))
        base, is_square = re.subn(r"\^\{?2\}?", "", word)
        if is_square and any(_letters(base) == _letters(name) for name in self.names):
            return []
        endings = ("2", "sq") if is_square else ("",)
        angle = re.sub(r"[-()\[\]]", "", _plain(cell, has_remark=False))  # as in cos(β − α)
        spellings = {_letters(word), _letters(angle), *(_letters(base) + ending for ending in endings)}
        same = [name for name in self.names if _letters(name) in spellings]
        return same or [name for name in self.names if _letters(name).lower() in map(str.lower, spellings)]

    def _in_formula(self, cell: str) -> str | None:
        """The first input in a cell such as log10(lambda) or m2/T^2."""
        text = _plain(cell, has_remark=False)
        words = (
            re.findall(r"[A-Za-z][\w{}]*", text) if re.search(r"[/^*|√]|\w\(|^-|^(log\w*|ln) ", text) else []
        )
        return next(filter(None, map(self.name_of, words)), None)


def _plain(cell: str, has_remark: bool = True) -> str:
    """Without LaTeX's fonts, the unit, and the column's number."""
    text = re.sub(r"\\(?:math[a-z]+|text[a-z]*|rm)\s*(?:\{([^{}]*)\})?", r"\1", cell[:_LONGEST])
    text = re.sub(r"\\\[(\w+)\]", lambda found: found[1].lower(), text)  # Mathematica's \[Lambda] is λ.
    text = re.sub(r"\$|\\[,; ]|~", " ", text).replace("**", "^").strip()
    text = re.sub(rf"^(?:\d+[:.]|\(\d+\))\s*|{_UNIT}", "", text)
    return canonical_name(re.sub(r"\s*[(\[].*[)\]]$", "", text) if has_remark else text)


def _letters(name: str) -> str:
    return re.sub(r"[_.^{}\\\s]|(?<=[A-Za-z])-(?=[A-Za-z])", "", name)

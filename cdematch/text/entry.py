"""Values from files and arguments. Their errors name the file, the key and a likely fix."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NoReturn

from cdematch.errors import CdematchError
from cdematch.text.messages import printed, quoted, suggestion, typed


@dataclass(frozen=True)
class Entry:
    """A value from a TOML file or from Python arguments, which knows where it came from."""

    value: object
    source: str = ""
    key: str = ""
    error: type[CdematchError] = CdematchError

    def located(self, message: str) -> str:
        return ": ".join(part for part in (self.source, self.key, message) if part)

    def fail(self, message: str) -> NoReturn:
        raise self.error(self.located(message)) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file and the key before the message of any CdematchError raised inside."""
        try:
            yield
        except CdematchError as problem:
            problem.args = (self.located(str(problem)),)
            raise

    def table(self, keys: Collection[str] | None = None, required: Iterable[str] = ()) -> dict[str, Entry]:
        """The entries of a table, in their order.

        If `keys` is given, any other key is an error, and one in another case is the key that it spells.
        """
        if not isinstance(self.value, Mapping):
            wanted = f"with the keys {', '.join(keys)}" if keys else "of keys and values"
            self.fail(f"expected a table {wanted}, not {quoted(self.value)}")
        entries = {}
        for key, value in self.value.items():
            shown = key if isinstance(key, str) and re.fullmatch(r"[\w-]{1,50}", key) else quoted(key)
            entry = replace(self, value=value, key=f"{self.key}.{shown}" if self.key else shown)
            if not isinstance(key, str):
                entry.fail("a key must be text")
            known = key if keys is None or key in keys else entry._spelled(key, keys)
            if known in entries:
                entry.fail(f"the key {quoted(known)} is given twice")
            entries[known] = entry
        for key in required:
            if key not in entries:
                self.fail(f"the key '{key}' is missing")
        return entries

    def _spelled(self, key: str, keys: Collection[str]) -> str:
        alike = [known for known in keys if known.lower() == key.strip().lower()]
        if len(alike) != 1:
            self.fail("unknown key" + (suggestion(key, keys) or f"; the keys are {', '.join(keys)}"))
        return alike[0]

    def items(self) -> list[Entry]:
        """The entries of a list, counted from 1 in messages. A single value stands for a list of one."""
        if not isinstance(self.value, list | tuple):
            return [self]
        return [replace(self, value=item, key=f"{self.key}[{n}]") for n, item in enumerate(self.value, 1)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.fail(f"expected text in quotes, not {typed(self.value)}")
        return self.value.strip()

    def printed(self) -> str:
        """A number or a text, as text. A float gives the decimal that was typed."""
        return printed(self.value).strip()

    def choice(self, choices: Collection[str]) -> str:
        word = unicodedata.normalize("NFKC", self.text()).lower()
        if word not in choices:
            hint = suggestion(word, choices) or f"; choose from {', '.join(choices)}"
            self.fail(f"{quoted(self.value)} is not known{hint}")
        return word

    def require_version(self, latest: int) -> None:
        """Check this first: a newer format may well have keys that this one does not know."""
        if self.printed().removesuffix(".0") not in map(str, range(1, latest + 1)):
            known = f"{'up to ' * (latest > 1)}{self.key.lower()} {latest}"
            self.fail(f"this version of cdematch reads {known}, not {quoted(self.value)}")

    def integer(self, low: int, high: int) -> int:
        match = re.fullmatch(r"([-+]?[0-9]{1,18})(\.0*)?", self.printed().replace("−", "-"))
        if not match or not low <= int(match[1]) <= high:
            self.fail(f"expected a whole number from {low} to {high}, not {quoted(self.value)}")
        return int(match[1])

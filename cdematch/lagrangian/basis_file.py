"""A basis of written operators, from Python or from a TOML file.

format = 1
description = "optional"

[operators]
c1 = "(H†H)^3"
"""

import os
from collections.abc import Mapping

from cdematch.errors import BasisError
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted
from cdematch.text.toml import read_toml, sections

FORMAT = 1
MAX_OPERATORS = 5000
MAX_NAME = 100


def read_operators(basis: object) -> tuple[Entry, dict[str, Entry]]:
    """The basis as a whole, and the text of each operator by name. Entries know their file and key."""
    if isinstance(basis, Mapping):
        whole = table = Entry(basis, error=BasisError)
    elif isinstance(basis, str | os.PathLike):
        whole = read_toml(basis, BasisError)
        table = sections(whole, FORMAT, ["operators"], required=["operators"])["operators"]
    else:
        raise BasisError(f"a basis is {{name: operator}} or the path of a basis file, not {quoted(basis)}")
    entries = table.table()
    if not 0 < len(entries) <= MAX_OPERATORS:
        table.fail(f"a basis needs from 1 to {MAX_OPERATORS} operators, but this has {len(entries)}")
    for name, entry in entries.items():
        if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME):
            entry.fail(f"the name of a coefficient is one line of 1 to {MAX_NAME} characters")
    return whole, entries

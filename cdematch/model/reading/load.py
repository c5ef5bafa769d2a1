"""A model by its built-in name, from a model file, or from a file that DRalgo saved."""

import os
import re
from pathlib import Path

from cdematch import builtin
from cdematch.errors import ModelError
from cdematch.model.building.assembly import SECTIONS, assemble
from cdematch.model.field_theory import FieldTheory
from cdematch.model.reading.dralgo import MAX_BYTES, is_dralgo_file, read_dralgo
from cdematch.text.entry import Entry
from cdematch.text.files import PathLike, read_text
from cdematch.text.messages import quoted, suggestion
from cdematch.text.toml import parse_toml

FORMAT = 1


def read_model(model: PathLike) -> FieldTheory:
    if not isinstance(model, str | os.PathLike):
        raise ModelError(f"expected the name of a built-in model or the path of a file, not {quoted(model)}")
    if isinstance(model, str) and model in builtin.NAMES:
        return assemble(*_model_file(builtin.text(model), model, model))
    source = os.fsdecode(model)
    path = os.path.expanduser(source) if source.startswith("~/") else source
    if not os.path.exists(path):
        raise ModelError(f"{quoted(source, 300)} is neither a built-in model nor a file{_hint(path)}")
    text = read_text(path, MAX_BYTES, ModelError)
    if not text.strip():
        raise ModelError(f"{source}: the file is empty")
    name = quoted(Path(path).stem)[1:-1]
    if is_dralgo_file(text):
        return read_dralgo(text, source, name)
    if re.match(r'\s*\{\s*"format"', text):
        raise ModelError(f"{source}: this is JSON; 'cdematch show' and load_table read a saved table")
    return assemble(*_model_file(text, source, name))


def _hint(path: str) -> str:
    if os.path.isfile(f"{path}.toml"):
        return f"; did you mean {quoted(f'{path}.toml', 300)}?"
    close = suggestion(path.removesuffix(".toml"), builtin.NAMES)
    return close or f"; the built-in models are {', '.join(builtin.NAMES)}"


def _model_file(text: str, source: str, name: str) -> tuple[Entry, str]:
    """The document, and the name that it gives the model in place of `name`."""
    document = parse_toml(text, source, ModelError)
    # The version comes first: a newer format may well have keys that this one does not know.
    version = document.table().get("format")
    if version and version.printed() not in (f"{FORMAT}", f"{FORMAT}.0"):
        version.fail(f"this version of cdematch reads format {FORMAT}, not {quoted(version.value)}")
    if "operators" in document.table():
        document.fail("this is a basis file, not a model; give it with --basis, or to table and coefficients")
    entries = document.table(("format", "name", "description", *SECTIONS))
    if not version:
        document.fail(f"a model file starts with the line 'format = {FORMAT}'")
    if "description" in entries:
        entries["description"].text()
    return document, quoted(entries["name"].text())[1:-1] if "name" in entries else name

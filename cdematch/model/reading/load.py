"""A model by its built-in name, from a model file, or from a file that DRalgo saved."""

import os
import re
from pathlib import Path

from cdematch import builtin
from cdematch.errors import ModelError
from cdematch.model.building.assembly import FORMAT, SECTIONS, assemble
from cdematch.model.field_theory import FieldTheory
from cdematch.model.reading.dralgo import MAX_BYTES, is_dralgo_file, read_dralgo
from cdematch.text.files import PathLike, read_source
from cdematch.text.messages import excerpt, quoted
from cdematch.text.toml import parse_toml, sections


def read_model(model: PathLike) -> FieldTheory:
    if not isinstance(model, str | os.PathLike):
        raise ModelError(f"expected the name of a built-in model or the path of a file, not {quoted(model)}")
    if isinstance(model, str) and model in builtin.NAMES:
        return _read_model_file(builtin.text(model), model, model)
    source = os.fsdecode(model)
    path = os.path.expanduser(source) if source.startswith("~/") else source
    if not os.path.exists(path):
        raise ModelError(f"{quoted(source, 300)} is neither a built-in model nor a file{_hint(path)}")
    text, source = read_source(path, MAX_BYTES, ModelError)
    if not text.strip():
        raise ModelError(f"{source}: the file is empty")
    name = excerpt(Path(path).stem)
    if re.match(r'\s*\{\s*"\w+"\s*:', text):
        raise ModelError(f"{source}: this is JSON; 'cdematch show' and load_table read a saved table")
    if is_dralgo_file(text):
        return read_dralgo(text, source, name)
    return _read_model_file(text, source, name)


def _hint(path: str) -> str:
    if os.path.isfile(f"{path}.toml"):
        return f"; did you mean {quoted(f'{path}.toml', 300)}?"
    return builtin.hint(path.removesuffix(".toml"))


def _read_model_file(text: str, source: str, name: str) -> FieldTheory:
    """The file may give the model another name than `name`."""
    document = parse_toml(text, source, ModelError)
    if "operators" in map(str.lower, document.table()):
        document.fail("this is a basis file, not a model; give it with --basis, or to table and coefficients")
    entries = sections(document, FORMAT, ("name", *SECTIONS))
    return assemble(document, entries, excerpt(entries["name"].text()) if "name" in entries else name)

"""The built-in models, as model files, and points for some. Listing and printing them imports no algebra."""

import tomllib
from pathlib import Path

from cdematch.errors import CdematchError, ModelError
from cdematch.text.messages import quoted, suggestion

NAMES = (
    "scalar-yukawa",
    "abelian-higgs",
    "qcd",
    "su2-higgs",
    "sm",
    "xsm",
    "2hdm",
    "idm",
    "3hdm",
    "triplet",
    "sm-zprime",
    "left-right",
    "su5",
    "so10",
)
POINTS = ("xsm", "abelian-higgs")


def text(name: str) -> str:
    """The model file of a built-in model."""
    if name not in NAMES:
        raise ModelError(f"{quoted(name)} is not a built-in model{hint(name)}")
    return Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8")


def point(name: str) -> str:
    """The file of the example point of a built-in model."""
    if name not in POINTS:
        raise CdematchError(f"{quoted(name)} comes without a point; {' and '.join(POINTS)} have one")
    return (Path(__file__).parent / "points" / f"{name}.toml").read_text(encoding="utf-8")


def hint(name: str) -> str:
    """The tail of a message about a name that is not built in."""
    return suggestion(name, NAMES) or f"; the built-in models are {', '.join(NAMES)}"


def descriptions() -> dict[str, str]:
    """{name: one line about the model}, simplest first."""
    return {name: tomllib.loads(text(name))["description"] for name in NAMES}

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
# The models that come with each kind of point: one of MS-bar parameters, and one of measured masses.
POINTS = {
    "example": ("xsm", "abelian-higgs"),
    "masses": ("abelian-higgs", "sm", "xsm", "2hdm", "idm", "3hdm", "triplet", "sm-zprime", "left-right"),
}


def text(name: str) -> str:
    """The model file of a built-in model."""
    if name not in NAMES:
        raise ModelError(f"{quoted(name)} is not a built-in model{hint(name)}")
    return Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8")


def point(name: str, kind: str = "example") -> str:
    """The file of a point of a built-in model."""
    if name not in (names := POINTS[kind]):
        others = f"{', '.join(names[:-1])} and {names[-1]}"
        raise CdematchError(f"{quoted(name)} comes without a point '{kind}'; {others} have one")
    return (Path(__file__).parent / "points" / kind / f"{name}.toml").read_text(encoding="utf-8")


def hint(name: str) -> str:
    """The tail of a message about a name that is not built in."""
    return suggestion(name, NAMES) or f"; the built-in models are {', '.join(NAMES)}"


def descriptions() -> dict[str, str]:
    """{name: one line about the model}, simplest first."""
    return {name: tomllib.loads(text(name))["description"] for name in NAMES}

"""What the running asks of the parameters."""

from typing import NamedTuple

from cdematch.exact import Polynomial


class Place(NamedTuple):
    """Where a new parameter would add to a value."""

    stem: str  # of the parameter's name; "g" for a gauge coupling
    text: str  # the term, or the name of the gauge factor
    part: str = ""  # "real" or "imaginary", for a term that comes with its conjugate


class Condition(NamedTuple):
    """d value / d log Λ = rate / 16π²."""

    subject: str  # what the value is, for messages: "the coefficient of H†H"
    value: Polynomial
    rate: Polynomial
    place: Place | None = None

"""The vacuum that users hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cdematch.errors import CdematchError
from cdematch.numerics.vacuum.spectrum.particles import Particle
from cdematch.text.harmless import printable
from cdematch.text.messages import quoted, suggestion

FORMAT = 1
SCHEMES = ("iterated", "strict")


class Order(NamedTuple):
    """How masses and parameters are related: the MS-bar scale, the loops and the scheme."""

    scale: float
    loops: int = 1
    scheme: str = "iterated"

    @property
    def is_iterated(self) -> bool:
        return self.loops == 1 and self.scheme == "iterated"

    def __str__(self) -> str:
        return f"{f'one loop, {self.scheme}' if self.loops else 'tree level'}, at the scale {self.scale:.6g}"


class UndefinedError(CdematchError, KeyError):
    __str__ = CdematchError.__str__  # a KeyError would put it in quotes


class Observables(dict[str, float]):
    """{name: number}. `undefined` has the reason for each observable that this vacuum lacks."""

    def __init__(self) -> None:
        self.undefined: dict[str, str] = {}

    def __missing__(self, name: str) -> float:
        if name in self.undefined:
            raise UndefinedError(f"{name} is not known here: {self.undefined[name]}")
        raise UndefinedError(f"the model has no observable {quoted(name)}{suggestion(str(name), self)}")


@dataclass(frozen=True)
class Vacuum:
    """The lowest minimum at zero temperature, and its spectrum. Printing it gives a report.

    `particles` has all scalars, fermions and vectors, and `observables` what the model file names.

    `fields` has each component that is not 0, as "H[1]": 246.2. A complex component is that number over √2.
    They are those of the one-loop minimum in Landau gauge in the scheme "iterated", and else of the
    tree-level minimum. `energy` is the potential there, and `values` are the MS-bar parameters at `scale`.
    """

    particles: tuple[Particle, ...]
    observables: Observables
    fields: dict[str, complex]
    energy: float
    values: dict[str, complex]
    scale: float
    loops: int
    scheme: str

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values, for JSON. A complex number is its real and its imaginary part."""
        fields, values = (
            {name: [x.real, x.imag] if x.imag else x.real for name, x in part.items()}
            for part in (self.fields, self.values)
        )
        return {
            "format": FORMAT,
            **Order(self.scale, self.loops, self.scheme)._asdict(),
            "fields": fields,
            "energy": self.energy,
            "particles": [particle._asdict() for particle in self.particles],
            "observables": dict(self.observables),
            "undefined": self.observables.undefined,
            "values": values,
        }

    def __str__(self) -> str:
        massive = [particle for particle in self.particles if particle.mass_squared]
        rows = [("particle", "spin", "degeneracy", "mass")]
        rows += [(p.name, str(p.spin).replace("0.5", "1/2"), str(p.degeneracy), _mass(p)) for p in massive]
        massless = ", ".join(f"{p.name} ({p.degeneracy})" for p in self.particles if not p.mass_squared)
        observables = [(name, _number(x)) for name, x in self.observables.items()]
        observables += [(name, f"not known: {reason}") for name, reason in self.observables.undefined.items()]
        blocks: dict[str, Sequence[tuple[str, ...]]] = {
            "Fields": [(name, _number(x)) for name, x in self.fields.items()] or [("all are 0",)],
            "Pole masses": rows * bool(massive),
            "Massless": [(massless,)] * bool(massless),
            "Observables": observables,
            "MS-bar parameters": [(name, _number(x)) for name, x in self.values.items()],
        }
        lines = [f"The vacuum: {Order(self.scale, self.loops, self.scheme)}"]
        for title, block in blocks.items():
            widths = [max(map(len, column)) for column in zip(*block, strict=True)]
            lines += ["", title] * bool(block)
            lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in block]
        return "\n".join(map(printable, lines))

    __repr__ = __str__


def _mass(particle: Particle) -> str:
    return f"{abs(particle.mass_squared) ** 0.5:.7g}" + " i" * (particle.mass_squared < 0)


def _number(x: complex) -> str:
    return f"{x.real:.7g}{x.imag:+.7g}i" if x.imag else f"{x.real:.7g}"

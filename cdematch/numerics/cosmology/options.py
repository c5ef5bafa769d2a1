"""What users choose about the waves, read and checked once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from cdematch.errors import CdematchError
from cdematch.numerics.cosmology import lisa
from cdematch.numerics.cosmology.spectrum import SOURCES
from cdematch.numerics.nucleation.packages import optional
from cdematch.numerics.nucleation.temperature import Criterion
from cdematch.numerics.point.arrays import numbers
from cdematch.text.messages import quoted, suggestion

_OPTIONS = ("wall_speed", "source", "years")


class WaveOptions(NamedTuple):
    """`own` counts the model's own degrees of freedom. With "lte", each transition finds its wall speed."""

    own: Criterion
    wall_speed: float | None = 1.0
    wall_speed_from: str = "default"
    source: str = "sound"
    years: float = 4.0

    @property
    def record(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self._fields[1:]} | {"noise": lisa.NOISE}


def read_waves(options: object, own: Criterion) -> WaveOptions:
    options = {} if options is True else options
    if not isinstance(options, Mapping):
        raise CdematchError(f"waves is {quoted(options)}, but must be True, False or a dictionary")
    for name in options:
        if name not in _OPTIONS:
            hint = suggestion(str(name), _OPTIONS) or f"; it has {', '.join(_OPTIONS)}"
            if name in Criterion._fields:
                hint = "; that is one of nucleation"
            raise CdematchError(f"waves has no option {quoted(name)}{hint}")
    found = WaveOptions(own)
    if "wall_speed" in options:
        speed = _wall_speed(options["wall_speed"])
        found = found._replace(wall_speed=speed, wall_speed_from="given" if speed else "lte")
    source = options.get("source", found.source)
    if not isinstance(source, str) or source not in SOURCES:
        raise CdematchError(f'source is {quoted(source)}, but must be "sound" or "collisions"')
    if source == "collisions" and found.wall_speed != 1:
        raise CdematchError("the template of collisions is for walls that run away, so wall_speed must be 1")
    return found._replace(source=source, years=_positive("years", options.get("years", found.years)))


def _wall_speed(value: object) -> float | None:
    if isinstance(value, str) and value.lower() == "lte":
        optional("WallGo")
        return None
    if isinstance(value, str | bool) or (speed := _positive("wall_speed", value)) > 1:
        raise CdematchError(f'wall_speed is {quoted(value)}, but must be a number up to 1, or "lte"')
    return speed


def _positive(name: str, value: object) -> float:
    if (number := numbers(name, value, is_positive=True)).shape:
        raise CdematchError(f"{name} must be one number")
    return float(number)

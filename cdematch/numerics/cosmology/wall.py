"""The speed of a wall in local equilibrium (arXiv:2303.10171), from WallGo's template model."""

import warnings
from types import SimpleNamespace

from cdematch.numerics.cosmology.plasma import Fluid
from cdematch.numerics.nucleation.packages import optional
from cdematch.numerics.nucleation.profile import NoBounce


def speed_in_equilibrium(hot: Fluid, cold: Fluid) -> float:
    """Both are at T_n. It is 1 if the plasma cannot hold the wall, and `NoBounce` if the wall cannot move."""
    WallGo = optional("WallGo")
    thermodynamics = SimpleNamespace(Tnucl=hot.T)
    for side, fluid in ("High", hot), ("Low", cold):
        for name, value in ("p", fluid.pressure), ("w", fluid.enthalpy), ("csq", fluid.sound):
            setattr(thermodynamics, f"{name}{side}T", lambda _, value=value: value)
    try:
        with warnings.catch_warnings(action="ignore"):
            speed = float(WallGo.HydrodynamicsTemplateModel(thermodynamics).findvwLTE())
    except (WallGo.WallGoError, ValueError, RuntimeError) as error:
        raise NoBounce(f"WallGo finds no speed of the wall: {error}") from None
    if not speed > 0:
        raise NoBounce("in local equilibrium the wall does not move")
    return speed

"""The symbols that appear in results beside the model's own.

Zb(s, α) = Σ∫' p0^(2α) / P^(2s)   over bosonic modes, without the zero mode;  Zf: over fermionic ones
Lb = 2 log(Λ e^γ / 4πT),   Lf = Lb + 4 log 2
c_3d = ½ [log(8π/9) + ζ′(2)/ζ(2) − 2γ] = −0.3487…,   the constant beside the logarithm of the 3d scale Λ3
"""

from typing import Any

import mpmath
import sympy

T = sympy.Symbol("T", positive=True)
Lambda = sympy.Symbol("Lambda", positive=True)
Lambda_3d = sympy.Symbol("Lambda_3d", positive=True)
d = sympy.Symbol("d", real=True)
xi = sympy.Symbol("xi", real=True)
Lb = sympy.Symbol("Lb", real=True)
Lf = sympy.Symbol("Lf", real=True)

ROTATED = "_rot"  # ends the symbol of a soft coefficient in the mass basis of the heavy fields

RESERVED = {
    "T": "the temperature",
    "Lambda": "the MS-bar scale",
    "Λ": "the MS-bar scale",
    "d": "the number of spatial dimensions",
    "xi": "the gauge parameter",
    "ξ": "the gauge parameter",
    "Lb": "the bosonic thermal logarithm",
    "Lf": "the fermionic thermal logarithm",
    "Zb": "the bosonic master integral",
    "Zf": "the fermionic master integral",
}


class ThermalConstant(sympy.NumberSymbol, metaclass=sympy.core.singleton.Singleton):  # type: ignore[misc, metaclass]
    """A number like π, since SymPy has no ζ′(2). SymPy's printers ask the methods below."""

    is_real = is_negative = is_number = True

    def _as_mpf_val(self, precision: int) -> Any:
        with mpmath.workprec(precision + 10):
            slope = mpmath.zeta(2, derivative=1) / mpmath.zeta(2)
            return ((mpmath.log(8 * mpmath.pi / 9) + slope) / 2 - mpmath.euler)._mpf_

    def _sympystr(self, printer: object) -> str:
        return "c_3d"

    def _latex(self, printer: object) -> str:
        return "c_{3d}"

    def _mcode(self, printer: object) -> str:
        return "(Log[4*Pi/3] - EulerGamma/2 - 6*Log[Glaisher])"

    def _mpmathcode(self, printer: object) -> str:
        return "(log(4*pi/3) - euler/2 - 6*log(glaisher))"

    def _ccode(self, printer: object) -> str:
        return f"({float(self)!r})"

    _pythoncode = _numpycode = _lambdacode = _cxxcode = _fcode = _octave = _julia = _ccode


c_3d = ThermalConstant()
LOGARITHM_3D = sympy.log(3 * sympy.exp(c_3d) * T / Lambda_3d)


class MasterIntegral(sympy.Function):  # type: ignore[misc]
    """A one-loop sum-integral, left unevaluated. The second argument is dropped where it is 0."""

    nargs = (1, 2)
    is_real = True

    @classmethod
    def eval(cls, s: sympy.Expr, alpha: sympy.Expr | None = None) -> sympy.Expr | None:
        return cls(s) if alpha == 0 else None


class Zb(MasterIntegral):
    """The bosonic master integral."""


class Zf(MasterIntegral):
    """The fermionic master integral."""

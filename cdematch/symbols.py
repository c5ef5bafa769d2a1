"""The symbols that appear in results beside the model's own.

Zb(s, α) = Σ∫' p0^(2α) / P^(2s)   over bosonic modes, without the zero mode;  Zf: over fermionic ones
Lb = 2 log(Λ e^γ / 4πT),   Lf = Lb + 4 log 2
c_3d = ½ [log(8π/9) + ζ′(2)/ζ(2) − 2γ] = −0.3487…,   the constant beside the logarithm of the 3d scale Λ3
c_vac = γ − 2 ζ′(−1)/ζ(−1) + ζ′(−3)/ζ(−3) = −2.7474…,   the constant of the three-loop free energy
c_ball and c_spec,   those of the three-loop masses, which `supertraces.three_loops.masters` defines
"""

from typing import Any, ClassVar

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


class Constant(sympy.NumberSymbol, metaclass=sympy.core.singleton.Singleton):  # type: ignore[misc, metaclass]
    """A number like π, which SymPy does not have. SymPy's printers ask the methods below."""

    is_real = is_number = True
    word: ClassVar[str]
    digits: ClassVar[str]  # unless there is a closed form

    def _as_mpf_val(self, precision: int) -> Any:
        return mpmath.mpf(self.digits, prec=precision)._mpf_

    def _sympystr(self, printer: object) -> str:
        return self.word

    def _latex(self, printer: object) -> str:
        return rf"c_{{\mathrm{{{self.word.removeprefix('c_')}}}}}"

    def _ccode(self, printer: object) -> str:
        return f"({float(self)!r})"

    _pythoncode = _numpycode = _lambdacode = _cxxcode = _fcode = _octave = _julia = _ccode
    _mcode = _mpmathcode = _ccode


class ThermalConstant(Constant):
    word, is_negative = "c_3d", True

    def _as_mpf_val(self, precision: int) -> Any:
        with mpmath.workprec(precision + 10):
            slope = mpmath.zeta(2, derivative=1) / mpmath.zeta(2)
            return ((mpmath.log(8 * mpmath.pi / 9) + slope) / 2 - mpmath.euler)._mpf_

    def _latex(self, printer: object) -> str:
        return "c_{3d}"

    def _mcode(self, printer: object) -> str:
        return "(Log[4*Pi/3] - EulerGamma/2 - 6*Log[Glaisher])"

    def _mpmathcode(self, printer: object) -> str:
        return "(log(4*pi/3) - euler/2 - 6*log(glaisher))"


class VacuumConstant(Constant):
    word = "c_vac"

    def _as_mpf_val(self, precision: int) -> Any:
        with mpmath.workprec(precision + 10):
            first, third = (mpmath.zeta(-n, derivative=1) / mpmath.zeta(-n) for n in (1, 3))
            return (mpmath.euler - 2 * first + third)._mpf_


class BasketballConstant(Constant):
    word, digits = "c_ball", "15.131764817"


class SpectaclesConstant(Constant):
    word, digits = "c_spec", "20.022721149"


c_3d, c_vac, c_ball, c_spec = ThermalConstant(), VacuumConstant(), BasketballConstant(), SpectaclesConstant()
THREE_LOOP_CONSTANTS = c_vac, c_ball, c_spec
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

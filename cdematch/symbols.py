"""The symbols that appear in results beside the model's own.

Zb(s, α) = Σ∫' p0^(2α) / P^(2s)   over bosonic modes, without the zero mode;  Zf: over fermionic ones
Lb = 2 log(Λ e^γ / 4πT),   Lf = Lb + 4 log 2
"""

import sympy

T = sympy.Symbol("T", positive=True)
Lambda = sympy.Symbol("Lambda", positive=True)
d = sympy.Symbol("d", real=True)
xi = sympy.Symbol("xi", real=True)
Lb = sympy.Symbol("Lb", real=True)
Lf = sympy.Symbol("Lf", real=True)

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

"""The hard thermal sum-integrals in closed form, in d = 3 − 2ε spatial dimensions:

Zb(s, α) = (Λ² e^γ / 4π)^ε  2T (2πT)^(d − 2s + 2α) / (4π)^(d/2)  Γ(s − d/2) / Γ(s)  ζ(2s − 2α − d)
Zf(s, α) = (2^(2s − 2α − d) − 1) Zb(s, α)
"""

import sympy

from cdematch.errors import CdematchError
from cdematch.exact.values import exact_expression
from cdematch.symbols import Lambda, MasterIntegral, T, Zb


def hard_integral(statistics: str, s: object, alpha: object = 0, d: object = 3) -> sympy.Expr:
    """Σ∫' p0^(2α) / P^(2s) over the bosonic ("B") or fermionic ("F") modes.

    `d` may be symbolic. At a pole this raises; in d = 3 − 2ε, Zb(2) = (1/ε + Lb) / 16π² + O(ε).
    """
    if statistics not in ("B", "F"):
        raise CdematchError(f'the statistics is {statistics!r}, but must be "B" or "F"')
    return _closed_form(
        statistics, exact_expression(s, "s"), exact_expression(alpha, "alpha"), exact_expression(d, "d")
    )


def _closed_form(statistics: str, s: sympy.Expr, alpha: sympy.Expr, d: sympy.Expr) -> sympy.Expr:
    power = 2 * s - 2 * alpha - d
    scale = (Lambda**2 * sympy.exp(sympy.EulerGamma) / (4 * sympy.pi)) ** ((3 - d) / 2)
    prefactor = scale * 2 * T * (2 * sympy.pi * T) ** -power / (4 * sympy.pi) ** (d / 2)
    return prefactor * _singular_factors(statistics, s, s - d / 2, power)


def _is_pole(argument: sympy.Expr) -> bool:
    return bool(argument.is_Integer and argument <= 0)


def _singular_factors(statistics: str, s: sympy.Expr, argument: sympy.Expr, power: sympy.Expr) -> sympy.Expr:
    """Γ(argument) / Γ(s) × ζ(power), and the fermionic factor, as the limit ε → 0."""
    if _is_pole(s):
        return sympy.S.Zero
    # Each factor as (leading coefficient, power of ε), for argument + ε and power + 2ε.
    gamma = (
        (sympy.S.NegativeOne**argument / sympy.factorial(-argument), -1)
        if _is_pole(argument)
        else (sympy.gamma(argument), 0)
    )
    if power == 1:
        zeta = sympy.S.Half, -1
    elif power.is_Integer and power < 0 and power.is_even:
        zeta = (
            (-1) ** (power / 2) * sympy.factorial(-power) * sympy.zeta(1 - power) * (2 * sympy.pi) ** power,
            1,
        )
    else:
        zeta = sympy.zeta(power), 0
    modes = (1, 0) if statistics == "B" else (2 * sympy.log(2), 1) if power == 0 else (2**power - 1, 0)
    order = gamma[1] + zeta[1] + modes[1]
    if order < 0:
        raise CdematchError(
            f"this integral has a pole in d = {2 * (s - argument)}: pass d=cm.d, or use renormalized(), "
            "which removes the poles of a matching"
        )
    return gamma[0] * zeta[0] * modes[0] / sympy.gamma(s) if order == 0 else sympy.S.Zero


def insert_integrals(expression: sympy.Expr, d: sympy.Expr) -> sympy.Expr:
    """The expression with each Zb and Zf in closed form."""
    return expression.xreplace(
        {
            master: hard_integral(
                "B" if isinstance(master, Zb) else "F", master.args[0], sum(master.args[1:]), d
            )
            for master in expression.atoms(MasterIntegral)
        }
    )

"""What every format says about its results: the settings, and what was neglected."""

from collections.abc import Callable
from dataclasses import MISSING, fields

import sympy

from cdematch import symbols
from cdematch.exact.polynomial import is_complex
from cdematch.lagrangian.labels import DIMENSION
from cdematch.lagrangian.settings import Settings
from cdematch.output.listing import Listing
from cdematch.output.printer import Printer
from operators.reduction import RENORMALISABLE
from supertraces.soft.counting import ORDER, TWO_LOOP_ORDER

NOTHING = "The model has no such operators in this basis."
_LAMBDA_3D = r"\Lambda_{3d}"
_MAX_NAMED = 6
_BEYOND = {  # by the loops and the order
    (1, 4): "two loops and more, so also the two-loop thermal masses",
    (
        2,
        4,
    ): "all other terms of two loops, such as those of the couplings; three loops, in the free energy too",
    (2, 6): "three loops and more, so above all the three-loop thermal masses and tadpoles; the free "
    "energy's terms of three and four loops; two loops above dimension 4",
    (3, 4): "all other terms of two and three loops, such as those of the couplings; four loops",
    (3, 6): "at this order, the three-loop terms of the scalar masses with gauge or Yukawa couplings, and so "
    "their logarithms too; the three-loop Debye masses and tadpoles; in the free energy, the three-loop "
    "terms with masses and the fourth loop; two loops above dimension 4",
}
_TITLES = {
    (1, 4): "at one loop",
    (2, 4): "with two-loop masses",
    (2, 6): "with two-loop couplings and masses",
    (3, 4): "with two-loop masses and the three-loop free energy",
    (3, 6): "with two-loop couplings and part of the three-loop masses",
}


def title(settings: Settings) -> str:
    if settings.heavy is not None:  # This step has at most two loops, and its couplings have one.
        return f"The ultrasoft 3d effective theory {_TITLES[min(settings.loops, 2), 4]}"
    return f"The 3d effective theory {_TITLES[settings.loops, settings.order]}"


def later_settings(settings: Settings) -> dict[str, object]:
    """Those that have a default, and another value."""
    defaults = {each.name: each.default for each in fields(settings) if each.default is not MISSING}
    return {name: getattr(settings, name) for name in defaults if getattr(settings, name) != defaults[name]}


def notes(
    listing: Listing, printer: Printer, text: Callable[[str], str], is_latex: bool = False
) -> dict[str, str]:
    """{topic: sentence}. Whatever came from a user passes through `printer` or `text`.

    A later setting is stated under its own name, by its value unless that topic has a sentence here.
    """

    def math(plain: str, latex: str = "") -> str:
        return f"${latex or plain}$" if is_latex else plain

    def equation(*sides: sympy.Expr) -> str:
        return math(" = ".join(map(printer.expression, sides)))

    def choice(symbol: sympy.Expr, value: sympy.Expr) -> str:
        return f"general {equation(symbol)}" if value == symbol else equation(symbol, value)

    settings, beyond = listing.settings, DIMENSION // 2 + 1
    derivative = math("D_i", "D_{i}")
    has_two_loops = settings.loops > 1
    if settings.is_renormalized:
        scheme = f"renormalised in MS-bar; canonical fields, and the 3d gauge couplings in {derivative}"
    else:
        coupling, epsilon = math("g sqrt(T)", r"g \sqrt{T}"), math("d = 3 - 2 eps", r"d = 3 - 2 \epsilon")
        scheme = "unrenormalised" + ", in bare parameters" * has_two_loops
        scheme += f"; gauge couplings {coupling if settings.units == '3d' else math('g')} in {derivative}"
        scheme += f"; the finite remainder of each pole in {epsilon} is kept" * (settings.d == 3)
    total = math(
        "L = sum of coefficient * operator", r"\mathcal{L} = \sum \text{coefficient} \times \text{operator}"
    )
    power = math("max(0, 4 - n)", r"\max(0, 4 - n)") + f" + {settings.mass_order}" * bool(settings.mass_order)
    if settings.mass_order == "complete":
        power = math(f"{DIMENSION} - n")
    has_higher = settings.potential_degree > RENORMALISABLE
    earlier = (
        f", and those in {equation(symbols.Zb(beyond - 1))} with a coupling of dimension 5 or 6," * has_higher
    )
    logarithms = (
        math("Lb = 2 log(Lambda e^EulerGamma/(4 pi T))", r"L_{b} = 2 \log(\Lambda e^{\gamma_{E}} / 4 \pi T)"),
        math("Lf = Lb + 4 log 2", r"L_{f} = L_{b} + 4 \log 2"),
    )
    integrals = (
        f"{math('Zb(s, a), Zf(s, a)', 'Z_{b}(s, a), Z_{f}(s, a)')}: "
        f"sum-integrals of {math('p0^(2a)/P^(2s)', 'p_{0}^{2a} / P^{2s}')} over hard bosonic or fermionic "
        f"modes; {math('Zb(s) = Zb(s, 0)', 'Z_{b}(s) = Z_{b}(s, 0)')}"
    )
    found = {
        "Model": text(settings.model),
        **{_topic(name): text(_listed(value)) for name, value in later_settings(settings).items()},
        "Loops": _order(settings, math) * has_two_loops,
        "Order": "",
        "Constants": _constants(listing, math),
        "Potential degree": _higher_couplings(settings, math) * has_higher,
        "Units": _units(math) * (settings.units == "4d"),
        "Scheme": f"{choice(symbols.d, settings.d)}, {scheme}",
        "Gauge": f"background field gauge, {choice(symbols.xi, settings.xi)}",
        "Basis": f"{'physical' if settings.is_physical else 'off shell'}, "
        f"{'your own' if listing.is_own_basis else 'automatic'} operators; Euclidean {total}",
        "Mass order": f"{settings.mass_order}: "
        f"an operator of dimension {math('n')} keeps masses up to the power {power}",
        "Incomplete": _incomplete(listing, text),
        "Neglected": f"{_BEYOND[settings.loops, settings.order]}; "
        f"operators above dimension {DIMENSION}; higher powers of masses",
        "Caveat": settings.is_physical
        * f"terms from {equation(symbols.Zb(beyond))} and {equation(symbols.Zf(beyond))} on{earlier} are in "
        "Landau gauge, since their gauge dependence cancels only against neglected operators; "
        "all others are gauge independent",
        "Logarithms": ", ".join(logarithms)
        * (settings.is_renormalized or bool(listing.atoms & {symbols.Lb, symbols.Lf})),
        "3d scale": _scale_3d(math) * (has_two_loops and settings.is_renormalized),
        "Integrals": integrals * bool(listing.masters),
        "Poles": ", ".join(equation(z) for z in listing.masters if z not in listing.closed_forms),
        "Complex": ", ".join(equation(symbol) for symbol in listing.symbols if is_complex(symbol)),
        "Selection": text("; ".join(listing.selection)) if listing.selection else "",
    }
    if settings.heavy is not None:
        found |= _ultrasoft(listing, math, text)
    return {topic: sentence for topic, sentence in found.items() if sentence}


def _ultrasoft(
    listing: Listing, math: Callable[[str, str], str], text: Callable[[str], str]
) -> dict[str, str]:
    """What concerns the hard modes is left to the soft theory's table."""
    settings = listing.settings

    def power(n: int) -> str:
        return math(f"eps^{n}", rf"\epsilon^{n}") if n != 1 else math("eps", r"\epsilon")

    has_two_loops = settings.loops > 1
    logarithm = math(
        "dlog(a, b) = (log a - log b)/(a - b)", r"\mathrm{dlog}(a, b) = (\log a - \log b) / (a - b)"
    )
    second = math(
        "dlog(a, b, c) = (dlog(a, b) - dlog(b, c))/(a - c)",
        r"\mathrm{dlog}(a, b, c) = [\mathrm{dlog}(a, b) - \mathrm{dlog}(b, c)] / (a - c)",
    )
    return {
        "Heavy": f"{text(', '.join(['A0', *(settings.heavy or ())]))}; the symbols on the right are the "
        f"{'physical' if settings.is_physical else 'off-shell'} coefficients of the theory that has them"
        + ", also in 4d units"
        * (settings.units == "4d"),
        "Loops": f"tree level and one loop through {power(ORDER)}"
        + f", two loops through {power(TWO_LOOP_ORDER)}" * has_two_loops
        + f". Light fields, derivatives, light masses, light cubic couplings and mixing with heavy fields "
        f"count as {power(1)}, heavy tadpoles as {power(2)} and light ones as {power(3)}",
        "Order": f"{math('g^6', '')} in the hard modes alone, whose three-loop masses are "
        f"{'incomplete' if settings.loops == 3 else 'missing'}" * (settings.order == 6),
        "Potential degree": "",
        "Mass order": f"{settings.mass_order}, in the theory with the heavy fields",
        "Neglected": f"{'three' if has_two_loops else 'two'} loops{' in this step' * (settings.loops == 3)}; "
        f"higher powers of {power(1)}; in loops, "
        "the kinetic mixing of gauge fields and the operators above dimension four",
        "Caveat": "",
        "Logarithms": f"{logarithm}, {second}" * listing.has_dlog,
        "3d scale": f"MS-bar at {math('Lambda_3d', _LAMBDA_3D)}, on both sides" * has_two_loops,
        "Mass basis": any(name.endswith(symbols.ROTATED) for name in listing.symbols.values())
        * (
            f"a symbol that ends in {text(symbols.ROTATED)} is that coefficient after the rotation of the "
            "heavy fields that makes their kinetic and mass terms diagonal"
        ),
    }


def _order(settings: Settings, math: Callable[[str, str], str]) -> str:
    def power(text: str) -> str:
        return math(text, text)

    kept = {
        4: f"in the masses and tadpoles, strictly at order {power('g^4')}, and in the free energy",
        6: f"up to dimension 4, strictly through order {power('g^6')}, and in the free energy",
    }
    third = f"3 in the free energy, at order {power('g^4')}"
    third += ", and in the terms of the scalar masses that hold only quartic couplings" * (
        settings.order == 6
    )
    return f"{third}; " * (settings.loops == 3) + (
        f"2 {kept[settings.order]} through {'two' if settings.order == 4 else 'four'} "
        f"powers of a mass. Gauge and Yukawa couplings count as {power('g')}, quartic ones as "
        f"{power('g^2')}, scalar masses squared as {power('g^2 T^2')}, fermion masses as {power('g T')}, "
        f"cubic couplings as {power('g^2 T')} and tadpoles as {power('g^2 T^3')}"
    )


def _incomplete(listing: Listing, text: Callable[[str], str]) -> str:
    names = [name for name in listing.incomplete if listing.is_own_basis or name in listing.by_name]
    more = f" and {len(names) - _MAX_NAMED} more" * (len(names) > _MAX_NAMED)
    option, flag = text('mass_order="complete"'), text("--mass-order complete")
    return bool(names) * (
        f"this mass order drops the leading term of {text(', '.join(names[:_MAX_NAMED]))}{more}"
        f"{', in the automatic basis' * listing.is_own_basis}; {option} or {flag} keeps it"
    )


def _higher_couplings(settings: Settings, math: Callable[[str, str], str]) -> str:
    five, six = math("-1", ""), math("-2", "")
    return (
        f"{settings.potential_degree}: kept to second order in the 4d couplings of dimension 5 and to first "
        f"order in those of dimension 6, which count as the powers {five} and {six} of a mass"
        + f"; at two loops only in the thermal terms, {math('T^4', '')} times one of them"
        * (settings.loops > 1)
        + f", and at three only in {math('T^6', '')} times one of dimension 6" * (settings.loops == 3)
    )


def _constants(listing: Listing, math: Callable[[str, str], str]) -> str:
    used = [x for x in symbols.THREE_LOOP_CONSTANTS if x in listing.atoms]
    return ", ".join(math(f"{x} = {float(x):.9f}", f"{sympy.latex(x)} = {float(x):.9f}") for x in used)


def _scale_3d(math: Callable[[str, str], str]) -> str:
    scale = math("Lambda_3d", _LAMBDA_3D)
    constant = math(
        "c_3d = (log(8 pi/9) + zeta'(2)/zeta(2))/2 - EulerGamma",
        r"c_{3d} = [\log(8 \pi / 9) + \zeta'(2) / \zeta(2)] / 2 - \gamma_{E}",
    )
    return f"masses, tadpoles and the free energy are MS-bar ones at {scale}; {constant}"


def _units(math: Callable[[str, str], str]) -> str:
    root, power = math("sqrt(T)", r"\sqrt{T}"), math("T^(1 - n/2)", "T^{1 - n/2}")
    return (
        f"4d: fields are {root} times the 3d ones, and the action is the integral over space divided by "
        f"{math('T', '')}. So a coefficient of {math('n', '')} fields is {power} times the 3d one, and a "
        f"squared gauge coupling {math('1/T', '')} times"
    )


def _topic(name: str) -> str:
    return name.removeprefix("is_").replace("_", " ").capitalize()


def _listed(value: object) -> str:
    return (", ".join(map(str, value)) or "none") if isinstance(value, tuple) else str(value)

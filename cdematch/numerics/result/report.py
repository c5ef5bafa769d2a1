"""The transitions as a text, from the plain values that JSON has too."""

from collections.abc import Iterator, Mapping
from textwrap import fill
from typing import Any, TypeAlias

from cdematch.numerics.cosmology.outcome import WAVE_NAMES
from cdematch.text.harmless import printable

_Data: TypeAlias = Mapping[str, Any]

_METHODS = {"landau": "minima in Landau gauge", "strict": "strict expansion"}
_LOOPS = ("tree level", "one loop", "two loops", "three loops")
_HEADINGS = {"Lambda": "Λ", "Lambda_3d": "Λ3", "dimension 5": "dim. 5", "dimension 6": "dim. 6"}
_LABELS = {
    "latent_heat": "latent heat",
    "alpha": "α",
    "beta_over_H": "β/H",
    "T_reheat": "T reheat",
    "alpha_p": "α at Tp",
    "RH": "R H",
    "wall_speed": "wall speed",
    "f_peak": "peak f/Hz",
    "Omega_peak": "peak h²Ω",
    "snr": "SNR",
}
_WALLS = {
    "default": "of speed {:g}, the default",
    "given": "of the given speed {:g}",
    "lte": "in local equilibrium",
}
_LEGEND = {
    "Lambda": "with Λ from πT/2 to 4πT",
    "Lambda_3d": "with Λ3 by a factor 2",
    "loops": "from a loop of the potential",
    "dimension 6": "from each dimension",
    "beyond": "from the hard modes beyond dimension six",
    "join": "from where the 3d theory is joined to the 4d potential",
    "gradients": "from the corrections to the gradient term",
    "inputs": "from the scale and the scheme of the fit",
}
_SUM = "The errors add them in quadrature, and count a term of an expansion with both signs."
_FAILED = (
    "A ? marks a variation that has failed and that the errors leave out: it has no such transition, or Λ "
    "cannot be varied without input_scale."
)
_WIDTH = 100


def as_text(data: _Data) -> str:
    blocks = [list(_header(data))]
    blocks += [list(_transition(data, transition)) for transition in data["transitions"]]
    rows = [row for transition in data["transitions"] for row in transition["numbers"].values()]
    if not rows:
        blocks.append(["No transition", *_stable(data)])
    elif "error" in rows[0]:
        *first, last = (text for source, text in _LEGEND.items() if any(source in x["changes"] for x in rows))
        legend = [f"The columns give the greatest change {', '.join(first)}, and {last}.", _SUM]
        legend += [_FAILED] * any(row["incomplete"] and row["value"] is not None for row in rows)
        blocks.append(fill(" ".join(legend), _WIDTH).split("\n"))
    for warning in data["warnings"]:
        blocks.append(fill(f"Warning: {warning}.", _WIDTH, subsequent_indent="  ").split("\n"))
    return "\n\n".join("\n".join(printable(line).rstrip() for line in block) for block in blocks)


def _header(data: _Data) -> Iterator[str]:
    theory = "soft theory" if data["heavy"] is None else "ultrasoft theory"
    theory += f" without {', '.join(data['heavy'])}" if data["heavy"] else ""
    (low, high), method, loops = data["T"], _METHODS[data["method"]], _LOOPS[data["loops"]]
    yield f"{data['model']}, from T = {high:g} to {low:g}"
    order = ", with the couplings of order g⁶" * (data["matching_order"] == 6)
    masses = ", with complete masses" * (data["mass_order"] == "complete")
    yield f"Theory: {theory}, matched at {_LOOPS[data['matching_loops']]}{order or masses}"
    dimension = "all dimensions" if data["dimension"] == "all" else f"through dimension {data['dimension']}"
    yield f"Method: {method}, {loops}, {dimension}"
    if criterion := data["nucleation"]:
        rule = f"S = {criterion['action']:g}" if criterion["action"] else "Γ = H⁴"
        planck = "" if criterion["action"] else f" and the Planck mass {criterion['planck_mass']:g}"
        gradients = ", and with the gradients" * criterion["gradients"]
        yield f"Nucleation: at {rule}, with g* = {criterion['g_star']:g}{planck}{gradients}"
    if waves := data.get("waves"):
        walls = _WALLS[waves["wall_speed_from"]].format(waves["wall_speed"])
        yield f"Waves: from {waves['source']}, with walls {walls}"
        yield f"SNR: in {waves['years']:g} years, with the noise of the {waves['noise']}"
    scale = data["values"].get("input_scale")
    where = f"the scale {scale:g}" if scale else "the matching scale Λ, whatever T is"
    yield f"The values hold at {where}. Results are in their unit of mass."
    if "measured" in data:
        fitted = {name: data["values"][name] for name in data["fitted"]}
        for title, numbers in ("Measured", data["measured"]), ("Fitted at one loop", fitted):
            items = (f"{name}={complex(*x) if isinstance(x, list) else x:.8g}" for name, x in numbers.items())
            yield from fill(f"{title}: {', '.join(items)}", _WIDTH, subsequent_indent="  ").split("\n")


def _stable(data: _Data) -> Iterator[str]:
    for end in data["stable"]:
        yield f"  At T = {end['T']:.4g} the stable phase is {_point(data['directions'], end['fields'])}"


def _point(directions: list[str], fields: list[float]) -> str:
    return "(" + ", ".join(f"{name} = {x:.4g}" for name, x in zip(directions, fields, strict=True)) + ")"


def _transition(data: _Data, transition: _Data) -> Iterator[str]:
    rows, directions = dict(transition["numbers"]), data["directions"]
    hot, cold = ([rows.pop(f"{side} {x}")["value"] for x in directions] for side in ("hot", "cold"))
    if transition["order"] == "continuous":
        yield f"Continuous transition in {', '.join(transition['order_parameters'] or directions)}"
        rows = {"Tc": rows["Tc"]}
    else:
        yield f"First-order transition from {_point(directions, hot)} to {_point(directions, cold)}"
    if "Tp" in rows and rows["Tp"]["value"] is None:
        rows = {name: row for name, row in rows.items() if name not in WAVE_NAMES[1:]}
    elif "Tp" in rows and data["waves"]["wall_speed"]:
        del rows["wall_speed"]  # The header has it.
    labels = _LABELS | {f"jump {x}": f"jump of {x}" for x in directions}
    labels |= {f"condensate {name}": f"jump of ⟨{text}⟩" for name, text in data["condensates"].items()}
    table = [[labels.get(name, name), *_cells(row)] for name, row in rows.items()]
    if sources := rows["Tc"].get("changes"):
        table.insert(
            0, ["", "value", "upper", "lower", *(_HEADINGS.get(source, source) for source in sources)]
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for label, *cells in table:
        yield "  ".join(["", label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])


def _cells(row: _Data) -> Iterator[str]:
    yield _number(row["value"], ".6g")
    if "error" in row:
        yield _number(row["upper"], "+.2g")
        yield _number(row["lower"] and -row["lower"], "+.2g")
        for source, ends in row["changes"].items():
            doubt = "?" * (source in row["incomplete"])
            yield "?" if None in ends else _number(max(ends, key=abs), "+.2g") + doubt


def _number(value: float | None, style: str) -> str:
    """Two digits of 1234 are 1200, and not 1.2e+03."""
    if not value:
        return "?" if value is None else "0"
    text = format(value, style)
    return format(float(text), style.partition(".")[0] + ".0f") if "e+" in text and abs(value) < 1e5 else text

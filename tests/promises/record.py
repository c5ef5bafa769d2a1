"""What a release offers, as plain data. Tests hold all later work to it.

To record a release, run this file with that release installed: `python record.py FOLDER`. Never record a
folder again.
"""

import contextlib
import inspect
import io
import json
import re
import sys
from pathlib import Path

import cdematch as cm
from cdematch.cli import main

# Each gives a JSON table. They run in the folder of the release.
TABLES = {
    "model": "match model.toml",
    "model-own-basis": "match model.toml --basis basis.toml",
    "model-any-d": "match model.toml --d d --dimensions 0-5 --mass-order 1",
    "abelian-higgs": "match abelian-higgs --unrenormalized --xi 1/3",
    "qcd": "match qcd",
    "scalar-yukawa": "match scalar-yukawa --physical --mass-order 2",
    "sm": "match sm",
    "xsm": "match xsm --physical",
    "2hdm": "match 2hdm --physical --fields H1,H2",
}
POINT = dict(g=0.6, gB=0.3, m2=-900, mS2=400, lam=0.1, lS=0.2, a1=8, a2=0.5, b1=30, b3=4, y=0.4 + 0.2j, M=20)
_SPECIAL = ("__call__", "__getitem__", "__iter__", "__len__", "__contains__", "_repr_markdown_")


def printed(command):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.suppress(SystemExit):
        assert main(command.split()) == 0
    return output.getvalue()


def parameters(function):
    """[name, kind, default] of each."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def values():
    """One value of each type that users get."""
    model = cm.load_model("model.toml")
    matching = cm.match(model)
    table = matching.table(dimensions=2)
    return {
        "Model": model,
        "Matching": matching,
        "Table": table,
        "Coefficient": table["H2"],
        "Tensor": matching.tensor(2, 1),
        "Group": cm.Group("SU(2)"),
        "Formula": cm.formula(2, 1),
        "Redefinition": matching.redefinition(),
        "NumericCoefficients": matching.physical().numeric(POINT),
        "Potential": matching.physical().potential(["H[1]", "S"], POINT, input_scale=90),
        "Validity": matching.validity("H[1]", POINT, T=100, phi_over_T=1),
    }


def interface():
    """{name: its parameters, or None for what is not called}."""
    found = {}
    for name in cm.__all__:
        value = getattr(cm, name)
        is_called = inspect.isfunction(value) or value in (cm.Group, cm.Tensor)
        found[name] = parameters(value) if is_called else None
    for kind, value in values().items():
        for name in dir(value):
            if not name.startswith("_") or name in _SPECIAL:
                member = getattr(value, name)
                found[f"{kind}.{name}"] = parameters(member) if inspect.ismethod(member) else None
    return found


def flags():
    """{command: its options}."""
    commands = ["", "match", "models", "formula", "show"]
    pattern = r"^  (-[\w-]+)(?: [A-Z]+)?(?:, (-[\w-]+))?"
    return {
        command: sorted(
            {flag for pair in re.findall(pattern, printed(f"{command} -h"), re.M) for flag in pair} - {""}
        )
        for command in commands
    }


def numbers():
    """Results of the numerical functions with their defaults, as [real, imaginary]."""
    made = values()
    found = {f"numeric {name}": x for name, x in made["NumericCoefficients"](T=120).items()}
    found |= {f"run {name}": x for name, x in made["Model"].run(POINT, 90, 700).items()}
    found["potential"] = made["Potential"]([3, 2], 120)
    found["gradient"] = made["Potential"].gradient([3, 2], 120)[1]
    found["hessian"] = made["Potential"].hessian([3, 2], 120)[0, 1]
    return {name: [complex(x).real, complex(x).imag] for name, x in found.items()}


if __name__ == "__main__":
    with contextlib.chdir(sys.argv[1]):
        for name, command in TABLES.items():
            Path(f"{name}.json").write_text(printed(f"{command} --format json"), "utf-8")
        for record in interface, flags, numbers:
            lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record().items())
            Path(f"{record.__name__}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")

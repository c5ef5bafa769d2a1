"""What a release offers, as plain data. Tests hold all later work to it.

To record a release, list its commands below and run this file with that release installed:
`python record.py FOLDER`. Never record a folder again.
"""

import contextlib
import functools
import inspect
import io
import json
import re
import sys
from pathlib import Path

import cdematch as cm
from cdematch.cli import main

HERE = Path(__file__).parent
MODEL = HERE / "3f80d2a" / "model.toml"

# Each command runs in the folder of its release. These give JSON tables.
TABLES = {
    "3f80d2a": {
        "model": "match model.toml",
        "model-own-basis": "match model.toml --basis basis.toml",
        "model-any-d": "match model.toml --d d --dimensions 0-5 --mass-order 1",
        "abelian-higgs": "match abelian-higgs --unrenormalized --xi 1/3",
        "qcd": "match qcd",
        "scalar-yukawa": "match scalar-yukawa --physical --mass-order 2",
        "sm": "match sm",
        "xsm": "match xsm --physical",
        "2hdm": "match 2hdm --physical --fields H1,H2",
    },
    "af2d537": {
        "two-loops": "match ../3f80d2a/model.toml --loops 2 --dimensions 0-2",
        "complete": "match scalar-yukawa --mass-order complete --units 4d",
        "ultrasoft": "match su2-higgs --loops 2 --ultrasoft --physical",
        "heavy": "match xsm --ultrasoft --heavy S --dimensions 0-4",
    },
}
TRANSITIONS = {
    "af2d537": {
        "nucleation": "transitions abelian-higgs --at point.toml --nucleation",
        "strict": "transitions abelian-higgs --at point.toml --method strict",
        "without-A0": "transitions abelian-higgs --at example --set lambda=0.1 --ultrasoft --no-errors",
        "two-fields": "transitions xsm --at xsm-point.toml --loops 1 --no-errors",
    },
}
SCANS = {"af2d537": {"scan": "scan abelian-higgs points.csv --at point.toml --loops 1 --errors --jobs 1"}}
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


@functools.cache
def values():
    """One value of each type that users get."""
    model = cm.load_model(MODEL)
    matching = cm.match(model)
    table = matching.table(dimensions=2)
    potential = matching.physical().potential(["H[1]", "S"], POINT, input_scale=90)
    higgs = cm.match(cm.load_model("abelian-higgs"))
    point = {"g": 0.8, "m2": -1500, "lambda": 0.02, "input_scale": 100}
    transitions = higgs.transitions("phi", point, T=(70, 140), loops=1, nucleation=True)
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
        "Potential": potential,
        "Validity": matching.validity("H[1]", POINT, T=100, phi_over_T=1),
        "Ultrasoft": higgs.ultrasoft(),
        "Particle": potential.spectrum([3, 2], 120)[0],
        "Transitions": transitions,
        "Transition": transitions[0],
        "Transition.potential": transitions[0].potential,
        "Phase": transitions[0].cold,
        "Budget": transitions[0].errors["Tc"],
        "Nucleation": transitions[0].nucleation,
        "Bubble": transitions[0].nucleation.bubble,
    }


def tuples():
    """{type: its fields} for the values that users unpack, which therefore cannot grow."""
    return {kind: list(values()[kind]._fields) for kind in ("Particle", "Budget", "Nucleation", "Bubble")}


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
    commands = ["", "match", "models", "formula", "show", "transitions", "scan"]
    pattern = r"^  (-[\w-]+)(?: [A-Z]+)?(?:, (-[\w-]+))?"
    return {
        command: sorted(
            {flag for pair in re.findall(pattern, printed(f"{command} -h"), re.M) for flag in pair} - {""}
        )
        for command in commands
    }


def _ultrasoft_numbers():
    theory = cm.match(cm.load_model("su2-higgs"), loops=2).physical().ultrasoft()
    return theory.numeric({"g": 0.6, "lambda": 0.1, "m2": -900}, input_scale=90)(T=120)


@functools.cache
def numbers():
    """Results of the numerical functions with their defaults, as [real, imaginary]."""
    made = values()
    found = {f"numeric {name}": x for name, x in made["NumericCoefficients"](T=120).items()}
    found |= {f"run {name}": x for name, x in made["Model"].run(POINT, 90, 700).items()}
    found["potential"] = made["Potential"]([3, 2], 120)
    found["gradient"] = made["Potential"].gradient([3, 2], 120)[1]
    found["hessian"] = made["Potential"].hessian([3, 2], 120)[0, 1]
    found |= {f"ultrasoft {name}": x for name, x in _ultrasoft_numbers().items()}
    looped = cm.match(made["Model"], loops=2).potential(["H[1]", "S"], POINT, input_scale=90, loops=2)
    found["potential at two loops"] = looped([3, 2], 120) - looped([0, 0], 120)
    found |= {f"mass {k}": x.mass_squared for k, x in enumerate(looped.spectrum([3, 2], 120))}
    return {name: [complex(x).real, complex(x).imag] for name, x in found.items()}


if __name__ == "__main__":
    release = Path(sys.argv[1]).resolve()
    with contextlib.chdir(release):
        for name, command in (TABLES[release.name] | TRANSITIONS[release.name]).items():
            Path(f"{name}.json").write_text(printed(f"{command} --format json"), "utf-8")
        for name, command in SCANS[release.name].items():
            printed(f"{command} -o {name}.csv")
        for record in interface, tuples, flags, numbers:
            lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record().items())
            Path(f"{record.__name__}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")

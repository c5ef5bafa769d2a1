import subprocess
import sys
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import cdematch as cm
from cdematch import builtin
from cdematch.groups import SimpleGroup
from cdematch.model.couplings import POTENTIAL
from cdematch.model.validation import _check_invariance, validate, warn_if_anomalous

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")

load = cache(cm.load_model)

# Gauge fields, real scalars and Weyl fermions.
SIZES = {
    "scalar-yukawa": (0, 1, 2),
    "abelian-higgs": (1, 2, 0),
    "qcd": (8, 0, 6),
    "su2-higgs": (3, 4, 0),
    "sm": (12, 4, 45),
    "xsm": (12, 5, 45),
    "2hdm": (12, 8, 45),
    "idm": (12, 8, 45),
    "3hdm": (12, 12, 45),
    "triplet": (12, 7, 45),
    "sm-zprime": (13, 6, 48),
    "left-right": (15, 20, 48),
    "su5": (24, 34, 45),
    "so10": (45, 87, 48),
}


def test_every_file_is_listed_here_and_in_the_docs():
    folder = Path(builtin.__file__).parent
    assert {path.stem for path in folder.glob("*.toml")} == set(builtin.NAMES) == set(SIZES)
    docs = (Path(__file__).parents[2] / "docs/guide/models.md").read_text("utf-8")
    for name, description in builtin.descriptions().items():
        assert f"| `{name}` | {description} |" in docs


def test_listing_the_models_imports_no_algebra():
    code = (
        "import sys; from cdematch import builtin; builtin.descriptions(); "
        "print({'sympy', 'numpy', 'flint'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("name", [name for name in SIZES if name != "so10"])
def test_a_built_in_is_a_valid_theory_without_anomalies(name):
    couplings = load(name)._theory.couplings
    assert tuple(couplings.sizes[kind] for kind in "asf") == SIZES[name]
    validate(couplings)
    warn_if_anomalous(couplings)


def test_so10_is_invariant_under_generators_that_span_the_algebra():
    couplings = load("so10")._theory.couplings
    assert tuple(couplings.sizes[kind] for kind in "asf") == SIZES["so10"]
    # The rotations of neighbouring axes generate the rest, so they suffice; all 45 would take a minute.
    vector = SimpleGroup.named("SO(10)").defining.generators
    kept = {a for a, t in enumerate(vector) if all(abs(i - j) == 1 for i, j in t)}
    assert len(kept) == 9
    gauge = {
        name: {
            g: {i: n for i, n in part.items() if i[0] in kept} for g, part in couplings.tensors[name].items()
        }
        for name in ("gvss", "gvff")
    }
    fewer = replace(couplings, tensors={**couplings.tensors, **gauge})
    _check_invariance(fewer)


def potential_parameters(model):
    tensors = model._theory.couplings.tensors
    symbols = {s for name in POTENTIAL for coupling in tensors.get(name, {}) for s in coupling.free_symbols}
    return sum(1 + bool(symbol.is_complex) for symbol in symbols)


@pytest.mark.parametrize("name", [name for name in SIZES if name not in ("3hdm", "so10")])
def test_a_built_in_potential_has_every_term_that_its_symmetry_allows(name):
    tables = tomllib.loads(builtin.text(name))
    general = cm.build_model(
        **{k: tables.get(k) for k in ("gauge", "symmetries", "scalars")}, lagrangian="general"
    )
    # A phase of the inert doublet makes lambda5 real.
    assert potential_parameters(load(name)) == potential_parameters(general) - (name == "idm")


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(cm.CdematchError, match="did you mean '2hdm'"):
        cm.load_model("2HDM")
    with pytest.raises(cm.CdematchError, match="the built-in models are scalar-yukawa, "):
        builtin.text("../errors")

"""A model that is written as a file comes back the same."""

import pytest
import sympy

import cdematch as cm
from cdematch.model.couplings import INDICES


@pytest.fixture
def reloaded(tmp_path):
    def reloaded(model):
        (tmp_path / "written.toml").write_text(model.to_toml(), "utf-8")
        return cm.load_model(tmp_path / "written.toml")

    return reloaded


def tensors(model):
    return {name: model.tensor(name) for name in INDICES}


@pytest.mark.parametrize("name", ["scalar-yukawa", "qcd", "idm", "triplet", "sm-zprime"])
def test_a_built_in_model(reloaded, name):
    model = cm.load_model(name)
    again = reloaded(model)
    assert (again.name, again.lagrangian, tensors(again)) == (name, model.lagrangian, tensors(model))


@pytest.mark.filterwarnings("ignore:the model has a gauge anomaly")
def test_every_key(reloaded):
    model = cm.build_model(
        name='a "name"',
        gauge={"G": {"group": "su3", "coupling": "sqrt(4 pi α)"}, "B": {"group": "U(1)", "coupling": 0.5}},
        symmetries={"P": "Z2", "R": "Z3", "O": "SO(4)", "F": "U(1)"},
        scalars={
            "φ": {"type": "real", "O": 4, "P": "odd"},
            "X": {"type": "complex", "G": [2, 1], "R": 2, "B": sympy.Symbol("q") / 3},
            "A": {"type": "real", "O": "adjoint"},
        },
        fermions={
            "u": {"type": "right", "G": "3bar", "B": -1, "R": 1, "F": "1/2", "copies": "nF - 1"},
            "N": {"type": "majorana", "generations": 2},
            "e": {"type": "dirac", "G": 6, "generations": 2},
        },
        parameters={"positive": "α", "real": "m2 unused", "optional": "m2", "fixed": "α"},
        matrices={"M": "real symmetric 2x2", "K": sympy.Matrix([[sympy.Symbol("k"), 2], [2, 0]])},
        latex={"m2": r"\mu'^2"},
        lagrangian=["m2 φ.φ", "Nbar M N + ebar K e"],
    )
    again = reloaded(model)
    assert tensors(again) == tensors(model)
    assert again.to_toml() == model.to_toml()
    assert (
        'u = { type = "right", G = "3bar", B = -1, F = "1/2", R = 1, copies = "nF - 1" }' in model.to_toml()
    )
    for key in "name", "latex", "optional", "fixed":
        assert getattr(again._theory, key) == getattr(model._theory, key)


@pytest.mark.parametrize("name", ["scalar-yukawa", "2hdm", "triplet"])
def test_a_model_from_tensors(reloaded, name):
    given = tensors(cm.load_model(name))
    assert tensors(reloaded(cm.Model.from_tensors(**given))) == given


def test_a_global_symmetry_that_was_found_is_declared():
    vector = cm.build_model(
        symmetries={"O": "SO(5)"},
        scalars={"S": {"type": "real", "O": 5}},
        parameters={"real": "phi"},
        lagrangian="phi (S.S)^2",
    )
    text = cm.Model.from_tensors(**tensors(vector)).to_toml()
    assert 'O1 = "SO(5)"' in text
    assert 'potential = ["phi (phix^2)^2"]' in text


@pytest.mark.parametrize(
    ("coupling", "message"),
    [
        (sympy.log(sympy.Symbol("x", positive=True)), "cannot be written"),
        (sympy.Symbol("y[1]"), "cannot name"),
    ],
)
def test_what_the_notation_lacks_is_refused(coupling, message):
    with pytest.raises(cm.CdematchError, match=message):
        cm.Model.from_tensors(mu=[[coupling]]).to_toml()

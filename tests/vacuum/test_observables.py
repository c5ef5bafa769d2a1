"""The table [observables] of a model."""

import pytest

import cdematch as cm

DARK = dict(
    gauge={"X": {"group": "U(1)", "coupling": "g"}},
    scalars={"phi": {"type": "complex", "X": 1}, "S": {"type": "real"}},
    fermions={"psi": {"type": "dirac", "X": 1}},
    parameters={"real": "m2 lambda b2 b4 a M"},
    lagrangian="m2 phi†phi + lambda (phi†phi)^2 + b2/2 S^2 + b4/4 S^4 + a/2 S^2 phi†phi + M psibar psi",
)
OBSERVABLES = {
    "mX": {"mass": "X"},
    "m_psi": {"mass": "psi"},
    "ratio": {"value": "S", "over": "φ", "default": 0.5},
    "m1": {"mass": "phi + ratio S"},
    "m_other": {"mass": "S − ratio * phi"},
    "angle": {"mixing": "S - ratio phi", "of": "m1"},
}


def test_a_model_of_ones_own(tmp_path):
    model = cm.build_model(**DARK, observables=OBSERVABLES)
    (tmp_path / "dark.toml").write_text(model.to_toml(), "utf-8")
    measured = dict(mX=1, m_psi=3, m1=0.5, m_other=0.8, angle=0.2)
    values = cm.load_model(tmp_path / "dark.toml").fit(measured, {"g": 0.5}, scale=1)
    vacuum = model.vacuum(values)
    assert vacuum.observables == pytest.approx(measured | {"ratio": 0.5}, 1e-8)
    assert [(p.name, p.degeneracy) for p in vacuum.particles] == [
        ("m1", 1),
        ("other", 1),
        ("psi", 2),
        ("X", 1),
    ]


def test_a_parameter_that_is_declared_positive_stays_so():
    kinds = {"real": "lambda b2 b4 a M", "positive": "m2"}
    model = cm.build_model(**DARK | {"parameters": kinds}, observables={"MX": {"mass": "X"}})
    with pytest.raises(cm.CdematchError, match="m2 is positive"):
        model.fit({"MX": 1}, {"g": 0.3, "lambda": 0.1, "b2": 1, "b4": 1, "a": 0, "M": 0}, scale=1)


def test_an_eaten_field_has_no_mass():
    model = cm.build_model(**DARK, observables={"v": {"value": "phi"}, "MG": {"mass": "i phi"}})
    vacuum = model.vacuum({"g": 1, "m2": -1, "lambda": 0.1, "b2": 1, "b4": 1, "a": 0, "M": 0}, scale=1)
    assert "Goldstone" in vacuum.observables.undefined["MG"]


@pytest.mark.parametrize(
    ("observables", "message"),
    [
        ({"m2": {"mass": "S"}}, "name of a parameter"),
        ({"T": {"mass": "S"}}, "temperature"),
        ({"MS": "S"}, "is a table"),
        ({"MS": {"mass": "S", "value": "S"}}, "exactly one"),
        ({"MS": {"mass": "S", "default": 1}}, "unknown key"),
        ({"MS": {"mass": "phy"}}, "did you mean 'phi'"),
        ({"MS": {"mass": "S[1]"}}, r"last component of S is \"S\[0\]"),
        ({"MS": {"mass": "i S"}}, "the field is real"),
        ({"MS": {"mass": "S - S"}}, "add up to zero"),
        ({"MS": {"mass": "S +"}}, "cannot read"),
        ({"MS": {"mass": ""}}, "cannot read"),
        ({"MS": {"mass": "a S"}}, "no factor"),
        ({"v": {"value": "X"}}, "not a scalar"),
        ({"v": {"value": "S", "default": "none"}}, "not a number"),
        ({"angle": {"mixing": "S"}}, "'of' is missing"),
        ({"angle": {"mixing": "S", "of": "Mh"}}, "not the mass of a scalar"),
        ({"GF": {"fermi": "psi"}}, "not a left-handed doublet"),
    ],
)
def test_bad_observables(observables, message):
    with pytest.raises(cm.CdematchError, match=f"observables.*{message}"):
        cm.build_model(**DARK, observables=observables)

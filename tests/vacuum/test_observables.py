"""The table [observables] of a model."""

import numpy as np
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


def test_two_observables_do_not_take_the_halves_of_one_particle():
    model = cm.build_model(
        fermions={"a": {"type": "left"}, "b": {"type": "right"}, "T": {"type": "dirac"}},
        parameters={"real": "m M D"},
        lagrangian="M Tbar T + (m abar T + D Tbar b + h.c.)",
        observables={"M1": {"mass": "b"}, "M2": {"mass": "T"}},  # Both lie mostly in the heavier one.
    )
    found = model.vacuum(dict(m=35, M=100, D=170), scale=100, loops=0).observables
    assert list(found.values()) == pytest.approx(np.linalg.svd([[0, 35], [170, 100]], compute_uv=False))


def test_both_signs_of_a_majorana_mass_are_solutions():
    model = cm.build_model(
        gauge=DARK["gauge"],
        scalars={"phi": DARK["scalars"]["phi"]},
        fermions=DARK["fermions"] | {"chi": {"type": "majorana"}},
        parameters={"real": "m2 lambda mD mM y"},
        lagrangian="m2 phi†phi + lambda (phi†phi)^2 + mD psibar psi + mM/2 chibar chi"
        " + (y phi psibar chi + h.c.)",
        observables={f"M{x}": {"mass": x} for x in ("X", "phi", "chi", "psi")},
    )
    with pytest.warns(cm.CdematchWarning, match=r"several solutions.* mM = -25\.19"):
        values = model.fit(dict(MX=200, Mphi=55, Mchi=30, Mpsi=100), dict(g=0.8, y=0.1), scale=200, loops=0)
    # The light state has (mM − M)(mD − M) = (y v)², with M = ±30.
    assert (values["mD"], values["mM"]) == pytest.approx((100, 30 + 25**2 / 70))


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

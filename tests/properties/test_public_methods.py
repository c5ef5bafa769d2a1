"""On any valid model, idle groups and fields included, a public method returns or raises a CdematchError."""

import pickle
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdematch as cm
from cdematch.model.couplings import INDICES

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

IDLE = dict(
    gauge={"B": {"group": "U(1)", "coupling": "g"}},
    scalars={"S": {"type": "real"}},
    parameters={"real": "m2 lambda"},
    lagrangian="m2/2 S^2 + lambda/4 S^4",
)


def test_the_coupling_of_an_idle_u1_is_a_parameter_that_stays():
    model, values = cm.build_model(**IDLE), {"g": 0.5, "m2": 1, "lambda": 0.1}
    assert model.beta_functions()[model.parameters["g"]] == 0
    assert model.run(values, 1, 1e3)["g"] == 0.5
    for scale in {}, {"input_scale": 1}:
        assert cm.match(model).numeric(values, **scale)(T=100)["g3sq_B"] == pytest.approx(25)


@st.composite
def models(draw):
    def some(*choices):
        return draw(st.sampled_from(choices))

    groups = {"B": "U(1)", "X": "U(1)", "W": "SU(2)"}
    gauge = {
        name: {"group": groups[name], "coupling": some(f"g{name}", "g", 1, "g/2")}
        for name in some("B", "", "W", "BX", "WB")
    }
    symmetries = some({}, {"P": "Z2"}, {"F": "U(1)"}, {"O": "SU(2)"})
    options = {"B": (0, 1, "q"), "X": (0, 1), "W": (1, 2), "P": (0, 1), "F": (0, 1, "r"), "O": (1,)}

    def field(kind):
        keys = ["P"] if kind in ("real", "majorana") else options
        return {"type": kind} | {key: some(*options[key]) for key in keys if key in gauge | symmetries}

    scalars = {name: field(some("real", "complex")) for name in some("S", "", "SH")}
    fermions = {
        name: field(some("left", "dirac", "majorana")) | some({}, {"copies": "n"}, {"copies": 0})
        for name in (some("", "f") if gauge or scalars else "f")
    }
    tables = dict(gauge=gauge, symmetries=symmetries, scalars=scalars, fermions=fermions)
    general = cm.build_model(**tables, lagrangian="general")
    terms = [term for term in general.lagrangian if draw(st.booleans())]
    kinds = {"real": [], "complex": []}
    for name in (term.split()[0] for term in terms):
        kinds["complex" if general.parameters[name].is_complex else "real"].append(name)
    model = cm.build_model(**tables, parameters=kinds, lagrangian=terms)
    return cm.Model.from_tensors(**{name: model.tensor(name) for name in INDICES}) if some(0, 0, 1) else model


def calls(model, loops):
    values = dict.fromkeys(model.parameters, 0.3)
    running = values | {"input_scale": 100}
    direction = [int(k == 0) for k in range(model.tensor("mu").shape[0])]
    matching = cm.match(model, loops=loops)
    yield from (model.beta_functions, model.to_toml, model._repr_markdown_, lambda: pickle.dumps(model))
    yield from (matching.redefinition, matching._repr_markdown_, lambda: matching.tensor(4, 2))
    yield lambda: matching.physical().coefficients()
    renormalized = matching.renormalized()
    yield renormalized.beta_functions
    yield lambda: [renormalized.table().render(form) for form in ("text", "latex", "json", "python")]
    yield lambda: renormalized.potential(direction, running, loops=1)(1.0, 100)
    yield lambda: matching.ultrasoft().table().render()
    yield lambda: matching.ultrasoft().potential(direction, running, xi=0, loops=loops)(1.0, 100)
    yield lambda: matching.ultrasoft().physical().numeric(running)(T=100)
    yield lambda: str(renormalized.validity(direction, values, T=100, phi_over_T=1))


def check(model, loops):
    # These have no reason to refuse.
    values = dict.fromkeys(model.parameters, 0.3)
    assert model.completed().beta_functions().keys() >= set(model.parameters.values())
    assert model.run(values, 100, 200).keys() >= values.keys()
    assert cm.match(model, xi=0, loops=loops).numeric(values, input_scale=100)(T=20)
    for call in calls(model, loops):
        with suppress(cm.CdematchError):
            call()


@settings(max_examples=8)
@given(models())
def test_no_method_crashes(model):
    check(model, loops=1)


@pytest.mark.slow
@settings(max_examples=60)
@given(models(), st.sampled_from([1, 2]))
def test_no_method_crashes_on_many_models(model, loops):
    check(model, loops)

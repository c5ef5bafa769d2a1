"""One theory, written in two ways."""

import pytest
import sympy

import cdematch as cm
from cdematch.model.validation import validate

LABELS = [(0, 1), (2, 1), (2, 2), (4, 1), (4, 4), (6, 9)]


def test_a_real_bidoublet_is_a_vector_of_so4():
    def model(gauge, **representation):
        return cm.build_model(
            gauge={name: {"group": group, "coupling": "g"} for name, group in gauge.items()},
            scalars={"P": {"type": "real", **representation}},
            fermions={"psi": {"type": "majorana", **representation}, "N": {"type": "majorana"}},
            parameters={"real": "m2 l M MN y"},
            lagrangian="m2/2 P†P + l (P†P)^2 + M/2 psibar psi + MN/2 Nbar N + y Nbar (P† psi)",
        )

    pair, vector = model({"L": "SU(2)", "R": "SU(2)"}, L=2, R=2), model({"A": "SO(4)"}, A=4)
    validate(pair._theory.couplings)
    assert pair.beta_functions() == vector.beta_functions()
    first, second = cm.match(pair), cm.match(vector)
    for label in LABELS:
        corner = (0,) * len(first.tensor(*label).shape)
        assert sympy.expand(first.tensor(*label)[corner] - second.tensor(*label)[corner]) == 0


def test_a_real_bidoublet_is_its_own_tilde():
    def mass(term):
        return cm.build_model(
            symmetries={"L": "SU(2)", "R": "SU(2)"},
            scalars={"P": {"type": "real", "L": 2, "R": 2}},
            lagrangian=term,
        ).tensor("mu")[0, 0]

    assert mass("tr(P† P)/2") == mass("tr(P† P~)/2") == mass("det(P)") == 1


def test_a_gauged_so4_needs_one_coupling_to_suffice():
    def model(**scalars):
        fields = {name: {"type": "complex", "A": labels} for name, labels in scalars.items()}
        return cm.build_model(gauge={"A": {"group": "SO(4)", "coupling": "g"}}, scalars=fields)

    assert model(L=[1, 0], R=[0, 1]).tensor("gvss").shape == (6, 8, 8)
    with pytest.raises(cm.CdematchError, match="gauge two factors SU\\(2\\)"):
        model(L=[1, 0])


@pytest.mark.parametrize(
    ("term", "conjugate"),
    [
        ("q X H†", "H X q†"),
        ("H q Y", "Y q† H†"),
        ("H† Y q", "q† H Y"),
        ("q† Y p", "p† Y q"),
        ("H H H q†", "H† q H† H†"),
    ],
)
def test_a_conjugate_written_out_is_the_conjugate(term, conjugate):
    def tensors(lagrangian):
        dimensions = {"H": 2, "q": 4, "p": 4}
        model = cm.build_model(
            symmetries={"W": "SU(2)"},
            scalars={name: {"type": "complex", "W": n} for name, n in dimensions.items()}
            | {"X": {"type": "real", "W": 3}, "Y": {"type": "real", "W": 5}},
            lagrangian=lagrangian,
        )
        return model._theory.couplings.tensors

    assert tensors(f"{term} + {conjugate}") == tensors(f"{term} + h.c.")

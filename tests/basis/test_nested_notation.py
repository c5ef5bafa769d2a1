"""The nested couplings in which the automatic basis prints the invariants of large groups."""

import pytest
from basis.field_contents import complex_, model_of, real

from cdematch.notation import NotationError, Scope, parse_lagrangian

SCOPE = Scope(
    model_of({"G": "SU(3)"}, P=complex_(G=3), Q=complex_(G=3), U=complex_(G=3), X=real(G=8))._theory.content
)


def components(text):
    return parse_lagrangian(text, SCOPE).components()


@pytest.mark.parametrize(
    ("nested", "plain"),
    [
        ("inv(P†, X^2 Q)", "P† X^2 Q"),
        ("inv(P† X, T^a Q) X^a", "P† X X Q"),
        ("inv(P, Q, proj[P](P†, Q†))", "P†P Q†Q - P†Q Q†P"),
    ],
)
def test_nested_arguments(nested, plain):
    assert components(nested) == components(plain) != {}


def test_a_generator_acts_on_all_three_legs():
    assert components("inv(X P, Q, U)")
    assert not components("inv(X P, Q, U) + inv(P, X Q, U) + inv(P, Q, X U)")


@pytest.mark.parametrize(
    "text",
    ["proj[P](P†, Q†)", "inv(P Q, U)", "inv(P + Q, Q†)", "inv(P†, proj[P Q](P†, Q†))", "inv(P†, proj[P])"],
)
def test_bad_nesting_is_refused(text):
    with pytest.raises(NotationError):
        components(text)

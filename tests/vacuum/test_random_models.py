"""Properties of the pole masses in any model: with mixing, Majorana masses and complex couplings."""

from functools import cache

import numpy as np
import pytest

import cdematch as cm
from cdematch.exact.polynomial import is_complex
from cdematch.facade.model import theory_of
from cdematch.numerics.vacuum.ground_state import vacuum_of
from cdematch.numerics.vacuum.spectrum.vacuum import Order

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

SU2, U1 = dict(W=dict(group="SU(2)", coupling="g")), dict(B=dict(group="U(1)", coupling="gB"))
CONTENTS = {
    "doublets": dict(
        gauge=SU2 | U1,
        scalars={name: dict(type="complex", W=2, B="1/2") for name in ("H", "K")},
        fermions=dict(L=dict(type="dirac", W=2, B="1/2"), N=dict(type="left")),
    ),
    "triplet": dict(
        gauge=SU2,
        scalars=dict(Phi=dict(type="real", W=3), S=dict(type="real")),
        fermions=dict(X=dict(type="left", W=3), N=dict(type="left")),
    ),
    "colour": dict(
        gauge=dict(G=dict(group="SU(3)", coupling="g")),
        scalars=dict(H=dict(type="complex", G=3)),
        fermions=dict(q=dict(type="dirac", G=3), N=dict(type="left")),
    ),
    "copies": dict(
        gauge=U1,
        scalars=dict(phi=dict(type="complex", B=2), S=dict(type="real")),
        fermions=dict(psi=dict(type="dirac", B=1, copies=3), chi=dict(type="dirac", B=3)),
    ),
    "global": dict(
        symmetries=dict(P="U(1)"),
        scalars=dict(phi=dict(type="complex", P=2), S=dict(type="real")),
        fermions=dict(N=dict(type="left", P=-1, generations=2)),
    ),
}
POWERS = {"lambda1": -1, "mu": 0, "M": 0, "lambda4": 2}  # of the coupling ε; all others have 1


@cache
def general(name):
    return cm.build_model(**CONTENTS[name], lagrangian="general")


def point(name, epsilon, seed=0):
    """Masses of order 1 that do not depend on ε, a broken symmetry, and a bounded potential."""
    model, random, values = general(name), np.random.default_rng(seed), {}
    tensors = theory_of(model).couplings.tensors
    for key, symbol in model.parameters.items():
        tensor, part = next((t, parts[c]) for t, parts in tensors.items() for c in parts if c.has(symbol))
        size = random.uniform(0.5, 1)
        is_diagonal = any(len(set(index)) == 1 for index in part)
        if tensor.startswith(("lambda", "mu")):
            size *= (-1 if tensor == "mu" else 1) if is_diagonal and tensor in ("mu", "lambda4") else 0.15
        phase = np.exp(1j * random.uniform(0, 6)) if is_complex(symbol) else 1
        values[key] = size * phase * epsilon ** POWERS.get(tensor, 1)
    return values


def squares(vacuum):
    """Of all states, by spin and size."""
    return np.array(
        [
            x
            for _, x in sorted(
                (p.spin, p.mass_squared) for p in vacuum.particles for _ in range(p.degeneracy)
            )
        ]
    )


@pytest.mark.parametrize("name", CONTENTS)
def test_the_strict_masses_are_free_of_the_gauge(name):
    values = {key: np.asarray(x) for key, x in point(name, 0.5).items()}
    found = [vacuum_of(theory_of(general(name)), values, Order(1.3, 1, "strict"), xi) for xi in (1, 0, 2.7)]
    tree = general(name).vacuum(values, scale=1.3, loops=0)
    assert tree.fields and np.abs(squares(found[0]) - squares(tree)).max() > 1e-3
    for other in found[1:]:
        assert squares(other) == pytest.approx(squares(found[0]), 1e-9)


@pytest.mark.parametrize("name", CONTENTS)
def test_the_scale_and_the_scheme_enter_at_two_loops(name):
    model, changes = general(name), []
    for epsilon in 0.1, 0.05:
        values = point(name, epsilon) | {"input_scale": 1}
        strict = squares(model.vacuum(values, scheme="strict"))
        others = [dict(loops=0), dict(scale=3, scheme="strict"), {}]
        changes.append([np.abs(squares(model.vacuum(values, **other)) - strict).max() for other in others])
    assert np.divide(*changes) == pytest.approx([4, 16, 16], 0.15)

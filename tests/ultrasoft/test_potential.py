"""At a small background, the soft theory's potential is the ultrasoft theory's, loop by loop.

Both are numerical potentials in Landau gauge, which expand in no mass. The heavy fields of the soft one are
put at their minimum, and its light field is normalised as the plane-wave oracle says. With the light scale ε,
what the ultrasoft theory leaves out is of order ε³ at two loops.
"""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import sympy
from oracle.heavy_scalars import Light
from ultrasoft.soft_theories import number, random_values, soft_tensors, ultrasoft

from cdematch.facade.theory import lagrangian_of

SCALE, EPSILON = 1.7, 3e-5
PHI = 1.3 * EPSILON
# name: (the component of the background, and some couplings over ε²). The light masses² must be positive. The
# potential's loops hold no φ⁵, so a light singlet must not get one at tree level.
CASES = {
    "abelian": (0, {"phi2": 9}),
    "neutral": (0, {"phi2": 30, "phi2_S": 0}),
    "triplet": (1, {"H2": 9}),
    "only A0": (6, {"H2": 9, "Sigma2": 30}),
    "mixing": (0, {"phi2": 9}),
}


def potentials(theory, directions, coefficients):
    """Through 0, 1 and 2 loops."""
    return [
        theory.potential(directions, coefficients=coefficients, loops=n, Lambda_3d=SCALE) for n in range(3)
    ]


def by_loops(values):
    return np.array([values[0], *(b - a for a, b in pairwise(values))])


def soft_side(light, component, values):
    count, soft = light.tensor(1, 1).shape[0], lagrangian_of(light.soft)
    normalisation = Light(soft_tensors(light, values), count, xi=1).normalisation([component])
    tree, loop = (
        sum(N[component, component].real for k, N in normalisation.items() if k.cubics == n) for n in range(2)
    )
    units = np.eye(soft.model.couplings.sizes["s"])
    names = {x.name for label in soft.operators if label[0] <= 4 for x, _ in soft.coefficients(label)}
    V = potentials(
        light.soft, [units[component], *units[count:]], {k: values[k] for k in names & values.keys()}
    )

    point = np.pad([tree * PHI], (0, len(units) - count))
    for _ in range(3):
        point[1:] -= np.linalg.solve(V[0].hessian(point, 1)[1:, 1:], V[0].gradient(point, 1)[1:])
    result, slopes = by_loops([v(point, 1) for v in V]), by_loops([v.gradient(point, 1) for v in V[:2]])
    hessian = V[0].hessian(point, 1)
    along = np.array([1, *-np.linalg.solve(hessian[1:, 1:], hessian[1:, 0])])
    result[1:] += loop * PHI * slopes @ along
    result[2] -= slopes[1, 1:] @ np.linalg.solve(hessian[1:, 1:], slopes[1, 1:]) / 2
    return result


def ultrasoft_side(light, component, values):
    """A coefficient's terms of n loops have 1/πⁿ."""
    table = light.table(operators=[(0, 1), (1, 1), (2, 1), (3, 1), (4, 3), (4, 4), (5, 2), (6, 9)])
    values = values | {"Lambda_3d": SCALE}
    parts = [
        {
            row.name: number(row.value.coeff(sympy.pi, -n), values) / np.pi**n
            for row in table
            if row.value != 1
        }
        for n in range(3)
    ]
    direction = np.eye(light.tensor(1, 1).shape[0])[component]
    # The loops leave out the kinetic mixing.
    parts = [{name: x for name, x in part.items() if name != "BX"} for part in parts]

    def tree_level(part):
        return light.potential(direction, coefficients={k: x for k, x in part.items() if "g3sq" not in k})(
            PHI, 1
        )

    def loops(step):
        coefficients = {name: x + step * parts[1][name] for name, x in parts[0].items() if name != "vacuum"}
        return by_loops([v(PHI, 1) for v in potentials(light, direction, coefficients)]) * [0, 1, 1]

    step = 1e-3 * EPSILON**2
    slope = (loops(step)[1] - loops(-step)[1]) / (2 * step)
    return np.array([tree_level(part) for part in parts]), loops(0) + np.array([0, 0, slope])


@cache
def sides(name):
    light, (component, chosen) = ultrasoft(name, loops=2, xi=0), CASES[name]
    values = random_values(light, epsilon=EPSILON) | {key: x * EPSILON**2 for key, x in chosen.items()}
    return soft_side(light, component, values), *ultrasoft_side(light, component, values)


@pytest.mark.parametrize(
    "name", ["abelian", *(pytest.param(name, marks=pytest.mark.slow) for name in list(CASES)[1:])]
)
def test_the_potentials_agree(name):
    soft, matched, light_loops = sides(name)
    difference = soft - matched - light_loops
    assert abs(difference[0]) < 1e-3 * EPSILON**6
    assert abs(difference[1]) < 1e-14
    assert abs(difference[2]) < 3 * EPSILON**3

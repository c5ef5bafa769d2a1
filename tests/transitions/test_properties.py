"""What must hold at every point, on seeded random ones of several models."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from transitions.cases import matching

from cdematch.facade.theory import search_of

STANDARD = {"gs": 1.218, "gw": 0.6529, "gY": 0.3498, "yt": 0.9923, "input_scale": 246.0}
WIDE, NARROW, UNIT, V = (85, 190), (97, 171), 1000, 246.22


def singlet(random, is_symmetric):
    a2, a1, b3 = random.uniform(0.2, 2), *((not is_symmetric) * random.uniform(-60, 60, 2))
    point = {"a1": a1, "a2": a2, "b3": b3, "b4": random.uniform(0.1, 1.5), "lambda": 0.129, "m2": -7825}
    return point | {"b1": -a1 * V**2 / 4, "b2": random.uniform(90, 220) ** 2 - a2 * V**2 / 2}


def inert(random):
    point = {"m11sq": -7800, "m22sq": random.uniform(-10000, 3000), "lambda1": 0.26}
    point |= {"lambda2": random.uniform(0.3, 1.5), "lambda3": random.uniform(0.3, 1.5)}
    return point | {"lambda4": random.uniform(-0.3, 0.4), "lambda5": random.uniform(-0.3, 0.3)}


def triplet(random):
    point = singlet(random, is_symmetric=True)
    return {name: point[name] for name in ("a1", "a2", "b2", "b4", "lambda", "m2")}


class Family(NamedTuple):
    """`others` are complete directions in another order, or with a redundant one."""

    model: str
    point: object
    others: list
    scalars: list


DOUBLET = ["{}[0]", "Im {}[0]", "{}[1]", "Im {}[1]"]
HIGGS, BOTH = [x.format("H") for x in DOUBLET], [x.format(name) for name in ("H1", "H2") for x in DOUBLET]
FAMILIES = {
    "Z2 singlet": Family("xsm", lambda r: singlet(r, True), ["S", "H[0]", "H[1]"], [*HIGGS, "S"]),
    "singlet": Family("xsm", lambda r: singlet(r, False), ["S", "H[1]"], [*HIGGS, "S"]),
    "inert": Family("idm", inert, ["H2[1]", "H1[1]", "Im H1[1]", "H1[0]"], BOTH),
    "triplet": Family(
        "triplet",
        triplet,
        ["Sigma[0]", "Sigma[1]", "Sigma[2]", "H[1]"],
        [*HIGGS, "Sigma[0]", "Sigma[1]", "Sigma[2]"],
    ),
}
POWERS = {"a1": 1, "b3": 1, "input_scale": 1, "m2": 2, "b2": 2, "m11sq": 2, "m22sq": 2, "b1": 3}


@cache
def prepared(name):
    family = FAMILIES[name]
    theory, values = matching(family.model), STANDARD | family.point(np.random.default_rng(0))
    return (
        search_of(theory, None, values, T=WIDE),
        search_of(theory, family.others, values, T=np.multiply(NARROW, UNIT)),
        theory.potential(family.scalars, values, loops=2),
    )


def listed(found, low, high, unit=1):
    """The orders, then T_c and the latent heats."""
    inside = sorted((x for x in (*found, *found.continuous) if low < x.Tc / unit < high), key=lambda x: -x.Tc)
    return [x.order for x in inside], [x.Tc / unit for x in inside], [x.latent_heat / unit**4 for x in inside]


def lowest_by_brute_force(potential, T, random):
    """SciPy descends from the best of many points in all scalars."""

    def value(x):
        return potential(x * np.sqrt(T), np.asarray(T)).real.sum(0) / T**3

    def with_gradient(x):
        values = value(x + 1e-6 * np.eye(len(x) + 1, len(x), -1))
        return values[0], (values[1:] - values[0]) / 1e-6

    points = random.normal(size=(300, potential.count)) * (random.random((300, potential.count)) < 0.5)
    points *= random.uniform(0, 2.5, (300, 1)) / (np.linalg.norm(points, axis=-1, keepdims=True) + 1e-9)
    starts = points[np.argsort(value(points))[[0, 20]]] + 0.05
    options = {"jac": True, "method": "L-BFGS-B", "bounds": [(-3, 3)] * potential.count}
    return T**4 * min(minimize(with_gradient, x, **options, options={"maxfun": 25}).fun for x in starts)


def check(name, seed):
    random, (search, other, everywhere) = np.random.default_rng(seed), prepared(name)
    point = STANDARD | FAMILIES[name].point(random)
    found = search(point)
    assert "phase-ends" not in [x.code for x in found.warnings]

    # Another range, other directions, another unit of mass and other last digits, all at once.
    moved = {key: x * UNIT ** POWERS.get(key, 0) * (1 + 1e-9 * random.normal()) for key, x in point.items()}
    (orders, Tc, heats), again = listed(found, *NARROW), listed(other(moved), *NARROW, UNIT)
    assert again == (orders, approx(Tc, rel=1e-3), approx(heats, rel=1e-3))

    for transition in *found, *found.continuous:
        assert np.isfinite([x.fields(transition.Tc) for x in (transition.hot, transition.cold)]).all()
    for x in found:
        low, high = (x.Tc * (1 + 2e-6 * np.array([0, sign])) for sign in (-1, 1))
        slopes = [np.diff(phase.pressure(T)) / np.diff(T) for phase, T in ((x.hot, high), (x.cold, low))]
        assert x.latent_heat > 0
        assert x.latent_heat == approx(
            x.Tc * (slopes[0] - slopes[1])[0], rel=1e-3, abs=1e-5 * x.Tc * slopes[0][0]
        )

    ends = [x.Tc for x in (*found, *found.continuous)]
    T = 0.99 * random.choice(ends) if ends and min(ends) > 1.02 * WIDE[0] else random.uniform(*WIDE)
    screened = replace(everywhere.replace(point)._potential, smoothing="screened")
    stable = found.phases[sum(end > T for end in ends)]
    assert -stable.pressure(T) <= lowest_by_brute_force(screened, T, random) + 1e-7 * T**4


@pytest.mark.parametrize("name", FAMILIES)
def test_a_random_point(name):
    check(name, 1)


def test_the_end_of_a_metastable_phase_is_no_continuous_transition():
    check("singlet", 1004)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seed"),
    [(name, k) for name, count in zip(FAMILIES, (180, 220, 60, 40), strict=True) for k in range(count)],
)
def test_many_random_points(name, seed):
    check(name, 1000 + seed)

"""The step without A0 against the literature, as exact expressions."""

import re
import tomllib
from pathlib import Path

import pytest
import sympy
from two_loops.test_published import load, parsed

import cdematch as cm

PUBLISHED = tomllib.loads(Path(__file__).with_name("published.toml").read_text("utf-8"))
MASSES = {"G0p2": "mG", "W0p2": "mD", "B0p2": "mB"}


def published(name, parts, symbols):
    """{coefficient: the sum of these parts}, in symbols for the masses."""
    found = {}
    for key, text in PUBLISHED[name].items():
        coefficient, _, part = key.rpartition("_")
        if part in parts:
            text = re.sub(r"\bh\((.*?)\)", r"(1/2 + log(Lambda_3d/(\1)))", text)
            value = parsed(
                text, [*symbols, cm.Lambda_3d, *sympy.symbols(list(MASSES.values()), positive=True)]
            )
            start = 0 if part in ("us", "runus") else sympy.Symbol(coefficient, real=True)
            found[coefficient] = found.get(coefficient, start) + value
    return found


def in_masses(value):
    squares = {sympy.Symbol(k, real=True): sympy.Symbol(m, positive=True) ** 2 for k, m in MASSES.items()}
    return value.xreplace(squares)


@pytest.mark.parametrize("loops", [1, 2])
@pytest.mark.parametrize("name", PUBLISHED)
def test_coefficients(name, loops):
    table = cm.match(load(name), loops=loops).ultrasoft().table(dimensions=range(5))
    ours = {row.name: in_masses(row.value) for row in table if row.value != 1}
    symbols = set().union(*(value.free_symbols for value in ours.values()))
    expected = published(name, ("us", "us1", "us2")[: 1 + loops], symbols)
    assert ours.keys() == expected.keys()
    for key, value in expected.items():
        assert sympy.expand(ours[key] - value, log=False) == 0, key


@pytest.mark.parametrize("name", ["abelian-higgs", "su2-higgs", "sm"])
def test_running(name):
    rates = cm.match(load(name)).ultrasoft().beta_functions()
    symbols = set().union(*(rate.free_symbols for rate in rates.values()))
    ((key, expected),) = published(name, ["runus"], symbols).items()
    assert rates[key] == sympy.expand(expected)

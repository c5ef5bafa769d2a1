"""Parameter points and matchings that several tests share."""

from functools import cache

import cdematch as cm

STANDARD = {"gs": 1.22, "gw": 0.65, "gY": 0.357, "yt": 0.94, "lambda": 0.13, "m2": -7800.0}
ABELIAN = {"g": 0.8, "lambda": 0.02, "m2": -1500.0}
SINGLET = STANDARD | {"a1": 40.0, "a2": 0.7, "b1": 900.0, "b2": 2500.0, "b3": -30.0, "b4": 0.4}

model = cache(cm.load_model)


@cache
def physical(name):
    return cm.match(model(name)).renormalized().physical()


def generic(name, random):
    """Values for every parameter of a built-in model."""
    return {
        key: random.uniform(0.1, 0.5) + 1j * random.uniform(0.1, 0.5)
        if symbol.is_complex and not symbol.is_real
        else random.uniform(0.1, 0.5)
        for key, symbol in model(name).parameters.items()
    }

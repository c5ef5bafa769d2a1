"""Inputs that the tests of the vacuum share. The first two are those of `test_published`."""

from functools import cache
from math import pi

import cdematch as cm

SM = {"gs": 1.17, "gw": 0.648, "gY": 0.358, "yt": 0.94, "lambda": 0.126, "m2": -8600}
ELECTROWEAK = dict(MW=80.379, MZ=91.1876, Mt=172.76, Mh=125.1, GF=1.1663787e-5)
GS, MZ = {"gs": (4 * pi * 0.1181) ** 0.5}, 91.1876
SINGLET = ELECTROWEAK | dict(MS=350, sin_theta=0.1), GS | dict(a2=3, b3=40, b4=0.3)
WITH_VALUE = {name: x for name, x in ELECTROWEAK.items() if name != "GF"} | {"v": 246.2}

model = cache(cm.load_model)


def masses(vacuum):
    return {particle.name: particle.mass_squared for particle in vacuum.particles}

"""The 3d potential in Landau gauge, in high precision: (V0, V1, V2) for a background v.

Real scalar: Gould, arXiv:2101.05528. Abelian Higgs model and SU(2): Farakos, Kajantie, Rummukainen and
Shaposhnikov, hep-ph/9404201. Standard Model: Kajantie, Laine, Rummukainen and Shaposhnikov, hep-ph/9508379.
The gauge models are those without A0. The arguments of the loop functions are masses.
"""

from mpmath import conj, log, mpf, pi, sqrt


def mass(square):
    return conj(sqrt(square))


class Published:
    """Call it under `mpmath.workdps`, with enough digits for the terms in 1/W² to cancel."""

    def __init__(self, scale):
        self.scale = scale

    def h(self, s):
        return 0.5 + log(self.scale / s)

    def SSV(self, a, b, W):
        kallen = a**4 + b**4 + W**4 - 2 * a**2 * b**2 - 2 * a**2 * W**2 - 2 * b**2 * W**2
        rational = (W**2 + b**2 - a**2) * b * W + (W**2 + a**2 - b**2) * a * W - W**2 * a * b
        return (rational - (a**2 - b**2) ** 2 * self.h(a + b) + kallen * self.h(a + b + W)) / W**2

    def SSV0(self, a, b):
        return (a**2 + b**2) * (0.5 - 2 * self.h(a + b)) - 2 * a * b

    def VVS(self, s, W, U):
        h = self.h
        total = (W**2 + U**2 - s**2) * W * U - s * W * U * (W + U) - 2 * W**2 * U**2 + s**4 * h(s)
        total -= (W**2 - s**2) ** 2 * h(s + W) + (U**2 - s**2) ** 2 * h(s + U)
        total += (s**4 + W**4 + U**4 - 2 * s**2 * W**2 - 2 * s**2 * U**2 + 6 * W**2 * U**2) * h(s + W + U)
        return total / (4 * W**2 * U**2)

    def VVS0(self, s, W):
        return ((3 * W**2 - s**2) * self.h(s + W) + s**2 * self.h(s) - s * W) / (2 * W**2) - 3 / 8

    def VVV(self, W, Z):
        h = self.h
        total = (92 * W**4 - 12 * W**2 * Z**2 - 3 * Z**4) / (12 * W**2)
        total -= (3 * W**4 - 11 * W**2 * Z**2 - 15 * Z**4) / (6 * W * Z)
        total += W**4 * h(W) / (2 * Z**2) + Z**6 * h(Z) / (4 * W**4)
        total -= (W**2 - Z**2) ** 2 * (W**4 + 6 * W**2 * Z**2 + Z**4) * h(W + Z) / (2 * W**4 * Z**2)
        return total - (4 * W**2 - Z**2) * (8 * W**4 + 12 * W**2 * Z**2 + Z**4) * h(2 * W + Z) / (4 * W**4)

    def VVV0(self, W):
        return W**2 * (mpf(89) / 12 + 8 * log(2) - 10 * self.h(W))

    def real_scalar(self, v, phi, phi2, phi3, phi4):
        m = mass(phi2 + 6 * phi3 * v + 12 * phi4 * v**2)
        two = 3 * phi4 * m**2 - 3 * (phi3 + 4 * phi4 * v) ** 2 * self.h(3 * m)
        return _orders(phi * v + phi2 * v**2 / 2 + phi3 * v**3 + phi4 * v**4, m**3, two)

    def abelian(self, v, phi2, phi4, g3sq_B):
        h, g = self.h, g3sq_B
        mh, mg, mV = mass(phi2 + 3 * phi4 * v**2), mass(phi2 + phi4 * v**2), sqrt(g * v**2)
        two = phi4 * (3 * mh**2 + 2 * mh * mg + 3 * mg**2) / 4 + g * mV * (mh + mg)
        two -= phi4**2 * v**2 * (3 * h(3 * mh) + h(mh + 2 * mg))
        two -= g * self.SSV(mh, mg, mV) / 2 + g**2 * v**2 * self.VVS(mh, mV, mV)
        return _orders(phi2 * v**2 / 2 + phi4 * v**4 / 4, mh**3 + mg**3 + 2 * mV**3, two)

    def su2(self, v, H2, H4, g3sq_W):
        h, g = self.h, g3sq_W
        mh, mg, mW = mass(H2 + 3 * H4 * v**2), mass(H2 + H4 * v**2), sqrt(g * v**2) / 2
        two = self._doublet(v, H4, mh, mg) + 3 * g * mW * (mh + 3 * mg) / 4
        two -= 3 * g * (self.SSV(mh, mg, mW) + self.SSV(mg, mg, mW)) / 8
        two += g * mW**2 * (63 * h(3 * mW) + 3 * h(mW) - 9) / 8 - 3 * g**2 * v**2 * self.VVS(mh, mW, mW) / 16
        return _orders(H2 * v**2 / 2 + H4 * v**4 / 4, mh**3 + 3 * mg**3 + 6 * mW**3, two)

    def standard(self, v, H2, H4, g3sq_W, g3sq_B):
        h, SSV, VVS, gg, gb, gz = self.h, self.SSV, self.VVS, g3sq_W, g3sq_B, g3sq_W + g3sq_B
        mh, mg = mass(H2 + 3 * H4 * v**2), mass(H2 + H4 * v**2)
        mW, mZ = sqrt(gg * v**2) / 2, sqrt(gz * v**2) / 2
        two = self._doublet(v, H4, mh, mg)
        two += gg * mW * (mh + 3 * mg) / 2 + gz * mZ * (mh + mg) / 4 + (gg - gb) ** 2 * mZ * mg / (2 * gz)
        two -= gg * (SSV(mh, mg, mW) + SSV(mg, mg, mW)) / 4 + gz * SSV(mh, mg, mZ) / 8
        two -= (gg - gb) ** 2 * SSV(mg, mg, mZ) / (8 * gz) + gg * gb * self.SSV0(mg, mg) / (2 * gz)
        two -= v**2 * (gg**2 * VVS(mh, mW, mW) / 8 + gz**2 * VVS(mh, mZ, mZ) / 16)
        two -= v**2 * gg * gb * (gb * VVS(mg, mW, mZ) + gg * self.VVS0(mg, mW)) / (4 * gz)
        two += 4 * gg * mW**2 / 3 + 8 * gg**2 * mW * mZ / (3 * gz)
        two -= gg * (gg * self.VVV(mW, mZ) + gb * self.VVV0(mW)) / (2 * gz)
        two += gg * mW**2 * h(mW) / 2 + gg**2 * mZ**2 * h(mZ) / (4 * gz)
        return _orders(H2 * v**2 / 2 + H4 * v**4 / 4, mh**3 + 3 * mg**3 + 4 * mW**3 + 2 * mZ**3, two)

    def _doublet(self, v, H4, mh, mg):
        eights = 3 * H4 * (mh**2 + 2 * mh * mg + 5 * mg**2) / 4
        return eights - 3 * H4**2 * v**2 * (self.h(3 * mh) + self.h(mh + 2 * mg))


def _orders(tree, cubes, two):
    return tree, -cubes / (12 * pi), two / (16 * pi**2)

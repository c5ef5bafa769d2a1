"""The package's tensors as NumPy arrays, through its public interface."""

import numpy as np

import cdematch as cm

TEMPERATURE = 1.7  # not 1, so that powers of T are tested
# Enough for mass_order = 2. Any other master integral in a result is an error, since it gets no value.
MASTERS = {(Z.__name__, s): Z(s) for Z, last in [(cm.Zb, 7), (cm.Zf, 4)] for s in range(1, last + 1)}
GENERIC = {Z: 1 / (1 + k**0.5) for k, Z in enumerate([*MASTERS.values(), cm.Zb(1, 1), cm.Zf(1, 1)])}


def numerical(matching, label, masters=None, **symbols):
    """One tensor at the given values of the master integrals; the others are zero."""
    values = dict.fromkeys([*MASTERS.values(), cm.Zb(1, 1), cm.Zf(1, 1)], 0) | (masters or {})
    values |= {getattr(cm, name): value for name, value in symbols.items()}
    return matching.tensor(*label).to_numpy({cm.T: TEMPERATURE} | values)


def by_master(matching, label, masters=MASTERS, **symbols):
    """The coefficients of the master integrals in one tensor, along a new first axis."""
    rest = numerical(matching, label, **symbols)
    return np.array([numerical(matching, label, {MASTERS[key]: 1}, **symbols) - rest for key in masters])


def generic(matching, label, **symbols):
    """One tensor at unrelated values of all master integrals."""
    return numerical(matching, label, GENERIC, **symbols)


def assert_close(actual, expected, what, tolerance=1e-9):
    expected = np.broadcast_to(expected, np.shape(actual))
    allowed = tolerance * (1 + abs(expected).max(initial=0))
    np.testing.assert_allclose(actual, expected, rtol=0, atol=allowed, equal_nan=False, err_msg=str(what))

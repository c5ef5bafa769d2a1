"""Broyden's method, for dear equations whose Jacobian is roughly known. Variables are of order 1."""

from collections.abc import Callable

import numpy as np

from cdematch.numerics.point.arrays import Value

_MOST_RENEWALS = 10
_CLOSE = 1e-10  # a last step then gains another digit or two
SINGULAR = 1e-6  # well above the error of a difference quotient
DIFFERENCE = 1e-8


def balanced(jacobian: Value, x: Value) -> tuple[Value, Value, Value]:
    """The Jacobian for relative changes of large variables, with no row longer than 1; and its factors."""
    columns = 1 + np.abs(x)[..., None, :]
    rows = 1 / np.maximum(1, np.linalg.norm(jacobian * columns, axis=-1, keepdims=True))
    return rows * jacobian * columns, rows, columns


def pseudo_inverse(jacobian: Value, x: Value) -> Value:
    """It gives the shortest step, so that what no equation fixes stays as it is."""
    matrix, rows, columns = balanced(jacobian, x)
    return np.linalg.pinv(matrix, SINGULAR) * (rows * columns).swapaxes(-1, -2)


def root(equations: Callable[[Value], Value], x: Value, jacobian: Value = None) -> Value | None:
    """A solution near x, or None. The equations may give NaN.

    A step must shorten the next one. If it does not, or has to be damped, the Jacobian is made anew.
    """
    residual, renewals = equations(x), 0
    for _ in range(80):
        if is_fresh := jacobian is None:
            steps = DIFFERENCE * (1 + np.abs(x))
            jacobian = np.array([equations(x + step) - residual for step in np.diag(steps)]).T / steps
        if (renewals := renewals + is_fresh) > _MOST_RENEWALS or not np.isfinite(residual @ jacobian).all():
            break
        inverse = pseudo_inverse(jacobian, x)
        full = -inverse @ residual
        if np.abs(residual).max(initial=0) < _CLOSE:
            return x + full
        for share in (1, 0.5, 0.2, 0.05) if is_fresh else (1,):
            new = equations(x + share * full)
            if np.linalg.norm(inverse @ new) < (1 - share / 2 * is_fresh) * np.linalg.norm(full):
                update = np.outer(new - residual - jacobian @ full, full) / (full @ full)
                x, residual, jacobian = x + share * full, new, jacobian + update if share == 1 else None
                break
        else:
            if is_fresh:
                break
            jacobian = None
    return None

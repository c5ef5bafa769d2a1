"""Exact results as numbers, the way a user would get them without the numerical functions."""

import re
from collections import defaultdict
from functools import cache, lru_cache, reduce

import numpy as np
import sympy
from scipy.linalg import inv, sqrtm

import cdematch as cm

C_3D = (np.log(8 * np.pi / 9) - 0.5699609930945328 - 2 * np.euler_gamma) / 2  # with ζ′(2)/ζ(2)


def dlog(*x):
    """Equal arguments are next to each other once they are sorted."""
    first, *middle, last = np.sort(np.broadcast_arrays(*np.real(np.broadcast_arrays(*x))), axis=0)
    if np.all(first == last):
        return 1 / first if not middle else -1 / (2 * first**2)
    upper, lower = (dlog(*middle, last), dlog(first, *middle)) if middle else np.log([last, first])
    return (upper - lower) / (last - first)


@cache
def master(statistics, s, alpha):
    return sympy.lambdify(cm.T, sympy.N(cm.hard_integral(statistics, int(s), int(alpha)), 20))


def environment(values):
    """The values, and every constant and function that a result may hold, by SymPy's names."""
    T = values["T"]
    Lb = 2 * np.log(values["Lambda"] * np.exp(np.euler_gamma) / (4 * np.pi * T))
    return {
        "Lb": Lb,
        "Lf": Lb + 4 * np.log(2),
        "Zb": lambda s, alpha=0: master("B", s, alpha)(T),
        "Zf": lambda s, alpha=0: master("F", s, alpha)(T),
        "c_3d": C_3D,
        **{str(constant): float(constant) for constant in cm.symbols.THREE_LOOP_CONSTANTS},
        "dlog": dlog,
        **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "conjugate", "pi")},
        **values,
    }


def evaluated(expression, known):
    """SymPy's own `subs` would take minutes."""
    if expression.is_Symbol:
        return known[expression.name]
    if expression.is_Atom:
        return float(expression) if expression.is_real else complex(expression)
    arguments = [evaluated(x, known) for x in expression.args]
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return reduce(np.add if expression.is_Add else np.multiply if expression.is_Mul else pow, arguments)
    return known[type(expression).__name__](*arguments)


@lru_cache(2)
def table_of(theory, dimension):
    return theory.table(dimensions=range(dimension + 1))


def symbol_values(theory, values, dimension):
    """Those that the theory's results are written in: for an ultrasoft one, the soft coefficients."""
    if not isinstance(theory, cm.Ultrasoft):
        return values
    table, known = table_of(theory.soft, dimension), environment(values)
    soft = {row.name: evaluated(row.value, known) + 0 * values["T"] for row in table}
    soft = {name: np.real_if_close(x) for name, x in soft.items()}
    return values | soft | (in_the_mass_basis(table, soft) if "B0_X0" in soft else {})


def in_the_mass_basis(table, soft):
    """The coefficients with two U(1) fields B0 and X0 that mix, as the manual defines them."""

    def rotation(*entries):
        kinetic, masses = np.array(entries)[[[[0, 1], [1, 2]], [[3, 4], [4, 5]]]]
        canonical = inv(sqrtm(kinetic))
        (bb, bx), (_, xx) = canonical @ masses @ canonical
        angle = np.arctan(2 * bx / (bb - xx)) / 2
        return canonical @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]

    entries = [soft[name + suffix] for suffix in ("_D2", "") for name in ("B0p2", "B0_X0", "X0p2")]
    old_in_new = np.vectorize(rotation, signature="(),(),(),(),(),()->(2,2)")(*entries)
    old_in_new = np.moveaxis(old_in_new, (-2, -1), (0, 1))
    alike = defaultdict(dict)  # {(the other fields, the number of B0 and X0): {the power of X0: row}}
    for row in table:
        powers = {field: int(n or 1) for field, n in re.findall(r"([BX])0\^?(\d?)", row.operator)}
        if powers and "D" not in row.operator:
            others = re.sub(r"[BX]0\^?\d?|1/2| ", "", row.operator)
            alike[others, sum(powers.values())][powers.get("X", 0)] = row
    rotated = {}
    for (_, count), rows in alike.items():
        factors = {k: 0.5 if row.operator.startswith("1/2") else 1 for k, row in rows.items()}
        total = 0
        for k, row in rows.items():
            term = [factors[k] * soft[row.name]]  # by the power of the new X0
            for b, x in [old_in_new[0]] * (count - k) + [old_in_new[1]] * k:
                term = [b * p + x * q for p, q in zip([*term, 0], [0, *term], strict=True)]
            total = total + np.array(term)
        rotated |= {f"{row.name}_rot": total[k] / factors[k] for k, row in rows.items()}
    return rotated

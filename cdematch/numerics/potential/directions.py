"""Directions in the space of the real scalars: R = φ n with |n| = 1, so that φ is canonical."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Number
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.notation import canonical_name
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.text.messages import quoted, suggestion
from operators.arithmetic import Rational

_COMPONENT = re.compile(r"\s*(Im\s+(?!\[))?(.*?)\s*(?:\[\s*([0-9]{1,9})\s*\]\s*)?", re.DOTALL)
_ORTHOGONAL = 1e-10
_NO_SCALAR = "the model has no scalar field"


def is_several(direction: object) -> bool:
    """Whether this is a list of directions. A list of numbers is one vector."""
    if isinstance(direction, np.ndarray):
        return is_several(direction.tolist())
    return isinstance(direction, list | tuple) and any(
        isinstance(item, str | Mapping | list | tuple | np.ndarray) for item in direction
    )


def unit_vectors(lagrangian: Lagrangian3d, directions: Sequence[object]) -> list[dict[int, Number]]:
    if not lagrangian.model.couplings.sizes["s"]:
        raise CdematchError(_NO_SCALAR)
    vectors = np.array([_unit_vector(lagrangian, direction) for direction in directions])
    if np.abs(vectors @ vectors.T - np.eye(len(vectors))).max() > _ORTHOGONAL:
        raise CdematchError("the directions must be orthogonal, so that each field has its own kinetic term")
    return [
        {s: Number.of(Rational(*x.as_integer_ratio())) for s, x in enumerate(vector) if x}
        for vector in vectors.tolist()
    ]


def components(lagrangian: Lagrangian3d) -> dict[str, Value]:
    """A unit vector for each real scalar, by name. The last component of a multiplet comes first."""
    if not lagrangian.model.couplings.sizes["s"]:
        raise CdematchError(_NO_SCALAR)
    names = [
        part + multiplet.name + f"[{k}]" * (len(multiplet.embedding) > 1)
        for multiplet in lagrangian.model.content.scalars
        for k in reversed(range(len(multiplet.embedding)))
        for part in ("", "Im ")[: 1 + (multiplet.kind == "complex")]
    ]
    return {name: _unit_vector(lagrangian, name) for name in names}


def as_rows(vectors: Sequence[Mapping[int, Number]], components: Sequence[int]) -> Value:
    """These components of each vector, as floats."""
    return np.array([[complex(vector.get(s, 0)).real for s in components] for vector in vectors])


def _unit_vector(lagrangian: Lagrangian3d, direction: object) -> Value:
    size = lagrangian.model.couplings.sizes["s"]
    if isinstance(direction, str):
        direction = {direction: 1}
    if isinstance(direction, Mapping):
        vector = sum(
            (_component(lagrangian, str(key), weight) for key, weight in direction.items()), np.zeros(size)
        )
    elif (vector := numbers("the direction", direction)).shape != (size,):
        raise CdematchError(
            f"the direction has the shape {vector.shape}, but the model has {size} real scalars"
        )
    if not vector.any():
        raise CdematchError("the direction is zero")
    vector = vector / np.abs(vector).max()
    return vector / np.linalg.norm(vector)


def _component(lagrangian: Lagrangian3d, text: str, weight: object) -> Value:
    """The vector at which this component is weight/√2 if it is complex, and weight if it is real."""
    model, heavy = lagrangian.model, lagrangian.settings.heavy or ()
    multiplets = {multiplet.name: multiplet for multiplet in model.content.scalars}
    is_imaginary, name, index = (
        found.groups() if (found := _COMPONENT.fullmatch(text[:300])) else (None, text, None)
    )
    name = name if name in multiplets or name in heavy else canonical_name(name[:100])
    if name in heavy:
        raise CdematchError(
            f"{name} is integrated out of this ultrasoft theory; to give it a value, do not name it as heavy"
        )
    if name not in multiplets:
        hint = suggestion(name, multiplets) or f"; the scalars are {', '.join(multiplets)}"
        raise CdematchError(f"there is no scalar {quoted(name)}{hint}")
    rows, is_complex = multiplets[name].embedding, multiplets[name].kind == "complex"
    if (index is None and len(rows) > 1) or int(index or 0) >= len(rows):
        choice = f'one of "{name}[0]" to "{name}[{len(rows) - 1}]"' if len(rows) > 1 else f'"{name}"'
        raise CdematchError(f"{quoted(text)} is not one component of {name}; write {choice}")
    if (factor := numbers(f"the weight of {text}", weight, is_complex)).shape:
        raise CdematchError(f"the weight of {text} must be one number")
    if is_imaginary and not is_complex:
        raise CdematchError(f"{name} is real, so there is no {quoted(text)}")
    factor = 1j * factor if is_imaginary else factor
    vector = np.zeros(model.couplings.sizes["s"])
    for s, entry in rows[int(index or 0)].items():
        vector[s] = (factor * complex(entry.conjugate())).real * (np.sqrt(2) if is_complex else 1)
    return vector

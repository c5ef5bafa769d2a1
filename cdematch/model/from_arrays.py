"""Couplings from the arrays that a user gives."""

from collections.abc import Mapping

from cdematch.errors import ModelError
from cdematch.model.couplings import INDICES, POTENTIAL, Couplings
from cdematch.model.validation import check_symmetry, validate, warn_if_anomalous
from cdematch.tensors.operations import symmetrize
from cdematch.tensors.tensor import as_tensor, storage_of

_KINDS = {"a": "gauge fields", "s": "scalars", "f": "fermions"}


def couplings_from_arrays(arrays: Mapping[str, object]) -> Couplings:
    """Read and validate {name in INDICES: array or None}."""
    tensors = {name: as_tensor(array, name) for name, array in arrays.items() if array is not None}
    sizes: dict[str, tuple[int, str]] = {}
    for name, tensor in list(tensors.items()):
        kinds = INDICES[name]
        if len(tensor.shape) < len(kinds) and 0 in tensor.shape:  # an empty list
            del tensors[name]
            continue
        expected = f"({', '.join(_KINDS[kind] for kind in kinds)})"
        if len(tensor.shape) != len(kinds):
            raise ModelError(f"{name} has the shape {tensor.shape}, but needs the shape {expected}")
        for axis, (kind, size) in enumerate(zip(kinds, tensor.shape, strict=True)):
            known, source = sizes.setdefault(kind, (size, name))
            if known != size:
                raise ModelError(
                    f"{name} has the shape {tensor.shape}, but needs the shape {expected}: "
                    f"its index {axis} has {size} values, and {source} has {known} {_KINDS[kind]}"
                )
    for name in POTENTIAL:
        if name in tensors:
            check_symmetry(name, tensors[name])
    stored = {
        name: storage_of(symmetrize(t)).parts if name in POTENTIAL else storage_of(t).all_parts
        for name, t in tensors.items()
    }
    couplings = Couplings({kind: sizes[kind][0] if kind in sizes else 0 for kind in _KINDS}, stored)
    validate(couplings)
    warn_if_anomalous(couplings)
    return couplings

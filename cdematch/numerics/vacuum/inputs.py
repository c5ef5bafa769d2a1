"""What users pass to `Model.vacuum` and `Model.fit`, read and checked."""

from collections.abc import Mapping
from numbers import Integral

from cdematch.errors import CdematchError
from cdematch.model.field_theory import FieldTheory
from cdematch.notation import canonical_name
from cdematch.numerics.coefficients.running import run
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.point.parameter_point import Given, Signature, require_all
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.vacuum.fitting.fit import fitted
from cdematch.numerics.vacuum.ground_state import vacuum_of
from cdematch.numerics.vacuum.spectrum.vacuum import SCHEMES, Order, Vacuum
from cdematch.text.messages import quoted, suggestion, typed

_LIMIT = 1e50  # on the size of any number, so that its powers stay finite


def vacuum(model: FieldTheory, values: Given, scale: object, loops: object, scheme: object) -> Vacuum:
    given, start = read_values(model, values)
    order = read_order(start if scale is None else scale, loops, scheme)
    require_all([name for name in model.parameters if name not in model.optional], given)
    if start is not None and start != order.scale:
        moved = run(model, given, start, order.scale, nan_at_poles=False, loops=1)
        given = {name: x for name, x in moved.items() if name in given or x != 0}
    return vacuum_of(model, given, order)


def fit(
    model: FieldTheory, measured: Given, values: Given, scale: object, loops: object, scheme: object
) -> dict[str, complex]:
    given, start = read_values(model, values)
    order = read_order(start if scale is None else scale, loops, scheme)
    if start is not None and start != order.scale:
        raise CdematchError(
            f"input_scale is {start:.6g}, but the scale of the fit is {order.scale:.6g}; the given values "
            "hold at the scale of the fit, so give only one of the two"
        )
    found = fitted(model, read_measured(model, measured), given, order)
    ordered = {name: found[name].item() for name in (*model.parameters, *given) if name in found}
    return ordered if "input_scale" in model.parameters else ordered | {"input_scale": order.scale}


def separated(model: FieldTheory, values: Given) -> tuple[Given, dict[str, object]]:
    """The values that are no observables, and those that are."""
    if not isinstance(values, Mapping):
        return values, {}
    names = {key: canonical_name(str(key)[:100]) for key in values}
    others = {key: values[key] for key, name in names.items() if name not in model.observables}
    return others, {names[key]: x for key, x in values.items() if key not in others}


def joined(model: FieldTheory, *groups: Given) -> dict[str, float]:
    """Measured values from several places, none of which may repeat another."""
    found: dict[str, float] = {}
    for group in groups:
        if group is None or (isinstance(group, Mapping) and not group):
            continue
        if twice := (new := read_measured(model, group)).keys() & found.keys():
            raise CdematchError(f"{min(twice)} is given twice")
        found |= new
    return found


def read_values(model: FieldTheory, values: Given) -> tuple[dict[str, Value], float | None]:
    """The parameters, and their scale if they have one."""
    own, has_scale = Parameters.of(model), "input_scale" not in model.parameters
    if isinstance(values, Mapping) and (
        names := [str(key) for key in values if str(key) in model.observables]
    ):
        raise CdematchError(
            f"{names[0]} is an observable, not a parameter; give it among the measured values"
        )
    found = Signature(
        (*own.real, *own.zeros), own.complex, (*own.positive, *["input_scale"] * has_scale)
    ).read(values)
    for name, value in found.items():
        _single(name, value)
    start = found.pop("input_scale", None) if has_scale else None
    return found, None if start is None else float(start)


def read_measured(model: FieldTheory, measured: Given) -> dict[str, float]:
    if not model.observables:
        raise CdematchError("the model names no observables; give its file a table [observables]")
    if not isinstance(measured, Mapping):
        raise CdematchError(
            f"the measured values must be given as {{name: number}}, not as {quoted(measured)}"
        )
    found: dict[str, float] = {}
    for key, value in measured.items():
        name = str(key) if str(key) in model.observables else canonical_name(str(key)[:100])
        if name in model.parameters:
            raise CdematchError(f"{name} is a parameter, not an observable; give it among the values")
        if name not in model.observables:
            hint = (
                suggestion(name, model.observables) or f"; the observables are {', '.join(model.observables)}"
            )
            raise CdematchError(f"there is no observable {quoted(name)}{hint}")
        if name in found:
            raise CdematchError(f"{name} is given twice")
        kind = model.observables[name].kind
        found[name] = float(_single(name, numbers(name, value, is_positive=kind in ("mass", "fermi"))))
        if kind == "mixing" and abs(found[name]) > 1:
            raise CdematchError(f"{name} is {found[name]}, but the sine of an angle is at most 1")
    return {name: found[name] for name in model.observables if name in found}


def read_order(scale: object, loops: object, scheme: object) -> Order:
    if scale is None:
        raise CdematchError(
            "give the MS-bar scale of the parameters, as scale=… or as input_scale among the values"
        )
    if isinstance(loops, bool) or not isinstance(loops, Integral) or loops not in (0, 1):
        raise CdematchError(f"loops is {typed(loops)}, but must be 0 or 1")
    if not isinstance(scheme, str) or scheme not in SCHEMES:
        raise CdematchError(f'the scheme is {quoted(scheme)}, but must be "iterated" or "strict"')
    return Order(float(_single("scale", numbers("scale", scale, is_positive=True))), int(loops), scheme)


def _single(name: str, value: Value) -> Value:
    if value.shape:
        raise CdematchError(f"{name} is an array, but a vacuum is found for one point at a time")
    if value and not 1 / _LIMIT < abs(value) < _LIMIT:
        raise CdematchError(
            f"{name} is {value}, but must be 0 or between {1 / _LIMIT:g} and {_LIMIT:g} in size"
        )
    return value

"""The options that say which transitions to look for, at which point."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from cdematch import builtin
from cdematch.cli import arguments, option_values
from cdematch.cli.arguments import InputFile, UsageError
from cdematch.errors import CdematchError
from cdematch.facade.best import MATCHING, best_options, matching_options
from cdematch.text.messages import quoted
from cdematch.text.numerals import read_number
from cdematch.text.reporting import Report

if TYPE_CHECKING:
    from cdematch.cli.point_file import Point
    from cdematch.numerics.result.search import Search

EXAMPLE, MASSES = "example", "masses"


def add_values(parser: ArgumentParser) -> Callable[..., object]:
    arguments.add_model(parser)
    add = parser.add_argument_group("point", "Options replace what the file says.").add_argument
    add(
        "--at",
        type=_point_source,
        metavar="POINT",
        help=f"a point file, or one that comes with a built-in model: {EXAMPLE} or {MASSES}",
    )
    add("--set", type=_settings, action="extend", metavar="a=1,b=2", help="parameters, observables or scales")
    add("--input-scale", type=_number, metavar="MU", help="the MS-bar scale at which the values hold")
    return add


def add_options(parser: ArgumentParser) -> None:
    add = add_values(parser)
    add(
        "--directions",
        type=option_values.words,
        action="extend",
        metavar="H[1],S",
        help="the fields that may take a value (default: all, modulo the symmetry)",
    )
    add(
        "--T",
        type=_range,
        metavar="LOW,HIGH",
        help="the range of temperatures (default: that of all transitions)",
    )
    add = parser.add_argument_group("theory").add_argument
    add(
        "--best",
        action="store_true",
        help="the best calculation of this release, with waves, for the options that are not given",
    )
    add("--method", choices=("landau", "strict"), default="landau", help="default: landau")
    for name, choices, default, text in (
        ("--loops", (0, 1, 2), 2, "of the 3d potential"),
        ("--matching-loops", (1, 2, 3), 2, "of the thermal masses and the free energy"),
    ):
        text += f" (default: {default})"
        add(name, type=option_values.whole, choices=choices, default=default, help=text)
    add(
        "--dimension",
        type=option_values.dimension,
        choices=(4, 5, 6, "all"),
        help="the highest of the operators; all makes no expansion in the field (default: 6)",
    )
    arguments.add_order(add)
    arguments.add_physics(add)
    parser.set_defaults(mass_order=None, order=None)
    arguments.add_ultrasoft(add)
    add = parser.add_argument_group("bubbles").add_argument
    add("--nucleation", action="store_true", help="add T_n, α and β/H, for masses in GeV")
    add(
        "--criterion",
        type=_settings,
        action="extend",
        metavar="action=140",
        help="the same with another g_star or planck_mass, at a fixed action, or with gradients=1",
    )
    add = parser.add_argument_group("waves").add_argument
    add(
        "--waves",
        action=BooleanOptionalAction,
        help="add nucleation, percolation and the gravitational waves",
    )
    add("--wall-speed", type=_wall_speed, metavar="V", help="a number, or lte for WallGo's (default: 1)")
    add("--source", choices=("sound", "collisions"), help="of the waves (default: sound)")
    add("--years", type=_number, metavar="N", help="of LISA's observation (default: 4)")


def search(options: Namespace, report: Report, **more: complex) -> Search:
    """It has all the values that are given, and `more`, and may lack others."""
    values, directions, T, names = _point(options, more)
    arguments.check_ultrasoft(options)

    from cdematch.facade.matching import match
    from cdematch.facade.model import load_model
    from cdematch.facade.theory import search_of
    from cdematch.numerics.point.scales import check_Lambda

    report("reading the model", 0, 0)
    model = load_model(options.model)
    chosen = chosen_options(options)
    matching = match(model, **matching_options(chosen))
    matching = matching.physical() if options.physical else matching
    theory = matching.ultrasoft(options.heavy) if options.ultrasoft else matching
    report("matching", 0, 0)
    if names:
        chosen["measured"] = {name: values.pop(name) for name in names}
    found = search_of(theory, directions, values, T=T, **chosen)
    check_Lambda(_set_values(options), found.inputs, found.span)
    return found


def chosen_options(options: Namespace) -> dict[str, Any]:
    """Those of `Model.transitions`. Each option of nucleation or of the waves asks for them."""
    names = "method", "loops", "dimension", *MATCHING
    given = {name: getattr(options, name) for name in names}
    waves = {name: getattr(options, name) for name in ("wall_speed", "source", "years")}
    waves = {name: value for name, value in waves.items() if value is not None}
    if waves and options.waves is False:
        raise UsageError(f"--no-waves and --{next(iter(waves)).replace('_', '-')} contradict each other")
    given |= {
        "waves": waves or options.waves,
        "nucleation": dict(options.criterion or ()) or options.nucleation or None,
    }
    given = {name: value for name, value in given.items() if value is not None}
    return best_options(given, options.ultrasoft) if options.best else given


def given_point(options: Namespace) -> Point:
    """That of --at, with what the other options replace."""
    from cdematch.cli.point_file import Point, point_in
    from cdematch.text.toml import parse_toml, read_toml

    if isinstance(options.at, InputFile):
        point = point_in(read_toml(options.at))
    else:
        point = (
            point_in(parse_toml(builtin.point(options.model, options.at), options.at))
            if options.at
            else Point({})
        )
    if getattr(options, "best", False) and not isinstance(options.at, InputFile):
        point = point._replace(directions=None, T=None)  # The user has not chosen those of a built-in point.
    values = point.values | _set_values(options)
    return Point(values, options.directions or point.directions, options.T or point.T, point.measured)


def _point_source(text: str) -> str:
    """A file that is called masses is that file."""
    return text if text == EXAMPLE or (text == MASSES and not os.path.isfile(text)) else InputFile(text)


def _set_values(options: Namespace) -> dict[str, complex]:
    from cdematch.cli.point_file import name_of

    given: dict[str, complex] = {}
    scale = [] if options.input_scale is None else [("input_scale", options.input_scale)]
    for key, value in [*(options.set or ()), *scale]:
        if given.setdefault(name_of(key), value) != value:
            raise UsageError(f"{quoted(key)} is given twice")
    return given


def _point(options: Namespace, more: dict[str, complex]) -> Point:
    point = given_point(options)
    point = point._replace(values=point.values | more)
    hint = f", or try --at {EXAMPLE}" * (options.at is None and options.model in builtin.POINTS[EXAMPLE])
    if "input_scale" not in point.values:
        raise UsageError(
            "the scale at which the values hold is missing: give --input-scale, or input_scale in the file "
            f"of --at{hint}"
        )
    return point


@contextmanager
def _as_argument() -> Iterator[None]:
    try:
        yield
    except CdematchError as error:
        raise ArgumentTypeError(str(error)) from None


@_as_argument()
def _number(text: str) -> complex:
    return read_number(text, decimal_comma=False)  # In an option, 1,2 may be a list.


def _wall_speed(text: str) -> complex | str:
    return "lte" if text.lower() == "lte" else _number(text)


def _settings(text: str) -> list[tuple[str, complex]]:
    """A comma that no name and = follow stays in its number, and is refused there."""
    items = [item.partition("=") for item in re.split(r"(?:[,;]\s*|\s+)(?=[^\s,;=]+\s*=)", text.strip())]
    if not all(name.strip() and sign for name, sign, _ in items):
        raise ArgumentTypeError(f"{quoted(text)} is not NAME=NUMBER, or a list of those")
    return [(name.strip(), _number(value)) for name, _, value in items]


@_as_argument()
def _range(text: str) -> tuple[float, float]:
    from cdematch.cli.point_file import temperatures

    return temperatures([_number(end) for end in re.split(r"[,:]|(?<=[0-9.])[-–]", text)])

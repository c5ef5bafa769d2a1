"""The arguments that several commands take."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence

from cdematch import builtin
from cdematch.cli import option_values
from cdematch.errors import CdematchError


class UsageError(CdematchError):
    """The command line itself is wrong."""


class InputFile(str):
    """The type of an argument that names a file to read, which -o may not overwrite."""


def add_model(parser: ArgumentParser, is_optional: bool = False) -> None:
    parser.add_argument(
        "model",
        nargs="?" if is_optional else None,
        type=lambda text: text if text in builtin.NAMES else InputFile(text),
        metavar="MODEL",
        help="a built-in name, a model file, or a file saved by DRalgo",
    )


def add_physics(add: Callable[..., object]) -> None:
    add("--physical", action="store_true", help="remove the redundant operators by field redefinitions")
    add(
        "--mass-order",
        type=option_values.mass_order,
        default=0,
        metavar="N",
        help="further powers of masses to keep (default: 0), or complete for every term in Z(3)",
    )


def add_order(add: Callable[..., object]) -> None:
    add(
        "--order",
        type=option_values.whole,
        choices=(4, 6),
        default=4,
        help="of the two-loop terms in g; 6 adds the couplings, and implies complete masses (default: 4)",
    )


def add_ultrasoft(add: Callable[..., object]) -> None:
    add("--ultrasoft", action="store_true", help="integrate out A0 too")
    add(
        "--heavy",
        type=option_values.words,
        action="extend",
        metavar="S,X",
        help="scalars that --ultrasoft integrates out as well",
    )


def check_ultrasoft(options: Namespace) -> None:
    if options.heavy and not options.ultrasoft:
        raise UsageError("--heavy names the scalars that --ultrasoft integrates out: give that too")


def add_output(parser: ArgumentParser, formats: Sequence[str] = ()) -> Callable[..., object]:
    group = parser.add_argument_group("output")
    if formats:
        group.add_argument("--format", choices=formats, help="default: by the suffix of -o, or else text")
    group.add_argument("-o", "--output", metavar="FILE", help="write to this file, whole or not at all")
    return group.add_argument

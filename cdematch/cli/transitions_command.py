"""`cdematch transitions`: the phase transitions at one parameter point, with their errors."""

import os
import sys
from argparse import ArgumentParser, Namespace

from cdematch.cli import arguments, point_options
from cdematch.cli.arguments import UsageError
from cdematch.errors import warn
from cdematch.text import saving
from cdematch.text.messages import quoted
from cdematch.text.reporting import Report, is_terminal

SUMMARY = "find the phase transitions at a parameter point, with their errors"
_FORMATS = ("text", "json")
_PICTURES = (".png", ".pdf", ".svg")
_PICTURE = "phases.png"


def add_options(parser: ArgumentParser) -> None:
    point_options.add_options(parser)
    add = arguments.add_output(parser, _FORMATS)
    add("--no-errors", action="store_true", help="leave out the error budget")
    add(
        "--plot",
        nargs="?",
        const=_PICTURE,
        metavar="FILE",
        help=f"draw the phases against T, and any waves, as {', '.join(_PICTURES)} (default: {_PICTURE})",
    )


def run(options: Namespace, report: Report) -> str:
    import json

    from cdematch.text.figures import axes_below, new_axes, picture

    if options.format not in _FORMATS:
        raise UsageError(f"transitions are written as text or JSON, and {quoted(options.output)} is neither")
    axes = None
    if options.plot is not None:
        _check_picture(options)
        axes = new_axes(is_for_file=True)
    search = point_options.search(options, report)
    report("following the minima", 0, 0)
    found, errors = search(), not options.no_errors
    if options.format == "json" or options.output is not None or not is_terminal(sys.stdout):
        for message in found.warnings:  # the result has them too, but nobody may be reading it
            warn(message)
    report("estimating the errors", 0, 0)
    if options.format == "json":
        text = json.dumps(found.to_dict(errors), indent=2, allow_nan=False)
    else:
        text = found.report(errors)
    if axes:
        report("drawing", 0, 0)
        found.plot(axes)
        if "waves" in found.settings:
            found.plot_waves(axes_below(axes), errors)
        saving.save(options.plot, picture(axes, options.plot.lower().rpartition(".")[2]))
    return text + "\n"


def _check_picture(options: Namespace) -> None:
    if not options.plot.lower().endswith(_PICTURES):
        raise UsageError(f"--plot is {quoted(options.plot)}, but must end in one of {', '.join(_PICTURES)}")
    if options.output is not None and os.path.abspath(options.output) == os.path.abspath(options.plot):
        raise UsageError("--plot and -o name the same file")
    saving.check_writable(options.plot)

"""`cdematch models`: the built-in models, and any model as a file."""

from argparse import ArgumentParser, Namespace

from cdematch import builtin
from cdematch.cli import arguments
from cdematch.text.reporting import Report

SUMMARY = "list the built-in models, or print the file of a model"


def add_options(parser: ArgumentParser) -> None:
    arguments.add_model(parser, is_optional=True)
    parser.add_argument("--completed", action="store_true", help="add the terms that the running generates")
    parser.add_argument("--point", action="store_true", help="print its example point, for --at")
    parser.add_argument("--masses", action="store_true", help="print its point of measured masses, for --at")
    arguments.add_output(parser)


def run(options: Namespace, report: Report) -> str:
    if options.point or options.masses:
        if options.model is None or options.completed:
            raise arguments.UsageError(
                f"--{'point' if options.point else 'masses'} needs a MODEL, and does not go with --completed"
            )
        return builtin.point(options.model, "masses" if options.masses else "example")
    if options.model in builtin.NAMES and not options.completed:
        return builtin.text(options.model)
    if options.model is not None:
        from cdematch.facade.model import load_model

        report("reading the model", 0, 0)
        model = load_model(options.model)
        return (model.completed() if options.completed else model).to_toml()
    if options.completed:
        raise arguments.UsageError("--completed needs a MODEL")
    column = max(map(len, builtin.NAMES)) + 2
    return "".join(f"{name:{column}}{description}\n" for name, description in builtin.descriptions().items())

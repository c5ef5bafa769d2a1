"""`cdematch vacuum`: the spectrum at zero temperature, and the parameters that measured values give."""

from argparse import ArgumentParser, Namespace

from cdematch import builtin
from cdematch.cli import arguments, option_values, point_options
from cdematch.cli.arguments import UsageError
from cdematch.text.messages import quoted
from cdematch.text.reporting import Report

SUMMARY = "find the vacuum, its pole masses, and the MS-bar parameters from measured values"
_FORMATS = ("text", "json")


def add_options(parser: ArgumentParser) -> None:
    point_options.add_values(parser)
    add = parser.add_argument_group("theory").add_argument
    add("--loops", type=option_values.whole, choices=(0, 1), default=1, help="default: 1")
    add("--scheme", choices=("iterated", "strict"), default="iterated", help="default: iterated")
    arguments.add_output(parser, _FORMATS)
    parser.set_defaults(directions=None, T=None)


def run(options: Namespace, report: Report) -> str:
    if options.format not in _FORMATS:
        raise UsageError(f"a vacuum is written as text or JSON, and {quoted(options.output)} is neither")
    point = point_options.given_point(options)
    if "input_scale" not in point.values:
        hint = ", or try --at masses" * (options.at is None and options.model in builtin.POINTS["masses"])
        raise UsageError(
            f"the scale of the values is missing: give --input-scale, or input_scale in the file "
            f"of --at{hint}"
        )

    import json

    from cdematch.facade.model import load_model, theory_of
    from cdematch.numerics.point.scales import LAMBDA, LAMBDA_3D, check_Lambda

    report("reading the model", 0, 0)
    model = load_model(options.model)
    thermal = {*LAMBDA.names, *LAMBDA_3D.names, "xi"} - model.parameters.keys()
    check_Lambda({name: x for name, x in point.values.items() if name in thermal}, model.parameters, None)
    is_measured = {*point.measured, *theory_of(model).observables}.__contains__
    values = {name: x for name, x in point.values.items() if not is_measured(name) and name not in thermal}
    orders = {"loops": options.loops, "scheme": options.scheme}
    if measured := {name: x for name, x in point.values.items() if is_measured(name)}:
        report("fitting the parameters", 0, 0)
        values = model.fit(measured, values, **orders)
    report("finding the vacuum", 0, 0)
    vacuum = model.vacuum(values, **orders)
    return (json.dumps(vacuum.to_dict(), indent=2) if options.format == "json" else str(vacuum)) + "\n"

"""The tables of a model whose equations of motion hold the one-loop thermal masses and tadpoles.

An operator of dimension six is of order g⁶. So its product with a thermal mass is as large as the two-loop
terms of that order, and must be kept with them.
"""

from cdematch.evaluation.networks import Networks, parts_of
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Table, Tables
from cdematch.lagrangian.settings import Settings
from cdematch.model.field_theory import FieldTheory
from cdematch.tensors.storage import Parts
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import DEBYE
from supertraces.two_loops.bare import lower_loops
from supertraces.two_loops.terms import MASSES, derivative, of_operators


def thermal_tables(model: FieldTheory, settings: Settings) -> Tables:
    scheme, networks = Scheme(settings.d, settings.xi, settings.is_renormalized), Networks(Tables(model))
    leading = {term: x for term, x in lower_loops(MASSES).items() if all(m.s == 1 for m in term.masters)}

    def tensor(label: Label, *last: int) -> Parts:
        fields = OFF_SHELL[label].variables
        names = "01"[: len(fields)]
        derivatives = derivative(of_operators(leading, label), fields[0], *names)
        terms = (
            (scheme.weight(masters[0] if masters else None, ratio.numerator), network)
            for (masters, network), ratio in derivatives.items()
        )
        return parts_of({(*index, *last): x for index, x in networks.components(terms, names).items()})

    tables = {
        ("tadpole", 0): Table("S1", tensor((1, 1), 0)),
        ("H", 0): Table("SS", tensor((2, 1))),
        (DEBYE, 0): Table("VV", tensor((2, 2))),
    }
    return Tables(model, extra=tables)

"""A model from its fields and terms. Python arguments and model files take the same path from `Entry` on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cdematch.model.building.gauge_tensors import cartan_part, gauge_tensors
from cdematch.model.building.general import general_terms
from cdematch.model.building.generation_matrices import read_matrices
from cdematch.model.building.matter import read_fields
from cdematch.model.building.named_observables import NamedFields, read_observables
from cdematch.model.building.namespace import KINDS, Names, declare_parameters, marked, read_latex
from cdematch.model.building.symmetry import read_symmetry
from cdematch.model.building.term_tensors import lagrangian_tensors
from cdematch.model.couplings import Couplings
from cdematch.model.field_theory import FieldTheory, Written
from cdematch.model.validation import warn_if_anomalous
from cdematch.notation import Scope
from cdematch.text.entry import Entry

FORMAT = 1  # of the model file, whose tables these are
SECTIONS = (
    "gauge",
    "symmetries",
    "scalars",
    "fermions",
    "parameters",
    "matrices",
    "latex",
    "lagrangian",
    "observables",
)
_PARTS = ("potential", "yukawa")


def assemble(document: Entry, sections: Mapping[str, Entry], name: str) -> FieldTheory:
    names = Names()
    parameters = (
        sections["parameters"].table((*KINDS, "optional", "fixed")) if "parameters" in sections else {}
    )
    declare_parameters(parameters, names)
    tables = {
        key: sections[key].table() if key in sections else {} for key in SECTIONS if key != "lagrangian"
    }
    symmetry = read_symmetry(tables["gauge"], tables["symmetries"], names)
    fields = read_fields(tables["scalars"], tables["fermions"], symmetry, names)
    matrices = read_matrices(tables["matrices"], names)
    if not (tables["gauge"] or tables["scalars"] or tables["fermions"]):
        document.fail("the model has no fields; give at least one of gauge, scalars and fermions")

    content = fields.content
    terms: list[Entry] = []
    for entry, parts in _texts(sections.get("lagrangian")):
        if entry.text().lower() != "general":
            terms.append(entry)
            continue
        scope = Scope(content, fermions=fields.fermions)
        for part in parts:
            terms += [replace(entry, value=text) for text in general_terms(entry, part, scope, fields, names)]
    scope = Scope(content, fermions=fields.fermions, parameters=names.symbols, matrices=matrices)
    tensors, constant = lagrangian_tensors(terms, scope, fields, names)
    tensors |= gauge_tensors(content, [factor.coupling for factor in content.factors])

    gauged = [factor.name for factor in content.factors for _ in factor.embedding]
    sizes = {"a": len(gauged), "s": fields.scalar_size, "f": fields.fermion_size}
    nonzero = {key: tensor for key, tensor in tensors.items() if tensor}
    couplings = Couplings(sizes, nonzero, fields.copies, constant)
    warn_if_anomalous(replace(couplings, tensors={"gvff": cartan_part(tensors["gvff"], symmetry)}), gauged)
    texts = (" ".join(entry.text().split()) for entry in terms)
    shapes = {
        key: entry.value
        for key, entry in zip(matrices, tables["matrices"].values(), strict=True)
        if isinstance(entry.value, str)
    }
    return FieldTheory(
        couplings,
        content,
        name,
        tuple(filter(None, texts)),
        latex=read_latex(tables["latex"], names),
        optional=marked(parameters.get("optional"), names),
        fixed=marked(parameters.get("fixed"), names),
        written=Written(fields.fermions, tuple(symmetry.discrete), names.symbols, matrices, shapes),
        observables=read_observables(
            tables["observables"], NamedFields(content, fields.fermions, sizes), names.symbols
        ),
    )


def _texts(lagrangian: Entry | None) -> list[tuple[Entry, Sequence[str]]]:
    """Each text, with the parts that it stands for. The Lagrangian is a table of parts, or just texts."""
    if lagrangian is None:
        return []
    if isinstance(lagrangian.value, Mapping):
        return [(text, [part]) for part, texts in lagrangian.table(_PARTS).items() for text in texts.items()]
    return [(text, _PARTS) for text in lagrangian.items()]

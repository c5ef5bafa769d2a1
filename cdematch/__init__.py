"""Functional matching at high temperature: the 3d effective theory through dimension six.

>>> import cdematch as cm
>>> matching = cm.match(cm.load_model("scalar-yukawa"))
>>> matching.tensor(6, 15)[0, 0]
-9*kappa**2*Zb(4)/5 - 2*y**2*Zf(3)/3

Names are imported on first use, so that the command line starts without SymPy.
"""

from importlib import import_module

from cdematch._shadowing import check_sibling_packages

check_sibling_packages()

TYPE_CHECKING = False  # Importing typing takes a while, and the command cannot catch Ctrl-C yet.
if TYPE_CHECKING:
    from cdematch.errors import CdematchError, CdematchWarning
    from cdematch.evaluation.masters import hard_integral
    from cdematch.exact.logarithms import dlog
    from cdematch.facade.matching import Matching, match
    from cdematch.facade.model import Model, build_model, load_model
    from cdematch.facade.ultrasoft import Ultrasoft
    from cdematch.groups import Group
    from cdematch.output.formulas.operator_formula import formula
    from cdematch.output.table import Table, load_table
    from cdematch.symbols import Lambda, Lambda_3d, Lb, Lf, T, Zb, Zf, d, xi
    from cdematch.tensors.operations import antisymmetrize, contract, symmetrize
    from cdematch.tensors.tensor import Tensor

_MODULES = {
    "errors": "CdematchError CdematchWarning",
    "evaluation.masters": "hard_integral",
    "exact.logarithms": "dlog",
    "facade.matching": "Matching match",
    "facade.model": "Model build_model load_model",
    "facade.ultrasoft": "Ultrasoft",
    "output.formulas.operator_formula": "formula",
    "groups": "Group",
    "output.table": "Table load_table",
    "symbols": "Lambda Lambda_3d Lb Lf T Zb Zf d xi",
    "tensors.operations": "antisymmetrize contract symmetrize",
    "tensors.tensor": "Tensor",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "CdematchError",
    "CdematchWarning",
    "Group",
    "Lambda",
    "Lambda_3d",
    "Lb",
    "Lf",
    "Matching",
    "Model",
    "T",
    "Table",
    "Tensor",
    "Ultrasoft",
    "Zb",
    "Zf",
    "antisymmetrize",
    "build_model",
    "contract",
    "d",
    "dlog",
    "formula",
    "hard_integral",
    "load_model",
    "load_table",
    "match",
    "symmetrize",
    "xi",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME:
            raise AttributeError(f"module 'cdematch' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"cdematch.{_HOME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__

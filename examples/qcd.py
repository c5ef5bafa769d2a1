"""Hot QCD in the bases of arXiv:2605.15176: at d = 3, in general d, and on shell for Nf flavours."""

from pathlib import Path

import cdematch as cm

bases = Path(__file__).parent / "bases"
colour = {"G": dict(group="SU(3)", coupling="gs")}

print(cm.match(cm.load_model("qcd")).table(bases / "qcd.toml"))

yang_mills = cm.build_model(name="Yang-Mills", gauge=colour)
print(cm.match(yang_mills, d=cm.d).table(bases / "qcd.toml"))

flavours = cm.build_model(name="QCD", gauge=colour, fermions={"q": dict(type="dirac", G=3, copies="Nf")})
print(cm.match(flavours).physical().table(bases / "qcd-physical.toml"))

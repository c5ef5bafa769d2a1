"""The scalar-Yukawa model at dimensions five and six, in the basis of arXiv:2605.15176, section 3.1."""

from pathlib import Path

import cdematch as cm

matching = cm.match(cm.load_model("scalar-yukawa"), d=cm.d)
print(matching.table(Path(__file__).parent / "bases" / "scalar-yukawa.toml"))

"""The C++ header is compiled and run."""

import re
import shutil
import subprocess

import pytest
import sympy
from output.tables import ATOMS, AWKWARD, POINT, awkward, table_of

import cdematch as cm
from cdematch.symbols import c_3d

COMPILER = shutil.which("c++")
pytestmark = pytest.mark.skipif(not COMPILER, reason="needs a C++ compiler")
FLAGS = ["-Wall", "-Wextra", "-Werror", "-pedantic"]


def members(table, struct):
    body = re.search(rf"struct {struct} \{{(.*?)\n\}};", table.render("cpp"), re.S)[1]
    return re.findall(r"^    (double|Complex) (\w+)", body, re.M)


def computed(table, values, folder, standard="c++11"):
    """{name in the table: number}, for values by their names in the header."""
    table.save(folder / "table.hpp")
    [namespace] = re.findall(r"^namespace (\w+)", table.render("cpp"), re.M)
    lines = ['#include "table.hpp"'] * 2 + ["#include <cstdio>", f"int main() {{ {namespace}::Parameters p;"]
    for name, x in values.items():
        lines.append(f"p.{name} = {f'{{{x.real}, {x.imag}}}' if isinstance(x, complex) else x};")
    lines.append("const auto c = coefficients(p);")
    for _, name in members(table, "Coefficients"):
        lines.append(f'std::printf("%.17g %.17g\\n", std::real(c.{name}), std::imag(c.{name}));')
    (folder / "main.cpp").write_text("\n".join([*lines, "}\n"]))
    subprocess.run([COMPILER, f"-std={standard}", *FLAGS, "main.cpp", "-o", "main"], cwd=folder, check=True)
    printed = subprocess.check_output([folder / "main"], text=True).splitlines()
    return {row.name: complex(*map(float, line.split())) for row, line in zip(table, printed, strict=True)}


def test_the_standard_model_agrees_with_numeric(tmp_path):
    theory = cm.match(cm.load_model("sm"), loops=2).renormalized().physical()
    values = {
        "gs": 1.22,
        "gw": 0.65,
        "gY": 0.357,
        "yt": 0.94,
        "lambda": 0.13,
        "m2": -7800,
        "T": 140,
        "Lambda": 500,
    }
    values["Lambda_3d"] = float(3 * sympy.exp(c_3d) * 140)  # Here `numeric` does no 3d running.
    found = computed(theory.table(), values, tmp_path)
    assert found == pytest.approx(theory.numeric(values)(), rel=1e-10, abs=0)


def test_complex_couplings_and_awkward_names_agree_with_numeric(tmp_path):
    theory = cm.match(cm.load_model(AWKWARD)).renormalized()
    values = {name: 0.3 + k / 7 for k, name in enumerate(theory.model.parameters)}
    values |= {"C": 0.2 + 0.5j, "T": 3, "Lambda": 5, "xi": 0.25}
    found, expected = computed(awkward(), values, tmp_path), theory.numeric(values)()
    assert found == pytest.approx({name: expected[name] for name in found}, rel=1e-10, abs=1e-18)
    assert {kind for kind, _ in members(awkward(), "Coefficients")} == {"double"}


def test_every_kind_of_value(tmp_path):
    a, b, y, _ = POINT
    values = [
        *ATOMS,
        *(3 * atom**2 / 7 - 1 for atom in ATOMS),
        a**20,
        y**20,
        y ** sympy.Rational(2, 3),
        10**30 * a,
        1,
        0,
    ]
    values += [
        f(x) for f in (sympy.sign, sympy.Abs, sympy.re, sympy.im, sympy.arg, sympy.exp) for x in (y, a - b)
    ]
    values += [(a + 1) * y + 2, 1 / y, sympy.gamma(a), 2 ** (a / 2)]
    found = computed(table_of(*values), {str(symbol): x for symbol, x in POINT.items()}, tmp_path)
    assert list(found.values()) == pytest.approx([complex(sympy.S(v).subs(POINT)) for v in values], rel=1e-12)


def test_general_d_a_pole_and_a_forgotten_parameter(tmp_path):
    found = computed(table_of(cm.Zf(3), d=cm.d), {"d": 3.5, "T": 2, "Lambda": 7}, tmp_path, "c++17")
    assert found["v0"] == pytest.approx(float(cm.hard_integral("F", 3, 0, 3.5).subs({cm.T: 2, cm.Lambda: 7})))
    found = computed(table_of(2 * cm.Zb(2) + cm.Zb(1), sympy.Symbol("a")), {"T": 6, "Zb_2": 5}, tmp_path)
    assert found["v0"] == pytest.approx(13) and found["v1"] != found["v1"]


def test_no_name_is_taken_for_code(tmp_path):
    source = "".join(f"#include <{name}>\n" for name in ("cmath", "complex", "limits", "cstdio"))
    defined = subprocess.check_output([COMPILER, "-xc++", "-dM", "-E", "-"], input=source, text=True)
    names = {*re.findall(r"^#define ([A-Za-z]\w*) ", defined, re.M)}
    names |= {
        "double",
        "given",
        "result",
        "power",
        "std",
        "Complex",
        "coefficients",
        "y1",
        "Zb_3",
        "a\\",
        "*/",
    }
    table = table_of(sum(map(sympy.Symbol, names)) + cm.Zb(3), model="\n#error ??/ \\")
    values = {name: 1 for _, name in members(table, "Parameters")}
    assert computed(table, values, tmp_path, "gnu++14")["v0"] == pytest.approx(len(names), abs=1e-3)


def test_two_tables_of_one_model_stay_apart_when_linked(tmp_path):
    for k in (1, 2):
        table_of(k, model="m").save(tmp_path / f"{k}.h")
        function = f"double f{k}() {{ return cdematch_m::coefficients({{}}).v0; }}"
        (tmp_path / f"{k}.cpp").write_text(f'#include "{k}.h"\n{function}\n')
    (tmp_path / "main.cpp").write_text("double f1(), f2();\nint main() { return 10 * f1() + f2(); }\n")
    subprocess.run([COMPILER, *FLAGS, "1.cpp", "2.cpp", "main.cpp", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 12

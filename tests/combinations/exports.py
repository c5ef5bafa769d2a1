"""Each export, read back as its users would. A reader gives {name: value} for the values of the symbols."""

import json
import re
import shutil
import subprocess
from itertools import chain

import mpmath
import numpy as np
import pytest
from combinations.by_hand import environment, evaluated

import cdematch as cm


def computed(code, known):
    """A formula with ^ for a power, and with * or a space for a product."""
    code = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", " ".join(code.split())).replace("^", "**")
    return eval(re.sub(r"\b[A-Za-z]\w*", r"known['\g<0>']", code), {"known": known})


def from_text(table, values, folder):
    known = environment(values) | {"i": 1j, "conj": np.conjugate}
    body = table.render("text", zeros=True).partition("\n\n")[2]
    rows = dict(re.findall(r"^  (\w+) *(.*(?:\n   .*)*)", body, re.MULTILINE))
    return {
        row.name: computed(re.sub(r"^ *\[.*?\]", "", rows[row.name].removeprefix(row.operator)), known)
        for row in table
    }


def from_json(table, values, folder):
    table.save(folder / "table.json")
    known = environment(values)
    return {row.name: evaluated(row.value, known) for row in cm.load_table(folder / "table.json")}


def from_latex(table, values, folder):
    """Each parameter is first given LaTeX that is easy to recognise."""
    saved, known = json.loads(table.render("json")), environment(values) | {"i": 1j}
    names = [symbol["name"] for symbol in saved["symbols"].values()]
    saved["latex"] = {name: f"p_{{{k}}}" for k, name in enumerate(names)}
    known |= {f"p{k}": values[name] for k, name in enumerate(names)}
    (folder / "table.json").write_text(json.dumps(saved))
    code = cm.load_table(folder / "table.json").render("latex", zeros=True).partition(r"\begin{document}")[2]
    for pattern, plain in {
        r"\\subsection.*|\\end\{document\}|\\big[lr]|\\left|\\right|\{\}": "",
        r"\\mathrm\{(\w+)\}": r"\1",
        r"\b([pLZ])_\{(\w+)\}": r"\1\2",
        r"\bc_\{(\w+)\}": r"c_\1",
        r"(p\d+)\^\{\*\}": r"conjugate(\1)",
        r"\}\{": ")/(",
    }.items():
        code = re.sub(pattern, plain, code)
    found = {}
    for row, text in zip(table, code.split(r"\WilsonOperator")[1:], strict=True):
        terms = " ".join(part.strip()[:-1] for part in text.split(r"\WilsonTerms{")[1:]).partition(" = ")[2]
        found[row.name] = computed(re.sub(r"\\(frac)?", "", terms).translate({123: "(", 125: ")"}), known)
    return found


def from_mathematica(table, values, folder):
    code, known = table.render("mathematica"), environment(values)
    known |= {word: values[name] for word, name in re.findall(r"\(\* (\w+) stands for (\w+) \*\)", code)}
    known |= {name.capitalize(): known[name] for name in ("sqrt", "exp", "log", "conjugate", "pi")}
    known |= {"I": 1j, "EulerGamma": np.euler_gamma, "Glaisher": float(mpmath.glaisher)}
    known |= {
        name: np.vectorize(lambda *x, function=function: complex(function(*x)))
        for name, function in [("Hypergeometric2F1", mpmath.hyp2f1), ("AppellF1", mpmath.appellf1)]
    }
    rules = re.sub(r"\(\*.*?\*\)", "", code).strip("{}\n ").translate(str.maketrans("[]", "()"))
    formulas = re.split(r",?\s*\w+ ->", rules)[1:]
    return {row.name: computed(formula, known) for row, formula in zip(table, formulas, strict=True)}


def from_python(table, values, folder):
    module = {}
    exec(table.render("python"), module)
    arguments = {word: values[name] for word, name in module["PARAMETERS"].items()}
    return module["coefficients"](**arguments | {name: values[name] for name in ("T", "Lambda", "xi")})


def from_cpp(table, values, folder):
    """The program reads the parameters of one point after another."""
    if not (compiler := shutil.which("c++")):
        pytest.skip("needs a C++ compiler")
    code = table.render("cpp")
    given, results = (
        re.findall(
            r"^    (?:double|Complex) (\w+)", re.search(rf"struct {x} \{{(.*?)\n\}};", code, re.S)[1], re.M
        )
        for x in ("Parameters", "Coefficients")
    )
    reading = " >> ".join(f"p.{word}" for word in given)
    writing = " ".join(f'<< std::real(c.{x}) << " " << std::imag(c.{x}) << " "' for x in results)
    (folder / "main.cpp").write_text(
        f"""{code}
        #include <iostream>
        int main() {{
            {re.search(r"^namespace (.*) ", code, re.M)[1]}::Parameters p;
            std::cout.precision(17);
            while (std::cin >> {reading}) {{ const auto c = coefficients(p); std::cout {writing}; }}
        }}"""
    )
    subprocess.run([compiler, "-std=c++11", "main.cpp", "-o", "main"], cwd=folder, check=True)
    columns = [values[word if word in values else word[:-1]] + 0 * values["T"] for word in given]
    typed = " ".join(
        f"({x.real},{x.imag})" if np.iscomplexobj(x) else str(x) for x in chain(*zip(*columns, strict=True))
    )
    printed = subprocess.check_output([folder / "main"], input=typed, text=True)
    numbers = np.array(printed.split(), float).view(complex).reshape(-1, len(results))
    return {row.name: column for row, column in zip(table, numbers.T, strict=True)}


READERS = {
    "text": from_text,
    "latex": from_latex,
    "json": from_json,
    "mathematica": from_mathematica,
    "python": from_python,
    "cpp": from_cpp,
}

import json
import subprocess
import sys
from contextlib import suppress

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from output.tables import DATA, awkward, higgs, long_value, table_of

import cdematch as cm
from cdematch.output.reader import read_polynomial

STORED = DATA / "version1.json"


def reloaded(table, tmp_path):
    table.save(tmp_path / "table.json")
    return cm.load_table(tmp_path / "table.json")


@pytest.mark.filterwarnings("ignore:the basis is partial")
def test_tables_load_back_whole(tmp_path):
    epsilon = sympy.Symbol("epsilon", positive=True)
    model = cm.load_model("su2-higgs")
    general = cm.match(model, d=3 - 2 * epsilon, xi=sympy.Symbol("alpha") / 2).table(
        dimensions=[0, 6], fields="H"
    )
    own = cm.match(model, d=cm.d).physical().table({"c 1": "|H|^6"})
    for table in (higgs(), awkward(), general, own, own.insert_integrals(), higgs().select(dimensions=5)):
        back = reloaded(table, tmp_path)
        assert back == table
        assert back.render("json") == table.render("json")


def test_a_new_setting_reaches_every_format_and_comes_back(tmp_path):
    script = """
import dataclasses, typing, sympy
from cdematch.lagrangian import settings

@dataclasses.dataclass(frozen=True)
class Settings(settings.Settings):
    rounds: int | typing.Literal["all"] = 1
    left_out: tuple[str, ...] | None = None

settings.Settings = Settings
import cdematch as cm
from cdematch.output.file_types import FORMATS
from cdematch.output.listing import Listing

for rounds, left_out, version in (1, None, 1), (7, ("Sx",), 2), ("all", (), 2):
    chosen = Settings("m", sympy.S(3), cm.xi, 0, False, False, rounds=rounds, left_out=left_out)
    table = cm.Table(Listing(chosen))
    table.save("table.json")
    assert cm.load_table("table.json") == table and table.rounds == rounds
    assert f'"version": {version}' in table.render("json")
    assert all(("Left out" in table.render(form)) == (version == 2) for form in FORMATS)
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_symbols_keep_their_kind(tmp_path):
    kinds = [{}, {"real": True}, {"complex": True}, {"positive": True, "integer": True}, {"imaginary": True}]
    values = [sympy.Symbol(f"x{k}", **kind) for k, kind in enumerate(kinds)]
    values += [sympy.IndexedBase("Y", complex=True)[0, 1].conjugate(), sympy.IndexedBase("k", (2,))[1]]
    values += [values[0] / (values[1] + 1) / 4, sympy.cos(values[0] / (values[1] + 1) / 4)]
    values += sympy.symbols("lambda lambda_ pi I E sqrt m^2 λ")
    assert [row.value for row in reloaded(table_of(*values), tmp_path)] == values


def test_a_long_value_loads_back(tmp_path):
    assert reloaded(table_of(long_value(8)), tmp_path)["v0"]._polynomial == long_value(8)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_version_1_is_read(encoding, tmp_path):
    (tmp_path / "old.json").write_text(STORED.read_text("ascii"), encoding, newline="\r\n")
    table = cm.load_table(tmp_path / "old.json")
    y, kappa = sympy.Symbol("y", complex=True), sympy.Symbol("lambda")
    assert (table.model, table.d, table.xi, table.mass_order) == ("Yukawa", 3, cm.xi, 0)
    assert (table.is_renormalized, table.is_physical) == (True, False)
    assert (table["S2"].label, table["S2"].operator, table["S2"].remark) == ((2, 1), "1/2 S^2", "mass²")
    assert table["S2"].value == cm.T**2 * kappa / 24 + cm.T**2 * y * y.conjugate() / 12
    assert table["S2D4"].value == -y * y.conjugate() * cm.Zf(3) / 6


def with_value(value):
    return lambda document: document["coefficients"][0].update(value=value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(version=4, coefficients=None), "reads up to version 3, not '4'"),
        (lambda d: d.pop("format"), "no table from cdematch"),
        (lambda d: d.pop("xi"), "'xi' is missing"),
        (lambda d: d.update(renormalized="no"), "renormalized: expected true or false"),
        (lambda d: d["coefficients"].append(d["coefficients"][0]), "given twice"),
        (
            lambda d: d["coefficients"][0].update(label=[9, 9]),
            r"coefficients\[1\].label: there is no operator",
        ),
        (lambda d: d["symbols"].update(T=d["symbols"]["y"]), "one of cdematch's own"),
        (lambda d: d["symbols"].update(pi={"name": "z", "assumptions": {}}), "one of cdematch's own"),
        (lambda d: d["symbols"]["y"]["assumptions"].update(positive=True, negative=True), "contradict"),
        (with_value("__import__('os').getcwd()"), "neither a function nor among the file's symbols"),
        (with_value("0.5*y"), r"coefficients\[1\].value: cannot read the value from '.5"),
        (with_value("y +"), "ends too early"),
        (with_value("1/0"), "divided by zero"),
        (with_value("log(0)"), "not finite"),
        (with_value("Zb(y)"), "whole numbers"),
        (with_value("9**(9**(9**9))"), "too large"),
        (with_value("gamma(10**9)"), "too large"),
        (with_value("(y + T + 1)**900"), "too large"),
        (with_value("(" * 100 + "y" + ")" * 100), "nested deeper"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(change, message, tmp_path):
    document = json.loads(STORED.read_text("ascii"))
    change(document)
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(cm.CdematchError, match=f"bad.json.*{message}"):
        cm.load_table(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("[" * 100_000, "nested"),
        ("[]", "no table"),
    ],
    ids=range(4),
)
def test_what_is_not_a_table(text, message, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(cm.CdematchError, match=message):
        cm.load_table(tmp_path / "bad.json")


TOKENS = "x 0 1 2 999 I pi E + - * / ** ( ) , sqrt( gamma( zeta( log( exp( Zb( tan( Abs( arg( 2**999".split()


@settings(max_examples=400)
@given(st.lists(st.sampled_from(TOKENS), max_size=10))
def test_the_reader_raises_nothing_but_our_error(tokens):
    text = " ".join(tokens)
    with suppress(cm.CdematchError):
        value = read_polynomial(text + ")" * (text.count("(") - text.count(")")), {"x": sympy.Symbol("x")})
        assert not value.to_sympy().has(sympy.nan, sympy.zoo)

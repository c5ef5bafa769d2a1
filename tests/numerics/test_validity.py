import io
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numerics.points import ABELIAN, SINGLET, STANDARD, model, physical

import cdematch as cm


def test_the_abelian_higgs_model_from_its_coefficients():
    matching, T, x = physical("abelian-higgs"), 100, 1.5
    complete = cm.match(matching.model, mass_order="complete").physical()
    c, s = complete.numeric(ABELIAN)(T=T), x**2 * T / 2  # s is φ†φ in 3d
    report = matching.validity("phi", ABELIAN, T=T, phi_over_T=x)
    terms = {2: c["phi2"] * s, 4: c["phi4"] * s**2, 6: c["phi6"] * s**3}
    assert report.potential == pytest.approx({n: term / T**3 for n, term in terms.items()})
    (kinetic,) = (
        cm.match(matching.model)
        .physical()
        .tensor(6, 4)
        .to_numpy(
            {cm.T: T, cm.Zb(3): cm.hard_integral("B", 3).subs(cm.T, T).evalf()}
            | {matching.model.parameters[name]: value for name, value in ABELIAN.items()}
        )[1, 1, 0, :1]
    )
    expected = {
        ("potential", 6): abs(terms[6]) / (abs(terms[2]) + abs(terms[4])),
        ("scalar kinetic term", 6): abs(kinetic) * s,
        ("gauge kinetic term", 6): 4 * abs(c["phi2_B2"]) * s,
        ("A0 mass", 6): abs(c["phi4_B0p2"]) * s**2 / (c["B0p2"] / 2 + c["phi2_B0p2"] * s),
    }
    assert report.ratios == pytest.approx(expected)
    scalar = max(abs(-1500 + n * 0.02 * (x * T) ** 2) for n in (1, 3)) ** 0.5 / T
    assert report.masses == pytest.approx({"scalar": scalar / (2 * np.pi), "vector": 0.8 * x / (2 * np.pi)})


def test_the_heaviest_fields_of_the_standard_model():
    masses = physical("sm").validity("H[1]", STANDARD, T=100, phi_over_T=2).masses
    assert masses["fermion"] == pytest.approx(0.94 * 2**0.5 / np.pi)
    assert masses["vector"] == pytest.approx(np.hypot(0.65, 0.357) / (2 * np.pi))


def test_it_depends_neither_on_the_gauge_nor_on_the_orientation():
    reports = [
        cm.match(model("sm"), xi=xi).validity(direction, STANDARD, T=100, phi_over_T=2)
        for xi, direction in ((0, "H[1]"), (7, {"H[0]": 0.3 + 1j, "H[1]": -0.5j}))
    ]
    assert reports[0].ratios == pytest.approx(reports[1].ratios, rel=1e-10)
    assert reports[0].masses == pytest.approx(reports[1].masses, rel=1e-10)


def test_lower_terms_that_cancel_do_not_inflate_the_ratio():
    report = physical("abelian-higgs").validity("phi", ABELIAN | {"m2": -2000}, T=100, phi_over_T=1)
    at_zero = report.replace(phi_over_T=np.sqrt(-report.potential[2] / report.potential[4]))
    assert at_zero.potential[2] == pytest.approx(-at_zero.potential[4])
    assert at_zero.ratios["potential", 6] == pytest.approx(
        abs(at_zero.potential[6]) / (2 * at_zero.potential[4])
    )


def test_dimension_five_and_the_table():
    report = physical("xsm").validity("S", SINGLET, T=100, phi_over_T=[0, -1])
    lower = sum(abs(report.potential[n][1]) for n in range(1, 5))
    assert report.ratios["potential", 5] == pytest.approx([0, abs(report.potential[5][1]) / lower])
    (row,) = (line.split() for line in str(report).splitlines() if "potential, dimension 5" in line)
    assert [float(cell) for cell in row[-2:]] == pytest.approx(report.ratios["potential", 5], rel=1e-2)


def test_the_plot_shows_every_ratio_and_mass():
    report = physical("sm").validity("H[1]", STANDARD, T=100, phi_over_T=2)
    curves = {line.get_label(): line.get_xydata()[-1] for line in report.plot(Figure().subplots()).lines}
    for (quantity, dimension), ratio in report.ratios.items():
        assert curves[f"{quantity}, dimension {dimension}"] == pytest.approx([2, ratio])
    assert curves["fermion mass / πT"] == pytest.approx([2, report.masses["fermion"]])


def test_errors(monkeypatch):
    report = physical("abelian-higgs").validity("phi", ABELIAN, T=100, phi_over_T=1)
    with pytest.raises(cm.CdematchError, match="one parameter point"):
        report.replace(T=[100, 200])
    with pytest.raises(cm.CdematchError, match="last axis needs 2 fields"):
        physical("xsm").validity(["H[1]", "S"], SINGLET, T=100, phi_over_T=1)
    with pytest.raises(cm.CdematchError, match="no value was given for T"):
        physical("abelian-higgs").validity("phi", ABELIAN, phi_over_T=1)
    with pytest.raises(cm.CdematchError, match="must be below"):
        report.replace(phi_over_T=1e100)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(cm.CdematchError, match="extra 'plot'"):
        report.plot()


def test_the_table_in_the_manual_is_that_of_the_example(capsys, monkeypatch):
    root = Path(__file__).parents[2]
    monkeypatch.setattr(sys, "argv", ["example"])
    runpy.run_path(root / "examples" / "abelian_higgs_validity.py")
    printed = [line.split() for line in capsys.readouterr().out.splitlines()[2:8]]
    rows = re.findall(r"^\| 0\..*", (root / "docs/guide/validity.md").read_text("utf-8"), re.MULTILINE)
    assert [row.replace("|", " ").split() for row in rows] == printed


def test_a_report_prints_where_there_is_no_greek(monkeypatch):
    report = physical("abelian-higgs").validity("phi", ABELIAN, T=100, phi_over_T=1)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    print(report, flush=True)
    lines = sys.stdout.buffer.getvalue().decode("cp1252").splitlines()
    assert lines[0].startswith("At T = 100 and phi/T =")
    assert len(lines[0]) == len(lines[-1])


def test_several_directions_are_their_combination():
    theory, points = physical("xsm"), np.array([[0.6, 0.8], [1.2, 1.6]])
    both = theory.validity(["H[1]", "S"], SINGLET, T=100, phi_over_T=points)
    one = theory.validity({"H[1]": 0.6, "S": 0.8}, SINGLET, T=100, phi_over_T=[1, 2])
    for name in "ratios", "masses", "potential":
        assert getattr(both, name) == {key: pytest.approx(x) for key, x in getattr(one, name).items()}
    assert both.scale == pytest.approx(one.scale)
    curves = {line.get_label(): line.get_xydata()[-1] for line in both.plot(Figure().subplots()).lines}
    assert curves["potential, change with Λ"] == pytest.approx([2, one.scale[1]])


def test_the_change_with_the_scale():
    """At one loop it is the largest error by far. Without input_scale the values hold at Λ."""
    theory, scales = physical("sm"), np.pi * np.array([0.5, 1, 2, 4, 3])
    report = theory.validity("H[1]", STANDARD, T=150, phi_over_T=1, Lambda_over_T=3 * np.pi, input_scale=91)
    c = theory.numeric(STANDARD, input_scale=91)(T=150, Lambda_over_T=scales)
    terms = np.array([c[f"H{2 * n}"] * 75.0**n for n in (1, 2, 3)])
    expected = np.abs(terms - terms[:, -1:]).sum(0).max() / np.abs(terms[:2, -1]).sum()
    assert report.scale == pytest.approx(expected, rel=1e-3)  # the report keeps more powers of the mass
    assert f"The largest error is {report.scale:.3g}, from Λ" in str(report)
    there = model("sm").run(STANDARD, 91, 450 * np.pi)
    assert theory.validity("H[1]", there, T=150, phi_over_T=1, Lambda=450 * np.pi).scale == pytest.approx(
        report.scale
    )


def test_a_landau_pole_spoils_only_the_change_with_the_scale():
    report = physical("abelian-higgs").validity("phi", ABELIAN | {"lambda": 30}, T=100, phi_over_T=1)
    assert np.isnan(report.scale) and report.ratios["potential", 6] > 0
    assert "Λ cannot be varied" in str(report)

"""Tables as programs write them. Those of R, Mathematica and Fortran are typed from memory."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest

import cdematch as cm
from cdematch.scans.point_list import Points

NAMES = ("g", "m2", "lambda", "lambda_S", "mH2", "input_scale", "Lambda", "MHp", "cos_beta_alpha")
A, B = {"lambda": 0.02, "m2": -1500}, {"lambda": 0.03, "m2": -1600}
FRAME = pd.DataFrame([A, B])
NOTED = FRAME.assign(note=['a, "b" # c', "two\nlines"])


@pytest.fixture
def file(tmp_path):
    return tmp_path / "points.txt"


@pytest.fixture
def read(file):
    warnings.simplefilter("error", cm.CdematchWarning)

    def read(text=None):
        if text is not None:
            file.write_text(text, "utf-8")
        return [point.values or point.problem for point in Points(file, NAMES)]

    return read


@pytest.mark.parametrize("comments", ["# ", "#", "", "% ", "!", "#\t"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ", ", ";"])
@pytest.mark.parametrize("between", [" ", ", ", "\t", ","])
def test_savetxt(file, read, comments, delimiter, between):
    header = f"Scan of g, lambda and m2\nlambda{between}m2"
    np.savetxt(file, FRAME.to_numpy(), delimiter=delimiter, header=header, comments=comments)
    assert read() == [A, B]


def test_savetxt_with_complex_numbers_and_a_footer(file, read):
    np.savetxt(file, np.array([[0.1 - 2j, 3]]), header="g m2", footer="g is complex")
    assert read() == [{"g": 0.1 - 2j, "m2": 3}]


@pytest.mark.parametrize(
    "text",
    [
        *(
            frame.to_csv(**options)
            for frame in (FRAME, NOTED, FRAME.rename_axis("id"))
            for options in (
                {},
                {"index": False},
                {"sep": "\t"},
                {"sep": ";", "decimal": ","},
                {"quoting": 1},
                {"quoting": 2, "sep": " "},
                {"sep": " "},
            )
        ),
        FRAME.set_axis(["A", "B"]).to_csv(index_label=False),
        FRAME.set_axis(["#1", "#2"]).to_csv(),
        FRAME.to_string(),
        FRAME.to_string(index=False),
        FRAME.set_axis(["A", "B"]).to_string(),
        FRAME[:1].to_csv() + FRAME[1:][["m2", "lambda"]].to_csv(sep="\t", index=False),
        FRAME[:1].to_csv() + FRAME[:0].to_csv() + NOTED[1:].to_csv() + FRAME[:0].to_csv(),
        FRAME.set_axis(pd.MultiIndex.from_tuples([("lambda", ""), ("m2", "GeV^2")]), axis=1).to_csv(),
    ],
)
def test_pandas(read, text):
    assert read(text) == [A, B]


@pytest.mark.parametrize(
    "text",
    [
        '"lambda" "m2"\n"1" 0.02 -1500\n"2" 0.03 -1600',  # R
        '"lambda","m2"\n"1",0.02,-1500\n"2",0.03,-1600',
        '"";"lambda";"m2"\n"1";0,02;-1500\n"2";0,03;-1600',
        '"lambda","m2..GeV.2."\n0.02,-1500\n0.03,-1600',
        '"lambda"\t"m2"\n2.*^-2\t-1500.\n3/100\t-1.6*^3',  # Mathematica
        '{{"lambda", "m2"},\n {0.02`, -1500},\n {0.03, -1600}}',
        " lambda     m2\n   2.0000000000000000E-002  -1500.00\n  0.3000D-01 -0.1600D+04",  # Fortran
        "| lambda | m2 |\n|---|--:|\n| 0.02 | -1500 |\n| 0.03 | -1600 |",
        "lambda   m2 [GeV^2]\n------   ---\n0.02 -1500\n0.03 -1600",
        "# columns: lambda m2 / GeV^2\n0.02 -1500 # first\n0.03 -1600 ! second",
        "# lambda m2\n# g fixed\n0.02 -1500\n# g = 0.7\n# m2\n0.03 -1600",
        "# lambda m2\n0.02 -1500\n# second run\n# set B\n0.03 -1600\n# x y",
        "# g small\n# lambda m2\n0.02 -1500\n# m2 lambda\n-1600 0.03",
        "#\tlambda\tm2\tTc\n0.02\t-1500\t120\n0.03\t-1600\t121",
        "#,lambda,m2\n1,0.02,-1500\n2,0.03,-1600",
        "#lambda,m2\n0.02,-1500\n#0.05,-1\n0.03,-1600",
        'n,lambda,m2\nrun #1,0.02,-1500\n# B,0.05,-1\nC,0.03,-1600 # a benchmark, "new',
        'lambda,m2\n# from the paper,"Table 2\n0.02,-1500\n"# a, b",\n0.03,-1600\n# end of table"',
        "lambda,m2\n1,GeV^2\n0.02,-1500\nlambda,m2\n-,[GeV^2]\n0.03,-1600",
        "```csv\nlambda,m2\n-,-\n0.02,-1500\n0.03,-1600\n```",
        "#########\n# lambda m2\n#########\n0.02 -1500\n0.03 -1600\n#########",
        "lambda m2\n0.02 -1500\nSecond scan\nlambda m2\n0.03 -1600",
        "lambda,m2,kind\n0.02,-1500,total\n0.03,-1600,sum",
        "First scan\nlambda,m2\n0.02,-1500\n\nSecond scan,\nlambda,m2\n0.03,-1600",
        'lambda,"m2\n[GeV^2]",note\n0.02,-1500\n0.03,-1600,5" disk',
        "lambda\t\tm2\tTc\n0.02\t-1500\t5\n0.03\t-1600\t6",
        "# lambda m2\n" + "# 1 2\n" * 500 + "0.02 -1500\n0.03 -1600",
    ],
)
def test_other_programs_and_people(read, text):
    assert read(text) == [A, B]


@pytest.mark.parametrize("bad", ["#N/A", "#DIV/0!", "#WERT!", "#NV", "#####", "NA", "nan", "*****", "", "?"])
@pytest.mark.parametrize("count", [1, 450])
def test_no_row_vanishes(read, bad, count):
    rows = f"{bad},-1550\n" * count
    found = read(f"lambda,m2\n{rows}0.02,-1500\n{rows}m2,lambda\n-1600,0.03\n{rows}")
    assert [x for x in found if isinstance(x, dict)] == [A, B] and len(found) == 3 * count + 2


def test_a_row_without_any_number_fails(read):
    assert read("lambda,m2\n#N/A,#N/A\n0.02,-1500\n####,####\nlambda,m2\n0.03,-1600")[1::2] == [A, B]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "# lambda m2\n1 2\n# lambda m2 g\n1 2 3",
            "line 3 .* second header with other parameters than line 1",
        ),
        ("lambda,m2 [GeV^2]\n1,2\nlambda,m2 [TeV^2]\n1,2", "other parameters"),
        ("lambda,m2\n1,2\nx,y\n3,4", "line 3 .* is a remark, or it is a header"),
        *(
            (f"# g m2 Tc\n1 2 3\n# {names}\n4 5 6", "line 3 .* is a remark, or it is a header")
            for names in ("x y Tc", "kappa, mu_S, b4")
        ),
        ("# lambda m2\n# m2 lambda\n1 2", "either line 1 .* or line 2 .* may be the header"),
        ("# lambda Tc\n# g small\n1 2", "may be the header"),
        ("# lambda\n1\n# g\n2", "other parameters"),
        ("# g lambda\n1 2\n# lambda m2 g\n3 4", "line 3 .* header that the row below does not fit"),
        ("lambda,g\n1,2\n3,4g,lambda\n5,6", "line 3 seems to run on into another header"),
        ("# lambda g\n1 2\n3 4# g lambda\n5 6", "line 3 seems to run on into another header"),
        ("Tc,m2\n1,2\n# m2 scan\n3.5,4", "line 3 .* is a remark, or it replaces the header"),
        ("0.01,-1400,A\nn,m,k,g\nA,B,C,1", "line 1 holds numbers"),
        ("0.01,-1400\nlambda,m2\n1,2", "line 1 holds numbers, but stands above the header"),
        ("A,0.01,-1400\nn,lambda,m2\nB,1,2", "line 1 holds numbers"),
        (FRAME.assign(note=None).to_csv(index_label=False), "either '0' is the name of the row"),
        (FRAME.to_csv(index_label=False), "either '0' is the name of the row"),
        ("#\tg\tlambda\tnote\n1\t0.7\t0.03", "either starts a comment or names the first column"),
        ('lambda,m2,note\n1,2,"\n3,4,"\n', "lines 2 to 3 are one row .* or they are several"),
        ("n,lambda,m2\nA,0.02,-1500\nB,0.03,-1600\n,0.05,-3100", "line 4 is the sum of the rows above"),
        ("LAMBDA M2\n1 2", "'LAMBDA' may be lambda or Lambda.*letter case"),
        *(
            (f"m2,{cell}\n1,2", f"may be meant to give {name}, or to be carried over")
            for cell, name in (("g^2", "g"), ("g²", "g"), ("log10(lambda)", "lambda"), ("λ/g^2", "lambda"))
        ),
    ],
)
def test_two_readings_are_refused(read, text, message):
    with pytest.raises(cm.CdematchError, match=f"points.txt: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("n,lambda,m2\nA,0.02,-1500\nTotal,0.02,-1500", [A], "line 3 is left out as a row of totals"),
        ("lambda;m2\n0,02;-1500\nSumme;-1500", [A], "row of totals"),
        (
            "n,lambda,m2\nA,0.02,-1500\nMean,0.03,-1600",
            [A, B],
            "line 3 is read as a point; delete it if 'Mean'",
        ),
        ("m2\n3,25\n7,5", [{"m2": 3.25}, {"m2": 7.5}], "'3,25' is read as one number"),
        ("n,lambda,m2\n#B,0.02,-1500", [A], "read as a point with a label"),
        ("n,lambda,m2\n!B,0.02,-1500", [A], "read as a point with a label"),
        ("m2\n-1.500", [{"m2": -1.5}], "'-1.500' is read with a decimal point"),
        ("n;m2\nA;-1.500", [{"m2": -1.5}], "'-1.500' is read with a decimal point"),
        ("lambda,m2\n,TeV^2\n0.02,-1500", [A], r"'m2 \[TeV\^2\]' is read as m2, as it stands"),
        ("# lambda m2\n# - TeV^2\n0.02 -1500", [A], "as it stands"),
        ("m2,G\n1,SU(2)", [{"m2": 1}], "'G' is only carried over"),
        ("m2,lambda value\n1,2", [{"m2": 1}], "only carried over.*did you mean 'lambda'"),
    ],
)
def test_a_doubt_is_told(read, text, values, message):
    with pytest.warns(cm.CdematchWarning, match=message):
        assert read(text) == values


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("m2", r"M2|m²|m^2|m**2|m_2|m2/GeV^2|m2 / GeV²|m2_GeV2|m2 in TeV^2|m2 (input)|2:m2|$m^2$ [GeV$^2$]"),
        ("m2", r"$m^{2}/\mathrm{GeV}^2$|$m^2\,[{\rm GeV}^2]$|m2 GeV^2"),
        ("lambda", r"λ|$\lambda$|\lambda|\[Lambda]|lambda_"),
        ("lambda_S", r"λ_S|lambdaS|$\lambda_{S}$|$\lambda_\mathrm{S}$|Lambda_s"),
        ("mH2", r"m_H^2|$m_{H}^{2}$|MH²"),
        ("MHp", r"mH+|MH±|$m_{H^\pm}$|$M_{H^{+}}$ [GeV]"),
        ("cos_beta_alpha", r"cos(beta-alpha)|cos(β−α)|$\cos(\beta - \alpha)$|Cos[\[Beta]-\[Alpha]]"),
        ("input_scale", "Input scale|input-scale [GeV]"),
    ],
)
def test_a_column_that_looks_like_a_parameter_gives_it(read, name, cells):
    warnings.filterwarnings("ignore", ".*as it stands")
    for cell in cells.split("|"):
        assert read(pd.DataFrame([{"g": 1, cell: 2}]).to_csv()) == [{"g": 1, name: 2}], cell


@pytest.mark.parametrize(
    "text",
    [pd.DataFrame({"m2": [2, 30]}).to_csv(index_label=False), '"m2"\n"1",2\n"2",3', "m2\n1 200\n2 300"],
)
def test_one_column_with_an_index_has_no_decimal_commas(read, text):
    with pytest.raises(cm.CdematchError, match=r"line 2: .* is either one number, or an index and a number"):
        read(text)


@pytest.mark.parametrize("cell", ["1,200", '"1,200"'])
def test_one_column_has_no_semicolon_to_tell_its_decimal_mark(read, cell):
    with pytest.raises(cm.CdematchError, match="may hold a decimal mark or thousands"):
        read(f"m2\n{cell}\n800")


def test_an_observable_that_is_not_fitted_is_told_and_gives_no_parameter():
    with pytest.warns(cm.CdematchWarning, match="'M2' is only carried over.* none is fitted to M2"):
        points = Points([{"g": 1, "M2": 110}], NAMES, idle=["M2"])
    assert [point.values for point in points] == [{"g": 1}]


def test_a_bad_row_above_a_second_header_is_no_title(read):
    assert len(read("n g\nA 1\n2 x 3\nn g\nB 2")) == 3


def test_results_of_a_grid_are_no_totals(read):
    assert len(read("g,m2\n0,0\n1,10\n2,20\n3,30")) == 4


def test_joined_files_keep_their_own_labels(file):
    file.write_text("n,g\nA,1\ng,note\n2,x\n")
    points = Points(file, NAMES)
    assert [point.cells for point in points] == [["A", "1.0", ""], ["", "2.0", "x"]]
    assert points.understood["header lines"] == [1, 3]


def random_part(rng, names):
    """One of several joined files, and its points."""
    count = rng.randint(1, 3)
    points = [
        {x: rng.choice([1, 2, -1500, round(rng.uniform(-2, 2), 2), 1e-7]) for x in names}
        for _ in range(count)
    ]
    frame = pd.DataFrame(points)
    for name, values in ("label", ["A", "g", "run 2", "7", "a,b"]), ("Tc", [120, 1.5, np.nan]):
        if rng.random() < 0.4 or len(frame.columns) == 1:
            frame[name] = rng.choices(values, k=count)
    frame, separator = frame[rng.sample(list(frame), len(frame.columns))], rng.choice(",;\t ")
    has_index = rng.random() < 0.3
    text = frame.to_csv(
        sep=separator,
        index=has_index,
        index_label=rng.choice([None, "id", False]),
        na_rep="nan" if separator == " " else rng.choice(["", "#N/A"]),
        decimal=rng.choice(".,") if separator == ";" else ".",
        quoting=rng.choice([0, 0, 1, 2]),
    )
    lines = (rng.choice(["", "", "# ", "#"]) + text).splitlines()
    for remark in rng.sample(
        ["", "# g fixed", "# 1 2", "# lambda = 0.1", '# "new', "# m2 scan"], rng.randint(0, 2)
    ):
        lines.insert(rng.randint(0, len(lines)), remark)
    return rng.choice(["", "", "Scan of g and m2\n"]) + "\n".join(lines) + "\n", points


def test_random_tables_are_read_rightly_or_refused(read):
    warnings.simplefilter("ignore")
    rng, refused = random.Random(0), 0
    for _ in range(150):
        names = rng.sample(["g", "m2", "lambda"], rng.randint(1, 3))
        texts, parts = zip(*(random_part(rng, names) for _ in range(rng.randint(1, 2))), strict=True)
        try:
            found = read("".join(texts))
        except cm.CdematchError:
            refused += 1
        else:
            assert found == [point for points in parts for point in points], "".join(texts)
    assert refused < 150 / 3

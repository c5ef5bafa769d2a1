import pytest

import cdematch as cm
from cdematch.scans.point_list import Points
from cdematch.text.spreadsheets import as_cell

NAMES = ("a2", "b2", "lambda", "y")
EXPECTED = [{"a2": 0.9, "b2": -14400.5}, {"a2": 1, "b2": 0.002}]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", needed=()):
        (tmp_path / "points.csv").write_bytes(text.encode(encoding))
        return Points(tmp_path / "points.csv", NAMES, needed)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "a2,b2,name\n0.9,-14400.5,é\n1,2e-3,x",
        "a2;b2;name\r\n0,9;-14.400,5;é\r\n1;2E-03;x\r\n",
        "sep=;\na2;b2;name;\n0,9;−14\xa0400,5;é;\n;;;\n\n1,0;0,002;x;\n",
        'a2, b2 [GeV^2], name\n"0,9" , "-14400,5", é\n# 5,5,no\n1, "0,002", x\n',
        'Scan of a2, b2, lambda\n\na2\tb2\tname\r0.9\t"-14,400.5"\té\ra2\tb2\tname\r1\t2D-3\tx\r',
        "# a2   b2 name\n  .9  -14400.5  é \n+1  1/500  x\n",
        '|a2|b2|name\n|\'0.9|="-14400.5"|é\n|1|0.002|x\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_sheet_as_people_save_it(read, text, encoding):
    points = read(text.replace("−", "-") if encoding == "cp1252" else text, encoding)
    assert list(points.columns.values()) == ["a2", "b2", "name"]
    assert [point.values for point in points] == EXPECTED
    assert [point.cells for point in points] == [["0.9", "-14400.5", "é"], ["1.0", "0.002", "x"]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('a2\n"0,5"', 0.5),
        ("a2,n\n1.234,x", 1.234),
        ("a2;n\n1,234;x", 1.234),
        ('a2,b2\n"1,234","0,5"', 1.234),
        ("λ\n2", 2),
        ("y\n0.4-0.2i", 0.4 - 0.2j),
        ("y\n(1+2j)", 1 + 2j),
        ("n,a2\n#1,3", 3),
    ],
)
def test_numbers(read, text, value):
    [point] = read(text)
    assert next(iter(point.values.values())) == value


@pytest.mark.parametrize("text", ['a2,b2\n"14,400",0.5', "a2;b2\n14.400;0,5"])
def test_thousands_follow_from_the_other_numbers(read, text):
    with pytest.warns(cm.CdematchWarning, match=r"line 2: '14[.,]400' is read as thousands"):
        assert [point.values for point in read(text)] == [{"a2": 14400, "b2": 0.5}]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        *((f"{x},1,x", "must be a number") for x in ("nan", "1e999", "1_0", "5%", "(5)", "1/0", "1 2", "٣")),
        (",1,x", "a2 is empty"),
        ("1", "b2 is empty"),
        ("0,5,1,x", "a decimal comma needs quotes"),
        ("0,5,1,", "a decimal comma needs quotes"),
    ],
)
def test_a_bad_row_costs_only_itself(read, row, message):
    good, bad = read(f"title\na2,b2,name\n1,2,x\n{row}\n")
    assert good.values and not bad.values and bad.problem.startswith("line 4: ") and message in bad.problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row names a column"),
        ("1,2\n3,4", "the header needs some of a2, b2"),
        ("a2,b2\n", "no points"),
        ("λ,lambda\n1,2", "2 columns give lambda"),
        ('a2,n\n1,"x\n2,y\n', "line 2: a quote is not closed"),
        ('a2,b2\n"1,234",2', "line 2: '1,234' may hold a decimal mark or thousands"),
        ("a2;b2\n1,234;0.5\n0,5;1", "may hold a decimal mark"),
        ("PK\x03\x04", "save its sheet as CSV"),
    ],
)
def test_a_bad_file_is_refused_at_once(read, text, message):
    with pytest.raises(cm.CdematchError, match=f"points.csv.*{message}"):
        read(text)


def test_a_misspelt_column_does_not_pass_for_a_label(read):
    with pytest.raises(cm.CdematchError, match="no value gives lambda; is that the column 'lamda'"):
        read("a2,lamda,label\n1,2,x", needed=["lambda"])
    with pytest.warns(cm.CdematchWarning, match="'lamda' is only carried over"):
        read("a2,lamda,label\n1,2,x")


def test_case_counts_unless_a_name_is_missing(read):
    with pytest.warns(cm.CdematchWarning, match="'A2' is read as a2"):
        [point] = read("A2,Y,y\n１,2,3", needed=["a2", "y"])
    assert point.values == {"a2": 1, "y": 3}


def test_another_unit_is_not_passed_over_in_silence(read):
    with pytest.warns(cm.CdematchWarning, match=r"'b2 \[TeV\^2\]' is read as b2, as it stands"):
        read("a2,b2 [TeV^2]\n1,2")


def test_points_from_python_must_give_a_parameter():
    with pytest.raises(cm.CdematchError, match="give no parameter"):
        Points([{"portal": 1}], NAMES)


def test_another_code_page_is_noticed(read):
    with pytest.warns(cm.CdematchWarning, match="save it as UTF-8"):
        read("name,a2\nточка,0.5\n", "cp1251")


def test_text_stays_text():
    for text in "=1+1", "+a", "-a", "@SUM(A1)", "＝1", "007", "1-2", "1234567890123456789":
        assert as_cell(f"\t{text}") == f"'{text}"
    assert [as_cell(text) for text in ("-1.5e-3", "BM 1", "a\r\n=b")] == ["-1.5e-3", "BM 1", "a  =b"]

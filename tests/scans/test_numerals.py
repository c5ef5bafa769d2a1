"""Tables and point files take the same numbers."""

import pytest

import cdematch as cm
from cdematch.cli.point_file import point_in
from cdematch.scans.point_list import Points
from cdematch.text.numerals import read_number
from cdematch.text.toml import parse_toml

SPELLINGS = {
    0.002: "2e-3|0,002|2D-3|0.2d-02|2.Q-3|2.*^-3|2.`16.*^-3|0.002`|2*10^-3|2 × 10⁻³|1/500|np.float64(0.002)",
    -14400.5: "−14 400,5|-14'400.5|- 14400.5|-14,400.5|-14.400,5|'-14400.5",
    0.001: "10^-3|10^{-3}|1/1e3",
    0.12345e-100: "0.12345-100",
    0.5 - 2j: "0.5-2i|(0.5-2j)|(5e-01+-2e+00j)|0.5 - 2.*I|0.5 - 2 I|(0.5,-2.0)",
}


@pytest.mark.parametrize(
    ("text", "value"), [(text, value) for value, texts in SPELLINGS.items() for text in texts.split("|")]
)
def test_a_spelling(text, value, tmp_path):
    (tmp_path / "in.csv").write_text(f"g;name\n{text};x\n", "utf-8")
    assert [point.values for point in Points(tmp_path / "in.csv", ["g"])] == [{"g": value}]
    assert point_in(parse_toml(f'g = "{text}"', "point")).values == {"g": value}


def test_exponents_need_no_quotes_in_a_point_file():
    assert point_in(parse_toml("a = 2.*^-2\nb = -1.5D3", "point")).values == {"a": 0.02, "b": -1500}


@pytest.mark.parametrize(
    "text", ["", "1,234", "0.5-100", "0.0200 -150", "1 2", "(1,2)", "1/0", "1e999", "2^3", "1e", "1--2"]
)
def test_what_is_no_number(text):
    with pytest.raises(cm.CdematchError, match="is not"):
        read_number(text)

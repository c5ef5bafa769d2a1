"""Model files as people save them, and as nobody should."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdematch as cm
from cdematch import builtin

PLAIN = """\
format = 1

[gauge]
W = { group = "SU(2)", coupling = "g" }
B = { group = "U(1)", coupling = "gp" }

[scalars]
phi = { type = "complex", W = 2, B = "-1/2" }
S = { type = "complex", B = -1 }

[parameters]
real = ["lambda", "gamma", "N", "E"]

[lagrangian]
potential = "lambda (phi†phi)^2 - gamma N S†S + E phi†phi"  # "a comment's 1/2
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "mine.toml"

    def load(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cm.load_model(path)

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        b"\xfe\xff" + PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("lambda", "λ").replace("phi", "φ"),
        PLAIN.replace("lambda (", "λ (").replace("phi =", "ϕ ="),
        PLAIN.replace("†", "^dagger ").replace("^2", "**2"),
        PLAIN.replace("SU(2)", "su2").replace("U(1)", "u1").replace('"complex"', '"Complex"'),
        PLAIN.replace("-", "−"),
        PLAIN.replace('"-1/2"', "-0.5"),
        PLAIN.replace('"-1/2"', "−5e-1"),
        PLAIN.replace('"-1/2"', "-1/2"),
        PLAIN.replace('"-1/2"', "−1/2"),
        PLAIN.replace('"g"', "“g”").replace(" = ", "\u00a0=\u00a0"),
        PLAIN.replace("W = 2", "W = [1]"),
        PLAIN.replace("W = 2", 'W = "doublet"'),
        PLAIN.replace("W = 2", "w = 2.0"),
        PLAIN.replace('"-1/2"', "-.5").replace("B = -1 ", "B = -1. "),
        PLAIN.replace('"-1/2"', "-1.5/3"),
        PLAIN.replace('"-1/2"', "-½"),
        PLAIN.replace("^2", "²").encode("cp1252"),
        ("# Gödel, 20 °C\n" + PLAIN.replace("†", "^dagger ")).encode("latin-1"),
        "# Gödel\n".encode("latin-1") + PLAIN.encode(),
        PLAIN.replace("[gauge]", "[Gauge]").replace("type", "Type").replace("format", "FORMAT"),
        PLAIN.replace("[lagrangian]\npotential", "[Lagrangian]\nPotential").replace("real =", "Real ="),
        PLAIN.replace(" }", ", }"),
        f"```toml\n{PLAIN}```\n",
        PLAIN.replace("{ ", "{\n  ").replace(" }", ",  # a remark }\n}"),
        PLAIN.replace("format = 1", ""),
    ],
)
def test_a_file_as_people_save_it(load, content):
    assert load(content)._theory.couplings.tensors == load(PLAIN)._theory.couplings.tensors


def test_names_that_sympy_knows_are_ordinary(load):
    model = load(PLAIN)
    assert list(model.parameters) == ["E", "N", "g", "gamma", "gp", "lambda"]
    assert model.name == "mine"


def test_a_parameter_may_have_its_latex(load):
    model = load(PLAIN + "[latex]\nλ = '$\\bar\\lambda_H$'\nE = 'μ₁²'")
    assert model._theory.latex == {"lambda": r"\bar\lambda_H", "E": r"{\mu}_{1}^{2}"}


def test_a_decimal_is_exact(load):
    model = load(PLAIN.replace("B = -1 ", "B = 0.12345678901234567890123 "))
    assert model.tensor("gvss")[3, 5, 4] * 10**23 == 12345678901234567890123 * model.parameters["gp"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        *(
            (f"{title}\n{PLAIN}", "a title or a remark, start it with #")
            for title in ("My model", "Model: two scalars", "A model with mu = 0", "% from a paper", "=====")
        ),
        (PLAIN.replace('"-1/2"', "-0,5"), "write decimals with a point, as in -0.5"),
        (PLAIN.replace("format = 1", "Format = 2"), "reads format 1"),
        (PLAIN.replace("[scalars]", "[Gauge]"), "Gauge: the key 'gauge' is given twice"),
        (PLAIN.replace('"g" }', '\n"g" }').replace("real =", "real"), "line 13: not valid TOML in 'real ["),
        (PLAIN.replace('"g" }', '"g"'), "line 4: not valid TOML"),
        (
            PLAIN.replace("format = 1", "format = 2\nnew = 1"),
            "format: this version of cdematch reads format 1",
        ),
        (PLAIN.replace("[scalars]", "[scalar]"), "scalar: unknown key; did you mean 'scalars'?"),
        (PLAIN.replace("coupling", "couplng"), "gauge.W.couplng: unknown key; did you mean 'coupling'?"),
        (PLAIN.replace('"SU(2)"', "SU(2)"), "line 4: not valid TOML in 'W = { group = SU(2),"),
        (PLAIN.replace("gamma N", "gamma M"), "lagrangian.potential: 'M' is neither"),
        (PLAIN.encode("utf-16")[:-1], "is not UTF-16 text; save the file as UTF-8"),
        (PLAIN + "#" * 10**6, "larger than the limit"),
        (PLAIN + "x = " + "[" * 10**5, "nested deeper"),
        (PLAIN + "x." * 10**5 + "x = 1", "nested deeper"),
        (PLAIN.replace("B = -1 ", f"B = {'9' * 5000} "), "not valid TOML"),
        (PLAIN.replace("B = -1 ", f"B = 0x{'f' * 5000} "), "scalars.S.B"),
        (PLAIN.replace("B = -1 ", "B = 1e999999999 "), "scalars.S.B"),
        (PLAIN.replace("^2", "^9^9^9"), "lagrangian.potential"),
        (PLAIN.replace("W = 2", "W = [999999]"), "limit"),
        ("", "the file is empty"),
    ],
    ids=lambda value: value[:30] if len(value) < 100 else "",
)
def test_an_error_names_the_file_and_the_place(load, content, expected):
    with pytest.raises(cm.CdematchError, match=r"mine\.toml[:,] ") as caught:
        load(content)
    assert expected in str(caught.value)
    assert len(str(caught.value)) < 600


def test_an_error_in_another_code_page_says_how_the_file_was_read(load):
    with pytest.raises(
        cm.CdematchError, match=r"mine\.toml \(not UTF-8, so read as Windows-1252\): parameters"
    ):
        load(PLAIN.replace("lambda", "λ").encode("cp1253"))


def test_text_is_not_run(load, tmp_path):
    marker = tmp_path / "marker"
    for old in ('"g"', '"-1/2"', '"SU(2)"', '"lambda (phi†phi)^2 - gamma N S†S + E phi†phi"'):
        with pytest.raises(cm.CdematchError):
            load(PLAIN.replace(old, f'''"open('{marker.as_posix()}', 'w')"'''))
    assert not marker.exists()


def test_paths_that_are_no_files(tmp_path):
    (tmp_path / "near.toml").write_text(PLAIN, "utf-8")
    for path, expected in [
        (tmp_path, "cannot read"),
        (tmp_path / "near", "near.toml"),
        ("a\0b", "neither"),
        (3, "path"),
    ]:
        with pytest.raises(cm.CdematchError, match=expected):
            cm.load_model(path)


def only_our_errors(action):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cm.CdematchWarning)
        try:
            assert isinstance(action(), cm.Model)
        except cm.CdematchError as error:
            assert str(error)


SAMPLES = [PLAIN, *map(builtin.text, ("scalar-yukawa", "qcd", "idm"))]
SCRAPS = st.sampled_from([*"\"'[]{}=,.#\n\\-−/^†~()0129 ", '"""', "general", "h.c.", "nan", "true", "1e9"])


@settings(max_examples=150)
@given(st.sampled_from(SAMPLES), st.data())
def test_fuzzed_files(load, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = (
            text[:start]
            + data.draw(SCRAPS | st.text(max_size=2))
            + text[start + data.draw(st.integers(0, 3)) :]
        )
    only_our_errors(lambda: load(text))


@given(st.binary(max_size=60))
def test_fuzzed_bytes(load, data):
    only_our_errors(lambda: load(data))


WORDS = ["W", "B", "P", "H", "N", "a", "Y", "type", "group", "coupling", "real", "complex", "left", "dirac"]
WORDS += [
    "generations",
    "copies",
    "SU(2)",
    "U(1)",
    "Z2",
    "odd",
    "general",
    "1/0",
    "a H†H",
    "real 2x2",
    "yukawa",
]
VALUES = st.recursive(
    st.sampled_from(WORDS)
    | st.integers(-2, 4)
    | st.floats()
    | st.booleans()
    | st.none()
    | st.dates()
    | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.data())
def test_fuzzed_tables(data):
    tables = {
        "gauge": {"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "e"}},
        "symmetries": {"P": "Z2"},
        "scalars": {"H": {"type": "complex", "W": 2, "B": 1, "P": 1}},
        "fermions": {"N": {"type": "left", "generations": 2, "copies": 1, "W": 1}},
        "parameters": {"real": ["a"]},
        "matrices": {"Y": [[1, 0], [0, "b"]]},
        "lagrangian": {"potential": ["a H†H"], "yukawa": "Y N N + h.c."},
    }
    parent, key = tables, data.draw(st.sampled_from(list(tables)))
    while isinstance(child := parent[key], dict | list) and data.draw(st.integers(0, 4)):
        parent, key = (
            child,
            data.draw(st.sampled_from(list(child if isinstance(child, dict) else range(len(child))))),
        )
    parent[key] = data.draw(VALUES)
    only_our_errors(lambda: cm.build_model(**tables))

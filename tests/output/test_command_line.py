import io
import json
import os
import shlex
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest
from output.tables import AWKWARD, higgs

import cdematch as cm
from cdematch import builtin
from cdematch.cli import main, match_command
from cdematch.text import reporting

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(reporting, "PROGRESS_DELAY", 1000)

    def run(line, *more, status=0):
        assert main([*line.split(), *map(str, more)]) == status
        return capsys.readouterr()

    return run


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_match_prints_the_renormalised_theory(run):
    assert run("match su2-higgs") == (higgs().render(), "")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--physical", lambda m: cm.match(m).physical().renormalized()),
        ("--unrenormalised --xi landau", lambda m: cm.match(m, xi=0)),
        ("--d d --xi -1/2", lambda m: cm.match(m, d=cm.d, xi=-0.5)),
        ("--d 4.5", lambda m: cm.match(m, d=4.5)),
        ("--d 3.0 --mass-order 1", lambda m: cm.match(m, mass_order=1).renormalized()),
    ],
)
def test_options_choose_the_matching(run, options, expected):
    run(f"match su2-higgs --operators 6.9,(4,4) -o out.json {options}")
    assert cm.load_table("out.json") == expected(cm.load_model("su2-higgs")).table(operators=[(6, 9), (4, 4)])


def test_4d_units(run):
    assert "H4  (H†H)^2  lambda + 3 g^4/(128 pi^2)" in run("match su2-higgs --operators 4.4 --units 4d").out


def test_show_selects_and_converts(run):
    higgs().save("all.json")
    expected = higgs().select(dimensions=[0, 1, 2, 6], fields=["H"]).insert_integrals().render("latex")
    assert (
        run("show all.json --dimensions 0-2,6 --fields H --insert-integrals --format latex").out == expected
    )


def test_a_basis_file_and_its_warning_in_one_line(run):
    Path("basis.toml").write_text('format = 1\n[operators]\nc6 = "|H|^6"\n')
    out, err = run("match su2-higgs --basis basis.toml --format json")
    assert [row["name"] for row in json.loads(out)["coefficients"]] == ["c6"]
    assert err.startswith("cdematch: warning: the basis is partial") and err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "form"), [("a.TEX", "latex"), ("a.wl", "mathematica"), ("a.py", "python"), ("a.log", "text")]
)
def test_the_suffix_chooses_the_format(run, name, form):
    assert run(f"match su2-higgs --dimensions 2 -o {name}") == ("", "")
    assert Path(name).read_text("utf-8") == higgs().select(dimensions=2).render(form)
    assert os.listdir() == [name]


def test_models(run):
    assert [line.split()[0] for line in run("models").out.splitlines()] == list(builtin.NAMES)
    assert run("models sm").out == builtin.text("sm")


def test_formulas(run):
    assert run("formula 6 13 --loops fermionic").out == f"{cm.formula(6, 13).fermionic}\n"
    assert r"\begin{align*}" in run("formula 6 9 --physical --format latex").out
    expected = cm.match(cm.load_model("qcd")).redefinition()
    assert run("match qcd --physical --redefinition").out == f"{expected}\n"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("match smm", 1, "did you mean 'sm'"),
        ("models xms", 1, "did you mean 'xsm'"),
        ("match", 2, "required: MODEL"),
        ("match sm --format pdf", 2, "invalid choice"),
        ("match sm --d 0", 2, "must be above 0"),
        ("match sm --xi 1/0", 2, "neither a number"),
        ("match sm --xi 1e999999999", 2, "neither a number"),
        ("match sm --mass-order -1", 2, "not a whole number"),
        ("match sm --operators 6", 2, "--dimensions"),
        ("match sm --operators 6.21", 1, "no operator (6, 21)"),
        ("match sm --dimensions 6-4", 2, "backwards"),
        ("match sm --dimensions 8", 1, "operators of dimension 8 are not computed"),
        ("match sm --dimensions 0-8", 1, "operators of dimension 8 are not computed"),
        ("match sm --dimensions 4.4", 2, "a label goes with --operators"),
        ("match sm --dimensions d", 2, "spatial dimensions with --d"),
        ("match sm --fields Q", 1, "no field 'Q'"),
        ("match sm --basis none.toml", 1, "cannot read the file"),
        ("match sm --redefinition --fields H", 2, "--fields does not apply"),
        ("formula 7 1", 1, "no operator"),
        ("formula 6 1 -o f.json", 2, "text or latex"),
        ("show none.json", 1, "cannot read the file"),
    ],
)
def test_bad_input_gets_one_line(run, line, status, message):
    out, err = run(line, status=status)
    assert out == "" and err.startswith("cdematch: error: ") and message in err and err.count("\n") == 1
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("target", "message"), [("missing/a.tex", "no folder"), (".", "a folder"), ("mine.toml", "overwrite")]
)
def test_a_bad_output_is_refused_before_the_work(run, monkeypatch, target, message):
    Path("mine.toml").write_text("kept")
    monkeypatch.setattr(match_command, "run", lambda *_: pytest.fail("the work has started"))
    assert message in run(f"match mine.toml -o {target}", status=2 if message == "overwrite" else 1).err


@pytest.mark.parametrize(
    ("problem", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 1)]
)
def test_a_failed_write_leaves_the_old_file(run, monkeypatch, problem, status):
    def fail(_):
        raise problem

    Path("out.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert run("models -o out.txt", status=status).err.count("\n") == 1
    assert os.listdir() == ["out.txt"] and Path("out.txt").read_text() == "old"


@posix_only
def test_links_permissions_and_pipes_are_kept(run):
    Path("real").touch(0o600)
    os.symlink("real", "link")
    run("models qcd -o link")
    assert Path("link").is_symlink() and stat.S_IMODE(os.stat("real").st_mode) == 0o600
    assert Path("real").read_text("utf-8") == builtin.text("qcd")
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), encoding="utf-8") as pipe:
        run("models qcd -o pipe")
        assert pipe.read() == builtin.text("qcd")


def test_outside_utf8_the_output_is_ascii_and_means_the_same(run, monkeypatch):
    def printed(line):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
        run(line)
        return sys.stdout.buffer.getvalue().decode("ascii")

    assert "(H^dagger H)^3" in printed("match su2-higgs --operators H6")
    for name in ("sm", "triplet", "scalar-yukawa"):
        Path("copy.toml").write_text(printed(f"models {name}"))
        assert (
            cm.load_model("copy.toml")._theory.couplings.tensors
            == cm.load_model(name)._theory.couplings.tensors
        )


def test_a_terminal_gets_colour_and_no_markup_from_the_model(run, monkeypatch):
    def printed():
        monkeypatch.setattr(sys, "stdout", Terminal())
        run("match --dimensions 2", AWKWARD)
        return sys.stdout.getvalue()

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    page = printed()
    assert "\x1b[36mS2\x1b[0m" in page and "[bold]" in page and "\x1b[31m" not in page
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in printed()


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_long_work_shows_progress(monkeypatch, stream):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(reporting, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(reporting, "PROGRESS_INTERVAL", 0.01)
    monkeypatch.setattr(sys, "stderr", error := stream())
    with reporting.progress() as report:
        report("operator (6,9)", 28, 40)
        for _ in range(3000):
            if "operator (6,9)" not in error.getvalue():
                time.sleep(0.01)
    assert "operator (6,9)" in error.getvalue()
    assert ("\x1b" in error.getvalue()) == (stream is Terminal)


def imported(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "cdematch", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("line", ["--help", "--version", "models", "match --help"])
def test_quick_commands_import_no_algebra(line):
    modules = imported(*line.split())
    assert "cdematch.cli" in modules and not modules & {"sympy", "numpy", "flint", "rich"}


def test_a_pipe_needs_no_rich():
    modules = imported("match", "scalar-yukawa", "--dimensions", "2")
    assert "sympy" in modules and "rich" not in modules


@posix_only
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "cdematch", "models"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@posix_only
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_is_cut_short_is_an_error(tmp_path, unbuffered):
    command = f"ulimit -f 1; {shlex.quote(sys.executable)} -B -m cdematch match --help > out"
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr == "cdematch: error: cannot write to standard output: File too large\n"


@pytest.mark.parametrize("module", ["typing", "pathlib", "argparse", "cdematch.errors", "sympy"])
@pytest.mark.parametrize("error", ["KeyboardInterrupt", "ImportError"])
def test_an_interrupt_during_an_import_prints_no_traceback(module, error):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.modules.pop({module!r}, None)

class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error} from None

sys.meta_path.insert(0, Finder)
from cdematch.cli import main
sys.exit(main(["match", "qcd"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "cdematch: interrupted\n")


@posix_only
def test_standard_output_by_its_path_is_appended_to(tmp_path):
    (tmp_path / "log").write_text("before\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run([sys.executable, "-m", "cdematch", "models", "qcd", "-o", "/dev/stdout"], stdout=log)
    assert (tmp_path / "log").read_text("utf-8") == "before\n" + builtin.text("qcd")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("match qcd --phyiscal", 2, "did you mean '--physical'? (see 'cdematch match --help')"),
        ("match qcd sm", 2, "unrecognized argument 'sm' (see"),
        ("match qcd -o qcd.pdf", 1, "no format gives a .pdf file"),
        ("match table.json", 1, "'cdematch show'"),
        ("match basis.toml", 1, "give it with --basis"),
        ("match lines.toml", 1, 'several lines between """'),
        ("match commas.toml", 1, "needs commas"),
    ],
)
def test_a_usual_slip_gets_advice(run, line, status, message):
    higgs().save("table.json")
    Path("basis.toml").write_text('format = 1\n[operators]\nc = "|H|^6"')
    Path("lines.toml").write_text('format = 1\nlagrangian = "a S^2\n + b S^4"')
    Path("commas.toml").write_text('format = 1\nparameters.real = ["a" "b"]')
    assert message in run(line, status=status).err


def test_formula_takes_a_label_as_operators_does(run):
    assert run("formula 6.15") == run("formula (6,15)") == run("formula 6 15")


def test_models_prints_a_completed_file(run):
    Path("cubic.toml").write_text(
        'scalars.S.type = "real"\nparameters.real = "m2 k l"\nlagrangian = "m2 S^2 + k S^3 + l S^4"'
    )
    assert "dt_1" not in run("models cubic.toml").out
    run("models cubic.toml --completed -o full.toml")
    assert cm.load_model("full.toml").lagrangian[1:] == ("dt_1 S",)
    assert "needs a MODEL" in run("models --completed", status=2).err

"""Whatever a release offered still works, and what users stored with it still opens. See record.py."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from promises import record

import cdematch as cm
from cdematch.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.errors.CdematchWarning")
every_release = pytest.mark.parametrize("release", record.TABLES, indirect=True)

# Ten times the accuracy that the release stated for the search, and a few times that of its bubbles.
TOLERANCES = {"Tc": 1e-7, "Tn": 3e-4, "alpha": 5e-3, "beta_over_H": 2e-2}
OTHER_NUMBERS = 1e-3


def every(commands):
    cases = [pytest.param(x, name, line, id=name) for x in commands for name, line in commands[x].items()]
    return pytest.mark.parametrize(("release", "name", "command"), cases, indirect=["release"])


@pytest.fixture
def release(request, monkeypatch):
    monkeypatch.chdir(record.HERE / request.param)


def recorded(name):
    return json.loads(Path(f"{name}.json").read_text("utf-8"))


def takes_every_old_call(new, old):
    """Positions, names and defaults stay, and whatever is new is optional. An argument may gain a default."""

    def positional(parameters):
        return [p[:2] for p in parameters if p[1] in ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")]

    required = [p[:2] for p in old if p[2] is None]
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(p in new or (p[2] is None and p[:2] in [q[:2] for q in new]) for p in old)
        and all(p[:2] in required or p[2] is not None or p[1].startswith("VAR_") for p in new)
    )


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        (lambda a, b=1, c=2, *, T, e=3: 0, True),
        (lambda a=None, b=1, *, T=None: 0, True),
        (lambda a, b=2, *, T: 0, False),
        (lambda a, b, *, T: 0, False),
        (lambda a, c=2, b=1, *, T: 0, False),
        (lambda a, b=1, *, T, e: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_what_counts_as_a_break(new, is_kept):
    old = record.parameters(lambda a, b=1, *, T: 0)
    assert takes_every_old_call(record.parameters(new), old) == is_kept


@every_release
def test_every_name_and_signature_stays(release):
    now, then = record.interface(), recorded("interface")
    assert [name for name in then if name not in now] == []
    assert [
        name for name, old in then.items() if old is not None and not takes_every_old_call(now[name], old)
    ] == []


@pytest.mark.parametrize("release", ["af2d537"], indirect=True)
def test_what_users_unpack_keeps_its_length_and_order(release):
    for kind, fields in recorded("tuples").items():
        value = record.values()[kind]
        assert all(x is getattr(value, name) for x, name in zip(value, fields, strict=True)), kind


@every_release
def test_every_flag_stays(release):
    now, then = record.flags(), recorded("flags")
    assert [
        (command, flag) for command, old in then.items() for flag in old if flag not in now[command]
    ] == []


def rows(table):
    return [(c.name, c.label, c.dimension, c.operator, c.fields, c.remark, c.value) for c in table]


def settings(table):
    return table.model, table.d, table.xi, table.mass_order, table.is_physical, table.is_renormalized


@every(record.TABLES)
def test_names_order_and_values_stay(release, name, command, tmp_path):
    (tmp_path / "now.json").write_text(record.printed(f"{command} --format json"), "utf-8")
    now, then = cm.load_table(tmp_path / "now.json"), cm.load_table(f"{name}.json")
    assert settings(now) == settings(then)
    assert rows(now) == rows(then)


@every(record.TABLES)
def test_a_saved_table_opens_whole(release, name, command):
    saved, again = recorded(name), json.loads(cm.load_table(f"{name}.json").render("json"))
    del saved["notes"], saved["version"]  # The notes are written anew from the settings.
    assert {key: again[key] for key in saved} == saved


@every_release
def test_the_numbers_stay(release):
    now = record.numbers()
    for name, value in recorded("numbers").items():
        assert complex(*now[name]) == pytest.approx(complex(*value), rel=1e-8, abs=1e-300), name


def close_to(value, name):
    return pytest.approx(value, rel=TOLERANCES.get(name, OTHER_NUMBERS), abs=1e-9)


@every(record.TRANSITIONS)
def test_the_json_of_transitions_stays(release, name, command):
    """Keys may be added. Warnings may be reworded, and errors corrected, so those only keep their form."""
    now, then = json.loads(record.printed(f"{command} --format json")), recorded(name)
    for key in then.keys() - {"stable", "transitions", "warnings"}:
        kept = {x: now[key][x] for x in then[key]} if isinstance(then[key], dict) else now[key]
        assert kept == then[key], key
    assert isinstance(now["warnings"], list) and all(isinstance(text, str) for text in now["warnings"])
    for new, old in zip(now["stable"], then["stable"], strict=True):
        assert (new["T"], new["fields"]) == (close_to(old["T"], "T"), close_to(old["fields"], "fields"))
    for new, old in zip(now["transitions"], then["transitions"], strict=True):
        assert (new["order"], new["order_parameters"]) == (old["order"], old["order_parameters"])
        for number, entry in old["numbers"].items():
            found = new["numbers"][number]
            assert found["value"] == close_to(entry["value"], number), number
            assert found.keys() >= entry.keys()
            if "error" in entry:
                assert isinstance(found["error"], float | None)
                assert all(len(found["changes"][source]) == 2 for source in entry["changes"])


def results(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@every(record.SCANS)
def test_the_columns_of_a_scan_stay(release, name, command, tmp_path):
    assert main([*command.split(), "-o", str(tmp_path / "now.csv")]) == 0
    for new, old in zip(results(tmp_path / "now.csv"), results(f"{name}.csv"), strict=True):
        assert [column for column in new if column in old] == list(old)
        columns = list(old)
        first_number = columns.index("Tc")
        assert [new[x] for x in columns[:first_number]] == [old[x] for x in columns[:first_number]]
        for column in columns[first_number : columns.index("message")]:
            assert bool(new[column]) == bool(old[column]), column
            if old[column] and not column.endswith(" error"):
                assert float(new[column]) == close_to(float(old[column]), column), column


@every(record.SCANS)
def test_the_results_of_an_earlier_version_are_left_whole(release, name, command, tmp_path, capsys):
    for file in f"{name}.csv", f"{name}.csv.json":
        shutil.copy(file, tmp_path)
    assert main([*command.split(), "-o", str(tmp_path / f"{name}.csv")]) == 1
    assert recorded(f"{name}.csv")["cdematch"] in capsys.readouterr().err
    assert (tmp_path / f"{name}.csv").read_bytes() == Path(f"{name}.csv").read_bytes()

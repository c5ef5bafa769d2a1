"""Whatever a release offered still works, and what users stored with it still opens. See record.py."""

import json
from pathlib import Path

import pytest
from promises import record

import cdematch as cm

RELEASE = Path(__file__).parent / "3f80d2a"
pytestmark = pytest.mark.filterwarnings("ignore::cdematch.errors.CdematchWarning")


@pytest.fixture(autouse=True)
def in_the_release(monkeypatch):
    monkeypatch.chdir(RELEASE)


def recorded(name):
    return json.loads(Path(f"{name}.json").read_text("utf-8"))


def takes_every_old_call(new, old):
    """Positions, names and defaults stay, and whatever is new is optional."""

    def positional(parameters):
        return [p for p in parameters if p[1] in ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")]

    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(p in new for p in old)
        and all(p in old or p[2] is not None or p[1].startswith("VAR_") for p in new)
    )


def test_every_name_and_signature_stays():
    now, then = record.interface(), recorded("interface")
    assert [name for name in then if name not in now] == []
    assert [
        name for name, old in then.items() if old is not None and not takes_every_old_call(now[name], old)
    ] == []


def test_every_flag_stays():
    now = record.flags()
    assert {command: set(old) - set(now[command]) for command, old in recorded("flags").items()} == {
        command: set() for command in now
    }


def rows(table):
    return [(c.name, c.label, c.dimension, c.operator, c.fields, c.remark, c.value) for c in table]


def settings(table):
    return table.model, table.d, table.xi, table.mass_order, table.is_physical, table.is_renormalized


@pytest.mark.parametrize("name", record.TABLES)
def test_names_order_and_values_stay(name, tmp_path):
    (tmp_path / "now.json").write_text(record.printed(f"{record.TABLES[name]} --format json"), "utf-8")
    now, then = cm.load_table(tmp_path / "now.json"), cm.load_table(f"{name}.json")
    assert settings(now) == settings(then)
    assert rows(now) == rows(then)


@pytest.mark.parametrize("name", record.TABLES)
def test_a_saved_table_opens_whole(name):
    saved, again = recorded(name), json.loads(cm.load_table(f"{name}.json").render("json"))
    del saved["notes"], saved["version"]  # The notes are written anew from the settings.
    assert {key: again[key] for key in saved} == saved


def test_the_numbers_stay():
    now = record.numbers()
    for name, value in recorded("numbers").items():
        assert complex(*now[name]) == pytest.approx(complex(*value), rel=1e-8, abs=1e-300), name

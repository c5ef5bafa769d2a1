import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from supertraces import cache
from supertraces.loop import one_loop
from supertraces.words import Truncation

FORMULAS = one_loop(Truncation(4, 0))


class Derivation:
    calls = 0

    def __call__(self):
        self.calls += 1
        return FORMULAS


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CDEMATCH_CACHE", str(tmp_path))
    return tmp_path


def derivations(options="a"):
    """How often the formulas had to be derived; they must be right either way, down to the types."""
    derive = Derivation()
    assert repr(cache.cached(options, derive)) == repr(FORMULAS)
    return derive.calls


def test_the_second_call_reads_the_file(folder):
    assert [derivations(), derivations(), derivations("b")] == [1, 0, 1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b'"1/2"', b'"1/3"', 1),
        lambda data: b"\xff\xfe" + data,
        lambda data: data.partition(b"\n")[2],
    ],
)
def test_a_corrupt_file_is_replaced(folder, damage):
    derivations()
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [derivations(), derivations()] == [1, 0]


def test_a_file_for_other_options_is_not_taken(folder):
    derivations("a")
    (first,) = folder.iterdir()
    derivations("b")
    (second,) = set(folder.iterdir()) - {first}
    first.replace(second)
    assert derivations("b") == 1


def test_a_changed_engine_makes_the_cache_stale(folder, monkeypatch):
    derivations()
    monkeypatch.setattr(cache, "_source_digest", lambda: "another")
    assert derivations() == 1


def test_a_read_only_folder(folder, monkeypatch):
    def refuse(*_):  # Permission bits would not stop root.
        raise PermissionError

    monkeypatch.setattr(Path, "write_text", refuse)
    assert [derivations(), derivations()] == [1, 1]
    assert list(folder.iterdir()) == []


def test_a_folder_that_cannot_exist(folder, monkeypatch):
    (folder / "file").touch()
    monkeypatch.setenv("CDEMATCH_CACHE", str(folder / "file" / "cache"))
    assert [derivations(), derivations()] == [1, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have other folders")
@pytest.mark.parametrize(
    ("variable", "value", "expected"),
    [("CDEMATCH_CACHE", "~/x", "x"), ("XDG_CACHE_HOME", "relative", ".cache/cdematch")],
)
def test_no_folder_is_made_in_the_current_one(tmp_path, monkeypatch, variable, value, expected):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CDEMATCH_CACHE")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv(variable, value)
    derivations()
    assert [path.parent for path in tmp_path.rglob("*.json")] == [tmp_path / "home" / expected]


def test_concurrent_writers(folder):
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(derivations, "a" * 32)) >= 1
    assert len(list(folder.iterdir())) == 1
    assert derivations() == 0

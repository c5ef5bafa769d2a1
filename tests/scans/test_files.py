"""Files that change during a scan, and files that are not the scan's own."""

import errno
import json
import os
import shutil
from pathlib import Path

import filelock
import pytest

import cdematch as cm
from cdematch.scans import runner
from cdematch.scans.point_list import Points
from cdematch.scans.results import Columns, check_output
from cdematch.scans.workers import Outcome, Workers

COUNT = 40
ALL = [f"{a}.5" for a in range(COUNT)]


@pytest.fixture(autouse=True)
def points(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Workers, "__call__", lambda _, values: Outcome("ok", [{"x": values["a"]}]))
    monkeypatch.setattr(runner, "_AHEAD", 2)
    Path("in.csv").write_text("title\nA,label\n" + "".join(f"{a},{'x' * 1000}\n" for a in ALL))


def scan(meanwhile=lambda: None, after=3, output="out.csv"):
    with pytest.warns(cm.CdematchWarning, match="'A' is read as a"):
        points = Points("in.csv", ["a", "b"])
    task = runner.Task(None, Columns(["x"]), {}, {"a": 1, "b": 2})
    return runner.scan(
        task, points, output, runner.Resources(60, 1), lambda _, k, n: k == after and meanwhile()
    )


def written(name="out.csv"):
    return [line.split(",")[5] for line in Path(name).read_text().splitlines()[1:]]


def test_a_scan_says_what_it_understood(capsys):
    scan()
    assert capsys.readouterr().err.splitlines() == [
        "cdematch: 40 points in 'in.csv', below the header in line 2",
        "  from columns: a ('A')",
        "  for all points: b = 2",
        "  carried over: 'label'",
    ]
    assert json.loads(Path("out.csv.json").read_text())["understood"] == {
        "file": "in.csv",
        "header lines": [2],
        "points": 40,
        "unreadable": 0,
        "columns": {"a": "A"},
        "carried over": ["label"],
        "for all points": {"b": "2"},
    }
    assert sorted(os.listdir()) == ["in.csv", "out.csv", "out.csv.json"]


@pytest.mark.parametrize("after", [3, COUNT - 1])
@pytest.mark.parametrize(
    "change", [lambda text: text.replace(".5", ".7"), lambda text: text[:2000], str.upper]
)
def test_points_that_are_rewritten_are_not_mixed_with_the_old(change, after):
    text = Path("in.csv").read_text()
    with pytest.raises(cm.CdematchError, match=r"'in\.csv' changed during the scan"):
        scan(lambda: Path("in.csv").write_text(change(text)), after)
    assert written() == ALL[: len(written())]
    Path("in.csv").write_text(text)
    assert scan() == {"ok": COUNT} and written() == ALL


def test_points_may_be_saved_as_they_are():
    assert scan(lambda: Path("in.csv").write_text(Path("in.csv").read_text())) == {"ok": COUNT}


@pytest.mark.skipif(os.name != "posix", reason="an open file cannot be replaced")
def test_results_that_an_editor_replaces_are_rescued():
    def save_an_older_state():
        Path("draft").write_text("".join(Path("out.csv").read_text().splitlines(True)[:2]))
        os.replace("draft", "out.csv")

    with pytest.raises(cm.CdematchError, match=r"'out\.csv' was replaced.*out-rescued-1\.csv"):
        scan(save_an_older_state)
    assert (written(), written("out-rescued-1.csv")) == (ALL[:1], ALL[:3])
    shutil.move("out-rescued-1.csv", "out.csv")
    assert scan() == {"ok": COUNT} and written() == ALL


def test_results_that_are_cut_in_place_stop_the_scan():
    with pytest.raises(cm.CdematchError, match="another scan or program has written"):
        scan(lambda: os.truncate("out.csv", 1500))
    assert scan() == {"ok": COUNT} and written() == ALL


def test_without_locks_two_scans_double_no_row(monkeypatch):
    def acquire(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    with pytest.raises(cm.CdematchError, match="another scan or program has written"):
        scan(scan)
    assert written() == ALL


@pytest.mark.parametrize("text", ['{"g": 0.8}', "[1, 2]", "notes", ""])
def test_a_file_with_the_name_of_the_record_is_kept(text):
    Path("run1.json").write_text(text)
    with pytest.raises(cm.CdematchError, match=r"record in 'run1\.json', but that is another file"):
        scan(output="run1")
    assert Path("run1.json").read_text() == text and not Path("run1").exists()


def test_nobody_is_advised_to_delete_an_input():
    os.link("in.csv", "link.csv")
    for output, inputs, message in [
        ("in.csv", ["./in.csv"], "would overwrite the input"),
        ("link.csv", ["in.csv"], "would overwrite the input"),
        ("in.csv", [], "whether it holds a scan at all"),
    ]:
        with pytest.raises(cm.CdematchError, match=message) as caught:
            check_output(output, inputs)
        assert "delete" not in str(caught.value)

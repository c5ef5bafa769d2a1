import csv
import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from scans.functions import NeverLoaded, by_case, held, standard_input

import cdematch as cm
from cdematch.scans import executors, runner, stopwatch, workers
from cdematch.scans.point_list import Points
from cdematch.scans.results import Columns
from cdematch.scans.workers import Outcome, Workers

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scan(source, function=by_case, made_with=None, **options):
    task = runner.Task(function, Columns(["k", "x"]), made_with or {}, {})
    source = [{"a": a, "label": f"p{a}"} for a in source] if isinstance(source, list) else source
    return runner.scan(task, Points(source, ["a"]), "out.csv", runner.Resources(**{"timeout": 60} | options))


def rows():
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def traces():
    """(a, the scan's or the Dask worker's process, the process of the point)"""
    return [tuple(map(int, path.name.split()[1:])) for path in Path().glob("took *")]


def wait_for(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("waited in vain")


def is_alive(pid):
    status = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return status.strip()[:1] not in ("", "Z")


def test_each_point_gets_its_rows_in_order_whatever_happens():
    assert scan([2, -1, -2, -3, -4, -5, 3, "x", 1], timeout=2) == {"ok": 4, "failed": 4, "timeout": 1}
    assert float(rows()[4]["seconds"]) >= 2 > float(rows()[0]["seconds"]) and not rows()[-2]["seconds"]
    assert [line.rpartition(",")[0] for line in Path("out.csv").read_text().splitlines()] == [
        "point,a,label,status,found,k,x,message",
        "1,2.0,p2,ok,2,0,2.0,",
        "1,2.0,p2,ok,2,1,2.0,",
        "2,-1.0,p-1,failed,,,,a is negative",
        "3,-2.0,p-2,failed,,,,ZeroDivisionError: division by zero",
        "4,-3.0,p-3,timeout,,,,stopped after 2 s",
        '5,-4.0,p-4,failed,,,,"its process died twice, by signal 9, perhaps for lack of memory"',
        "6,-5.0,p-5,ok,2,0,-5.0,'=phi is large",
        "6,-5.0,p-5,ok,2,1,-5.0,'=phi is large",
        "7,3.0,p3,ok,0,,,",
        "8,x,px,failed,,,,\"a is 'x', but must be a number\"",
        "9,1.0,p1,ok,1,0,1.0,",
    ]


def test_a_file_that_is_cut_anywhere_is_completed(monkeypatch):
    points = [2, "é", 3, 5]
    monkeypatch.setattr(Workers, "__call__", lambda _, values: Outcome("ok", by_case(values)))
    scan(points, jobs=1)
    whole = Path("out.csv").read_bytes()
    for length in range(len(whole) + 1):
        Path("out.csv").write_bytes(whole[:length])
        assert scan(points) == {"ok": 3, "failed": 1}
        assert Path("out.csv").read_bytes() == whole


def test_only_new_points_are_computed():
    function = partial(held, os.getcwd())
    scan([1, 2], function)
    scan([1, 2], "nothing that could be called")
    scan([1, 2, 3], function)
    assert sorted(a for a, *_ in traces()) == [1, 2, 3]
    assert [row["x"] for row in rows()] == ["1.0", "2.0", "3.0"]


def test_another_scan_is_refused_and_nothing_is_lost():
    scan([1, 2], made_with={"loops": "2"})
    before = Path("out.csv").read_bytes()
    for points, loops, message in [
        ([1, 2], "1", "'loops' was '2', and is now '1'"),
        ([1, 4], "2", "its point 2 is another one"),
        ([1], "2", "more points"),
        (({"a": 1},), "2", "its columns"),
    ]:
        with pytest.raises(cm.CdematchError, match=f"cannot resume 'out.csv': .*{message}"):
            scan(points, made_with={"loops": loops})
    os.remove("out.csv.json")
    with pytest.raises(cm.CdematchError, match="unknown what it was made with"):
        scan([1, 2], made_with={"loops": "2"})
    assert Path("out.csv").read_bytes() == before


@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_a_scan_that_is_stopped_leaves_no_process_and_resumes(blow):
    Path("script.py").write_text(  # It has no main guard.
        f"import signal, sys; sys.path[:] = {sys.path}\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from scans.test_runner import *\n"
        "scan(list(range(9)), partial(held, '.'), jobs=2)"
    )
    command = [sys.executable, "script.py"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as script:
        try:
            wait_for(lambda: len(traces()) == 7 and len(rows()) == 5)
            with pytest.raises(cm.CdematchError, match="another scan is writing"):
                scan(list(range(9)))
        finally:
            os.killpg(script.pid, getattr(signal, blow))
    wait_for(lambda: not any(is_alive(pid) for *_, pid in traces()))
    Path("go").touch()
    assert scan(list(range(9)), partial(held, ".")) == {"ok": 9}
    assert [row["x"] for row in rows()] == [f"{a}.0" for a in range(9)]


def test_a_function_that_no_worker_can_load_stops_the_scan(monkeypatch):
    monkeypatch.setattr(sys, "path", [path for path in sys.path if Path(path).name != "tests"])
    with pytest.raises(cm.CdematchError, match="a worker cannot start: ModuleNotFoundError"):
        scan([1])
    assert rows() == []


def test_a_longer_limit_tries_the_late_points_again():
    function = partial(held, os.getcwd())
    assert scan([1, 5, 2, 6], function, timeout=0.5) == {"ok": 2, "timeout": 2}
    Path("go").touch()
    assert scan([1, 5, 2, 6], "nothing that could be called", timeout=0.5) == {"ok": 2, "timeout": 2}
    assert scan([1, 5, 2, 6, 3], function) == {"ok": 5}
    assert [row["x"] for row in rows()] == ["1.0", "5.0", "2.0", "6.0", "3.0"]
    assert sorted(a for a, *_ in traces()) == [1, 2, 3, 5, 5, 6, 6]


def test_time_while_suspended_does_not_count(monkeypatch):
    clock = iter([0, 0.1, 3600, *(3600 + k / 10 for k in range(1, 1000))])
    monkeypatch.setattr(stopwatch, "monotonic", lambda: next(clock))
    expired = threading.Event()
    watch = stopwatch.Stopwatch(1.45, expired.set)
    assert expired.wait(30) and watch.seconds == pytest.approx(1.5) and next(clock) > 3600.4


def test_workers_that_died_while_idle_fail_no_point():
    pool = Workers(workers.packed(partial(held, os.getcwd())), 60)
    with ThreadPoolExecutor(2) as threads:
        busy = threads.map(pool, [{"a": 5}, {"a": 6}])
        wait_for(lambda: len(traces()) == 2)
        Path("go").touch()
        assert [outcome.status for outcome in busy] == ["ok", "ok"]
    for *_, pid in traces():
        os.kill(pid, signal.SIGKILL)
    assert pool({"a": 1}).status == "ok"
    pool.close()


def test_no_thread_of_a_worker_waits_for_standard_input():
    scan([1], standard_input)
    assert rows()[0]["x"] == "True"


def test_a_worker_that_never_starts_stops_the_scan(monkeypatch):
    monkeypatch.setattr(workers, "_START_TIME", 0.3)
    with pytest.raises(cm.CdematchError, match="a worker cannot start: it is not ready after"):
        scan([1], NeverLoaded())
    assert rows() == []


def test_ten_times_the_points_need_no_more_memory(monkeypatch):
    monkeypatch.setattr(runner, "_AHEAD", 10)

    def peak(count):
        Path("in.csv").write_text("a,label\n" + f"1,{'x' * 1500}\n" * count)
        for name in "out.csv", "out.csv.json":
            Path(name).unlink(missing_ok=True)
        tracemalloc.start()
        scan("in.csv", jobs=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(1100) - peak(110) < 0.1 * 990 * 1500  # a tenth of the rows that were added


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timeout": 0}, "positive number of seconds"),
        ({"jobs": 0}, "from 1 on"),
        ({"jobs": 1, "scheduler": object()}, "not both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cm.CdematchError, match=message):
        scan([1], **options)
    assert os.listdir() == []


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    loopback = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as running:
        yield running


def test_on_a_cluster_that_loses_a_worker(cluster):
    def kill():
        [victim, *_] = wait_for(lambda: [worker for a, worker, _ in traces() if a >= 5])
        os.kill(victim, signal.SIGKILL)
        Path("go").touch()

    killer = threading.Thread(target=kill)
    killer.start()
    counts = scan(list(range(40)), partial(held, os.getcwd()), scheduler=cluster.scheduler_address)
    killer.join()
    assert counts == {"ok": 40} and [row["x"] for row in rows()] == [f"{a}.0" for a in range(40)]
    assert len(traces()) > 40 and len({worker for _, worker, _ in traces()}) > 1
    wait_for(lambda: not any(is_alive(pid) for *_, pid in traces()))

    os.remove("out.csv")
    with cluster.get_client() as client:
        assert scan([1, -3, -4], scheduler=client, timeout=2) == {"ok": 1, "timeout": 1, "failed": 1}
        assert client.status == "running"


@pytest.mark.slow
def test_a_cluster_without_workers_is_named(cluster, monkeypatch):
    told = []

    def tell(message):
        told.append(message)
        cluster.scale(1)

    cluster.scale(0)
    wait_for(lambda: not cluster.scheduler.workers)
    monkeypatch.setattr(executors, "_PATIENCE", 0.2)
    monkeypatch.setattr(executors, "tell", tell)
    assert scan([1], scheduler=cluster.scheduler_address) == {"ok": 1}
    assert told == ["the cluster has no workers; the scan waits until one joins"]


@pytest.mark.slow
def test_a_lost_cluster_stops_the_scan_and_no_point_is_blamed(cluster, monkeypatch):
    def close():
        wait_for(lambda: any(a == 5 for a, *_ in traces()))
        cluster.close()

    monkeypatch.setattr(executors, "_CONNECTION_TIME", 2)
    address, closer = cluster.scheduler_address, threading.Thread(target=close)
    closer.start()
    with pytest.raises(cm.CdematchError, match="the cluster is lost"):
        scan([1, 5, 6], partial(held, os.getcwd()), scheduler=address)
    closer.join()
    assert {row["status"] for row in rows()} <= {"ok"}
    with pytest.raises(cm.CdematchError, match="no Dask scheduler at"):
        scan([1, 5, 6], scheduler=address)

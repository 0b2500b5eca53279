import json
import os
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

from schoolspread.publishing.sweeping import sweeps, workers
from tests.browser import chromium, opened
from tests.processes import started, wait_for
from tests.publishing.test_runs import HOSTILE

pytestmark = pytest.mark.usefixtures("toy_book")


def test_a_grid_is_every_combination_and_lists_take_semicolons():
    plan = sweeps.plan("toy_lab", {"seed": "3"}, {"x": "1,2", "years": "0,1;7"})
    assert [list(point.values()) for point in plan.points()] == [
        [1, [0, 1]],
        [1, [7]],
        [2, [0, 1]],
        [2, [7]],
    ]
    assert plan.fixed["seed"] == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--grid NAME"),
        (["--grid", "x", "1,11"], "from 0 to 10"),
        (["--grid", "x", "1,1.0"], "twice"),
        (["--grid", "x", "1,"], "empty"),
        (["--grid", "yeras", "1"], "Did you mean years?"),
        (["--grid", "x", "1", "-p", "x", "2"], "both"),
        (["--grid", "x", "1", "--workers", "0"], "--workers"),
        (["--grid", "x", "1," * 100 + "1", "--grid", "seed", "1," * 100 + "1"], "limit is 10,000"),
        (["--grid", "x", "7"], "Every point failed"),
    ],
)
def test_a_bad_sweep_is_refused(command, words, message):
    status, _, error = command("sweep", "toy_lab", *words, "--out", "out")
    assert status == 2
    assert message in error
    assert not Path("out").exists()


@pytest.mark.browser
def test_a_failing_point_is_reported_and_the_others_are_kept_and_drawn(command):
    grid = ("--grid", "x", "1,7", "--grid", "label", f"plain,{HOSTILE}")
    status, _, error = command("sweep", "toy_lab", *grid, "--out", "out")
    assert status == 1
    assert "2 of 4 points failed" in error
    table = pd.read_csv("out/summary.csv")
    assert list(table) == ["group", "quantity", "value", "se", "x", "label"]
    assert table.query("quantity == 'double'")[["value", "label"]].to_numpy().tolist() == [
        [2, "plain"],
        [2, f"'{HOSTILE}"],
    ]
    with chromium() as browser, opened(browser, Path("out/report.html")) as (page, faults):
        assert "x may not be 7" in page.inner_text("article")
        assert page.locator("figure.chart").count() == 3
        assert [fault for fault in faults if not fault.startswith("raw markup")] == []
        with page.expect_download() as saving:
            page.locator(".chart-save").first.click()
        assert pd.read_csv(saving.value.path())["series"].tolist() == ["plain", f"'{HOSTILE}"]


def test_a_killed_sweep_resumes_and_its_run_json_repeats_it(command):
    words = ("sweep", "toy_lab", "--grid", "x", "1,2,3", "--out", "out")
    with started("schoolspread", *words, "--workers", "1"):
        wait_for(lambda: list(Path("out/points").glob("*.json")))
    kept = {path: path.stat().st_mtime_ns for path in Path("out/points").glob("*.json")}
    status, said, _ = command(*words)
    assert status == 0
    assert f"{len(kept)} finished already, {3 - len(kept)} to run" in said
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert pd.read_csv("out/summary.csv").query("quantity == 'double'")["value"].tolist() == [
        2,
        4,
        6,
    ]
    assert (
        "3 finished already" in command("sweep", "toy_lab", "-f", "out/run.json", "--out", "out")[1]
    )


def test_dask_gives_what_local_cores_give(command, tmp_path):
    from distributed import Client

    Path("abc.txt").write_text("abc")
    words = ("sweep", "toy_lab", "--grid", "seed", "1,2,3", "-p", "letters", "abc.txt")
    assert command(*words, "--out", "local")[0] == 0
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    contact = elsewhere / "scheduler.json"
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    loopback += ("--scheduler-file", str(contact))
    with ExitStack() as stack:
        stack.enter_context(started("distributed.cli.dask_scheduler", *loopback, "--port", "0"))
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        for _ in range(2):
            worker = ("distributed.cli.dask_worker", *loopback, "--nthreads", "1", "--no-nanny")
            stack.enter_context(started(*worker, cwd=elsewhere))
        address = json.loads(contact.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        assert command(*words, "--scheduler", address, "--out", "cluster")[0] == 0
    assert Path("cluster/summary.csv").read_bytes() == Path("local/summary.csv").read_bytes()


def test_a_worker_needs_no_shared_disk_but_the_same_code():
    task = workers.Task("toy_lab", {"letters": os.sep + "not-on-this-machine.txt"}, ("letters",))
    sent = {"letters": ("abc.txt", b"abcd")}
    outcome = workers._run_on_worker(task, workers._fingerprint("toy_lab"), sent)
    assert outcome["summary"][1] == {"group": "all", "quantity": "length", "value": 4, "se": None}
    assert "another version" in workers._run_on_worker(task, "other code", sent)["error"]

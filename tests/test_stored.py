"""The second promise: what users stored with the last release still opens, whole."""

import json
from pathlib import Path

import pandas as pd

from schoolspread.cli import main
from schoolspread.data.sources import SOURCES
from schoolspread.publishing.running.parameter_files import read_parameter_file
from schoolspread.publishing.running.parameters import resolve
from tests.test_released import python

EVERY_RUN_JSON = """
import json
from schoolspread.publishing import notebooks, parameters, provenance
for name in notebooks.notebook_names():
    with open(f"{name}.json", "w") as file:
        json.dump(provenance.describe_run(name, parameters.resolve(name, {}), []), file)
"""
CACHED = """
import json
from schoolspread.data.sources import SOURCES
print(json.dumps([[s.chapter, s.name, s.checksum] for s in SOURCES]))
"""


def test_every_notebooks_stored_parameters_are_still_taken(tmp_path):
    python("-c", EVERY_RUN_JSON, released=True, cwd=tmp_path)
    paths = list(tmp_path.glob("*.json"))
    assert len(paths) == 13
    for path in paths:
        values, _ = read_parameter_file(path, path.stem, (), print)
        assert (
            resolve(path.stem, values).items() >= json.loads(path.read_text())["parameters"].items()
        )


def test_a_released_run_repeats_into_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.yaml").write_text("window: 5\nascertainment: 0.6\n")
    python(
        "-m", "schoolspread", "run", "canada_lab", "-f", "mine.yaml", "--out", "old", released=True
    )
    then = pd.read_csv("old/summary.csv")
    assert main(["run", "canada_lab", "-f", "old/run.json", "--out", "old"]) == 0
    pd.testing.assert_frame_equal(
        then[["group", "quantity"]].merge(pd.read_csv("old/summary.csv")), then
    )


def test_a_released_sweep_that_was_cut_short_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = ["sweep", "canada_lab", "--grid", "window", "5,7", "--out", "old"]
    python("-m", "schoolspread", *words, released=True)
    then = pd.read_csv("old/summary.csv")
    lost, kept = Path("old/points").iterdir()
    lost.unlink()
    content = kept.read_bytes()
    for again in (words, ["sweep", "canada_lab", "-f", "old/run.json", "--out", "old"]):
        assert main(again) == 0
        now = then[["group", "quantity", "window"]].merge(pd.read_csv("old/summary.csv"))
        pd.testing.assert_frame_equal(now[list(then)], then)
    assert kept.read_bytes() == content


def test_every_file_in_a_released_cache_has_the_same_place_and_checksum():
    then = {tuple(entry) for entry in json.loads(python("-c", CACHED, released=True))}
    assert then <= {(source.chapter, source.name, source.checksum) for source in SOURCES}

"""The first promise: what was written against the last release keeps working."""

import json
import os
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest
from nbformat.v4 import new_code_cell

from benchmarks.harness import released_source
from schoolspread.publishing import notebooks
from schoolspread.publishing.notebooks import analysis_of
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute
from schoolspread.records import records

# The keys in the checks of the release's learner notebooks.
CHECKS = json.loads(Path(__file__).with_name("released_checks.json").read_text())

INTERFACE = """
import importlib, inspect, json
from schoolspread.cli import build_parser

def arguments(thing):
    found = inspect.signature(thing).parameters.values()
    return [[p.name, p.kind.name, p.default is not p.empty] for p in found]

calls = {}
for package in "network population classroom screening clusters synthesis data".split():
    module = importlib.import_module(f"schoolspread.{package}")
    for name in module.__all__:
        thing = getattr(module, name)
        calls[f"{package}.{name}"] = arguments(thing) if callable(thing) else []
        for member in dir(thing) if inspect.isclass(thing) else ():
            if not member.startswith("_") and not hasattr(tuple, member):
                found = getattr(thing, member)
                calls[f"{package}.{name}.{member}"] = arguments(found) if callable(found) else []
for name, command in build_parser()._subparsers._group_actions[0].choices.items():
    calls |= {f"{name} {flag}": [] for flag in command._option_string_actions}
print(json.dumps(calls))
"""
DECLARED = """
import json
from schoolspread.publishing import notebooks, parameters
print(json.dumps({n: list(parameters.declared(n)) for n in notebooks.notebook_names()}))
"""


def release():
    try:
        return released_source()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the release is not in this copy's git history")


def python(*words, released, cwd=None):
    environment = os.environ | ({"PYTHONPATH": str(release())} if released else {})
    command = [sys.executable, *map(str, words)]
    finished = subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def test_every_public_name_argument_and_flag_remains():
    then, now = (json.loads(python("-c", INTERFACE, released=old)) for old in (True, False))
    assert set(then) - set(now) == set()
    for name, old in then.items():
        in_order = [argument for argument, kind, _ in old if kind != "KEYWORD_ONLY"]
        assert [a for a, kind, _ in now[name] if kind != "KEYWORD_ONLY"][
            : len(in_order)
        ] == in_order
        assert {argument for argument, *_ in old} <= {argument for argument, *_ in now[name]}, name
        required = [{a for a, _, optional in found if not optional} for found in (old, now[name])]
        assert required[1] <= required[0], name


def test_every_notebook_parameter_remains():
    for name, declared in json.loads(python("-c", DECLARED, released=True)).items():
        assert set(declared) <= set(parameters.declared(name)), name


def quantities(executed):
    found = records(executed.cells, "results")
    return {(row["group"], row["quantity"]) for record in found for row in record["rows"]}


@pytest.mark.parametrize("name", [*CHECKS, "primer"])
def test_a_learners_copy_runs_and_todays_lab_keeps_its_results(name):
    kept = jupytext.read(release().parent / "notebooks" / f"{name}.py", fmt="py:percent")
    kept.metadata = notebooks.load(name).metadata
    solved = [cell for cell in kept.cells if "solution" in notebooks.tags(cell)]
    for cell, key in zip(solved, CHECKS.get(name, ()), strict=True):
        source = f"from schoolspread.notebook import check\ncheck(answer, key={key!r})"
        check = new_code_cell(source, metadata={"tags": ["check"]})
        kept.cells.insert(kept.cells.index(cell) + 1, check)
    executed = execute(name, kept, {})
    checks = [cell for cell in executed.cells if "check" in notebooks.tags(cell)]
    assert [cell.outputs[0].data["text/markdown"] for cell in checks] == ["**Correct.**"] * len(
        solved
    )
    assert records(executed.cells, "figure")
    if name != "primer":
        assert quantities(executed) <= quantities(execute(name, analysis_of(name), {}))

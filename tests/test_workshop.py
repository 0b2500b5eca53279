"""The real workshop edition, as a learner meets it."""

import json
import os
import re
import secrets
import subprocess
import sys

import nbformat
import pytest

from schoolspread.notebook.exercises import unpack
from schoolspread.notebook.outputs import collected
from schoolspread.publishing import notebooks
from schoolspread.publishing.running.warm import run_cells
from schoolspread.records import records
from tests.browser import WIDE, chromium, opened, watch
from tests.processes import started, wait_for

pytestmark = pytest.mark.xdist_group("workshop")

LABS = [name for name in notebooks.notebook_names() if notebooks.is_lab(name)]


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workshop")
    subprocess.run([sys.executable, "-m", "schoolspread", "workshop", folder], check=True)
    return folder


def checks(notebook):
    return [cell for cell in notebook.cells if "check" in notebooks.tags(cell)]


@pytest.mark.parametrize("name", LABS)
def test_a_learners_checks_pass_the_solutions_and_say_why(room, name):
    learner, solved = (
        nbformat.read(room / edition / f"{name}.ipynb", as_version=4)
        for edition in ("learner", "solutions")
    )
    pairs = list(zip(checks(learner), records(solved.cells, "solution"), strict=True))
    assert len(pairs) >= 4
    for cell, solution in pairs:
        with collected() as outputs:
            exec(cell.source, {"answer": unpack(solution["key"])[0]})
        verdict = outputs[0]["data"]["text/markdown"]
        assert re.match(r"\*\*Correct\.\*\* \S", verdict), "give a `why`, and run `make pair`"


@pytest.mark.parametrize("name", LABS)
def test_an_untouched_notebook_runs_and_has_no_answers(room, name):
    cells = nbformat.read(room / "learner" / f"{name}.ipynb", as_version=4).cells
    ran = [
        cell for cell in run_cells(name, cells, {}) if "check" in cell["metadata"].get("tags", ())
    ]
    assert {c["outputs"][0]["data"]["text/markdown"].split("**")[1] for c in ran} == {
        "No answer yet."
    }


@pytest.mark.browser
def test_the_answer_sheet_prints_on_one_page(room):
    with chromium() as browser, opened(browser, room / "answer-sheet.html") as (page, _):
        assert page.locator("table").count() == len(LABS)
        margins = dict.fromkeys(("top", "bottom", "left", "right"), "1cm")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", margin=margins))) == 1


@pytest.mark.parametrize("name", [*LABS, "primer"])
def test_a_learner_sees_no_solution_and_no_raw_myst(room, name):
    text = (room / "learner" / f"{name}.ipynb").read_text()
    assert not re.search(r"\bsolution\(|\{[a-z:]+\}`|```\{|\.md\)", text)
    assert all((room / "learner" / link).exists() for link in re.findall(r"\((\S+\.ipynb)\)", text))


@pytest.mark.browser
def test_a_learner_notebook_works_in_jupyterlab(room, tmp_path):
    token = secrets.token_hex()
    homes = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(homes, str(tmp_path)) | {"JUPYTER_TOKEN": token}
    settings = tmp_path / "lab" / "user-settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    # Otherwise JupyterLab draws only the cells that are on the screen.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    server = (
        *("jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        *(
            "--expose-app-in-browser",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    )
    with chromium() as browser, started(*server, cwd=room / "learner", env=environment):
        wait_for(lambda: list(tmp_path.glob("jpserver-*-open.html")))
        address = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())["url"]
        page = browser.new_page(viewport=WIDE)
        page.set_default_timeout(120_000)
        faults = watch(page, allowed=(address, "data:", "blob:"))
        page.goto(f"{address}lab/tree/00-start-here.ipynb?token={token}")
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.get_by_text("Ready.", exact=True).wait_for()
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        page.goto(f"{address}lab/workspaces/next/tree/canada_lab.ipynb")
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

        assert page.get_by_text("No answer yet.").count() >= 4
        page.locator(".jp-RenderedVegaCommon5 :is(canvas, svg.marks)").first.wait_for()
        assert page.locator(".jp-MarkdownOutput mjx-container").count() > 0
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        starter = page.locator(".jp-CodeCell .cm-content", has_text="answer = None").first
        editor = starter.element_handle()
        for answer, verdict in (("lower", "Not yet."), ("higher", "Correct.")):
            editor.fill(f'answer = "{answer}"')
            page.keyboard.press("Shift+Enter")
            page.keyboard.press("Shift+Enter")
            page.get_by_text(verdict, exact=True).wait_for()
        assert [fault for fault in faults if fault.startswith("external")] == []

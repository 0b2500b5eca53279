"""The real notebooks as they stand in git: their pairs, their shape and their key numbers."""

import re
import subprocess
import sys

import nbformat
import pytest

from schoolspread.publishing import notebooks
from schoolspread.publishing.notebooks import KEY_NUMBERS_TAG, tags
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.warm import run_cells
from schoolspread.records import BROKEN_GUARD, NO_IMAGES

NAMES = notebooks.notebook_names()
LABS = [name for name in NAMES if notebooks.is_lab(name)]


def stored(name):
    return nbformat.read(notebooks.source_path(name).with_suffix(".ipynb"), as_version=4)


def test_every_notebook_is_in_the_book():
    assert {path.stem for path in (notebooks.book_root() / "notebooks").glob("*.py")} == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_the_pair_is_in_sync(name):
    def cells(notebook):
        return [(cell.cell_type, cell.source, tags(cell)) for cell in notebook.cells]

    assert cells(stored(name)) == cells(notebooks.load(name)), "run `make pair`"


@pytest.mark.parametrize("name", NAMES)
def test_key_numbers_are_the_only_stored_outputs(name):
    cells = stored(name).cells
    (kept,) = [cell for cell in cells if cell.get("outputs")]
    assert [cell for cell in cells if KEY_NUMBERS_TAG in tags(cell)] == [kept]
    assert kept.execution_count


@pytest.mark.parametrize("name", NAMES)
def test_parameters_are_declared_and_their_defaults_are_allowed(name):
    declared = parameters.declared(name)
    assert "seed" in declared
    assert all(found.parse(found.default) == found.default for found in declared.values())


@pytest.mark.parametrize("name", LABS)
def test_a_lab_is_a_lesson_of_timed_exercises(name):
    cells = notebooks.load(name).cells
    starts = [index for index, cell in enumerate(cells) if "exercise" in tags(cell)]
    assert len(starts) >= 4
    for start in starts:
        assert [tags(cell) for cell in cells[start + 1 : start + 4]] == [
            ["hint"],
            ["starter"],
            ["solution"],
        ]
    minutes = [int(re.search(r"\((\d+) minutes\)", cells[start].source)[1]) for start in starts]
    assert 30 <= sum(minutes) <= 40
    lesson = " ".join(cell.source for cell in cells if "lesson" in tags(cell))
    assert "Objectives" in lesson
    assert "Prerequisites" in lesson


@pytest.mark.parametrize("name", NAMES)
def test_key_numbers_hold_with_no_real_data(name, tmp_path, monkeypatch):
    monkeypatch.setenv(NO_IMAGES, "1")
    notebook = stored(name)
    # Key numbers do not depend on `quick`, which saves minutes here.
    for cell in notebook.cells:
        if "parameters" in tags(cell):
            cell.source = cell.source.replace("quick: bool = False", "quick: bool = True")
    nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    # Shadows a slow import, as `publishing.startup` does for our own kernels.
    (tmp_path / "rfc3987_syntax.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "pytest", "-q", "--nbval-lax", "--nbval-current-env"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout[-4000:]


@pytest.mark.parametrize("name", ["england", "netherlands", "matsumoto", "canada", "derbyshire"])
def test_every_sentence_is_true_at_the_defaults_with_no_real_data(name):
    cells = run_cells(name, notebooks.analysis_of(name).cells, {})
    shown = [
        str(output["data"].get("text/markdown")) for c in cells for output in c.get("outputs", ())
    ]
    assert len(shown) > 5
    assert [text for text in shown if BROKEN_GUARD in text] == []


@pytest.mark.parametrize("name", LABS)
def test_a_lab_draws_and_teaches_only_after_its_results(name):
    before, after = notebooks.split_at(notebooks.load(name), notebooks.RESULTS_TAG, after=True)
    assert after.cells
    assert not any(
        "figure(" in c.source or notebooks.LESSON_TAGS & {*tags(c)} for c in before.cells
    )

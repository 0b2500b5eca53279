"""The samples, and the manual's page on users' files, stay true."""

import inspect
import re
from pathlib import Path

import pytest

from schoolspread import data
from schoolspread.data import limits, sample_file
from tests.data.files import read, save

PAGE = (Path(__file__).parents[2] / "book/manual/own-data.md").read_text(encoding="utf-8")
KINDS = ["reports", "schools", "pupils", "links"]


def read_all(paths):
    loaded = {}
    for kind, path in zip(KINDS, paths, strict=True):
        options = {"school_ids": loaded["schools"].table["id"]} if kind == "links" else {}
        loaded[kind] = read(kind, path, **options)
    return loaded.values()


def test_samples_and_examples_are_read_whole_with_no_warning(tmp_path):
    examples = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
    paths = [
        save(tmp_path, text, f"{kind}.csv") for kind, text in zip(KINDS, examples, strict=True)
    ]
    for loaded in (*read_all(paths), *read_all(map(sample_file, KINDS))):
        assert (loaded.audit.left_out, loaded.audit.warnings) == ({}, ())


def test_the_python_example_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
    assert "rows_read" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "limit"),
    [
        ("Size of a file", limits.MAX_FILE_MEGABYTES),
        ("Size of a workbook, unpacked", limits.MAX_WORKBOOK_MEGABYTES),
        ("Cells in a sheet", limits.MAX_WORKBOOK_CELLS),
        ("Rows", limits.MAX_ROWS),
        ("Rows above the headings", limits.MAX_TITLE_ROWS),
        ("Pupils in a household", limits.MAX_HOUSEHOLD_SIZE),
        ("Pupils in a school, or cases in a report", limits.MAX_SCHOOL_SIZE),
        ("Contact pairs in a link", limits.MAX_CONTACT_PAIRS),
    ],
)
def test_the_stated_limits(words, limit):
    assert re.search(rf"\| {words} \| {limit:,}( MB)? \|", PAGE)


def test_every_option_is_explained():
    for kind in KINDS:
        options = set(inspect.signature(getattr(data, f"read_{kind}")).parameters)
        unexplained = {name for name in options if not re.search(rf"`{name}[` ]", PAGE)}
        assert unexplained <= {"source", "school_ids"}


def test_a_lab_can_leave_out_more_rows():
    audit = data.Audit("a.csv", 10, 8, {"no date": 2})
    later = audit.leaving_out("closed", 3).leaving_out("no date", 1).leaving_out("other", 0)
    assert (later.rows_used, later.left_out) == (4, {"no date": 3, "closed": 3})
    assert audit.left_out == {"no date": 2}

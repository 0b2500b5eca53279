"""The teacher's answer sheet: every exercise with its minutes and its answer, on one page."""

import re
from collections.abc import Mapping

from nbformat import NotebookNode

from schoolspread.formatting import about, number
from schoolspread.markdown import block, pipe_table, plain
from schoolspread.notebook.exercises import unpack
from schoolspread.publishing import notebooks
from schoolspread.publishing.pages.editions import check_keys
from schoolspread.publishing.pages.reports import standalone_html

_EXERCISE = re.compile(r"#+ Exercise (\d+): (.*) \((\d+) minutes\)")


def answer_sheet(lessons: Mapping[str, NotebookNode]) -> str:
    """A page of HTML that prints on one sheet."""
    tables = [_lesson(name, found) for name, found in lessons.items() if check_keys(found)]
    note = "A lab takes 45 minutes; what its exercises leave is for running and reading it."
    page = f"# Answer sheet\n\n{note} A check accepts any number within the ± shown."
    return standalone_html(
        "Answer sheet", block("answer-sheet", f"{page}\n\n{block('lessons', ''.join(tables))}")
    )


def _lesson(name: str, executed: NotebookNode) -> str:
    tasks = [
        found.groups()
        for cell in executed.cells
        if "exercise" in notebooks.tags(cell) and (found := _EXERCISE.search(cell.source))
    ]
    rows = [
        [f"{count}&#46; {title}", minutes, _answer(*unpack(key)[:2])]
        for (count, title, minutes), key in zip(tasks, check_keys(executed), strict=True)
    ]
    total = sum(int(minutes) for *_, minutes in tasks)
    headings = [f"`{name}`", f"{total} min", "Answer"]
    return f"{pipe_table(headings, rows, right=headings[1:])}\n\n"


def _answer(answer: float | str, within: float) -> str:
    if isinstance(answer, str):
        return plain(answer)
    return number(answer, 3) + (f" ± {about(within)}" if within else "")

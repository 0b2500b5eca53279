"""Parts of the book that gather what the studies recorded: answers, scorecards and errata."""

from collections.abc import Mapping

from nbformat import NotebookNode

from schoolspread.evidence.presentation import (
    claims_markdown,
    errata_markdown,
    tally,
    tally_by_basis,
)
from schoolspread.evidence.scorecard import BASES, Claim, Erratum
from schoolspread.markdown import block, listing, pipe_table, plain
from schoolspread.publishing import notebooks
from schoolspread.publishing.folders import csv_text
from schoolspread.records import records

Executed = Mapping[str, NotebookNode]
SCORECARD_COLUMNS = (
    "chapter",
    "claim",
    "published",
    "ours",
    "tolerance",
    "basis",
    "verdict",
    "note",
    "error",
    "exact_count",
)


def scorecard_csv(executed: Executed) -> str:
    """Every claim of every study."""
    rows = (
        {"chapter": name, **vars(claim)}
        for name, claims in _claims(executed).items()
        for claim in claims
    )
    return csv_text(SCORECARD_COLUMNS, rows)


def scorecard_summary(executed: Executed) -> str:
    """A row for each study: how many comparisons match, in all and on each basis."""
    rows = [
        [_link(name), tally(claims), *(tally_by_basis(claims).get(basis, "–") for basis in BASES)]
        for name, claims in _claims(executed).items()
    ]
    headings = ["Study", "All", *(basis.capitalize() for basis in BASES)]
    return block("table-block", pipe_table(headings, rows, right=headings[1:]))


def scorecard_claims(executed: Executed) -> str:
    """A section for each study, with each of its claims."""
    return "\n\n".join(
        f"## {notebooks.title(executed[name])}\n\n{claims_markdown(claims)}"
        for name, claims in _claims(executed).items()
    )


def all_errata(executed: Executed) -> str:
    """A section for each paper, with each erratum and its effect."""
    return "\n\n".join(
        f"## {notebooks.title(notebook)}\n\n{_link(name, 'Read the chapter')}.\n\n"
        + errata_markdown([Erratum(**row) for row in record["rows"]])
        for name, notebook in executed.items()
        for record in records(notebook.cells, "errata")
    )


def answers(executed: Executed) -> str:
    """Each paper's question and answer, with the way to its study and its lab."""
    return "\n\n".join(
        block(
            "answer",
            f"**{_link(name, found['question'])}**\n\n{found['answer']}\n\n"
            f"<small>{_link(name)} · {_link(f'{name}_lab', 'Rerun it in the lab')} · "
            f"[{tally(claims)} comparisons match](/book/scorecard.md)</small>",
        )
        for name, claims in _claims(executed).items()
        for found in records(executed[name].cells, "headline")
    )


def five_papers(executed: Executed) -> str:
    """The papers on one screen: question, scale, data, answer, and how well each reproduced."""
    rows = [
        [
            f"**{_link(name)}**<br>{found['question']}",
            f"{plain(found['scale'])}<br>*{plain(found['data'])}*",
            found["brief"],
            listing(f"{count} ({basis})" for basis, count in tally_by_basis(claims).items()),
        ]
        for name, claims in _claims(executed).items()
        for found in records(executed[name].cells, "headline")
    ]
    headings = ["Question", "Scale and *data*", "Answer", "Comparisons that match"]
    return block("table-block overview", pipe_table(headings, rows))


def _claims(executed: Executed) -> dict[str, list[Claim]]:
    return {
        name: [Claim(**row) for row in record["rows"]]
        for name, notebook in executed.items()
        for record in records(notebook.cells, "scorecard")
    }


def _link(name: str, words: str = "") -> str:
    return f"[{words or name.capitalize()}](/notebooks/{name}.ipynb)"

"""What a notebook found: shown on its page, and recorded for the files and pages that gather it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from numbers import Integral
from typing import TYPE_CHECKING, Any

from schoolspread.evidence.presentation import claims_markdown, errata_markdown
from schoolspread.evidence.scorecard import Claim, Erratum, number, with_error
from schoolspread.markdown import block, folded, pipe_table, plain, quoted
from schoolspread.notebook.prose import show, warn
from schoolspread.uncertainty import Estimate

if TYPE_CHECKING:
    from schoolspread.data import Audit


def headline(*, question: str, answer: str, scale: str, data: str) -> None:
    """Show a study's question and answer, which the landing page repeats.

    The answer's first sentence must stand alone: the table of all the papers quotes only that.
    """
    question, answer = " ".join(question.split()), " ".join(answer.split())
    show(
        block("headline", quoted(f"**{question}**\n\n{answer}")),
        kind="headline",
        question=question,
        answer=answer,
        brief=re.split(r"(?<=\.) (?=[A-Z])", answer)[0],
        scale=scale,
        data=data,
    )


def scorecard(claims: Iterable[Claim]) -> None:
    """Show how a study compares with its paper."""
    claims = list(claims)
    show(claims_markdown(claims), kind="scorecard", rows=[asdict(claim) for claim in claims])


def errata(found: Iterable[Erratum]) -> None:
    """Show the slips found in a paper, folded."""
    found = list(found)
    show(
        folded(f"Errata in the paper ({len(found)})", errata_markdown(found)),
        kind="errata",
        rows=[asdict(erratum) for erratum in found],
    )


def inputs(*audits: "Audit") -> None:
    """Account for every row of the files that a lab read."""
    for audit in audits:
        left_out = {reason: int(count) for reason, count in audit.left_out.items()}
        read, used = int(audit.rows_read), int(audit.rows_used)
        lines = [
            f"**{plain(audit.source)}:** {read:,} rows read, {used:,} used, "
            f"{sum(left_out.values()):,} left out.",
            *(f"- {plain(reason)}: {count:,}" for reason, count in left_out.items()),
        ]
        show(
            "\n".join(lines),
            kind="input",
            source=str(audit.source),
            rows_read=read,
            rows_used=used,
            left_out=left_out,
        )
        for warning in audit.warnings:
            warn(plain(warning))


def results(
    groups: Mapping[str, Mapping[str, float | Estimate]], *, labels: Mapping[str, str]
) -> None:
    """Show a lab's results, group by group; they become `summary.csv`."""
    estimates = {
        (str(group), quantity): value if isinstance(value, Estimate) else Estimate(value)
        for group, values in groups.items()
        for quantity, value in values.items()
    }
    cells = {key: with_error(estimate) for key, estimate in estimates.items()}
    names = list(dict.fromkeys(group for group, _ in estimates))
    quantities = list(dict.fromkeys(quantity for _, quantity in estimates))
    if names == ["all"]:
        headings = ["Quantity", "Value"]
        rows = [[plain(labels[quantity]), cells["all", quantity]] for quantity in quantities]
    else:
        headings = ["Group", *(plain(labels[quantity]) for quantity in quantities)]
        rows = [[plain(name), *(cells.get((name, q), "–") for q in quantities)] for name in names]
    caption = block("legend", "Results of this run. A figure after ± is one standard error.")
    show(
        block("table-block", f"{caption}\n\n{pipe_table(headings, rows, right=headings[1:])}"),
        kind="results",
        labels=dict(labels),
        rows=[
            {"group": group, "quantity": quantity, "value": _json(value), "se": _json(se)}
            for (group, quantity), (value, se) in estimates.items()
        ],
    )


def key_numbers(values: Mapping[str, float]) -> None:
    """Print rounded values for nbval to hold steady."""
    print("\n".join(f"{label}: {number(float(value))}" for label, value in values.items()))


def _json(value: Any) -> float | None:
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None

"""What a run found, gathered from the records in its cells."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from schoolspread.records import records

SUMMARY_COLUMNS = ("group", "quantity", "value", "se")


def findings(cells: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A run's summary rows and how to show them, its account of input rows, and its cautions."""
    results = records(cells, "results")
    summary = [row for record in results for row in record["rows"]]
    for record in records(cells, "scorecard"):
        verdicts = [row["verdict"] for row in record["rows"]]
        counts = {"claims": len(verdicts), "claims_matching": verdicts.count("matches")}
        summary += [
            {"group": "all", "quantity": quantity, "value": count, "se": None}
            for quantity, count in counts.items()
        ]
    return {
        "summary": summary,
        "labels": {key: text for record in results for key, text in record["labels"].items()},
        "names": {key: text for record in results for key, text in record["names"].items()},
        "shares": [quantity for record in results for quantity in record["shares"]],
        "main": [quantity for record in results for quantity in record["main"]],
        "basis": [record["text"] for record in records(cells, "basis")],
        "rows": [
            {key: value for key, value in record.items() if key != "kind"}
            for record in records(cells, "input")
        ],
        "warnings": [html.unescape(found["text"]) for found in records(cells, "warning")],
    }


def describe_inputs(found: Mapping[str, Any]) -> list[str]:
    """Lines of plain text on the rows read and on any warnings."""
    lines = []
    for rows in found["rows"]:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in rows["left_out"].items())
        lines.append(
            f"{rows['source']}: {rows['rows_read']:,} rows read, {rows['rows_used']:,} used, "
            f"{sum(rows['left_out'].values()):,} left out" + (f" ({reasons})." if reasons else ".")
        )
    return lines + [f"Warning: {warning}" for warning in found["warnings"]]

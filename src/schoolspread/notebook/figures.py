"""Charts, shown as bare Vega-Lite specifications so that nothing is fetched to draw them."""

import math
from inspect import cleandoc
from typing import Any

from altair import TopLevelMixin
from IPython.display import display

import schoolspread.charts.theme  # noqa: F401 (enables the theme)
from schoolspread.notebook.prose import show
from schoolspread.records import CHART_MIME, RECORD_KEY

SIGNIFICANT_DIGITS = 6


def figure(chart: TopLevelMixin, *, caption: str, alt: str) -> None:
    """Show a chart with its caption (Markdown) and its description for a screen reader."""
    if not caption.strip() or not alt.strip():
        raise ValueError("Every chart needs a caption and alt text.")
    spec, caption = chart_spec(chart, alt), cleandoc(caption)
    display(
        {CHART_MIME: spec, "text/plain": spec["description"]},
        raw=True,
        metadata={RECORD_KEY: {"kind": "figure", "caption": caption}},
    )
    show(caption, kind="caption")


def chart_spec(chart: TopLevelMixin, alt: str) -> dict[str, Any]:
    """A chart's Vega-Lite specification, data and description included."""
    spec = _portable(chart.to_dict(validate=False))
    if not _has_tooltip({key: part for key, part in spec.items() if key != "datasets"}):
        raise ValueError("Every chart needs tooltips.")
    # Without a stated version, the book's Vega-Lite and JupyterLab's older one both accept it.
    del spec["$schema"]
    return spec | {"description": " ".join(alt.split())}


def _portable(part: Any) -> Any:
    """Round floats, which halves the size of a page, and spell NaN as JSON's null."""
    if isinstance(part, dict):
        return {key: _portable(value) for key, value in part.items()}
    if isinstance(part, list | tuple):
        return [_portable(value) for value in part]
    if isinstance(part, float):
        if not math.isfinite(part):
            return None
        if part.is_integer() or abs(part) >= 10**SIGNIFICANT_DIGITS:
            return round(part)
        return float(f"{part:.{SIGNIFICANT_DIGITS}g}")
    return part


def _has_tooltip(part: Any) -> bool:
    if isinstance(part, dict):
        return bool(part.get("tooltip")) or any(map(_has_tooltip, part.values()))
    return isinstance(part, list) and any(map(_has_tooltip, part))

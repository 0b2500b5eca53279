"""Charts, shown as bare Vega-Lite specifications so that nothing is fetched to draw them."""

import base64
import math
import re
from inspect import cleandoc
from typing import Any

from altair import TopLevelMixin

import schoolspread.charts.theme  # noqa: F401 (enables the theme)
from schoolspread.notebook.outputs import emit, wants_images
from schoolspread.notebook.prose import show
from schoolspread.records import CHART_MIME

SIGNIFICANT_DIGITS = 6
IMAGE_SCALE = 1.5
# It says what to see, so it is made bold, unless it has emphasis of its own.
_FIRST_SENTENCE = re.compile(r"\A([^*]+?(?<!Fig)(?<!Figs)(?<! al)\.)(?=\s|\Z)")
# Jupyter's menu on a chart may save it, but not send it and its data to an editor on the web.
_OWN_MENU = {
    "usermeta": {"embedOptions": {"actions": {"editor": False, "source": False, "compiled": False}}}
}


def figure(chart: TopLevelMixin, *, caption: str, alt: str) -> None:
    """Show a chart with its caption (Markdown) and its description for a screen reader."""
    if not caption.strip() or not alt.strip():
        raise ValueError("Every chart needs a caption and alt text.")
    spec, caption = chart_spec(chart, alt), _FIRST_SENTENCE.sub(r"**\1**", cleandoc(caption))
    data, sizes = {CHART_MIME: spec | _OWN_MENU, "text/plain": spec["description"]}, {}
    if wants_images():
        data["image/png"], sizes["image/png"] = _image(spec)
    emit(data, {"kind": "figure", "caption": caption}, **sizes)
    show(caption, kind="caption")


def chart_spec(chart: TopLevelMixin, alt: str) -> dict[str, Any]:
    """A chart's Vega-Lite specification, data and description included."""
    spec = _portable(chart.to_dict(validate=False))
    if not _has_tooltip({key: part for key, part in spec.items() if key != "datasets"}):
        raise ValueError("Every chart needs tooltips.")
    # Without a stated version, the book's Vega-Lite and JupyterLab's older one both accept it.
    del spec["$schema"]
    return spec | {"description": " ".join(alt.split())}


def _image(spec: dict[str, Any]) -> tuple[str, dict[str, int]]:
    """A PNG and its width, for viewers that run no scripts: GitHub, nbconvert, untrusted files."""
    import vl_convert

    png = vl_convert.vegalite_to_png(spec, scale=IMAGE_SCALE, allowed_base_urls=[])
    return base64.b64encode(png).decode(), {
        "width": round(int.from_bytes(png[16:20]) / IMAGE_SCALE)
    }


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

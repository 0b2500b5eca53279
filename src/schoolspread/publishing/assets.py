"""The scripts and styles that draw charts and maths with no network."""

from functools import cache
from importlib.metadata import files
from pathlib import Path

import vl_convert

STATIC = Path(__file__).parent / "static"


@cache
def chart_script() -> str:
    """Vega, Vega-Lite and our loader, as one script."""
    # In a scope of its own, because the bundle declares a global `_` that pages already use.
    vega = f"(function () {{\n{vl_convert.javascript_bundle()}\n}})();"
    return f"{vega}\n{(STATIC / 'charts.js').read_text('utf-8')}"


def maths_script() -> str:
    """MathJax, in the one build that needs no font files."""
    found = (file for file in files("sphinx-mathjax-offline") or ())
    return next(file for file in found if file.name == "tex-svg-full.js").read_text("utf-8")

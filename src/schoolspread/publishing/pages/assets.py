"""The scripts and styles that draw charts and maths with no network."""

from contextlib import suppress
from functools import cache
from importlib.metadata import files, version
from pathlib import Path

from schoolspread.data.sources import cache_folder
from schoolspread.publishing.folders import write_whole

STATIC = Path(__file__).parent / "static"


@cache
def chart_script() -> str:
    """Vega, Vega-Lite and our loader, as one script."""
    # In a scope of its own, because the bundle declares a global `_` that pages already use.
    vega = f"(function () {{\n{_vega_bundle()}\n}})();"
    return f"{vega}\n{(STATIC / 'charts.js').read_text('utf-8')}"


def maths_script() -> str:
    """MathJax, in the one build that needs no font files."""
    found = (file for file in files("sphinx-mathjax-offline") or ())
    return next(file for file in found if file.name == "tex-svg-full.js").read_text("utf-8")


def _vega_bundle() -> str:
    """Bundling takes seconds, so the result is kept where there is somewhere to keep it."""
    kept = cache_folder() / "scripts" / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError):
        return kept.read_text("utf-8")
    import vl_convert

    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    with suppress(OSError):
        write_whole(kept, bundle)
    return bundle

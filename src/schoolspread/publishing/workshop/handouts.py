"""`schoolspread workshop`: the labs as learner notebooks and solutions, with the teaching guide."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import nbformat

from schoolspread.data import sample_file
from schoolspread.data.samples import KINDS
from schoolspread.publishing import folders, notebooks
from schoolspread.publishing.pages import editions
from schoolspread.publishing.pages.citations import cite
from schoolspread.publishing.pages.reports import standalone_html, without_book_links
from schoolspread.publishing.provenance import digest
from schoolspread.publishing.site import cache

# What we last wrote to each file. Anything else there is somebody's work.
_MANIFEST = ".written.json"


def write_workshop(folder: Path, report: Callable[[str], None]) -> None:
    """Write whatever is missing or untouched, and keep every file that someone has changed."""
    folders.require_ours(folder, "workshop")
    files = _contents(report)
    folders.claim(folder, "workshop")
    written = _read_manifest(folder / _MANIFEST)
    for name, text in files.items():
        path = folder / name
        if path.exists():
            found = digest(path.read_bytes().decode("utf-8", errors="replace"))
            if found not in (written.get(name), digest(text)):
                report(f"Kept {path}, which has been changed. Move it away to get a fresh copy.")
                continue
        folders.write_whole(path, text)
        written[name] = digest(text)
    folders.write_whole(folder / _MANIFEST, json.dumps(written, indent=1))
    report(f'The workshop is ready. Open it with: jupyter lab "{folder / "learner"}"')


def _contents(report: Callable[[str], None]) -> dict[str, str]:
    names = [n for n in notebooks.notebook_names() if notebooks.is_lab(n) or n == "primer"]
    with tempfile.TemporaryDirectory(prefix="schoolspread-") as scratch:
        paths = cache.up_to_date(names, Path(scratch), quick=False, report=report)
        executed = {name: cache.read_executed(path) for name, path in paths.items()}
    guide = (notebooks.book_root() / "book" / "teaching.md").read_text("utf-8")
    guide = without_book_links(cite(guide))
    files = {
        "teaching-guide.md": guide,
        "teaching-guide.html": standalone_html("Teaching guide", guide),
    }
    makers = {"learner": editions.learner_edition, "solutions": editions.solutions_edition}
    for edition, make in makers.items():
        for name, notebook in executed.items():
            files[f"{edition}/{name}.ipynb"] = nbformat.writes(make(notebook))
        for kind in KINDS:
            files[f"{edition}/samples/{kind}.csv"] = sample_file(kind).read_text("utf-8")
    return files


def _read_manifest(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        # With no record, every file that differs from a fresh one is kept.
        return {}

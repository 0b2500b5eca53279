import subprocess
import sys
from pathlib import Path

import pytest

from schoolspread.publishing import provenance
from schoolspread.publishing.site import building, cache


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_build_is_cached_and_a_failure_leaves_the_last_good_site(toy_book, command):
    page, lab = Path("_build/html/notebooks/toy_lab.html"), toy_book / "notebooks" / "toy_lab.py"
    assert command("build")[0] == 0
    assert Path("_build/html/index.html").exists()
    good = page.read_text()
    assert "Mind all." in good
    assert "Quick build" not in good

    said = command("build")[1]
    assert "0 of 1 notebooks" in said
    assert "Building the site" not in said

    edit(toy_book / "book" / "index.md", "# Start", "# Start\n\n[Nowhere](absent.md)")
    status, _, error = command("build")
    assert status == 1
    assert "absent.md" in error

    edit(lab, "x: float = 1.0", "x: float = 8.0")
    status, _, error = command("build")
    assert status == 1
    assert "toy_lab failed in cell 5" in error
    assert page.read_text() == good


def test_plain_jupyter_book_gives_a_correct_book_and_notices_a_change(toy_book, command):
    build = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    page = toy_book / "_build" / "html" / "notebooks" / "toy_lab.html"
    subprocess.run([*build, ".", "-W"], cwd=toy_book, check=True, capture_output=True)
    assert "Caution." in page.read_text()
    edit(toy_book / "src" / "schoolspread" / "notebook" / "prose.py", "**Caution.**", "**Beware.**")
    subprocess.run([*build, ".", "-W"], cwd=toy_book, check=True, capture_output=True)
    assert "Beware." in page.read_text()
    assert command("build", "--quick", "--out", toy_book / "_build")[0] == 0
    assert "Quick build" in page.read_text()


def test_a_site_that_cannot_be_swapped_in_leaves_the_last_good_one(tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "index.html").write_text("good")
    with pytest.raises(FileNotFoundError):
        building._swap_in(tmp_path / "absent", tmp_path / "html", "")
    assert (tmp_path / "html" / "index.html").read_text() == "good"


@pytest.mark.parametrize("part", ["code_digest", "versions", "real_data"])
def test_the_cache_is_keyed_on_code_versions_and_data(toy_book, monkeypatch, part):
    ran = []
    monkeypatch.setattr(
        cache, "execute", lambda name, notebook, *_, **__: ran.append(name) or notebook
    )

    def refresh():
        return cache.up_to_date(["toy_lab"], toy_book / "cache", quick=False, report=print)

    assert refresh() == refresh()
    assert len(ran) == 1
    monkeypatch.setattr(provenance, part, lambda *_: "changed")
    refresh()
    assert len(ran) == 2
    assert len(list((toy_book / "cache").iterdir())) == 1

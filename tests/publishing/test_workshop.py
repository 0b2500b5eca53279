from pathlib import Path

from schoolspread.publishing.workshop import handouts


def test_a_learners_work_is_never_overwritten(toy_book, command, monkeypatch):
    (toy_book / "book" / "teaching.md").write_text("# Guide\n\nSee [a lab](../notebooks/a.ipynb).")
    assert command("workshop", "room")[0] == 0
    learner = Path("room/learner/toy_lab.ipynb")
    solved = Path("room/solutions/toy_lab.ipynb")
    assert "six sevens" in solved.read_text()
    assert "check(answer" in learner.read_text()
    assert not any(text in learner.read_text() for text in ("6 * 7", "six sevens", "{cite"))
    assert Path("room/teaching-guide.md").read_text().endswith("See a lab.")

    assert "42" in Path("room/answer-sheet.html").read_text()

    learner.write_text("my work")
    Path("room/learner/samples/pupils.csv").unlink()
    names = ("learner/toy_lab.ipynb", "solutions/toy_lab.ipynb", "learner/samples/pupils.csv")
    monkeypatch.setattr(handouts, "_for_the_teacher", lambda _: dict.fromkeys(names, "new edition"))
    for _ in range(2):
        assert f"Kept {learner}" in command("workshop", "room")[1]
        texts = [Path("room", name).read_text() for name in names]
        assert texts == ["my work", "new edition", "new edition"]


def test_learner_only_runs_nothing_and_holds_no_solution(toy_book, command, monkeypatch):
    monkeypatch.setattr(handouts.cache, "in_workers", None)
    assert command("workshop", "room", "--learner-only")[0] == 0
    assert [path.name for path in Path("room").glob("[!.]*")] == ["learner"]
    assert not any("6 * 7" in path.read_text() for path in Path("room").rglob("*.ipynb"))
    assert "[Toy lab](toy_lab.ipynb)" in Path("room/learner/00-start-here.ipynb").read_text()
    assert "**R.** Cases." in Path("room/learner/glossary.ipynb").read_text()

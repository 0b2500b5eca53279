"""The teaching guide, glossary and notation against the notebooks that they describe."""

import re
from itertools import pairwise

from schoolspread.publishing import notebooks

BOOK = notebooks.book_root() / "book"
GUIDE = (BOOK / "teaching.md").read_text("utf-8")


def test_each_plans_times_add_up():
    lengths = []
    for section in GUIDE.split("\n### "):
        rows = re.findall(r"^\| (\d+):(\d\d) \| (\d*) ?\|", section, re.M)
        starts = [60 * int(hour) + int(minute) for hour, minute, _ in rows]
        assert [b - a for a, b in pairwise(starts)] == [int(row[2]) for row in rows[:-1]]
        lengths += [starts[-1] - starts[0]] if rows else []
    assert lengths == [90, 210, 450]


def test_the_guide_names_every_lab_and_only_real_exercises():
    labs = set(filter(notebooks.is_lab, notebooks.notebook_names()))
    assert set(re.findall(r"`(\w+_lab)`", GUIDE)) == labs
    named = re.findall(r"`(\w+_lab)`[^`|]*exercises? ([\d, and]+)", GUIDE)
    assert named
    for lab, numbers in named:
        source = notebooks.source_path(lab).read_text("utf-8")
        assert set(re.findall(r"\d+", numbers)) <= set(re.findall(r"### Exercise (\d+)", source))


def test_the_glossary_is_alphabetical():
    terms = re.findall(r"^(.+)\n: ", (BOOK / "glossary.md").read_text("utf-8"), re.M)
    assert terms
    assert terms == sorted(set(terms), key=str.casefold)

"""The Canada lab on files such as an analyst might bring."""

import numpy as np
import pytest

from schoolspread.cli import main
from schoolspread.clusters import Ascertainment, fit_sizes, group_reports
from schoolspread.data import read_reports
from schoolspread.evidence.canada.regions import other_assumptions
from tests.data.publishing import published, true_cases

NEW = true_cases(np.random.default_rng(1), schools=80)


def test_a_caution_is_in_the_terminal_and_above_the_result(tmp_path, capsys):
    published(NEW, "twice weekly", "cumulative").to_csv(tmp_path / "totals.csv", index=False)
    words = ["-p", "reports", str(tmp_path / "totals.csv"), "--out", str(tmp_path / "out")]
    assert main(["run", "canada_lab", *words]) == 0
    cure = "set counts to cumulative"
    assert cure in "".join(capsys.readouterr())
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert report.index(cure) < report.index("Secondary cases a cluster")


def test_other_assumptions_change_one_thing_at_a_time():
    reports = read_reports(published(NEW)).table
    found = other_assumptions(reports, reports["region"].head(1), 2, "individual", 0.5)
    Rc = found.set_index("Assumption")["Rc"]
    assert list(Rc.index) == ["As set", "Window of 5 days", "100% of cases found"]
    wider = fit_sizes(group_reports(reports, 5)["size"], Ascertainment(individual=0.5))
    assert Rc["Window of 5 days"] == pytest.approx(wider.Rc.value)
    # With no case missed, Rc is the mean size less one.
    mean = group_reports(reports, 2)["size"].mean()
    assert Rc["100% of cases found"] == pytest.approx(mean - 1, rel=1e-3)

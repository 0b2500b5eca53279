"""Made-up outbreaks, the cautions, and the lab from a user's files to the school lab."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import yaml

from schoolspread.classroom import Mixing, Roll, Scenario, influenza
from schoolspread.classroom.scenario import contacts_by_level
from schoolspread.cli import main
from schoolspread.data import derbyshire, read_line_list, read_roll, sample_file
from schoolspread.data.sources import shipped
from schoolspread.evidence.linelist.cautions import (
    answer_sentence,
    file_cautions,
    fit_cautions,
    result_labels,
)
from schoolspread.evidence.linelist.made_up import made_up_outbreak
from schoolspread.evidence.linelist.recovery import recovery
from schoolspread.evidence.linelist.what_if import (
    PARAMETER_FILE,
    ROLL_FILE,
    interval_ends,
    school_files,
)
from schoolspread.inference import fit_line_list
from schoolspread.inference.fitting import R_NAMES

WATCHED = {"first_day": "2025-01-01", "last_day": "2025-05-10"}
SATURDAYS = pd.date_range(*WATCHED.values(), freq="W-SAT")


def quick_fit(outbreak, **changes):
    options = outbreak.watched | {"effective_draws": 50} | changes
    return fit_line_list(outbreak.cases, outbreak.roll, 1, **options)


def sample_fit(keep=slice(None), year=None, **changes):
    cases, roll = read_line_list(sample_file("cases")), read_roll(sample_file("roll")).table
    roll = roll if year is None else roll.assign(year=year)
    options = WATCHED | {"effective_draws": 50} | changes
    return fit_line_list(cases.table.iloc[keep], roll, 1, **options)


def test_many_schools_give_back_the_simulators_truth():
    outbreak = made_up_outbreak(1, schools=60, wave=True)
    found = quick_fit(outbreak).estimates.loc[list(outbreak.truth)]
    assert ((found["value"] - pd.Series(outbreak.truth)).abs() < 3 * found["se"]).all()
    assert found["se"].max() < 0.03
    constant = quick_fit(outbreak, community="constant").estimates
    assert constant.loc["R_school", "low"] > outbreak.truth["R_school"] + 0.05


def test_intervals_cover_the_truth_unless_cases_are_missed():
    covered = recovery("five_schools", 15, rng=1)[[f"{name}_covered" for name in R_NAMES]]
    # With true coverage of 95%, 60 intervals fall under 80% far less than once in a thousand runs.
    assert covered.to_numpy().mean() >= 0.8
    assert recovery("half_reported", 4, rng=1)["R_class_covered"].sum() <= 1


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"keep": slice(0, 20)}, "Too few cases"),
        ({"year": range(14)}, "R in rest of year cannot be estimated"),
        ({"year": 1}, "R in other years cannot be estimated"),
        ({"first_day": None}, "starts at its first onset"),
        ({"last_day": None}, "ends at its last onset"),
        ({"last_day": "2025-03-01"}, "outside the days watched"),
        ({"community": "constant"}, "constant community rate"),
        (
            {"holidays": [(day, day + pd.Timedelta(days=1)) for day in SATURDAYS]},
            "Ordinary weekends",
        ),
    ],
)
def test_a_caution_appears_only_where_it_applies(changes, caution):
    assert caution in " ".join(fit_cautions(sample_fit(**changes)))
    assert caution not in " ".join(fit_cautions(sample_fit()))


def test_cautions_on_how_the_list_came_about():
    own = " ".join(fit_cautions(sample_fit()))
    assert all(words in own for words in ("One school", "If you chose", "Unreported cases"))
    seeded = made_up_outbreak(1, schools=40, community_rate=0)
    assert "If you chose" not in " ".join(fit_cautions(quick_fit(seeded)))
    assert "If you chose" in " ".join(fit_cautions(quick_fit(seeded.with_at_least(10))))
    assert fit_cautions(quick_fit(made_up_outbreak(1, schools=5)), simulated=True) == []
    clumped = made_up_outbreak(1, schools=5, dispersion=0.05)
    assert "too narrow" in " ".join(fit_cautions(quick_fit(clumped)))
    clumped.cases["onset"] = clumped.cases["onset"].map(pd.offsets.BDay().rollforward)
    assert "No onset falls at a weekend" in " ".join(fit_cautions(quick_fit(clumped)))
    assert "cannot be estimated" in result_labels(sample_fit(year=1))["R_school"]


def test_cautions_on_what_the_files_held():
    cases = pd.read_csv(sample_file("cases"))
    roll = read_roll(sample_file("roll")).table
    assert file_cautions(read_line_list(cases).audit, roll.drop(columns="vaccinated")) == []
    cases.loc[0, "onset"], cases.loc[1:2, "onset"] = "2024-01-06", None
    read = read_line_list(cases)
    gaps, unused = file_cautions(read.audit, roll)
    assert f"2 of {len(cases)}" in gaps and "vaccinated" in unused
    fit = fit_line_list(read, roll, 1, effective_draws=50, holidays="2024-03-01 to 2024-12-31")
    said = " ".join(fit_cautions(fit))
    assert "no onset between 2024-01-06 and 2025-01" in said and "Ordinary weekends" not in said


def test_the_simulator_is_given_the_fitted_spread_at_each_level():
    fit = sample_fit()
    files = school_files(fit)
    values, roll = yaml.safe_load(files[PARAMETER_FILE]), pd.read_csv(io.StringIO(files[ROLL_FILE]))
    shares = np.array([values[f"within_{level}"] for level in ("class", "grade", "school")])
    school = Roll.from_table(roll)
    mixing = Mixing(*shares / shares.sum())
    scenario = Scenario(influenza(), mixing, values["R"], school, weekends=False, R_in_school=True)
    # Year 5's 33 pupils have no other class to infect.
    expected = fit.means[:3].to_numpy() * [1, 1 - 33 / school.pupils, 1]
    assert expected[1] > 0.1 and values["weekends"] is False
    assert contacts_by_level(scenario)[0] == pytest.approx(expected, abs=1e-3)


def test_one_schools_file_is_nearer_the_truth_than_its_maximum():
    fits = [quick_fit(made_up_outbreak(seed), effective_draws=200) for seed in range(3)]
    handed = np.mean([yaml.safe_load(school_files(fit)[PARAMETER_FILE])["R"] for fit in fits])
    best = np.mean([fit.estimates.loc["R", "value"] for fit in fits])
    assert abs(handed - 0.9) < abs(best - 0.9) - 0.05
    lower, upper = interval_ends(fits[0])
    limits = fits[0].estimates.loc["R", ["low", "high"]].tolist()
    assert [lower["R"], upper["R"]] == pytest.approx(limits, abs=0.03)
    assert lower["community_rate"] > upper["community_rate"]


def test_the_answer_draws_no_conclusion_from_few_cases_and_no_mean_from_nobody():
    fit = sample_fit(keep=slice(0, 20), year=1)
    assert "Read the cautions" in answer_sentence(fit)
    assert np.isnan(fit.means["R_school"])
    assert fit.means["R"] == pytest.approx(fit.means[:3].sum())


def test_from_a_file_with_names_to_the_fitted_school(tmp_path, capfd):
    outbreak = made_up_outbreak(1, schools=12)
    outbreak.roll.loc[outbreak.roll["class"] == "1A", "pupils"] += 1
    late = outbreak.cases[:1].assign(onset=pd.Timestamp("2025-09-01"))
    cases = pd.concat([outbreak.cases, late]).assign(name="Zzname", pupil_id=90210777)
    given = outbreak.watched | {"cases": tmp_path / "cases.csv", "roll": tmp_path / "roll.csv"}
    cases.to_csv(given["cases"], index=False)
    outbreak.roll.to_csv(given["roll"], index=False)
    options = [str(word) for pair in given.items() for word in ("-p", *pair)]
    assert not main(["run", "linelist_lab", *options, "--out", str(tmp_path / "fit")])
    written = [path.read_text() for path in (tmp_path / "fit").iterdir() if path.is_file()]
    everything = " ".join([*written, *capfd.readouterr()])
    assert "Zzname" not in everything and "90210777" not in everything
    assert "onset after last" in everything
    summary = pd.read_csv(tmp_path / "fit" / "summary.csv").set_index(["group", "quantity"])
    expected = quick_fit(outbreak).estimates["value"][:4]
    assert summary.loc["all", "value"][:4].tolist() == pytest.approx(expected.tolist())

    fitted = str(tmp_path / "fit" / PARAMETER_FILE)
    what_if = ["-f", fitted, "-p", "replicates", "500", "--out", str(tmp_path / "what-if")]
    assert not main(["run", "school_lab", *what_if])
    summary = pd.read_csv(tmp_path / "what-if" / "summary.csv").set_index(["group", "quantity"])
    size = summary.loc[("none", "mean_final_size"), "value"]
    assert size == pytest.approx(len(outbreak.cases) / 12, rel=0.12)


def test_without_its_records_derbyshire_has_the_shipped_fits():
    fits = derbyshire.load_fits()
    assert not fits.real and derbyshire.daily_totals() is None
    assert set(fits.estimates.index.get_level_values("fit")) == set(fits.checks.index)
    assert derbyshire.recompute_summaries() == {}


@pytest.mark.real_data
def test_the_shipped_derbyshire_fits_are_those_of_the_records():
    made = json.loads(derbyshire.recompute_summaries()[derbyshire.SUMMARY])
    kept = json.loads(shipped(derbyshire.SUMMARY).read_text())
    assert (made["counts"], made["checks"]) == (kept["counts"], kept["checks"])
    assert [made["counts"][name] for name in ("pupils", "ill", "absent")] == [492, 75, 186]
    # Another platform may round differently, and so draw other samples.
    for part, within in (("estimates", 0.1), ("clumping", 0.01)):
        pd.testing.assert_frame_equal(
            pd.DataFrame(made[part]), pd.DataFrame(kept[part]), atol=within
        )
    assert derbyshire.daily_totals().sum().tolist() == [16, 59, 186]

from dataclasses import replace

import numpy as np
import pytest

from schoolspread.classroom import FittedMixing, Scenario, covid, experiments, influenza
from schoolspread.classroom.detection import first_detection
from schoolspread.classroom.experiments import NONE, R_VALUES, ROUTINE, SCREENINGS, SYMPTOMS
from schoolspread.classroom.readings import other_readings
from schoolspread.classroom.risks import sizes_at_target
from schoolspread.data.matsumoto import summary_draws
from schoolspread.data.sources import locate
from schoolspread.evidence import matsumoto as evidence
from schoolspread.evidence.matsumoto.published import STORED, STORED_REPLICATES
from schoolspread.uncertainty import mean_estimate

MIXING = FittedMixing(summary_draws())
BASELINE = Scenario(covid(), MIXING, R=2.0)


def compare(baseline, interventions, replicates=3000, R_values=(2.0,)):
    rng = np.random.default_rng(1)
    return experiments.compare(baseline, interventions, replicates, rng, R_values)


def differing(claims):
    return [claim.claim for claim in claims if not claim.matches]


@pytest.fixture(scope="module")
def runs():
    screened = compare(BASELINE, SCREENINGS, 10_000, R_VALUES)
    return compare(BASELINE, ROUTINE | experiments.closures(10)) | screened


@pytest.fixture(scope="module")
def influenza_runs():
    return compare(replace(BASELINE, pathogen=influenza()), experiments.closures(5))


@pytest.mark.real_data
def test_stored_values_are_those_in_the_authors_file():
    import h5py

    with h5py.File(locate("matsumoto", "outbreaksizes_delta.jld2")) as file:
        references = file["obsizes_baseline"][()].ravel()
        for stored, reference in zip(STORED.values(), references, strict=True):
            sizes = file[reference][()]
            assert sizes.size == STORED_REPLICATES
            assert stored.final_size == pytest.approx(mean_estimate(sizes), abs=0.0005)
            assert stored.over_10 == np.mean(sizes - 1 > 10)


def test_we_match_the_stored_runs(runs):
    claims = evidence.stored_claims(runs)
    assert len(claims) == 18
    assert {claim.basis for claim in claims} == {"calibrated"}
    # This one sits at three of its stored standard errors, so chance decides its verdict.
    assert set(differing(claims)) <= {"Mean final size: screening + tests, R = 2"}
    for key, stored in STORED.items():
        sizes = runs[key].final_size
        se = sizes.std() * np.sqrt(1 / STORED_REPLICATES + 1 / sizes.size)
        assert abs(sizes.mean() - stored.final_size.value) < 3 * se


def test_the_stored_runs_reject_a_model_without_weekends():
    wrong = compare(replace(BASELINE, weekends=False), SCREENINGS, 1000, R_VALUES)
    assert len(differing(evidence.stored_claims(wrong))) >= 12


def test_only_the_cut_from_symptom_screening_differs_in_the_profiles():
    (claim,) = differing(evidence.transmission_claims(MIXING, real=False))
    assert "symptom screening" in claim


def test_claims_on_measures_hold(runs, influenza_runs):
    assert differing(evidence.routine_claims(runs, influenza_runs)) == []
    assert differing(evidence.closure_claims(runs, influenza_runs)) == []


def test_density_dependence_overturns_the_claim_on_class_size(runs, influenza_runs):
    crowding = replace(BASELINE, mixing=MIXING.density_dependent(BASELINE.school))
    crowded = runs | compare(crowding, experiments.STRUCTURES)
    claims = evidence.routine_claims(crowded, influenza_runs)
    assert "Smaller or fewer classes do not help" in differing(claims)


def test_the_target_of_one_half_is_too_lax(runs):
    overdispersed = compare(replace(BASELINE, dispersion=0.2), {NONE: ROUTINE[NONE]})
    at_target = sizes_at_target(BASELINE, (0.4, 0.5), 10_000, np.random.default_rng(1))
    claims = evidence.risk_claims(runs, overdispersed, at_target)
    assert [claim.matches for claim in claims] == [False, True, True]


def test_texas_is_scored_only_on_its_data(runs):
    assert evidence.texas_claims(runs, None) == []
    simulated = runs[SYMPTOMS, 2.0].final_size / 480
    verdicts = [evidence.texas_claims(runs, simulated / by)[0].matches for by in (2, 20)]
    assert verdicts == [True, False]


def test_each_other_reading_moves_the_result_as_its_erratum_says(runs):
    rng = np.random.default_rng(1)
    others = other_readings(BASELINE, MIXING, 2000, rng)
    assert others.uncentred_seasonal_R < 0.1
    assert others.size_isolated_at_onset < runs[SYMPTOMS, 2.0].mean().low
    assert runs[NONE, 2.0].mean().high < others.size_scaled_in_own_school
    assert others.size_scaled_in_own_school < others.size_without_weekends / 2

    found = first_detection(BASELINE, R_VALUES, 2000, rng)
    assert "Chance of an undetected case when the first is found" in differing(
        evidence.detection_claims(found)
    )
    effects = {e.where: e.effect for e in evidence.find_errata(MIXING, runs, runs, found, others)}
    assert f"{others.size_isolated_at_onset:.1f}" in effects["Eq. 1"]

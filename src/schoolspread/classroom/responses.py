"""What exclusion and quarantine buy in one school, and what moves that answer."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.classroom.mixing import Mixing
from schoolspread.classroom.outbreaks import outcomes
from schoolspread.classroom.roll import Roll
from schoolspread.classroom.scenario import (
    R_after_immunity,
    Scenario,
    retained_share,
    threshold_coverage,
)
from schoolspread.classroom.school import Measures
from schoolspread.classroom.spread import Batch, simulate_batches
from schoolspread.errors import InputError, require_range, require_type
from schoolspread.progress import tracked
from schoolspread.uncertainty import Estimate, Seed, generator, mean_estimate

FURTHER_CASES = 10
# The course of an outbreak is kept week by week for about this many replicates.
COURSES = 10_000


@dataclass(frozen=True, eq=False)
class Response:
    """One response's `outbreaks`, as from `simulate_outbreaks`, and their `weekly_cases`."""

    scenario: Scenario
    outbreaks: pd.DataFrame
    weekly_cases: NDArray[np.int64]

    def summary(self) -> dict[str, float | Estimate]:
        """Risks, sizes with the first cases included, and days lost.

        `size_low` and `size_high` are the 5th and 95th percentiles. Further cases include any
        from the community.
        """
        sizes, scenario = self.outbreaks["final_size"], self.scenario
        low, median, high = np.quantile(sizes, [0.05, 0.5, 0.95], method="inverted_cdf").tolist()
        found: dict[str, float | Estimate] = {
            "p_10_or_more": mean_estimate(sizes >= scenario.first_cases + FURTHER_CASES),
            "p_no_spread": mean_estimate(sizes == scenario.first_cases),
            "mean_final_size": mean_estimate(sizes),
            "median_final_size": median,
            "size_low": low,
            "size_high": high,
            "pupil_days_lost": mean_estimate(self.outbreaks["pupil_days_lost"]),
            "quarantine_days_lost": mean_estimate(self.outbreaks["quarantine_days_lost"]),
        }
        # R cannot show what sending others home does, and would read as if it did nothing.
        if not (scenario.measures.quarantine_days or scenario.measures.closure_days):
            found["R_after_immunity"] = R_after_immunity(scenario)
            found["threshold_coverage"] = threshold_coverage(scenario)
        return found

    @property
    def unfinished(self) -> float:
        """The share of outbreaks with an infection within a generation of the horizon."""
        late = self.scenario.days - self.scenario.pathogen.generation_time
        return float(np.mean(self.outbreaks["last_day"] >= late))


def response_measures(
    quarantine_days: int = 21,
    exclusion_days: int = 7,
    symptomatic_share: float = 1.0,
    detection_delay: int = 0,
    quarantine_uptake: float = 1.0,
) -> dict[str, Measures]:
    """`none`, `exclusion`, and exclusion with `class_quarantine` or `school_quarantine`.

    The arguments are those of `Measures`, and the defaults suit measles.
    """
    require_range("exclusion_days", exclusion_days, 1, 365, whole=True)
    exclusion = Measures(
        symptomatic_share, exclusion_days=exclusion_days, detection_delay=detection_delay
    )
    by_class = replace(
        exclusion, quarantine_days=quarantine_days, quarantine_uptake=quarantine_uptake
    )
    return {
        "none": Measures(),
        "exclusion": exclusion,
        "class_quarantine": by_class,
        "school_quarantine": replace(by_class, quarantine="school"),
    }


def compare_responses(
    scenario: Scenario, measures: Mapping[str, Measures], replicates: int, rng: Seed
) -> dict[str, Response]:
    """Simulate `scenario` under each of the named `measures`, such as `response_measures()`.

    All start from the same random numbers, so no result moves when another's measures change.
    """
    require_type("scenario", scenario, Scenario)
    require_type("measures", measures, Mapping, "Give each a name, as response_measures() does.")
    if not measures:
        raise InputError("measures is empty, so there is nothing to compare.")
    seed = _common_seed(rng)
    return {
        name: _response(replace(scenario, measures=chosen), replicates, seed)
        for name, chosen in tracked(measures.items(), "Comparing measures")
    }


def courses(compared: Mapping[str, Response]) -> pd.DataFrame:
    """Pupils infected by the end of each `week`, by `group`: the `mean` and 95th percentile.

    The weeks stop once every mean is within 1% of its end.
    """
    totals = {name: found.weekly_cases.cumsum(axis=1) for name, found in compared.items()}
    means = {name: total.mean(axis=0) for name, total in totals.items()}
    weeks = max(4, *(int(np.argmax(mean >= 0.99 * mean[-1])) + 1 for mean in means.values()))
    tables = []
    for name, total in totals.items():
        high = np.quantile(total[:, :weeks], 0.95, axis=0, method="inverted_cdf")
        week = np.arange(1, high.size + 1)
        tables.append(
            pd.DataFrame({"group": name, "week": week, "mean": means[name][:weeks], "high": high})
        )
    return pd.concat(tables, ignore_index=True)


def risk_by_coverage(compared: Mapping[str, Response], replicates: int, rng: Seed) -> pd.DataFrame:
    """The chance (`value`, `se`) of ten or more further cases, by `group` and `setting`.

    The setting is the share vaccinated, and the school's own is among them.
    A coverage that leaves fewer susceptible pupils than first cases has no row.
    """
    scenario = next(iter(compared.values())).scenario
    school = scenario.school
    roll = school if isinstance(school, Roll) else Roll.from_school(school)
    shares = (0.7, 0.8, 0.85, 0.92, 0.96, 1) if roll.coverage > 0.7 else (0, 0.3, 0.6, 0.8, 0.9, 1)
    rolls = {changed.coverage: changed for changed in map(roll.with_coverage, shares)}
    changes: dict[Hashable, dict] = {roll.coverage: {}}
    for coverage, changed in rolls.items():
        left = roll.pupils - scenario.vaccine_effectiveness * sum(changed.vaccinated)
        if left >= max(scenario.first_cases, 1):
            changes.setdefault(coverage, {"school": changed})
    return _risks(compared, changes, replicates, rng).sort_values("setting", ignore_index=True)


def risk_by_assumption(
    compared: Mapping[str, Response], assumptions: Iterable[str], replicates: int, rng: Seed
) -> pd.DataFrame:
    """The same chance with one `assumption` at a time moved to another `setting`.

    - `as_set`: nothing is moved.
    - `R`: halved and doubled.
    - `dispersion`: cases alike (infinite), 1 and 0.2.
    - `within_class`: the share of spread in a case's class, if it met the whole school evenly.
    - `before_detection`: the share of transmission, with cases found two days sooner and later.
    - `quarantine_uptake`: a quarter lower.

    An assumption that cannot matter to these responses has no rows.
    """
    scenarios = (found.scenario for found in compared.values())
    fullest = max(scenarios, key=lambda each: (_finds_cases(each), each.measures.quarantine_days))
    others = _other_settings(fullest)
    changes: dict[Hashable, dict] = {
        (name, setting): change for name in assumptions for setting, change in others[name].items()
    }
    risks = _risks(compared, changes, replicates, rng)
    return risks.assign(
        assumption=[name for name, _ in risks["setting"]],
        setting=[setting for _, setting in risks["setting"]],
    )


def _other_settings(scenario: Scenario) -> dict[str, dict[float, dict]]:
    """For each assumption and each other setting of it, the arguments of `_changed`."""
    school, measures = scenario.school, scenario.measures
    R_values = sorted({scenario.R / 2, min(2 * scenario.R, 50)} - {scenario.R})
    others: dict[str, dict[float, dict]] = {
        "as_set": {math.nan: {}},
        "R": {R: {"R": R} for R in R_values},
        "dispersion": {
            k or math.inf: {"dispersion": k} for k in (None, 1.0, 0.2) if k != scenario.dispersion
        },
        "within_class": {},
        "before_detection": {},
        "quarantine_uptake": {},
    }
    if school.classes > 1:
        even = Mixing.from_parts(*school.pupils_by_level)
        others["within_class"][even.within_class] = {"mixing": even}
    for shift in (-2, 2) if _finds_cases(scenario) else ():
        delay = int(np.clip(measures.detection_delay + shift, -60, 60))
        moved = replace(measures, detection_delay=delay)
        share = retained_share(scenario.pathogen, moved, weekends=False)
        others["before_detection"][share] = {"detection_delay": delay}
    if _finds_cases(scenario) and measures.quarantine_days and measures.quarantine_uptake:
        uptake = 0.75 * measures.quarantine_uptake
        others["quarantine_uptake"][uptake] = {"quarantine_uptake": uptake}
    return others


def _finds_cases(scenario: Scenario) -> bool:
    return scenario.measures.excludes and scenario.measures.symptomatic_share > 0


def _risks(
    compared: Mapping[str, Response], changes: Mapping[Hashable, dict], replicates: int, rng: Seed
) -> pd.DataFrame:
    seed, rows = _common_seed(rng), []
    for setting, change in tracked(changes.items(), "Trying other settings"):
        for group, found in compared.items():
            scenario = _changed(found.scenario, **change)
            enough = scenario.first_cases + FURTHER_CASES
            if scenario == found.scenario:
                sizes = found.outbreaks["final_size"].to_numpy()
            else:
                batches = simulate_batches(scenario, replicates, seed, enough=enough)
                sizes = np.concatenate([batch.sizes for batch in batches])
            rows.append((setting, group, *mean_estimate(sizes >= enough)))
    return pd.DataFrame(rows, columns=["setting", "group", "value", "se"])


def _changed(
    scenario: Scenario,
    detection_delay: int | None = None,
    quarantine_uptake: float | None = None,
    **change: Any,
) -> Scenario:
    """The scenario with these settings, less any that its measures make no use of."""
    if detection_delay is not None and _finds_cases(scenario):
        change["measures"] = replace(scenario.measures, detection_delay=detection_delay)
    if quarantine_uptake is not None and scenario.measures.quarantine_days:
        change["measures"] = replace(scenario.measures, quarantine_uptake=quarantine_uptake)
    return replace(scenario, **change)


def _common_seed(rng: Seed) -> int:
    return int(generator(rng).integers(2**63))


def _response(scenario: Scenario, replicates: int, seed: int) -> Response:
    tables, weekly, done = [], [], 0
    for batch in simulate_batches(scenario, replicates, seed):
        tables.append(outcomes(batch, scenario.school, by_pupil=True))
        if done < COURSES:
            weekly.append(_weekly_cases(batch, scenario.days, COURSES - done))
        done += batch.replicates
    outbreaks = pd.concat(tables, ignore_index=True).rename_axis("replicate")
    return Response(scenario, outbreaks, np.concatenate(weekly))


def _weekly_cases(batch: Batch, days: int, most: int) -> NDArray[np.int64]:
    replicates, weeks = min(batch.replicates, most), math.ceil(days / 7)
    cells = (batch.replicate * weeks + batch.day // 7)[batch.replicate < replicates]
    return np.bincount(cells, minlength=replicates * weeks).reshape(replicates, weeks)

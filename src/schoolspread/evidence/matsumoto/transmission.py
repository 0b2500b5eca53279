"""The paper's claims that need no simulation."""

from schoolspread.classroom import FittedMixing, covid, influenza
from schoolspread.classroom.curves import screening_cut, seasonal_R
from schoolspread.classroom.experiments import HALF_CLASSES, NONE, STRUCTURES
from schoolspread.classroom.pathogens import covid_share_after_onset
from schoolspread.evidence.scorecard import Claim, as_printed, in_interval, statement


def transmission_claims(mixing: FittedMixing, *, real: bool) -> list[Claim]:
    """Claims on seasonal influenza's R, and on what screening removes; `real` is of the draws."""
    return _seasonal(mixing, "real data" if real else "model") + _screening()


def _seasonal(mixing: FittedMixing, basis: str) -> list[Claim]:
    fitted = {name: seasonal_R(mixing, row.school) for name, row in STRUCTURES.items()}
    usual, halved = fitted[NONE], fitted[HALF_CLASSES]["value"]
    medians = [R["value"] for R in fitted.values()]
    return [
        statement(
            "R of seasonal influenza in a school",
            "around 0.8",
            f"{usual['value']:.2f} (95% interval {usual['low']:.2f} to {usual['high']:.2f})",
            usual["low"] <= 0.8 <= usual["high"],
            basis,
            "In the baseline school; holds if the interval takes in 0.8.",
        ),
        statement(
            "R hardly depends on the size or number of classes",
            "mostly invariant",
            f"{min(medians):.2f} to {max(medians):.2f} in the four structures",
            abs(halved / usual["value"] - 1) < 0.25,
            basis,
            "Holds if halving classes moves R by less than half of what density dependence would.",
        ),
    ]


def _screening() -> list[Claim]:
    pathogen = covid()
    from_onset_day = covid_share_after_onset(whole_days=True)
    after_onset = covid_share_after_onset(whole_days=False)
    least, most = (screening_cut(pathogen, share) for share in (0.38, 0.71))
    weekly, twice = (screening_cut(pathogen, 0.5, rate) for rate in (0.1, 0.2))
    flu_weekly, flu_twice = (screening_cut(influenza(), 0.5, rate) for rate in (0.1, 0.2))
    return [
        as_printed(
            "Mean generation time of influenza, days", "2.2", influenza().generation_time, "model"
        ),
        statement(
            "Share of COVID-19 transmission after symptoms start",
            "around 60%",
            f"{after_onset:.0%}; {from_onset_day:.0%} with the whole day of onset",
            round(from_onset_day, 1) == 0.6,
            "model",
            "Judged in whole days, counting the day of onset as after it.",
        ),
        statement(
            "Cut in R from symptom screening, φ from 0.38 to 0.71",
            "about 20 to 40%",
            f"{least:.0%} to {most:.0%}",
            (round(least, 1), round(most, 1)) == (0.2, 0.4),
            "model",
            why="Perhaps the paper counts the day of onset as prevented, which would give "
            f"{0.38 * from_onset_day:.0%} to {0.71 * from_onset_day:.0%}.",
        ),
        *(
            in_interval(
                f"Cut in R from screening and {rate:.0%} daily tests, %",
                40,
                70,
                100 * cut,
                "model",
                f"Tests alone cut {screening_cut(pathogen, 0, rate):.0%}.",
            )
            for rate, cut in ((0.1, weekly), (0.2, twice))
        ),
        statement(
            "Cut in influenza's R from screening and 10 to 20% daily tests",
            "only up to 30 to 40%",
            f"{flu_weekly:.0%} to {flu_twice:.0%}",
            0.3 <= flu_twice <= 0.4,
            "model",
            f"At φ = 0.5. At φ = 1 it reaches {screening_cut(influenza(), 1, 0.2):.0%}.",
        ),
    ]

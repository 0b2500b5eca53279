"""Names and colours of strategies, outcomes and sensitivity factors, and tables in those words."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from schoolspread.charts.theme import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, colours
from schoolspread.uncertainty import Estimate

# The paper's colours for its five.
_STRATEGIES = {
    "isolation": ("Isolation", ORANGE),
    "serial": ("Serial testing", BLUE),
    "weekly": ("Weekly testing", PURPLE),
    "combined": ("Combined", GREEN),
    "none": ("No control", GREY),
    "twice_weekly": ("Twice weekly", INK),
    "own": ("Your strategy", INK),
}
STRATEGY_LABELS = {name: label for name, (label, _) in _STRATEGIES.items()}

QUANTITY_LABELS = {
    "pct_infected": "Pupils infected (%)",
    "peak_prevalence_pct": "Peak prevalence (%)",
    "pct_infected_in_school_at_end": "Infected in school, last day (%)",
    "days_missed": "School days missed per pupil",
    "weekend_days_isolated": "Weekend days isolated per pupil",
    "tests_per_pupil": "Lateral-flow tests per pupil",
    "positive_tests_per_pupil": "Positive tests per pupil",
    "pct_asymptomatics_identified": "Asymptomatic cases found (%)",
    "pct_caught_in_school": "Infections caught at school (%)",
    "pct_more_cases": "Terms with more cases (%)",
    "pct_more_infections": "Change in infections (%)",
    "pct_higher_peak": "Change in peak (%)",
    "pct_fewer_days_missed": "Fall in days missed (%)",
    "prevalence_pct": "Prevalence (% of pupils)",
    "pct_asymptomatics_known": "Asymptomatic cases known (%)",
    "pct_absent": "Pupils absent (%)",
    "pct_year_groups_tested": "Year groups tested (%)",
}

FACTOR_LABELS = {
    "lft_curve": "Lateral-flow sensitivity",
    "pcr_curve": "PCR sensitivity",
    "K": "Transmission K",
    "initial_immunity": "Initial immunity",
    "symptomatic_fraction": "Share with symptoms",
    "asymptomatic_infectiousness": "Asymptomatic spread",
    "external_rate": "Community infection",
    "year_group_mixing": "Year-group mixing",
}

_RULE_LABELS = {
    "authors": "As in the authors' program",
    "no_pcr_wait": "No wait for the PCR result",
    "fallible_confirmation": "PCR can fail to confirm a case",
    "free_weekends": "No isolation at weekends",
}
_FROM_TESTS = (
    "tests_per_pupil",
    "pct_asymptomatics_identified",
    "pct_asymptomatics_known",
    "pct_year_groups_tested",
)
_HEADINGS = {
    "strategy": "Strategy",
    "quantity": "Outcome",
    "value": "Mean",
    "se": "Standard error",
    "low": "Lower quartile",
    "high": "Upper quartile",
}
SPREAD = ["Mean", "Lower quartile", "Upper quartile"]


def in_words(table: pd.DataFrame, **headings: str) -> pd.DataFrame:
    """A table of outcomes with readable names. Other columns are kept only if given a heading."""
    headings = {**_HEADINGS, **headings}
    named = table[[column for column in headings if column in table]].rename(columns=headings)
    for column, labels in (("Strategy", STRATEGY_LABELS), ("Outcome", QUANTITY_LABELS)):
        if column in named:
            named[column] = named[column].map(labels)
    return named.reset_index(drop=True)


def where_it_applies(table: pd.DataFrame) -> pd.DataFrame:
    """A table of outcomes without the results of testing for strategies that never test."""
    untested = table["strategy"].isin(("isolation", "none"))
    # Panels follow the order in which quantities first appear, so keep that order.
    order = {name: place for place, name in enumerate(table["quantity"].unique())}
    kept = table[~(untested & table["quantity"].isin(_FROM_TESTS))]
    return kept.sort_values("quantity", key=lambda names: names.map(order), kind="stable")


def strategy_colour(table: pd.DataFrame, legend: bool = True) -> alt.Color:
    """Colour by strategy, for the strategies in a table of outcomes."""
    present = set(table["strategy"])
    labels, shades = zip(*(v for name, v in _STRATEGIES.items() if name in present), strict=True)
    colour = alt.Color("Strategy:N", scale=colours(labels, shades), title=None)
    return colour if legend else colour.legend(None)


def tooltips(*numbers: str) -> list[alt.Tooltip]:
    """The strategy, then each of `numbers` to three figures."""
    return [
        alt.Tooltip("Strategy:N"),
        *(alt.Tooltip(f"{name}:Q", format=".3~r") for name in numbers),
    ]


def outcome_table(
    table: pd.DataFrame, quantities: Sequence[str], by: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """A row a strategy and a column a quantity, each cell with its standard error."""
    named = in_words(table[table["quantity"].isin(quantities)], **(by or {}))
    named["cell"] = list(map(Estimate, named["Mean"], named["Standard error"]))
    keys = ["Strategy", *(by or {}).values()]
    wide = named.groupby(keys, sort=False)[["Outcome", "cell"]].apply(
        lambda rows: rows.set_index("Outcome")["cell"]
    )
    return wide[[QUANTITY_LABELS[name] for name in quantities]].reset_index()


def readings_table(readings: pd.DataFrame) -> pd.DataFrame:
    """Infections and absence under each reading of the rules, strategy by strategy."""
    ordered = readings.sort_values(
        "strategy", key=lambda names: names.map(list(_STRATEGIES).index), kind="stable"
    )
    ordered["rule"] = ordered["rule"].map(_RULE_LABELS)
    return outcome_table(ordered, ["pct_infected", "days_missed"], by={"rule": "Rule"})


def rates_table(rates: pd.DataFrame) -> pd.DataFrame:
    """The calibrated external rate at each K, per 100,000 pupils a day."""
    cells = list(map(Estimate, 1e5 * rates["value"], 1e5 * rates["se"]))
    return pd.DataFrame({"K": rates["K"], "External infections per 100,000 a day": cells})

"""Where the paper's words and its authors' program part, with the effect of each."""

import numpy as np
import pandas as pd

from schoolspread.clusters import size_probability
from schoolspread.clusters.description import smoothed_cases
from schoolspread.clusters.experiments import true_sizes
from schoolspread.clusters.interventions import BUBBLES
from schoolspread.clusters.likelihood import COMPLETE
from schoolspread.data.canada import CORRECTED, POPULATIONS
from schoolspread.data.canada_workbooks import REPEATED, SLIPPED, UNSORTED
from schoolspread.evidence.canada.reproduction import Reproduction, span
from schoolspread.evidence.scorecard import Erratum
from schoolspread.markdown import listing

_QUIRKS = {
    UNSORTED: "Reports are chained in the order of the file, so a report listed after a later "
    "one always joins its cluster.",
    SLIPPED: "Counts of zero are removed but their dates are kept, so each later count takes an "
    "earlier report's date.",
    REPEATED: "A row with more dates than counts, or with no cases, is given a copy of the "
    "clusters of the row above.",
}


def find_errata(study: Reproduction) -> list[Erratum]:
    """Every slip found in Tupper and others (2022), the ones that move numbers first."""
    return [
        *(
            Erratum("Table 1, in the authors' program", finding, _quirk_effect(study, quirk))
            for quirk, finding in _QUIRKS.items()
        ),
        *_in_methods(study),
        *_in_figures(study),
        *_in_wording(study),
    ]


def _quirk_effect(study: Reproduction, quirk: str) -> str:
    columns = ["clusters", "Rc"]
    alone, corrected = (study.by_rules[r].set_index("region")[columns] for r in (quirk, CORRECTED))
    extra = (alone - corrected)["clusters"]
    changes = listing(f"{count:+,} in {region}" for region, count in extra[extra != 0].items())
    shift = (alone / corrected - 1)["Rc"].abs().max()
    return f"Alone, it changes the count of clusters by {changes}, and Rc by at most {shift:.1%}."


def _in_methods(study: Reproduction) -> list[Erratum]:
    provinces, states = (
        country.fits["Rc"] / country.exact_fits["Rc"] - 1
        for country in (study.provinces, study.states)
    )
    fit = study.provinces.fits.iloc[0]
    one, two = size_probability([1, 2], fit["Rc"], fit["k"], COMPLETE)
    half = study.at_ascertainment("individual", 0.5)
    return [
        Erratum(
            "Appendix 1, the likelihood",
            "The equations divide by the chance of seeing a cluster of any size. The program sums "
            "only up to the largest size seen.",
            f"Rc is raised by at most {provinces.max():.1%} in a province, but by "
            f"{states.max():.0%} in {study.states.fits['region'][states.idxmax()]}.",
        ),
        Erratum(
            "Appendix 1, cluster ascertainment",
            "U(i) is printed with V(i) where V(i − 1) belongs, and Y stands for Z.",
            "None on the results, as the program is right. Taken literally with no case missed, "
            f"the formula gives {two / (1 - one):.0%} of {fit['region']}'s clusters a single "
            f"case in place of {one:.0%}.",
        ),
        Erratum(
            "Results, on ascertainment",
            "The ranges given for an ascertainment of 0.5 are those for 0.2.",
            f"At 0.5, mean size is {span(half['Rc'] + 1, '.1f')} and k is "
            f"{span(half['k'], '.2f')}: the estimates are steadier than the text suggests.",
        ),
    ]


def _in_figures(study: Reproduction) -> list[Erratum]:
    text, program = (study.reductions(1, hours)[BUBBLES] for hours in (3, 6))
    stated, drawn = (
        study.at_ascertainment(model, 0.2).set_index("region").loc["Alberta"]
        for model in ("cluster", "both")
    )
    curves = pd.concat([true_sizes([2], [0.1, 1]), true_sizes([2, 3, 4], [0.3])])
    shown = curves.groupby(["mean_size", "k"])["chance"].sum()
    return [
        Erratum(
            "Figure 7",
            "Lessons last 3 hours in the text and 6 in the program.",
            f"At Rc = 1, bubbles prevent {text:.1%} of cases with the first and {program:.1%} "
            "with the second. Either way they do far less than the other measures.",
        ),
        Erratum(
            "Appendix figure 4",
            "The text sets q₁ = 1 for the cluster model, while the program keeps 0.75. The "
            "caption mentions US states, but only provinces are drawn.",
            f"At q₂ = 0.2 Alberta's mean size and k are drawn as {drawn['Rc'] + 1:.2f} and "
            f"{drawn['k']:.2f}, in place of {stated['Rc'] + 1:.2f} and {stated['k']:.2f}.",
        ),
        Erratum(
            "Appendix figure 2, right",
            "The curve for Indiana is Iowa's cases over Indiana's population.",
            _indiana_effect(study),
        ),
        Erratum(
            "Figure 1",
            "Each curve is rescaled to sum to 1 over sizes 1 to 10.",
            f"Frequencies are drawn up to {1 / shown.min() - 1:.0%} too high.",
        ),
    ]


def _indiana_effect(study: Reproduction) -> str:
    incidence, rates = study.data.states.incidence, study.states.rates
    if incidence is None or rates is None:
        return "That one curve; no estimate uses it."
    iowa, indiana = (
        smoothed_cases(incidence, state, passes=2)[np.unique(rates["date"])].max()
        / POPULATIONS["Indiana"]
        for state in ("Iowa", "Indiana")
    )
    return f"It peaks at {iowa:.0f} cases a day per 100,000, in place of {indiana:.0f}."


def _in_wording(study: Reproduction) -> list[Erratum]:
    states = study.states.statistics.set_index("region")["mean_size"]
    smaller = states.index[states < study.provinces.statistics["mean_size"].max()]
    dates = "None on the estimates."
    if (clusters := study.data.states.clusters) is not None:
        early = (clusters["date"] < "2020-08-01").sum()
        dates = f"{early} of {len(clusters):,} clusters are dated before August."
    return [
        Erratum(
            "Table 2",
            "The caption gives the unit as per hour, but ν is a number of cases.",
            "None on the values. Only Table 3 is per hour.",
        ),
        Erratum(
            "Discussion",
            "The largest 20% of clusters are said to hold between 70% and 80% of secondary cases.",
            f"The range is {span(study.provinces.fits['secondary'], '.0%')}.",
        ),
        Erratum(
            "Appendix 1, US data",
            "Mean reported sizes are said to be larger in the states without exception.",
            f"Those of {listing(smaller)} are below the highest mean of a province.",
        ),
        Erratum(
            "Appendix 1, US data",
            "The reports are said to start in August 2020. The earliest is from March.",
            dates,
        ),
        Erratum(
            "Captions and cross-references",
            "Figure 4 has no β axis and the histograms have no dots, though their captions "
            "describe them. Secondary cases are in the left panel of Figure 5, not the right. "
            "Appendix figure 5 shows three windows, not four.",
            "None on the results.",
        ),
    ]

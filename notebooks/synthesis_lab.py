# %% [markdown]
# # Synthesis lab: school to nation
#
# If every school takes the same measures, how far does one outbreak travel? This joins the classroom
# model of {cite:t}`endo2022` to the network of {cite:t}`munday2020england`, as
# [the chapter](synthesis.ipynb) explains.

# %% tags=["hide-input"]
from typing import Optional

import numpy as np
import pandas as pd

from schoolspread.charts.synthesis import HOUSEHOLDS, intervals
from schoolspread.classroom import FittedMixing, Measures, School, covid, named_pathogen
from schoolspread.data import summary_draws
from schoolspread.network import Transmission, pair_probability
from schoolspread.notebook import (
    about,
    check_parameters,
    figure,
    key_numbers,
    percent,
    plain,
    results,
    say,
    solution,
    stands_on,
    warn,
)
from schoolspread.synthesis import (
    PRIMARY,
    SECONDARY,
    closure_rule,
    matched_scenario,
    network_risk,
    school_outbreak,
    simulate_closures,
    simulate_shares,
)
from schoolspread.synthesis.nation import synthetic_network
from schoolspread.uncertainty import mean_estimate

# %% tags=["parameters"]
pathogen: str = "covid"  # Infection: which one to simulate. One of: covid, influenza.
R: float = 1.5  # Reproduction number: with no measures, after weekends. Range: 0 to 10.
symptomatic_share: float = 0.5  # Screening: share of spread from cases it finds. Range: 0 to 1.
daily_test_rate: float = 0.0  # Tests: daily chance of finding a case. Range: 0 to 1.
outside_class_factor: float = 1.0  # Spread between classes: 0.5 is cohorting. Range: 0 to 10.
closure_days: int = 0  # Class closure: calendar days, in place of isolation. Range: 0 to 365.
# More options
inside_class_factor: float = 1.0  # Spread within a class: a multiplier. Range: 0 to 10.
phase: str = "primary"  # Your school's phase: it stands for all such. One of: primary, secondary.
grades: int = 7  # Year groups: in your school. Range: 1 to 30.
classes_per_grade: int = 2  # Classes a year: in your school. Range: 1 to 100.
class_size: int = 30  # Class size: the school may have 50,000 pupils in all. Range: 2 to 5000.
dispersion: Optional[float] = None  # Dispersion k: none makes cases alike. Range: 0.01 to 1000000.
generation_time: Optional[float] = None  # Generation time: mean days, if yours. Range: 1.5 to 30.
incubation_period: Optional[float] = None  # Incubation: mean days, if yours. Range: 0.1 to 60.
q: float = 0.15  # Sibling risk: chance that a case infects a child at home. Range: 0 to 1.
share: float = 0.05  # Size of the area: share of England's schools to make up. Range: 0.01 to 1.
centre: str = "Birmingham"  # Town: at the middle of that synthetic area.
replicates: int = 2000  # Outbreaks: to simulate in each school. Range: 2 to 1000000.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
network = synthetic_network(seed, share, centre)
mixing = FittedMixing(summary_draws())
infection = named_pathogen(
    pathogen, generation_time=generation_time, incubation_period=incubation_period
)
school = School(grades, classes_per_grade, class_size)
schools = {"primary": PRIMARY, "secondary": SECONDARY, phase: school}
measures = Measures(
    symptomatic_share, daily_test_rate, outside_class_factor, inside_class_factor, closure_days
)


def run(taken, rng):
    """One case in each kind of school, and then its outbreak across the network."""
    in_school, between_schools = rng.spawn(2)
    shares = simulate_shares(
        infection, mixing, R, replicates, in_school, taken, schools=schools, dispersion=dispersion
    )
    outbreak = school_outbreak(shares[phase])
    risk = network_risk(network, shares, q=q, rng=between_schools)
    return {
        "mean_final_size": mean_estimate(1 + shares[phase] * (school.pupils - 1)),
        "outbreak_chance": outbreak.chance,
        "outbreak_share": outbreak.share,
        "mean_weighted_degree": risk.weighted_degree,
        "schools_reached": risk.schools,
        "households_at_risk": risk.households,
    }


yours, baseline = np.random.default_rng(seed).spawn(2)
found = {"all": run(measures, yours), "no_measures": run(Measures(), baseline)}

# %% tags=["results", "hide-input"]
if closure_days and not (symptomatic_share or daily_test_rate):
    warn("No class ever closes, because neither screening nor tests find any case.")
names = {"all": "Your measures", "no_measures": "No measures"}
results(
    found,
    labels={
        "households_at_risk": HOUSEHOLDS,
        "schools_reached": "Schools reached",
        "mean_weighted_degree": "Schools that one school infects",
        "mean_final_size": "Mean pupils infected in your school",
        "outbreak_chance": "Chance of an outbreak there",
        "outbreak_share": "Share that it infects",
    },
    names=names,
    shares=["outbreak_chance", "outbreak_share"],
    main=["households_at_risk", "schools_reached", "mean_weighted_degree", "mean_final_size"],
    caption=f"Households at risk, of {about(network.count_households())} in the area, have a child "
    "at a school that the largest outbreak reaches. Your measures: screening covers "
    f"{percent(symptomatic_share)} of spread, tests find {percent(daily_test_rate)} of cases a day, "
    f"spread is × {outside_class_factor:g} between classes and × {inside_class_factor:g} within "
    f"them, and classes close for {closure_days} days.",
)
stands_on(f"""
A synthetic network of {len(network):,} schools round {plain(centre)}, linked only by siblings, with
mixing measured in Japanese primary schools. Joining the models of Endo
et al. (2022) and Munday et al. (2020) is our own work, and is not peer reviewed. Your R of {R:g} is
{matched_scenario(infection, mixing, R, school).R:.2f} before weekends. Near a tipping point a small
change in any input moves households at risk many times over, so try a range of R.
""")

# %% tags=["hide-input"]
at_risk = [(names[group], found[group]["households_at_risk"]) for group in found]
figure(
    intervals(pd.DataFrame(at_risk, columns=["Measures", HOUSEHOLDS]), "Measures", HOUSEHOLDS),
    caption="""
    The gap between the dots is the difference that your measures make. Lines are 95% Monte Carlo intervals, which
    leave out any doubt about the inputs.
    """,
    alt="Households at risk with your measures and with none.",
)

# %% tags=["nbval-check-output"]
check_shares = simulate_shares(covid(), mixing, 1.5, 200, rng=1)
key_numbers({name: attack.mean() for name, attack in check_shares.items()})

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# > **Objectives.** Convert one model's R into another's. Explain why a measure that trims an
# > outbreak can do far more for a country. Find the assumption that a closure rule rests on.
# >
# > **Prerequisites.** The Matsumoto and England labs, and enough Python to write a loop.
# >
# > **Timing.** 45 minutes: 10 to run and read the lab, and 35 for four exercises.
#
# The exercises use COVID-19, the chapter's two schools and a smaller area, whatever you set above.
# Run this cell first. It simulates both schools with no measures, at $R = 1.5$.

# %% tags=["lesson"]
town = synthetic_network(seed=1, share=0.02)
unchecked = simulate_shares(covid(), mixing, 1.5, 1000, rng=2)

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict the other model's R (6 minutes)
#
# The England paper's $R$ is what a first case really achieves. The classroom model's is counted
# before weekends. Guess which classroom $R$ matches an England $R$ of 2, then compute it for the
# primary school. Set `answer` to the classroom $R$.

# %% [markdown] tags=["hint"]
# Two days in seven are lost, and slightly more because infection starts on a school day.
# `matched_scenario(covid(), mixing, R, PRIMARY)` returns a scenario whose `.R` is the classroom's.

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
answer = matched_scenario(covid(), mixing, 2, PRIMARY).R
solution(
    answer,
    within=0.05,
    why="Weekends remove some transmission, so the classroom model must start with more.",
    near={
        2: "The two models do not mean the same by R. Which one has already lost its weekends?",
        4 / answer: "That converts the other way. Should R before weekends be larger or smaller?",
        2 * 7 / 5: "Seven fifths is close, but a first case is always infected on a school day.",
    },
)
say(f"Passing 2 from one model to the other would lose {percent(1 - 2 / answer)} of transmission.")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Change the measures (9 minutes)
#
# At $R = 1.5$, the starter finds how many other schools one school's outbreak infects with no
# measures. Add symptom screening, `Measures(0.5)`, which cuts $R$ by about a quarter. Predict the
# effect first. Set `answer` to the screened value as a share of the unscreened, from 0 to 1.

# %% [markdown] tags=["hint"]
# Call `simulate_shares` as above, with `measures=Measures(0.5)`, and divide the two values of
# `.weighted_degree.value`. Screening acts twice: on the school that sends, and on the one that
# receives.

# %% tags=["starter"]
before = network_risk(town, unchecked, q=0.15, rng=3).weighted_degree.value
answer = None

# %% tags=["solution"]
screened = simulate_shares(covid(), mixing, 1.5, 1000, rng=2, measures=Measures(0.5))
before, after = (
    network_risk(town, shares, q=0.15, rng=3).weighted_degree.value
    for shares in (unchecked, screened)
)
answer = after / before
solution(
    answer,
    within=0.07,
    why="Smaller outbreaks send fewer infections home, and each is less likely to start another.",
    near={
        0.75: "That is the effect on R within a school. Look at the schools that it infects.",
        0.75**2: "It does act twice, but near R = 1 an outbreak shrinks much faster than R does.",
        1 - answer: "That is the share prevented. Give the share that remains.",
    },
)
say(f"An outbreak infects {before:.1f} other schools without screening and {after:.1f} with it.")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Change which schools act (9 minutes)
#
# Suppose that only one phase can have screening and tests, `Measures(0.5, 0.1)`, at $R = 1.5$.
# Which leaves fewer households at risk: giving them to the primary schools, or to the secondary
# schools? Set `answer` to `"primary"` or `"secondary"`.

# %% [markdown] tags=["hint"]
# The shares are a dictionary by phase, so `{**unchecked, "primary": tested["primary"]}` gives the
# measures to primary schools alone. Compare `.households.value` from `network_risk`.

# %% tags=["starter"]
tested = simulate_shares(covid(), mixing, 1.5, 500, rng=2, measures=Measures(0.5, 0.1))
answer = None

# %% tags=["solution"]
tested = simulate_shares(covid(), mixing, 1.5, 500, rng=2, measures=Measures(0.5, 0.1))
left = {
    name: network_risk(town, {**unchecked, name: tested[name]}, q=0.15, rng=3).households.value
    for name in tested
}
answer = min(left, key=left.get)
solution(
    answer,
    why="A secondary school shares siblings with many more schools than a primary does.",
    near={max(left, key=left.get): "Check which phase has the measures, and which total is lower."},
)
say(f"""
Measures in primary schools leave about {about(left["primary"])} households at risk, and in
secondary schools {about(left["secondary"])}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Question a closure rule (11 minutes)
#
# Now no school takes measures, but half of outbreaks are found, and the school then closes with all
# those linked to it. The starter follows outbreaks to their end. It assumes that closing a school
# ends any outbreak already seeded there. Suppose that it ends none. Set `answer` to the schools
# then reached, as a share of those reached with no closure, from 0 to 1.

# %% [markdown] tags=["hint"]
# Pass `closure_stops=0`, and divide one row of `ends["schools"]` by the other. Look at `pupil_days`
# too: what does a rule cost when it fails?

# %% tags=["starter"]
spread = Transmission(town, pair_probability(1.5, 0.15))
rules = {name: closure_rule(town, name) for name in ["none", "linked"]}
how = {"detection": 0.5, "to_end": True, "replicates": 20, "seeds": 20, "rng": 4}
runs = simulate_closures(spread, rules, **how)
ends = runs[runs["generation"] == runs["generation"].max()].groupby("rule").mean()
answer = None

# %% tags=["solution"]
spread = Transmission(town, pair_probability(1.5, 0.15))
rules = {name: closure_rule(town, name) for name in ["none", "linked"]}
how = {"detection": 0.5, "to_end": True, "replicates": 20, "seeds": 20, "rng": 4}
reach = {}
for stops in (1, 0):
    runs = simulate_closures(spread, rules, closure_stops=stops, **how)
    ends = runs[runs["generation"] == runs["generation"].max()].groupby("rule").mean()
    reach[stops] = ends["schools"]["linked"] / ends["schools"]["none"]
answer = reach[0]
solution(
    answer,
    within=0.08,
    why="Infections that crossed before the schools closed are enough to keep the outbreak going.",
    near={
        reach[1]: "Closing still ends seeded outbreaks there. Did `closure_stops` reach the call?",
        1 - answer: "That is the share spared. Give the share still reached.",
    },
)
say(f"""
The rule leaves {percent(reach[1])} of the schools reached if closing ends seeded outbreaks, and
{percent(reach[0])} if it does not.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Two models can use one letter for different things. Convert before you join them.
# - A measure acts on both ends of a link, so its effect between schools is multiplied.
# - Where a measure is applied can matter as much as how strong it is.
# - One unstated assumption can decide a result. Intervals show chance alone, so try its opposite.

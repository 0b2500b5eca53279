# %% [markdown]
# # Matsumoto lab: one case in your school
#
# What does one case lead to, and which measures help? This lab runs the model of
# {cite:t}`endo2022`, from [the Matsumoto study](matsumoto.ipynb).

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Optional

import numpy as np

from schoolspread.charts import matsumoto as charts
from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Pathogen,
    Scenario,
    School,
    covid,
    curves,
    effective_R,
    experiments,
    named_pathogen,
    outbreak_risk,
    risks,
    school_R,
    simulate_outbreaks,
)
from schoolspread.data.matsumoto import summary_draws
from schoolspread.notebook import (
    about,
    check_parameters,
    figure,
    key_numbers,
    percent,
    results,
    say,
    solution,
    stands_on,
    warn,
)
from schoolspread.uncertainty import mean_estimate

# %% tags=["parameters"]
pathogen: str = "covid"  # Infection: which one to simulate. One of: covid, influenza.
R: float = 2.0  # Reproduction number: before weekends and measures, in six grades of two classes of 30. Range: 0 to 20.
class_size: int = 40  # Pupils in a class: up to 50,000 in the whole school. Range: 1 to 5000.
symptomatic_share: float = 0.0  # Symptom screening: the share of spread due to cases that it finds; the paper has 0.5. Range: 0 to 1.
daily_test_rate: float = 0.0  # Daily test rate: tests a day times sensitivity; weekly tests give 0.1. Range: 0 to 1.
closure_days: int = 0  # Days of class closure: calendar days after a case is found, in place of isolation. Range: 0 to 365.
# More options
grades: int = 6  # Grades: year groups in the school. Range: 1 to 30.
classes_per_grade: int = 2  # Classes in a grade: under shifts, those that attend together. Range: 1 to 100.
outside_class_factor: float = 1.0  # Mixing between classes: a multiplier; the paper's cohorts have 0.5. Range: 0 to 10.
inside_class_factor: float = 1.0  # Mixing within a class: a multiplier. Range: 0 to 10.
dispersion: Optional[float] = None  # Superspreading: the dispersion k; none makes all cases alike. Range: 0.01 to 1000000.
generation_time: Optional[float] = None  # Generation time: mean days from one infection to the next, if not the usual. Range: 1.5 to 30.
generation_sd: Optional[float] = None  # SD of the generation time: in days; none keeps its ratio to the mean. Range: 0.25 to 15.
incubation_period: Optional[float] = None  # Incubation period: mean days from infection to symptoms, if not the usual. Range: 0.1 to 60.
incubation_sd: Optional[float] = None  # SD of the incubation period: in days; none keeps its ratio to the mean. Range: 0.01 to 60.
days: int = 200  # Days followed: calendar days from the first case's week. Range: 7 to 3650.
replicates: int = 20000  # Outbreaks: how many to simulate. Range: 2 to 1000000.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
mixing = FittedMixing(summary_draws())
infection = named_pathogen(
    pathogen,
    generation_time=generation_time,
    generation_sd=generation_sd,
    incubation_period=incubation_period,
    incubation_sd=incubation_sd,
)
school = School(grades, classes_per_grade, class_size)
measures = Measures(
    symptomatic_share, daily_test_rate, outside_class_factor, inside_class_factor, closure_days
)
scenario = Scenario(infection, mixing, R, school, measures, dispersion, days=days)
outbreaks = simulate_outbreaks(scenario, replicates, seed)

# %% tags=["results", "hide-input"]
final_size = outbreaks["final_size"]
if not (grades == 6 and 20 <= class_size <= 40 and classes_per_grade <= 5):
    warn("""
    The paper applies its mixing to six grades, each with up to 5 classes of 20 to 40 pupils.
    For this school it is an extrapolation.
    """)
if closure_days and not (symptomatic_share or daily_test_rate):
    warn("No case is ever found, so no class closes. Set `symptomatic_share` or `daily_test_rate`.")
elif 0 < closure_days < infection.generation_time:
    warn("""
    Closure replaces isolation, and this one is shorter than the generation time. Cases come back
    with their class while still infectious, so it may do worse than screening alone.
    """)
if (unfinished := np.mean(outbreaks["last_day"] >= days - infection.generation_time)) > 0.05:
    warn(f"{percent(unfinished)} of outbreaks may not be over by day {days}. Raise `days`.")
results(
    {
        "all": {
            "mean_final_size": mean_estimate(final_size),
            "share_infected": mean_estimate(final_size / school.pupils),
            "p_over_10_secondary": outbreak_risk(final_size, over=10),
            "p_over_30_secondary": outbreak_risk(final_size, over=30),
            "classes_reached": mean_estimate(outbreaks["classes_reached"]),
            "peak_week_cases": mean_estimate(outbreaks["peak_week_cases"]),
            "class_days_lost": mean_estimate(outbreaks["class_days_lost"]),
            "effective_R": curves.R_with_closure(scenario),
        }
    },
    labels={
        "mean_final_size": "Pupils infected on average, the first included",
        "share_infected": "Share infected, of the pupils who attend together",
        "p_over_10_secondary": "Chance of over 10 further cases",
        "p_over_30_secondary": "Chance of over 30 further cases",
        "classes_reached": "Classes with a case",
        "peak_week_cases": "Cases in the worst week",
        "class_days_lost": "Class-days lost to closures",
        "effective_R": "Effective R, after weekends and measures",
    },
    shares=["share_infected", "p_over_10_secondary", "p_over_30_secondary"],
    main=["mean_final_size", "p_over_10_secondary", "class_days_lost", "effective_R"],
    caption=f"What one case of {'COVID-19' if pathogen == 'covid' else pathogen} leads to in a "
    f"school of {school.pupils:,}, at R = {R:g} with "
    f"{'no' if measures == Measures() else 'your'} measures.",
)
stands_on("""
A made-up school in which nobody is immune, simulated by the model of Endo et al. (2022). Mixing is
a normal summary of their fit to influenza in Japanese primary schools; the study uses our refit, so
its figures differ a little. Standard errors hold simulation error only, and the doubt about mixing
is often far larger.
""")

# %% [markdown]
# ## Beyond the mean

# %% tags=["hide-input"]
for_doubt, for_unchecked, for_isolation = np.random.default_rng(seed).spawn(3)
sizes = {"This scenario": final_size}
if measures != Measures():
    unchecked = replace(scenario, measures=Measures())
    sizes["No measures"] = risks.final_sizes(unchecked, replicates, for_unchecked)
    say(f"""
    With no measures the mean outbreak would be {about(sizes["No measures"].mean())} pupils, against
    {about(final_size.mean())} with yours.
    """)
if closure_days and (symptomatic_share or daily_test_rate):
    isolating = replace(scenario, measures=replace(measures, closure_days=0))
    sizes["Isolation only"] = risks.final_sizes(isolating, replicates, for_isolation)
    say(f"""
    If cases were sent home and no class closed, the mean would be
    {about(sizes["Isolation only"].mean())} pupils, against {about(final_size.mean())} with closure.
    The effective R counts only the first case's days at home, so it misses the gain from keeping
    infected classmates at home too.
    """)
if replicates >= 1000:
    doubt = experiments.doubt_in_size(scenario, min(replicates, 10000), for_doubt)
    say(
        f"""Given the doubt about how pupils mix, the mean outbreak could be from {about(doubt.low)}
        to {about(doubt.high)} pupils (95% credible interval)."""
        if about(doubt.low) != about(doubt.high)
        else "The doubt about how pupils mix moves the mean by less than this run can measure."
    )
figure(
    charts.size_tails(risks.size_tails(sizes), "Pupils infected"),
    caption=f"""
    The first case infects nobody in {percent(np.mean(final_size == 1))} of outbreaks, and one in 40
    reaches a size of {about(final_size.quantile(0.975))}. Bands are 95% intervals of simulation
    error.
    """,
    alt="The chance that an outbreak reaches each size, falling from certainty at one pupil.",
)
figure(
    charts.risk_by_group(risks.risks_by_group(sizes)),
    caption=f"""
    With ten cases brought in, the risk of over 10 more is
    {percent(outbreak_risk(final_size, over=10, introductions=10).value)}. They are taken not to
    compete for pupils, which overstates the risk in a small school.
    """,
    alt="The chance of more than 10 further cases, for one to ten cases brought in.",
)

# %% [markdown] tags=["lesson"]
# > **Objectives.** Explain why halving a class need not halve transmission. Turn a testing plan
# > into a reproduction number, and into the risk of a large outbreak. Weigh the cases that a
# > closure prevents against the school days lost. Say how a pathogen's speed limits screening.
# >
# > **Prerequisites.** The reproduction number, and enough Python to change a function's argument.
# >
# > **Timing.** 45 minutes: 7 to run and read the lab, 35 for five exercises, and 3 for key points.

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Each exercise starts from the paper's school, six grades of two classes of 40, with COVID-19 at
# R = 2. `replace(scenario, R=1.5)` gives a copy of a scenario with one thing changed.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict the effect of split classes (5 minutes)
#
# The school splits every class in two, giving four classes of 20 in each grade. Write down what
# you expect, then simulate it. In this model, is the mean outbreak `"smaller"` or `"larger"` than
# before? Put that word in `answer`.

# %% [markdown] tags=["hint"]
# Use `replace(usual, school=School(classes_per_grade=4, class_size=20))`, pass each scenario to
# `simulate_outbreaks`, and compare the means of `final_size`. `school_R` helps to explain it.

# %% tags=["starter"]
usual = Scenario(covid(), mixing, R=2)
before = simulate_outbreaks(usual, 4000, rng=1)["final_size"].mean()
answer = None

# %% tags=["solution"]
usual = Scenario(covid(), mixing, R=2)
split = replace(usual, school=School(classes_per_grade=4, class_size=20))
before = simulate_outbreaks(usual, 4000, rng=1)["final_size"].mean()
after = simulate_outbreaks(split, 4000, rng=1)["final_size"].mean()
answer = "smaller" if after < before else "larger"
solution(
    answer,
    why="The fit finds no fall in R in small classes, and its best guess is a rise.",
    near={"smaller": "That assumes fewer classmates mean fewer contacts. Compare `school_R`."},
)
doubt = experiments.doubt_in_size(split, 4000, rng=1)
say(f"""
The mean goes from {about(before)} pupils to {about(after)}, as the school's R goes from
{school_R(usual):.1f} to {school_R(split):.1f}. But the fit is unsure about classes so small: the
95% credible interval of the second mean is {about(doubt.low)} to {about(doubt.high)}. So a real
school might see either.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Turn a testing plan into R (6 minutes)
#
# The school sends home pupils with symptoms (`symptomatic_share=0.5`), and tests everyone twice
# every seven days with a test that finds 70% of cases. Put the effective R in `answer`.

# %% [markdown] tags=["hint"]
# `daily_test_rate` is tests a day times sensitivity. Give both rates to `Measures`, and pass the
# scenario to `effective_R`. No simulation is needed.

# %% tags=["starter"]
tested = Scenario(covid(), mixing, R=2, measures=Measures(symptomatic_share=0.5))
answer = None

# %% tags=["solution"]
plan = Measures(symptomatic_share=0.5, daily_test_rate=2 / 7 * 0.7)
with_plan = Scenario(covid(), mixing, R=2, measures=plan)
answer = effective_R(with_plan)
perfect_test = replace(with_plan, measures=Measures(0.5, daily_test_rate=2 / 7))
solution(
    answer,
    within=0.015,
    why="Weekends, symptoms and tests each remove a part of what a case would have spread.",
    near={
        effective_R(perfect_test): "The test misses some cases. Multiply by its sensitivity.",
        effective_R(replace(with_plan, measures=Measures(0.5, 0.1))): "Tests are twice a week.",
        effective_R(replace(with_plan, measures=Measures(0.5))): "Add `daily_test_rate`.",
    },
)
say(f"""
The daily rate is 2/7 × 0.7 = {plan.daily_test_rate:.1f}. With no measures the effective R is
{effective_R(Scenario(covid(), mixing, R=2)):.2f}, already below 2 because of weekends. The plan
brings it to {answer:.2f}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Below one, but is it safe? (7 minutes)
#
# With symptom screening and weekly tests (`daily_test_rate=0.1`), the effective R is well below 1.
# But this term ten pupils will bring the infection in. What is the chance of more than 10 further
# cases in all? Put it in `answer`, as a number from 0 to 1.

# %% [markdown] tags=["hint"]
# `outbreak_risk(sizes, over=10, introductions=...)` adds up independent outbreaks, and `.value`
# is its estimate. Ten small outbreaks can pass the threshold when no single one does.

# %% tags=["starter"]
weekly = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
weekly_sizes = simulate_outbreaks(weekly, 20000, rng=1)["final_size"]
answer = None

# %% tags=["solution"]
weekly = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
weekly_sizes = simulate_outbreaks(weekly, 20000, rng=1)["final_size"]
answer = outbreak_risk(weekly_sizes, over=10, introductions=10).value
single = outbreak_risk(weekly_sizes, over=10).value
solution(
    answer,
    within=0.04,
    why="Ten small outbreaks add up, even though each dies out.",
    near={
        single: "That is the risk from one case. Set `introductions`.",
        1 - (1 - single) ** 10: "That needs one outbreak to pass 10 alone. Their total counts.",
    },
)
say(f"""
One introduction carries a risk of {percent(single)}, but ten carry
{percent(answer)}. An effective R of {effective_R(weekly):.2f} makes each chain die out; it does not make
their total small.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Put a price on closure (8 minutes)
#
# The same school, with its screening and weekly tests, thinks of closing a class for 10 days when
# a case is found. How many class-days would it lose for each case that this prevents? Put that
# number in `answer`. Would you close?

# %% [markdown] tags=["hint"]
# Run `simulate_outbreaks` with and without `closure_days=10` in `Measures`. Divide the mean of
# `class_days_lost` by the fall in the mean of `final_size`. A small difference needs many
# replicates: use 50,000.

# %% tags=["starter"]
stay_open = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
without = simulate_outbreaks(stay_open, 50000, rng=1).mean()
answer = None

# %% tags=["solution"]
stay_open = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
close = replace(stay_open, measures=Measures(0.5, daily_test_rate=0.1, closure_days=10))
without = simulate_outbreaks(stay_open, 50000, rng=1).mean()
closing = simulate_outbreaks(close, 50000, rng=2).mean()
prevented = without["final_size"] - closing["final_size"]
answer = closing["class_days_lost"] / prevented
unchecked_size = simulate_outbreaks(Scenario(covid(), mixing, R=2), 4000, rng=1)[
    "final_size"
].mean()
solution(
    answer,
    within=3,
    why="Tests have already prevented most cases, so closure pays its full price for the last few.",
    near={
        closing["class_days_lost"] / (unchecked_size - closing["final_size"]): (
            "Compare with the school that screens and tests, and divide days by cases."
        ),
        closing["class_days_lost"]: "Those are the days lost. Divide by the cases prevented.",
    },
)
say(f"""
Closure prevents {prevented:.1f} of a case for {closing["class_days_lost"]:.1f} class-days, or about
{about(40 * answer)} pupil-days a case. Tests find most cases, so they close a class after nearly
every introduction, including the many that would have stopped by themselves.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend the model to a faster variant (9 minutes)
#
# Imagine a faster variant, with a generation time of 3 days (standard deviation 1.5) and an
# incubation period of 3.5 days (standard deviation 2). R is still 2, and `symptomatic_share` 0.5.
# Find the lowest daily test rate, to the nearest 0.01, that brings its effective R below 0.5, and
# put it in `answer`. Then do the same for `covid()`.

# %% [markdown] tags=["hint"]
# Build the variant with `Pathogen.from_periods`, whose arguments are `generation_time`,
# `generation_sd`, `incubation_period` and `incubation_sd`. Loop over `rates`, and stop at the first
# for which `effective_R` is below 0.5.

# %% tags=["starter"]
rates = np.arange(0, 1, 0.01)
variant = None
answer = None


# %% tags=["solution"]
def rate_needed(virus):
    for rate in np.arange(0, 1, 0.01):
        if effective_R(Scenario(virus, mixing, R=2, measures=Measures(0.5, rate))) < 0.5:
            return rate
    return None


variant = Pathogen.from_periods(
    generation_time=3, generation_sd=1.5, incubation_period=3.5, incubation_sd=2
)
answer = rate_needed(variant)
solution(
    answer,
    within=0.015,
    why="A faster pathogen leaves fewer days in which to find a case before it transmits.",
    near={rate_needed(covid()): "That is the rate for `covid()`. The answer is the variant's."},
)
say(f"""
The variant needs a daily rate of {answer:.2f}, where COVID-19 needs {rate_needed(covid()):.2f}.
With a test that finds 70% of cases, that is {7 * answer / 0.7:.1f} tests a week.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Smaller classes help most if contacts fall with class size. Matsumoto's records give no sign
#   that they do, and cannot settle whether splitting helps or harms.
# - Weekends and screening both lower R, so always ask which R is meant.
# - An effective R below 1 ends each chain, but many introductions still add up.
# - The better the routine measures, the less a closure adds for the days that it costs.
# - The shorter the generation time, the more often a school must test.

# %% tags=["nbval-check-output"]
example = Scenario(covid(), mixing, R=2, measures=Measures(0.5, closure_days=10))
example_means = simulate_outbreaks(example, 500, rng=1).mean()
key_numbers(
    {
        "Effective R": curves.R_with_closure(example),
        "Mean final size with closure": example_means["final_size"],
        "Mean class-days lost": example_means["class_days_lost"],
    }
)

# %% [markdown]
# # Matsumoto lab: one case in your school
#
# Describe a school, a pathogen and any mix of measures, and see what one case leads to. This lab
# runs the model of [the Matsumoto study](matsumoto.ipynb), by {cite:t}`endo2022`. Mixing within
# and between classes comes from a normal summary of their fit to influenza in Japanese primary
# schools.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Explain why halving a class need not halve transmission. Turn a testing plan
# > into a reproduction number, and into the risk of a large outbreak. Weigh the cases that a
# > closure prevents against the school days lost. Say how a pathogen's speed limits screening.
# >
# > **Prerequisites.** The reproduction number, and enough Python to change a function's argument.
# >
# > **Timing.** 45 minutes: 7 to run and read the lab, 35 for five exercises, and 3 for key points.

# %%
from dataclasses import replace
from typing import Literal

import numpy as np

from schoolspread.charts import matsumoto as charts
from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Pathogen,
    Scenario,
    School,
    covid,
    effective_R,
    named_pathogen,
    outbreak_risk,
    risks,
    school_R,
    simulate_outbreaks,
)
from schoolspread.data.matsumoto import summary_draws
from schoolspread.notebook import figure, key_numbers, results, say, solution, warn
from schoolspread.uncertainty import mean_estimate

# %% tags=["parameters"]
# Which infection to simulate, or to start from if you change its periods below.
pathogen: Literal["covid", "influenza"] = "covid"
# Reproduction number before weekends and measures, in six grades of two classes of 30.
# Range: 0 to 20.
R: float = 2.0
# Grades (year groups) in the school. Range: 1 to 30.
grades: int = 6
# Pupils in each class. The whole school may have up to 50,000. Range: 1 to 5000.
class_size: int = 40
# Classes in each grade. Under shifts, count only those that attend together. Range: 1 to 100.
classes_per_grade: int = 2
# Share of transmission due to cases that symptom screening finds; 0 is none. Range: 0 to 1.
symptomatic_share: float = 0.0
# Chance each day that a test finds a case: frequency times sensitivity. Range: 0 to 1.
daily_test_rate: float = 0.0
# Multiplier of transmission between classes; 0.5 is the paper's cohorting. Range: 0 to 10.
outside_class_factor: float = 1.0
# Multiplier of transmission within a class. Range: 0 to 10.
inside_class_factor: float = 1.0
# Calendar days that a class closes for when a case is found; replaces isolation. Range: 0 to 365.
closure_days: int = 0
# Dispersion k of infectiousness; none makes all cases alike. Range: 0.01 to 1000000.
dispersion: float | None = None
# Mean days from one infection to the next, for a pathogen of your own. Range: 1.5 to 30.
generation_time: float | None = None
# SD of the generation time, in days; none keeps its ratio to the mean. Range: 0.25 to 15.
generation_sd: float | None = None
# Mean days from infection to symptoms, for a pathogen of your own. Range: 0.1 to 60.
incubation_period: float | None = None
# SD of the incubation period, in days; none keeps its ratio to the mean. Range: 0.01 to 60.
incubation_sd: float | None = None
# Calendar days for which each outbreak is followed. Range: 7 to 3650.
days: int = 200
# Outbreaks to simulate. Range: 2 to 1000000.
replicates: int = 20000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1

# %% [markdown]
# ## One case, many times over
#
# A scenario holds everything that defines an outbreak. Each replicate starts from one case in a
# school where nobody is immune, and gives one row of `outbreaks`.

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

rng = np.random.default_rng(seed)
outbreaks = simulate_outbreaks(scenario, replicates, rng)
final_size = outbreaks["final_size"]

# %% tags=["hide-input"]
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
            "effective_R": effective_R(scenario),
        }
    },
    labels={
        "mean_final_size": "Mean pupils infected, the first included",
        "share_infected": "Mean share of the school infected",
        "p_over_10_secondary": "Chance of over 10 secondary cases",
        "p_over_30_secondary": "Chance of over 30 secondary cases",
        "classes_reached": "Mean classes with a case",
        "peak_week_cases": "Mean cases in the worst week",
        "class_days_lost": "Mean school days lost to closures, summed over classes",
        "effective_R": "Effective R, before any class closes",
    },
)
say(f"""
The pathogen's mean generation time is {infection.generation_time:.1f} days. In this school of
{school.pupils:,}, with its mixing, R = {R:g} becomes {school_R(scenario):.2f}. Weekends and any
isolation leave an effective R of {effective_R(scenario):.2f}.
""")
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
    warn(f"{unfinished:.0%} of outbreaks may not be over by day {days}. Raise `days`.")

# %% [markdown]
# ## Beyond the mean
#
# Few outbreaks are of average size: many stop at once, and some take off. If you have set any
# measures, the charts also show the same school without them.

# %% tags=["hide-input"]
sizes = {"This scenario": final_size}
if measures != Measures():
    unchecked = simulate_outbreaks(replace(scenario, measures=Measures()), replicates, rng)
    sizes["No measures"] = unchecked["final_size"]
figure(
    charts.size_tails(risks.size_tails(sizes), "Pupils infected"),
    caption=f"How large {replicates:,} simulated outbreaks grew, with 95% intervals.",
    alt="The chance that an outbreak reaches each size, falling from certainty at one pupil.",
)
figure(
    charts.risk_by_group(risks.risks_by_group(sizes)),
    caption="""
    The risk from several introductions, as in Fig. 2C of the paper. They are taken not to compete
    for pupils, which overstates the risk in a small school.
    """,
    alt="The chance of more than 10 secondary cases, for one to ten introductions.",
)
say(f"""
The first case infects nobody in {np.mean(final_size == 1):.0%} of outbreaks. The median size is
{final_size.median():,.0f}, and one outbreak in forty reaches {final_size.quantile(0.975):,.0f}.
""")

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Each exercise starts from the paper's school, six grades of two classes of 40, with COVID-19 at
# R = 2. `replace(scenario, R=1.5)` gives a copy of a scenario with one thing changed.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict the effect of split classes (5 minutes)
#
# The school splits every class in two, giving four classes of 20 in each grade. Write down what
# you expect, then simulate it. Is the mean outbreak `"smaller"` or `"larger"` than before?
# Put that word in `answer`.

# %% [markdown] tags=["hint"]
# Use `replace(usual, school=School(classes_per_grade=4, class_size=20))`, pass each scenario to
# `simulate_outbreaks`, and compare the means of `final_size`. `school_R` helps to explain it.

# %% tags=["starter"]
usual = Scenario(covid(), mixing, R=2)
before = simulate_outbreaks(usual, 4000, np.random.default_rng(1))["final_size"].mean()
answer = None

# %% tags=["solution"]
usual = Scenario(covid(), mixing, R=2)
split = replace(usual, school=School(classes_per_grade=4, class_size=20))
before = simulate_outbreaks(usual, 4000, np.random.default_rng(1))["final_size"].mean()
after = simulate_outbreaks(split, 4000, np.random.default_rng(1))["final_size"].mean()
answer = "smaller" if after < before else "larger"
solution(answer)
say(f"""
The mean goes from {before:.0f} pupils to {after:.0f}, as the school's R goes from
{school_R(usual):.2f} to {school_R(split):.2f}. In Matsumoto, pupils in small classes infected about
as many classmates as those in large ones, and more classes meant more spread between them.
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
answer = effective_R(Scenario(covid(), mixing, R=2, measures=plan))
solution(answer, within=0.015)
say(f"""
The daily rate is 2/7 × 0.7 = {plan.daily_test_rate:.1f}. With no measures the effective R is
{effective_R(Scenario(covid(), mixing, R=2)):.2f}, already below 2 because of weekends. The plan
brings it to {answer:.2f}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Below one, but is it safe? (7 minutes)
#
# With symptom screening and weekly tests (`daily_test_rate=0.1`), the effective R is well below 1.
# But this term ten pupils will bring the infection in. What is the chance of more than 10 secondary
# cases in all? Put it in `answer`, as a number from 0 to 1.

# %% [markdown] tags=["hint"]
# `outbreak_risk(sizes, over=10, introductions=...)` adds up independent outbreaks, and `.value`
# is its estimate. Ten small outbreaks can pass the threshold when no single one does.

# %% tags=["starter"]
weekly = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
weekly_sizes = simulate_outbreaks(weekly, 20000, np.random.default_rng(1))["final_size"]
answer = None

# %% tags=["solution"]
weekly = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
weekly_sizes = simulate_outbreaks(weekly, 20000, np.random.default_rng(1))["final_size"]
answer = outbreak_risk(weekly_sizes, over=10, introductions=10).value
solution(answer, within=0.04)
say(f"""
One introduction carries a risk of {outbreak_risk(weekly_sizes).value:.1%}, but ten carry
{answer:.0%}. An effective R of {effective_R(weekly):.2f} makes each chain die out; it does not make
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
without = simulate_outbreaks(stay_open, 50000, np.random.default_rng(1)).mean()
answer = None

# %% tags=["solution"]
stay_open = Scenario(covid(), mixing, R=2, measures=Measures(0.5, daily_test_rate=0.1))
close = replace(stay_open, measures=Measures(0.5, daily_test_rate=0.1, closure_days=10))
without = simulate_outbreaks(stay_open, 50000, np.random.default_rng(1)).mean()
closing = simulate_outbreaks(close, 50000, np.random.default_rng(2)).mean()
prevented = without["final_size"] - closing["final_size"]
answer = closing["class_days_lost"] / prevented
solution(answer, within=3)
say(f"""
Closure prevents {prevented:.2f} of a case for {closing["class_days_lost"]:.1f} class-days, or about
{40 * answer:,.0f} pupil-days a case. Tests find most cases, so they close a class after nearly
every introduction, including the many that would have stopped by themselves.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend the model to a faster variant (9 minutes)
#
# Imagine an Omicron-like variant, with a generation time of 3 days (standard deviation 1.5) and an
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
solution(answer, within=0.015)
say(f"""
The variant needs a daily rate of {answer:.2f}, where COVID-19 needs {rate_needed(covid()):.2f}.
With a test that finds 70% of cases, that is {7 * answer / 0.7:.1f} tests a week. A case must be
found before it transmits, and a faster pathogen leaves fewer days in which to find it.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Smaller classes help only if contacts fall with class size. In Matsumoto they did not.
# - Weekends and screening both lower R, so always ask which R is meant.
# - An effective R below 1 ends each chain, but many introductions still add up.
# - The better the routine measures, the less a closure adds for the days that it costs.
# - The shorter the generation time, the more often a school must test.

# %% tags=["nbval-check-output"]
example = Scenario(covid(), mixing, R=2, measures=Measures(0.5, closure_days=10))
example_means = simulate_outbreaks(example, 500, np.random.default_rng(1)).mean()
key_numbers(
    {
        "Effective R": effective_R(example),
        "Mean final size with closure": example_means["final_size"],
        "Mean class-days lost": example_means["class_days_lost"],
    }
)

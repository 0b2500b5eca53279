# %% [markdown]
# # Synthesis lab: school to nation
#
# Choose a pathogen, a school and some measures, and see what one case does in that school and what
# its outbreak does across a network of schools. [The chapter](synthesis.ipynb) explains the method.
# This is exploratory work, not peer reviewed: the population is synthetic, and mixing measured in
# Japanese primary schools is applied to English ones.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Convert one model's R into another's. Pass a school's outbreak to a network.
# > Explain why a measure that halves an outbreak can do far more than that for a country.
# >
# > **Prerequisites.** The Matsumoto and England labs, and enough Python to write a loop.
# >
# > **Timing.** 45 minutes: 10 to run and read the lab, and 35 for four exercises.

# %%
from typing import Literal

import numpy as np
import pandas as pd

from schoolspread.charts.synthesis import HOUSEHOLDS, intervals
from schoolspread.classroom import FittedMixing, Measures, School, covid, named_pathogen
from schoolspread.data import summary_draws
from schoolspread.network import SchoolNetwork, Transmission, pair_probability
from schoolspread.notebook import figure, key_numbers, plain, results, say, solution
from schoolspread.population import synthetic_england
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
from schoolspread.uncertainty import mean_estimate

# %% tags=["parameters"]
# Which infection to simulate, or to start from if you change its periods below.
pathogen: Literal["covid", "influenza"] = "covid"
# Pupils whom a first case infects with no measures, after weekends. Range: 0 to 10.
R: float = 1.5
# The schools that yours stands for. The other phase keeps the chapter's school.
phase: Literal["primary", "secondary"] = "primary"
# Grades (year groups) in your school. Range: 1 to 30.
grades: int = 7
# Pupils in each class. The whole school may have up to 50,000. Range: 2 to 5000.
class_size: int = 30
# Classes in each grade. Range: 1 to 100.
classes_per_grade: int = 2
# Share of transmission due to cases that symptom screening finds; 0 is none. Range: 0 to 1.
symptomatic_share: float = 0.5
# Chance each day that a test finds a case: frequency times sensitivity. Range: 0 to 1.
daily_test_rate: float = 0.0
# Multiplier of transmission between classes; 0.5 is cohorting. Range: 0 to 10.
outside_class_factor: float = 1.0
# Multiplier of transmission within a class. Range: 0 to 10.
inside_class_factor: float = 1.0
# Calendar days that a class closes for when a case is found; replaces isolation. Range: 0 to 365.
closure_days: int = 0
# Dispersion k of infectiousness; none makes all cases alike. Range: 0.01 to 1000000.
dispersion: float | None = None
# Mean days from one infection to the next, for a pathogen of your own. Range: 1.5 to 30.
generation_time: float | None = None
# Mean days from infection to symptoms, for a pathogen of your own. Range: 0.1 to 60.
incubation_period: float | None = None
# Chance that an infected child infects another child at home. Range: 0 to 1.
q: float = 0.15
# Share of England's schools to make up. Range: 0.01 to 1.
share: float = 0.05
# Town at the middle of that synthetic area.
centre: str = "Birmingham"
# Outbreaks to simulate in each school. Range: 2 to 1000000.
replicates: int = 2000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1

# %% [markdown]
# ## In the school
#
# Every school takes the same measures. For each phase we simulate many outbreaks, and keep the
# share of the other pupils that each one infects.

# %%
rng = np.random.default_rng(seed)
mixing = FittedMixing(summary_draws())
infection = named_pathogen(
    pathogen, generation_time=generation_time, incubation_period=incubation_period
)
school = School(grades, classes_per_grade, class_size)
schools = {"primary": PRIMARY, "secondary": SECONDARY, phase: school}
measures = Measures(
    symptomatic_share, daily_test_rate, outside_class_factor, inside_class_factor, closure_days
)
shares = {
    group: simulate_shares(
        infection, mixing, R, replicates, rng, taken, schools=schools, dispersion=dispersion
    )
    for group, taken in {"all": measures, "no_measures": Measures()}.items()
}

# %% [markdown]
# ## Across the network
#
# Siblings carry an outbreak from one school to another. The households at risk are those with a
# child at any school that the largest outbreak reaches.

# %%
area = synthetic_england(rng, share, centre)
network = SchoolNetwork.from_pupils(area.pupils, area.schools)
risks = {group: network_risk(network, shares[group], q=q, rng=rng) for group in shares}

# %% tags=["hide-input"]
say(f"""
The network is **synthetic**: {len(network):,} schools and {network.count_households():,} households
round {plain(centre)}. The group `all` has your measures, and `no_measures` has none. Your R of
{R:g} is {matched_scenario(infection, mixing, R, school).R:.2f} before weekends.
""")
found = {
    group: {
        "mean_final_size": mean_estimate(1 + shares[group][phase] * (school.pupils - 1)),
        "outbreak_chance": school_outbreak(shares[group][phase]).chance,
        "outbreak_share": school_outbreak(shares[group][phase]).share,
        "mean_weighted_degree": risk.weighted_degree,
        "schools_reached": risk.schools,
        "households_at_risk": risk.households,
    }
    for group, risk in risks.items()
}
results(
    found,
    labels={
        "mean_final_size": "Mean pupils infected in your school",
        "outbreak_chance": "Chance of an outbreak there",
        "outbreak_share": "Share that it infects",
        "mean_weighted_degree": "Schools that one school infects",
        "schools_reached": "Schools reached",
        "households_at_risk": HOUSEHOLDS,
    },
)
compared = pd.DataFrame(
    {
        "Measures": ["Your measures", "No measures"],
        HOUSEHOLDS: [risk.households for risk in risks.values()],
    }
)
figure(
    intervals(compared, "Measures", HOUSEHOLDS),
    caption="Households at risk in the synthetic area, with 95% Monte Carlo intervals.",
    alt="Households at risk with your measures and with none.",
)

# %% tags=["nbval-check-output"]
check_shares = simulate_shares(covid(), mixing, 1.5, 200, np.random.default_rng(1))
key_numbers({name: attack.mean() for name, attack in check_shares.items()})

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# The exercises use COVID-19, the chapter's two schools and this smaller area, whatever you set
# above. Run this cell first.

# %% tags=["lesson"]
small_area = synthetic_england(np.random.default_rng(1), 0.02)
town = SchoolNetwork.from_pupils(small_area.pupils, small_area.schools)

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
solution(answer, within=0.05)
say(f"Passing 2 from one model to the other would lose {1 - 2 / answer:.0%} of transmission.")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Change the measures (9 minutes)
#
# At $R = 1.5$, the starter finds how many other schools one school's outbreak infects with no
# measures. Add symptom screening, `Measures(0.5)`, which cuts $R$ by about a quarter. Predict the
# effect first. Set `answer` to the screened value as a share of the unscreened, from 0 to 1.

# %% [markdown] tags=["hint"]
# Pass `Measures(0.5)` to `simulate_shares` after the generator, and divide the two values of
# `.weighted_degree.value`. Screening acts twice: on the school that sends, and on the one that
# receives.

# %% tags=["starter"]
draws = np.random.default_rng(2)
unchecked = simulate_shares(covid(), mixing, 1.5, 2000, draws)
before = network_risk(town, unchecked, q=0.15, rng=draws, resamples=2).weighted_degree.value
answer = None

# %% tags=["solution"]
draws = np.random.default_rng(2)
both = (simulate_shares(covid(), mixing, 1.5, 2000, draws, Measures(found)) for found in (0, 0.5))
before, after = (
    network_risk(town, attack, q=0.15, rng=draws, resamples=2).weighted_degree.value
    for attack in both
)
answer = after / before
solution(answer, within=0.07)
say(f"""
An outbreak infects {before:.1f} other schools without screening and {after:.1f} with it. Smaller
outbreaks send fewer infections home, and each of those is less likely to start another.
""")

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
draws = np.random.default_rng(3)
unchecked = simulate_shares(covid(), mixing, 1.5, 500, draws)
tested = simulate_shares(covid(), mixing, 1.5, 500, draws, Measures(0.5, 0.1))
answer = None

# %% tags=["solution"]
draws = np.random.default_rng(3)
unchecked = simulate_shares(covid(), mixing, 1.5, 500, draws)
tested = simulate_shares(covid(), mixing, 1.5, 500, draws, Measures(0.5, 0.1))
at_risk = {
    name: network_risk(town, {**unchecked, name: tested[name]}, q=0.15, rng=draws).households.value
    for name in tested
}
answer = min(at_risk, key=at_risk.get)
solution(answer)
say(f"""
Measures in primary schools leave {at_risk["primary"]:,.0f} households at risk, and in secondary
schools {at_risk["secondary"]:,.0f}. A secondary school shares siblings with many more schools.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Extend to reactive closure (11 minutes)
#
# Now no school takes measures, but half of outbreaks are found, and the school then closes. The
# starter runs that rule. Add two more: closing its `"linked"` schools as well, and closing its
# `"region"`. Set `answer` to the name of the rule, of the three, that reaches the fewest schools.

# %% [markdown] tags=["hint"]
# Add each name to the list. `ends` then has a row a rule, and `ends["schools"].idxmin()` names the
# lowest. Look at `pupil_days` too: does closing more schools always cost more?

# %% tags=["starter"]
spread = Transmission(town, pair_probability(1.5, 0.15))
rules = {name: closure_rule(town, name) for name in ["school"]}
runs = simulate_closures(spread, rules, detection=0.5, replicates=10, rng=np.random.default_rng(4))
ends = runs.query("generation == 6").groupby("rule")[["schools", "pupil_days"]].mean()
answer = None

# %% tags=["solution"]
spread = Transmission(town, pair_probability(1.5, 0.15))
rules = {name: closure_rule(town, name) for name in ["school", "linked", "region"]}
runs = simulate_closures(spread, rules, detection=0.5, replicates=10, rng=np.random.default_rng(4))
ends = runs.query("generation == 6").groupby("rule")[["schools", "pupil_days"]].mean()
answer = ends["schools"].idxmin()
solution(answer)
say(f"""
Outbreaks reach {ends.schools["school"]:.0f} schools if only the school closes,
{ends.schools["linked"]:.0f} with its linked schools and {ends.schools["region"]:.0f} with its
region. The last two cost {ends.pupil_days["linked"] / 1e6:.1f} and
{ends.pupil_days["region"] / 1e6:.1f} million pupil-days.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Two models can use one letter for different things. Convert before you join them.
# - A measure acts on both ends of a link, so its effect between schools is multiplied.
# - Where a measure is applied can matter as much as how strong it is.
# - A joined model carries the assumptions of each part. Its intervals show chance alone.

# %% [markdown]
# # From classroom to country
#
# > **This chapter is our own exploratory work, and is not peer reviewed.** It runs on a synthetic
# > population, and applies mixing measured in Japanese primary schools to English schools.

# %% [markdown]
# <!-- generated: five-papers -->

# %%
import numpy as np
import pandas as pd

from schoolspread.charts import synthesis as charts
from schoolspread.classroom import FittedMixing, Mixing, covid
from schoolspread.data import load_posterior, province_frequencies
from schoolspread.evidence import synthesis as found
from schoolspread.formatting import about
from schoolspread.network import SchoolNetwork, Transmission, pair_probability
from schoolspread.notebook import figure, key_numbers, say, table
from schoolspread.population import synthetic_england
from schoolspread.synthesis import (
    PRIMARY,
    SECONDARY,
    matched_scenario,
    policies,
    reporting,
    school_outbreak,
    targeting,
    two_models,
)

# %% tags=["parameters"]
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Use a tenth of England, fewer values of R and fewer replicates.
quick: bool = False

# %%
rng = np.random.default_rng(seed)
posterior = load_posterior()
mixing = FittedMixing(posterior.draws)
england = synthetic_england(rng, share=0.1 if quick else 1)
network = SchoolNetwork.from_pupils(england.pupils, england.schools)
place = "a tenth of synthetic England" if quick else "synthetic England"

# 1. Classroom policies across the network.
experiment = policies.Experiment(network, mixing, *((150, 2) if quick else (3000, 10)))
R, R_values = 1.5, (1.5, 2.5) if quick else (1.1, 1.5, 2, 2.5, 3)
local_limit = 0.01 * network.count_households()
risks = policies.compare_policies(experiment, R_values, rng)
weakest = policies.weakest_policies(risks, local_limit)

# 2. Reactive closure, for each pair of detection and head start.
transmission = Transmission(network, pair_probability(R, experiment.q))
conditions = [(0.5, 0.5), (0.9, 0.5), (0.2, 0.5), (0.5, 0.9)][: 2 if quick else 4]
closure_replicates = 2 if quick else 20
rules = targeting.study_rules(network)
courses = targeting.run_settings(transmission, rules, conditions, closure_replicates, rng)
closed = {setting: targeting.outcomes(course) for setting, course in courses.items()}
usual = next(iter(courses))
compared = targeting.compare_targeting(courses, rng)

# 3. Classroom outbreaks as Canadian reports.
reported = 1000 if quick else 20_000
provinces = reporting.describe_provinces(province_frequencies())
curves = reporting.fit_curves(mixing, reported, rng, points=4 if quick else 10)
matches = reporting.match_provinces(curves, provinces)

# 4. The two school models, at a transmission that weekly tests do not stop.
K, terms = 3, 100 if quick else 4000
steps = two_models.walk(mixing, K, terms, rng)
tested = found.two_models_words(dict(zip(steps["step"], steps["infected"], strict=True)))

# %%
say(f"""
Each paper stops at its own scale. Joined, the models answer four more questions.

1. **What does a classroom policy do to the nation?** In {place}, the mildest policy that keeps
   outbreaks local is {found.weakest_words(weakest)}.
2. **Does reactive closure work?** {found.closure_words(closed[usual])}
3. **Do the models agree with the data?** The Canadian clusters call for a within-school R of
   {found.matched_R(matches)}. {found.agreement_words(matches)}
4. **Do the two school models agree?** In the same school with weekly tests, {tested}.

**Data in this run.** The network is {place}, with {len(network):,} schools and all years open.
Mixing comes from {posterior.source}. The Canadian fits use the shipped size frequencies of the real
reports. A figure after ± is one Monte Carlo standard error. We call a difference *clear* if its
95% interval leaves out zero.
""")

# %% [markdown]
# ## What does a classroom policy do to the nation?
#
# In [the England study](england.ipynb), a pair of siblings carries an outbreak from school $i$ to
# school $j$ with probability $Z q (1 - 1/R)$. The final size $Z$ and the chance of an outbreak
# $1 - 1/R$ describe a well-mixed school that does nothing {cite:p}`munday2020england`. We replace
# both with what the classroom model of {cite:t}`endo2022` gives:
#
# $$
# p_{i \to j} = \text{share}_i \times q \times \text{chance}_j .
# $$
#
# Primary and secondary schools give different values, so a link now has a direction. The
# *households at risk* have a child in the largest set of schools that can all infect one another,
# or in a school that this set infects.
#
# ### Two conversions
#
# **The papers' R are not one quantity.** The classroom model's is counted before weekends, and the
# network's is what a first case really achieves. In this chapter R is the network's, with no
# measures.

# %%
classroom_R = matched_scenario(covid(), mixing, R, PRIMARY).R
bridge = policies.bridge(mixing, R, experiment.replicates, rng)

# %%
say(f"""
Weekends remove {1 - R / classroom_R:.0%} of transmission, so R = {R} here is {classroom_R:.2f} in
the classroom model. Our primary school has {PRIMARY.pupils} pupils and our secondary school
{SECONDARY.pupils:,}, both in seven years with classes of {PRIMARY.class_size}.
""")

# %% [markdown]
# **A simulated outbreak is not simply major or minor.** If $A$ is the share of other pupils that
# one case infects, we take the share as $E[A^2]/E[A]$ and the chance as $E[A]^2/E[A^2]$. That
# all-or-nothing outbreak has the same mean and variance as $A$, and needs no cut-off.
#
# The table goes from the formula to our two schools, one assumption at a time. The formula assumes
# that the number a case infects is geometric, so the first two rows should agree.

# %%
table(
    pd.DataFrame(
        [(name, *outbreak) for name, outbreak in bridge.items()],
        columns=["School", "Chance of an outbreak", "Share infected"],
    ),
    caption=f"One case at R = {R} with no measures; {experiment.replicates:,} outbreaks a row.",
)
say(found.against_formula(risks, R))

# %% [markdown]
# ### Households at risk
#
# The policies are those of [the Matsumoto study](matsumoto.ipynb), applied in every school.
# *Screening* sends home pupils with symptoms, who cause half of transmission. *Cohorts* halve
# mixing between classes. *Tests* find a tenth of cases each day. *Class closure* shuts a class for
# ten days when symptoms appear. *Split classes* halves their size, and under *two shifts* half of
# each class attends at a time. *All three* is screening, tests and cohorts. The chart lists them
# from the mildest down, an order that is our judgement.

# %%
figure(
    charts.households_by_policy(risks, local_limit, R),
    caption=f"""
    Households at risk in {place}, on a logarithmic scale, with 95% intervals that hold the Monte
    Carlo error of both models. Left of the dashed line, outbreaks count as *local*: they put under
    1% of households at risk.
    """,
    alt="Households at risk under each classroom policy, with a list to choose R.",
)
say(found.policy_effects(risks, R))
table(
    found.weakest_table(weakest, risks),
    caption="The mildest policy whose whole 95% interval counts as local.",
)
table(
    risks[
        ["R", "policy", "primary_chance", "primary_share", "secondary_chance", "secondary_share"]
    ].rename(columns=lambda name: name.replace("_", " ").capitalize()),
    caption="The chance of an outbreak and the share infected, in each kind of school.",
    folded=True,
)

# %% [markdown]
# Near the point where outbreaks join up, small changes in a school make large ones in the country.
# So it matters how the result moves with our own assumptions.

# %%
varied = policies.vary_assumptions(experiment, R, ["Screening", "Screening, tests"], rng)
varied.columns = ["Assumption", "Policy", charts.HOUSEHOLDS]
screened = [e.value for e in varied.loc[varied["Policy"] == "Screening", charts.HOUSEHOLDS]]

# %%
figure(
    charts.intervals(varied, "Assumption", charts.HOUSEHOLDS, log=True, colour="Policy"),
    caption=f"""
    One change at a time, at R = {R} in {place}, with 95% intervals. “Major” counts only outbreaks
    above that share of a school. “Dispersion” makes a few cases far more infectious than the rest.
    The last row mixes each secondary year evenly.
    """,
    alt="Households at risk under two policies, for each change of assumption.",
)
say(f"""
With screening alone, these changes give from {about(min(screened))} to {about(max(screened))}
households. The intervals elsewhere in this section leave that doubt out.
""")

# %% [markdown]
# ## Does reactive closure work on the network?
#
# Now schools take no measures until an outbreak is found. We start one in a school chosen by size,
# and follow it for six *generations*, each the time that one school's outbreak lasts.
#
# > - An outbreak is found with a fixed chance. Its school then closes, with any others that the
# >   rule names, for 30 school days.
# > - No outbreak starts in a closed school.
# > - A school closes too late to stop everything: the *head start* is the share of its onward
# >   infections that have already happened.
# > - Every rule faces the same outbreaks and the same detections.

# %%
figure(
    charts.spread_by_generation(targeting.by_generation(courses[usual])),
    caption=f"""
    Mean schools reached in {place} at R = {R} with the England paper's formula; {usual}. Bars are
    95% intervals from {closure_replicates} networks with 100 outbreaks each. A region is about a
    local authority.
    """,
    alt="Schools reached against generation, on a logarithmic scale, for five rules of closure.",
)
table(found.closure_table(closed[usual]), caption=f"After six generations; {usual}.")

# %% [markdown]
# ### The network or the map?
#
# A rule that closes more will usually stop more, so the fair test is at equal cost. We close rings
# of 2,000 to 20,000 pupils round each affected school, choosing the schools with most shared
# siblings, the nearest schools, or the nearest secondaries.

# %%
figure(
    charts.reach_against_cost(closed),
    caption=f"""
    Schools reached against pupil-days lost in {place}, with 95% intervals; down and left is better.
    Each coloured line joins rings of growing size, from the top.
    """,
    alt="Schools reached against pupil-days lost for each rule, both on logarithmic scales.",
)
say(f"""
A wider ring can cost fewer days in all, if it ends the outbreak before more schools must close. So
we set each linked rule against the best rule that uses no links and costs no more, or a lottery
between two. {found.targeting_words(compared)}
""")
table(
    compared[["setting", "rule", "network", "map", "gap"]].set_axis(
        ["Setting", "Linked rule", "By the network", "By the map", "Difference"], axis=1
    ),
    caption="Schools reached at equal cost. A difference below zero favours the network.",
    folded=True,
)

# %% [markdown]
# ## Do the models agree with the data?
#
# The Canadian paper counts real clusters of COVID-19 in schools {cite:p}`tupper2022`. We
# report simulated primary-school outbreaks in the same way: each case is dated by its symptoms,
# three in four are found, and reports up to seven days apart form a cluster. Then we fit $R_c$ and
# $k$ as [the Canadian study](canada.ipynb) does.
#
# $R_c$ is the mean number of cases in a cluster after the first, and a smaller $k$ means more
# uneven clusters. We try six variants. The school does nothing, or closes a class when a pupil has
# symptoms; and cases are alike, or vary in infectiousness (more so for a smaller dispersion).

# %%
figure(
    charts.fits_against_provinces(curves, provinces),
    caption=f"""
    Fits to simulated reports as R rises from left to right ({reported:,} outbreaks a point), and to
    the real reports of Saskatchewan, Ontario, Manitoba and Alberta (diamonds), with 95% intervals.
    """,
    alt="Fitted dispersion against fitted Rc for three kinds of case, beside the four provinces.",
)
say(f"""
Each variant can be given a province's Rc, by an R of {found.matched_R(matches)}. So Rc alone does
not tell how transmissible the infection was: that depends on what schools did about it.

With R fixed in that way, k and the tail (clusters of {reporting.LARGE_CLUSTER} or more) are
predictions, which we test at three standard errors. {found.tail_words(matches)}
{found.agreement_words(matches)} {found.dispersion_words(matches)}
""")
table(
    matches.drop(columns=["k_agrees", "tail_agrees"]).set_axis(
        ["Response", "Cases", "Province", "R", "k", "Real k", "Large clusters", "Real number"],
        axis=1,
    ),
    caption="The R that gives each province's Rc, and the k and large clusters that come with it.",
    folded=True,
)

# %% [markdown]
# Agreement here is weak evidence. We tried six variants, large clusters are few, and the real
# reports also hold secondary schools, staff, and unrelated cases that fell in one week.
#
# ## Do the two school models agree?
#
# We give the classroom model and that of {cite:t}`leng2021` the same school, the same transmission,
# one first case and one test a week. Nobody has symptoms or immunity. Then we turn the first model
# into the second, one difference at a time.
#
# | Step | What changes |
# | :-- | :-- |
# | No classes | Each year group mixes evenly |
# | Warwick's infectiousness | Its timing within an infection |
# | Home on the test day | A pupil who tests positive infects nobody that day |
# | Other program | Warwick's: no weekend tests, a first case on Sunday, and risks that simply add |
# | A fixed test day | One test each week, not a small chance each day |
# | Sensitivity by stage | A test is likelier to be positive at some stages of infection |
# | Warwick model | Isolation ends after ten days |

# %%
untested = two_models.untested(mixing, K, terms, rng)

# %%
figure(
    charts.intervals(
        steps[["step", "infected"]].set_axis(["Step", "Mean pupils infected"], axis=1),
        "Step",
        "Mean pupils infected",
    ),
    caption=f"""
    One case in a school of {two_models.SCHOOL.pupils:,} over {two_models.WEEKS} weeks, with an R
    before weekends (Warwick's K) of {K}. Tests find {two_models.mean_sensitivity():.0%} of cases,
    on average over infectiousness. Lines are 95% intervals from {terms:,} outbreaks a step.
    """,
    alt="The mean size of an outbreak at each step from the classroom model to Warwick's.",
)
say(f"""
With no tests, {found.two_models_words(untested)}. With weekly tests, {tested}.
{found.step_words(steps)}
""")

# %% [markdown]
# ## What the evidence supports

# %%
say(f"""
Within these models, and for {place}:

- **How much a school must do depends on R.** The mildest policy that keeps outbreaks local is
  {found.weakest_words(weakest)}.
- **Who closes matters.** {found.targeting_words(compared)}
- **Cluster sizes do not fix R.** They call for {found.matched_R(matches)}.
- **How a test is modelled is a choice with consequences.** {found.step_words(steps)}
""")

# %% [markdown]
# ## What it does not
#
# - **A forecast.** The population is made up, two schools stand for all, and mixing comes from
#   influenza in Japanese primary schools. English secondary pupils change class each lesson.
# - **A threshold for policy.** Intervals show chance alone, and a change of assumption can move a
#   result by far more. The 1% that counts as local is our own line.
# - **That closure is worth its cost.** We count days lost, not what they do to children, and leave
#   out all infection outside schools and households.
# - **That closing by the network is practical.** It needs every sibling's school to be known, and
#   here it is known perfectly.
# - **That the models are right.** None was fitted to an English outbreak, and models that agree can
#   share a mistake.
#
# [The lab](synthesis_lab.ipynb) runs the first question for your own pathogen, school and measures.

# %% tags=["nbval-check-output"]
key_numbers(
    {
        "Classroom R for 1.5": matched_scenario(covid(), Mixing.even(PRIMARY), 1.5, PRIMARY).R,
        "Chance of an outbreak": school_outbreak([0, 0, 0.1, 0.5]).chance.value,
        "Mean test sensitivity": two_models.mean_sensitivity(),
    }
)

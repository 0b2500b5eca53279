# %% [markdown]
# # Warwick lab: choose a testing strategy
#
# Simulate a term in a secondary school under the five strategies of {cite:t}`leng2021`, and under
# one of your own. Set the school, the virus and the tests, then weigh infections against school
# days and tests. The defaults are the paper's midpoint; [the study](warwick.ipynb) explains the
# model.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Explain where a strategy's protection comes from. Test how it depends on
# > sensitivity and uptake. Build a strategy from a schedule and a response. Say why simulations
# > should be compared in pairs.
# >
# > **Prerequisites.** What a reproduction number is, and how to change a value in Python and run
# > the cell.
# >
# > **Timing.** 45 minutes: 10 to run and read the example, and 35 for five exercises.

# %%
from dataclasses import replace
from typing import Literal

import numpy as np

from schoolspread.charts import warwick as charts
from schoolspread.evidence.warwick import trade_off_in_words
from schoolspread.notebook import figure, key_numbers, listing, results, say, solution
from schoolspread.screening import (
    STRATEGIES,
    Response,
    Schedule,
    Setting,
    Strategy,
    compare,
    estimate,
    simulate,
)
from schoolspread.screening.lab import LAB_QUANTITIES, lab_strategies
from schoolspread.screening.outcomes import estimates_by_strategy
from schoolspread.screening.spread import with_quartiles

# %% tags=["parameters"]
# Pupils that a case with symptoms would infect if nobody were immune and school
# never closed. Range: 0 to 50.
K: float = 2.5
# Daily chance that a pupil who is not isolating is infected outside school. Range: 0 to 1.
external_rate: float = 0.0013133
# Infectiousness of a case without symptoms, relative to one with them. Range: 0 to 1.
asymptomatic_infectiousness: float = 0.5
# Share of pupils who have symptoms if infected. Range: 0 to 1.
symptomatic_fraction: float = 0.215
# Contact with a pupil of another year group, relative to one's own. Range: 0 to 1.
year_group_mixing: float = 0.0
# Share of pupils infected a week before term. Range: 0 to 1.
initial_prevalence: float = 0.02
# Share of pupils immune a week before term. Range: 0 to 1.
initial_immunity: float = 0.2
# Sensitivity of lateral-flow tests: the published median or one of its 95% limits.
lft_curve: Literal["low", "baseline", "high"] = "baseline"
# Sensitivity of PCR tests: the published median or one of its 95% limits.
pcr_curve: Literal["low", "baseline", "high"] = "baseline"
# Least chance that a lateral-flow test is positive. Range: 0 to 0.2.
false_positive_rate: float = 0.003
# Days until a PCR result. Range: 0 to 14.
pcr_delay: int = 2
# Share of pupils who agree to lateral-flow tests. Range: 0 to 1.
uptake: float = 1.0
# Year groups in the school, which may have up to 50,000 pupils. Range: 1 to 50.
year_groups: int = 5
# Pupils in each year group. Range: 1 to 10000.
year_group_size: int = 200
# Weeks of term, after one week at home. Range: 1 to 52.
term_weeks: int = 7
# Your own strategy: weekdays on which everyone is tested; 1 is Monday. Range: 1 to 5.
own_test_days: list[int] | None = None
# Your own strategy: a case's year group is tested daily until this many days after
# the case's test. Range: 0 to 28.
own_serial_days: int = 0
# Your own strategy: a case's year group stays at home until this many days after
# the case's test. Range: 0 to 28.
own_isolation_days: int = 0
# Terms to simulate under each strategy. Range: 2 to 1000000.
replicates: int = 1000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1

# %% [markdown]
# ## One school, several strategies
#
# Under every strategy, a pupil with symptoms takes a PCR test and stays at home. The strategies
# differ in what else is done.
#
# | Name | What it adds |
# | :-- | :-- |
# | `isolation` | A case's year group stays at home |
# | `serial` | A case's year group takes a lateral-flow test daily, and stays at home at weekends |
# | `weekly` | Everyone takes a lateral-flow test once a week |
# | `combined` | Both `serial` and `weekly` |
# | `none` | Nothing |
# | `own` | What you set in the `own_` parameters, if anything |

# %%
setting = Setting(
    K=K,
    external_rate=external_rate,
    asymptomatic_infectiousness=asymptomatic_infectiousness,
    symptomatic_fraction=symptomatic_fraction,
    year_group_mixing=year_group_mixing,
    initial_prevalence=initial_prevalence,
    initial_immunity=initial_immunity,
    lft_curve=lft_curve,
    pcr_curve=pcr_curve,
    false_positive_rate=false_positive_rate,
    pcr_delay=pcr_delay,
    year_groups=year_groups,
    year_group_size=year_group_size,
    term_weeks=term_weeks,
)
strategies = lab_strategies(uptake, own_test_days, own_serial_days, own_isolation_days)
rng = np.random.default_rng(seed)
terms = simulate(strategies, setting, replicates=replicates, rng=rng, daily=True)

# %% tags=["hide-input"]
figure(
    charts.trade_off_chart(with_quartiles(terms)),
    caption=f"""
    Means of {replicates:,} simulated terms in a school of {setting.pupils:,}. Lines span the middle
    half of terms.
    """,
    alt="Bars of pupils infected, school days missed and tests used under each strategy.",
)
say(trade_off_in_words(terms))
results(estimates_by_strategy(terms, LAB_QUANTITIES), labels=charts.QUANTITY_LABELS)

# %% [markdown]
# Pupils infected include those infected at the start. As in the paper, the count of lateral-flow
# tests includes those before term and leaves out the few that are positive.
#
# The course of the term shows how each strategy gets its result.

# %% tags=["hide-input"]
figure(
    charts.daily_chart(charts.where_it_applies(terms.daily)),
    caption="""
    The simulated term day by day: (a) pupils infected; (b) current cases without symptoms who have
    tested positive; (c) pupils absent; (d) year groups due a test. Bands span the middle half of
    terms.
    """,
    alt="Four time series over the term: prevalence, cases known, absence and testing.",
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Each exercise starts from `Setting()`, the paper's midpoint, whatever you set above.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict a school with no spread (5 minutes)
#
# Suppose that $K = 0$, so that nobody is ever infected at school. Which strategy then has fewer
# infections, isolation or weekly testing? Decide before you run anything. Set `answer` to
# `"isolation"`, `"weekly"` or `"same"`.

# %% [markdown] tags=["hint"]
# Every infection now comes from the community. What does the model assume about a pupil who is
# isolating? To check your prediction, pass `Setting(K=0)` to `simulate` and read the result with
# `estimate(trial, "weekly", "pct_infected")`.

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
pair = [STRATEGIES["isolation"], STRATEGIES["weekly"]]
trial = simulate(pair, Setting(K=0), replicates=300, rng=np.random.default_rng(1))
infected = {each.name: estimate(trial, each.name, "pct_infected").value for each in pair}
answer = min(infected, key=infected.get)
solution(answer)
say(f"""
Isolation infects {infected["isolation"]:.1f}% of pupils and weekly testing
{infected["weekly"]:.1f}%. The model shields pupils at home from the community too, so isolation
earns credit that has nothing to do with spread at school. Would your pupils stay indoors?
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Change the test (6 minutes)
#
# Pupils who swab themselves may find fewer cases than a trial did. Run the starter, then switch to
# the low lateral-flow curve. By what percentage does weekly testing now raise infections, compared
# with isolation? Set `answer` to that percentage, such as `12.5`.

# %% [markdown] tags=["hint"]
# Use `Setting(lft_curve="low")`. In the table from `compare`, read the row `pct_more_infections`.
# It is a relative change, not a difference in percentage points.

# %% tags=["starter"]
pair = [STRATEGIES["isolation"], STRATEGIES["weekly"]]
trial = simulate(pair, Setting(), replicates=500, rng=np.random.default_rng(1))
answer = None
compare(trial).round(1)

# %% tags=["solution"]
pair = [STRATEGIES["isolation"], STRATEGIES["weekly"]]
trial = simulate(pair, Setting(lft_curve="low"), replicates=500, rng=np.random.default_rng(1))
answer = compare(trial).set_index("quantity").loc["pct_more_infections", "value"]
solution(answer, within=4)
say(f"""
Weekly testing now finds {estimate(trial, "weekly", "pct_asymptomatics_identified").value:.0f}% of
the cases without symptoms, and gives {answer:.0f}% more infections than isolation. Isolation uses
no lateral-flow tests, so all of the change falls on one side of the comparison.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Change the uptake (7 minutes)
#
# The combined strategy beats isolation when every pupil takes part. Try uptakes of 25%, 45%, 75%
# and 100%. Which is the lowest at which it still has fewer infections than isolation? Set
# `answer` to that percentage.

# %% [markdown] tags=["hint"]
# `replace(STRATEGIES["combined"], name="0.45", uptake=0.45)` makes a variant. Give each variant its
# own name, pass them all to `simulate` with isolation, and look for a negative
# `pct_more_infections`.

# %% tags=["starter"]
variants = [replace(STRATEGIES["combined"], name=f"{share}", uptake=share) for share in [1.0]]
rng = np.random.default_rng(1)
trial = simulate([STRATEGIES["isolation"], *variants], Setting(), replicates=500, rng=rng)
answer = None
compare(trial).query("quantity == 'pct_more_infections'").round(1)

# %% tags=["solution"]
shares = [0.25, 0.45, 0.75, 1.0]
variants = [replace(STRATEGIES["combined"], name=f"{share}", uptake=share) for share in shares]
rng = np.random.default_rng(1)
trial = simulate([STRATEGIES["isolation"], *variants], Setting(), replicates=500, rng=rng)
change = compare(trial).query("quantity == 'pct_more_infections'")
answer = 100 * float(change.query("value < 0")["strategy"].iloc[0])
solution(answer, within=1)
say(f"""
From the lowest uptake to the highest, infections change by
{listing(f"{value:+.0f}%" for value in change["value"])}. A pupil who declines is not found, and so
does not set off daily testing for the rest of the year group either.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Design a schedule (9 minutes)
#
# You have tests for the whole school on one day a week, and none before term. Build a strategy for
# each weekday. Which day gives the fewest infections? Set `answer` to `"Mon"`, `"Tue"`, `"Wed"`,
# `"Thu"` or `"Fri"`. If you have time, add a second day, or a `Response(test_days=7)`.

# %% [markdown] tags=["hint"]
# `Strategy("Wed", Schedule(["Wed"]))` tests everyone on Wednesdays. Make five of these, and compare
# `estimate(trial, day, "pct_infected")`. How many school days does a case found on Friday lose
# while still at their most infectious?

# %% tags=["starter"]
schedules = [Strategy("Wed", Schedule(["Wed"]), Response())]
trial = simulate(schedules, Setting(), replicates=500, rng=np.random.default_rng(1))
answer = None
estimate(trial, "Wed", "pct_infected")

# %% tags=["solution"]
days = ["Mon", "Tue", "Wed", "Thu", "Fri"]
schedules = [Strategy(day, Schedule([day])) for day in days]
trial = simulate(schedules, Setting(), replicates=500, rng=np.random.default_rng(1))
infected = {day: estimate(trial, day, "pct_infected").value for day in days}
answer = min(infected, key=infected.get)
solution(answer)
say(f"""
Pupils infected: {listing(f"{day} {value:.1f}%" for day, value in infected.items())}. A test finds a
case near the peak of infectiousness. Found on Monday, the case is kept out of school for the days
that matter; found on Friday, they would have spent the next two at home anyway.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Break the pairing (8 minutes)
#
# The starter gives the percentage of terms in which serial testing has more cases than isolation,
# when both meet the same luck. Now give each strategy its own seed, as if they were two different
# schools. Set `answer` to the new percentage.

# %% [markdown] tags=["hint"]
# Change one of the two seeds. With the same seed, `simulate` gives each strategy the same pupils
# and the same random numbers, even in separate calls.

# %% tags=["starter"]
one = simulate(STRATEGIES["isolation"], Setting(), replicates=800, rng=np.random.default_rng(1))
two = simulate(STRATEGIES["serial"], Setting(), replicates=800, rng=np.random.default_rng(1))
answer = None
float(100 * (two.outcomes["final_size"] > one.outcomes["final_size"]).mean())

# %% tags=["solution"]
one = simulate(STRATEGIES["isolation"], Setting(), replicates=800, rng=np.random.default_rng(1))
two = simulate(STRATEGIES["serial"], Setting(), replicates=800, rng=np.random.default_rng(2))
answer = 100 * (two.outcomes["final_size"] > one.outcomes["final_size"]).mean()
solution(answer, within=7)
say(f"""
Serial testing now has more cases in {answer:.0f}% of terms. The strategies have not changed, but
chance hides much of the gap between them. That is why two real schools, one on each strategy,
would tell you little, and why a trial needs many.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - A strategy is a schedule of tests and a response to a case. Judge it on infections, school days
#   and tests together.
# - Part of the benefit of isolation is an assumption: that pupils at home are safe.
# - What testing achieves depends on sensitivity, on uptake, and even on the day of the week.
# - Compare strategies on the same random numbers, or chance will hide the difference.

# %% tags=["nbval-check-output"]
fixed = simulate(STRATEGIES["weekly"], Setting(), replicates=100, rng=np.random.default_rng(1))
key_numbers(
    {
        "Infected, weekly (%)": estimate(fixed, "weekly", "pct_infected").value,
        "Days missed, weekly": estimate(fixed, "weekly", "days_missed").value,
    }
)

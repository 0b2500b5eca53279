# %% [markdown]
# # Warwick lab: choose a testing strategy
#
# In your secondary school, what would rapid tests cost and save against sending a case's year group
# home? The model is that of {cite:t}`leng2021`, which [the study](warwick.ipynb) explains.

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Optional

from schoolspread.charts import warwick as charts
from schoolspread.notebook import (
    check_parameters,
    figure,
    key_numbers,
    listing,
    percent,
    results,
    say,
    solution,
    stands_on,
    warn,
)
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
from schoolspread.screening.lab import lab_results, lab_strategies
from schoolspread.screening.spread import with_quartiles

# %% tags=["parameters"]
K: float = 2.5  # Spread at school, K: pupils that a case with symptoms would infect if nobody were immune and school never closed. Range: 0 to 50.
external_rate: float = 0.0013133  # Community risk: daily chance that a pupil who is not isolating is infected outside school. Range: 0 to 1.
home_risk: float = 0.0  # Risk left at home: the share of the community risk that remains for a pupil who is isolating. Range: 0 to 1.
uptake: float = 1.0  # Uptake of tests: the share of pupils who agree to lateral-flow tests. Range: 0 to 1.
year_groups: int = 5  # Year groups: in the school, which may have up to 50,000 pupils. Range: 1 to 50.
year_group_size: int = 200  # Year group size: pupils in each. Range: 1 to 10000.
# More options
term_weeks: int = 7  # Weeks of term: after one week at home. Range: 1 to 52.
own_test_days: Optional[list[int]] = None  # Your test days: weekdays on which a strategy of your own tests everyone; 1 is Monday. Range: 1 to 5.
own_serial_days: int = 0  # Your daily testing: a case's year group is tested daily until this many days after the case's test. Range: 0 to 28.
own_isolation_days: int = 0  # Your isolation: a case's year group stays at home until this many days after the case's test. Range: 0 to 28.
asymptomatic_infectiousness: float = 0.5  # Spread without symptoms: relative to a case with them. Range: 0 to 1.
symptomatic_fraction: float = 0.215  # Share with symptoms: of pupils who are infected. Range: 0 to 1.
year_group_mixing: float = 0.0  # Year-group mixing: contact with a pupil of another year group, relative to one's own. Range: 0 to 1.
initial_prevalence: float = 0.02  # Infected at the start: the share of pupils, a week before term. Range: 0 to 1.
initial_immunity: float = 0.2  # Immune at the start: the share of pupils, a week before term. Range: 0 to 1.
lft_curve: str = "baseline"  # Lateral-flow sensitivity: the published median or one of its 95% limits. One of: low, baseline, high.
pcr_curve: str = "baseline"  # PCR sensitivity: the published median or one of its 95% limits. One of: low, baseline, high.
false_positive_rate: float = 0.003  # False positives: the least chance that a lateral-flow test is positive. Range: 0 to 0.2.
pcr_delay: int = 2  # Wait for PCR: days until its result. Range: 0 to 14.
replicates: int = 1000  # Terms simulated: under each strategy. Range: 2 to 1000000.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
setting = Setting(
    K=K,
    external_rate=external_rate,
    home_risk=home_risk,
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
terms = simulate(strategies, setting, replicates=replicates, rng=seed)

# %% tags=["results", "hide-input"]
if replicates < 100:
    warn(f"With only {replicates} terms, chance may decide the order of the strategies.")
results(
    lab_results(terms),
    labels=charts.QUANTITY_LABELS,
    names=charts.STRATEGY_LABELS,
    main=["pct_infected", "pct_more_infections", "days_missed", "days_at_home", "tests_per_pupil"],
    caption=f"Means of {replicates:,} terms of {term_weeks} weeks, with {setting.pupils:,} pupils.",
)
stands_on(f"""
A simulated school, in the model of Leng et al. (2021 preprint), with the COVID-19 of 2020. A pupil
at home keeps {percent(home_risk)} of the community risk; the less that is, the better any strategy
that sends pupils home looks. Pupils infected include those infected at the start.
""")

# %% tags=["hide-input"]
figure(
    charts.trade_off_chart(with_quartiles(terms)),
    caption="""
    **Weigh infections against days at home and tests.** Bars are means, and lines span the middle
    half of terms. As in the paper, tests include those before term and leave out the few positives.
    """,
    alt="Bars of pupils infected, school days missed, days at home and tests under each strategy.",
)

# %% [markdown]
# Under every strategy, a pupil with symptoms takes a PCR test and stays at home. The strategies
# differ in what else is done.
#
# | Strategy | Name in code | What it adds |
# | :-- | :-- | :-- |
# | Isolation | `isolation` | A case's year group stays at home |
# | Serial testing | `serial` | A case's year group is tested daily, and stays at home at weekends |
# | Weekly testing | `weekly` | Everyone takes a lateral-flow test once a week |
# | Combined | `combined` | Both kinds of testing |
# | No control | `none` | Nothing |
# | Your strategy | `own` | What you set in the `own_` parameters, if anything |

# %% tags=["hide-input"]
drawn = min(replicates, 500)
course = simulate(strategies, setting, replicates=drawn, rng=seed, daily=True).daily
figure(
    charts.daily_chart(charts.where_it_applies(course)),
    caption=f"""
    **See whether a strategy works by finding cases (b) or by keeping pupils away (c).** Lines are
    means of {drawn:,} terms, and bands span the middle half.
    """,
    alt="Four time series over the term: prevalence, cases known, absence and testing.",
)

# %% [markdown] tags=["lesson"]
# > **Objectives.** Explain where a strategy's protection comes from. Test how it depends on
# > sensitivity and uptake. Build a strategy from a schedule and a response. Say why simulations
# > should be compared in pairs.
# >
# > **Prerequisites.** What a reproduction number is, and how to change a value in Python and run
# > the cell.
# >
# > **Timing.** 45 minutes: 10 to run and read the example, and 35 for five exercises.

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
trial = simulate(pair, Setting(K=0), replicates=300, rng=1)
infected = {each.name: estimate(trial, each.name, "pct_infected").value for each in pair}
answer = min(infected, key=infected.get)
solution(
    answer,
    why="With no spread at school, all that counts is time sheltered from the community.",
    near={
        "same": "That would be so with `home_risk=1`. What does `Setting()` assume about home?",
        "weekly": "Tests find cases, but here a case infects nobody. Who avoids the community?",
    },
)
say(f"""
Isolation infects {infected["isolation"]:.1f}% of pupils and weekly testing
{infected["weekly"]:.1f}%. The model shields pupils at home from the community too, so isolation
earns credit that has nothing to do with spread at school. With `Setting(K=0, home_risk=1)`
the gap vanishes.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Change the test (6 minutes)
#
# Pupils who swab themselves may find fewer cases than a trial did. Run the starter, then switch to
# the low lateral-flow curve. By what percentage does weekly testing now raise infections, compared
# with isolation? Set `answer` to that percentage, such as `12.5`.

# %% [markdown] tags=["hint"]
# Use `Setting(lft_curve="low")`. The starter keeps one row of `compare`: `pct_more_infections`,
# the relative change in total infections. It is not a difference in percentage points.

# %% tags=["starter"]
pair = [STRATEGIES["isolation"], STRATEGIES["weekly"]]
trial = simulate(pair, Setting(), replicates=500, rng=1)
answer = None
compare(trial).query("quantity == 'pct_more_infections'").round(1)

# %% tags=["solution"]
pair = [STRATEGIES["isolation"], STRATEGIES["weekly"]]
trial = simulate(pair, Setting(lft_curve="low"), replicates=500, rng=1)
change = compare(trial).set_index("quantity")["value"]
answer = change["pct_more_infections"]
points = answer / 100 * estimate(trial, "isolation", "pct_infected").value
solution(
    answer,
    within=4,
    why="Missed cases stay in school, and only the testing strategy suffers.",
    near={
        points: "That is a gap in percentage points. Divide it by isolation's share infected.",
        change["pct_more_cases"]: "That is the share of terms with more cases, not how many more.",
        16.5: "That looks like the starter's result. Did you switch the curve?",
    },
)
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
trial = simulate([STRATEGIES["isolation"], *variants], Setting(), replicates=500, rng=1)
answer = None
compare(trial).query("quantity == 'pct_more_infections'").round(1)

# %% tags=["solution"]
shares = [0.25, 0.45, 0.75, 1.0]
variants = [replace(STRATEGIES["combined"], name=f"{share}", uptake=share) for share in shares]
trial = simulate([STRATEGIES["isolation"], *variants], Setting(), replicates=500, rng=1)
change = compare(trial).query("quantity == 'pct_more_infections'")
answer = 100 * float(change.query("value < 0")["strategy"].iloc[0])
solution(
    answer,
    within=1,
    why="Below that, too many cases go untested to make up for the days that isolation removes.",
    near={
        100: "It wins there too. Does a lower uptake also give a negative change?",
        45: "Look at the sign: a positive change means more infections than isolation.",
    },
)
say(f"""
From the lowest uptake to the highest, infections change by
{listing(f"{value:+.0f}%" for value in change["value"])}. A pupil who declines is found only by
symptoms, so fewer cases set off daily testing for the rest of the year group too.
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
trial = simulate(schedules, Setting(), replicates=500, rng=1)
answer = None
estimate(trial, "Wed", "pct_infected")

# %% tags=["solution"]
days = ["Mon", "Tue", "Wed", "Thu", "Fri"]
schedules = [Strategy(day, Schedule([day])) for day in days]
trial = simulate(schedules, Setting(), replicates=500, rng=1)
infected = {day: estimate(trial, day, "pct_infected").value for day in days}
answer = min(infected, key=infected.get)
solution(
    answer,
    why="A case found early in the week is kept away for the most school days.",
    near={
        "Fri": "Where would a case found on Friday have spent the next two days anyway?",
        "Wed": "That is the starter's day. Build all five, and compare them in one run.",
    },
)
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
one = simulate(STRATEGIES["isolation"], Setting(), replicates=800, rng=1)
two = simulate(STRATEGIES["serial"], Setting(), replicates=800, rng=1)
answer = None
float(100 * (two.outcomes["final_size"] > one.outcomes["final_size"]).mean())

# %% tags=["solution"]
one = simulate(STRATEGIES["isolation"], Setting(), replicates=800, rng=1)
two = simulate(STRATEGIES["serial"], Setting(), replicates=800, rng=2)
answer = 100 * (two.outcomes["final_size"] > one.outcomes["final_size"]).mean()
solution(
    answer,
    within=7,
    why="Unpaired terms differ by luck as well as by strategy.",
    near={
        86: "That looks like the paired result. Are the two seeds different?",
        50: "That would mean no difference at all. Run it: some of the gap still shows.",
    },
)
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
fixed = simulate(STRATEGIES["weekly"], Setting(), replicates=100, rng=1)
key_numbers(
    {
        "Infected, weekly (%)": estimate(fixed, "weekly", "pct_infected").value,
        "Days missed, weekly": estimate(fixed, "weekly", "days_missed").value,
    }
)

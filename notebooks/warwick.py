# %% [markdown]
# # Warwick: test pupils or send them home?

# %%
import numpy as np

from schoolspread.charts import warwick as charts
from schoolspread.data.warwick import load_positivity_tables
from schoolspread.evidence import warwick as evidence
from schoolspread.notebook import (
    errata,
    figure,
    headline,
    key_numbers,
    missing,
    say,
    scorecard,
    table,
)
from schoolspread.screening import (
    MAIN_ANALYSIS,
    STRATEGIES,
    Schedule,
    Setting,
    Strategy,
    calibrate_external_rate,
    compare,
    estimate,
    experiments,
    positivity,
    simulate,
    summarise,
)
from schoolspread.screening.outcomes import look_up, rows_where
from schoolspread.screening.profiles import positivity_curves
from schoolspread.screening.spread import densities, some_terms, with_quartiles

# %% tags=["parameters"]
# Terms simulated for each strategy in the main figures; the other experiments use a fifth or a
# twentieth as many. Range: 100 to 100000.
replicates: int = 10000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Use a few hundred terms and coarse grids, for a fast look.
quick: bool = False

# %%
rng = np.random.default_rng(seed)
plan = experiments.plan_study(replicates, quick)
twice_weekly = Strategy("twice_weekly", Schedule(("Mon", "Thu"), before_term=("Mon", "Thu")))
strategies = [*STRATEGIES.values(), twice_weekly]

main = simulate(strategies, MAIN_ANALYSIS, replicates=plan.main, rng=rng, daily=True)
means, against = summarise(main), compare(main)
tables = load_positivity_tables()

# %%
headline(
    question="Can rapid tests keep pupils in school without letting more of them be infected?",
    answer=f"""
    Weekly tests for everyone, with daily tests for a case's year group, give
    {evidence.against_isolation(against, "combined")} sending that group home. They cut school
    days missed from {look_up(means, "isolation", "days_missed"):.1f} to
    {look_up(means, "combined", "days_missed"):.1f} a pupil, and take
    {look_up(means, "combined", "tests_per_pupil"):.0f} tests a pupil in seven weeks. Alone, the
    daily tests give {evidence.against_isolation(against, "serial")} isolation, and the weekly tests
    {evidence.against_isolation(against, "weekly")} isolation.
    """,
    scale="One secondary school, pupil by pupil",
    data="A model, with published test sensitivities",
)
figure(
    charts.trade_off_chart(rows_where(with_quartiles(main), strategy=tuple(STRATEGIES))),
    caption=f"""
    The head teacher's trade-off over seven weeks in a school of 1,000. Bars are means of
    {plan.main:,} simulated terms, and lines span the middle half of them.
    """,
    alt="Bars of pupils infected, school days missed and tests used under five strategies.",
)
checked = "tables this run did not have" if tables is None else "tables this run checks it against"
caution = "This is a quick run, with few terms and coarse grids, so it is noisy." if quick else ""
say(f"""
**What this run stands on.** The school is simulated, and no school's data are used. Test
sensitivities are our fit to published curves, whose {checked}. {caution}
""")

# %% [markdown]
# In the autumn of 2020, one case of COVID-19 often sent a whole year group of a UK secondary school
# home. {cite:t}`leng2021`, at the University of Warwick, asked whether rapid lateral-flow tests
# could take the place of that rule. They compared five strategies.
#
# | Strategy | Routine tests | When a pupil tests positive, the year group... |
# | :-- | :-- | :-- |
# | (i) Isolation | None | stays at home to day 10 after the test |
# | (ii) Serial testing | Twice before term | is tested daily to day 7, and isolates at weekends |
# | (iii) Weekly testing | Twice before term, then weekly | carries on |
# | (iv) Combined | As in (iii) | does as in (ii) |
# | (v) No control | None | carries on |
#
# > **We had only the preprint's supplement,** not its main text. The rules and values that the
# > supplement leaves out are those of the authors' program of 11 February 2021, from which we
# > also infer Figs 1 and 2. The journal version of 2022 revised the model, and is not covered here.
#
# ## Try your own conditions
#
# The ranking depends on three things that a school cannot be sure of: how readily the virus spreads
# inside it, how much infection there is outside, and how many pupils agree to be tested. $K$ is the
# number of pupils that a case with symptoms would infect if nobody were immune and school never
# closed.

# %%
grid = experiments.explorer_grid(strategies, plan, rng)

# %%
figure(
    charts.explorer_chart(grid),
    caption=f"""
    The same trade-off, with twice-weekly testing added. Each setting has {plan.grid_point:,}
    simulated terms; lines span the middle half. Uptake below 100% and twice-weekly testing are our
    additions to the paper.
    """,
    alt="""Bars of infections, days missed and tests under six strategies, with controls for
    transmission, community infection and uptake.""",
)

# %% [markdown]
# ## Assumptions
#
# > - The school has five year groups of 200 pupils, and no staff. Pupils mix evenly within their
# >   year group and not at all with the others.
# > - One week at home is followed by seven weeks of term, or 35 school days. At the start, 2% of
# >   pupils are infected and 20% are immune.
# > - An infection lasts 15 days and leaves lasting immunity. Most cases never have symptoms.
# > - A pupil with symptoms takes a PCR test and waits two days at home for the result. So does a
# >   pupil with a positive lateral-flow test. If the PCR is positive, they stay at home until ten
# >   days after the test.
# > - Isolation is perfect: a pupil at home neither infects anyone nor is infected.
#
# Three values are too uncertain to fix. The **main analysis** draws them afresh for each simulated
# term, and the **midpoint** holds each at the middle of its range.
#
# | Parameter | Main analysis | Midpoint |
# | :-- | :-- | :-- |
# | Transmission, $K$ | 1 to 4 | 2.5 |
# | Infectiousness without symptoms, relative to with | 0.3 to 0.7 | 0.5 |
# | Share of pupils who would have symptoms | 12% to 31% | 21.5% |
#
# ## The model
#
# ### Infection
#
# A case's infectiousness $w(a)$ follows a gamma curve in the days $a$ since infection, peaks on
# days 4 and 5, and adds up to 1. On a school day the cases present in year group $g$ give out
#
# $$
# L_g = K \sum_{i} r_i \, w(a_i),
# $$
#
# where $r_i$ is 1 for a case who has or will have symptoms, and less for one who will not. A
# susceptible pupil of that group who is not isolating is infected that day with probability
#
# $$
# p_g = \varepsilon + \frac{L_g + \alpha \sum_{h \ne g} L_h}{n - 1 + \alpha (N - n)}.
# $$
#
# Here $n$ and $N$ are the pupils in a year group and in the school, and $\alpha$ is the mixing
# between year groups, normally 0. The external rate $\varepsilon$ is the daily risk from the
# community, and is all that remains at weekends. Each day, symptoms come first, then tests, then
# infection, so a case found in the morning infects nobody that day.
#
# ### Tests
#
# Whether a test finds a case depends on when it is taken. The paper uses the curves of
# {cite:t}`hellewell2020`, and assumes that cases without symptoms clear the virus faster. We use a
# five-parameter fit to each curve. Any lateral-flow test has at least a 0.3% chance of being
# positive, which gives the false alarms.

# %%
lft, pcr = (positivity(assay, np.arange(31)) for assay in ("lft", "pcr"))
gaps = None if tables is None else evidence.fit_errors(tables)

# %%
figure(
    charts.positivity_chart(positivity_curves(step=0.25)),
    caption="""
    The chance of a positive test (the paper's Fig. S1), from our fit. Low and high are the 95%
    limits of the published curves.
    """,
    alt="Test positivity rises to a peak about four days after infection, then falls away.",
)
say(f"""
A lateral-flow test is at its best on day {lft.argmax()}, when it finds {lft.max():.0%} of cases. A
week later it finds {lft[lft.argmax() + 7]:.0%} of those with symptoms, and PCR finds
{pcr[lft.argmax() + 7]:.0%}. One test a week can easily miss so short a window.
""")
if gaps is None:
    missing("how far our fit lies from the authors' tabulated curves")
else:
    say(f"""
    On the whole days that the model uses, our fit is within {100 * gaps["baseline"]:.1f} percentage
    points of the authors' baseline tables, and within {100 * gaps.max():.1f} of all of them.
    """)

# %% [markdown]
# ### Calibration
#
# The authors chose $\varepsilon$ so that 10% of pupils are infected under isolation in the main
# analysis. That figure is therefore an input, not a prediction. We repeat their search.

# %%
rate = calibrate_external_rate(MAIN_ANALYSIS, 10, replicates=plan.main // 2, rng=rng)

# %%
say(f"""
We find {1e5 * rate.value:.0f} infections per 100,000 pupils a day (95% interval
{1e5 * rate.low:.0f} to {1e5 * rate.high:.0f}). The authors' program uses
{1e5 * MAIN_ANALYSIS.external_rate:.0f}, and so do our figures, to keep them comparable.
""")

# %% [markdown]
# ## Results
#
# ### Over the whole term
#
# A school lives through one term, not the average of thousands, so the spread matters as well as
# the mean. In each simulated term every strategy meets the same pupils and the same luck. Two
# strategies give the same epidemic until they first act differently, and any gap between them is
# the strategies' doing.

# %%
violins = ("pct_infected", "pct_infected_in_school_at_end", "pct_asymptomatics_identified")
shown = with_quartiles(main, (*violins, "days_missed", "tests_per_pupil"))
shown = rows_where(shown, strategy=experiments.CONTROLS)
sample = rows_where(some_terms(main, 250), strategy=experiments.CONTROLS)

# %%
figure(
    charts.term_outcomes_chart(
        sample, densities(main, violins), charts.where_it_applies(shown), violins
    ),
    caption=f"""
    Outcomes of {plan.main:,} simulated terms in the main analysis (the paper's Fig. 1). Panel (a)
    shows the first {min(plan.main, 250)}, on a square-root axis. Circles and bars are means, and
    lines span the middle half. Panel (c) counts infected pupils who attend on the last school day.
    """,
    alt="""A scatter of infections against days missed, three violin plots and two bar charts,
    comparing isolation with the three testing strategies.""",
)
say(f"""
The strategies' ranges overlap, but the paired terms separate them. Serial testing has more cases
than isolation in {look_up(against, "serial", "pct_more_cases"):.0f}% of terms, weekly testing in
{look_up(against, "weekly", "pct_more_cases"):.0f}% and the combined strategy in
{look_up(against, "combined", "pct_more_cases"):.0f}%. The combined strategy finds
{look_up(means, "combined", "pct_asymptomatics_identified"):.0f}% of cases without symptoms, against
{look_up(means, "serial", "pct_asymptomatics_identified"):.0f}% for serial and
{look_up(means, "weekly", "pct_asymptomatics_identified"):.0f}% for weekly testing.

School days are not the whole cost. Under the combined strategy a pupil also spends
{look_up(means, "combined", "weekend_days_isolated"):.1f} of the term's 14 weekend days in
isolation.
""")
table(
    charts.outcome_table(
        rows_where(means, strategy=tuple(STRATEGIES)),
        ["pct_infected", "peak_prevalence_pct", "days_missed", "weekend_days_isolated"],
    ),
    caption="Means of the main analysis, with their standard errors.",
)

# %% [markdown]
# ### Week by week
#
# The course of the term shows how each strategy works: by keeping pupils at home, or by finding the
# cases that have no symptoms.

# %%
daily = rows_where(main.daily, strategy=experiments.CONTROLS)
figure(
    charts.daily_chart(charts.where_it_applies(daily)),
    caption="""
    The main analysis day by day (the paper's Fig. 2): (a) pupils infected, at school or at home;
    (b) current cases without symptoms who have tested positive; (c) pupils absent; (d) year groups
    due a test. Panels (c) and (d) are zero outside school days. Bands span the middle half.
    """,
    alt="Four time series over the term: prevalence, cases known, absence and testing.",
)
say(f"""
On the worst school day, an average of
{rows_where(daily, strategy="isolation", quantity="pct_absent")["value"].max():.0f}% of pupils are
absent under isolation, against
{rows_where(daily, strategy="combined", quantity="pct_absent")["value"].max():.1f}% under the
combined strategy. But that strategy tests up to
{rows_where(daily, strategy="combined", quantity="pct_year_groups_tested")["value"].max():.0f}% of
year groups a day. Each positive test extends the daily testing, so in practice it comes close to
testing everyone every day.
""")

# %% [markdown]
# ### Which assumptions matter?
#
# The paper starts from the midpoint and moves eight factors, one at a time. Each change applies to
# isolation too, and the external rate is not recalibrated.
#
# | Factor | Low | Baseline | High |
# | :-- | :-- | :-- | :-- |
# | Lateral-flow sensitivity; PCR sensitivity | Lower limit | Median | Upper limit |
# | Transmission $K$ | 1 | 2.5 | 4 |
# | Initial immunity | 10% | 20% | 30% |
# | Share with symptoms | 12% | 21.5% | 31% |
# | Asymptomatic spread (relative infectiousness) | 0.3 | 0.5 | 0.7 |
# | Community infection $\varepsilon$ | Half | As calibrated | Double |
# | Year-group mixing $\alpha$ | – | 0 | 1 |

# %%
scenarios = experiments.sensitivity(plan.scenario, rng)


def tornado(strategy, name, number):
    widths = experiments.spans(scenarios, strategy, "pct_more_infections")
    figure(
        charts.tornado_chart(scenarios, strategy, widths.index),
        caption=f"""
        {name} against isolation (the paper's Fig. {number}), from {plan.scenario:,} paired terms a
        scenario. Bars start at the baseline result, and thin lines are 95% intervals.
        """,
        alt=f"Four tornado charts of how eight factors change the results of {name.lower()}.",
    )
    change = evidence.extremes(scenarios, "+.0f", strategy=strategy, quantity="pct_more_infections")
    say(f"""
    {name} changes infections by {change} across these scenarios. The factor with the widest effect
    is *{charts.FACTOR_LABELS[widths.index[0]]}*, followed by
    *{charts.FACTOR_LABELS[widths.index[1]]}*.
    """)


# %%
tornado("serial", "Serial testing", "S2")
tornado("weekly", "Weekly testing", "S3")
tornado("combined", "The combined strategy", "S4")
say(f"""
With the least sensitive lateral-flow tests, the combined strategy gives
{evidence.against_isolation(scenarios, "combined", factor="lft_curve", level="low")} isolation. The
fall in school days missed is {evidence.extremes(scenarios, quantity="pct_fewer_days_missed")} over
all three strategies and every scenario.
""")

# %% [markdown]
# ### Caught at school, or outside?
#
# The same 10% of pupils could be infected mostly in the community or mostly at school, and case
# counts alone cannot tell which. So the paper raises $K$ from 0 to 4 while lowering $\varepsilon$,
# to keep 10% infected under isolation.

# %%
sweep = experiments.along_K(plan, rng)

# %%
table(
    charts.rates_table(sweep.rates),
    caption="Our calibrated external rates, with standard errors. We interpolate between them.",
    formats={"K": "g"},
)
figure(
    charts.along_K_chart(sweep.daily, charts.where_it_applies(sweep.outcomes)),
    caption=f"""
    Trading community infection for spread at school (the paper's Fig. S5), with $K$ in steps of
    {plan.K_step:g} and {plan.grid_point:,} terms at each. Panels (c) to (f) are drawn against the
    share of infections caught at school under isolation. Bands span the middle half of terms.
    """,
    alt="""Prevalence over time at K of 0 and 4, then four outcomes against the share of infections
    caught at school.""",
)
say(f"""
At $K = 4$, the combined strategy gives
{evidence.against_isolation(sweep.outcomes, "combined", K=4)} isolation.
At $K = 0$ it gives {evidence.against_isolation(sweep.outcomes, "combined", K=0)}
isolation, and weekly testing gives {evidence.against_isolation(sweep.outcomes, "weekly", K=0)}
isolation, although nobody is infected at school at all. Any gap there comes from the assumption
that a pupil who is isolating cannot be infected at home.
""")

# %% [markdown]
# ## Beyond the paper
#
# ### Testing twice a week, and pupils who decline
#
# A strategy here is a schedule of tests and a response to a case, so a new one needs no change to
# the simulator. This one tests everyone on Mondays and Thursdays, and never involves a year group:
#
# ```python
# Strategy("twice_weekly", Schedule(("Mon", "Thu"), before_term=("Mon", "Thu")))
# ```
#
# The paper assumes that every pupil takes every test. We let each pupil agree or decline once, for
# the whole term. Those who decline still attend, and still isolate when their year group does.

# %%
uptake = experiments.by_uptake(strategies, plan, rng)
enough = experiments.uptake_to_match_isolation(uptake, "combined")
needs = "fails at any uptake" if enough is None else f"needs an uptake of about {enough:.0%}"

# %%
figure(
    charts.uptake_chart(uptake),
    caption=f"""
    Infections against uptake in the main analysis, with {plan.scenario:,} terms at each of
    {uptake["uptake"].nunique()} levels. Bands span the middle half of terms. This is not in the
    paper.
    """,
    alt="Lines of pupils infected against uptake of tests, for six strategies.",
)
say(f"""
With full uptake, twice-weekly testing gives {evidence.against_isolation(against, "twice_weekly")}
isolation. It takes {look_up(means, "twice_weekly", "tests_per_pupil"):.0f} tests a pupil, and costs
{look_up(means, "twice_weekly", "days_missed"):.1f} school days and
{look_up(means, "twice_weekly", "weekend_days_isolated"):.1f} weekend days. The combined strategy
{needs} to match isolation.
""")

# %% [markdown]
# ### The small print
#
# The model does not always do what the supplement's words suggest. The ten days of isolation are
# **eight**, because they are counted from the swab and the result takes two days. For the same
# reason, seven days of serial testing after symptoms are five. A confirmatory PCR never misses a
# pupil who is still infected. We follow the program, and here change one rule at a time.

# %%
readings = experiments.other_readings(plan.scenario, rng)

# %%
table(
    charts.readings_table(readings),
    caption=f"Other readings of the rules, at the midpoint, on the same {plan.scenario:,} terms.",
)
say(f"""
Weekends deserve a second look. If year groups under serial testing go out as usual, the combined
strategy infects {look_up(readings, "combined", "pct_infected", rule="free_weekends"):.1f}% of
pupils instead of {look_up(readings, "combined", "pct_infected", rule="authors"):.1f}%, against
{look_up(readings, "isolation", "pct_infected", rule="authors"):.1f}% under isolation. That
difference is owed to staying at home, not to testing.
""")

# %% [markdown]
# ## How we compare with the paper
#
# The supplement prints few numbers. So we compare our five strategies with 150 terms measured on
# the authors' program at the midpoint, and then test each statement that the supplement makes in
# words. A statement that holds only in part is split, so that each part gets its own verdict.

# %%
midpoint = simulate(STRATEGIES, Setting(), replicates=plan.main, rng=rng)
claims = [
    *evidence.midpoint_claims(midpoint),
    *evidence.calibration_claims(main, rate),
    *evidence.sensitivity_claims(scenarios),
    *evidence.transmission_claims(sweep, midpoint),
]

# %%
scorecard(claims)
errata(evidence.find_errata(readings, midpoint))

# %% [markdown]
# ## Limits
#
# - **Nothing here was fitted to outbreaks in schools.** Agreement with the authors' program shows
#   that we built the same model, not that the model is right.
# - **Isolation is perfect.** Real pupils at home meet their families and friends. This flatters
#   isolation, and the weekends of serial testing.
# - **Tests do not depend on infectiousness.** Two cases infected on the same day are equally easy
#   to find however much virus they shed, and one test result says nothing of the next.
# - **A year group mixes evenly.** There are no classes, friendships, siblings, staff or
#   superspreaders, and community infection stays level all term.
# - **The virus is that of 2020,** before vaccination and the faster variants.
# - **Our model of uptake is simple.** Pupils who decline tests are otherwise like everyone else,
#   and still report their symptoms.
#
# ## Key points

# %%
say(f"""
- Testing in place of year-group isolation cuts school days missed by
  {evidence.extremes(against, strategy=experiments.TESTING, quantity="pct_fewer_days_missed")}.
- Serial testing alone gives {evidence.against_isolation(against, "serial")} isolation, and weekly
  testing alone {evidence.against_isolation(against, "weekly")} isolation.
- Together they give {evidence.against_isolation(against, "combined")} isolation, for
  {look_up(means, "combined", "tests_per_pupil"):.0f} tests and
  {look_up(means, "combined", "weekend_days_isolated"):.0f} weekend days at home a pupil.
- That result rests on sensitive tests, on uptake, and on pupils keeping to their isolation.
""")

# %% [markdown]
# To try another school or a strategy of your own, open [the lab](warwick_lab.ipynb).

# %% tags=["nbval-check-output"]
check = simulate(STRATEGIES["combined"], Setting(), replicates=100, rng=np.random.default_rng(1))
key_numbers(
    {
        "Peak lateral-flow positivity": lft.max(),
        "Infected, combined (%)": estimate(check, "combined", "pct_infected").value,
        "Days missed, combined": estimate(check, "combined", "days_missed").value,
        "Tests per pupil, combined": estimate(check, "combined", "tests_per_pupil").value,
    }
)

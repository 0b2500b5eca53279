# %% [markdown]
# # Line-list lab: learn from your own outbreak
#
# How many pupils did each case infect in its class, its year and the rest of its school? Give this
# lab [a list of onsets and a class roll](../book/manual/own-outbreak.md), and it fits a simpler
# form of the model of {cite:t}`endo2021`.

# %% tags=["hide-input"]
from typing import Optional

import numpy as np
import pandas as pd

from schoolspread.charts import linelist as charts
from schoolspread.data import read_line_list, read_roll
from schoolspread.data.line_list import headings_withheld
from schoolspread.errors import InputError
from schoolspread.evidence.linelist.cautions import (
    GROUP_NAMES,
    answer_sentence,
    file_cautions,
    fit_cautions,
    result_groups,
    result_labels,
    source_table,
    watched_audit,
)
from schoolspread.evidence.linelist.made_up import made_up_outbreak
from schoolspread.evidence.linelist.what_if import (
    PARAMETER_FILE,
    ROLL_FILE,
    interval_ends,
    school_files,
)
from schoolspread.inference import fit_line_list
from schoolspread.inference.fitting import R_NAMES, SHARE_NAMES
from schoolspread.inference.likelihood import serial_weights
from schoolspread.notebook import (
    File,
    about,
    check_parameters,
    figure,
    guarded,
    inputs,
    key_numbers,
    offer,
    percent,
    plain,
    results,
    say,
    solution,
    stands_on,
    table,
    warn,
)

# %% tags=["parameters"]
cases: Optional[File] = None  # Cases: your own file of class and onset date, with year and school if needed.
roll: Optional[File] = None  # Class roll: year, class, pupils and perhaps school, with the classes that had no case.
first_day: Optional[str] = None  # First day watched: such as 2025-01-06; none is the first onset.
last_day: Optional[str] = None  # Last day watched: such as 2025-04-04; none is the last onset.
serial_interval: float = 2.2  # Serial interval: mean days from one onset to those it causes; influenza's is the default. Range: 1.5 to 30.
serial_sd: float = 1.0  # Serial interval's SD: in days. Range: 0.25 to 15.
# More options
holidays: Optional[str] = None  # Holidays: days with no spread in school, such as 2025-02-15 to 2025-02-23, 2025-05-05.
incubation_period: Optional[float] = None  # Incubation period: mean days from infection to onset, which delays a holiday's effect; none is the serial interval. Range: 0.1 to 60.
community: str = "flexible"  # Community rate: whether infection from outside school may rise and fall. One of: flexible, constant.
date_order: Optional[str] = None  # Order of dates: in onsets such as 03/04/2025, if the file does not show it. One of: dmy, mdy, ymd.
columns: Optional[str] = None  # Column names of the cases: headings that are not recognised, as the manual shows.
roll_columns: Optional[str] = None  # Column names of the roll: the same for its headings.
sheet: Optional[str] = None  # Sheet of the cases: in a workbook where several would fit.
roll_sheet: Optional[str] = None  # Sheet of the roll: the same for its workbook.
encoding: Optional[str] = None  # Encoding: the code page of text files that are not Unicode.
seed: int = 1  # Seed: of the sampler, and of the made-up outbreak. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
outbreak_rng, sampler_rng = np.random.default_rng(seed).spawn(2)
truth, audits = None, []
if cases and roll:
    onsets = read_line_list(
        cases, columns=columns, date_order=date_order, encoding=encoding, sheet=sheet
    )
    with headings_withheld():
        classes = read_roll(
            roll, columns=roll_columns, encoding=encoding, sheet=roll_sheet, private=True
        )
    watched = {"first_day": first_day, "last_day": last_day}
elif cases:
    raise InputError("roll is needed too: a file of year, class and pupils, a row for each class.")
elif roll:
    raise InputError("cases is needed too: a file of class and onset, a row for each case.")
else:
    made_up = made_up_outbreak(outbreak_rng, schools=5, community_rate=0.0002)
    onsets, classes, truth = made_up.cases, made_up.roll, made_up.truth
    watched = {
        "first_day": first_day or made_up.watched["first_day"],
        "last_day": last_day or made_up.watched["last_day"],
    }

fit = fit_line_list(
    onsets,
    classes,
    sampler_rng,
    serial_interval=serial_interval,
    serial_sd=serial_sd,
    community=community,
    holidays=holidays,
    incubation_period=incubation_period,
    **watched,
)
if cases:
    audits = [watched_audit(onsets.audit, onsets.table, fit), classes.audit]
days, schools = fit.onsets.days, fit.onsets.by_school()

# %% tags=["results", "hide-input"]
say(
    "" if cases else "With no files given, the cases are **made up**, so the truth is known.",
    answer_sentence(fit),
)
results(
    result_groups(fit, truth),
    labels=result_labels(fit),
    names=GROUP_NAMES,
    shares=SHARE_NAMES,
    main=R_NAMES,
    caption="""
    Pupils infected by one case (R). The best fit is the single likeliest value. The estimate
    averages over all values that fit, and is the one to quote, with its 95% credible interval.
    """,
)
for caution in [
    *(plain(text) for audit in audits for text in audit.cautions),
    *(file_cautions(onsets.audit, classes.table) if cases else ()),
    *fit_cautions(fit, simulated=not cases),
]:
    warn(caution)
if cases:
    warn(
        "Real schools have weekends and uneven delays to onset, so take each 95% interval as a "
        "little too narrow, even if the check of fit passes."
    )
if cases and (serial_interval, serial_sd) == (2.2, 1):
    warn("The serial interval is influenza's. For another infection, set it and its SD.")
if holidays and not fit.closed.any():
    warn("No holiday falls in the days watched. Check the dates in holidays.")
inputs(*(audit.without_cautions() for audit in audits))
stands_on(
    f"""
    {"Your" if cases else "Made-up outbreaks from the book's classroom simulator, with"}
    {fit.cases:,} cases among {fit.onsets.roll["pupils"].sum():,} pupils in
    {"one school" if len(schools) == 1 else f"{len(schools):,} schools"}, from {days[0]:%Y-%m-%d} to
    {days[-1]:%Y-%m-%d}. The serial interval is taken as {serial_interval:g} days (SD
    {serial_sd:g}). Each R is for these cases, weekends and all; for a case on a random day of the
    week it may be a little higher. Everyone on the roll counts as susceptible, and spread between
    siblings as spread in school.
    """
)

# %% tags=["hide-input"]
notes = [] if fit.jackknife is None else ["The second lines are 95% jackknife intervals."]
if truth:
    held = sum(fit.estimates.low[R] <= truth[R] <= fit.estimates.high[R] for R in R_NAMES)
    notes.append(f"Here {held} of the 4 hold the truth; over many seeds, about 19 in 20 should.")
figure(
    charts.estimates(fit, truth),
    caption=f"""
    **The longer the line, the less these cases say.** Dots are the estimates, and lines are
    95% credible intervals. A line that reaches 0 means that the cases can be explained without
    that route. {" ".join(notes)}
    """,
    alt="R in the class, the year, other years and in all, as dots with lines for their intervals.",
)

# %% [markdown]
# ## What happened

# %% tags=["hide-input"]
drawn = schools.idxmax()
crowded = (fit.onsets.roll["school"] == drawn).sum() > charts.MAX_CLASSES
notes = [
    f"Only {plain(drawn)}, with most cases, is drawn." if len(schools) > 1 else "",
    f"Only the {charts.MAX_CLASSES} classes with most cases are drawn." if crowded else "",
    "Grey marks the holidays." if fit.closed.any() else "",
]
figure(
    charts.onsets_by_class(fit),
    caption=f"""
    **Onsets a few days apart in one row suggest spread within that class.** The fit weighs them
    against onsets that follow cases in other classes, and those that follow none. {" ".join(notes)}
    """,
    alt="Dots for the onsets, with a row for each class and time running to the right.",
)
figure(
    charts.weekly_sources(fit),
    caption="""
    **Colour is spread within school, and grey is what listed cases leave unexplained:** infection
    from outside, or from pupils who are not on the list. No case is traced: each is shared among
    its possible sources, by how likely they are.
    """,
    alt="Bars of weekly cases, each divided among class, year, other years and the community.",
)
table(
    source_table(fit),
    caption="Shares of the cases by source, with their 95% credible intervals.",
    formats=dict.fromkeys(["Estimate", "95% from", "95% to"], percent),
)

# %% [markdown]
# ## Does the model fit?
#
# The model takes all cases to be equally infectious. If a few infect many, or a class shares one
# exposure, onsets come in clumps and the intervals are too narrow.

# %% tags=["hide-input"]
figure(
    charts.clumping(fit.clumping.table),
    caption=f"""
    **Dots above the bars, towards the right, are a sign of clumping.** Here the check
    {"fails" if fit.clumping.fails else "passes, though it can miss mild clumping"}.
    A class-day is one class on one day, and the scale is logarithmic above 1.
    """,
    alt="Class-days with at least one to five onsets, as dots, over bars for the expected range.",
)
say(
    f"""
    The sampler {"converged" if fit.converged else "did not converge"}: its chains are worth
    {about(fit.effective_draws)} independent draws, and R-hat is {fit.r_hat:.2f}, where 1 is full
    agreement.
    """
)

# %% [markdown]
# The manual reports [how often the intervals hold the truth](../book/manual/own-outbreak.md), and
# [Derbyshire](derbyshire.ipynb) shows a real outbreak in which they should not be trusted.
#
# ## From what happened to what if

# %% tags=["hide-input"]
files = school_files(fit)
lower, upper = (
    f"`-p R {end['R']:.2f} -p community_rate {end['community_rate']:.6f}`"
    for end in interval_ends(fit)
)
offer(
    PARAMETER_FILE,
    files[PARAMETER_FILE],
    about=f"""
    `{PARAMETER_FILE}` runs {"this school" if len(schools) == 1 else plain(drawn)} in the
    [school lab](school_lab.ipynb), which compares exclusion and quarantine:
    `schoolspread run school_lab -f {PARAMETER_FILE} --out what-if`.
    In the forms, load it in that lab as a parameter file.

    - It holds the estimates, and the school lab's ranges leave out their doubt. For the ends of
      R's interval, run it again with {lower}, and with {upper}.
    - Leave `weekends` false: R already averages over them. There are no holidays, and the
      community's rate is its average.
    - If ill pupils stayed at home, R reflects that already, and exclusion will add less than the
      school lab says.
    """,
)
if ROLL_FILE in files:
    offer(ROLL_FILE, files[ROLL_FILE], about=f"Keep `{ROLL_FILE}` in the same folder.")

# %% tags=["nbval-check-output", "hide-input"]
small = fit_line_list(
    pd.DataFrame({"class": list("AAAABBCCCDD"), "onset": [1, 3, 3, 5, 4, 6, 6, 8, 9, 9, 19]}),
    pd.DataFrame({"year": [1, 1, 2, 2], "class": list("ABCD"), "pupils": [20, 25, 30, 15]}),
    rng=1,
    first_day=1,
    last_day=28,
    community="constant",
    effective_draws=50,
)
key_numbers(small.estimates["value"].iloc[:4].round(3).to_dict())

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# > **Objectives.** Say how the timing of onsets points to their source. Read R by level with its
# > interval. Recognise four ways in which a line list misleads: missed cases, a wave outside
# > school, outbreaks chosen for their size, and clumps.
# >
# > **Prerequisites.** Running a notebook cell, and the reproduction number from the primer.
# >
# > **Timing.** 45 minutes: 10 to run and read the lab, and 35 for five exercises.
#
# Each exercise makes its own outbreak, so the parameters above do not matter. Unless it says
# otherwise, the true R is 0.5 in the class, 0.15 in the year and 0.25 in other years: 0.9 in all.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Work out one day by hand (7 minutes)
#
# A class of 25 has had four onsets: three of them two days ago, and one yesterday. Of the onsets
# that a case causes, 26% come a day after its own and 41% two days after. Each case makes 0.5
# infectious contacts in the class, spread over all 25 seats. Set `answer` to the number of onsets
# that you expect from them today.

# %% [markdown] tags=["hint"]
# Add up today's contacts from the four cases, and divide by 25: that is the force on one pupil,
# whose chance of infection is `1 - np.exp(-force)`. How many pupils are still at risk?

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
yesterday, two_days_ago = serial_weights(2.2, 1)[:2]
chance = 1 - np.exp(-0.5 * (1 * yesterday + 3 * two_days_ago) / 25)
answer = 21 * chance
solution(
    answer,
    within=0.025,
    why="The fit does this for every class and day, and finds the R that best matches the onsets.",
    near={
        25 * chance: "Pupils who have already been ill are no longer at risk.",
        chance: "That is the chance for one pupil. How many are at risk?",
        2.0: "That is all the contacts that the four will ever make. Only some fall today.",
    },
)

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Predict what missed cases do (6 minutes)
#
# Five schools report only half of their cases, chosen at random. Predict: will the best fit of R in
# the class be `"higher"` than the true 0.5, `"lower"`, or the `"same"`? Then fit the starter's
# outbreak, and see whether the interval holds the truth.

# %% [markdown] tags=["hint"]
# Of the classmates whom a listed case infects, how many are on the list? To check, run
# `fit_line_list(half.cases, half.roll, rng=1, **half.watched).estimates`.

# %% tags=["starter"]
half = made_up_outbreak(rng=2, schools=5, reported=0.5)
answer = None

# %% tags=["solution"]
half = made_up_outbreak(rng=2, schools=5, reported=0.5)
half_fit = fit_line_list(half.cases, half.roll, rng=1, effective_draws=50, **half.watched)
value, _, low, high = half_fit.estimates.loc["R_class"]
answer = "lower" if high < 0.5 else "higher" if low > 0.5 else "same"
solution(
    answer,
    why="Listed cases seem to infect fewer classmates, and some seem to come from nowhere.",
    near={
        "same": "Both sources and those they infect are halved. What does one listed source show?",
        "higher": "Think of one listed case. Are all the classmates it infected listed?",
    },
)
say(f"The best fit is {value:.2f}, with an interval of {low:.2f} to {high:.2f}.")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Change the community's rate (7 minutes)
#
# In the starter, a wave of influenza passes through the town of five schools. Fit their cases with
# `community="flexible"` and then with `community="constant"`. Set `answer` to the best fit of R in
# **other years** with the **constant** rate.

# %% [markdown] tags=["hint"]
# Add `community="constant"` to `fit_line_list(wave.cases, wave.roll, rng=1, **wave.watched)`, and
# read `.estimates.loc["R_school", "value"]`.

# %% tags=["starter"]
wave = made_up_outbreak(rng=3, schools=5, wave=True)
answer = None

# %% tags=["solution"]
wave = made_up_outbreak(rng=3, schools=5, wave=True)
flexible, constant = (
    fit_line_list(
        wave.cases, wave.roll, rng=1, community=rate, effective_draws=50, **wave.watched
    ).estimates["value"]
    for rate in ("flexible", "constant")
)
answer = constant["R_school"]
solution(
    answer,
    within=0.02,
    why="A wave makes all years fall ill together, just as spread between them would.",
    near={
        flexible["R_school"]: "That is the flexible fit. Set community to constant.",
        constant["R"]: "That is R in all. Read the row R_school.",
    },
)
say(
    guarded(
        f"""
        The flexible rate gives {flexible["R_school"]:.2f}, nearer the true 0.25. R in the class
        hardly moves: {flexible["R_class"]:.2f} against {constant["R_class"]:.2f}.
        """,
        when=abs(flexible["R_school"] - 0.25) < abs(answer - 0.25)
        and abs(flexible["R_class"] - constant["R_class"]) < 0.05,
        numbers={"Flexible": flexible["R_school"], "Constant": answer},
    )
)

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Extend to outbreaks that made the news (8 minutes)
#
# One case enters each of 150 schools, where R in all is only 0.6. Most come to nothing, and an
# investigator hears only of those that reach ten cases. Fit all the schools, and then just those,
# with `community="constant"`. Set `answer` to the investigator's best fit of R in all.

# %% [markdown] tags=["hint"]
# `news = seeded.with_at_least(10)` keeps the large outbreaks. Fit `news.cases` and `news.roll`,
# with `community="constant"` and `**news.watched`, and read `value` in the row `R`.

# %% tags=["starter"]
seeded = made_up_outbreak(
    rng=4, schools=150, R_class=0.35, R_grade=0.1, R_school=0.15, community_rate=0
)
answer = None

# %% tags=["solution"]
seeded = made_up_outbreak(
    rng=4, schools=150, R_class=0.35, R_grade=0.1, R_school=0.15, community_rate=0
)
everyone, investigator = (
    fit_line_list(
        some.cases, some.roll, rng=1, community="constant", effective_draws=50, **some.watched
    ).estimates
    for some in (seeded, seeded.with_at_least(10))
)
answer = investigator.loc["R", "value"]
solution(
    answer,
    within=0.03,
    why="In any large outbreak that has ended, each case caused about one other, whatever R is.",
    near={
        everyone.loc["R", "value"]: "That is from all the schools. Keep only the large outbreaks.",
        investigator.loc["R_class", "value"]: "That is R in the class. Read the row R.",
    },
)
say(
    guarded(
        f"""
        All the schools together give {everyone.loc["R", "value"]:.2f}. The investigator's interval,
        {investigator.loc["R", "low"]:.2f} to {investigator.loc["R", "high"]:.2f}, misses the truth.
        """,
        when=investigator.loc["R", "low"] > 0.6,
        numbers={"All the schools": everyone.loc["R", "value"], "Investigator": answer},
    )
)

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend to superspreading (7 minutes)
#
# In the starter a few cases cause most of the spread (dispersion k = 0.1), which the fit does not
# know. Look at the fit's `.clumping`. Set `answer` to how many times as many class-days had three
# or more onsets as the fit expected.

# %% [markdown] tags=["hint"]
# Divide `.clumping.observed` by `.clumping.expected`. `.clumping.fails` says whether the lab would
# warn you.

# %% tags=["starter"]
uneven = made_up_outbreak(rng=5, schools=5, dispersion=0.1)
answer = None

# %% tags=["solution"]
uneven = made_up_outbreak(rng=5, schools=5, dispersion=0.1)
clumps = fit_line_list(
    uneven.cases, uneven.roll, rng=1, effective_draws=50, **uneven.watched
).clumping
answer = clumps.observed / clumps.expected
solution(
    answer,
    within=0.06 * answer,
    why="Cases in a clump share one cause, so they hold less information than their number says.",
    near={
        clumps.observed: "That is the number seen. Divide it by the number expected.",
        1 / answer: "Divide the other way round.",
    },
)

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Timing carries the information: who fell ill a serial interval after whom, and who stayed well.
#   So the roll and the quiet days matter as much as the cases.
# - Spread in a class is the easiest to see. Spread between years looks much like a wave in town.
# - Missed cases lower R in the class, and choosing large outbreaks pulls R towards 1. Neither shows
#   in an interval.
# - Check the fit before you trust an interval.

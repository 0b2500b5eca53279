# %% [markdown]
# # Canada lab: fit your own case reports
#
# Give this lab a list of cases by school and date. It chains them into clusters and estimates, for
# each region, how many secondary cases follow an index case ($R_c$) and how unevenly ($k$). The
# model is that of [the Canadian study](canada.ipynb), with the corrected rules and the exact
# likelihood. It reads [your own file](../book/manual/own-data.md) or the paper's workbook, and with
# neither it makes up reports whose truth is known.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Turn dated reports into clusters. Read $R_c$ and $k$ in plain words. See how
# > missed cases and coincidences bias them. Judge when bubbles are worth having.
# >
# > **Prerequisites.** Running a notebook cell, and the idea of a mean and a confidence interval.
# > The first screen of the Canadian study helps.
# >
# > **Timing.** 45 minutes: 10 to run and read the lab, and 35 for five exercises.

# %%
from typing import Literal

import numpy as np
import pandas as pd

from schoolspread.charts.canada import largest_regions, region_chart, tail_chart
from schoolspread.clusters import (
    Ascertainment,
    compare_interventions,
    fit_regions,
    fit_sizes,
    goodness_of_fit,
    group_reports,
    simulate_reports,
    simulate_sizes,
    size_frequencies,
    size_probability,
)
from schoolspread.clusters.experiments import example_reports
from schoolspread.data import Audit, read_reports
from schoolspread.evidence.canada.regions import (
    LABELS,
    region_cautions,
    region_results,
    tail_verdict,
)
from schoolspread.notebook import (
    File,
    figure,
    inputs,
    key_numbers,
    listing,
    plain,
    results,
    say,
    solution,
    warn,
)

# %% tags=["parameters"]
# Case reports: school, date, and optionally cases and region. Without a file, made-up ones.
reports: File | None = None
# Heading of the column that names the school, if it is not recognised.
school_column: str | None = None
# Heading of the column of report dates, if it is not recognised.
date_column: str | None = None
# Heading of the column of cases. Without such a column, each row is one case.
cases_column: str | None = None
# Heading of the column of regions. Without such a column, all schools are fitted together.
region_column: str | None = None
# What the cases column holds: new cases, running totals, or cases active on that date.
counts: Literal["new", "cumulative", "active"] = "new"
# Most days between two reports from a school in one cluster. Range: 0 to 365.
window: int = 7
# Chance that a case is found or, in the cluster model, raises the alarm. Range: 0.001 to 1.
ascertainment: float = 0.75
# Whether cases are found one by one, or one alarm reveals its whole cluster.
ascertainment_model: Literal["individual", "cluster"] = "individual"
# Order of day, month and year in dates such as 03/04/2021, if the file does not show it.
date_order: Literal["dmy", "mdy", "ymd"] | None = None
# Number to use for a suppressed count such as <5; 0 leaves those rows out. Range: 0 to 1000.
suppressed: int | None = None
# Decimal mark in numbers such as 1,234, if the file does not show it.
decimal: Literal["point", "comma"] | None = None
# Encoding of a text file, such as cp1250, if it is not detected.
encoding: str | None = None
# Sheet to read, if several sheets of a workbook have the right columns.
sheet: str | None = None
# Seed of the made-up reports; a fit itself draws no random numbers. Range: 0 to 4294967295.
seed: int = 1

# %% [markdown]
# ## The reports

# %% tags=["hide-input"]
if reports is None:
    # Each region's true Rc, true k and number of schools.
    truths = {"Coast": (0.8, 0.3, 1500), "Hills": (1.5, 0.4, 400), "Plains": (2.0, 0.8, 1000)}
    cases = example_reports(truths, np.random.default_rng(seed))
    audit = Audit("made-up reports", rows_read=len(cases), rows_used=len(cases))
    made_with = listing(f"{name} (Rc {Rc:g}, k {k:g})" for name, (Rc, k, _) in truths.items())
    say(
        f"""
        No file was given, so this run uses **made-up** reports, and the parameters
        that describe a file have no effect. Three cases in four were found, one by one. The
        regions, with their true values, are {made_with}.
        """
    )
else:
    loaded = read_reports(
        reports,
        school_column=school_column,
        date_column=date_column,
        cases_column=cases_column,
        region_column=region_column,
        counts=counts,
        date_order=date_order,
        suppressed=suppressed,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    cases, audit = loaded.table, loaded.audit
source = plain(audit.source)
inputs(audit)

# %% [markdown]
# ## The fit
#
# A report joins a cluster if it comes within the window of the same school's previous report. The
# fit needs only the number of clusters of each size, and an assumption about what was missed.

# %%
clusters = group_reports(cases, window)
frequencies = size_frequencies(clusters)
assumed = Ascertainment.of(ascertainment_model, ascertainment)
fits = fit_regions(frequencies, assumed)

# %% tags=["hide-input"]
say(
    f"""
    Cases: {cases["cases"].sum():,}. Clusters with a {window}-day window: {len(clusters):,}. The fit
    assumes {ascertainment_model} ascertainment of {ascertainment:g}.
    """
)
results(region_results(clusters, fits), labels=LABELS)
for caution in region_cautions(fits):
    warn(caution)

# %% tags=["hide-input"]
shown = largest_regions(fits, 30)
fitted = fits["Rc"].count()
if fitted:
    say(
        """
        Rc is the mean number of cases in a true cluster beyond its index case, missed cases
        included. A k well below 1 means that most index cases infect nobody and a few infect many.
        """
    )
    figure(
        region_chart(shown),
        caption=f"""
        **Estimates with 95% intervals**, from {source}. Regions are in order of their number of
        clusters{f", and only the first {len(shown)} are drawn" if fitted > len(shown) else ""}.
        The scales are logarithmic, and a very long interval is cut at the edge.
        """,
        alt="Each region's estimates of Rc and k as dots, with lines for their intervals.",
    )
    goodness = goodness_of_fit(frequencies, shown.head(4), assumed)
    say(
        """
        The intervals assume that the model is right. To check that, compare the clusters seen with
        those that the fit expects. The dots should mostly stay in the grey band.
        """
    )
    figure(
        tail_chart(goodness, numbered=True),
        caption=f"""
        **Clusters of each size or larger**, from {source}, with the model's 95% range.
        {"Only the four regions with the most clusters are drawn." if fitted > 4 else ""}
        """,
        alt="Counts of clusters seen and expected against size, on logarithmic scales.",
    )
    say(tail_verdict(goodness))

# %% tags=["nbval-check-output"]
check_fit = fit_sizes(simulate_sizes(1.5, 0.4, 2000, np.random.default_rng(1)))
key_numbers({"Clusters": check_fit.clusters, "Rc": check_fit.Rc.value, "k": check_fit.k.value})

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Each exercise gives its own numbers, so it does not matter how you set the parameters above.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict what dispersion does (5 minutes)
#
# Two districts both average $R_c = 1.5$ secondary cases a cluster. One has $k = 1$ and the other
# $k = 0.2$. Before running anything, predict: in the district with the **smaller** $k$, is the
# share of index cases that infect nobody higher or lower? Set `answer` to `"higher"` or `"lower"`.

# %% [markdown] tags=["hint"]
# The means are equal. If a few clusters are much larger, what must the others do? To test your
# prediction, `size_probability(1, Rc, k, Ascertainment())` is the chance of a cluster of one when
# no case is missed.

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
even, uneven = (size_probability(1, 1.5, k, Ascertainment()) for k in (1, 0.2))
answer = "higher" if uneven > even else "lower"
solution(answer)
say(
    f"""
    With k = 1, {even:.0%} of index cases infect nobody; with k = 0.2, {uneven:.0%} do. A run of
    introductions that came to nothing is therefore weak evidence that a school is safe.
    """
)

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Predict the clusters, then change the window (6 minutes)
#
# One school reports 1 case on day 1, 2 on day 6, 3 on day 13, 1 on day 21 and 1 on day 22. Work out
# its clusters on paper with a 7-day window, and check with `group_reports`. Then try 4 and 10 days.
# Set `answer` to the number of cases in the largest cluster with the **7-day** window.

# %% [markdown] tags=["hint"]
# Measure each gap from the previous report, not from the cluster's first. A gap equal to the window
# still links. `group_reports(log, window=7)` returns a row a cluster, with its `size`.

# %% tags=["starter"]
log = pd.DataFrame({"school": "Elm", "date": [1, 6, 13, 21, 22], "cases": [1, 2, 3, 1, 1]})
answer = None

# %% tags=["solution"]
log = pd.DataFrame({"school": "Elm", "date": [1, 6, 13, 21, 22], "cases": [1, 2, 3, 1, 1]})
short, answer, long = (group_reports(log, window=days)["size"].max() for days in (4, 7, 10))
solution(answer)
say(
    f"""
    Days 1, 6 and 13 form one chain, although it lasts longer than the window. The largest cluster
    has {short} cases with a 4-day window and {long} with a 10-day one, from the very same reports.
    """
)

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Change the share of cases found (8 minutes)
#
# The starter makes up clusters with $R_c = 1.5$ and $k = 0.4$, in a district that finds only 40% of
# its cases. Fit them with the right ascertainment, and see that you get the truth back. Then fit
# them as an analyst would who assumed the paper's 75%. Set `answer` to that analyst's $R_c$.

# %% [markdown] tags=["hint"]
# `fit_sizes(sizes, Ascertainment(individual=0.4))` is the right fit, and its `.Rc.value` is the
# estimate. Change one number for the wrong fit, and look at `.Rc.se` too.

# %% tags=["starter"]
sizes = simulate_sizes(1.5, 0.4, 20_000, np.random.default_rng(3), Ascertainment(individual=0.4))
answer = None

# %% tags=["solution"]
sizes = simulate_sizes(1.5, 0.4, 20_000, np.random.default_rng(3), Ascertainment(individual=0.4))
right, wrong = (fit_sizes(sizes, Ascertainment(individual=q)).Rc for q in (0.4, 0.75))
answer = wrong.value
solution(answer, within=0.08)
say(
    f"""
    The right assumption gives {right.value:.2f}. The wrong one gives {answer:.2f}, with a 95%
    interval of only {wrong.low:.2f} to {wrong.high:.2f}. An interval measures sampling error and
    knows nothing of a wrong assumption, so always try several ascertainments.
    """
)

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Extend to clusters by coincidence (8 minutes)
#
# Suppose that nobody is ever infected at school, but each of 1,000 schools has 15 pupils infected
# at home during the year. The starter makes their reports. Group them with a 7-day window and fit
# them with the default ascertainment. Set `answer` to the estimate of $R_c$, whose true value is 0.

# %% [markdown] tags=["hint"]
# `group_reports(unlinked)` gives the clusters. Pass their `size` column to `fit_sizes`, and read
# `.Rc.value`. Afterwards, see what 3 introductions a school would give.

# %% tags=["starter"]
unlinked = simulate_reports(0, 1, 1000, np.random.default_rng(4), introductions_per_school=15)
answer = None

# %% tags=["solution"]
unlinked = simulate_reports(0, 1, 1000, np.random.default_rng(4), introductions_per_school=15)
answer = fit_sizes(group_reports(unlinked)["size"]).Rc.value
solution(answer, within=0.05)
say(
    f"""
    Coincidence alone gives an Rc of {answer:.2f}. The window cannot tell two introductions from one
    transmission, so Rc overstates spread at school when infection is common outside it.
    """
)

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend to a far more infectious disease (8 minutes)
#
# At Canadian rates, halving the transmission rate β prevents many more cases than bubbles do. Is
# that always so? With $k = 0.4$ and 3-hour lessons, raise $R_c$ through the whole numbers from 1 to
# 50. Set `answer` to the first at which bubbles leave fewer secondary cases than halving β.

# %% [markdown] tags=["hint"]
# Put the starter's first two lines, which call `compare_interventions`, in a loop over
# `range(1, 51)`. Stop the first time that `bubbles` is less than `halved`.

# %% tags=["starter"]
means = compare_interventions(Rc=1, k=0.4).set_index("intervention")["mean"]
bubbles, halved = means["Bubbles"], means["Half β"]
answer = None

# %% tags=["solution"]
for answer in range(1, 51):
    means = compare_interventions(Rc=answer, k=0.4).set_index("intervention")["mean"]
    if means["Bubbles"] < means["Half β"]:
        break
solution(answer)
say(
    f"""
    Bubbles win only from Rc = {answer}, where the average index case infects
    {means["Baseline"]:.0f} pupils with no measures. They work by making the most infectious cases
    run out of classmates. The model leaves out their other benefit: later cases stay in one class.
    """
)

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - A cluster is made by a rule. State the window, and try others.
# - $R_c$ is the average and $k$ the unevenness. With a small $k$, most introductions come to
#   nothing and a few cause most of the cases.
# - Missed cases and coincidences bias $R_c$ in opposite directions, and neither shows in its
#   interval.
# - Cutting the rate of transmission helps about in proportion. Bubbles cut the first generation
#   much only when one case can infect a good part of its class.

# %% [markdown]
# # Canada lab: fit your own case reports
#
# How many cases follow each one that reaches a school, and how much of that could be coincidence?
# Give [your own list of cases](../book/manual/own-data.md) by school and date. The model is that of
# {cite:t}`tupper2022`, which [the study](canada.ipynb) explains.

# %% tags=["hide-input"]
from typing import Optional

import numpy as np
import pandas as pd

from schoolspread.charts.canada import largest_regions, region_chart, tail_chart
from schoolspread.clusters import (
    Ascertainment,
    compare_interventions,
    fit_by_chance,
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
from schoolspread.data.reports.suitability import suitability_cautions
from schoolspread.evidence.canada import printed_Rc
from schoolspread.evidence.canada.regions import (
    LABELS,
    headline,
    other_assumptions,
    region_cautions,
    region_results,
    tail_verdict,
)
from schoolspread.notebook import (
    File,
    check_parameters,
    figure,
    inputs,
    key_numbers,
    listing,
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
reports: Optional[File] = None  # Case reports: your own file of school, date, and optionally cases and region. Without one, made-up reports.
counts: str = "new"  # What the counts are: new cases, running totals (cumulative), or cases listed for a time (active), as in a 14-day count. One of: new, cumulative, active.
window: int = 7  # Window: most days between two reports from a school in one cluster. Range: 0 to 365.
ascertainment: float = 0.75  # Share of cases found: or, in the cluster model, the chance that a case raises the alarm. Range: 0.001 to 1.
pool_regions: bool = False  # Pool regions: fit the file's regions as one, keeping schools of one name apart.
# More options
ascertainment_model: str = "individual"  # How cases are found: one by one, or a whole cluster after one alarm. One of: individual, cluster.
school_column: Optional[str] = None  # Column of schools: its heading, parts such as School + Town, or headings if each school has a column.
date_column: Optional[str] = None  # Column of dates: its heading, or parts such as Year + Week.
cases_column: Optional[str] = None  # Column of cases: its heading, a sum such as Students + Staff, or rows if each row is one case.
region_column: Optional[str] = None  # Column of regions: its heading. Without one, all schools are fitted together.
only: Optional[str] = None  # Rows to keep: a heading, an equals sign and the value that those rows have.
unreadable: str = "stop"  # Stray cells: whether one stops the run, or its row is left out and counted. One of: stop, skip.
suppressed: Optional[int] = None  # Suppressed counts: the number to use for one such as <5; 0 leaves those rows out. Range: 0 to 1000.
date_order: Optional[str] = None  # Order of dates: in those such as 03/04/2021, if the file does not show it. One of: dmy, mdy, ymd.
dates_from: Optional[str] = None  # Start of the period: a day such as 2020-08-01, if the dates or weeks have no year.
decimal: Optional[str] = None  # Decimal mark: in numbers such as 1,234, if the file does not show it. One of: point, comma.
encoding: Optional[str] = None  # Encoding: of a text file, such as cp1250, if it is not detected.
sheet: Optional[str] = None  # Sheet: the one to read, if several have the right columns.
seed: int = 1  # Seed: of the made-up reports, and of the shuffles that measure coincidence. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
rng = np.random.default_rng(seed)
if reports is None:
    # Each region's true Rc, true k and number of schools.
    truths = {"Coast": (0.8, 0.3, 1500), "Hills": (1.5, 0.4, 400), "Plains": (2.0, 0.8, 1000)}
    cases = example_reports(truths, rng)
    audit = Audit("made-up reports", rows_read=len(cases), rows_used=len(cases))
    made_with = listing(f"{name} (Rc {Rc:g}, k {k:g})" for name, (Rc, k, _) in truths.items())
    basis = f"""
        No file was given, so the reports are **made-up**, with three cases in four found, and the
        options for a file have no effect. The true values are {made_with}.
        """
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
        pool_regions=pool_regions,
        unreadable=unreadable,
        only=only,
        dates_from=dates_from,
    )
    cases, audit = loaded.table, loaded.audit
    basis = f"Your reports, in {plain(audit.source)}."
    if counts == "new":
        basis += """
            **Every count was taken as new cases.** A small file may hide that they are not, so ask
            what its publisher counts: running totals or active cases would make Rc far too high.
            """

# %% tags=["hide-input"]
clusters = group_reports(cases, window)
frequencies = size_frequencies(clusters)
assumed = Ascertainment.of(ascertainment_model, ascertainment)
fits = fit_regions(frequencies, assumed)
by_chance = fit_by_chance(cases, rng.spawn(1)[0], window, assumed)

# %% tags=["results", "hide-input"]
for caution in (*audit.cautions, *suitability_cautions(cases, window)):
    warn(plain(caution))
for caution in region_cautions(fits, by_chance):
    warn(caution)
say("The reports here are made up." if reports is None else "", headline(fits, by_chance))
results(
    region_results(clusters, fits, by_chance),
    labels=LABELS,
    shares=["top_share"],
    main=["Rc", "Rc_by_chance", "k", "clusters"],
    caption=f"Cases: {cases['cases'].sum():,}. Clusters: {len(clusters):,}. Window: {window} days.",
)
inputs(audit.without_cautions())
stands_on(
    f"""
    {basis} The model is that of Tupper and others (2022), with the exact likelihood. It assumes
    {ascertainment_model} ascertainment of {percent(ascertainment)}: that is the chance that a case
    {"is found" if ascertainment_model == "individual" else "brings its whole cluster to light"}.
    """
)

# %% tags=["hide-input"]
shown = largest_regions(fits, 30)
fitted = fits["Rc"].count()
if fitted:
    say(
        f"""
        A **cluster** is a school's run of reports with no gap longer than the window. **Rc** is its
        mean number of cases beyond the first, missed cases included: the paper found
        {printed_Rc().min():.1f} to {printed_Rc().max():.1f} in four Canadian provinces.
        **Rc by coincidence alone** is the same fit after the cases' dates are shuffled among the
        schools. The nearer it comes to Rc, the less the reports say about spread at school. It is
        no bound: it errs high where a school's total holds real spread, and low where unrelated
        cases are announced together. A **k** well below 1 means that most first cases have no
        others after them, and a few have many. Coincidence can do that too.
        """
    )
    others = other_assumptions(
        cases, shown["region"].head(4), window, ascertainment_model, ascertainment
    )
    table(
        others,
        caption=f"""
        **What could change this answer.** The reports fix neither the window nor the share of cases
        found, and no interval here allows for them.
        {"Only the four regions with most clusters are shown." if fitted > 4 else ""}
        """,
        formats=dict.fromkeys(others.columns[1:], ",.2f"),
    )
    figure(
        region_chart(shown),
        caption=f"""
        **The shorter a line, the more firmly the reports fix that estimate.** The lines are 95%
        confidence intervals, which hold sampling error only. The scales are logarithmic, and a very
        long interval is cut at the edge.
        {f"Only the {len(shown)} largest regions are drawn." if fitted > len(shown) else ""}
        """,
        alt="Each region's estimates of Rc and k as dots, with lines for their intervals.",
    )
    goodness = goodness_of_fit(frequencies, shown.head(4), assumed)
    figure(
        tail_chart(goodness, numbered=True),
        caption=f"""
        **If the model suits the reports, the dots stay mostly in the grey band.** They count the
        clusters of each size or larger, and the band is the fitted model's 95% range.
        {"Only the four regions with most clusters are drawn." if fitted > 4 else ""}
        """,
        alt="Counts of clusters seen and expected against size, on logarithmic scales.",
    )
    say(tail_verdict(goodness))

# %% tags=["nbval-check-output", "hide-input"]
check_fit = fit_sizes(simulate_sizes(1.5, 0.4, 2000, np.random.default_rng(1)))
key_numbers({"Clusters": check_fit.clusters, "Rc": check_fit.Rc.value, "k": check_fit.k.value})

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# > **Objectives.** Turn dated reports into clusters. Read $R_c$ and $k$ in plain words. See how
# > missed cases and coincidences bias them. Judge when bubbles are worth having.
# >
# > **Prerequisites.** Running a notebook cell, and the idea of a mean and a confidence interval.
# > The first screen of the Canadian study helps.
# >
# > **Timing.** 45 minutes: 10 to run and read the lab, and 35 for five exercises.
#
# Each exercise gives its own numbers, so it does not matter how you set the parameters above.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict what dispersion does (5 minutes)
#
# Two districts both average $R_c = 1.5$ secondary cases a cluster. One has $k = 1$ and the other
# $k = 0.2$. Before running anything, predict: in the district with the **smaller** $k$, is the
# share of first (index) cases that infect nobody higher or lower? Set `answer` to `"higher"` or `"lower"`.

# %% [markdown] tags=["hint"]
# The means are equal. If a few clusters are much larger, what must the others do? To test your
# prediction, `size_probability(1, Rc, k, Ascertainment())` is the chance of a cluster of one when
# no case is missed.

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
even, uneven = (size_probability(1, 1.5, k, Ascertainment()) for k in (1, 0.2))
answer = "higher" if uneven > even else "lower"
solution(
    answer,
    why="With the same mean, a few larger clusters must be balanced by more that come to nothing.",
    near={"lower": "A smaller k means more variation, not less. Compare the chances of size 1."},
)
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
solution(
    answer,
    why="Each gap is measured from the previous report, and a gap equal to the window links.",
    near={
        short: "Count cases, not reports, and measure each gap from the previous report.",
        long: "Look again at the gap between days 13 and 21.",
    },
)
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
solution(
    answer,
    within=0.08,
    why="An analyst who thinks that few cases are missed adds too few back, so Rc comes out low.",
    near={right.value: "That is the fit with the right ascertainment. Now assume 75%."},
)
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
# `.Rc.value`. Afterwards, see whether `fit_by_chance(unlinked, 1)` would have warned you.

# %% tags=["starter"]
unlinked = simulate_reports(0, 1, 1000, np.random.default_rng(4), introductions_per_school=15)
answer = None

# %% tags=["solution"]
unlinked = simulate_reports(0, 1, 1000, np.random.default_rng(4), introductions_per_school=15)
answer = fit_sizes(group_reports(unlinked)["size"]).Rc.value
solution(
    answer,
    within=0.05,
    why="Unrelated cases often fall within a week of each other, and the window joins them.",
    near={0: "That is the true value. The task asks what the fit makes of these reports."},
)
say(
    f"""
    Coincidence alone gives an Rc of {answer:.2f}. The window cannot tell two introductions from one
    transmission, so Rc overstates spread at school when infection is common outside it. That is
    why the results give Rc by coincidence alone beside it.
    """
)

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend to a far more infectious disease (8 minutes)
#
# In the paper's model, a case spends 12 hours in class, with new classmates every 3 hours. Bubbles
# keep it with one class throughout. At Canadian rates, halving the transmission rate β prevents many
# more cases than bubbles do. Is that always so? With $k = 0.4$, raise $R_c$ through the whole
# numbers from 1 to 50. Set `answer` to the first at which bubbles leave fewer secondary cases than
# halving β.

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
solution(
    answer,
    why="Bubbles help only once the most infectious cases run out of classmates to infect.",
    near={
        answer - 1: "That is the last Rc at which halving β still wins.",
        1: "Check the direction of the comparison: fewer cases is better.",
    },
)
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
# - Missing more cases than you assumed pushes $R_c$ down, coincidence pushes it up, and neither
#   shows in its interval. Shuffling the dates is a rough guide to coincidence's part.
# - Cutting the rate of transmission helps about in proportion. Bubbles cut the first generation
#   much only when one case can infect a good part of its class.

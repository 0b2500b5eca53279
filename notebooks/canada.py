# %% [markdown]
# # Canada: the size of school clusters

# %%
import pandas as pd

from schoolspread.charts import canada as charts
from schoolspread.charts.canada import for_people, span
from schoolspread.clusters import (
    compare_interventions,
    experiments,
    fit_regions,
    goodness_of_fit,
    group_reports,
    size_probability,
    top_share,
)
from schoolspread.clusters.description import size_statistics, timeline_statistics
from schoolspread.clusters.fitting import confidence_ellipses
from schoolspread.clusters.goodness import misfit_summary
from schoolspread.clusters.interventions import BUBBLES, HALF_CLASS, MASKS
from schoolspread.clusters.likelihood import PAPER_ASCERTAINMENT
from schoolspread.clusters.transmission import CONTACT_HOURS, rate_density
from schoolspread.data.canada import load_study
from schoolspread.evidence import canada as evidence
from schoolspread.notebook import (
    about,
    check_parameters,
    errata,
    figure,
    guarded,
    headline,
    key_numbers,
    key_points,
    listing,
    missing,
    percent,
    say,
    scorecard,
    stands_on,
    table,
)

# %% tags=["parameters"]
replicates: int = 1000  # Made-up data sets: of each size, in the test of the intervals. Range: 20 to 20000.
seed: int = 1  # Seed: of the made-up data sets. Range: 0 to 4294967295.
quick: bool = False  # Quick run: at most 50 made-up data sets of each size; the paper's results do not change.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
data = load_study()
study = evidence.reproduce(data)
provinces, states = study.provinces, study.states
fits, ours, by_chance = provinces.fits, study.corrected, study.by_chance
printed = evidence.printed_Rc()
chance = by_chance.pivot(index="region", columns="shuffle", values="Rc")
coincidence = chance.div(ours.set_index("region")["Rc"], axis=0)
case_by_case, in_batches = coincidence[["dates", "schools"]].stack(), coincidence["reports"]
quarter_to_half = 0.2 < case_by_case.min() < 0.3 and 0.4 < case_by_case.max() < 0.6
mostly_chance = in_batches.min() > 0.5 and in_batches.max() < 1

# %%
headline(
    question="When COVID-19 entered a school, how many more cases followed?",
    answer=guarded(
        f"""
        Often none, and one or two on average, but the reports cannot show how many of those were
        caught at school. In four Canadian provinces in 2020–21 the average was
        {span(ours["Rc"], ".1f")}; coincidence alone gives a quarter to a half of that, and most of
        it if cases announced together were unrelated.
        """,
        when=quarter_to_half and mostly_chance and ours["Rc"].round().isin([1, 2]).all(),
        numbers=ours.set_index("region")["Rc"].to_dict(),
    ),
    scale="One school",
    data="Volunteers' case reports",
    picture=charts.answer_picture(ours, by_chance),
    alt="Bars of the cases that follow the first in four provinces, real and with dates shuffled.",
)
figure(
    charts.answer_chart(ours, by_chance, printed),
    caption=guarded(
        "**Much of each province's figure remains when its cases are shuffled** (grey bars).",
        when=coincidence["dates"].min() > 1 / 3,
    )
    + " Diamonds are the paper's estimates, and lines our 95% confidence intervals, for sampling "
    "error only.",
    alt="For each province, a long bar for the real reports and three shorter ones for shuffles.",
)
stands_on(f"""
Confirmed cases among pupils and staff, with their schools and dates, logged by the volunteers of
COVID Schools Canada. The averages allow for a quarter of cases going unreported. This run uses
{data.source}.
""")

# %% [markdown]
# ## How the model works
#
# This chapter redoes {cite:t}`tupper2022`, who had no contact tracing: only each school's dates and
# counts. They join a school's reports into a **cluster** for as long as each comes within seven
# days of the one before.

# %%
example = pd.DataFrame({"date": [3, 16, 21, 27, 42, 55, 59], "cases": [1, 1, 3, 2, 1, 1, 1]})

# %%
figure(
    charts.chaining_chart(example, group_reports(example.assign(school="Example"))),
    caption="""
    **A gap of more than a week starts a new cluster.** These reports are made up. Nothing in them
    says whether the last two cases ever met.
    """,
    alt="Seven reports along a time line, shaded into four clusters of 1, 6, 1 and 2 cases.",
)

# %% [markdown]
# Two numbers then describe the sizes. $R_c$ is the mean number of cases that follow the first. The
# **dispersion** $k$ says how evenly they do: the smaller it is, the more clusters stop at one case,
# and the larger the rest. We choose the pair that makes the reported sizes most likely, allowing
# for cases that were missed. Try it by eye.

# %%
goodness = goodness_of_fit(data.provinces.frequencies, fits)
reported = provinces.statistics

# %%
figure(
    charts.explorer_chart(goodness, PAPER_ASCERTAINMENT.individual),
    caption="""
    **Move the sliders until the line runs through the dots.** The first few dots stand for most of
    the clusters, so they matter most. The vertical scale is logarithmic.
    """,
    alt="Reported shares of cluster sizes 1 to 15, and a model curve that sliders move.",
)
say(f"""
Depending on the province, {span(reported["single_share"], ".0%")} of clusters were a single case,
and the best $k$ is {span(ours["k"], ".2f")}. That puts {span(ours["secondary"], ".0%")} of the
later cases in the largest fifth of clusters.
""")

# %% [markdown]
# ## Assumptions
#
# > - A cluster starts with one **index case** from outside. The rest, its **secondary cases**,
# >   caught the infection at school.
# > - Each case is reported with a chance of 75%, the **ascertainment**. A cluster with no reported
# >   case is never seen.
# > - One distribution of sizes serves all of a province's schools, large and small, all year.
# > - That year came before Delta, Omicron and vaccines for children, and schools already had
# >   measures in place.
#
# ## What could change this answer
#
# ### Coincidence
#
# Two pupils infected at home in the same week count as one cluster. The paper names this risk and
# sets it aside. We measure it, by running the same analysis after shuffling the cases in three
# ways:
#
# - **Deal each case to a random reporting school.** This is stingy to chance, since it ignores that
#   some schools are larger.
# - **Shuffle the cases' dates,** so that every school and every day keeps its total. Large schools
#   and the province's waves remain, and so does any real spread that a school's total holds.
# - **Shuffle whole reports,** so that cases announced together stay together. This is generous to
#   chance: a batch may be a week's unrelated cases, but it may be one outbreak.

# %%
unlinked = by_chance.query("shuffle != 'reports'")
concentrated = unlinked.pivot(index="region", columns="shuffle", values="secondary").stack()
more_concentrated = concentrated.sub(ours.set_index("region")["secondary"], level=0).min() > 0
large, large_by_chance = study.at_least(10), study.at_least(10, "dates")

# %%
say(
    guarded(
        f"""
        **The answer survives as a count of what followed, but not as a measure of spread at
        school.** The first two shuffles leave {span(case_by_case, ".0%")} of $R_c$, and the third
        {span(in_batches, ".0%")}. Much therefore turns on whether cases announced on one day were linked,
        which only contact tracing could tell.
        """,
        when=case_by_case.min() > 0.1 and mostly_chance,
        numbers={"Least share": case_by_case.min(), "Greatest share": in_batches.max()},
    )
)
figure(
    charts.top_share_chart(ours, unlinked),
    caption=guarded(
        "**Later cases crowd into a few clusters even when no case is linked to another.**",
        when=more_concentrated,
    )
    + " Each bar comes from a fitted distribution of true sizes.",
    alt="In each province, the largest fifth of clusters holds more of the shuffled cases than of "
    "the real ones.",
)
say(
    guarded(
        f"""
        **That crowding is not in itself a sign of superspreading.** After the first two shuffles,
        the largest fifth of clusters holds {span(concentrated, ".0%")} of the later cases, more
        than in the real reports. Whenever most clusters are single cases, the rest must hold the
        others. A better sign is that {large:.0f} clusters had ten or more cases, against about
        {about(large_by_chance)} with the cases' dates shuffled.
        """,
        when=more_concentrated and large > 1.5 * large_by_chance,
        numbers={"Least share by chance": concentrated.min(), "Clusters of ten or more": large},
    )
)

# %% [markdown]
# ### Missed cases, and the window

# %%
half_found = study.at_ascertainment("individual", 0.5)
few_alarms = study.at_ascertainment("cluster", 0.2)
four_days, ten_days = study.at_window(4), study.at_window(10)
assumed = pd.concat([half_found, few_alarms, four_days, ten_days])
usual, faster = study.reductions(Rc=1), study.reductions(Rc=2.5)

# %%
say(
    guarded(
        f"""
        **Read the average as rough:** two guesses each move it beyond its intervals. If only half
        of cases were found, it is {span(half_found["Rc"], ".1f")}. If instead a cluster was found
        whole or not at all, and only one case in five raised the alarm, it is
        {span(few_alarms["Rc"], ".1f")}. Joining reports within four days, not seven, gives
        {span(four_days["Rc"], ".1f")}, and ten days gives {span(ten_days["Rc"], ".1f")}.
        """,
        when=(half_found["Rc"] > fits["Rc_high"]).all()
        and (four_days["Rc"] < fits["Rc_low"]).all(),
        numbers={"Lowest Rc": assumed["Rc"].min(), "Highest Rc": assumed["Rc"].max()},
    ),
    "Differences between provinces may also lie in what each one announced, or how much it tested.",
)

# %% [markdown]
# ## What the paper concludes
#
# ### Were schools driving the epidemic?

# %%
say(
    guarded(
        f"""
        The paper thinks that, in these provinces before Delta, they were unlikely to be a major
        cause of spread, because $R_c$ is below the {evidence.R0_RANGE[0]} to
        {evidence.R0_RANGE[1]} estimated for $R_0$. We find that gap too, but it is weak evidence.
        $R_0$ counts one generation of cases anywhere, with no measures; $R_c$ counts every
        generation, in school only, with measures. And if half of cases were missed, $R_c$ reaches
        {half_found["Rc"].max():.1f}.
        """,
        when=ours["Rc"].max() < evidence.R0_RANGE[0] < half_found["Rc"].max(),
        numbers={"Highest Rc": ours["Rc"].max()},
    ),
    guarded(
        f"""
        A plainer count points the same way: all the cases after a cluster's first make up only
        {span(study.share_of_epidemic, ".0%")} of a province's reported cases that school year. That
        leaves out what the volunteers missed, and whoever those cases went on to infect at home.
        """,
        when=study.share_of_epidemic.max() < 0.1,
        numbers=study.share_of_epidemic.to_dict(),
    ),
)

# %% [markdown]
# ### Masks, smaller classes or bubbles?
#
# The paper puts its estimates into a model classroom, where one case meets a new set of 25
# classmates every three hours for two school days. These results follow from that model's
# assumptions: the reports say nothing about any measure.

# %%
say(
    guarded(
        f"""
        Halving the rate of transmission, with masks say, prevents {percent(usual[MASKS])} of that
        case's infections. Keeping the same classmates all day, in a **bubble**, prevents only
        {percent(usual[BUBBLES])}, because few cases are infectious enough to run short of
        classmates. The model gives bubbles no credit for keeping later cases in one class.
        """,
        when=usual[MASKS] > 5 * usual[BUBBLES],
        numbers=usual.to_dict(),
    )
)
say(f"""
Halving the class prevents {percent(usual[HALF_CLASS])}, but only because the model assumes that
half as many classmates means half as many contacts. **Data from Japanese primary schools speak
against that.** In [the Matsumoto chapter](matsumoto.ipynb), pupils with influenza show no sign of
infecting fewer others in a smaller class.
""")

# %% [markdown]
# ## How we compare with the paper

# %%
cells = evidence.table_claims(study)
corrections = study.corrections
moved = corrections[corrections["analysis"] == "Both"].set_index("region")["Rc_change"].abs()

# %%
say(f"""
Following the authors' program, we match {sum(cell.matches for cell in cells)} of the {len(cells)}
table cells that this run can check, to the last printed digit. That includes their $R_c$ of
{span(printed, ".1f")}. Our own estimates correct a few slips in that program, which moves $R_c$ by
{percent(moved.max())} at most. [The companion page](canada_companion.md) has the equations, the
paper's figures and tables, its eight US states, and the clusters that the model fits badly. To fit
reports of your own, use [the lab](canada_lab.ipynb).
""")

# %% [markdown]
# ## Key points

# %%
key_points(
    f"""A cluster's first case was followed by {span(ours["Rc"], ".1f")} others on average, or by
    {span(half_found["Rc"], ".1f")} if only half of cases were found.""",
    guarded(
        """A cluster need not be a chain of transmission. Coincidence gives a quarter to a half of
        the average, and most of it if cases announced together were unrelated.""",
        when=quarter_to_half and mostly_chance,
    ),
    guarded(
        "Most later cases fall in a few clusters, but they would with no transmission too.",
        when=more_concentrated and ours["secondary"].min() > 0.5,
    ),
    guarded(
        """In the paper's model classroom, halving the rate of transmission does far more than
        bubbles. Its case for smaller classes rests on an assumption that
        [Matsumoto's data](matsumoto.ipynb) do not support.""",
        when=usual[MASKS] > 5 * usual[BUBBLES],
    ),
)

# %% [markdown] tags=["companion"]
# # Canada: every figure, table and check
#
# This page comes from the same run as [the study](canada.ipynb). It follows the program of
# {cite:t}`tupper2022` exactly, so that our numbers can be checked against theirs, and then measures
# what our corrections change. Figures are redrawn from the paper's text and that program; we have
# not seen the printed images. Without the authors' files, the run uses summaries that this book's
# code made from them. These give the same fits, but no counts of schools and no time series.
#
# ## The model
#
# Index cases differ, and so do the rooms they sit in. Each has its own expected number of secondary
# cases, $\nu$, and the actual number $Z$ varies around that by chance:
#
# $$
# \begin{aligned}
# \nu &\sim \text{Gamma}(\text{shape } k,\ \text{mean } R_c), \\
# Z &\sim \text{Poisson}(\nu).
# \end{aligned}
# $$
#
# So $Z$ is negative binomial, with mean $R_c$ and variance $R_c(1 + R_c/k)$, and a cluster's true
# size is $Z + 1$. The smaller the **dispersion** $k$, the more uneven the clusters. $R_c$ counts
# every later case in the cluster and none outside school, so it is not a reproduction number.

# %%
figure(
    charts.true_size_chart(
        experiments.true_sizes([2], [0.1, 0.3, 1]), experiments.true_sizes([2, 3, 4], [0.3])
    ),
    caption="""
    **At a fixed mean, a smaller k gives more single cases and more large clusters** (Figure 1,
    model only). The vertical scale is logarithmic.
    """,
    alt="Two panels of falling curves: the share of clusters at each size from 1 to 10.",
)

# %% [markdown]
# Missed cases shrink clusters, and hide some altogether. Write $\text{NB}(j)$ for the negative
# binomial chance of $j$ with dispersion $k$ and the reduced mean $qR_c$. A cluster shows $i$ cases
# if the index case and $i - 1$ others are reported, or if $i$ others are and the index case is not:
#
# $$
# P(i) = \frac{q\,\text{NB}(i-1) + (1-q)\,\text{NB}(i)}{1 - (1-q)\,\text{NB}(0)}.
# $$
#
# The divisor is the chance that the cluster is seen at all. This equals the paper's infinite sum,
# and is much quicker to compute. We choose the $R_c$ and $k$ that make the reported sizes most
# likely.
#
# ### Does the method find a known truth?
#
# Before trusting a fit to real reports, we draw made-up sizes from that equation with known values,
# and fit them. The paper gives each fit a 95% confidence ellipse, from the curvature of the
# likelihood. It should hold the truth 95 times in 100.

# %%
true_Rc, true_k = 1.4, 0.35
data_sets = min(replicates, 50) if quick else replicates
recovered = experiments.recover(true_Rc, true_k, [30, 100, 1000, 5000], data_sets, seed)
coverage = experiments.coverage(recovered)
covered = coverage.set_index("clusters")["ellipse"]

# %%
figure(
    charts.recovery_chart(recovered, true_Rc, true_k),
    caption=f"""
    **The estimates close in on the truth as the sample grows.** Each dot is one made-up data set,
    and the lines cross at Rc = {true_Rc} and k = {true_k}. Estimates beyond the axes are drawn at
    the edge.
    """,
    alt="Four scatter plots of estimates, which close in on the truth as the sample grows.",
)
table(
    for_people(
        coverage,
        "clusters",
        Rc="Median Rc",
        k="Median k",
        ellipse="Ellipse (%)",
        Rc_interval="Interval for Rc (%)",
        k_interval="Interval for k (%)",
    ),
    caption=f"""
    How often each 95% region held the truth in {data_sets:,} data sets, ± one standard error. The
    intervals are the lab's, which are symmetric on the log scale.
    """,
    formats={"Median Rc": ".2f", "Median k": ".2f"},
)
say(
    f"""
    With 1,000 clusters the ellipse held the truth {covered[1000].value:.0f}% of the time, and with
    30 it did so {covered[30].value:.0f}% of the time. The provinces have
    {span(fits["clusters"], ",")} clusters each, and the states
    {span(states.fits["clusters"], ",")}.
    """
)

# %% [markdown]
# ## Results
#
# ### What was reported

# %%
size_formats = {
    "Single cases": ".0%",
    "Mean size": ".2f",
    "Variance over mean": ".2f",
    "The same, without index cases": ".2f",
}
size_columns = [
    "clusters",
    "single_share",
    "mean_size",
    "largest",
    "dispersion_index",
    "secondary_dispersion_index",
]
school_columns = ["schools", "repeat_schools", "repeat_share"]

# %%
say(
    f"""
    The largest cluster in a province had {span(reported["largest"], "d")} cases. If every index
    case were alike, the variance of the number of secondary cases would be close to its mean. It is
    {span(reported["secondary_dispersion_index"], ".1f")} times as large.
    """
)
figure(
    charts.histogram_chart(data.provinces.frequencies),
    caption="""
    **Single cases are the commonest cluster, and the tail is long** (Figure 2, sizes to 30). The
    orange inset magnifies sizes from 11, on the right-hand scale.
    """,
    alt="Four histograms, each highest at one case, with a thin tail of much larger clusters.",
)
table(
    for_people(reported, "region", *size_columns),
    caption="Reported clusters (Table 1, lower half).",
    formats=size_formats,
)
if data.provinces.clusters is None:
    missing("the provinces' counts of schools (Table 1, upper half)")
else:
    table(
        for_people(reported, "region", *school_columns),
        caption="Schools in the real reports (Table 1, upper half).",
        formats={"Share with several": ".0%"},
    )

# %% [markdown]
# If index cases come from outside, new clusters should rise and fall with cases in the community.

# %%
if provinces.rates is None:
    missing("clusters and community cases over time (Figure 3)")
else:
    correlation = timeline_statistics(provinces.rates)["correlation"]
    figure(
        charts.timeline_chart(provinces.rates),
        caption="""
        **Clusters and community cases both come in two waves** (Figure 3). Clusters are smoothed
        with a Gaussian kernel, and cases with a 13-day mean.
        """,
        alt="Two time series for each province from September 2020 to July 2021, in two waves.",
    )
    say(
        f"""
        The two curves correlate at {span(correlation.drop(correlation.idxmin()), ".2f")} in three
        provinces, and at {correlation.min():.2f} in {correlation.idxmin()}. The curves take no
        account of holidays or closures, when no cluster can start at school.
        """
    )

# %% [markdown]
# ### Mean size and dispersion

# %%
by_province = fits.set_index("region")

# %%
figure(
    charts.ellipse_chart(fits, confidence_ellipses(fits)),
    caption=guarded(
        "**Alberta has the largest mean size, and the highest k**",
        when=by_province["Rc"].idxmax() == by_province["k"].idxmax() == "Alberta",
    )
    + " (Figure 4, left). Outlines are 95% confidence ellipses.",
    alt=f"""
    Four ellipses, at mean sizes of {span(fits["Rc"] + 1, ".1f")} and k of {span(fits["k"], ".2f")}.
    """,
)
figure(
    charts.contour_chart(
        experiments.top_share_contours(
            {
                "secondary": [0.7, 0.75, 0.8, 0.9, 0.99],
                "all": [0.4, 0.45, 0.5, 0.55, 0.6, 0.65],
            }
        ),
        fits,
    ),
    caption=f"""
    **The largest fifth of clusters holds {span(fits["secondary"], ".0%")} of secondary cases, and
    {span(fits["all"], ".0%")} of all cases** (Figure 5). Lines come from the model, and dots are
    the provinces.
    """,
    alt="Two contour plots over mean size and k. The share rises as k falls.",
)

# %% [markdown]
# ### How much index cases differ
#
# The same fit gives the distribution of $\nu$, the number of secondary cases to expect from a
# particular index case in a particular room. Read its spread with care: it also holds coincidence,
# and the differences between schools and seasons.

# %%
quantiles = [0.9, 0.99, 0.999, 0.9999]
summaries = ["mean", "sd", "median", "percentile_90", "percentile_99"]
nu, beta = for_people(study.nu, "region", *summaries), for_people(study.beta, "region", *summaries)

# %%
figure(
    charts.violin_chart(rate_density(fits, 0.3, quantiles), "Expected secondary cases, ν"),
    caption="""
    **In the fitted model, most index cases expect few others and a rare one ten or more**
    (Figure 4, right; ν from 0.3 upwards). Thickness shows how common a value is.
    """,
    alt="Four violins, thick near zero, with long thin tails marked at their upper quantiles.",
)
table(
    nu,
    caption="Expected secondary cases ν (Table 2).",
    formats=dict.fromkeys(nu.columns[1:], ".2f"),
)
say(
    f"""
    The median index case expects {span(nu["Median"], ".1f")} secondary cases. One in a hundred
    expects at least {span(nu["99th percentile"], ".0f")}.
    """
)

# %% [markdown]
# Simulations of a classroom need a rate instead: $\beta$, the rate per hour at which a case infects
# one classmate. The paper supposes that an index case spends $T = 12$ hours with $n = 25$ others,
# so that $\beta = \nu / (nT)$. It refits with a 4-day window here, to leave out more of the cases
# that the index case did not infect directly. The hours and the class size are round guesses.

# %%
figure(
    charts.violin_chart(
        rate_density(study.at_window(4), 0.001, quantiles, CONTACT_HOURS),
        "Transmission rate β (per hour)",
    ),
    caption="**The hourly rate has the same long tail** (Figure 6; β from 0.001 upwards).",
    alt="Four violins of the hourly transmission rate, thick near zero, with long thin tails.",
)
table(
    beta,
    caption="Transmission rate β per classmate per hour (Table 3).",
    formats=dict.fromkeys(beta.columns[1:], ".5f"),
)

# %% [markdown]
# ### Masks, smaller classes or bubbles?
#
# Now let the classmates change every $\tau$ hours, as in a secondary school. The index case meets
# $nT/\tau$ pupils in all, and infects each with chance $1 - e^{-\beta\tau}$. Three measures each
# change one thing: halve $\beta$ (with masks, say), halve the class $n$, or keep pupils in
# **bubbles**, so that $\tau = T$. The paper simulates ten million index cases; we compute the
# distributions exactly.

# %%
figure(
    charts.intervention_chart(study.distributions),
    caption="""
    **Halving the rate or the class thins the tail most** (Figure 7; model only, with k = 0.4). The
    paper takes Rc = 1 from Manitoba with the 4-day window, and 2.5 for a more transmissible
    variant. Lessons last 3 hours in its text and 6 in its program.
    """,
    alt="Two panels of four falling curves. Halving the rate or the class thins the tail most.",
)
say(
    guarded(
        f"""
        A bubble swaps many short exposures for a few long ones, so it helps more when cases are
        more infectious: it prevents {percent(faster[BUBBLES])} at Rc = 2.5, against
        {percent(usual[BUBBLES])} at Rc = 1.
        """,
        when=faster[BUBBLES] > usual[BUBBLES],
        numbers=faster.to_dict(),
    )
)
table(
    for_people(study.measures, "lesson_hours", "Rc", "intervention", "mean", "sd", "reduction"),
    caption="Secondary cases of one index case, as in the labels of Figure 7 (model only).",
    formats={"Mean": ".3f", "Standard deviation": ".3f", "Cases prevented": ".1%"},
    folded=True,
)

# %% [markdown]
# ## How far to trust the estimates
#
# ### Where the model and the reports part
#
# The paper does not show its fits against its data. If the model were right, the dots below would
# mostly stay in the grey band.

# %%
misfit = misfit_summary(goodness, large=20)
heavy = misfit[misfit["seen_at_least"] > misfit["high"]]
alberta = data.provinces.frequencies.query("region == 'Alberta'")
heaped = alberta.set_index("size")["clusters"]
largest = data.totals.set_index("region").loc["Alberta"]
trimmed = alberta.query("size <= 100")
trimmed_k = fit_regions(trimmed, normalisation="capped")["k"][0]
trimmed_index = size_statistics(trimmed)["dispersion_index"][0]

# %%
figure(
    charts.tail_chart(goodness),
    caption=guarded(
        "**Three provinces have more very large clusters than the model expects.**",
        when=len(heavy) == 3,
    )
    + " The band is the 95% range of the count if the fit were the truth. Both scales are "
    "logarithmic.",
    alt="Four log-log plots. The counts seen follow the model at first; three then lie above it.",
)
table(
    for_people(
        misfit,
        "region",
        seen="Two cases: seen",
        expected="Two cases: expected",
        size="Large is at least",
        seen_at_least="Large: seen",
        expected_at_least="Large: expected",
    ),
    caption="Where the fit misses.",
    formats={"Two cases: expected": ",.0f", "Large: expected": ".1f"},
)
say(
    guarded(
        f"""
        {listing(heavy["region"])} had {heavy["seen_at_least"].sum()} clusters of 20 or more between
        them, where the model expects {heavy["expected_at_least"].sum():.0f}. So the fit understates
        how often a very large cluster is reported. The ellipses make no allowance for this.
        """,
        when=len(heavy) > 1,
        numbers={
            "Seen": misfit["seen_at_least"].sum(),
            "Expected": misfit["expected_at_least"].sum(),
        },
    )
)
say(
    guarded(
        f"""
        **In Alberta, part of the misfit is in the reports.** Clusters of 4, 5 and 6 number
        {listing(map(str, heaped[[4, 5, 6]]))}, and those of 9, 10 and 11 number
        {listing(map(str, heaped[[9, 10, 11]]))}. Sizes heap at 5 and 10, as if some schools
        reported in bands, and no smooth distribution could fit that.
        """,
        when=heaped[5] > heaped[[4, 6]].max() and heaped[10] > heaped[[9, 11]].max(),
        numbers={"Clusters of 5": heaped[5], "Clusters of 10": heaped[10]},
    ),
    guarded(
        f"""
        Of its {heaped[heaped.index > 100].sum()} clusters above 100, {largest["such_reports"]} rest
        on a single report of exactly {largest["largest_report"]} cases each, which may be an error.
        Without the clusters above 100, its k is {trimmed_k:.2f} and not
        {by_province["k"]["Alberta"]:.2f}, and its variance over mean is {trimmed_index:.2f} and not
        {reported.set_index("region")["dispersion_index"]["Alberta"]:.2f}.
        """,
        when=largest["largest_report"] > 100 and largest["such_reports"] > 1,
        numbers={"Largest report": largest["largest_report"]},
    ),
)

# %% [markdown]
# ### The window
#
# Seven days is a judgement, based on about five days between one case and the next. A shorter
# window splits true clusters, and a longer one joins unrelated cases.

# %%
shorter, longer = study.window_change(4), study.window_change(10)
k_change = pd.concat([shorter, longer])["k"].abs().max()
windows = for_people(evidence.window_table(study))

# %%
figure(
    charts.ellipse_chart(study.by_window, confidence_ellipses(study.by_window)),
    caption=guarded(
        f"""**A longer window makes clusters larger, and moves k by at most
        {percent(k_change)}**""",
        when=(shorter["size"] < 0).all() and (longer["size"] > 0).all(),
    )
    + " (Appendix figure 5). Outlines are 95% confidence ellipses.",
    alt="Three ellipses a province. Longer windows move them to larger sizes, at about the same k.",
)
table(
    windows,
    caption="Estimates by window (Appendix table 2).",
    formats=dict.fromkeys(windows.columns[1:], ".2f"),
    folded=True,
)

# %% [markdown]
# ### Ascertainment
#
# Nobody knows how many cases were missed, or how. So far each case has been found independently,
# with chance $q_1$. The paper's other model is **cluster ascertainment**: each case raises the
# alarm with chance $q_2$, and one alarm leads to testing that finds the whole cluster. Then
#
# $$
# P(i) \propto \left[1 - (1 - q_2)^i\right] P(Z = i - 1).
# $$

# %%
figure(
    charts.ascertainment_chart(study.by_ascertainment),
    caption=guarded(
        "**The two models pull the mean size in opposite ways**",
        when=(half_found["Rc"] > fits["Rc"]).all() and (few_alarms["Rc"] < fits["Rc"]).all(),
    )
    + " (Appendix figure 4). Bands are 95% confidence intervals. For the cluster model the text "
    "sets q₁ = 1, and the program keeps 0.75.",
    alt="""
    Mean size and k against ascertainment. Lower ascertainment raises mean size in the individual
    model and lowers it in the cluster model. It lowers k in both.
    """,
)
say(
    f"""
    Cases missed one by one make clusters look smaller than they were. Clusters missed whole are the
    small ones, which makes the mean look larger. Across every setting, k stays within
    {span(study.by_ascertainment["k"], ".2f")}.
    """
)

# %% [markdown]
# ### What the corrections change
#
# The authors published their data and program, which is why we can match them so closely. The
# program departs from the paper in two ways.
#
# - **The rules.** It does not sort reports by date. It moves counts to the wrong dates after a
#   zero. And it fills an unusable row with the clusters of the row above. The *corrected* rules
#   sort, drop a zero with its date, and leave such rows out.
# - **The likelihood.** It is *capped*: sizes above the largest one seen are treated as impossible.
#   The *exact* likelihood is the one in the equations above.
#
# The study's own estimates, its shuffles and the lab use both corrections. Its tests of the window
# and of missed cases are those above, as published.

# %%
table(
    for_people(
        corrections,
        "region",
        analysis="Analysis",
        clusters="Clusters",
        Rc="Rc",
        k="k",
        Rc_change="Change in Rc",
    ),
    caption="Each correction alone, and both together.",
    formats={"Rc": ".3f", "k": ".3f", "Change in Rc": "+z.1%"},
    folded=True,
)

# %% [markdown]
# ## Eight US states
#
# The US reports mostly cover the first months of the school year and are far less complete. Each
# report's count of pupils is taken as one cluster, with no chaining. The samples are small, and
# here the capped likelihood matters.

# %%
both_ways = states.fits.merge(states.exact_fits, on="region", suffixes=("", "_exact"))
both_ways = both_ways.assign(size=both_ways["Rc"] + 1, size_exact=both_ways["Rc_exact"] + 1)
furthest = both_ways.loc[(both_ways["size"] - both_ways["size_exact"]).idxmax()]
us_schools = [] if data.states.clusters is None else school_columns

# %%
figure(
    charts.ellipse_chart(states.fits, confidence_ellipses(states.fits)),
    caption="""
    **The states' estimates are far less certain** (Appendix figure 3). The 95% confidence ellipses
    are cut off at one case, below which a mean size has no meaning.
    """,
    alt="Eight ellipses, several of them very wide, all at low values of k.",
)
table(
    for_people(
        both_ways,
        "region",
        size="Mean size, capped",
        size_exact="Mean size, exact",
        k="k, capped",
        k_exact="k, exact",
    ),
    caption="The two likelihoods in the states.",
    formats={"Mean size, capped": ".2f", "Mean size, exact": ".2f"}
    | {"k, capped": ".3f", "k, exact": ".3f"},
)
say(
    f"""
    The states' k is {span(states.fits["k"], ".2f")}, against {span(fits["k"], ".2f")} in Canada.
    In {furthest["region"]}, the mean size is {furthest["size"]:.1f} with the capped likelihood and
    {furthest["size_exact"]:.1f} with the exact one. Large clusters are also likelier to make the
    news, so these figures may say more about reporting than about schools.
    """
)
figure(
    charts.histogram_chart(data.states.frequencies),
    caption="""
    **Single cases are the commonest cluster here too** (Appendix figure 1, sizes to 30). The orange
    inset magnifies sizes from 11, on the right-hand scale.
    """,
    alt="Eight histograms, each highest at one case, with scattered larger clusters.",
)
table(
    for_people(states.statistics, "region", *us_schools, *size_columns),
    caption="Reported clusters in the states (Appendix table 1).",
    formats=size_formats | ({"Share with several": ".0%"} if us_schools else {}),
    folded=True,
)
if states.rates is None:
    missing(
        "the states' time series (Appendix figure 2)"
        + ("" if us_schools else " and counts of schools")
    )
else:
    figure(
        charts.timeline_chart(states.rates),
        caption="""
        **Reported clusters fade while cases climb** (Appendix figure 2). Cases are smoothed twice.
        We draw Indiana's own cases, where the authors' program reads Iowa's.
        """,
        alt="From July to December 2020, reported clusters peak and fade while cases climb.",
    )
    if provinces.rates is not None:
        say(
            f"""
            From September to November, the average province reported
            {evidence.reporting_ratio(provinces.rates, states.rates):.0f} times as many clusters
            per head as the average state, which points to how the reports were collected.
            """
        )

# %% [markdown]
# ## Scorecard and errata
#
# Every cell of the paper's five tables that this run can compute is a row of the scorecard, and so
# is each claim in its text. The shipped summaries count as real data, since they give the same
# numbers as the reports.

# %%
if left_out := evidence.PRINTED_CELLS - len(cells):
    missing(f"the other {left_out} cells, which count schools and so need the workbooks")
scorecard(cells + evidence.text_claims(study))
errata(evidence.find_errata(study))

# %% tags=["nbval-check-output"]
key_numbers(
    {
        "Manitoba Rc, as published": fits["Rc"][0],
        "Manitoba k, as published": fits["k"][0],
        "Alberta Rc, corrected": ours["Rc"][3],
        "Alberta Rc, dates shuffled": chance["dates"]["Alberta"],
        "Chance of one reported case": size_probability(1, 1, 0.4),
        "Top-fifth share": top_share(1, 0.4),
        "Baseline secondary cases": compare_interventions(1, 0.4)["mean"][0],
    }
)

# %% [markdown]
# # Canada: the size of school clusters

# %%
import numpy as np

from schoolspread.charts import canada as charts
from schoolspread.charts.canada import for_people
from schoolspread.clusters import (
    compare_interventions,
    experiments,
    fit_regions,
    goodness_of_fit,
    size_probability,
    top_share,
)
from schoolspread.clusters.description import size_statistics, timeline_statistics
from schoolspread.clusters.fitting import confidence_ellipses
from schoolspread.clusters.goodness import misfit_summary
from schoolspread.clusters.interventions import BUBBLES, HALF_CLASS, MASKS
from schoolspread.clusters.likelihood import PAPER_ASCERTAINMENT
from schoolspread.clusters.transmission import CONTACT_HOURS, rate_density
from schoolspread.data.canada import load_study, province_frequencies
from schoolspread.evidence import canada as evidence
from schoolspread.evidence.canada import span
from schoolspread.notebook import (
    errata,
    figure,
    headline,
    key_numbers,
    listing,
    missing,
    say,
    scorecard,
    table,
)

# %% tags=["parameters"]
# Made-up data sets of each size in the test of the intervals. Range: 20 to 20000.
replicates: int = 1000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Use at most 50 made-up data sets of each size. The paper's results do not change.
quick: bool = False

# %%
data = load_study()
study = evidence.reproduce(data)
provinces, states = study.provinces, study.states
fits = provinces.fits
usual, faster = study.reductions(Rc=1), study.reductions(Rc=2.5)
canada_source, us_source = data.provinces.source, data.states.source

# %%
headline(
    question="When COVID-19 entered a school, how many more cases followed?",
    answer=f"""
    Usually few or none: clusters averaged {span(fits["Rc"] + 1, ".1f")} cases, counting the first,
    but the largest fifth held {span(fits["secondary"], ".0%")} of the onward cases. That is the
    pattern in four Canadian provinces in 2020–21. In a model classroom with spread like this,
    halving the transmission rate prevents {usual[MASKS]:.0%} of onward cases, and keeping the same
    classmates all day prevents {usual[BUBBLES]:.0%}.
    """,
    scale="One school",
    data="Volunteers' case reports",
)
figure(
    charts.concentration_chart(experiments.concentration_curves(fits)),
    caption=f"""
    **A few clusters hold most of the spread.** Dots mark the largest fifth, and bands span the 95%
    interval of the dispersion. Fitted to {canada_source}.
    """,
    alt=f"""
    Four steeply rising curves, one a province. The largest 20% of clusters hold
    {span(fits["secondary"], ".0%")} of secondary cases.
    """,
)

# %% [markdown]
# ## The data
#
# This chapter redoes {cite:t}`tupper2022`. Through the 2020–21 school year, the volunteers of COVID
# Schools Canada logged confirmed cases among pupils and staff, with their schools and dates. An
# appendix adds eight US states, from the National Education Association's volunteers. To fit
# reports of your own, use [the lab](canada_lab.ipynb).

# %%
say(f"**This run** stands on {data.source}.")
if data.provinces.clusters is None or data.states.clusters is None:
    say(
        """
        The shipped frequencies count the clusters of each size, and were computed from the
        authors' workbooks by this book's code. They give the same fits as the workbooks. They hold
        no schools or dates, so the counts of schools and the time series need the workbooks.
        """
    )

# %% [markdown]
# ## Assumptions
#
# > - Cases at one school belong to one **cluster** if each is reported within 7 days of the one
# >   before. A chain of such reports can last for weeks.
# > - A cluster starts with one **index case** from outside. The rest, its **secondary cases**,
# >   caught the infection at school.
# > - Each case is reported with chance $q = 0.75$, the **ascertainment**. A cluster with no
# >   reported case is never seen.
# > - One distribution of sizes serves a whole province for the whole year.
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
    **True cluster sizes in the model** (the paper's Figure 1; no data). At a fixed mean, a smaller
    k gives more single cases and more large clusters. The vertical scale is logarithmic.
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
# likely. Try it by eye first.

# %%
goodness = goodness_of_fit(data.provinces.frequencies, fits)

# %%
figure(
    charts.explorer_chart(goodness, PAPER_ASCERTAINMENT.individual),
    caption=f"""
    **Fit the model yourself.** Move the sliders until the line runs through the dots, which come
    from {canada_source}. The first few dots stand for most of the clusters, so they matter most.
    """,
    alt="Reported shares of cluster sizes 1 to 15, and a model curve that sliders move.",
)

# %% [markdown]
# ### Does the method find a known truth?
#
# Before trusting a fit to real reports, we draw made-up sizes from that equation with known values,
# and fit them. The paper gives each fit a 95% confidence ellipse, from the curvature of the
# likelihood. It should hold the truth 95 times in 100.

# %%
true_Rc, true_k = 1.4, 0.35
data_sets = min(replicates, 50) if quick else replicates
recovered = experiments.recover(
    true_Rc, true_k, [30, 100, 1000, 5000], data_sets, np.random.default_rng(seed)
)
coverage = experiments.coverage(recovered)
covered = coverage.set_index("clusters")["ellipse"]

# %%
figure(
    charts.recovery_chart(recovered, true_Rc, true_k),
    caption=f"""
    **Estimates from made-up data.** Each dot is one data set, and the lines cross at the truth:
    Rc = {true_Rc} and k = {true_k}. Estimates beyond the axes are drawn at the edge.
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
# We first follow the authors' program exactly, so that our numbers can be checked against theirs.
# Further down we correct it in two ways and measure the change.
#
# ### What was reported

# %%
reported = provinces.statistics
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
    Depending on the province, {span(reported["single_share"], ".0%")} of clusters were a single
    case, and the largest had {span(reported["largest"], "d")} cases. If every index case were
    alike, the variance of the number of secondary cases would be close to its mean. It is
    {span(reported["secondary_dispersion_index"], ".1f")} times as large.
    """
)
figure(
    charts.histogram_chart(data.provinces.frequencies),
    caption=f"""
    **Reported cluster sizes up to 30** (Figure 2), from {canada_source}. The orange inset magnifies
    sizes from 11, on the right-hand scale.
    """,
    alt="Four histograms, each highest at one case, with a thin tail of much larger clusters.",
)
table(
    for_people(reported, "region", *size_columns),
    caption=f"Reported clusters (Table 1, lower half), from {canada_source}.",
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
        **New clusters and new cases** (Figure 3), from the real reports and case counts. Clusters
        are smoothed with a Gaussian kernel, and cases with a 13-day mean.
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
    caption=f"**Estimates with 95% ellipses** (Figure 4, left), fitted to {canada_source}.",
    alt=f"""
    Four ellipses, at mean sizes of {span(fits["Rc"] + 1, ".1f")} and k of {span(fits["k"], ".2f")}.
    """,
)
say(
    f"""
    Allowing for missed cases, an index case was followed by {fits["Rc"].min():.2f} others on
    average in {by_province["Rc"].idxmin()}, and by {fits["Rc"].max():.2f} in
    {by_province["Rc"].idxmax()}. The dispersion is {span(fits["k"], ".2f")}. A plainer way to say
    that is to ask how many of the cases fall in the largest fifth of clusters:
    {span(fits["secondary"], ".0%")} of secondary cases, or {span(fits["all"], ".0%")} once index
    cases are counted too.
    """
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
    **Share of cases in the largest 20% of clusters** (Figure 5). The lines come from the model,
    and the dots are the fits to {canada_source}.
    """,
    alt="Two contour plots over mean size and k. The share rises as k falls.",
)

# %% [markdown]
# ### How much index cases differ
#
# The same fit gives the distribution of $\nu$, the number of secondary cases to expect from a
# particular index case in a particular room.

# %%
quantiles = [0.9, 0.99, 0.999, 0.9999]
summaries = ["mean", "sd", "median", "percentile_90", "percentile_99"]
nu, beta = for_people(study.nu, "region", *summaries), for_people(study.beta, "region", *summaries)

# %%
figure(
    charts.violin_chart(rate_density(fits, 0.3, quantiles), "Expected secondary cases, ν"),
    caption=f"""
    **The distribution of ν from 0.3 upwards** (Figure 4, right), fitted to {canada_source}.
    Thickness shows how common a value is.
    """,
    alt="Four violins, thick near zero, with long thin tails marked at their upper quantiles.",
)
table(
    nu,
    caption=f"Expected secondary cases ν (Table 2), fitted to {canada_source}.",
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
# that the index case did not infect directly.

# %%
figure(
    charts.violin_chart(
        rate_density(study.at_window(4), 0.001, quantiles, CONTACT_HOURS),
        "Transmission rate β (per hour)",
    ),
    caption=f"**The distribution of β from 0.001 upwards** (Figure 6), fitted to {canada_source}.",
    alt="Four violins of the hourly transmission rate, thick near zero, with long thin tails.",
)
table(
    beta,
    caption=f"Transmission rate β per classmate per hour (Table 3), fitted to {canada_source}.",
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
    **Secondary cases under each measure** (Figure 7; model only, with k = 0.4). The paper takes
    Rc = 1 from Manitoba with the 4-day window, and 2.5 for a more transmissible variant. Lessons
    last 3 hours in its text and 6 in its program.
    """,
    alt="Two panels of four falling curves. Halving the rate or the class thins the tail most.",
)
say(
    f"""
    At Rc = 1, with 3-hour lessons, halving β prevents {usual[MASKS]:.0%} of secondary cases,
    halving the class {usual[HALF_CLASS]:.0%}, and bubbles {usual[BUBBLES]:.0%}. A bubble swaps many
    short exposures for a few long ones. That helps only when an index case is infectious enough to
    run short of classmates, which is rare. At Rc = 2.5 it is less rare, and bubbles prevent
    {faster[BUBBLES]:.0%}. The model stops at the first generation, so it gives bubbles no credit
    for keeping later cases in one class.
    """
)
table(
    for_people(study.measures, "lesson_hours", "Rc", "intervention", "mean", "sd", "reduction"),
    caption="Secondary cases of one index case, as in the labels of Figure 7 (model only).",
    formats={"Mean": ".3f", "Standard deviation": ".3f", "Cases prevented": ".1%"},
)

# %% [markdown]
# ## How far to trust the estimates
#
# ### The model misses the largest clusters
#
# The paper does not show its fits against its data. If the model were right, the dots below would
# mostly stay in the grey band.

# %%
misfit = misfit_summary(goodness, large=20)
heavy = misfit[misfit["seen_at_least"] > misfit["high"]]
alberta = data.provinces.frequencies.query("region == 'Alberta'")
trimmed = alberta.query("size <= 100")
trimmed_k = fit_regions(trimmed, normalisation="capped")["k"][0]
trimmed_index = size_statistics(trimmed)["dispersion_index"][0]

# %%
figure(
    charts.tail_chart(goodness),
    caption=f"""
    **Clusters of each size or larger, seen and expected**, from {canada_source}. The band is the
    95% range of the count if the fit were the truth. Both scales are logarithmic.
    """,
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
    caption=f"Where the fit misses, from {canada_source}.",
    formats={"Two cases: expected": ",.0f", "Large: expected": ".1f"},
)
say(
    f"""
    {listing(heavy["region"])} had {heavy["seen_at_least"].sum()} clusters of 20 or more between
    them, where the model expects {heavy["expected_at_least"].sum():.0f}. It also expects too few
    clusters of two: {misfit["expected"].sum():,.0f} in all, against {misfit["seen"].sum():,}. So
    the fit is a fair summary of ordinary clusters, and understates the risk of a very large one.
    The ellipses assume that the model is right, and make no allowance for this.
    """
)
say(
    f"""
    A few clusters can also sway a statistic. Without Alberta's
    {alberta["clusters"].sum() - trimmed["clusters"].sum()} clusters of over 100, its k is
    {trimmed_k:.2f} and not {by_province["k"]["Alberta"]:.2f}, and its variance over mean falls from
    {reported.set_index("region")["dispersion_index"]["Alberta"]:.2f} to {trimmed_index:.2f}.
    """
)

# %% [markdown]
# ### The window
#
# Seven days is a judgement, based on about five days between one case and the next. A shorter
# window splits true clusters, and a longer one joins unrelated cases.

# %%
shorter, longer = study.window_change(4), study.window_change(10)
windows = for_people(evidence.window_table(study))

# %%
figure(
    charts.ellipse_chart(study.by_window, confidence_ellipses(study.by_window)),
    caption=f"""
    **Estimates and 95% ellipses for three windows** (Appendix figure 5), fitted to {canada_source}.
    """,
    alt="Three ellipses a province. Longer windows move them to larger sizes, at about the same k.",
)
say(
    f"""
    Four days lowers the mean size by {span(-shorter["size"], ".0%")}, and ten days raises it by
    {span(longer["size"], ".0%")}. Neither moves k by more than
    {max(shorter["k"].abs().max(), longer["k"].abs().max()):.0%}.
    """
)
table(
    windows,
    caption=f"Estimates by window (Appendix table 2), fitted to {canada_source}.",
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
half_found = study.at_ascertainment("individual", 0.5)
few_alarms = study.at_ascertainment("cluster", 0.2)

# %%
figure(
    charts.ascertainment_chart(study.by_ascertainment),
    caption=f"""
    **Estimates under each model of ascertainment** (Appendix figure 4), fitted to {canada_source},
    with 95% intervals. For the cluster model the text sets q₁ = 1, and the program keeps 0.75.
    """,
    alt="""
    Mean size and k against ascertainment. Lower ascertainment raises mean size in the individual
    model and lowers it in the cluster model. It lowers k in both.
    """,
)
say(
    f"""
    The two models pull opposite ways. If only half of cases were found, clusters were larger than
    they looked, with a mean of {span(half_found["Rc"] + 1, ".1f")}. If each case had a one in five
    chance of raising the alarm, it was the small clusters that went unseen, and the mean was
    {span(few_alarms["Rc"] + 1, ".1f")}. Across every setting k stays within
    {span(study.by_ascertainment["k"], ".2f")}, so clusters are very uneven whichever is right.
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

# %%
corrections = study.corrections
moved = corrections[corrections["analysis"] == "Both"].set_index("region")["Rc_change"].abs()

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
    caption=f"Each correction alone, and both together, fitted to {canada_source}.",
    formats={"Rc": ".3f", "k": ".3f", "Change in Rc": "+z.1%"},
)
say(
    f"""
    Together they move Rc by {moved.max():.1%} in {moved.idxmax()}, and by at most
    {moved.drop(moved.idxmax()).max():.1%} elsewhere, which is less than the choice of window does.
    The lab uses both corrections.
    """
)

# %% [markdown]
# ## Eight US states
#
# The US reports cover the first months of the school year and are far less complete. Each report's
# count of pupils is taken as one cluster, with no chaining. The samples are small, and here the
# capped likelihood matters.

# %%
both_ways = states.fits.merge(states.exact_fits, on="region", suffixes=("", "_exact"))
both_ways = both_ways.assign(size=both_ways["Rc"] + 1, size_exact=both_ways["Rc_exact"] + 1)
furthest = both_ways.loc[(both_ways["size"] - both_ways["size_exact"]).idxmax()]
us_schools = [] if data.states.clusters is None else school_columns

# %%
figure(
    charts.ellipse_chart(states.fits, confidence_ellipses(states.fits)),
    caption=f"""
    **The states' estimates with 95% ellipses** (Appendix figure 3), fitted to {us_source}. Ellipses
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
    caption=f"The two likelihoods in the states, fitted to {us_source}.",
    formats={"Mean size, capped": ".2f", "Mean size, exact": ".2f"}
    | {"k, capped": ".3f", "k, exact": ".3f"},
)
say(
    f"""
    The states' k is {span(states.fits["k"], ".2f")}, against {span(fits["k"], ".2f")} in Canada.
    Capping lifts the mean size in {furthest["region"]} from {furthest["size_exact"]:.1f} to
    {furthest["size"]:.1f}. Large clusters are also likelier to make the news, so these figures may
    say more about reporting than about schools.
    """
)
figure(
    charts.histogram_chart(data.states.frequencies),
    caption=f"""
    **Reported sizes up to 30 in the states** (Appendix figure 1), from {us_source}. The orange
    inset magnifies sizes from 11, on the right-hand scale.
    """,
    alt="Eight histograms, each highest at one case, with scattered larger clusters.",
)
table(
    for_people(states.statistics, "region", *us_schools, *size_columns),
    caption=f"Reported clusters in the states (Appendix table 1), from {us_source}.",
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
        **New clusters and new cases in the states** (Appendix figure 2), from the real reports and
        case counts. Cases are smoothed twice. Indiana's curve is its own, where the paper's is
        Iowa's.
        """,
        alt="From July to December 2020, reported clusters peak and fade while cases climb.",
    )
    if provinces.rates is not None:
        say(
            f"""
            From September to November, the average province reported
            {evidence.reporting_ratio(provinces.rates, states.rates):.0f} times as many clusters
            per head as the average state. The US reports fade just as cases climb, which points to
            the collecting of them and not to the epidemic.
            """
        )

# %% [markdown]
# ## How we compare with the paper
#
# Every cell of the paper's five tables that this run can compute is a row of the scorecard, and so
# is each claim in its text. The figures were redrawn from the text and the authors' program, and
# have not been compared with the printed images.

# %%
cells = evidence.table_claims(study)
claims = cells + evidence.text_claims(study)

# %%
say(
    f"""
    Of {len(cells)} table cells, **{sum(cell.matches for cell in cells)} match to the last printed
    digit**. They are computed from {data.source}.
    """
)
if left_out := evidence.PRINTED_CELLS - len(cells):
    missing(f"the other {left_out} cells, which count schools and so need the workbooks")
scorecard(claims)
errata(evidence.find_errata(study))

# %% [markdown]
# ## Limits
#
# - **A cluster is not a chain of transmission.** Two pupils infected at home in the same week count
#   as one cluster. That inflates $R_c$ most in large schools and at the peak of a wave; the lab's
#   fourth exercise measures it.
# - **Volunteers gathered the reports.** A difference between provinces may lie in what each one
#   announced, or in how much it tested.
# - **The year was 2020–21**, before Delta, Omicron and vaccines for children, and with measures
#   already in place in schools.
# - **All schools are pooled**, primary and secondary, large and small. Some of the dispersion is
#   variation between schools and seasons, and not between index cases.
# - **The rate $\beta$ rests on round numbers** for class size and hours, and the measures are
#   assumed to work as stated. The study does not measure how well masks work.
#
# ## Key points

# %%
say(
    f"""
    - Dates and counts alone, with no contact tracing, give the mean and the dispersion of clusters.
    - A true cluster averaged {span(fits["Rc"] + 1, ".1f")} cases, and the largest fifth held
      {span(fits["secondary"], ".0%")} of secondary cases.
    - In the model classroom, halving the rate or the class about halves the first generation of
      cases. Bubbles cut it by {usual[BUBBLES]:.0%}.
    - The window and the ascertainment move the mean more than sampling error or the program's
      quirks do, and very large clusters are commoner than the model expects.
    """
)

# %% tags=["nbval-check-output"]
key_numbers(
    {
        "Manitoba Rc, as published": fits["Rc"][0],
        "Manitoba k, as published": fits["k"][0],
        "Alberta Rc, corrected": fit_regions(province_frequencies())["Rc"][3],
        "Chance of one reported case": size_probability(1, 1, 0.4),
        "Top-fifth share": top_share(1, 0.4),
        "Baseline secondary cases": compare_interventions(1, 0.4)["mean"][0],
    }
)

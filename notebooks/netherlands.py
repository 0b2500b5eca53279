# %% [markdown]
# # The Netherlands: which schools to close

# %%
import numpy as np

from schoolspread.charts import netherlands as charts
from schoolspread.charts.contact_pairs import contact_pairs_diagram
from schoolspread.data.geography import load_outlines
from schoolspread.data.netherlands import load_real_links, load_sites
from schoolspread.evidence import netherlands as evidence
from schoolspread.evidence.netherlands import published as draft
from schoolspread.network import (
    SchoolNetwork,
    Transmission,
    final_size,
    pair_probability,
    provinces,
)
from schoolspread.notebook import (
    errata,
    figure,
    headline,
    inputs,
    key_numbers,
    listing,
    say,
    scorecard,
    table,
)
from schoolspread.population.netherlands import (
    describe_constants,
    draw_sites,
    synthetic_netherlands,
)

# %% tags=["parameters"]
# Chance that a child infects a sibling; inferred, as the draft gives none. Range: 0.01 to 1.
q: float = 0.25
# How readily synthetic pupils cross a province border; fitted. Range: 0.001 to 1.
border_factor: float = 0.1
# Reproduction number for the Utrecht example and the children affected. Range: 1.1 to 20.
R: float = 2.0
# Realisations of the network for each closure and reproduction number. Range: 10 to 5000.
replicates: int = 200
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Use at most 10 realisations, and fewer sensitivity cases.
quick: bool = False

# %%
rng = np.random.default_rng(seed)
replicates = min(replicates, 10) if quick else replicates
outlines = load_outlines("netherlands")
real_sites = load_sites()
real = load_real_links(real_sites)
sites = draw_sites(rng) if real_sites is None else real_sites


def synthetic_network(border_factor):
    population = synthetic_netherlands(rng, sites, border_factor=border_factor)
    return SchoolNetwork.from_pupils(population.pupils, population.schools)


synthetic = synthetic_network(border_factor)
network = SchoolNetwork.from_links(real.sites, real.links) if real else synthetic
sweep = provinces.sweep_R(network, q, replicates, rng)

giant = sweep.closures.query("quantity == 'giant_share'").pivot(index="R", columns="closure")[
    "value"
]
spillover = sweep.by_province(1.6).sort_values()
verdict = (
    "Closing secondary schools does most"
    if evidence.closing_secondaries_wins(sweep)
    else "Neither closure does most at every R"
)
if real:
    data = "real sites and links"
else:
    data = f"synthetic households at {'synthetic' if real_sites is None else 'real'} sites"

# %%
headline(
    question="Which schools should close to stop an outbreak: primary, secondary, or a province's?",
    answer=f"""
    {verdict}: one outbreak can reach {giant.secondary_closed[1.6]:.0%} of open schools with
    secondaries closed, against {giant.primary_closed[1.6]:.0%} with primaries closed. That is when
    each case infects 1.6 others at school (R = 1.6); at R = 2.5 the shares are
    {giant.secondary_closed[2.5]:.0%} and {giant.primary_closed[2.5]:.0%}. Closing a province comes
    too late for between {spillover.min():.0%} ({spillover.index[0]}) and {spillover.max():.0%}
    ({spillover.index[-1]}) of outbreaks at R = 1.6, as they have already crossed its border.
    """,
    scale=f"{len(network):,} schools in 12 provinces",
    data=data.capitalize(),
)
figure(
    charts.giant_by_closure(sweep.closures),
    caption=f"""How far one outbreak can go: the share of open schools in the largest connected
    group, or *component*. Bands hold 90% of {replicates} realisations. Redoes the draft's
    Figure 5B, on {data}.""",
    alt=f"""Three lines against R. With secondary schools closed the largest component holds
    {giant.secondary_closed[1.6]:.0%} to {giant.secondary_closed[2.5]:.0%} of open schools; with
    primary schools closed, {giant.primary_closed[1.6]:.0%} to {giant.primary_closed[2.5]:.0%}.""",
)

# %% [markdown]
# This chapter redoes {cite:t}`munday2020netherlands`, an unpublished draft from March 2020 that
# has not been peer reviewed. Its model is the one that the authors went on to use for
# [England](england.ipynb). To try your own regions and schools, use [the
# lab](netherlands_lab.ipynb).
#
# ## Which data this run used

# %%
if real:
    say(f"""
    This run used the **real school sites** of January 2013 (DUO) and the **real links** between
    them, as distributed with the authors' later study of measles. We take that to be the draft's
    network. Of {len(sites):,} sites, {len(network):,} have a link and are used. Our reader of the
    links has been tested only on made-up files, so check its degrees in the table below.
    """)
    inputs(real.audit)
else:
    stood_on = (
        "**synthetic school sites**, placed on real settlements (GeoNames) with the real number "
        "of sites and pupils in each province"
        if real_sites is None
        else "the **real school sites** of January 2013 (DUO)"
    )
    say(f"""
    This run used {stood_on}. The **households are synthetic**, and so are the links that they
    make: {synthetic.schools.pupils.sum():,} pupils in {synthetic.count_households():,} households
    join {len(synthetic):,} schools by {synthetic.contact_pairs.size:,} links.

    `schoolspread build --download` fetches the real sites and the authors' real links, and this
    page then uses them. That route has been tested only on made-up files.
    """)

# %% [markdown]
# The synthetic households were tuned to the real network, with the draft's results in view. So
# where they agree with the draft, that is **calibration, not confirmation**. Two numbers matter
# most, and [we vary both below](#how-much-rests-on-the-two-chosen-numbers):
#
# - **The chance of infecting a sibling, $q$, is inferred.** The draft never states it.
# - **The border factor is fitted** to the draft's Figure 3M. It makes a synthetic family less
#   likely to choose a school in another province.

# %%
degrees = {"Synthetic": synthetic.degrees()} | ({"Links as read": real.sites} if real else {})
table(
    evidence.calibration(degrees),
    caption="""The calibration. The real network's figures come from the saved outputs of the
    authors' measles study (doi:10.1371/journal.pmed.1004466). Special schools count as primary.""",
    formats=dict.fromkeys(["Real network", *degrees], ",.0f"),
)
table(
    describe_constants(border_factor),
    caption="The constants of the synthetic households. They are tuning values, not demography.",
    folded=True,
)

# %% [markdown]
# ## Assumptions
#
# > - Infection moves between schools only through children who live together.
# > - Each school is well mixed, nobody is immune, and an outbreak runs its whole course.
# > - Every school has the same reproduction number $R$, whatever its size or its pupils' age.
# > - A closed school neither catches infection nor passes it on, and its pupils meet nobody else.
# > - A province closes its schools only after the first outbreak has had its chance to spread.
#
# ## The model
#
# Two children of one household who attend different schools make a *contact pair*. With $n_{ki}$
# children of household $k$ at school $i$, schools $i$ and $j$ share
# $C_{ij} = \sum_k n_{ki} n_{kj}$ pairs.

# %%
figure(
    contact_pairs_diagram(),
    caption="Households link schools. Each line is a contact pair. Redoes the draft's Figure 1.",
    alt="""Four households with children at two schools. Two children at each school make four
    pairs; a household with children at only one school makes none.""",
)

# %% [markdown]
# A pair carries an outbreak onwards if three things happen. The first child is infected, with
# probability $Z$, the final size of the outbreak. That child infects the second, with probability
# $q$. The second starts an outbreak, with probability $1 - 1/R$. A link transmits if any pair does:
#
# $$
# Z = 1 - e^{-RZ}, \qquad p = Z q \left(1 - \frac{1}{R}\right)
# $$
#
# $$
# T_{ij} = 1 - (1 - p)^{C_{ij}}
# $$
#
# A *realisation* draws each link once, with probability $T_{ij}$. The school where an outbreak
# starts is its *seed*, the schools one link away are its first *generation*, and in the end it
# reaches the seed's whole component.
#
# Two results need no simulation. A seed with $X$ pairs across its province's border *spills over*
# in the first generation with probability $1 - (1 - p)^X$. A school with $W$ pairs to open schools
# is *isolated* with probability $(1 - p)^W$.

# %%
say(f"""
With $q = {q:g}$, one pair transmits {pair_probability(1.6, q):.1%} of the time at R = 1.6 and
{pair_probability(2.5, q):.1%} of the time at R = 2.5. The average school has
{network.degrees().contact_pairs.mean():.0f} pairs.
""")

# %% [markdown]
# ## Closing a province
#
# Suppose that a province closes all its schools once one has had an outbreak. That works only if
# the outbreak has not already reached a school next door. Here are two seeds in Utrecht.

# %%
realisation = Transmission(network, pair_probability(R, q)).sample(rng)
examples = provinces.example_outbreaks(realisation, "Utrecht")

# %%
if examples:
    escapes, contained = examples["escapes"], examples["contained"]
    counts = f"""Seed A infects {len(escapes) - 1} schools, {escapes.outside.sum()} of them outside
    Utrecht. Seed B infects {len(contained) - 1}, none of them outside."""
    figure(
        charts.example_maps(outlines, network.schools, examples, "Utrecht"),
        caption=f"""The first generation in one realisation at R = {R:g}, from seeds chosen to
        resemble the draft's. {counts} Grey dots are Utrecht's schools, and the outline is rough.
        Redoes the draft's Figure 2, on {data}.""",
        alt=f"Two maps of Utrecht with spokes from a seed to the schools that it infects. {counts}",
    )
else:
    say(f"At R = {R:g} and q = {q:g}, this realisation has no such pair of seeds to show.")

# %% [markdown]
# ### How often does an outbreak spill over?
#
# We take each of a province's schools as the seed in turn, and average the chance of spillover.

# %%
both = evidence.beside_figure_3(sweep)
misses = (both.spillover_share - both.draft).groupby(both.province).mean()
histogram = provinces.spillover_histogram(network, q)
at_highest_R = histogram.query("R == 2.5").groupby("outside").seeds.sum()
sampled = provinces.sampled_spillover(network, q, replicates, rng)

# %%
figure(
    charts.spillover_beside_draft(both),
    caption=f"""The share of seeds that infect a school in another province. Bars are exact, lines
    hold about 90% of single realisations, and diamonds are read off the draft's Figure 3M. On
    {data}.""",
    alt=f"""Bars for twelve provinces at four values of R. At R = 1.6 they run from
    {spillover.min():.0%} in {spillover.index[0]} to {spillover.max():.0%} in
    {spillover.index[-1]}.""",
)
say(f"""
Closure fails most often in {listing(list(spillover.index[:-4:-1]))}, and least often in
{listing(list(spillover.index[:3]))}. Our shares differ from the draft's by
{100 * evidence.spillover_error(sweep):.1f} percentage points (root mean square), and the two
correlate at {both.spillover_share.corr(both.draft):.2f}. We are highest against the draft in
{misses.idxmax()} ({100 * misses.max():+.0f} points) and lowest in {misses.idxmin()}
({100 * misses.min():+.0f}).

It also matters how many schools a seed infects outside, since each would have to be found.
""")
figure(
    charts.outside_histograms(histogram),
    caption=f"""The expected number of seeds, by the schools that they infect outside their
    province, leaving out those that infect none. The values are exact, and the scale is
    logarithmic above 1. Redoes the draft's Figure 3A–L, on {data}.""",
    alt="Twelve histograms, one a province, in bins of five schools and for four values of R.",
)
say(f"""
At R = 2.5, {at_highest_R["1–5"] / at_highest_R.sum():.0%} of the seeds that spill over infect five
outside schools or fewer.
{"" if real else "The draft's bins run to 40, so synthetic links probably understate the tail."}
""")

# %% [markdown]
# ### Do crowded provinces leak more?
#
# If they did, population density would be a quick guide to where regional closure can work.

# %%
correlation = evidence.density_correlation(sweep, 1.6)

# %%
figure(
    charts.density_and_spillover(outlines, both, R=1.6),
    caption=f"""Population density, read off the draft, and our spillover share at R = 1.6. Redoes
    the draft's Figure 4A–B, on {data}.""",
    alt=f"""Two maps of the provinces. Density is highest in {draft.DENSITY.idxmax()}, and
    spillover in {spillover.index[-1]}.""",
)
figure(
    charts.spillover_against_density(both),
    caption=f"""Spillover against density; lines hold about 90% of single realisations. Redoes the
    draft's Figure 4C, on {data}.""",
    alt=f"A scatter of provinces at four values of R. The correlation at 1.6 is {correlation:.2f}.",
)
say(f"""
At R = 1.6 the correlation is {correlation:.2f}, which over twelve provinces is
{
    "no clear relationship, as the draft found"
    if abs(correlation) < evidence.CLEAR_CORRELATION
    else "a clear relationship, although the draft found none"
}. What counts is how many families have
children on both sides of a border.
""")

# %% [markdown]
# ### Is one realisation enough?
#
# The draft's bars look like a single realisation: Friesland's share falls from R = 2.0 to 2.5,
# which the exact share cannot do. Counting spillovers in many realisations shows how noisy one is,
# and checks the formula.

# %%
figure(
    charts.sampled_against_exact(sampled),
    caption=f"""The mean and middle 90% of {replicates} realisations against the formula, for each
    province and R. On the dashed line they are equal. Not in the draft; on {data}.""",
    alt="Points with vertical ranges, scattered along the line of equality.",
)
say(f"""
The means lie within {100 * (sampled.sampled - sampled.exact).abs().max():.1f} percentage points of
the formula. A single realisation has a standard deviation of up to {100 * both.sd.max():.1f}
points, so small differences between the draft's bars should not be read as real.
""")

# %% [markdown]
# ## Closing primary or secondary schools
#
# A secondary school takes pupils from many primary schools, where their siblings stay on. That
# makes it a hub. To see what the hubs hold together, we remove each kind of school in turn and sort
# the rest into three parts: isolated, in a small component, or in the largest.

# %%
secondary_closed = sweep.closures.query("closure == 'secondary_closed' and R == 1.6")
parts = secondary_closed.set_index("quantity").value
secondary = network.schools.query("phase == 'secondary'")

# %%
figure(
    charts.closure_shares(sweep.closures, draft.FIGURE_5),
    caption=f"""Shares of the schools still open. Bands hold 90% of {replicates} realisations, and
    diamonds are read off the draft's Figure 5, which has no middle panel. On {data}.""",
    alt=f"""Three panels against R. With secondary schools closed at R = 1.6,
    {parts.isolated_share:.0%} of schools are isolated, {parts.small_component_share:.0%} are in
    small components and {parts.giant_share:.0%} in the largest.""",
)
say(f"""
Secondary schools are {len(secondary) / len(network):.0%} of the sites and teach
{secondary.pupils.sum() / network.schools.pupils.sum():.0%} of the pupils. Closing them at R = 1.6
isolates {parts.isolated_share:.0%} of primary schools, and leaves another
{parts.small_component_share:.0%} in small components. The largest component goes from
{giant.all_open[1.6]:.0%} of open schools to {parts.giant_share:.0%}. Closing every primary school
sends more children home, and takes it to {giant.primary_closed[1.6]:.0%}.
""")

# %% [markdown]
# ### Explore closures and R
#
# Pick a closure and a reproduction number below the chart. The list goes lower than the draft's
# 1.6, so that you can find the point at which each network falls apart.

# %%
explored_replicates = max(replicates // 2, 5)
explored = provinces.explore(
    network, q, [1.1, 1.2, 1.3, 1.4, *provinces.DRAFT_R], explored_replicates, rng
)

# %%
figure(
    charts.explorer(outlines, explored, R=1.6),
    caption=f"""The map shows the chance that an open school, in squares of about 7 km, is in the
    largest component. The bars show how many schools an outbreak reaches from a random open seed,
    with the middle 90% of {explored_replicates} realisations. Not in the draft; on {data}.""",
    alt="""A map of the Netherlands and a histogram of outbreak sizes, with lists to choose the
    closure and the reproduction number.""",
)

# %% [markdown]
# ### How many children are affected, and how soon?
#
# The draft describes one more analysis but never reports it. Take one province on its own, start an
# outbreak at an open school, and add up the pupils of the schools reached in each generation.

# %%
province_replicates = max(replicates // 10, 2)
curves, plateaus = provinces.children_affected(
    network, pair_probability(R, q), province_replicates, rng
)
third = curves.query("generation == 3").groupby("closure")["mean"].mean()
widest = plateaus.pivot(index="province", columns="closure", values="value")

# %%
figure(
    charts.children_by_generation(curves),
    caption=f"""The share of a province's attending pupils whose school has been reached, at
    R = {R:g}. Lines are means, and bands hold the middle 80%, of up to
    {provinces.SEEDS_A_REALISATION} random seeds in each of {province_replicates} realisations. On
    {data}.""",
    alt=f"""Twelve panels of rising curves. By the third generation the mean share is
    {third.all_open:.0%} with all open, {third.primary_closed:.0%} with primary schools closed and
    {third.secondary_closed:.0%} with secondary schools closed.""",
)
say(f"""
In the average province, three generations reach the schools of {third.all_open:.0%} of pupils with
everything open. They reach {third.primary_closed:.0%} of those still attending with primary schools
closed, and {third.secondary_closed:.0%} with secondary schools closed. In that last case the widest
outbreaks level off between {widest.secondary_closed.min():.0%}
({widest.secondary_closed.idxmin()}) and {widest.secondary_closed.max():.0%}
({widest.secondary_closed.idxmax()}).

These are pupils of affected schools. To count infections, multiply by the final size,
{final_size(R):.0%}.
""")

# %% [markdown]
# ## How much rests on the two chosen numbers
#
# ### The chance of infecting a sibling
#
# The authors used $q = 0.15$ for England and 0.5 for measles. The draft's own value can be inferred
# from its remark that all but 80 schools were connected, with no synthetic network at all.

# %%
few = max(replicates // 4, 5)
by_q = {each: provinces.sweep_R(network, each, few, rng) for each in (0.15, 0.25, 0.5) if each != q}
by_q = dict(sorted((by_q | {q: sweep}).items()))
networks = {border_factor: synthetic} | {
    each: synthetic_network(each)
    for each in ([1.0] if quick else [0.03, 0.1, 0.3, 1.0])
    if each != border_factor
}
by_border = {each: provinces.sweep_R(networks[each], q, few, rng) for each in sorted(networks)}
q_fit, border_fit = (
    evidence.fit_to_draft(by_q, "q"),
    evidence.fit_to_draft(by_border, "Border factor"),
)
border_giant = border_fit["Largest component"][1:]
formats = {"Spillover error": ".3f", "Highest spillover": ".0%", "Largest component": ".0%"}
wins = [f"{each:g}" for each in by_q if evidence.closing_secondaries_wins(by_q[each])]

# %%
say(f"""
The measles study plots the real schools' contact pairs. Read off that plot, they leave
{listing([str(count) for count in draft.ISOLATED_ON_REAL_NETWORK.values()])} schools isolated at
R = 2.5 when $q$ is {listing([str(each) for each in draft.ISOLATED_ON_REAL_NETWORK])}. So 0.25 is
our default, although 0.2 suits the draft's results at R = 1.6 as well. It is an effective value:
had each link been drawn twice, as in the authors' program for England, about half of it would do.
""")
figure(
    charts.sensitivity(by_q, "q", draft.SPILLOVER, draft.FIGURE_5),
    caption=f"""Sensitivity to $q$, on {data}. The dashed line is agreement with the draft's
    Figure 3M, diamonds are its Figure 5, and bands hold 90% of realisations.""",
    alt="Spillover, and the largest component with secondary schools closed, both rise with q.",
)
table(
    q_fit,
    caption="""Fit to the draft by $q$: root mean square error against Figure 3M; the highest
    province at R = 1.6; schools outside the largest component with all open at R = 2.5 (the draft's
    is from its text); and the largest component with secondary schools closed at R = 1.6.""",
    formats=formats,
)
say(f"""
Over these values of $q$, the largest component with secondary schools closed runs from
{q_fit["Largest component"][1:].min():.0%} to {q_fit["Largest component"][1:].max():.0%}. The
ranking of the two closures {"holds throughout" if len(wins) == len(by_q) else "changes with it"}:
closing secondary schools does more at every R for {len(wins)} of the {len(by_q)} values.
""")

# %% [markdown]
# ### The border factor
#
# A factor of 1 would mean that families ignore province borders and choose by distance alone. We
# generate the households again for each value.

# %%
figure(
    charts.sensitivity(by_border, "Border factor", draft.SPILLOVER, draft.FIGURE_5),
    caption="""Sensitivity to the border factor, on synthetic households. The marks are as in the
    chart above.""",
    alt="Spillover against the draft's, and the largest component, for each border factor.",
)
table(
    border_fit, caption="Fit to the draft by border factor, with the same columns.", formats=formats
)
say(f"""
With no border effect, the highest spillover at R = 1.6 is
{by_border[1.0].by_province(1.6).max():.0%}; with a factor of {border_factor:g} it is
{by_border[border_factor].by_province(1.6).max():.0%}. So on synthetic households the *level* of
spillover is put in by the fit, and only the *pattern* among provinces comes from geography. The
largest component with secondary schools closed stays between {border_giant.min():.0%} and
{border_giant.max():.0%}.
""")

# %% [markdown]
# ## How we compare with the draft
#
# The draft's text and figures disagree in places, so we compare with both. It has no tables: values
# from its figures were read off the images, to about ±0.01. We treat each of its values as one
# realisation, so its standard error combines our spread between realisations with the error of
# reading or rounding.

# %%
scorecard(evidence.scorecard_rows(sweep, plateaus, real_links=real is not None))
errata(evidence.find_errata(sweep, q))

# %% [markdown]
# ## Limits
#
# - The source is an unfinished draft whose analysis code we could not find. We inferred $q$,
#   assumed no immunity, and counted special schools as primary, teenagers included.
# - Synthetic families choose by distance, school size and province alone. Real ones also choose by
#   faith and type of education, which can link schools far apart.
# - Friends, sport, public transport, teachers and parents carry no infection here. All would add
#   links, and a closure does not remove them all.
# - Generations are not days. The model cannot say whether a closure would come in time.
# - A component is what an unchecked outbreak could reach. It is not a forecast.
#
# ## Key points

# %%
say(f"""
- Closing a province misses {spillover.min():.0%} to {spillover.max():.0%} of outbreaks at R = 1.6,
  and {sweep.by_province(2.5).min():.0%} to {sweep.by_province(2.5).max():.0%} at R = 2.5, depending
  on the province.
- At R = 2.0, one outbreak can reach {
    giant.primary_closed[2.0]:.0%} of the open schools with primary
  schools closed, and {giant.secondary_closed[2.0]:.0%} with secondary schools closed.
- {
    "Trust the ranking of the closures more than the percentages, which depend"
    if len(wins) == len(by_q)
    else "Both the ranking of the closures and the percentages depend"
}
  on a value of $q$ that had to be inferred.
""")

# %% tags=["nbval-check-output"]
zeeland = synthetic_netherlands(np.random.default_rng(1), provinces=["Zeeland"])
primaries = SchoolNetwork.from_pupils(zeeland.pupils, zeeland.schools).close(phase="secondary")
key_numbers(
    {
        "pair probability at R = 2": pair_probability(2, 0.25),
        "links between Zeeland's primaries": primaries.contact_pairs.size,
        "share of them isolated": Transmission(primaries, 0.1).isolation().mean(),
    }
)

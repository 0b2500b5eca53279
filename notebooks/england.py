# %% [markdown]
# # England: which school years can reopen?
#
# Brothers and sisters at different schools join those schools into a network.
# {cite:t}`munday2020england` built that network from England's school census, and asked how far an
# outbreak could travel along it under six plans for reopening.

# %%
import numpy as np
import pandas as pd

from schoolspread.charts import england as charts
from schoolspread.charts.contact_pairs import contact_pairs_diagram
from schoolspread.charts.england.maps import FEWEST_PAIRS_DRAWN, SQUARE_KM
from schoolspread.data.england import load_authors_example
from schoolspread.data.geography import load_outlines
from schoolspread.evidence.england import calibration, claims, comparison, published
from schoolspread.evidence.england.errata import find_errata
from schoolspread.formatting import about
from schoolspread.network import Transmission, final_size, pair_probability
from schoolspread.network.reopening import (
    contact_groups,
    network_sizes,
    open_years,
    reopen,
    scenario_networks,
    summarise_degrees,
    weighted_degrees,
)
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
from schoolspread.population import synthetic_england
from schoolspread.population.england import SCENARIOS, schools_near

# %% tags=["parameters"]
# Realisations for each scenario and R; the paper has 100. Range: 2 to 10000.
replicates: int = 100
# Seed of the random numbers, for the population and the outbreaks. Range: 0 to 4294967295.
seed: int = 1
# Use a tenth of England and at most 5 realisations, and compare no national figure.
quick: bool = False

# %%
national = not quick
replicates = replicates if national else min(replicates, 5)
rng = np.random.default_rng(seed)

england = synthetic_england(rng, share=1 if national else 0.1)
networks = scenario_networks(england.pupils, england.schools, SCENARIOS)
sizes = network_sizes(networks)
reopening = reopen(networks, published.Q, replicates, rng)

largest = reopening.largest()
one, two = (comparison.Conclusions.of_run(reopening, sizes, draws) for draws in (1, 2))
paper = published.LARGEST if national else None
place = "synthetic England" if national else "a tenth of synthetic England"

# %%
headline(
    question="Which school years can reopen without joining schools into one large outbreak?",
    answer=f"""
    Opening the secondary years lets one outbreak put about {about(one.households["S6"])} households
    at risk, against {about(one.households["S5"])} for the primary years, in {place}. That is when
    each case infects 1.5 others at school; opening only Reception and Years 1 and 6 gives
    {about(one.households["S1"])}. The authors' program gives each link between schools two chances
    to transmit, where their model gives it one. The second chance makes the primary outbreak
    {two.households["S5"] / one.households["S5"]:.1f} times as large, and the secondary one
    {two.households["S6"] / one.households["S6"]:.1f} times.
    """,
    scale=f"{sizes.schools['All']:,} schools" + (", a nation" if national else ", a region"),
    data="Synthetic pupils on real settlements",
)
figure(
    charts.largest_by_scenario(largest, paper),
    caption=f"""
    Households with a child at a school in the largest outbreak, at R = 1.5 in {place}. One draw a
    link is the paper's model and two draws is its program. Dots are medians of {replicates}
    realisations, and lines hold the middle 90%. Rec is Reception and Y is Year.
    """,
    alt="Households in the largest outbreak under each reopening scenario, on a logarithmic axis.",
)

# %% [markdown]
# ## Which data this run used

# %%
say(f"""
**The pupils are synthetic.** The census is confidential, so this run made up
{sizes.pupils["All"]:,} pupils in {sizes.households["All"]:,} households, at
{sizes.schools["All"]:,} schools placed on real towns and villages from
[GeoNames](https://www.geonames.org/). No school on these maps is a real one.
""")
if national:
    say("""
    The population is fitted to the paper's counts of schools and households and to its average
    numbers of links, so agreement there confirms nothing. It is not fitted to the paper's
    outbreaks (its Table 2), which are therefore a fair test.
    """)
else:
    say("""
    **This quick run covers only the tenth of England's schools nearest to Birmingham.** An outbreak
    cannot outgrow that area, so no figure here is set beside the paper's national ones.
    """)

# %% [markdown]
# ## Assumptions
#
# > - Infection passes between schools only through children who live together.
# > - Each school mixes evenly, has the same reproduction number $R$, and lets an outbreak run its
# >   course. Nobody is immune, tested or sent home.
# > - An infected child infects each other child at home with probability $q = 0.15$.
# > - Pupils in a closed year take no part, even at home.
#
# England has 14 school years, from Reception (age 4) to Year 13. The paper tries six ways to open
# some of them, which we call S1 to S6, and also opens them all.

# %%
figure(
    charts.scenario_grid(SCENARIOS),
    caption="The years that attend in each scenario (the paper's Figure 1).",
    alt="""
    A grid of scenarios against school years. S1 opens Reception and Years 1 and 6. S2 adds Year
    10, S3 adds Year 12 and S4 adds both. S5 opens the primary years and S6 the secondary years.
    """,
)

# %% [markdown]
# ## The model
#
# **From households to contact pairs.** A contact pair is two children of one household who attend
# different schools. If household $k$ has $n_{ki}$ children at school $i$, then schools $i$ and $j$
# share
#
# $$
# C_{ij} = \sum_k n_{ki}\, n_{kj}
# $$
#
# pairs. Two schools with at least one pair are *linked*.

# %%
figure(
    contact_pairs_diagram(),
    caption="Each box is a household, each dot a child and each line a pair (after Figure 2).",
    alt="Four households. Two children at each of two schools make four contact pairs.",
)

# %% [markdown]
# **From pairs to probabilities.** For one pair to carry an outbreak onwards, three things must
# happen. The first child is infected at school, with probability $Z$, the outbreak's final size.
# That child infects the second at home, with probability $q$. And the second starts an outbreak in
# the other school, with probability $1 - 1/R$. So
#
# $$
# p = Z\, q \left(1 - \frac{1}{R}\right), \qquad Z = 1 - e^{-RZ},
# $$
#
# and $p = 0$ if $R \le 1$. A link transmits if any of its pairs does. A school's *weighted degree*
# $D_i$ is the number of schools that its outbreak is expected to infect directly:
#
# $$
# P_{ij} = 1 - (1 - p)^{C_{ij}}, \qquad D_i = \sum_j P_{ij}.
# $$
#
# **From probabilities to outbreaks.** A *realisation* keeps each link with probability $P_{ij}$.
# The schools that remain joined form *components*, and an outbreak that starts in any school
# reaches its whole component. The largest component is thus the *largest outbreak* possible in that
# realisation. Its households are those with a child at any of its schools, each counted once: they
# are at risk, but not all are infected.

# %%
nearby = schools_near(england.schools, "Redditch", 36)
town = networks["All"].keep(networks["All"].schools["id"].isin(nearby))
in_town = Transmission(town, pair_probability(1.2, published.Q))

# %%
figure(
    charts.three_stages(in_town, in_town.sample(rng)),
    caption=f"""
    The {len(town)} synthetic schools nearest to Redditch, with all years open and R = 1.2 (after
    Figure 3). Wider lines have more pairs in A, and darker lines are likelier to transmit in B.
    """,
    alt="One small network three times: by contact pairs, by probability, and as one realisation.",
)

# %% [markdown]
# ### One draw or two?
#
# An outbreak crosses a link once, from whichever school it reaches first. So the model calls for
# **one draw** a link. The authors' program makes **two draws**, one for each direction, and keeps
# the link if either succeeds. That raises its probability to $1 - (1 - P_{ij})^2$, exactly as if
# there were twice as many contact pairs.
#
# We run both throughout: two draws to reproduce the paper, and one to see what its model implies.
#
# ## Results
#
# ### Explore the scenarios
#
# Pick a scenario and move $R$. The map shows how far an outbreak goes, on average, from a school in
# each place. The bars show how many schools would start an outbreak of each size.

# %%
outlines = load_outlines("england")

# %%
figure(
    charts.explorer(networks, reopening, outlines),
    caption=f"""
    Outbreaks in {place}, pooled into {SQUARE_KM} km squares, over {replicates} realisations. Bars
    are medians, and lines hold the middle 90%. Blank squares have no open school.
    """,
    alt="A map of mean outbreak size beside a bar chart of outbreak sizes, for a chosen scenario.",
)

# %% [markdown]
# ### Who is at school
#
# A scenario's network holds the schools and households that have at least one pupil attending. The
# generator behind it draws families, settles them near primary schools, and has each child choose a
# school, favouring near ones and a sibling's.

# %%
groups = contact_groups(networks)
typical = groups.groupby("group").mean()

# %%
table(
    calibration.table_1(sizes, national=national),
    caption=f"Open schools and their households in {place} (Table 1).",
    formats={"Share of schools": ".1%", "Share of households": ".1%"},
)
if national:
    say(f"""
    Every count is within {calibration.table_1_error(sizes):.2%} of the paper's. The school counts
    agree largely by construction, and the household counts by fitting.
    """)
table(
    calibration.constants(),
    caption="""
    The generator's constants. Fitted ones were chosen to meet the paper's counts and mean degrees.
    They are not facts about England: far fewer siblings really share a school year.
    """,
    folded=True,
)

# %% [markdown]
# ### How schools are linked
#
# A secondary school draws on many primary schools, and so shares households with all of them. The
# maps show what remains of the network when only one phase is open.

# %%
phases = {name: networks[name] for name in ("All", "S5", "S6")}

# %%
figure(
    charts.national_networks(phases, outlines),
    caption=f"""
    Contact pairs in {place}, pooled into {SQUARE_KM} km squares (Figure 4A to C). Lines join
    squares that share {FEWEST_PAIRS_DRAWN} pairs or more, and are wider for more.
    """,
    alt="Three maps of contact pairs: with all years open, primary only and secondary only.",
)
figure(
    charts.local_networks(phases, nearby),
    caption="""
    The same networks school by school, round Redditch. Larger dots and wider lines have more
    contact pairs. A school is secondary if its pupils' mean age is 11 or more.
    """,
    alt="Primary and secondary schools of one town, and their links under three scenarios.",
)
say(f"""
With all years open, a secondary school is linked on average to
{typical.degree["Secondary schools"]:.0f} others and a primary school to
{typical.degree["Primary schools"]:.0f}. With only the primary years open a school keeps
{typical.contact_pairs["S5"]:.0f} contact pairs. With only the secondary years it keeps
{typical.contact_pairs["S6"]:.0f}: these schools are larger, and single-sex schools and sixth forms
split more siblings.
""")
figure(
    charts.contact_histograms(groups),
    caption=f"Links and contact pairs a school in {place} (Figure 4D to G).",
    alt="Four histograms of linked schools and contact pairs, with logarithmic counts.",
)
table(
    calibration.network_table(groups, national=national),
    caption=f"""
    Links and contact pairs a school in {place}. The primary and secondary schools are counted with
    all years open.
    """,
    formats={"Links": ",.1f", "Pairs": ",.0f"},
)
if national:
    say(f"""
    The means are fitted, and all lie within {calibration.network_error(groups):.1%} of the paper's.
    The maxima are not fitted.
    """)

# %% [markdown]
# ### How many schools does one school infect?
#
# The weighted degree acts much like a reproduction number for schools. Well below 1, chains of
# schools die out. It is exact, and the paper too computes it with one draw.

# %%
degrees = weighted_degrees(networks, published.Q)
degree_summary = summarise_degrees(degrees)
mean_degree = degree_summary["mean"].xs(1.5, level="R")

# %%
figure(
    charts.weighted_degree_histograms(degrees),
    caption=f"""
    Weighted degree in {place}, in bins of width 1 (Figure 5). Dashed lines mark the means. Each
    panel has its own horizontal scale.
    """,
    alt="Seven histograms of weighted degree, one for each scenario, at five values of R.",
)
say(f"""
At R = 1.5 an outbreak infects {mean_degree["S1"]:.2f} other schools on average in S1,
{mean_degree["S5"]:.2f} with the primary years open, {mean_degree["S6"]:.2f} with the secondary
years and {mean_degree["All"]:.2f} with all. The mean passes 1 in
{listing(list(mean_degree.index[mean_degree > 1]) or ["no scenario"])}.
""")
table(
    comparison.degree_table(degree_summary, national=national).round(2),
    caption=f"Weighted degree in {place} (Table 2, left).",
    folded=True,
)

# %% [markdown]
# ### How large can an outbreak grow?
#
# Links that are harmless one by one can join up. As $R$ rises, small components merge, and at some
# point one of them spans a city or the country.

# %%
figure(
    charts.largest_against_R(largest, paper, sizes.loc["All"]),
    caption=f"""
    The largest component in {place}: medians of {replicates} realisations, with the middle 90%
    (Figure 6; count schools for its companion). The dashed line is the whole school system.
    """,
    alt="The largest component against R for each scenario, on a logarithmic axis.",
)
say(f"""
With one draw, raising R from 1.1 to 1.5 takes the largest secondary outbreak from
{reopening.median("S6", 1.1, 1, "schools"):,.0f} schools to
{reopening.median("S6", 1.5, 1, "schools"):,.0f}, of {sizes.schools["S6"]:,} open. The largest
primary one goes from {reopening.median("S5", 1.1, 1, "schools"):,.0f} to
{reopening.median("S5", 1.5, 1, "schools"):,.0f}, of {sizes.schools["S5"]:,}.
""")
table(
    comparison.component_table(largest, "households", national=national),
    caption="Households in the largest component: median and middle 90% (Table 2, centre).",
    folded=True,
)
table(
    comparison.component_table(largest, "schools", national=national),
    caption="Schools in the largest component: median and middle 90% (Table 2, right).",
    folded=True,
)

# %% [markdown]
# The largest component is the worst case. An outbreak may start anywhere, so it matters too how
# the other schools are grouped.

# %%
figure(
    charts.components_by_size(reopening.by_size()),
    caption=f"""
    Households or schools in the components of each size, in {place} (Figure 7). Bars are medians
    and lines hold the middle 90%. A household counts in each component where it has a child.
    """,
    alt="Seven bar charts of households or schools by the size of their component, at five R.",
)
table(
    comparison.small_component_table(reopening, sizes, national=national),
    caption="Schools in components of five or fewer at R = 1.5 (medians).",
    formats=dict.fromkeys(["Open schools", "One draw", "Two draws"], ",.0f"),
)

# %% [markdown]
# ### What the second draw changes, and what survives
#
# Doubling each link's chance does not simply double an outbreak. It matters little where links are
# so few that outbreaks stay small anyway, or so many that they are already national. It matters
# most in between, where it tips small components into merging.

# %%
table(
    comparison.conclusions_table(one, two, national=national),
    caption=f"The largest outbreak in {place}, with one draw a link and with two.",
)
say(comparison.what_changes(one, two, national=national))

# %% [markdown]
# ### If infection spreads more, or less, at home
#
# The household probability $q$ is uncertain, so the paper also tries 0.08 and 0.3. It reports that
# sizes change but the scenarios compare in the same way.

# %%
fewer = max(2, replicates // 4)
other_q = [reopen(networks, q, fewer, rng).largest() for q in published.Q_SENSITIVITY]
sensitivity = pd.concat([largest, *other_q], ignore_index=True)
extremes = comparison.extremes_hold(sensitivity)

# %%
figure(
    charts.sensitivity_to_q(sensitivity),
    caption=f"""
    The largest component in {place} at three values of q: medians and the middle 90%, from
    {fewer} realisations in the outer panels.
    """,
    alt="Households in the largest component against R, for q of 0.08, 0.15 and 0.3.",
)
say(f"""
Of the six partial reopenings, S1 has the smallest outbreaks and S6 the largest in
{extremes.sum()} of the {len(extremes)} combinations of q, R and draws.

A second draw is much like doubling q. One draw at q = 0.3 and two draws at q = 0.15 typically
differ by {comparison.doubled_q_factor(sensitivity) - 1:.0%}. So the published outbreaks can be read
as the model's answer for an infection that spreads twice as readily at home.
""")

# %% [markdown]
# ## How we compare with the paper
#
# ### Is our engine the same as theirs?
#
# The authors published dummy pupils for 60 schools, with their program's results. That tests our
# calculations apart from our population.

# %%
example = load_authors_example()
checked = comparison.check_example(example, replicates, rng) if example else None

# %%
if checked:
    once, twice = (comparison.agreement(checked.components, draws) for draws in (1, 2))
    figure(
        charts.authors_example(checked.components),
        caption="The authors' dummy pupils with all years open: medians and the middle 90%.",
        alt="Our largest component with one draw and with two, beside the authors' stored result.",
    )
    say(f"""
    Our {checked.degrees} summaries of weighted degree differ from theirs by at most
    {checked.degree_error:.0e} of their size, once we use their program's final size. Our median
    largest component lies in their interval in {twice.inside_interval} of {twice.cells} cases with
    two draws, and in {once.inside_interval} with one.
    """)
else:
    missing("our engine against the authors' stored results for their dummy pupils")

# %% [markdown]
# ### Does a synthetic England give their outbreaks?

# %%
if national:
    compared = comparison.beside(largest)
    once, twice = (comparison.agreement(compared, draws, "schools") for draws in (1, 2))
    homes = comparison.agreement(compared, 2, "households")
    figure(
        charts.against_table_2(compared),
        caption="""
        Our median largest components against the 30 in Table 2, to which nothing was fitted. The
        grey band is a factor of 2 either way, and lines hold our middle 90%.
        """,
        alt="Two scatter plots of our largest components against the paper's, on logarithmic axes.",
    )
    say(f"""
    Our mean weighted degrees are all within {comparison.mean_degree_error(degree_summary):.2f} of
    those in Table 2.

    With two draws, {twice.within_twofold} of the {twice.cells} components are within a factor of 2
    of the paper's in schools, and {twice.inside_interval} are inside its 90% interval. The typical
    error is a factor of {twice.typical_factor:.2f} in schools and {homes.typical_factor:.2f} in
    households. With one draw, {once.within_twofold} are within a factor of 2, and the typical error
    is {once.typical_factor:.2f}.

    The misses beyond a factor of 2, in schools: {listing(comparison.misses(compared) or ["none"])}.
    Cells off by a factor of 1.8 to 2.2, which another seed can move across that line:
    {comparison.near_the_line(compared)}.

    Near the point where components merge, a small difference between networks makes a large one in
    the result. Our busiest school in S4 has a weighted degree of
    {degree_summary["max"]["S4", 1.5]:.1f} at R = 1.5, and the real one
    {published.DEGREES["max"]["S4", 1.5]}.

    The scorecard is stricter than this. It asks for the paper's own interval, or for every printed
    digit, which a made-up population seldom gives.
    """)
else:
    say("That needs all of England, so this quick run leaves it out, here and in the scorecard.")

# %%
rows = list(claims.model_claims(checked))
if national:
    rows += claims.national_claims(sizes, groups, degree_summary, reopening, sensitivity)

# %%
scorecard(rows)
errata(find_errata(one, two, national=national))

# %% [markdown]
# ## Limits
#
# - **The network is made up.** It has England's towns but not its faith schools, grammar schools or
#   bus routes. Trust wide gaps between scenarios, not narrow ones, and no single place on the map.
# - **Intervals show chance alone.** They leave out doubt about $R$, $q$ and the population. Another
#   `seed` makes another England.
# - **Outbreaks run unchecked.** Testing, bubbles and closures would make them smaller; see
#   [from classroom to country](synthesis.ipynb).
# - **Households are the only bridge.** Staff, friends, transport and independent schools would add
#   links.
# - **Every school has the same $R$.** If young children transmit less, the gap between primary and
#   secondary is wider than shown.
#
# ## Key points

# %%
say(f"""
- In {place} at R = 1.5, the secondary years put {one.ratio("S6", "S5"):,.0f} times as many
  households in the largest outbreak as the primary years do.
- R matters too. At R = 1.1 the largest secondary outbreak reaches about
  {about(reopening.median("S6", 1.1, 1))} households, and at 1.5 about
  {about(one.households["S6"])}.
- The published outbreaks come from two draws a link. At R = 1.5 the model as stated gives S4 about
  {about(one.households["S4"])} households, where two draws give {about(two.households["S4"])}.
- In S1 to S5, at least {one.least_small_share:.0%} of schools would start an outbreak of five
  schools or fewer.

Try other years, or your own pupil file, in [the lab](england_lab.ipynb).
""")

# %% tags=["nbval-check-output"]
county = synthetic_england(np.random.default_rng(1), share=0.01)
secondary = Transmission(
    open_years(county.pupils, None, SCENARIOS["S6"]), pair_probability(1.5, 0.15)
)
key_numbers(
    {
        "Final size at R = 1.5": final_size(1.5),
        "Pair probability at R = 1.5": pair_probability(1.5, 0.15),
        "Pupils in a hundredth of England": len(county.pupils),
        "Its mean weighted degree in S6": secondary.weighted_degree().mean(),
    }
)

# %% [markdown]
# # The Netherlands: which schools to close

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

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
from schoolspread.network.closures import CLOSURES, SIZE_FOR_SIZE
from schoolspread.network.provinces import DRAFT_R, PHASE_CLOSURES
from schoolspread.notebook import (
    about,
    check_parameters,
    errata,
    figure,
    guarded,
    headline,
    inputs,
    key_numbers,
    key_points,
    listing,
    percent,
    say,
    scorecard,
    stands_on,
    table,
)
from schoolspread.population.netherlands import draw_sites, synthetic_netherlands

# %% tags=["parameters"]
R: float = 2.0  # Reproduction number: in a school, for the headline. Range: 1.1 to 20.
q: float = 0.25  # Spread at home: the chance of infecting a sibling. Range: 0.01 to 1.
border_factor: float = 0.1  # Border factor: how readily pupils cross a border. Range: 0.001 to 1.
replicates: int = 200  # Realisations: draws of the network for each closure. Range: 10 to 5000.
# More options
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.
quick: bool = False  # Quick run: at most 10 realisations, and fewer sensitivity cases.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
parts = "sites households closures low_R q border objections provinces examples children"
rng = dict(zip(parts.split(), np.random.default_rng(seed).spawn(10), strict=True))
replicates = min(replicates, 10) if quick else replicates
few, Rs = max(replicates // 4, 5), sorted({R, *DRAFT_R})
outlines = load_outlines("netherlands")
real_sites = load_sites()
real = load_real_links(real_sites)
sites = draw_sites(rng["sites"]) if real_sites is None else real_sites


def synthetic_network(border_factor, rng):
    population = synthetic_netherlands(rng, sites, border_factor=border_factor)
    return SchoolNetwork.from_pupils(population.pupils, population.schools)


synthetic = synthetic_network(border_factor, rng["households"])
network = SchoolNetwork.from_links(real.sites, real.links) if real else synthetic
sweep = provinces.sweep_R(network, q, replicates, rng["closures"], Rs, [*CLOSURES, SIZE_FOR_SIZE])
lower_q, upper_q = round(0.8 * q, 6), min(round(1.2 * q, 6), 1)
by_q = {q: sweep}
for closures, values in [(PHASE_CLOSURES, {lower_q, upper_q}), (["secondary_closed"], {0.15, 0.5})]:
    for each in sorted(values - set(by_q)):
        by_q[each] = provinces.sweep_R(network, each, few, rng["q"], Rs, closures)
by_q = dict(sorted(by_q.items()))
no_primaries, no_secondaries = (sweep.at(R).loc[closure] for closure in PHASE_CLOSURES)
some_primaries = sweep.at(R).loc[SIZE_FOR_SIZE]
columns = {
    "secondary_closed": "Secondaries closed",
    SIZE_FOR_SIZE: "Some primaries",
    "primary_closed": "All primaries",
}
reached = sweep.at(R).pupils_reached[list(columns)].rename(columns).to_dict()
site_kind = "synthetic" if real_sites is None else "real"

# %%
at_R = sweep.closures[sweep.closures.R == R]
headline(
    question="Which schools should close to hold back an outbreak: primary or secondary?",
    answer=guarded(
        f"""For the same number of pupils sent home, closing secondary schools holds an outbreak
        back more than closing primary schools. When each case infects {R:g} others at school,
        sending all {about(no_secondaries.pupils_sent_home)} secondary pupils home leaves another
        {about(no_secondaries.pupils_shielded)} beyond the reach of the widest outbreak, against
        about {about(some_primaries.pupils_shielded, 1)} if as many primary pupils go home.""",
        when=no_secondaries.pupils_shielded > 3 * some_primaries.pupils_shielded,
        numbers=reached,
    ),
    picture=charts.where_pupils_are(at_R, small=True),
    alt="For each closure, a bar of all pupils: within an outbreak's reach, shielded or sent home.",
    scale=f"{len(network):,} schools in 12 provinces",
    data="Real sites and links" if real else f"Synthetic households at {site_kind} sites",
)
giant = {closure: sweep.share(closure, "giant_share").value for closure in PHASE_CLOSURES}
figure(
    charts.two_measures(
        evidence.between_sweeps(sweep, by_q[lower_q], by_q[upper_q]), draft.FIGURE_5
    ),
    caption=guarded(
        "**Closing secondaries breaks up the network, and closing primaries barely does.**",
        when=giant["secondary_closed"].max() < 0.85 and giant["primary_closed"].min() > 0.9,
    )
    + f""" Both panels show how far the widest outbreak reaches, and diamonds are the draft's
    Figure 5B. *Some primaries* closes them at random until as many pupils are home as with
    secondaries closed. Bands run from {lower_q:g} to {upper_q:g} in the chance $q$ of infecting a
    sibling, which had to be inferred.""",
    alt="""Two panels against R, with a line each for all open, primary closed and secondary closed:
    the share of open schools that the widest outbreak reaches, and the pupils in those schools.
    The second has a dashed line for some primaries, above that for secondary closed.""",
)

# %% [markdown]
# This chapter redoes {cite:t}`munday2020netherlands`, an unpublished draft from March 2020 that
# has not been peer reviewed. The [companion page](netherlands_companion.md) has the equations and
# every other figure, and [the lab](netherlands_lab.ipynb) takes your own register of schools.

# %%
if real:
    stands_on(f"""
    The real school sites of January 2013 (DUO), and the real links from the authors' later study
    of measles, which we take to be the draft's. Our reader of those links has been tested only on
    made-up files. The draft never states $q$, and we use {q:g}.
    """)
else:
    places = {
        "real": "The real school sites of January 2013 (DUO)",
        "synthetic": "Synthetic school sites on real settlements (GeoNames)",
    }
    stands_on(f"""
    {places[site_kind]}, filled with {about(network.schools.pupils.sum())} **synthetic pupils**.
    Their households were tuned to the real network with the draft's results in view, so agreement
    with the draft is calibration, not confirmation. The draft never states $q$, and we use {q:g}.
    """)

# %% [markdown]
# ## How the model works
#
# Two children who live together and attend different schools make a *contact pair*. A pair carries
# an outbreak from one school to the other if the first child is infected, infects the second at
# home, and the second starts an outbreak. The more pairs two schools share, the likelier that is.

# %%
figure(
    contact_pairs_diagram(),
    caption="**Households link schools.** Each line is a contact pair. The draft's Figure 1.",
    alt="""Four households with children at two schools. Two children at each school make four
    pairs; a household with children at only one school makes none.""",
)
say(f"""
At R = {R:g}, one pair transmits {percent(pair_probability(R, q))} of the time, and the average
school has {about(network.degrees().contact_pairs.mean())} pairs. We draw which links transmit,
many times over. In each of these *realisations*, an outbreak reaches every school that is
joined to its first school, or *seed*: that group is a *component*.
""")

# %% [markdown]
# ## Assumptions
#
# > - Infection moves between schools only through children who live together. Friends, sport,
# >   teachers and parents would add links, and leave fewer schools beyond reach.
# > - Each school is well mixed with the same $R$, nobody is immune, and nothing else is done. So
# >   reach is what an unchecked outbreak could do, and is no forecast.
# > - Pupils who are sent home neither catch infection nor pass it on. [Warwick](warwick.ipynb)
# >   shows how much that can flatter a policy.
# > - Special schools count as primary, teenagers included.
#
# ## Closing primary or secondary schools
#
# A secondary school takes pupils from many primary schools, where their siblings stay on. That
# makes it a hub. The draft measures what a closure leaves as a share of the schools still open, but
# the two closures differ greatly in size. So we also count pupils, and add a closure of some
# primary schools that sends as many home as closing the secondaries.

# %%
figure(
    charts.where_pupils_are(at_R),
    caption=guarded(
        "**Closing primary schools protects almost nobody but the pupils sent home.**",
        when=all(
            each.pupils_shielded < 0.03 * each.pupils_sent_home
            for each in (no_primaries, some_primaries)
        ),
    )
    + f""" All pupils at R = {R:g}. Those who still attend are *within reach* if the widest outbreak
    gets to their school, and otherwise *shielded*, though their school can still have an outbreak
    of its own.""",
    alt="For each closure, a bar of all pupils: within an outbreak's reach, shielded or sent home.",
)
say(
    guarded(
        f"""With secondaries closed, many primary schools drop off the national network, but most
        stay on it: one outbreak can still reach the schools of
        {about(no_secondaries.pupils_reached)} pupils. Closing *all* primaries leaves fewer within
        reach, but only because it sends
        {about(no_primaries.pupils_sent_home - no_secondaries.pupils_sent_home)} more home.""",
        when=no_primaries.giant_share > 0.9 > no_secondaries.giant_share > 0.5
        and no_primaries.pupils_reached < no_secondaries.pupils_reached,
        numbers=reached,
    ),
    f"An outbreak infects {percent(final_size(R))} of the pupils in each school that it reaches.",
)

# %%
low_R = provinces.sweep_R(network, q, 2 * few, rng["low_R"], [1.1, 1.2, 1.3, 1.4])
weak = low_R.at(1.2).giant_share
by_size = sweep.outbreaks[1.6]["secondary_closed"].by_size.mean(axis=0)
few_schools, national = by_size[:2].sum(), by_size[-1]

# %%
figure(
    charts.explorer(outlines, provinces.explore([low_R, sweep]), R=1.6),
    caption=guarded(
        """**With secondaries closed, most outbreaks either stay within five schools or reach over
        a thousand.** Lower R to 1.2 and the primary schools fall apart, while with primaries closed
        many secondaries still hold together.""",
        when=few_schools + national > 0.75
        and min(few_schools, national) > 0.2
        and weak.secondary_closed < 0.05
        and weak.primary_closed > 0.25,
    )
    + """ The map shows open schools in squares of about 7 km. The bars are for a random open seed,
    and lines hold 90% of realisations.""",
    alt="""A map of the Netherlands and a histogram of outbreak sizes, with lists to choose the
    closure and the reproduction number.""",
)

# %% [markdown]
# ## Closing a province
#
# Suppose instead that a province closes all its schools once one has had an outbreak. That comes
# too late if the seed has already infected a school across the border, which is called *spillover*.

# %%
both = evidence.beside_figure_3(sweep)
spillover, drafted_spillover = sweep.by_province(1.6), both.draft[both.R == 1.6]
escape = provinces.escape_chances(
    Transmission(network, pair_probability(1.6, q)), few, rng["provinces"]
)
correlation = evidence.density_correlation(sweep, 1.6)
by_province = network.schools.groupby("province").pupils.sum()

# %%
figure(
    charts.spillover_bars(both[both.R == 1.6]),
    caption=guarded(
        "**Spillover is several times as common in some provinces as in others.**",
        when=spillover.max() > 3 * spillover.min(),
    )
    + """ Bars are exact at R = 1.6, the draft's lowest. Lines hold about 90% of single realisations,
    and diamonds are the draft's Figure 3M.""",
    alt=f"Bars for twelve provinces, from {spillover.min():.0%} to {spillover.max():.0%} of seeds.",
)
say(
    f"""Such a closure sends {about(by_province.min())} to {about(by_province.max())} pupils home,
    depending on the province. Over the whole country it comes too late for
    {percent(escape.by_school)} of seeds.""",
    guarded(
        f"""As the draft found, population density is no clear guide to where it fails (the
        correlation is {correlation:.2f}).""".replace("-", "−"),
        when=abs(correlation) < evidence.CLEAR_CORRELATION,
        numbers={"Correlation with density": correlation},
    ),
)

# %% [markdown]
# ## What could change this answer

# %%
young, special = 0.75, provinces.special_as_secondary(network)
objections = {
    "Less spread at home (q = 0.15)": (network, 0.15, 1),
    "More spread at home (q = 0.5)": (network, 0.5, 1),
    f"Primary schools have R = {young * R:g}": (network, q, young),
    "Special schools count as secondary": (special, q, 1),
}
cases = pd.DataFrame(
    {"As above": sweep.at(R).pupils_reached}
    | {
        name: provinces.pupils_reached(schools, R, at_home, few, rng["objections"], factor)
        for name, (schools, at_home, factor) in objections.items()
    }
).T
fewer = cases.secondary_closed < cases.primary_closed
gain = cases[SIZE_FOR_SIZE] - cases.secondary_closed

# %%
table(
    cases[list(columns)].rename(columns=columns).reset_index(names="Assumption"),
    caption=f"""Pupils within reach of the widest outbreak, at R = {R:g}. The first two closures send
    the same number home.""",
    formats=dict.fromkeys(columns.values(), about),
)
say(
    guarded(
        f"""**The answer survives, but its size is uncertain.** In every row, closing secondaries
        leaves fewer within reach than sending as many primary pupils home: by
        {about(gain.min())} to {about(gain.max())}.""",
        when=gain.min() > 0.02 * network.schools.pupils.sum(),
        numbers={"Smallest gain from closing secondaries": gain.min()},
    )
)
say(
    guarded(
        """**Whether closing all primaries does more is not settled.** It does less if infection
        passes at home only as readily as [England](england.ipynb) assumes (q = 0.15), or if young
        children spread less at school.""",
        when=fewer.tolist()[:4] == [False, True, False, True],
        numbers={"Rows that favour closing secondaries": fewer.sum()},
    ),
    guarded(
        """Nor is every outbreak the widest: one that starts at a random attending pupil's school
        reaches about as many under either closure, on average.""",
        when=abs(no_secondaries.mean_pupils_reached / no_primaries.mean_pupils_reached - 1) < 0.15,
        numbers={"Mean reach, secondaries closed": no_secondaries.mean_pupils_reached},
    ),
)
closed_too = cases.secondary_closed["Special schools count as secondary"]
special_pupils = network.schools.query("kind == 'special'").pupils.sum()
if real:
    say(f"Closing special schools too sends another {about(special_pupils)} pupils home.")
else:
    say(
        guarded(
            f"""**Special schools are the weakest point.** In our households they hold the primary
            schools together: send their {about(special_pupils)} pupils home too, and no outbreak
            gets far. That is no advice, because few of our synthetic families use two mainstream
            primaries. Only the real links can show which schools are the bridges.""",
            when=closed_too < 0.05 * no_secondaries.pupils_reached,
            numbers={"Within reach, special schools closed too": closed_too},
        )
    )
say(
    guarded(
        f"""**Closing a province works only if it is prompt.** The draft makes every school as
        likely a seed as any other. If every pupil is as likely a first case, the closure is too
        late at R = 1.6 for {percent(escape.by_pupil)} of outbreaks, not
        {percent(escape.by_school)}. If it also waits until the next schools have had their
        outbreaks, it is too late for {percent(escape.one_generation_late)}. All these assume that
        closing a school ends any outbreak already in it, which [the synthesis](synthesis.ipynb)
        questions.""",
        when=escape.by_school < escape.by_pupil < escape.one_generation_late / 2,
        numbers={"By school": escape.by_school, "By pupil": escape.by_pupil},
    )
)

# %% [markdown]
# ## How we compare with the draft

# %%
drafted = draft.figure_5("secondary_closed", "giant_share")
at_average_size = drafted[2.0] * no_primaries.pupils_sent_home
say(f"""
With secondaries closed, the draft's Figure 5 has {percent(drafted[1.6])} of open schools in the
largest component at R = 1.6 and {percent(drafted[2.5])} at R = 2.5. We have
{percent(giant["secondary_closed"][1.6])} and {percent(giant["secondary_closed"][2.5])}. Our
provinces' spillover is typically {about(100 * evidence.spillover_error(sweep), 1)} percentage
points from its bars. The draft reports no count of pupils, so those comparisons are ours alone. If
the schools in its largest component at R = 2 were of average size they would hold
{about(at_average_size)} pupils, against our {about(sweep.at(2).pupils_reached.secondary_closed)}.
The [companion page](netherlands_companion.md) has the scorecard, and the places where the draft's
text and figures disagree.
""")

# %% [markdown]
# ## Key points

# %%
key_points(
    guarded(
        """Secondary schools are the hubs. For the same number of pupils sent home, closing them
        leaves fewer within an outbreak's reach than closing primary schools.""",
        when=gain.min() > 0,
        numbers=reached,
    ),
    guarded(
        f"""Neither closure is enough by itself at R = {R:g}: one outbreak can still reach most of
        the open schools, here and in the draft.""",
        when=min(no_secondaries.giant_share, no_primaries.giant_share, drafted.get(R, 0)) > 0.5,
        numbers=reached,
    ),
    guarded(
        """Closing all primaries sends the most pupils home. Whether it leaves the fewest within
        reach depends on spread at home, on young children and on special schools.""",
        when=no_primaries.pupils_sent_home > no_secondaries.pupils_sent_home
        and fewer.any()
        and not fewer.all(),
        numbers=reached,
    ),
    f"""At R = 1.6, closing a province at once comes too late for {percent(spillover.min())} to
    {percent(spillover.max())} of seeds, depending on the province. The draft's bars run from
    {percent(drafted_spillover.min())} to {percent(drafted_spillover.max())}.""",
)

# %% [markdown] tags=["companion"]
# # The Netherlands: every figure, table and check
#
# This page comes from the same run as [the chapter](netherlands.ipynb), and stands on the same
# data. Values from the draft's figures were read off its images, to about ±0.01.
#
# ## The equations
#
# With $n_{ki}$ children of household $k$ at school $i$, schools $i$ and $j$ share
# $C_{ij} = \sum_k n_{ki} n_{kj}$ contact pairs. The first child of a pair is infected with
# probability $Z$, the final size of the outbreak. That child infects the second with probability
# $q$, who starts an outbreak with probability $1 - 1/R$. A link transmits if any pair does:
#
# $$
# Z = 1 - e^{-RZ}, \qquad p = Z q \left(1 - \frac{1}{R}\right)
# $$
#
# $$
# T_{ij} = 1 - (1 - p)^{C_{ij}}
# $$
#
# A realisation draws each link once, with probability $T_{ij}$. The schools one link from the seed
# are its first *generation*. Generations are not days, so the model cannot say how long there is
# to act.
#
# Two results need no simulation. A seed with $X$ pairs across its province's border spills over
# with probability $1 - (1 - p)^X$. A school with $W$ pairs to open schools is *isolated* with
# probability $(1 - p)^W$.
#
# ## The network
#
# Synthetic families choose a school by distance, size and province alone. Real ones also choose by
# faith and type of education, which can link schools far apart. `schoolspread build --download`
# fetches the real sites and the authors' real links, and both pages then use them.

# %%
if real:
    inputs(real.audit)
degrees = {"Synthetic": synthetic.degrees()} | ({"Links as read": real.sites} if real else {})
table(
    evidence.compare_degrees(degrees),
    caption="""The calibration. The real network's figures come from the saved outputs of the
    authors' measles study (doi:10.1371/journal.pmed.1004466).""",
    formats=dict.fromkeys(["Real network", *degrees], ",.0f"),
)
table(
    evidence.describe_constants(border_factor),
    caption="The constants of the synthetic households. They are tuning values, not demography.",
    folded=True,
)

# %% [markdown]
# ## Closing a province
#
# ### Two outbreaks in Utrecht

# %%
realisation = Transmission(network, pair_probability(R, q)).sample(rng["examples"])
examples = provinces.example_outbreaks(realisation, "Utrecht")

# %%
if examples:
    escapes, contained = examples["escapes"], examples["contained"]
    counts = (
        f"Seed A infects {len(escapes) - 1} schools, {escapes.outside.sum()} of them outside "
        f"Utrecht. Seed B infects {len(contained) - 1}, none of them outside."
    )
    figure(
        charts.example_maps(outlines, network.schools, examples, "Utrecht"),
        caption=f"""**Outbreak A has already left Utrecht when its schools close, and B has not.**
        {counts} One realisation
        at R = {R:g}, with seeds chosen to resemble the draft's Figure 2. Grey dots are Utrecht's
        schools, and the outline is rough.""",
        alt=f"Two maps of Utrecht with spokes from a seed to the schools that it infects. {counts}",
    )
else:
    say(f"At R = {R:g} and q = {q:g}, this realisation has no such pair of seeds to show.")

# %% [markdown]
# ### Spillover at each R

# %%
misses = (both.spillover_share - both.draft).groupby(both.province).mean()
agreement = both.spillover_share.corr(both.draft)
histogram = provinces.spillover_histogram(network, q)
outside = histogram.query("R == 2.5").groupby("outside").seeds.sum()
outside /= outside.sum()
sampled = provinces.sampled_spillover(network, q, replicates, rng["provinces"])
gap = (sampled.sampled - sampled.exact).abs().max()

# %%
figure(
    charts.spillover_beside_draft(both),
    caption=guarded(
        "**The provinces that leak most in the draft tend to leak most here.**",
        when=agreement > 0.6,
    )
    + " The marks are those of the chapter's chart, which shows the first panel.",
    alt="Bars of the share of seeds that spill over, for twelve provinces at four values of R.",
)
say(
    f"""
Our shares and the draft's correlate at {agreement:.2f}. We are highest against it in
{misses.idxmax()} ({100 * misses.max():+.0f} percentage points) and lowest in {misses.idxmin()}
({100 * misses.min():+.0f}).
""".replace("(-", "(−")
)
figure(
    charts.outside_histograms(histogram),
    caption=guarded(
        f"""**Most seeds that spill over infect five outside schools or fewer:
        {percent(outside[1])} of them at R = 2.5.**""",
        when=outside[1] > 0.5,
    )
    + f""" Another {percent(outside.loc[21:].sum())} infect more than 20. The counts are exact
    expectations, on a scale that is logarithmic above 1. The draft's Figure 3A–L.""",
    alt="Twelve histograms, one a province, in bins of five schools and for four values of R.",
)

# %% [markdown]
# ### Do crowded provinces leak more?

# %%
strongest = max(abs(evidence.density_correlation(sweep, each)) for each in DRAFT_R)
figure(
    charts.density_and_spillover(outlines, both, R=1.6),
    caption=guarded(
        "**The most crowded province is not the one that leaks most.**",
        when=draft.DENSITY.idxmax() != spillover.idxmax(),
    )
    + " Population density, read off the draft, and our spillover at R = 1.6. Its Figure 4A–B.",
    alt=f"""Two maps of the provinces. Density is highest in {draft.DENSITY.idxmax()}, and
    spillover in {spillover.idxmax()}.""",
)
figure(
    charts.spillover_against_density(both),
    caption=guarded(
        "**At no R does spillover clearly follow density.**",
        when=strongest < evidence.CLEAR_CORRELATION,
    )
    + " Lines hold about 90% of single realisations. The draft's Figure 4C.",
    alt=f"A scatter of provinces at four values of R. The correlation at 1.6 is {correlation:.2f}.",
)

# %% [markdown]
# ### Is one realisation enough?
#
# The draft does not say how many realisations it drew. It may be one: as we read it, Friesland's
# share falls from R = 2.0 to 2.5, which the exact share cannot do. Counting spillovers in many
# realisations shows how noisy one is, and checks the formula.

# %%
figure(
    charts.sampled_against_exact(sampled),
    caption=f"""**The means lie within {about(100 * gap, 1)} percentage points of the formula.** A
    single realisation has a standard deviation of up to {about(100 * both.sd.max())} points. Each
    point is a province at one R, and its line holds 90% of {replicates:,} realisations.""",
    alt="Points with vertical ranges, scattered along the line of equality.",
)

# %% [markdown]
# ## Closing primary or secondary schools
#
# ### What is left of the network

# %%
left = sweep.at(1.6).loc["secondary_closed"]
figure(
    charts.closure_shares(sweep.closures, draft.FIGURE_5),
    caption=guarded(
        "**Most of the schools that closing secondaries cuts off are left wholly isolated.**",
        when=left.isolated_share > left.small_component_share,
    )
    + " Bands hold 90% of single realisations, and diamonds are the draft's Figure 5.",
    alt="Three panels against R: the shares isolated, in small components and in the largest.",
)
say(f"""
The draft has no middle panel, and its other two add up to 1 as we read them. So either the real
network has few small components, or one panel is the other's complement. Here small components
hold {percent(left.small_component_share)} of primary schools at R = 1.6.
""")

# %% [markdown]
# ### How many children are affected, and how soon?
#
# The draft describes one more analysis but never reports it. Take one province on its own, start an
# outbreak at an open school, and add up the pupils of the schools reached in each generation.

# %%
province_replicates = max(replicates // 10, 2)
curves, plateaus = provinces.children_affected(
    network, pair_probability(R, q), province_replicates, rng["children"]
)
early = curves.query("generation == 3").groupby("closure")[["mean", "high"]].mean()
third = early["mean"]

# %%
figure(
    charts.children_by_generation(curves),
    caption=guarded(
        "**Outbreaks grow far more slowly with secondary schools closed.**",
        when=(early.loc["secondary_closed"] < early.drop("secondary_closed").min() / 3).all(),
    )
    + f""" Shares of each province's attending pupils, at R = {R:g}. Lines are means, and bands hold
    80%, of up to {provinces.SEEDS_A_REALISATION} random seeds in each of {province_replicates}
    realisations (fewer with all open), counting seeds that infect no other school.""",
    alt="Twelve panels, one a province, of the share of pupils reached by each generation.",
)
say(f"""
In the average province, three generations reach the schools of {percent(third.all_open)} of pupils
with everything open. They reach {percent(third.primary_closed)} of those still attending with
primaries closed, and {percent(third.secondary_closed)} with secondaries closed.
""")
table(
    evidence.beside_unused_image(plateaus),
    caption="""Where the widest outbreaks level off with secondaries closed, as a share of attending
    pupils. An image kept beside the draft's figures seems to show this. The draft does not use it
    and it states no R, so it is not scored. The SD is between realisations.""",
    formats=dict.fromkeys(["Image", "Ours", "Our SD"], ".0%"),
    folded=True,
)

# %% [markdown]
# ## How much rests on the two chosen numbers
#
# ### The chance of infecting a sibling
#
# The authors used $q = 0.15$ for England and 0.5 for measles. The draft's own value can be inferred
# from its remark that all but 80 schools were connected, with no synthetic network at all.

# %%
q_fit = evidence.fit_to_draft(by_q, "q")
formats = {"Spillover error": ".1f", "Highest spillover": ".0%", "Largest component": ".0%"}
say(f"""
The measles study plots the real schools' contact pairs. Read off that plot, they leave
{listing([str(count) for count in draft.ISOLATED_ON_REAL_NETWORK.values()])} schools isolated at
R = 2.5 when $q$ is {listing([str(each) for each in draft.ISOLATED_ON_REAL_NETWORK])}. So 0.25 is
our default. It is an effective value: had each link been drawn twice, as in the authors' program
for England, about half of it would do. The table shows how each value fits the draft's figures.
""")
figure(
    charts.sensitivity(by_q, "q", draft.SPILLOVER, draft.FIGURE_5),
    caption=guarded(
        "**What closing secondaries achieves depends strongly on $q$.**",
        when=np.ptp(q_fit["Largest component"][1:]) > 0.3,
    )
    + """ The dashed line is agreement with the draft's Figure 3M, diamonds are its Figure 5, and
    bands hold 90% of single realisations.""",
    alt="Spillover, and the largest component with secondary schools closed, for each q.",
)
table(
    q_fit,
    caption="""Fit to the draft by $q$: root mean square error against Figure 3M, in percentage
    points; then, at R = 1.6, the highest province and the largest component with secondaries
    closed.""",
    formats=formats,
)

# %% [markdown]
# ### The border factor
#
# A synthetic family chooses a school in another province this many times as readily as one equally
# near in its own. The default is a round value, chosen on the real sites with Figure 3M in view. We
# draw a new population for each value, so the rows also show how much populations differ.


# %%
def only_primaries(network):
    return provinces.sweep_R(network, q, few, rng["border"], Rs, ["secondary_closed"])


by_border = {border_factor: only_primaries(synthetic) if real else sweep} | {
    each: only_primaries(synthetic_network(each, rng["border"]))
    for each in ([1.0] if quick else [0.03, 0.1, 1.0])
    if each != border_factor
}
by_border = dict(sorted(by_border.items()))
errors = {each: 100 * evidence.spillover_error(found) for each, found in by_border.items()}
within_reach = np.array(
    [found.at(R).pupils_reached.secondary_closed for found in by_border.values()]
)

# %%
figure(
    charts.sensitivity(by_border, "Border factor", draft.SPILLOVER, draft.FIGURE_5),
    caption=guarded(
        "**With no border effect, spillover is far from the draft's.**",
        when=errors[1.0] > 1.5 * errors[border_factor],
    )
    + " The marks are as in the chart above.",
    alt="Spillover against the draft's, and the largest component, for each border factor.",
)
table(
    evidence.fit_to_draft(by_border, "Border factor"),
    caption="Fit to the draft by border factor, with the same columns.",
    formats=formats,
)
say(
    f"""The closest in this run is {min(errors, key=errors.get):g}, and which is closest can change
    with the sites. The level of spillover is put in by this choice, and only the pattern among
    provinces comes from geography.""",
    guarded(
        f"""The chapter's answer hardly depends on it: with secondaries closed, these populations
        leave {about(within_reach.min(), 3)} to {about(within_reach.max(), 3)} pupils within
        reach.""",
        when=within_reach.max() < 1.15 * within_reach.min(),
        numbers={"Fewest within reach": within_reach.min(), "Most": within_reach.max()},
    ),
)

# %% [markdown]
# ## Scorecard and errata
#
# We treat each of the draft's values as one realisation, so its standard error combines our spread
# between realisations with the error of reading or rounding. Both panels of Figure 5 take the
# smaller spread, since they add up to 1. Where the text and a figure disagree, only the figure is
# scored, and the errata give both. The rows are far from independent: most are the same twelve
# provinces at four values of R. We could not find the draft's analysis code.

# %%
scorecard(evidence.scorecard_rows(sweep, real_links=real is not None))
errata(evidence.find_errata(sweep, q))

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

# %% [markdown]
# # Netherlands lab: regions and phases
#
# What does closing primary schools, secondary schools or one region do to an outbreak, and how many
# pupils does it send home? Give a [register of schools](../book/manual/own-area.md) from any
# country, or run on a synthetic Netherlands. The model is that of {cite:t}`munday2020netherlands`,
# which the [study](netherlands.ipynb) explains.

# %% tags=["hide-input"]
from typing import Optional

import numpy as np

from schoolspread.charts import netherlands as charts
from schoolspread.data import read_links, read_schools
from schoolspread.errors import InputError
from schoolspread.network import SchoolNetwork, Transmission, fragmentation, pair_probability
from schoolspread.network.assessment import assess_closures
from schoolspread.network.closures import SHARES
from schoolspread.network.provinces import map_cells
from schoolspread.notebook import (
    File,
    about,
    check_parameters,
    figure,
    inputs,
    key_numbers,
    percent,
    plain,
    results,
    say,
    solution,
    stands_on,
    warn,
)
from schoolspread.notebook.summary import rounded
from schoolspread.population import populate, synthetic_netherlands
from schoolspread.population.netherlands import kept_netherlands

# %% tags=["parameters"]
schools: Optional[File] = None  # School register: your file of id, region, phase, pupils, lon, lat.
links: Optional[File] = None  # Links: school_a, school_b, contact_pairs. Made up if not given.
R: float = 2.0  # Reproduction number: in a school where nobody is immune. Range: 0 to 100.
q: float = 0.25  # Spread at home: the chance that a child infects a sibling. Range: 0 to 1.
susceptible_share: float = 1.0  # Share susceptible: where the register gives none. Range: 0 to 1.
# More options
replicates: int = 100  # Realisations: for each closure and population. Range: 2 to 100000.
populations: int = 3  # Populations: how many to draw for a register with no links. Range: 2 to 50.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.
columns: Optional[str] = None  # Headings: those that are not recognised, each as its field, an equals sign and the heading.
phases: Optional[str] = None  # Phase names: each of the register's own words, an equals sign, and primary, secondary or skip.
phase: Optional[str] = None  # One phase: for every school. One of: primary, secondary, special.
crs: Optional[str] = None  # Coordinate system: if not degrees, such as EPSG:28992.
only: Optional[str] = None  # Rows to keep: a heading of the register, an equals sign and a value.
unreadable: str = "stop"  # Unreadable cells: what to do with their rows. One of: stop, skip.
suppressed: Optional[int] = None  # Suppressed counts: use this; 0 drops the row. Range: 0 to 1000.
decimal: Optional[str] = None  # Decimal mark: if the file does not show it. One of: point, comma.
encoding: Optional[str] = None  # Encoding: of a text file, such as cp1250, if not detected.
sheet: Optional[str] = None  # Sheet: the one to read, if several have the right columns.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
households_rng, outbreaks_rng = np.random.default_rng(seed).spawn(2)
options = {"columns": columns, "suppressed": suppressed, "decimal": decimal, "sheet": sheet}
options |= {"encoding": encoding, "unreadable": unreadable}
audits, cautions = [], set()


def link(population):
    cautions.update(population.cautions)
    return SchoolNetwork.from_pupils(population.pupils, population.schools)


if schools:
    register = read_schools(
        schools, phases=phases, phase=phase, crs=crs, only=only, details=True, **options
    )
    audits.append(register.audit)
if schools and links:
    pairs = read_links(links, school_ids=register.table["id"], **options)
    audits.append(pairs.audit)
    networks = [SchoolNetwork.from_links(register.table, pairs.table)]
elif schools:
    networks = (link(populate(register, rng)) for rng in households_rng.spawn(populations))
elif links:
    raise InputError("Links need the schools that they join. Give schools too, or neither.")
else:
    networks = [link(kept_netherlands(seed))]
found = assess_closures(
    networks, R, q, replicates, outbreaks_rng, susceptible_share=susceptible_share
)

# %% tags=["results", "hide-input"]
sites, reached = found.schools, found.of("pupils_reached")
filled, has_borders = bool(schools and not links), len(found.spillover) > 1
for caution in [*(each for audit in audits for each in audit.cautions), *sorted(cautions)]:
    warn(plain(caution))
if q == 0 or not sites.attack_rate.any():
    warn("""No outbreak passes between schools, since q is 0 or R times the share susceptible is at
    most 1. What is within reach is just the largest open school.""")
if sites.phase.nunique() == 1:
    warn(f"All the schools are {sites.phase[0]} schools, so closing them leaves none open.")
if not has_borders:
    warn("The schools are all in one region, or name none, so there is no border to spill over.")
if filled and len(sites) > 1:
    warn("""The links are synthetic. What a closure leaves rests on how often siblings attend
    different schools of one phase, which a register cannot show.""")
if filled and has_borders:
    warn("""Synthetic families ignore regional borders. If real ones prefer a school on their own
    side, spillover is lower than shown.""")
if filled and sites.phase.eq("primary").sum() > 1 and not sites.kind.eq("special").any():
    warn("""The register marks no special schools. They join primary schools to each other, so
    without them closing secondary schools can look far better than it is.""")
own = sites.susceptible.count() if "susceptible" in sites else 0
if 0 < own < len(sites):
    warn(f"""The register has no share susceptible for {len(sites) - own:,} of its schools, so they
    are given susceptible_share, which is {percent(susceptible_share)}.""")
groups = found.groups()
within = {each: rounded(groups[each]["pupils_reached"], is_share=False) for each in reached.index}
sent_home = found.of("pupils_sent_home").value
say(f"""
At R = {R:g} and q = {q:g}, the widest outbreak reaches the schools of **{within["all_open"]}
pupils** with everything open. Closing secondaries sends {about(sent_home.secondary_closed, 3)} home
and leaves **{within["secondary_closed"]}** within reach. Closing primaries sends
{about(sent_home.primary_closed, 3)} home and leaves **{within["primary_closed"]}**.
""")
results(
    groups,
    labels=charts.RESULTS,
    names={"all": "All schools"} | charts.CLOSURES,
    shares=[*SHARES, "spillover_share"],
    main=[
        "pupils_reached",
        "pupils_sent_home",
        "pupils_infected",
        "giant_share",
        "spillover_share",
    ],
    caption="""Closing a phase in advance, then closing a region after its first outbreak. A *seed*
    is the school where an outbreak starts, and a *component* is a group of schools that can all
    reach each other.""",
)
inputs(*(audit.without_cautions() for audit in audits))
basis = """A **synthetic Netherlands**: made-up schools on real settlements, and family sizes tuned
to the real Dutch network. Standard errors are for this one population; another `seed` draws another,
and can reorder the provinces."""
if links:
    basis = f"Your schools ({len(sites):,}) and your links."
elif filled:
    ends = reached[["lowest", "highest"]].map(about, digits=3)
    spans = "; ".join(
        f"{charts.CLOSURES[closure].lower()}, {' to '.join(span.unique())}"
        for closure, span in ends.iterrows()
    )
    basis = f"""Your schools ({len(sites):,}), filled with **synthetic households** that have
    England's family sizes and school choices. Results are means over {populations} such
    populations, whose pupils within reach are: {spans}. That spread is chance alone, and leaves out
    how your families differ from England's."""
immunity = "Nobody is immune."
if own:
    immunity = "The share susceptible is the register's, in each school that has one."
elif susceptible_share < 1:
    immunity = f"The share susceptible is {percent(susceptible_share)} in every school."
stands_on(f"""{basis} {immunity} The model is from an unpublished draft by Munday et al. (2020).
Only siblings carry infection between schools, and pupils who are sent home catch none.""")

# %% tags=["hide-input"]
figure(
    charts.where_pupils_are(found.closures),
    caption="""**A closure does more than send pupils home only if it widens the blue part.** Pupils
    are *within reach* if the widest outbreak gets to their school, and *shielded* if they attend
    another.""",
    alt="For each closure, a bar of all pupils: within an outbreak's reach, shielded or sent home.",
)
if has_borders and sites.spillover.any():
    figure(
        charts.spillover_bars(found.spillover),
        caption=f"""**Closing the seed's region comes too late for {percent(sites.spillover.mean())}
        of seeds.** Bars show the regions where that is likeliest, 30 at most. Lines hold about 90%
        of single draws of the links that transmit.""",
        alt="Bars of the share of seeds that spill over, one a region, highest first.",
    )
    figure(
        charts.spillover_squares(map_cells(sites, sites.spillover)),
        caption="""**Light squares are where an outbreak is likeliest to cross a border.** Each
        averages its schools.""",
        alt="A map of squares, shaded by the chance of infecting a school in another region.",
    )

# %% [markdown] tags=["lesson"]
# > **Objectives.** Turn contact pairs into the chance that an outbreak crosses a border. Say why
# > secondary schools hold a network together. Design a closure of your own, and measure it.
# >
# > **Prerequisites.** The reproduction number R, and enough Python to change and run a cell.
# >
# > **Timing.** 45 minutes: 10 to run and read the first part, and 35 for the exercises.

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Schools are linked by *contact pairs*: two children who live together and attend different
# schools. An outbreak *spills over* if it directly infects a school in another region. The
# exercises do not depend on the parameters above. They use `north`, a synthetic network of the
# three northern provinces.

# %% tags=["lesson"]
northerners = synthetic_netherlands(
    np.random.default_rng(1), provinces=["Drenthe", "Friesland", "Groningen"]
)
north = SchoolNetwork.from_pupils(northerners.pupils, northerners.schools)

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict which matters more (5 minutes)
#
# Start from R = 1.6 and q = 0.25. One variant raises R by a quarter, to 2.0. Another raises q by a
# quarter, to 0.3125. Which is more likely to pass from school to school? Predict first, then
# compute. Set `answer` to `"R"`, `"q"` or `"same"`.

# %% [markdown] tags=["hint"]
# `pair_probability(R, q)` is the chance that one contact pair carries an outbreak onwards. Count
# how many of its three factors depend on R.

# %% tags=["starter"]
baseline = pair_probability(R=1.6, q=0.25)
answer = None

# %% tags=["solution"]
baseline = pair_probability(R=1.6, q=0.25)
rise = {"R": pair_probability(2.0, 0.25) / baseline, "q": pair_probability(1.6, 0.3125) / baseline}
answer = max(rise, key=rise.get)
solution(
    answer,
    why="R counts twice: more are infected in the first school, and more outbreaks take off next.",
    near={
        "q": "The chance is in proportion to q. Is it in proportion to R?",
        "same": "Both rise by a quarter, but look at how many of the three factors each is in.",
    },
)
say(f"""
The higher R multiplies the chance by {rise["R"]:.2f}, and the higher q by {rise["q"]:.2f}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Predict a border school's risk (5 minutes)
#
# A village school has 10 contact pairs with schools across the border. At R = 2 and q = 0.25, what
# is the chance that its outbreak spills over? Guess, then set `answer` to the probability, from 0
# to 1.

# %% [markdown] tags=["hint"]
# The outbreak stays inside only if all ten pairs fail. Each fails with probability
# `1 - pair_probability(2, 0.25)`.

# %% tags=["starter"]
one_pair = pair_probability(R=2, q=0.25)
answer = None

# %% tags=["solution"]
one_pair = pair_probability(R=2, q=0.25)
answer = 1 - (1 - one_pair) ** 10
solution(
    answer,
    within=0.01,
    why="One pair that transmits is enough, so a handful of families makes a border leak.",
    near={
        10 * one_pair: "That is the mean number of pairs that transmit. When do none of them?",
        1 - answer: "That is the chance that the outbreak stays inside.",
        one_pair: "That is for one pair, and the school has ten.",
    },
)
say(f"""
One pair transmits with probability {one_pair:.3f}. Ten times that, {10 * one_pair:.2f}, is the
expected number of pairs that transmit; the chance that at least one does is {answer:.2f}.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Change the spread at home (7 minutes)
#
# The starter finds the largest component of `north` with everything open, at R = 2 and q = 0.25.
# Close the secondary schools and see what happens. Then raise q to 0.5, and set `answer` to the
# share of open schools in the largest component, from 0 to 1.

# %% [markdown] tags=["hint"]
# `north.close(phase="secondary")` is the network of primary schools alone. Use it in place of
# `north`, and change the second argument of `pair_probability`.

# %% tags=["starter"]
spread = Transmission(north, pair_probability(R=2, q=0.25))
shares = fragmentation(spread, replicates=100, rng=np.random.default_rng(1))
say(f"The largest component holds {shares.value.giant_share:.3f} of the open schools.")
answer = None

# %% tags=["solution"]
primaries = north.close(phase="secondary")
before, after = (
    fragmentation(
        Transmission(primaries, pair_probability(2, at_home)), 100, np.random.default_rng(1)
    )
    for at_home in (0.25, 0.5)
)
answer = after.value.giant_share
solution(
    answer,
    within=0.03,
    why="Links between primary schools are thin, so the closure's effect depends strongly on q.",
    near={
        before.value.giant_share: "That is for q = 0.25. Raise it.",
        1: "Nearly every school is connected. Are the secondary schools still open?",
        answer * len(primaries) / len(north): "Divide by the open schools, not by all schools.",
    },
)
say(f"""
Doubling q takes the largest component from {before.value.giant_share:.0%} to {answer:.0%} of the
primary schools.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Extend the closure to a neighbour (8 minutes)
#
# Drenthe and Groningen agree to close together whenever either has an outbreak. At R = 2 and
# q = 0.25, what share of the seeds *in Drenthe* still spill over, out of the joint zone? Set
# `answer` to that share, from 0 to 1.

# %% [markdown] tags=["hint"]
# Give both provinces the same name in the `zone` column, with `.replace("Drenthe", "Groningen")`.
# `spillover(by="zone")` then gives a chance for each school; average those of Drenthe.

# %% tags=["starter"]
zones = north.schools.assign(zone=north.schools["province"])
zoned = SchoolNetwork.from_links(zones, north.links())
chances = Transmission(zoned, pair_probability(R=2, q=0.25)).spillover(by="zone")
answer = None

# %% tags=["solution"]
zones = north.schools.assign(zone=north.schools["province"].replace("Drenthe", "Groningen"))
spread = Transmission(SchoolNetwork.from_links(zones, north.links()), pair_probability(2, 0.25))
in_drenthe = zones["province"] == "Drenthe"
answer = spread.spillover(by="zone")[in_drenthe].mean()
solution(
    answer,
    within=0.003,
    why="A closure zone works best when its edge runs where few families cross.",
    near={
        spread.spillover()[in_drenthe].mean(): "That is Drenthe closing alone. Join the zones.",
        spread.spillover(by="zone").mean(): "That is for all of `north`. Keep Drenthe's seeds.",
    },
)
say(f"""
Drenthe's share falls from {spread.spillover()[in_drenthe].mean():.1%} to {answer:.1%}. What is left
goes to Friesland, as `north` has no other neighbour.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend to a closure of your own (10 minutes)
#
# Closing every secondary school is costly. Close only the 50 schools of `north` with the most
# contact pairs. At R = 2 and q = 0.25, what share of the open schools is in the largest component?
# Set `answer` to that share, from 0 to 1. Would you recommend this closure?

# %% [markdown] tags=["hint"]
# `degrees.nlargest(50, "contact_pairs").index` holds the hubs' positions, and `degrees.index.drop`
# leaves the rest. Pass those to `north.keep`, then use `fragmentation` as in Exercise 3.

# %% tags=["starter"]
degrees = north.degrees()
still_open = north.keep(degrees.index)
answer = None

# %% tags=["solution"]
degrees = north.degrees()
hubs = degrees.nlargest(50, "contact_pairs")
spread = Transmission(north.keep(degrees.index.drop(hubs.index)), pair_probability(2, 0.25))
answer = fragmentation(spread, 100, np.random.default_rng(1)).value.giant_share
solution(
    answer,
    within=0.01,
    why="Most primary schools feed several secondaries, so other schools take over as bridges.",
    near={answer * len(spread.network) / len(north): "Divide by the open schools, not by all."},
)
say(f"""
Of the 50 hubs, {(hubs.phase == "secondary").sum()} are secondary schools. Closing them sends
{hubs.pupils.sum() / degrees.pupils.sum():.0%} of pupils home, yet {answer:.0%} of the open schools
stay connected. Another {(spread.network.schools.phase == "secondary").sum()} secondaries are open.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - The chance of spillover depends on the contact pairs that cross the border, and a few are
#   enough.
# - Secondary schools are the hubs, but there are many routes round any one of them.
# - Closures differ in size, so count both the pupils within reach and the pupils sent home.
# - What a closure achieves depends on R and q, so try a range of both.
#
# To look at a network in another program, `schoolspread.network.to_graphml(north)` gives it as
# GraphML, and `to_networkx(north)` as a networkx graph.

# %% tags=["nbval-check-output", "hide-input"]
key_numbers(
    {f"pair probability at R = {each}": pair_probability(each, 0.25) for each in (1.6, 2.5)}
)

# %% [markdown]
# # Netherlands lab: regions and phases
#
# Give this lab a list of schools and the links between them, for any country. It finds how often an
# outbreak escapes the closure of each region, and what is left of the network when primary or
# secondary schools close. With no files it runs on a synthetic Netherlands. The
# [study](netherlands.ipynb) explains the model, and [your own data](../book/manual/own-data.md)
# describes the two files.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Turn contact pairs into the chance that an outbreak crosses a border. Say why
# > secondary schools hold a network together. Design a closure of your own, and measure it.
# >
# > **Prerequisites.** The reproduction number R, and enough Python to change and run a cell.
# >
# > **Timing.** 45 minutes: 10 to run and read the first part, and 35 for the exercises.

# %%
from typing import Literal

import numpy as np

from schoolspread.charts import netherlands as charts
from schoolspread.data import read_links, read_schools
from schoolspread.errors import InputError
from schoolspread.network import (
    SchoolNetwork,
    Transmission,
    compare_closures,
    fragmentation,
    pair_probability,
    regional_spillover,
)
from schoolspread.network.closures import summary_by_group
from schoolspread.network.provinces import spillover_cells
from schoolspread.notebook import (
    File,
    figure,
    inputs,
    key_numbers,
    plain,
    results,
    say,
    solution,
    warn,
)
from schoolspread.population import synthetic_netherlands

# %% tags=["parameters"]
# School file: id, province, phase, pupils, lon, lat. Without one, a synthetic Netherlands is used.
schools: File | None = None
# Link file, needed with a school file: school_a, school_b, contact_pairs.
links: File | None = None
# Reproduction number within a school. Range: 0 to 100.
R: float = 2.0
# Chance that an infected child infects a sibling. Range: 0 to 1.
q: float = 0.25
# Realisations of the network for each closure. Range: 2 to 100000.
replicates: int = 100
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Headings that are not recognised, such as "id=BRIN, contact_pairs=Siblings".
columns: str | None = None
# Number to use for a suppressed count such as <5; 0 leaves those rows out. Range: 0 to 1000.
suppressed: int | None = None
# Decimal mark in numbers such as 1,234, if the file does not show it.
decimal: Literal["point", "comma"] | None = None
# Encoding of a text file, such as cp1250, if it is not detected.
encoding: str | None = None
# Sheet to read, if several sheets of a workbook have the right columns.
sheet: str | None = None

# %% [markdown]
# ## The network
#
# Schools are linked by *contact pairs*: two children who live together and attend different
# schools.

# %%
rng = np.random.default_rng(seed)
if schools and links:
    options = {"columns": columns, "suppressed": suppressed, "decimal": decimal}
    options |= {"encoding": encoding, "sheet": sheet}
    sites = read_schools(schools, **options)
    pairs = read_links(links, school_ids=sites.table["id"], **options)
    inputs(sites.audit, pairs.audit)
    network = SchoolNetwork.from_links(sites.table, pairs.table)
elif schools or links:
    absent = "links" if schools else "schools"
    raise InputError(f"Schools and links go together. Add -p {absent} FILE, or give neither.")
else:
    population = synthetic_netherlands(rng)
    network = SchoolNetwork.from_pupils(population.pupils, population.schools)

# %%
data = "your schools and links" if schools else "a synthetic Netherlands"
p = pair_probability(R, q)
transmission = Transmission(network, p)
spillover = regional_spillover(transmission)
closures = compare_closures(network, p, replicates, rng)

# %% tags=["hide-input"]
say(f"""
This run used {data} (schools: {len(network):,}; links: {network.contact_pairs.size:,}). At
R = {R:g} and q = {q:g}, one contact pair carries an outbreak onwards with probability {p:.3g}.
""")
if p == 0:
    warn(
        "With R at most 1, or q = 0, no outbreak passes between schools. Every school is isolated."
    )
if len(spillover) == 1:
    warn("All the schools are in one region, so there is no border to spill over.")
if (closures.schools == 0).any():
    warn(f"""All the schools are {network.schools.phase[0]} schools. Closing them leaves none
    open, so that closure has no shares.""")

# %% [markdown]
# ## Results
#
# The first three rows are closures, and their shares are of the schools still open. The largest
# *component* is the widest group of schools that one outbreak can reach. The other rows are
# regions: a *seed*, the school where an outbreak starts, *spills over* if it directly infects a
# school in another region.

# %% tags=["hide-input"]
results(
    summary_by_group(spillover, closures),
    labels={
        "schools": "Open schools",
        "isolated_share": "Share isolated",
        "small_component_share": "Share in small components",
        "giant_share": "Share in the largest component",
        "spillover_share": "Share of seeds that spill over",
    },
)

# %% tags=["hide-input"]
figure(
    charts.make_up(closures),
    caption=f"""What each closure leaves of the network, on {data}. Lines hold the middle 90% of
    {replicates:,} realisations.""",
    alt="For each closure, bars of the schools that are isolated or in small or large components.",
)
figure(
    charts.spillover_bars(spillover),
    caption=f"""The regions from which outbreaks escape most often (at most 30), on {data}. Bars are
    exact, and lines hold about 90% of single realisations.""",
    alt="Bars of the share of seeds that spill over, one a region, highest first.",
)
figure(
    charts.spillover_squares(spillover_cells(transmission)),
    caption=f"Where the seeds that spill over are, on {data}. Each square averages its schools.",
    alt="A map of squares, shaded by the chance of infecting a school in another region.",
)
leakiest = spillover.loc[spillover.spillover_share.idxmax()]
if leakiest.spillover_share > 0:
    say(f"""
    Closing the seed's region comes too late for {transmission.spillover().mean():.1%} of all
    outbreaks, and most often in {plain(leakiest.province)} ({leakiest.spillover_share:.1%}).
    """)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# The exercises do not depend on the parameters above. They use `north`, a synthetic network of the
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
solution(answer)
say(f"""
The higher R multiplies the chance by {rise["R"]:.2f}, and the higher q by {rise["q"]:.2f}. R counts
twice: more pupils are infected in the first school, and an outbreak takes off more often in the
second.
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
solution(answer, within=0.01)
say(f"""
One pair transmits with probability {one_pair:.3f}. Ten times that, {10 * one_pair:.2f}, is the
expected number of pairs that transmit; the chance that at least one does is {answer:.2f}. A handful
of families is enough to make a border leak.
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
solution(answer, within=0.03)
say(f"""
Doubling q takes the largest component from {before.value.giant_share:.0%} to {answer:.0%} of the
primary schools. The links between them are few and thin, so what this closure achieves depends
strongly on how readily infection passes at home.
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
solution(answer, within=0.003)
say(f"""
Drenthe's share falls from {spread.spillover()[in_drenthe].mean():.1%} to {answer:.1%}. What is left
goes to Friesland, as `north` has no other neighbour. A closure zone works best when its edge runs
where few families cross.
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
solution(answer, within=0.01)
say(f"""
Of the 50 hubs, {(hubs.phase == "secondary").sum()} are secondary schools. Closing them sends
{hubs.pupils.sum() / degrees.pupils.sum():.0%} of pupils home, yet {answer:.0%} of the open schools
stay connected. Most primary schools feed several secondaries, so the
{(spread.network.schools.phase == "secondary").sum()} that remain open take over as bridges.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - The chance of spillover depends on the contact pairs that cross the border, and a few are
#   enough.
# - Secondary schools are the hubs, but there are many routes round any one of them.
# - What a closure achieves depends on R and q, so try a range of both.
#
# To look at a network in another program, `schoolspread.network.to_graphml(north)` gives it as
# GraphML, and `to_networkx(north)` as a networkx graph.

# %% tags=["nbval-check-output"]
key_numbers(
    {f"pair probability at R = {each}": pair_probability(each, 0.25) for each in (1.6, 2.5)}
)

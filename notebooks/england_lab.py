# %% [markdown]
# # England lab: reopen the years you choose
#
# Choose which school years attend, and see how far an outbreak can travel between schools through
# the households they share. The model is that of {cite:t}`munday2020england`, explained in
# [the study](england.ipynb). It runs on a synthetic part of England, or on
# [your own pupil file](../book/manual/own-data.md) from any country.

# %% [markdown] tags=["lesson"]
# > **Objectives.** Turn a list of pupils into a network of schools. Explain why a small rise in $R$
# > can join local outbreaks into a large one. Compare ways of reopening, and of closing.
# >
# > **Prerequisites.** The reproduction number and the final size of an outbreak, and enough Python
# > to call a function and write a loop.
# >
# > **Timing.** 45 minutes: 10 to run and read the first part, and 35 for the exercises.

# %%
import numpy as np

from schoolspread.charts.england import growth_with_R, outbreak_sizes
from schoolspread.data import read_pupils, sample_file
from schoolspread.network import SchoolNetwork, Transmission, final_size, pair_probability
from schoolspread.network.reopening import most_connected, open_years, reopen, sample_outbreaks
from schoolspread.notebook import (
    File,
    figure,
    inputs,
    key_numbers,
    plain,
    results,
    say,
    solution,
    table,
    warn,
)
from schoolspread.population import synthetic_england
from schoolspread.uncertainty import mean_estimate

# %% tags=["parameters"]
# Pupil file, one row a pupil: household, school and year. Without one, pupils are synthetic.
pupils: File | None = None
# School years that attend; 0 is Reception. Range: 0 to 13.
years: list[int] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]
# Reproduction number within a school. Range: 0 to 20.
R: float = 1.2
# Chance that an infected child infects another child at home. Range: 0 to 1.
q: float = 0.15
# Draws for each link: 1 is the paper's model and 2 is its program. Range: 1 to 2.
edge_draws: int = 1
# Realisations of the outbreak network. Range: 2 to 100000.
replicates: int = 200
# Share of England's schools to make up, if there is no pupil file. Range: 0.01 to 1.
share: float = 0.05
# Town at the middle of that synthetic area.
centre: str = "Birmingham"
# Headings that are not recognised, such as "household=Address key, year=NC year".
columns: str | None = None
# Encoding of a text file, such as cp1250, if it is not detected.
encoding: str | None = None
# Sheet to read, if several sheets of a workbook have the right columns.
sheet: str | None = None
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1

# %% [markdown]
# ## The network
#
# Two children of one household at different schools are a *contact pair*, and they link those
# schools. Only pupils in the chosen years count.

# %%
rng = np.random.default_rng(seed)
if pupils is None:
    census = synthetic_england(rng, share, centre).pupils
else:
    loaded = read_pupils(pupils, columns=columns, encoding=encoding, sheet=sheet)
    census = loaded.table
network = open_years(census, None, years)

# %% tags=["hide-input"]
attending = int(network.schools["pupils"].sum())
if pupils is None:
    say(f"**These pupils are synthetic:** {share:.0%} of England's schools, round {plain(centre)}.")
else:
    inputs(loaded.audit.leaving_out("in a year that does not attend", len(census) - attending))
say(f"""
Pupils attending: {attending:,} of {len(census):,}. Open schools: {len(network):,}. Links between
them: {network.contact_pairs.size:,}. Contact pairs: {network.contact_pairs.sum():,}.
""")

# %% [markdown]
# ## Outbreaks
#
# Each pair carries an outbreak to the other school with a small probability $p$, which depends on
# $R$ and $q$. A school's *weighted degree* is the number of schools it is expected to infect
# directly. A *realisation* decides at random which links transmit, and an outbreak then reaches
# every school in the *component* where it starts.

# %%
p = pair_probability(R, q)
transmission = Transmission(network, p, edge_draws)
weighted_degree = transmission.weighted_degree()
outbreaks = sample_outbreaks(transmission, replicates, rng)

# %% tags=["hide-input"]
results(
    {
        "all": {
            "schools": len(network),
            "households": network.count_households(),
            "mean_weighted_degree": weighted_degree.mean(),
            "max_weighted_degree": weighted_degree.max(),
            "largest_component_schools": mean_estimate(outbreaks.largest["schools"]),
            "largest_component_households": mean_estimate(outbreaks.largest["households"]),
        }
    },
    labels={
        "schools": "Open schools",
        "households": "Households with a pupil attending",
        "mean_weighted_degree": "Mean weighted degree (schools)",
        "max_weighted_degree": "Highest weighted degree (schools)",
        "largest_component_schools": "Schools in the largest component (mean)",
        "largest_component_households": "Households in the largest component (mean)",
    },
)
if not network.contact_pairs.size:
    warn("No household has children at two open schools, so every component is one school.")
elif p == 0:
    cause = "With R at 1 or less, no school sustains an outbreak" if R <= 1 else "Here q is 0"
    warn(f"{cause}, so no link transmits and every component is one school.")
else:
    say(f"""
    An outbreak infects {final_size(R):.0%} of a school, and one contact pair passes it on with
    probability {p:.2g}. From a school picked at random it reaches
    {outbreaks.mean_reach.mean():,.1f} schools on average, the first included. The largest component
    holds {outbreaks.largest["schools"].mean() / len(network):.1%} of the open schools.
    """)
figure(
    outbreak_sizes(outbreaks.by_size),
    caption=f"""
    Schools by the size of the outbreak that each would start: medians of {replicates:,}
    realisations, with the middle 90% (after the paper's Figure 7).
    """,
    alt="A bar chart of the number of schools in components of each size.",
)

# %% [markdown]
# ## How much does R matter?
#
# $R$ is seldom known well, so it helps to see whether the result sits on a steep part of the curve.

# %%
R_values = sorted({1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, R})
fewer = min(replicates, 50)
curve = reopen({"chosen": network}, q, fewer, rng, R_values=R_values, edge_draws=[edge_draws])

# %% tags=["hide-input"]
figure(
    growth_with_R(curve.largest(), R),
    caption=f"""
    The largest component for these years: medians of {fewer} realisations, with the middle 90%
    (after the paper's Figure 6). The orange dot is the chosen R.
    """,
    alt="Households in the largest component against the reproduction number.",
)
table(
    most_connected(transmission, outbreaks, 5),
    caption="The schools most likely to pass an outbreak on.",
    formats={"Weighted degree": ".2f", "Mean schools reached": ",.1f"},
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# Each exercise states its own numbers, so the parameters above do not affect it.

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Predict the effect of a higher R (5 minutes)
#
# Raising $R$ from 1.1 to 1.5 multiplies it by 1.36. Write down your guess for what that does to
# $p$, the chance that one contact pair carries an outbreak. Then work it out, with $q = 0.15$. Put
# $p$ at 1.5 divided by $p$ at 1.1 in `answer`.

# %% [markdown] tags=["hint"]
# Call `pair_probability(R, q)` twice. $R$ enters $p$ in two places: the share of the first school
# that is infected, and the chance that an outbreak takes off in the second.

# %% tags=["starter"]
answer = None

# %% tags=["solution"]
answer = pair_probability(1.5, 0.15) / pair_probability(1.1, 0.15)
solution(answer, within=0.2)
growth = final_size(1.5) / final_size(1.1)
say(f"""
The final size grows {growth:.1f} times and the chance of taking off {answer / growth:.1f} times,
and the two multiply. Both start from zero at R = 1, which is why small changes in R count for so
much.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: Add one secondary year (7 minutes)
#
# Reception and Years 1 and 6 are open. Adding Year 10 brings back about a third more pupils. At
# $R = 1.5$ and $q = 0.15$, by what factor does it multiply the mean weighted degree? Guess first,
# then put the factor in `answer`.

# %% [markdown] tags=["hint"]
# Build a second network with `years=[0, 1, 6, 10]`. For each network, take
# `Transmission(network, pair_probability(1.5, 0.15)).weighted_degree().mean()`.

# %% tags=["starter"]
area = synthetic_england(np.random.default_rng(1), share=0.05)
before = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6])
answer = None

# %% tags=["solution"]
area = synthetic_england(np.random.default_rng(1), share=0.05)
before = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6])
after = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6, 10])
chance = pair_probability(1.5, 0.15)
degree_before = Transmission(before, chance).weighted_degree().mean()
answer = Transmission(after, chance).weighted_degree().mean() / degree_before
solution(answer, within=0.35)
say(f"""
Links rise from {before.contact_pairs.size:,} to {after.contact_pairs.size:,}. Siblings of primary
age mostly share a school, which makes no pair. A Year 10 pupil with a sibling of primary age nearly
always makes one.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Price the second draw (6 minutes)
#
# The authors' program draws each link twice and keeps it if either draw succeeds. At $R = 1.5$,
# which $q$ gives a link the same chance in one draw as $q = 0.15$ gives it in two? Put that $q$ in
# `answer`, to three decimal places.

# %% [markdown] tags=["hint"]
# A link with one pair fails two draws with probability $(1 - p)^2$, where $p$ is
# `pair_probability(1.5, 0.15)`. And $p$ is proportional to $q$.

# %% tags=["starter"]
one_draw = pair_probability(1.5, 0.15)
answer = None

# %% tags=["solution"]
one_draw = pair_probability(1.5, 0.15)
two_draws = 1 - (1 - one_draw) ** 2
answer = 0.15 * two_draws / one_draw
solution(answer, within=0.002)
say(f"""
A pair's chance rises from {one_draw:.4f} to {two_draws:.4f}, just short of double because both
draws can succeed. The same q serves for a link with any number of pairs, so the second draw is the
same as assuming more transmission at home.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: Find the tipping point (9 minutes)
#
# Open only the secondary years, with $q = 0.15$ and one draw. Try $R$ = 1.05, 1.10, ... up to 2,
# with 100 realisations each. Put in `answer` the first $R$ at which the largest component holds, on
# average, more than half of the open schools.

# %% [markdown] tags=["hint"]
# In a loop over $R$, make `Transmission(secondary, pair_probability(R, 0.15))`. Its
# `largest_components(100, generator)["schools"].mean()` is the mean size, and `len(secondary)` is
# the number of open schools.

# %% tags=["starter"]
generator = np.random.default_rng(1)
area = synthetic_england(generator, share=0.05)
secondary = SchoolNetwork.from_pupils(area.pupils, years=range(7, 14))
answer = None

# %% tags=["solution"]
generator = np.random.default_rng(1)
area = synthetic_england(generator, share=0.05)
secondary = SchoolNetwork.from_pupils(area.pupils, years=range(7, 14))
for answer in np.arange(1.05, 2.01, 0.05):
    spreading = Transmission(secondary, pair_probability(answer, 0.15))
    if spreading.largest_components(100, generator)["schools"].mean() > len(secondary) / 2:
        break
solution(answer, within=0.06)
say(f"""
There the mean weighted degree is {spreading.weighted_degree().mean():.1f}. Reaching 1 is not
enough, since neighbouring schools share their neighbours and many links lead back to schools that
are already infected.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Close the hubs in a pupil file (8 minutes)
#
# The starter reads a small made-up pupil file, just as it would read yours. With all years open,
# close the three schools that have the most contact pairs. What share of all contact pairs is left?
# Put it in `answer`, as a number from 0 to 1.

# %% [markdown] tags=["hint"]
# `district.degrees()` has a row a school, and `.nlargest(3, "contact_pairs").index` gives the
# positions of the three. `district.keep(~district.mask(positions))` is the network without them.
# Compare `.contact_pairs.sum()` before and after.

# %% tags=["starter"]
district = SchoolNetwork.from_pupils(read_pupils(sample_file("pupils")).table)
answer = None

# %% tags=["solution"]
district = SchoolNetwork.from_pupils(read_pupils(sample_file("pupils")).table)
hubs = district.degrees().nlargest(3, "contact_pairs")
rest = district.keep(~district.mask(hubs.index))
answer = rest.contact_pairs.sum() / district.contact_pairs.sum()
solution(answer, within=0.01)
say(f"""
These three are {3 / len(district):.0%} of the schools and teach
{hubs["pupils"].sum() / district.schools["pupils"].sum():.0%} of the pupils, and closing them
removes {1 - answer:.0%} of the contact pairs. Closing either end of a pair is enough to remove it.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Schools are linked by siblings who attend different ones, so which years attend matters more
#   than how many pupils do.
# - Just above $R = 1$, the chance of passing an outbreak on grows far faster than $R$ does.
# - Outbreaks stay local until components merge, and then grow quickly.
# - Drawing each link twice is much like doubling transmission at home.

# %% tags=["nbval-check-output"]
example = open_years(read_pupils(sample_file("pupils")).table, None, range(14))
example_degree = Transmission(example, pair_probability(1.5, 0.15)).weighted_degree()
key_numbers(
    {
        "Households in the sample file": example.count_households(),
        "Its contact pairs": example.contact_pairs.sum(),
        "Its mean weighted degree at R = 1.5": example_degree.mean(),
    }
)

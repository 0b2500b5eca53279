# %% [markdown]
# # England lab: how far can an outbreak travel between your schools?
#
# Brothers and sisters link schools, in the model of {cite:t}`munday2020england` that
# [the study](england.ipynb) explains. Name a region of England, or bring
# [a register of schools](../book/manual/own-area.md) or
# [a pupil file](../book/manual/own-data.md) from any country.

# %% tags=["hide-input"]
from typing import Optional

import numpy as np

from schoolspread.charts import england as charts
from schoolspread.data import read_pupils, read_schools, sample_file
from schoolspread.data.england import load_register
from schoolspread.data.geography import load_outlines
from schoolspread.errors import InputError
from schoolspread.network import (
    SchoolNetwork,
    Transmission,
    final_size,
    pair_probability,
    school_transmission,
)
from schoolspread.network.area import (
    area_outbreaks,
    largest_outbreaks,
    school_risks,
    sizes_started,
    summarise_area,
)
from schoolspread.network.immunity import R_values_around, school_outbreaks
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
    table,
    warn,
)
from schoolspread.population import find_region, populate
from schoolspread.population.england import made_up_register, seeded_england
from schoolspread.population.register import caution_of_gaps
from schoolspread.progress import tracked

# %% tags=["parameters"]
region: Optional[str] = None  # Region: a local authority such as Kent, or a region of your register.
schools: Optional[File] = None  # Register of schools: each one's place, phase and number of pupils.
years: list[int] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]  # School years that attend: 0 is Reception, and secondary starts at 7. Range: 0 to 13.
R: float = 1.2  # Reproduction number: cases that one case causes at school if nobody is immune. Range: 0 to 20.
susceptible_share: float = 1.0  # Share susceptible: of the pupils at each school for which the register gives none. Range: 0 to 1.
q: float = 0.15  # Spread at home: the chance that a case infects a susceptible child in the same household. Range: 0 to 1.
# More options
primary_factor: float = 1.0  # Primary schools' R: as a multiple of the R in secondary schools. Range: 0 to 10.
pupils: Optional[File] = None  # Pupil file: household, school and year, one row a pupil. It takes the place of a register.
real_schools: bool = False  # England's real schools: use the downloaded register when no file is given.
populations: int = 5  # Populations: sets of synthetic households to draw for a register or a region. Range: 2 to 100.
replicates: int = 200  # Realisations: draws of the links that transmit, for each population. Range: 2 to 100000.
edge_draws: int = 1  # Draws for each link: 1 is the paper's model and 2 is its program. Range: 1 to 2.
share: float = 0.05  # Share of England: how many of its schools to make up, with no file and no region. Range: 0.01 to 1.
centre: str = "Birmingham"  # Centre: the town in the middle of that share.
columns: Optional[str] = None  # Headings: those that are not recognised, each as its field, an equals sign and the heading.
phases: Optional[str] = None  # Phases: each of the register's own words, an equals sign, and primary, secondary or skip.
phase: Optional[str] = None  # One phase: for a register whose schools are all alike. One of: primary, secondary, special.
crs: Optional[str] = None  # Coordinate system: for places that are not in degrees, such as EPSG:27700.
only: Optional[str] = None  # Rows to keep: a heading of the register, an equals sign and a value.
unreadable: str = "stop"  # Unreadable cells: stop at one, or skip its row. One of: stop, skip.
suppressed: Optional[int] = None  # Suppressed rolls: the number to use for one such as <5. Range: 0 to 1000.
decimal: Optional[str] = None  # Decimal mark: where the numbers do not show it. One of: point, comma.
encoding: Optional[str] = None  # Encoding: of a text file, such as cp1250, if it is not detected.
sheet: Optional[str] = None  # Sheet: the one to read, if several in a workbook would do.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
for_schools, for_households, for_outbreaks, for_curve = np.random.default_rng(seed).spawn(4)
reading = {"columns": columns, "encoding": encoding, "sheet": sheet, "unreadable": unreadable}
loaded = register = place = None
if pupils is not None:
    if region is not None:
        raise InputError("A pupil file names no regions. Leave region out, or give a register.")
    loaded = read_pupils(pupils, **reading)
    basis = "Your own pupils and households."
elif schools is not None:
    reading |= {"phases": phases, "phase": phase, "crs": crs, "only": only, "decimal": decimal}
    register = loaded = read_schools(schools, suppressed=suppressed, details=True, **reading)
    lon, lat = loaded.table[["lon", "lat"]].median()
    basis = f"Your register of schools, which lie round longitude {lon:.1f} and latitude {lat:.1f}."
elif real_schools:
    register = load_register(required=True)
    basis = """England's state schools in May 2025 (Department for Education, Open Government
    Licence v3.0), with a typical roll for those that give none."""
elif region is not None:
    register = made_up_register(for_schools)
    basis = "Made-up schools on England's real towns; `real_schools` uses the real ones instead."
else:
    basis = f"""Made-up pupils and schools: {percent(share)} of England, round {plain(centre)}. The
    links are synthetic, with England's family sizes; another `seed` draws others."""
if region is not None:
    place = find_region(register, region)
    register = place.register

# %% tags=["hide-input"]
found, cautions = [], []
streams = for_households.spawn(1 if register is None else populations)
for stream in tracked(streams, "Drawing households"):
    if pupils is not None:
        network = SchoolNetwork.from_pupils(loaded, years=years)
    else:
        made = (
            seeded_england(seed, share, centre) if register is None else populate(register, stream)
        )
        network = SchoolNetwork.from_pupils(made.pupils, made.schools, years=years)
        cautions = list(made.cautions)
    areas = {"all": np.ones(len(network), dtype=bool)}
    if place:
        areas = {place.name: network.schools["id"].isin(place.ids).to_numpy(), **areas}
    immunity = {"susceptible_share": susceptible_share, "primary_factor": primary_factor}
    transmission = school_transmission(network, R, q, edge_draws=edge_draws, **immunity)
    infected = school_outbreaks(network, R, **immunity)[1]
    found.append(area_outbreaks(transmission, infected, areas, replicates, for_outbreaks))
groups = {name: summarise_area([each[name] for each in found]) for name in areas}

# %% tags=["results", "hide-input"]
if pupils is not None and schools is not None:
    cautions.append("The register was not used, because the pupil file gives the real links.")
if not network.contact_pairs.size:
    cautions.append("No household has children at two open schools, so no outbreak can travel.")
elif not infected.any():
    cautions.append(
        "R times the share susceptible is 1 or less, so no school sustains an outbreak."
    )
elif not transmission.weighted_degree().any():
    cautions.append("No link can transmit, so every outbreak stays in its own school.")
if register is not None and loaded and (gaps := caution_of_gaps(loaded.audit.left_out)):
    cautions.append(gaps)
for caution in [*(loaded.audit.cautions if loaded else ()), *cautions]:
    warn(plain(caution))
results(
    groups,
    labels={
        "mean_outbreak_schools": "Schools that an outbreak reaches on average, the first included",
        "outbreak_schools_low": "The same, in the population with fewest",
        "outbreak_schools_high": "The same, in the population with most",
        "mean_pupils_infected": "Pupils that it infects on average",
        "largest_component_schools": "Schools in the largest outbreak",
        "largest_component_households": "Households at risk in the largest outbreak",
        "schools": "Open schools",
        "households": "Households with a pupil attending",
        "mean_weighted_degree": "Schools that one school infects directly, on average",
        "max_weighted_degree": "Schools that the best linked one infects directly",
    },
    names={"all": "With its neighbours"} if place else None,
    main=[
        "mean_outbreak_schools",
        "outbreak_schools_low",
        "outbreak_schools_high",
        "mean_pupils_infected",
        "largest_component_schools",
        "largest_component_households",
        "schools",
        "households",
    ],
    caption=f"An outbreak starts at a school picked at random, and runs unchecked, with R = {R:g}.",
)
if loaded:
    absent = len(loaded.table) - network.schools["pupils"].sum() if pupils is not None else 0
    inputs(loaded.audit.without_cautions().leaving_out("in a year that does not attend", absent))
if register is not None:
    basis += f""" **The links between schools are synthetic.** They assume England's family sizes,
    school years and ways of choosing a school. Results are means over {populations} populations
    drawn for the same schools, and the table gives their range, which holds chance alone. Errors
    in those assumptions can move a result much further."""
if place:
    basis += f" Outbreaks may pass through neighbouring schools; only {plain(place.name)}'s count."
stands_on(f"{basis} The model is Munday et al.'s (2020), where only households link schools.")

# %% [markdown]
# ## Which schools?

# %% tags=["hide-input"]
area = next(iter(areas))
risks = school_risks([each[area] for each in found])
if "lon" in risks:
    figure(
        charts.risk_map(risks, network.schools, load_outlines("england")),
        caption="""
        Lighter schools are likelier to be reached by an outbreak that starts at another, picked at
        random. Larger dots have more pupils, and any grey ones are neighbours outside the region.
        """,
        alt="A map of the schools, coloured by the chance that an outbreak reaches each.",
    )
if pupils is None:
    say("""
    **A synthetic link says little about any one school.** These rankings reflect only each
    school's size, phase, immunity and neighbours, and not where its pupils' siblings really go.
    """)
    if schools is None and not real_schools:
        say("These schools are themselves made up, so none stands for a real one.")
formats = {"Chance of being reached": percent, "Chance of passing it on": percent}
formats |= {"Schools it infects directly": about}
for by, words in [("p_reached", "be reached"), ("p_passes_on", "pass an outbreak on")]:
    table(charts.riskiest(risks, by), caption=f"The schools likeliest to {words}.", formats=formats)

# %% [markdown]
# ## How large, and how much does R matter?

# %% tags=["hide-input"]
figure(
    charts.outbreak_sizes(sizes_started([each[area] for each in found])),
    caption="""
    Look at whether most outbreaks stay small: each bar counts the schools that would start one of
    that size. Bars are medians, and lines hold the middle 90% of realisations (after the
    paper's Figure 7).
    """,
    alt="A bar chart of the number of schools that would start an outbreak of each size.",
)
trials = [
    (value, school_transmission(network, value, q, edge_draws=edge_draws, **immunity))
    for value in R_values_around(network, R, **immunity)
]
figure(
    charts.growth_with_R(largest_outbreaks(trials, min(replicates, 30), for_curve, areas[area]), R),
    caption="""
    If the orange dot, your R, sits on a steep part of the curve, a small error in R changes the
    answer a lot. The band holds the middle 90% of realisations, in one population.
    """,
    alt="Households in the largest outbreak against the reproduction number.",
)

# %% [markdown] tags=["lesson"]
# > **Objectives.** Turn a list of pupils into a network of schools. Explain why a small rise in $R$
# > can join local outbreaks into a large one. Compare ways of reopening, and of closing.
# >
# > **Prerequisites.** The reproduction number and the final size of an outbreak, and enough Python
# > to call a function and write a loop.
# >
# > **Timing.** 45 minutes: 10 to run and read the first part, and 35 for the exercises.
#
# Two children of one household at different schools are a *contact pair*, and they link those
# schools. Each pair carries an outbreak with a small probability $p$, which depends on $R$ and $q$.
# A school's *weighted degree* is the number of schools it is expected to infect directly. A
# *realisation* decides at random which links transmit, and an outbreak then reaches every school in
# the *component* where it starts.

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
growth = final_size(1.5) / final_size(1.1)
solution(
    answer,
    within=0.2,
    why="R raises both the share infected and the chance of taking off, and the two multiply.",
    near={
        1.5 / 1.1: "That is the rise in R itself. Work out p at each R.",
        growth: "That is only the first school's final size. What must happen in the second?",
        answer / growth: "That is only the chance of taking off. What happens in the first school?",
        1 / answer: "Look at which p is divided by which.",
    },
)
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
area = seeded_england(1, 0.05, "Birmingham")
before = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6])
answer = None

# %% tags=["solution"]
area = seeded_england(1, 0.05, "Birmingham")
before = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6])
after = SchoolNetwork.from_pupils(area.pupils, years=[0, 1, 6, 10])
chance = pair_probability(1.5, 0.15)
degree_before = Transmission(before, chance).weighted_degree().mean()
answer = Transmission(after, chance).weighted_degree().mean() / degree_before
solution(
    answer,
    within=0.35,
    why="Risk follows siblings at different schools, and a secondary year adds many of them.",
    near={4 / 3: "That is the rise in pupils. Compare the two networks' weighted degrees."},
)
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
solution(
    answer,
    within=0.002,
    why="Two draws almost double a pair's chance, and that chance is proportional to q.",
    near={
        0.3: "Nearly: doubling counts twice the case in which both draws succeed.",
        1 - 0.85**2: "The two draws are of p, the whole chance for a pair, and not of q.",
    },
)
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
area = seeded_england(1, 0.05, "Birmingham")
secondary = SchoolNetwork.from_pupils(area.pupils, years=range(7, 14))
answer = None

# %% tags=["solution"]
generator = np.random.default_rng(1)
area = seeded_england(1, 0.05, "Birmingham")
secondary = SchoolNetwork.from_pupils(area.pupils, years=range(7, 14))
for answer in np.arange(1.05, 2.01, 0.05):
    spreading = Transmission(secondary, pair_probability(answer, 0.15))
    if spreading.largest_components(100, generator)["schools"].mean() > len(secondary) / 2:
        break
solution(
    answer,
    within=0.06,
    why="Components merge only once each school infects well over one other.",
    near={1.05: "Outbreaks are possible there, but small. Compare with half the open schools."},
)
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
district = SchoolNetwork.from_pupils(read_pupils(sample_file("pupils")))
answer = None

# %% tags=["solution"]
district = SchoolNetwork.from_pupils(read_pupils(sample_file("pupils")))
hubs = district.degrees().nlargest(3, "contact_pairs")
rest = district.keep(~district.mask(hubs.index))
answer = rest.contact_pairs.sum() / district.contact_pairs.sum()
solution(
    answer,
    within=0.01,
    why="A few large secondary schools hold one end of many of the pairs.",
    near={
        1 - answer: "That is the share removed, and the task asks for the share left.",
        len(rest) / len(district): "That is the share of schools left. Count contact pairs.",
    },
)
say(f"""
These three are {3 / len(district):.0%} of the schools and teach
{hubs["pupils"].sum() / district.schools["pupils"].sum():.0%} of the pupils, and closing them
removes {1 - answer:.0%} of the contact pairs. Closing either end of a pair is enough to remove it.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - Schools are linked by siblings who attend different ones, so how far an outbreak travels depends
#   on which years attend, and not only on how many pupils do.
# - Just above $R = 1$, the chance of passing an outbreak on grows far faster than $R$ does.
# - Outbreaks stay local until components merge, and then grow quickly.
# - Drawing each link twice is much like doubling transmission at home.

# %% tags=["nbval-check-output"]
example = SchoolNetwork.from_pupils(read_pupils(sample_file("pupils")))
example_degree = Transmission(example, pair_probability(1.5, 0.15)).weighted_degree()
key_numbers(
    {
        "Households in the sample file": example.count_households(),
        "Its contact pairs": example.contact_pairs.sum(),
        "Its mean weighted degree at R = 1.5": example_degree.mean(),
    }
)

# %% [markdown]
# # School lab: a case in your own school
#
# How large could an outbreak get in a partly vaccinated school, and what do exclusion and
# quarantine buy, at what cost in days missed?

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Optional

import numpy as np
import pandas as pd

from schoolspread.charts import school as charts
from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Mixing,
    R_after_immunity,
    Roll,
    Scenario,
    School,
    compare_responses,
    measles,
    named_pathogen,
    response_measures,
    responses,
    retained_share,
    simulate_outbreaks,
    threshold_coverage,
)
from schoolspread.classroom.presets import preset
from schoolspread.data import read_roll, summary_draws
from schoolspread.data.roll import one_school
from schoolspread.errors import InputError
from schoolspread.evidence.school import epiengage_comparison, one_pool
from schoolspread.notebook import (
    File,
    about,
    check_parameters,
    figure,
    guarded,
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

# %% tags=["parameters"]
roll: Optional[File] = None  # Class roll: your own file of year, class, pupils and, if known, vaccinated.
vaccinated_share: float = 0.88  # Share vaccinated: used unless the roll has its own counts. Range: 0 to 1.
pathogen: str = "measles"  # Infection: custom takes the periods under more options. One of: measles, omicron, covid, influenza, custom.
R: Optional[float] = None  # Reproduction number: infections by one case in this school, weekends counted, with nobody immune; none is 15 for measles and 2 for others. Range: 0 to 50.
first_cases: int = 1  # First cases: pupils who bring the infection in. Range: 0 to 50000.
quarantine_days: int = 21  # Days of quarantine: calendar days at home for the unvaccinated, from the latest case found; 21 suits measles. Range: 0 to 365.
# More options
school: Optional[str] = None  # School: which one to use, if the roll holds several.
grades: int = 5  # Year groups: used if there is no roll. Range: 1 to 30.
classes_per_grade: int = 4  # Classes in a year: used if there is no roll. Range: 1 to 100.
class_size: int = 25  # Pupils in a class: used if there is no roll. Range: 1 to 50000.
vaccine_effectiveness: Optional[float] = None  # Vaccine effectiveness: the share of the vaccinated who are immune; none is 0.97 for measles, 0.31 for omicron and 0 for others. Range: 0 to 1.
dispersion: Optional[float] = None  # Dispersion k: the lower, the more cases differ in infectiousness; none makes all alike. Range: 0.01 to 1000000.
symptomatic_share: Optional[float] = None  # Share of cases found: by their symptoms; none is all for measles and custom, and about half for others. Range: 0 to 1.
detection_delay: int = 0  # Days to find a case: from its first symptoms; about 3 if measles is known only by its rash. Range: -30 to 30.
exclusion_days: Optional[int] = None  # Days of exclusion: calendar days that a found case misses; none is 7 for measles, and 3 to 10 for others. Range: 1 to 365.
quarantine_uptake: float = 1.0  # Quarantine kept: the share of the unvaccinated who stay home when told to. Range: 0 to 1.
community_rate: float = 0.0  # Community risk: the daily hazard of infection outside school, for each susceptible pupil. Range: 0 to 1.
weekends: bool = True  # Weekends: whether the school is shut on Saturdays and Sundays.
within_class: Optional[float] = None  # Spread in the class: its part of R, on any scale; give all three parts, or none for Matsumoto's. Range: 0 to 1000.
within_grade: Optional[float] = None  # Spread in the year: the part of R in the year's other classes. Range: 0 to 1000.
within_school: Optional[float] = None  # Spread across years: the part of R in other years. Range: 0 to 1000.
generation_time: Optional[float] = None  # Generation time: mean days from one infection to the next. Range: 1.5 to 30.
generation_sd: Optional[float] = None  # Generation time's SD: in days. Range: 0.25 to 15.
incubation_period: Optional[float] = None  # Incubation period: mean days from infection to symptoms. Range: 0.1 to 60.
incubation_sd: Optional[float] = None  # Incubation period's SD: in days. Range: 0.01 to 60.
days: int = 270  # Days followed: calendar days, with no holidays. Range: 7 to 3650.
columns: Optional[str] = None  # Column names: headings of the roll that are not recognised, as the manual shows.
sheet: Optional[str] = None  # Sheet: of a workbook in which several hold a roll.
encoding: Optional[str] = None  # Encoding: the code page of a text file that is not Unicode.
decimal: Optional[str] = None  # Decimal mark: where the roll's numbers do not show it. One of: point, comma.
suppressed: Optional[int] = None  # Suppressed counts: the number to use where the roll hides a small one. Range: 0 to 1000.
replicates: int = 10000  # Outbreaks simulated: under each measure. Range: 2 to 1000000.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
loaded = None
if roll:
    options = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "suppressed": suppressed}
    loaded = one_school(read_roll(roll, columns=columns, **options), school)
    classes = Roll.from_table(loaded, vaccinated_share)
elif school:
    raise InputError("school picks one school from a roll. Give roll too, or leave school out.")
else:
    classes = Roll.from_school(School(grades, classes_per_grade, class_size), vaccinated_share)

settings = preset(
    pathogen,
    R=R,
    vaccine_effectiveness=vaccine_effectiveness,
    symptomatic_share=symptomatic_share,
    exclusion_days=exclusion_days,
)
infection = named_pathogen(
    pathogen,
    generation_time=generation_time,
    generation_sd=generation_sd,
    incubation_period=incubation_period,
    incubation_sd=incubation_sd,
)
matsumoto = FittedMixing(summary_draws())
own_mixing = (within_class, within_grade, within_school) != (None, None, None)
scenario = Scenario(
    infection,
    Mixing.from_parts(within_class, within_grade, within_school) if own_mixing else matsumoto,
    settings.R,
    classes,
    dispersion=dispersion,
    weekends=weekends,
    days=days,
    vaccine_effectiveness=settings.vaccine_effectiveness,
    first_cases=first_cases,
    community_rate=community_rate,
    R_in_school=True,
)
measures = response_measures(
    quarantine_days,
    settings.exclusion_days,
    settings.symptomatic_share,
    detection_delay,
    quarantine_uptake,
)
for_table, for_coverage, for_assumptions = np.random.default_rng(seed).spawn(3)
compared = compare_responses(scenario, measures, replicates, for_table)
tries = min(replicates, 1000)
chief = responses.risk_by_assumption(
    compared, ["as_set", "R", "within_class"], tries, for_assumptions
)

# %% tags=["results", "hide-input"]
for caution in loaded.audit.cautions if loaded else ():
    warn(plain(caution))
if R is None and pathogen != "measles":
    warn(f"R = {settings.R:g} is only an example for this infection. Set `R` to your own estimate.")
if quarantine_days == 21 and pathogen != "measles":
    warn("The 21 days of quarantine were chosen for measles. Check `quarantine_days`.")
if vaccine_effectiveness is None and classes.coverage and not settings.vaccine_effectiveness:
    warn("""
    No vaccine is built in for this infection, so the vaccinated are spared quarantine but not
    infection. Set `vaccine_effectiveness`, or set `vaccinated_share` to 0.
    """)
if pathogen == "custom" and incubation_period is None:
    warn("The incubation period was taken to be the generation time. Set `incubation_period`.")
if not settings.symptomatic_share:
    warn("No case is ever found, so no measure acts. Raise `symptomatic_share`.")
if scenario.susceptible < first_cases + responses.FURTHER_CASES:
    warn("So few pupils can catch it that ten further cases could hardly occur. Go by the size.")
if classes.pupils <= settings.R:
    warn("R is at least the number of pupils, so here it counts contacts, not pupils infected.")
like_matsumoto = 20 <= classes.class_size <= 40 and classes.classes_per_grade <= 5
if not (own_mixing or like_matsumoto or classes.classes == 1):
    warn("""
    The mixing is from primary schools with up to 5 classes a year, of 20 to 40 pupils.
    For this school it is an extrapolation.
    """)
if community_rate:
    warn(f"Sizes and further cases include pupils infected outside school over {days:,} days.")
elif (unfinished := max(found.unfinished for found in compared.values())) > 0.05:
    warn(f"Up to {percent(unfinished)} of outbreaks may not be over by day {days}. Raise `days`.")

infection_name = "your infection" if pathogen == "custom" else pathogen
found = {name: response.summary() for name, response in compared.items()}
# What no simulation showed is not impossible: this is its 95% upper bound.
unseen = f"under {percent(1 - 0.05 ** (1 / replicates))}"
risks = {name: summary["p_10_or_more"].value for name, summary in found.items()}
chance = {name: percent(risk) if risk else unseen for name, risk in risks.items()}
say(f"""
**If cases are sent home, the chance of 10 or more further cases is {chance["exclusion"]}.**
It is {chance["class_quarantine"]} if their unvaccinated classmates also stay home for
{quarantine_days} days, and {chance["school_quarantine"]} if all the school's unvaccinated do.
""")
results(
    found,
    labels=charts.QUANTITIES,
    names=charts.RESPONSES,
    shares=["p_10_or_more", "p_no_spread", "threshold_coverage"],
    main=["p_10_or_more", "median_final_size", "pupil_days_lost"],
    ranges={"median_final_size": ("size_low", "size_high")},
    caption=(
        f"A school of {classes.pupils:,}, {percent(classes.coverage)} vaccinated, with {first_cases:,} "
        f"first {'case' if first_cases == 1 else 'cases'} of {infection_name}. Size is the median "
        "number infected, first cases included; the brackets hold nine outbreaks in ten. "
        "Days missed are the mean that each measure imposes: with none, sick days go uncounted. "
        f"0% means in none of {replicates:,} simulations."
    ),
)
by_R = chief.query("group == 'exclusion' and assumption != 'within_class'")
R_tried = by_R["setting"].fillna(settings.R)
evenly = chief[chief["assumption"] == "within_class"].set_index("group")["value"].map(percent)
if_even = ""
if len(evenly):
    if_even = f"""If infection spread evenly through the school, regardless of class, it would be
    {evenly["exclusion"]} with exclusion, {evenly["class_quarantine"]} with class quarantine and
    {evenly["school_quarantine"]} with school quarantine."""
say(
    f"""**These chances are rough.** One case is taken to infect R = {about(settings.R, 3)} others if
    nobody is immune. For R from {about(R_tried.min(), 3)} to {about(R_tried.max(), 3)}, the chance
    with exclusion runs from {percent(by_R["value"].min())} to {percent(by_R["value"].max())}.""",
    if_even,
)
threshold = threshold_coverage(scenario)
if np.isnan(threshold):
    enough = "Vaccinating every pupil would not bring it down to 1."
elif threshold:
    enough = f"It falls to 1 when {threshold:.1%} are vaccinated."
else:
    enough = "It needs no vaccination to be 1 or less."
say(
    f"""The unvaccinated number {classes.pupils - sum(classes.vaccinated):,}; with those whom the
    vaccine failed, about {scenario.susceptible:,.0f} can catch it.
    **After immunity, R is {about(R_after_immunity(scenario))}.**""",
    enough,
)
if loaded:
    inputs(loaded.audit.without_cautions())

if not loaded:
    source = "A made-up school of equal classes, with the vaccinated spread evenly."
elif "vaccinated" in loaded.table:
    source = "Your roll, with its own counts of the vaccinated in place of `vaccinated_share`."
else:
    source = "Your roll. It does not say who is vaccinated, so `vaccinated_share` is spread evenly."
before_detection = retained_share(infection, measures["exclusion"], weekends=False)
stands_on(f"""
{source} The model is that of Endo et al. (2022), and its mixing between classes is
{"your own" if own_mixing else "from influenza in the primary schools of Matsumoto, Japan"}.
**{percent(before_detection)} of transmission is taken to happen before a case is found, and that
decides what exclusion achieves.** The vaccine makes {percent(settings.vaccine_effectiveness)} of
the vaccinated immune, and {percent(quarantine_uptake)} of the unvaccinated keep to a quarantine.
Staff, siblings and vaccination after exposure are left out. With a real case, follow your health
authority's rules.
""")

# %% [markdown]
# ## How an outbreak unfolds

# %% tags=["hide-input"]
courses = responses.courses(compared)
unchecked = courses[courses["group"] == "none"].set_index("week")["mean"]
figure(
    charts.course(courses),
    caption=f"""
    With no measures, the average outbreak has half its cases by week
    {unchecked.ge(unchecked.max() / 2).idxmax()}. Where the lines part, a measure has begun to work.
    A bad outbreak is the 95th percentile of each week.
    """,
    alt="Pupils infected so far, week by week, under each of the four measures.",
)

# %% [markdown]
# ## What more vaccination would do

# %% tags=["hide-input"]
by_coverage = responses.risk_by_coverage(compared, tries, for_coverage)
higher = by_coverage[by_coverage["setting"] > classes.coverage + 0.02].query("group == 'exclusion'")
gain = "This school has little room to raise its coverage."
if len(higher):
    gain = f"""With {percent(higher["setting"].iloc[0])} vaccinated beforehand, the chance with cases
    excluded would be {percent(higher["value"].iloc[0])}, against {chance["exclusion"]} now."""
figure(
    charts.risk_by_coverage(by_coverage, classes.coverage),
    caption=f"""
    {gain}
    Bands are 95% intervals of Monte Carlo error, from {tries:,} outbreaks at each new point.
    """,
    alt="The chance of ten or more further cases against the share vaccinated, for each measure.",
)

# %% [markdown]
# ## What could change this answer
#
# Nobody knows R for a given school: for measles, estimates from school outbreaks run from about 6
# {cite:p}`mossong2000` to about 31 {cite:p}`vanboven2010`. Nor are cases all alike: the lower the
# dispersion k, the more of them infect nobody, while a few infect many. An infection may also
# cross between classes more freely than influenza did in {cite:t}`endo2022`, and not every family
# keeps to a quarantine.

# %% tags=["hide-input"]
others = ["dispersion", "before_detection", "quarantine_uptake"]
doubts = pd.concat([chief, responses.risk_by_assumption(compared, others, tries, for_assumptions)])
spans = doubts.groupby("group")["value"].agg(["min", "max"]).map(percent).agg(" to ".join, axis=1)
figure(
    charts.risk_by_assumption(doubts),
    caption=f"""
    As one assumption at a time is moved, the chance runs from {spans["exclusion"]} with cases
    excluded, {spans["class_quarantine"]} with class quarantine, and {spans["school_quarantine"]}
    with school quarantine. Detection is moved by two days each way. The short bars are 95%
    intervals of Monte Carlo error.
    """,
    alt="The chance of ten or more further cases under each measure, for other assumptions.",
)

# %% [markdown] tags=["lesson"]
# ## Beside a public measles simulator
#
# The simulator of {cite:t}`epiengage2025` treats a school as one mixed pool with no weekends. Set
# up in the same way, with a perfect vaccine, our model should give its answers.

# %% tags=["lesson", "hide-input"]
peer = epiengage_comparison(20_000, rng=1)
headings = {
    "pupils": "Pupils",
    "coverage": "Vaccinated",
    "R": "R",
    "their_risk": "Chance: theirs",
    "our_risk": "Chance: ours",
    "their_size": "Size: theirs",
    "our_size": "Size: ours",
}
table(
    peer[list(headings)].rename(columns=headings),
    caption="""
    The chance of ten or more further cases, and the mean size. Theirs are from 10,000 outbreaks,
    and ours from 20,000 with a dispersion of k = 1.
    """,
    formats={name: percent for name in headings.values() if name.startswith(("Chance", "Vacc"))},
)
risk_gap, size_gap = peer["risk_gap"].max(), peer["size_gap"].max()
at_one = peer["our_risk"].iloc[1]
all_alike = replace(one_pool(500, 0.88, 15), dispersion=None)
alike = (simulate_outbreaks(all_alike, 4000, 1)["final_size"] > 10).mean()
say(
    guarded(
        f"""At k = 1 the two agree, to within {about(100 * risk_gap)} percentage points in the chance
        and {percent(size_gap)} in the size. Ours is mostly a little lower, as expected: their steps of a
        quarter of a day add about 2.5% to R.""",
        when=risk_gap < 0.035 and size_gap < 0.08 and (peer.our_size < peer.their_size).sum() > 4,
        numbers={"Largest gap in the chance": risk_gap, "In the size": size_gap},
    )
)
say(
    guarded(
        f"""**The defaults differ, and that matters more.** Their cases are infectious for an
        exponential time, which is k = 1, so more first cases infect nobody. Ours are alike unless
        you set `dispersion`, which raises the chance in the second row from
        {percent(at_one)} to {percent(alike)}.""",
        when=alike - at_one > 2 * risk_gap,
        numbers={"At k = 1": at_one, "Alike": alike},
    ),
    """Our school also has classes, in which an outbreak can run out of pupils. And our vaccine
    fails outright in a few pupils, where theirs by default leaks a little at every contact.""",
)

# %% [markdown] tags=["lesson"]
# ## The lesson
#
# > **Objectives.** Turn coverage into R after immunity, and R into the coverage that is needed.
# > Weigh the cases that a quarantine prevents against the days that it costs. Explain why a
# > school's average coverage can mislead. Run a disease that has no preset.
# >
# > **Prerequisites.** The reproduction number, and enough Python to change a function's argument.
# >
# > **Timing.** 45 minutes: 8 to run and read the lab, 34 for five exercises, and 3 for key points.
#
# Each exercise starts from `usual`: one case of measles at R = 15 in a school of 500, where 88% have
# had a vaccine that protects 97%. `replace(usual, R=12)` gives a copy with one thing changed.

# %% tags=["lesson"]
five_hundred = Roll.from_school(School(5, 4, 25), vaccinated_share=0.88)
usual = Scenario(
    measles(), matsumoto, 15, five_hundred, vaccine_effectiveness=0.97, days=270, R_in_school=True
)
plans = response_measures(quarantine_days=21)

# %% [markdown] tags=["exercise"]
# ### Exercise 1: Who is left to infect? (5 minutes)
#
# With nobody immune, one case would infect 15. Suppose that coverage slips to 80%. Work out by hand
# how many one case then infects, and put that number in `answer`. Will the outbreak tend to grow?

# %% [markdown] tags=["hint"]
# Multiply R by the share who are susceptible: the unvaccinated, and the vaccinated whom the
# vaccine did not protect.

# %% tags=["starter"]
susceptible_share = None
answer = None

# %% tags=["solution"]
susceptible_share = 0.2 + 0.8 * 0.03
answer = 15 * susceptible_share
solution(
    answer,
    within=0.06,
    why="Contacts with immune pupils are wasted, so R shrinks to the share who are susceptible.",
    near={
        15 * 0.2: "That counts only the unvaccinated. Is every vaccinated pupil immune?",
        15 * 0.8 * 0.97: "That uses the share who are immune. Who can be infected?",
    },
)
say(f"""
{susceptible_share:.1%} are susceptible, and {percent(0.8 * 0.03 / susceptible_share)} of those are
vaccinated. Nobody knows which, so no quarantine sends them home.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 2: How many must be vaccinated? (5 minutes)
#
# Suppose that R is only 12, but that pupils have had one dose, which protects 93%. What percentage
# of the school must be vaccinated to bring R after immunity down to 1? Put it in `answer`.

# %% [markdown] tags=["hint"]
# A share 1 − 1/R must be immune, and only some of the vaccinated are. `threshold_coverage` does
# the same sum for a scenario.

# %% tags=["starter"]
one_dose = replace(usual, R=12)
answer = None

# %% tags=["solution"]
one_dose = replace(usual, R=12, vaccine_effectiveness=0.93)
answer = 100 * threshold_coverage(one_dose)
solution(
    answer,
    within=0.5,
    why="The coverage needed is (1 − 1/R) divided by the vaccine's effectiveness.",
    near={
        100 * (1 - 1 / 12): "That is the share who must be immune. How many must be vaccinated?",
        100 * (1 - 1 / 12) / 0.97: "That is for two doses. Change `vaccine_effectiveness` too.",
    },
)
say(f"With two doses, {threshold_coverage(replace(usual, R=12)):.1%} would do.")

# %% [markdown] tags=["exercise"]
# ### Exercise 3: Put a price on the wider quarantine (8 minutes)
#
# The school already quarantines the unvaccinated in a case's class. If it sent home those of the
# whole school, how many more pupil-days would it lose for each further case prevented? Put that
# number in `answer`. Would you do it?

# %% [markdown] tags=["hint"]
# Simulate `plans["school_quarantine"]` in the same way. Divide the rise in `pupil_days_lost` by
# the fall in `final_size`.

# %% tags=["starter"]
by_class = simulate_outbreaks(replace(usual, measures=plans["class_quarantine"]), 10000, 1).mean()
answer = None

# %% tags=["solution"]
by_class = simulate_outbreaks(replace(usual, measures=plans["class_quarantine"]), 10000, 1).mean()
by_school = simulate_outbreaks(replace(usual, measures=plans["school_quarantine"]), 10000, 1).mean()
no_measures = simulate_outbreaks(usual, 1000, 1).mean()
prevented = by_class["final_size"] - by_school["final_size"]
answer = (by_school["pupil_days_lost"] - by_class["pupil_days_lost"]) / prevented
overall = by_school["pupil_days_lost"] / (no_measures["final_size"] - by_school["final_size"])
solution(
    answer,
    within=100,
    why="The price of a step is its extra cost over its extra gain, against the next best plan.",
    near={overall: "That compares with doing nothing. What does the school do already?"},
)
say(f"""
The wider quarantine prevents {about(prevented)} more cases. Against doing nothing it would seem to
cost {about(overall)} days a case, but that credits it with all that the narrower one achieves.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 4: The same coverage, in a cluster (8 minutes)
#
# Another school also has 60 unvaccinated pupils in 500, but all are in one year: 15 in each of its
# four classes. It quarantines by class. Predict whether its risk is higher or lower, then put its
# chance of ten or more further cases in `answer`, as a number from 0 to 1.

# %% [markdown] tags=["hint"]
# Change `vaccinated` to four classes of 10 and sixteen of 25. Ten further cases make a
# `final_size` of 11.

# %% tags=["starter"]
clustered = Roll(five_hundred.years, five_hundred.sizes, vaccinated=[22] * 20)
pocket = replace(usual, school=clustered, measures=plans["class_quarantine"])
answer = None

# %% tags=["solution"]
clustered = Roll(five_hundred.years, five_hundred.sizes, vaccinated=[10] * 4 + [25] * 16)
pocket = replace(usual, school=clustered, measures=plans["class_quarantine"])
answer = (simulate_outbreaks(pocket, 4000, 1)["final_size"] >= 11).mean()
even = (
    simulate_outbreaks(replace(pocket, school=five_hundred), 4000, 1)["final_size"] >= 11
).mean()
solution(
    answer,
    within=0.04,
    why="Most contacts are in the class, and the first case is where the unvaccinated are.",
    near={even: "That is the school with even coverage. Change `vaccinated`."},
)
say(f"""
The chance is {percent(answer)}, against {percent(even)} with the unvaccinated spread evenly. Both
schools have an R after immunity of {about(R_after_immunity(replace(usual, school=clustered)))},
which is an average over the school. This is why a roll should give counts class by class.
""")

# %% [markdown] tags=["exercise"]
# ### Exercise 5: Extend the model to chickenpox (8 minutes)
#
# Chickenpox has no preset. Its generation time is about 14 days, with a standard deviation near 2
# {cite:p}`vink2014`, and two doses of vaccine protect 92% {cite:p}`marin2016`. Assume R = 8, and an
# incubation period of 15 days with a standard deviation of 2.5. Only 60% of the school is
# vaccinated, and it excludes cases. Put the chance of ten or more further cases in `answer`, as a
# number from 0 to 1.

# %% [markdown] tags=["hint"]
# Give `named_pathogen("custom", ...)` the arguments `generation_time`, `generation_sd`,
# `incubation_period` and `incubation_sd`. Then replace `pathogen`, `R`, `school`,
# `vaccine_effectiveness` and `measures` in `usual`.

# %% tags=["starter"]
sixty = five_hundred.with_coverage(0.6)
chickenpox = None
answer = None

# %% tags=["solution"]
chickenpox = named_pathogen(
    "custom", generation_time=14, generation_sd=2, incubation_period=15, incubation_sd=2.5
)
sixty = five_hundred.with_coverage(0.6)
unchecked_pox = replace(usual, pathogen=chickenpox, R=8, school=sixty, vaccine_effectiveness=0.92)
with_exclusion = replace(unchecked_pox, measures=plans["exclusion"])
answer = (simulate_outbreaks(with_exclusion, 1500, 1)["final_size"] >= 11).mean()
without = (simulate_outbreaks(unchecked_pox, 300, 1)["final_size"] >= 11).mean()
solution(
    answer,
    within=0.05,
    why="Exclusion removes only the transmission that comes after a case is found.",
    near={without: "That is the chance with no measures. Set `measures` too."},
)
say(f"""
Exclusion takes the chance from {percent(without)} to {percent(answer)}:
{percent(retained_share(chickenpox, plans["exclusion"], weekends=False))} of transmission is over
before a case is found. To run this disease in the lab itself, set `pathogen` to `custom`.
""")

# %% [markdown] tags=["lesson"]
# ## Key points
#
# - R after immunity is R times the share susceptible, and some of the susceptible are vaccinated.
# - Exclusion stops only what would have spread after a case was found. Quarantine also catches the
#   next cases before they are infectious.
# - Class quarantine works only as far as the infection keeps within classes.
# - Price a wider measure against the next best plan, not against doing nothing.
# - A school's average coverage can hide a class in which an outbreak is likely.
# - R, dispersion and mixing are all uncertain, so report a range.

# %% tags=["nbval-check-output"]
example = Scenario(
    measles(),
    Mixing(0.6, 0.1, 0.3),
    15,
    Roll.from_school(School(5, 4, 25), 0.88),
    Measures(1, exclusion_days=7, quarantine_days=21),
    vaccine_effectiveness=0.97,
    R_in_school=True,
)
example_means = simulate_outbreaks(example, 500, 1).mean()
key_numbers(
    {
        "R after immunity and exclusion": R_after_immunity(example),
        "Mean final size with class quarantine": example_means["final_size"],
        "Mean pupil-days lost": example_means["pupil_days_lost"],
    }
)

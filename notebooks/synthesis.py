# %% [markdown]
# # From classroom to country
#
# This chapter joins the book's models. It is our own exploratory work, and is not peer reviewed.

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd

from schoolspread.charts import synthesis as charts
from schoolspread.classroom import FittedMixing, Measures, Mixing, covid
from schoolspread.data import load_posterior, province_frequencies
from schoolspread.evidence import synthesis as tables
from schoolspread.notebook import (
    about,
    check_parameters,
    figure,
    guarded,
    headline,
    key_numbers,
    key_points,
    percent,
    say,
    stands_on,
    table,
)
from schoolspread.synthesis import (
    PRIMARY,
    SECONDARY,
    closure_rule,
    matched_scenario,
    policies,
    reporting,
    school_outbreak,
    targeting,
    two_models,
)
from schoolspread.synthesis.nation import synthetic_network
from schoolspread.synthesis.policies import Policy
from schoolspread.synthesis.reporting import Variant
from schoolspread.synthesis.targeting import YEAR, Setting, totals, values

# %% tags=["parameters"]
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.
quick: bool = False  # Quick run: a fifth of England, and fewer replicates and assumptions.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
network = synthetic_network(seed, 0.2 if quick else 1)
place = "a fifth of synthetic England" if quick else "synthetic England"
posterior = load_posterior()
mixing = FittedMixing(posterior.draws)
streams = np.random.default_rng(seed).spawn(6)
for_policies, for_rules, for_rings, for_reports, for_classes, for_tests = streams

# %%
NOTHING, TESTS, CLOSURE = "No measures", "Screening, tests", "Class closure"
POLICIES = {
    NOTHING: Policy(),
    "Screening": Policy(screening=True),
    TESTS: Policy(screening=True, tests=True),
    CLOSURE: Policy(screening=True, closure_days=10),
    "Screening, tests, cohorts": Policy(screening=True, tests=True, outside_class_factor=0.5),
}
usual = policies.Assumptions(mixing, daily_test_rate=two_models.mean_sensitivity() / 7)
least_in_class, most_in_class = policies.mixing_extremes(mixing)
assumptions = {
    "As above": usual,
    "Half take tests": replace(usual, daily_test_rate=usual.daily_test_rate / 2),
    "Tests find 10% a day": replace(usual, daily_test_rate=0.1),
    "25% symptomatic": replace(usual, symptomatic_share=0.25),
    "75% symptomatic": replace(usual, symptomatic_share=0.75),
    "Sibling risk 30%": replace(usual, q=0.3),
    "Sibling risk 8%": replace(usual, q=0.08),
}
if not quick:
    assumptions |= {
        "Superspreading": replace(usual, dispersion=0.2),
        "No secondary classes": replace(usual, secondary_classes=False),
        "Least spread in class": replace(usual, mixing=least_in_class),
        "Most spread in class": replace(usual, mixing=most_in_class),
        "Only large outbreaks": replace(usual, cut_off=0.1),
        "Local: under 10%": replace(usual, local_share=0.1),
    }
experiment = policies.Experiment(network, 400 if quick else 2000, 3, for_policies)
points = policies.tipping_points(experiment, POLICIES, assumptions)
tipping, lowest, highest = points.iloc[0], points.min(), points.max()

# %%
setting = Setting()
rules = {name: closure_rule(network, name) for name in ("none", "school", "linked", "region")}
closures = targeting.Closures(network, 3 if quick else 20, 100, for_rules)
runs = closures.both_bounds(rules, setting)
in_a_year, in_the_end = (values(totals(runs, generation)) for generation in (YEAR, None))
reached = in_the_end["schools"]
unchecked, hopeful, sober = (
    reached["sober", "none"],
    reached["hopeful", "linked"],
    reached["sober", "linked"],
)
bounds_differ = hopeful < unchecked / 100 and sober > unchecked / 2

# %%
headline(
    question="Can schools keep one outbreak from crossing the country?",
    answer=guarded(
        f"""
        Measures in every school can, if the infection is not too transmissible, but closing
        schools once an outbreak is found may come too late. In {place}, symptom screening with
        weekly tests keeps outbreaks local up to an R of about {tipping[TESTS]:.1f}, against
        {tipping[NOTHING]:.1f} with no measures.
        """,
        when=bounds_differ and (points[TESTS] > points[NOTHING]).all(),
        numbers={**tipping, "Schools reached despite closure": sober},
    ),
    scale=f"{len(network):,} schools, class by class",
    data="Synthetic pupils, with mixing from Japanese schools",
    picture=charts.tipping_ranges(points, small=True),
    alt="The highest R at which each classroom policy keeps outbreaks local.",
)
figure(
    charts.tipping_ranges(points),
    caption=f"""
    Each policy has a tipping point: the R, before any measures, above which one outbreak puts
    over {percent(usual.local_share)} of households at risk. Dots are our usual assumptions. Bars
    span {len(points) - 1} others, tried one at a time, and are not confidence intervals.
    """,
    alt="Five classroom policies, each with its tipping point and a range over assumptions.",
)
stands_on(f"""
The network is {place}: {len(network):,} schools and {about(network.count_households())}
households, with every year open and nobody immune. Mixing within schools comes from
{posterior.source}, for influenza in Japanese primary schools. Nothing was fitted to an English
outbreak, and no paper gives a figure to compare with.
""")

# %% [markdown]
# ## How the models join
#
# Schools are linked by siblings, as in [the England study](england.ipynb) and
# [the Dutch one](netherlands.ipynb). Those treat a school as one well-mixed crowd that does
# nothing. We put [the classroom model](matsumoto.ipynb) in its place, and take the power of a
# rapid test from [the Warwick study](warwick.ipynb).

# %%
outbreaks = experiment.outbreaks(setting.R, Measures(), usual)
share, chance = outbreaks["secondary"].share.value, outbreaks["primary"].chance.value
figure(
    charts.chain(
        [
            (f"An outbreak infects {percent(share)} of a secondary school", "Classroom model"),
            (f"A case infects a sibling {percent(usual.q)} of the time", "Network model"),
            (f"{percent(chance)} of those start an outbreak at their primary", "Classroom model"),
        ]
    ),
    caption=f"""
    A measure weakens both the first step and the last, so its effect between schools is multiplied.
    The figures are for R = {setting.R} and no measures.
    """,
    alt="Three steps by which an outbreak passes from one school, through a home, to another.",
)
say(f"""
- **R** is the number of pupils whom a first case infects with no measures, weekends allowed for.
- **Households at risk** have a child at a school that the largest outbreak reaches.
- **Screening** sends home pupils with symptoms, who cause {percent(usual.symptomatic_share)} of
  transmission. Weekly **tests** find {percent(usual.daily_test_rate)} of cases a day. **Cohorts**
  halve mixing between classes. **Class closure** shuts a class for ten days when symptoms appear.
- One primary school of {PRIMARY.pupils} pupils and one secondary of {SECONDARY.pupils:,} stand for
  all. Nobody is infected anywhere but at school or by a sibling.
""")

# %% [markdown]
# ## A policy holds, and then it fails

# %%
limit = usual.local_share * network.count_households()
curves = {
    name: policies.risk_curve(experiment, policy, usual, near)
    for name, policy, near in [
        (NOTHING, POLICIES[NOTHING], tipping[NOTHING]),
        ("England's formula", None, 1.1 * tipping[NOTHING]),
        (TESTS, POLICIES[TESTS], tipping[TESTS]),
    ]
}
below, above = curves[TESTS].iloc[[0, 4]].items()
is_steep = above[1] > 20 * below[1]
figure(
    charts.cliffs(curves, limit),
    caption=guarded("Measures move the cliff, and do not flatten it.", when=is_steep)
    + f" Each point is a mean over {experiment.networks} draws of the network, on a logarithmic"
    + " scale. The black line is the England paper's own formula for a school with no measures.",
    alt="Households at risk rise from thousands to millions over a narrow range of R.",
)
say(
    guarded(
        f"""
        With screening and tests, about {about(below[1], 1)} households are at risk at
        R = {below[0]:.1f}, and {about(above[1], 1)} at R = {above[0]:.1f}.
        """,
        when=is_steep,
        numbers={"Below": below[1], "Above": above[1]},
    ),
    "Near the cliff a count of households means little, so we report where the cliff stands.",
)

# %% [markdown]
# ## Does closing schools stop an outbreak?

# %%
say(f"""
Now schools take no measures, and R is {setting.R} in England's formula. An outbreak starts in one
school, and lasts 30 school days in each that it reaches. There it is found
{percent(setting.detection)} of the time, and that school closes for 30 days, with any others that
the rule names. By then {percent(setting.head_start)} of its onward infections have already
happened: its *head start*.

What becomes of an infection that has already reached a school when it closes? We do not know, so we
run two bounds. In the **hopeful** one it dies out. In the **sober** one it starts an outbreak when
the school reopens.
""")
figure(
    charts.closure_courses(targeting.courses(runs)),
    caption=guarded(
        "Closing linked schools ends the outbreak under one bound, and fails under the other.",
        when=bounds_differ,
    )
    + " Lines are means. A linked school is one that shares any siblings with the school found.",
    alt="Schools reached over the years with no closure, and with closure under each bound.",
)
plain_rules = tables.closure_table(runs)
table(
    plain_rules,
    formats=tables.rounded(plain_rules),
    caption=f"""
    Mean schools reached, of {len(network):,}, and days lost by the end. The school found closes
    under every rule but the first. A region is a local authority.
    """,
)
first_year = in_a_year["schools"]["sober"]
cut = {"year": 1 - first_year / first_year["none"], "end": 1 - reached["sober"] / unchecked}
say(
    guarded(
        f"""
        Closing the affected school alone mostly buys time: it spares
        {percent(cut["year"]["school"])} of the schools that would be reached in a year, but
        {percent(cut["end"]["school"])} in the end.
        """,
        when=cut["year"]["school"] > 1.5 * cut["end"]["school"] > 0,
        numbers={"Spared in a year": cut["year"]["school"], "In the end": cut["end"]["school"]},
    ),
    "The end lies years away, so delay is worth having if a vaccine is coming.",
)

# %% [markdown]
# ### The network or the map?
#
# A ring closes a set number of pupils round each school found. It can take the schools that share
# most siblings with it, the nearest schools, or the nearest secondaries.

# %%
smaller_runs = targeting.Closures(network, 4 if quick else 10, 100, for_rings)
sizes = (2000, 20_000)
rings = smaller_runs.rings(("linked", "nearest", "nearest_secondaries"), sizes, setting)
ring_ends = values(totals(rings))["schools"].unstack("rule")
widest, sober_rings = ring_ends.loc["hopeful", sizes[-1]], ring_ends.loc["sober"]
spread = (sober_rings.max(axis=1) / sober_rings.min(axis=1) - 1).max()
table(
    tables.ring_table(rings),
    caption="Schools reached in the end, with millions of pupil-days lost in brackets.",
)
say(
    guarded(
        f"""
        Knowing the links pays under the hopeful bound, with the wide ring: {about(widest["linked"])}
        schools against {about(widest["nearest"])} for the nearest. Under the sober bound the
        kind of ring hardly matters, and none holds the outbreak below about
        {about(sober_rings.min(axis=None))} schools.
        """,
        when=widest["linked"] < 0.75 * widest.drop("linked").min()
        and spread < 0.2
        and sober_rings.min(axis=None) > unchecked / 2,
        numbers={"Hopeful, linked": widest["linked"], "Sober, least": sober_rings.min(axis=None)},
    )
)

# %% [markdown]
# ## What could change this answer
#
# **Screening and tests may work less well than we assume.** Both depend on things that are poorly
# known in children.

# %%
against = replace(usual, daily_test_rate=usual.daily_test_rate / 2, symptomatic_share=0.25, q=0.3)
worst = {
    name: experiment.tipping_point(POLICIES[name], against, usual) for name in (NOTHING, TESTS)
}
figure(
    charts.tipping_by_assumption(points, TESTS),
    caption="""
    The longer a line, the more the tipping point rests on that assumption. “Symptomatic” is the
    share of transmission from pupils who get symptoms, and
    [the companion page](synthesis_companion.md) defines the rest.
    """,
    alt="The tipping point under each assumption, with a list to choose the policy.",
)
closure_leads = points[CLOSURE] > points[TESTS]
say(
    guarded(
        f"""
        The headline survives, but its number is soft. One change at a time moves it between
        {lowest[TESTS]:.1f} and {highest[TESTS]:.1f}. With half taking tests, a quarter symptomatic
        and twice the risk to siblings all at once, it is {worst[TESTS]:.1f}, against
        {worst[NOTHING]:.1f} with no measures.
        """,
        when=worst[TESTS] > 1.1 * worst[NOTHING],
        numbers=worst,
    ),
    guarded(
        "Whether class closure holds a higher R than screening and tests depends on the assumption.",
        when=closure_leads.any() and not closure_leads.all(),
        numbers={"Assumptions under which class closure leads": closure_leads.sum()},
    ),
)

# %% [markdown]
# **Closure may come sooner than we assume.** We rerun the closure of all linked schools, with one
# change at a time.

# %%
SOON, OFTEN, MILD = "Head start 10%", "90% found", "R = 1.25"
settings = {
    SOON: setting._replace(head_start=0.1),
    OFTEN: setting._replace(detection=0.9),
    "20% found": setting._replace(detection=0.2),
    MILD: setting._replace(R=1.25),
}
as_above = runs[runs["rule"] == "linked"].drop(columns="rule").assign(setting="As above")
varied = totals(pd.concat([as_above, smaller_runs.vary(rules["linked"], settings)]))
ends = values(varied)["schools"]
figure(
    charts.bounds_by_setting(varied),
    caption=guarded(
        "Under the sober bound, closing sooner matters more than finding more outbreaks.",
        when=ends["sober", SOON] < ends["sober", OFTEN] / 3,
    )
    + " Dots are means, on a logarithmic scale.",
    alt="Schools reached under the hopeful and sober bounds, in each setting.",
)
say(
    guarded(
        f"""
        Closure can work even under the sober bound, if it is very early: with a head start of 10%,
        an outbreak reaches about {about(ends["sober", SOON], 1)} schools. It also holds a milder
        infection to {about(ends["sober", MILD], 1)}. Finding nine outbreaks in ten is not enough,
        and leaves {about(ends["sober", OFTEN])}. So closure may come too late, but need not.
        """,
        when=max(ends["sober", SOON], ends["sober", MILD]) < unchecked / 10
        and ends["sober", OFTEN] > unchecked / 3,
        numbers=ends["sober"].to_dict(),
    )
)

# %% [markdown]
# ## Do the models agree?

# %%
bridge = policies.against_formula(experiment, setting.R, usual)
degree = bridge["weighted_degree"]

K, terms = 3, 150 if quick else 2000
scenario, warwick_school = two_models.same_school(mixing, K)
rates = {"None": 0, "Weekly": usual.daily_test_rate, "10% a day": 0.1}
classroom = {
    name: two_models.classroom_size(scenario, rate, terms, stream)
    for (name, rate), stream in zip(rates.items(), for_classes.spawn(len(rates)), strict=True)
}
untested, tested = two_models.screening_sizes(warwick_school, terms, for_tests)

OVERLAP = "Unrelated cases"
variants = {
    "No measures": Variant((0.6, 0.88)),
    CLOSURE: Variant((0.87, 1.45), Measures(0.5, closure_days=10)),
    "Uneven cases": Variant((0.56, 0.86), dispersion=1),
    OVERLAP: Variant((0.34, 0.7), days_apart=30),
}
reported = 5000 if quick else 20_000
fits = reporting.fit_curves(mixing, variants, reported, 3 if quick else 6, for_reports)
provinces = reporting.describe_provinces(province_frequencies())
matches = reporting.match_provinces(fits, provinces)
too_low = (matches["k"] < matches["k_seen"]).groupby(matches["variant"]).sum()
too_uneven = (too_low.drop(OVERLAP) == len(provinces)).all()

# %%
key_points(
    guarded(
        f"""
        **With England's formula,** one school's outbreak infects {degree["formula"]:.1f} others at
        R = {setting.R}. Our schools give {degree["alike"]:.1f} because their cases are all alike,
        and {degree["geometric"]:.1f} if cases vary as the formula assumes.
        """,
        when=degree["geometric"] < degree["formula"] < degree["alike"],
        numbers=degree.to_dict(),
    ),
    guarded(
        f"""
        **With Warwick's model,** weekly tests do about as much. In the same school, one case leads
        to {about(tested.value)} there, and to {about(classroom["Weekly"].value)} in the classroom
        model.
        """,
        when=abs(tested.value / classroom["Weekly"].value - 1) < 0.25,
        numbers={"Warwick": tested, "Classroom": classroom["Weekly"]},
    ),
    guarded(
        """
        **Canada's real clusters** are more even in size than the classroom model's. Unrelated cases
        that are reported together can close that gap in some provinces, so the reports neither
        confirm the model nor tell us R.
        """,
        when=too_uneven and too_low[OVERLAP] <= len(provinces) / 2,
        numbers=too_low.to_dict(),
    ),
)

# %% [markdown]
# ## Key points

# %%
key_points(
    guarded(
        f"""
        A classroom policy raises the R at which outbreaks join up across the country. None that we
        tried holds much beyond R = {tipping.max():.1f} under our usual assumptions.
        """,
        when=tipping.idxmin() == NOTHING,
        numbers=tipping.to_dict(),
    ),
    guarded(
        f"""
        Closing all linked schools holds an outbreak to about {about(hopeful)} schools if that ends
        infections already seeded, and to {about(sober)} if it does not, against
        {about(unchecked)} with no closure.
        """,
        when=bounds_differ,
        numbers={"Hopeful": hopeful, "Sober": sober, "No closure": unchecked},
    ),
    """
    This is no forecast. We count days lost, not what they do to children, and leave out infection
    in the community, which would reach schools whatever they did.
    """,
)

# %% [markdown]
# [The lab](synthesis_lab.ipynb) runs your own infection, school and measures across a network.
# [The companion page](synthesis_companion.md) has the methods and every table.

# %% [markdown] tags=["companion"]
# # Synthesis: every figure, table and check
#
# These are the methods and full results of [From classroom to country](synthesis.ipynb), from the
# same run. A figure after ± is one Monte Carlo standard error.
#
# ## The five papers
#
# They hold four models, since the English and Dutch papers share one.

# %% [markdown]
# <!-- generated: five-papers -->

# %% [markdown]
# ## From a school to the network
#
# In {cite:t}`munday2020england`, a pair of siblings carries an outbreak from school $i$ to school
# $j$ with probability $Z q (1 - 1/R)$. We replace the final size $Z$ and the chance of an outbreak
# $1 - 1/R$ with what the classroom model of {cite:t}`endo2022` gives:
#
# $$
# p_{i \to j} = \text{share}_i \times q \times \text{chance}_j .
# $$
#
# If $A$ is the share of other pupils that one case infects, we take the share as $E[A^2]/E[A]$ and
# the chance as $E[A]^2/E[A^2]$. That all-or-nothing outbreak has the same mean and variance as $A$,
# and needs no cut-off. Primary and secondary schools differ, so a link has a direction. The largest
# outbreak reaches the largest set of schools that can all infect one another, and all downstream.

# %%
classroom_R = matched_scenario(covid(), mixing, setting.R, PRIMARY).R
say(f"""
The two papers' R are not one quantity. The classroom model counts it before weekends, which remove
{percent(1 - setting.R / classroom_R)} of transmission, so R = {setting.R} here is
{classroom_R:.2f} there.
""")
table(
    bridge.set_axis(["England's formula", "Simulated, geometric", "Simulated, cases alike"])
    .reset_index()
    .set_axis(["School", "Chance of an outbreak", "Share infected", "Schools infected"], axis=1),
    caption=f"""
    One case in a secondary school at R = {setting.R}, and the schools that an average school's
    outbreak infects directly. The formula assumes that the number a case infects is geometric.
    """,
)

# %% [markdown]
# ## Tipping points

# %%
in_full = policies.read_tipping_point(curves[TESTS], limit)
say(
    f"""
    We try values of R that lie {percent(policies.R_STEP - 1)} apart, with {experiment.replicates:,}
    outbreaks in each school and {experiment.networks} draws of the network, and interpolate the
    logarithm of households at risk. Chance can move the last digit.
    """,
    guarded(
        f"""
        Sending single cases home only scales R in the classroom model, so we convert for screening
        and tests without searching again. That gives {tipping[TESTS]:.2f} for the two together, and
        simulating them in full gives {in_full:.2f}.
        """,
        when=abs(in_full / tipping[TESTS] - 1) < 0.1,
        numbers={"Converted": tipping[TESTS], "In full": in_full},
    ),
)
table(
    points.reset_index(names="Assumption"),
    formats=dict.fromkeys(POLICIES, ".1f"),
    caption="The highest R at which outbreaks stay local.",
)

# %% [markdown]
# | Assumption | What changes |
# | :-- | :-- |
# | Tests | The daily chance of finding a case: half the weekly test's, or Matsumoto's own value |
# | Sibling risk | $q$, at the two values that the England paper also tries |
# | Superspreading | Cases vary in infectiousness, with a dispersion of 0.2 |
# | No secondary classes | Each secondary year mixes evenly, as when pupils change class each lesson |
# | Spread in class | Only the twentieth of posterior draws with the least, or the most |
# | Only large outbreaks | Those that infect under a tenth of a school reach no other |
# | Local | The share of households at risk that still counts as local, which is our own line |

# %%
halved = policies.halved_classes(mixing)
say(
    guarded(
        f"""
        We give no tipping point for split classes or shifts. In this model, halving a class raises
        R by {percent(np.median(halved) - 1)} at the median, but lowers it in
        {percent((halved < 1).mean())} of posterior draws. Beside a cliff, that doubt would decide
        the answer. [The Matsumoto study](matsumoto.ipynb) weighs the evidence.
        """,
        when=np.median(halved) > 1 and (halved < 1).mean() > 0.025,
        numbers={"Median factor on R": np.median(halved)},
    )
)

# %% [markdown]
# ## Reactive closure
#
# The first school is chosen in proportion to its pupils. A *generation* is the 30 school days that
# one school's outbreak lasts, and six make a school year. A school has one outbreak at most, but may
# close many times. Each link is crossed either before any closure, with the chance that we call the
# head start, or after. A later link carries nothing if either school has closed. An earlier one is
# cancelled, if the receiving school closes, with the chance `closure_stops`: 1 for the hopeful
# bound and 0 for the sober.
#
# Rules in one table meet the same links, first schools and detections. Every outbreak is followed
# for a year. After that, as outbreaks grow, a smaller and smaller random sample stands for the rest,
# which adds noise but no bias.

# %%
for when, generation in {"after one school year": YEAR, "in the end": None}.items():
    table(tables.in_full(totals(runs, generation)), caption=f"Plain rules, {when}.", folded=True)
    table(tables.in_full(totals(rings, generation)), caption=f"Rings, {when}.", folded=True)
for rival in ("nearest", "nearest_secondaries"):
    table(
        tables.in_full(targeting.ring_gaps(rings, rival)),
        caption=f"""
        Linked rings less rings of the {tables.RULES[rival].lower()}, in the end. Below zero favours
        the network.
        """,
        folded=True,
    )
table(tables.in_full(varied), caption="All linked schools, in each setting.", folded=True)

# %% [markdown]
# ## Weekly tests in two models
#
# The classroom model finds cases at a steady daily rate. That of {cite:t}`leng2021` tests on one day
# a week, with a sensitivity that follows the stage of infection. We give both the same school and
# transmission and one first case. Nobody has symptoms or immunity.

# %%
table(
    pd.DataFrame(
        {
            "Tests": list(rates),
            "Classroom model": list(classroom.values()),
            "Warwick's model": [untested, tested, None],
        }
    ),
    caption=f"""
    Mean pupils infected, of {two_models.SCHOOL.pupils:,}, over {two_models.WEEKS} weeks with an R
    before weekends of {K}. A test finds {percent(two_models.mean_sensitivity())} of cases, on
    average over their infectiousness, and the weekly rate is a seventh of that.
    """,
)

# %% [markdown]
# ## Classroom outbreaks as Canadian reports
#
# We report simulated primary-school outbreaks as in {cite:t}`tupper2022`: each case is dated by its
# symptoms, three in four are found, and reports up to seven days apart form a cluster. Then we fit
# $R_c$, the mean cases after the first, and $k$, which is smaller when clusters are more uneven.
#
# Each variant makes one change to a school with no measures. *Uneven cases* vary in infectiousness,
# with a dispersion of 1. With *unrelated cases*, a new one enters the school every 30 days on
# average. That rate is only an illustration; [the Canadian study](canada.ipynb) measures how much
# of a real cluster may be coincidence.

# %%
figure(
    charts.fits_against_provinces(fits, provinces),
    caption=guarded("Without unrelated cases, k is too low for every province.", when=too_uneven)
    + f" Lines follow R upwards, with {reported:,} outbreaks a point. Diamonds are the real reports"
    + " of Saskatchewan, Ontario, Manitoba and Alberta, from shipped size frequencies, with the 95%"
    + " confidence intervals of their fits.",
    alt="Fitted dispersion against fitted Rc for four variants, beside the four provinces.",
)
alberta = matches[matches["region"] == "Alberta"]
seen = alberta["large_seen"].iloc[0]
say(
    guarded(
        f"""
        No variant fits Alberta. They give it from {alberta["large"].min():.0f} to
        {alberta["large"].max():.0f} clusters of {reporting.LARGE_CLUSTER} or more, against the
        {seen} reported, and all give too low a k.
        """,
        when=(alberta["large"] > seen).all() and (alberta["k"] < alberta["k_seen"]).all(),
        numbers={"Large clusters reported": seen, "Fewest simulated": alberta["large"].min()},
    )
)
headings = ["Variant", "Province", "R", "k", "Real k", "Large clusters", "Real number"]
table(
    matches.set_axis(headings, axis=1),
    formats={"R": ".1f", "k": ".2f", "Real k": ".2f", "Large clusters": ".0f"},
    caption=f"""
    The R that gives each province's Rc, and the k and the clusters of {reporting.LARGE_CLUSTER} or
    more that come with it. Real reports also hold secondary schools and staff.
    """,
    folded=True,
)

# %% tags=["nbval-check-output"]
key_numbers(
    {
        "Classroom R for 1.5": matched_scenario(covid(), Mixing.even(PRIMARY), 1.5, PRIMARY).R,
        "Chance of an outbreak": school_outbreak([0, 0, 0.1, 0.5]).chance.value,
        "Mean test sensitivity": two_models.mean_sensitivity(),
    }
)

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
from schoolspread.synthesis.closure_rules import ring_like, ring_pupils
from schoolspread.synthesis.nation import synthetic_network
from schoolspread.synthesis.policies import R_STEP, Policy
from schoolspread.synthesis.reporting import Variant
from schoolspread.synthesis.targeting import YEAR, Response, totals, values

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
streams = np.random.default_rng(seed).spawn(7)
for_policies, for_rules, for_rings, for_curves, for_reports, for_classes, for_tests = streams

# %%
NOTHING, TESTS, CLOSURE = "No measures", "Screening, tests", "Class closure"
POLICIES = {
    NOTHING: Policy(),
    "Screening": Policy(screening=True),
    TESTS: Policy(screening=True, tests=True),
    CLOSURE: Policy(screening=True, closure_days=10),
}
usual = policies.Assumptions(mixing, daily_test_rate=two_models.mean_sensitivity() / 7)
least_in_class, most_in_class = policies.mixing_extremes(mixing)
assumptions = {
    "Usual": usual,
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
        "Half the R in primaries": replace(usual, primary_factor=0.5),
        "Least spread in class": replace(usual, mixing=least_in_class),
        "Most spread in class": replace(usual, mixing=most_in_class),
        "Only large outbreaks": replace(usual, cut_off=0.1),
        "Local: under 10%": replace(usual, local_share=0.1),
    }
experiment = policies.Experiment(network, *((400, 3) if quick else (3000, 10)), for_policies)
points = policies.tipping_points(experiment, POLICIES, assumptions)
tipping, lowest, highest = points.iloc[0], points.min(), points.max()

# %%
R, HIGH_R, response = 1.5, 2.5, Response()
rules = {name: closure_rule(network, name) for name in ("none", "school", "linked", "region")}
testing = POLICIES[TESTS].measures(usual)
by_R = targeting.reach_by_R(
    experiment,
    usual,
    testing,
    targeting.Closures(3 if quick else 6, 100, for_curves),
    rules["linked"],
    response,
    [*(R_STEP**power for power in range(5)), R, 2, HIGH_R],
)
spread = experiment.transmission(R, Measures(), usual)
runs = targeting.Closures(3 if quick else 20, 100, for_rules, YEAR).both_bounds(
    spread, rules, response
)
in_a_year, reached = (values(totals(runs, generation))["schools"] for generation in (YEAR, None))
unchecked = reached["either", "none"]
hopeful, sober = reached["hopeful", "linked"], reached["sober", "linked"]
tested_reach = experiment.schools_reached(experiment.transmission(R, testing, usual))
bounds_differ = hopeful < unchecked / 20 and sober > unchecked / 2
either_wins = sober > 100 * tested_reach and by_R["hopeful", HIGH_R] < by_R["isolating", HIGH_R] / 3

# %%
headline(
    question="Can schools keep one outbreak from crossing the country?",
    answer=guarded(
        f"""
        Up to a point: in our model, where only siblings link schools, symptom screening with weekly
        tests keeps an outbreak local if a case would otherwise infect up to about
        {tipping[TESTS]:.1f} pupils, against {tipping[NOTHING]:.1f} with no measures. Closing schools
        can do far better than that, or far worse: much rests on whether it ends the infections that
        have already reached them.
        """,
        when=bounds_differ and either_wins and (points[TESTS] > points[NOTHING]).all(),
        numbers={**tipping, "Schools reached despite closure": sober},
    ),
    scale=f"{len(network):,} schools, class by class",
    data="Synthetic pupils, with mixing from Japanese schools",
    picture=charts.tipping_ranges(points, small=True),
    alt="The highest R at which each classroom policy keeps outbreaks local.",
)
figure(
    charts.reach_by_R(by_R),
    caption=guarded(
        "Screening and tests hold and then fail, and closure may lie on either side of them.",
        when=either_wins,
    )
    + f"""
    R is the number of pupils whom a first case infects at school. Closure shuts a school where an
    outbreak is found, as {percent(response.detection)} are, and all that share siblings with it.
    Infections that have already reached those die out (hopeful) or resume on reopening (sober).
    Points are means over outbreaks.
    """,
    alt="Schools reached as R rises: with no measures, screening and tests, and closure.",
)
stands_on(f"""
The network is {place}: {len(network):,} schools and {about(network.count_households())} households,
with every year open and nobody immune. The infection has the time course of COVID-19. Mixing within
schools comes from {posterior.source}, in the Matsumoto study of influenza in Japanese primaries.
Nothing was fitted to an English outbreak, and no paper gives a figure to compare with.
""")

# %% [markdown]
# ## How the models join
#
# Schools are linked by siblings, as in [the England study](england.ipynb) and
# [the Dutch one](netherlands.ipynb). Those treat a school as one well-mixed crowd that does
# nothing. We put [the classroom model](matsumoto.ipynb) in its place, and take the power of a
# rapid test from [the Warwick study](warwick.ipynb).

# %%
outbreaks = experiment.outbreaks(R, Measures(), usual)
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
    The figures are for R = {R}, weekends allowed for, and no measures.
    """,
    alt="Three steps by which an outbreak passes from one school, through a home, to another.",
)
say(f"""
One primary school of {PRIMARY.pupils} pupils and one secondary of {SECONDARY.pupils:,} stand for
all. Nobody is infected anywhere but at school or by a sibling.
""")

# %% [markdown]
# ## How much can a classroom policy hold?

# %%
screened, screened_and_tested = (
    policies.isolation_factor(POLICIES[name].measures(usual)) for name in ("Screening", TESTS)
)
say(f"""
- **Screening** sends home pupils with symptoms. They cause {percent(usual.symptomatic_share)} of
  transmission, some of it before they go, so R falls by {percent(1 - screened)}.
- **Tests** are weekly, and everyone takes them. With screening they cut R by
  {percent(1 - screened_and_tested)}.
- **Class closure** shuts a class for ten days when symptoms appear in it.

A policy's *tipping point* is the R at which the largest outbreak stops being local: more than
{percent(usual.local_share)} of households then have a child at a school that it reaches.
""")
figure(
    charts.tipping_ranges(points),
    caption=guarded(
        "Every policy raises the tipping point, by an amount that rests on our assumptions.",
        when=points.drop(columns=NOTHING).gt(points[NOTHING], axis=0).all(axis=None),
    )
    + f" Dots are the usual ones. Bars span {len(points) - 1} others, tried one at a time, and are"
    + " not confidence intervals.",
    alt="Four classroom policies, each with its tipping point and a range over assumptions.",
)
little_margin = 0.9 < tipping[NOTHING] < 1.3
say(
    guarded(
        """
        The network gives almost no margin. Siblings link schools so closely that outbreaks join up
        soon after they can grow within one, at an R of 1.
        """,
        when=little_margin,
        numbers={"Tipping point with no measures": tipping[NOTHING]},
    )
)

# %% [markdown]
# ## Does closing schools stop an outbreak?

# %%
say(f"""
Now R is {R}, and closure is the only measure. An outbreak starts in one school, and lasts 30 school
days in each that it reaches. There it is found {percent(response.detection)} of the time, and that
school closes for 30 days, with any others that the rule names. By then
{percent(response.head_start)} of its onward infections have already happened: its *head start*.
These are round numbers of our own.

What of an infection that has already reached a school when it closes? It dies out if pupils never
meet outside school, as the classroom model assumes: the **hopeful** bound. If friends and families
keep it going, it returns when the school reopens: the **sober** bound.
""")
figure(
    charts.closure_courses(targeting.courses(runs)),
    caption=guarded(
        "Closing linked schools ends the outbreak under one bound, and fails under the other.",
        when=bounds_differ,
    )
    + " Lines are means. Read the years loosely: no pupil here ever leaves school.",
    alt="Schools reached over the years with no closure, and with closure under each bound.",
)
plain_rules = tables.closure_table(runs)
table(
    plain_rules,
    formats=tables.rounded(plain_rules),
    caption=f"""
    Mean schools reached, of {len(network):,}, and days lost to closure by the end. The school found
    closes under every rule but the first. A region is a local authority.
    """,
)
spared = {
    "In a year": 1 - in_a_year["either", "school"] / in_a_year["either", "none"],
    "In the end": 1 - reached["either", "school"] / unchecked,
}
say(
    guarded(
        f"""
        Closing the affected school alone mostly buys time: it spares {percent(spared["In a year"])}
        of the schools that would be reached in a year, but {percent(spared["In the end"])} in the
        end. That delay may be worth having if a vaccine is coming.
        """,
        when=spared["In a year"] > 1.5 * spared["In the end"] > 0,
        numbers=spared,
    ),
    guarded(
        f"Screening and tests, with no closure, would hold this outbreak to {about(tested_reach)}"
        + " schools on average.",
        when=tested_reach < unchecked / 100,
        numbers={"Schools reached with screening and tests": tested_reach},
    ),
)

# %% [markdown]
# ### The network or the map?
#
# Records of siblings are hard to get. Would closing the nearest schools do instead? Round each
# school, we give the ring on the map as many pupils as the linked ring.

# %%
narrow = closure_rule(network, "linked", 2000)
ring_rules = {
    "linked": rules["linked"],
    "nearest": ring_like(network, "nearest", rules["linked"]),
    "nearest_secondaries": ring_like(network, "nearest_secondaries", rules["linked"]),
    "narrow_linked": narrow,
    "narrow_nearest": ring_like(network, "nearest", narrow),
}
ring_runs = targeting.Closures(4 if quick else 20, 100, for_rings)
rings = ring_runs.both_bounds(spread, ring_rules, response)
ring_ends = values(totals(rings))["schools"]
on_the_map = ring_ends["hopeful"][["nearest", "nearest_secondaries"]].min()
failing = [*ring_ends["sober"], *ring_ends["hopeful"][["narrow_linked", "narrow_nearest"]]]
table(
    tables.ring_table(
        rings, {name: ring_pupils(network, rule).mean() for name, rule in ring_rules.items()}
    ),
    formats={"Pupils in the ring": about},
    caption="Mean schools reached in the end, with millions of pupil-days lost in brackets.",
)
links_pay = ring_ends["hopeful", "linked"] < on_the_map / 3 and min(failing) > unchecked / 3
say(
    guarded(
        """
        Knowing the links pays with the wide ring, under the hopeful bound.
        Even that flatters them, since our model has no other route. A narrow ring fails under both
        bounds, and every ring fails under the sober one.
        """,
        when=links_pay,
        numbers={"Hopeful, linked": ring_ends["hopeful", "linked"], "On the map": on_the_map},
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
        The gain survives, but its size is soft. One change at a time moves the tipping point between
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
# **Outbreaks may be found sooner, or less often.** We rerun the closure of all linked schools, with
# one change at a time.

# %%
SOON, ALWAYS, SELDOM = "Head start 10%", "All found", "20% found"
settings = {
    SOON: response._replace(head_start=0.1),
    ALWAYS: response._replace(detection=1),
    SELDOM: response._replace(detection=0.2),
}
as_above = runs[runs["rule"] == "linked"].drop(columns="rule").assign(setting="Usual")
varied = totals(pd.concat([as_above, ring_runs.vary(spread, rules["linked"], settings)]))
ends = values(varied)["schools"]
halfway = totals(ring_runs.run(spread, {"linked": rules["linked"]}, response, 0.5))
halfway = halfway["schools"].iloc[0].value
can_swap = ends["sober", SOON] < unchecked / 3 and ends["hopeful", SELDOM] > 20 * hopeful
figure(
    charts.bounds_by_setting(varied),
    caption=guarded("Neither bound settles the outcome alone.", when=can_swap)
    + " Dots are means, on a logarithmic scale.",
    alt="Schools reached under the hopeful and sober bounds, in each setting.",
)
say(
    guarded(
        f"""
        Very early closure does well even under the sober bound, with about
        {about(ends["sober", SOON], 1)} schools reached. Finding every outbreak at the usual time
        does not, and leaves {about(ends["sober", ALWAYS])}. The hopeful bound in turn leaves about
        {about(ends["hopeful", SELDOM], 1)} if only one outbreak in five is found.
        """,
        when=can_swap and ends["sober", ALWAYS] > unchecked / 3,
        numbers={f"{setting}, {bound}": schools for (bound, setting), schools in ends.items()},
    ),
    guarded(
        f"""
        Nor is the middle safe: if closing ends half of the infections already seeded, an outbreak
        reaches about {about(halfway, 1)} schools.
        """,
        when=halfway > 10 * hopeful,
        numbers={"Schools reached if closing ends half": halfway},
    ),
)

# %% [markdown]
# **Infection also travels outside school.** We cannot run this objection, since none of the models
# follows friends, staff or parents from one school to another. Such routes would lower every tipping
# point, as well as favour the sober bound. Once infection is common in the community, no measure
# here keeps it out of schools.

# %% [markdown]
# ## Do the models agree?

# %%
bridge = policies.against_formula(experiment, R, usual)
degree = bridge["weighted_degree"]
by_formula = experiment.threshold(policies.formula_schools, usual, tipping[NOTHING])

K, terms = 3, 300 if quick else 4000
scenario, warwick_school = two_models.same_school(mixing, K)
rates = {"None": 0, "Weekly": usual.daily_test_rate, "10% a day": 0.1}
classroom = {
    name: two_models.classroom_size(scenario, rate, terms, stream)
    for (name, rate), stream in zip(rates.items(), for_classes.spawn(len(rates)), strict=True)
}
untested, tested = two_models.screening_sizes(warwick_school, terms, for_tests)
cuts = {
    "Warwick": 1 - tested.value / untested.value,
    "Classroom": 1 - classroom["Weekly"].value / classroom["None"].value,
}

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
k_gap = (matches["k_seen"] - matches["k"]).groupby(matches["variant"])
too_uneven = k_gap.min()[NOTHING] > 0 and matches["k"].notna().all()
gap_narrows = (k_gap.mean()[[CLOSURE, OVERLAP]].abs() < k_gap.mean()[NOTHING]).all()

# %%
key_points(
    guarded(
        f"""
        **England's formula** for a school gives much the same tipping point with no measures:
        {by_formula:.2f}, against our {tipping[NOTHING]:.2f}.
        """,
        when=abs(by_formula / tipping[NOTHING] - 1) < 0.15,
        numbers={"By the formula": by_formula, "Ours": tipping[NOTHING]},
    ),
    guarded(
        f"""
        **Warwick's model** has weekly tests cut the mean outbreak by {percent(cuts["Warwick"])}, and
        the classroom model by {percent(cuts["Classroom"])}. They share a test sensitivity, so this
        checks only how we carried it over.
        """,
        when=min(cuts.values()) > 0,
        numbers=cuts,
    ),
    guarded(
        """
        **Canada's real clusters** are more even in size than the classroom model's with no measures.
        Class closure narrows that gap, and so do unrelated cases that are reported together, so the
        reports neither confirm the model nor tell us R.
        """,
        when=too_uneven and gap_narrows,
        numbers=k_gap.mean().add_prefix("Shortfall in k: ").to_dict(),
    ),
)

# %% [markdown]
# ## Key points

# %%
key_points(
    guarded(
        f"""
        Screening and tests keep an outbreak local only while they hold R in schools near 1 or below.
        They manage that if it starts below about {tipping[TESTS]:.1f}, or {worst[TESTS]:.1f} if three
        of our assumptions are all too kind.
        """,
        when=little_margin and (points[TESTS] > points[NOTHING]).all(),
        numbers=tipping.to_dict(),
    ),
    guarded(
        f"""
        At R = {R}, an outbreak reaches about {about(unchecked)} schools. Closing all linked schools
        cuts that to about {about(hopeful, 1)} if it ends infections already seeded, but only to
        {about(sober)} if it does not. We do not know which is nearer the truth.
        """,
        when=bounds_differ,
        numbers={"Hopeful": hopeful, "Sober": sober, "No closure": unchecked},
    ),
    """
    This is no forecast. It leaves out infection in the community, the school days that classroom
    measures cost, and what lost days do to children.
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
classroom_R = matched_scenario(covid(), mixing, R, PRIMARY).R
say(f"""
The two papers' R are not one quantity. The classroom model counts it before weekends, which remove
{percent(1 - R / classroom_R)} of transmission, so R = {R} here is
{classroom_R:.2f} there.
""")
say(
    guarded(
        f"""
        At R = {R}, one school's outbreak infects {degree["formula"]:.1f} others by England's
        formula. Our schools give {degree["alike"]:.1f} because their cases are all alike, and
        {degree["geometric"]:.1f} if cases vary as the formula assumes.
        """,
        when=degree["geometric"] < degree["formula"] < degree["alike"],
        numbers=degree.to_dict(),
    )
)
table(
    bridge.set_axis(["England's formula", "Simulated, geometric", "Simulated, cases alike"])
    .reset_index()
    .set_axis(["School", "Chance of an outbreak", "Share infected", "Schools infected"], axis=1),
    caption=f"""
    One case in a secondary school at R = {R}, and the schools that an average school's
    outbreak infects directly. The formula assumes that the number a case infects is geometric.
    """,
)

# %% [markdown]
# ## Tipping points

# %%
in_full = experiment.threshold(
    lambda R: experiment.outbreaks(R, testing, usual), usual, tipping[TESTS]
)
say(
    f"""
    We try values of R that lie {percent(R_STEP - 1)} apart, with {experiment.replicates:,}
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
# | Tests | The daily chance of finding a case: half the weekly test's, or Matsumoto's own, higher value |
# | Sibling risk | $q$, at the two values that the England paper also tries |
# | Superspreading | Cases vary in infectiousness, with a dispersion of 0.2 |
# | No secondary classes | Each secondary year mixes evenly, as when pupils change class each lesson |
# | Half the R in primaries | The England paper discusses less spread among young pupils. R is then a secondary's |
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
        the answer. [The Matsumoto study](matsumoto.ipynb) weighs the evidence, and that for
        cohorts, which [the lab](synthesis_lab.ipynb) can run.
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
# The sober bound is not the worst case, since it still has no spread between closed schools.
#
# Rules in one table meet the same links, first schools and detections. As outbreaks grow, a smaller
# and smaller random sample stands for the rest, which adds noise but no bias. Each table and the
# first chart have draws of their own, so one quantity can differ a little between them. The errors
# leave out that of the simulated schools, which all the rules share.

# %%
rivals = {"nearest": "linked", "nearest_secondaries": "linked", "narrow_nearest": "narrow_linked"}
for caption, estimates in {
    "Plain rules, after one school year.": totals(runs, YEAR),
    "Plain rules, in the end.": totals(runs),
    "Rings, in the end.": totals(rings),
    "Each ring on the map, less the linked ring of its size.": targeting.gaps(rings, rivals),
    "All linked schools, in each setting.": varied,
}.items():
    table(tables.in_full(estimates), caption=caption, folded=True)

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
    average over their infectiousness, so weekly tests find {percent(usual.daily_test_rate)} a day.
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
    caption=guarded("With no measures, the model's k is below every province's.", when=too_uneven)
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
        {seen} reported, and all give too low a k. The fault may lie in the reports, whose sizes
        look rounded: see [the Canadian study](canada.ipynb).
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

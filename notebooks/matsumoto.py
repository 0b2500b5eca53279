# %% [markdown]
# # Matsumoto: do smaller classes help?

# %%
from dataclasses import replace

import numpy as np

from schoolspread import classroom
from schoolspread.charts import matsumoto as charts
from schoolspread.classroom import curves, detection, experiments, readings, risks
from schoolspread.classroom.experiments import (
    CLOSURE,
    CLOSURE_PAIRS,
    CLOSURE_TESTS,
    COHORTINGS,
    COHORTS,
    HALF_CLASSES,
    NONE,
    R_VALUES,
    ROUTINE,
    SCREENINGS,
    SPLIT,
    STRUCTURES,
    SYMPTOMS,
    TESTS,
    WITHOUT_CLOSURE,
    incidence_table,
    summary_table,
)
from schoolspread.data.matsumoto import load_posterior, texas_schools, texas_weeks
from schoolspread.evidence import matsumoto as evidence
from schoolspread.notebook import (
    errata,
    figure,
    headline,
    key_numbers,
    missing,
    say,
    scorecard,
    table,
)

# %% tags=["parameters"]
# Outbreaks simulated in each main scenario. Range: 1000 to 500000.
replicates: int = 100000
# Seed of the random numbers. Range: 0 to 4294967295.
seed: int = 1
# Simulate at most 1,000 outbreaks a scenario, and a coarser grid for the explorer.
quick: bool = False

# %%
rng = np.random.default_rng(seed)
many = min(replicates, 1_000) if quick else replicates
some = max(many // 5, 1_000)

posterior = load_posterior()
mixing = classroom.FittedMixing(posterior.draws)
baseline = classroom.Scenario(classroom.covid(), mixing, R=2.0)
interventions = ROUTINE | experiments.closures(days=10)
covid = experiments.compare(baseline, interventions, many, rng)

size = {name: covid[name, 2.0].mean().value for name in interventions}
share = {name: covid[name, 2.0].mean("share_infected").value for name in interventions}
restructured = [share[name] for name in STRUCTURES if name != NONE]
prevented = [1 - size[name] / size[NONE] for name in (SYMPTOMS, TESTS, CLOSURE)]
stands_on = f"{many:,} outbreaks a scenario, with mixing from {posterior.source}."

# %%
headline(
    question="Which measures keep one case from becoming an outbreak in a primary school?",
    answer=f"""
    Smaller classes {"do not shrink" if min(restructured) >= share[NONE] else "may shrink"}
    simulated outbreaks, while screening, weekly tests or closing single classes prevent
    {min(prevented):.0%} to {max(prevented):.0%} of cases at R = 2.
    The outbreak from one COVID-19 case infects {share[NONE]:.0%} of pupils on average, or
    {min(restructured):.0%} to {max(restructured):.0%} with split classes or shifts. It infects
    {share[SYMPTOMS]:.1%} if pupils with symptoms stay at home, and {share[TESTS]:.1%} with weekly
    tests as well.
    """,
    scale="One school of 480 pupils",
    data="Influenza in 29 Japanese primary schools",
)
figure(
    charts.mean_share(summary_table(covid, "share_infected", interventions).query("R == 2")),
    caption=f"""
    The mean share of pupils infected after one case of COVID-19, at R = 2. The short lines are 95%
    intervals. Orange changes the classes: they are split, or half the school attends in shifts.
    Blue sends cases home. Green keeps classes apart as cohorts, "offset" if pupils then mix more
    inside them. Pink closes a class that has a case.
    After Figs. 3 and 4B of the paper; {stands_on}
    """,
    alt="Bars of the share infected under thirteen interventions. The three changes of class "
    "structure have the longest bars; screening, testing and closure have the shortest.",
)
say(f"""
**Data in this run.** Mixing comes from {posterior.source}. The authors fitted it to a season of
influenza among over 10,000 pupils in Matsumoto, Japan. Every outbreak on this page is simulated,
unless it is marked as reported in Texas.
""")

# %% [markdown]
# Most school models assume that half the pupils means half the contacts, so small classes work
# by assumption. {cite:t}`endo2022` took their mixing from real outbreaks in schools of different
# sizes {cite:p}`endo2021`, and asked again what works. To try your own school or pathogen, use
# [the lab](matsumoto_lab.ipynb).
#
# ## Assumptions
#
# > - The school has six grades, each with two classes of 40. Nobody is immune.
# > - One pupil is infected on a random weekday, and we follow the school for 200 days.
# > - COVID-19 and pandemic influenza travel along the same contacts as seasonal influenza.
# > - Nobody infects anybody at weekends, in isolation or in a closed class. Staff are left out.
# > - The within-school reproduction number $R$ is 2 (like the Delta variant), 1.5 (like Alpha) or
# >   0.8 (like the original virus). These are scenarios, not estimates.
#
# ## The model
#
# **Who infects whom.** Two pupils share a class ($c$), a grade ($g$), or only the school ($s$);
# call that level $d$. With $n$ pupils a class and $m$ classes a grade, the force of infection from
# one to the other, over a whole infection, is
#
# $$
# b_d = \beta_d \,(n/30)^{-\gamma_d}\,(m/3)^{-\delta_d}.
# $$
#
# Adding it up over everyone that a case could infect gives
#
# $$
# R = n\,b_c + (m-1)\,n\,b_g + 5mn\,b_s.
# $$
#
# Each simulated outbreak takes one posterior draw of $\beta$, $\gamma$ and $\delta$. We rescale
# $\beta$ so that a school with two classes of 30 in each grade has the stated $R$, as the authors'
# code does, and keep that scale whatever the intervention.
#
# **When.** A share $h_\tau$ of a case's transmission falls $\tau$ days after its infection.
# Screening sends the case home from the day after it is found, which leaves
#
# $$
# h'_\tau = h_\tau\,(1 - \varphi F_{\tau-1})\,(1 - \sigma)^{\tau-1}.
# $$
#
# Here $F_\tau$ is the chance that symptoms have begun by day $\tau$, and $\varphi$ is the share of
# transmission due to cases who get symptoms. The daily test rate $\sigma$ is frequency times
# sensitivity: a weekly test that finds 70% of cases gives 0.1.
#
# **Each school day** $t$, a susceptible pupil $i$ is infected with probability
#
# $$
# 1 - \exp\Big(-\sum_j b_{d(i,j)}\,h'_{t-t_j}\Big),
# $$
#
# where case $j$ was infected on day $t_j$. That is the chance of at least one contact in a Poisson
# process. So we draw each case's contacts once and follow only those, which is exactly the same
# model as visiting every pupil daily, at far less cost.
#
# **The interventions** change the school's shape, $\varphi$ and $\sigma$, or mixing outside and
# inside classes. Under shifts, half the school attends at a time and the halves never meet.
# "Offset" cohorts make up for lost contacts with more inside the class.

# %%
table(
    experiments.definitions(baseline, interventions),
    caption="""
    The interventions (Tables 1 and 2 of the paper). Outside and inside class are multipliers of
    transmission. The effective R is what a first case causes at R = 2, after weekends and measures
    but before any class closes.
    """,
    formats={"Effective R": ".2f"},
)
say(f"""
Weekends alone remove {1 - classroom.retained_share(classroom.covid()):.0%} of transmission. So
even with no measures, R = 2 means an effective reproduction number of
{classroom.effective_R(baseline):.2f} in this school.
""")

# %% [markdown]
# ## Why smaller classes do not help
#
# Everything turns on the exponent $\gamma$. If it is 0, each pair of pupils transmits alike in any
# class, and half the classmates means half the infections. That is *density-dependent* mixing,
# which most models assume. If it is 1, pupils have a fixed number of close contacts, and in a
# smaller class they just see more of each classmate.

# %%
exponents = curves.class_size_exponents(mixing)
gamma = exponents.loc["class"]
crowding = replace(baseline, mixing=mixing.density_dependent(baseline.school))
crowded = experiments.compare(crowding, STRUCTURES, many, rng, R_values=[2.0])
rivals = experiments.side_by_side({"Fitted": covid, "Density-dependent": crowded}, STRUCTURES)

# %%
figure(
    charts.class_size(exponents, curves.R_by_class_size(mixing, baseline.school)),
    caption=f"""
    First, the fitted exponents, with 95% credible intervals. The solid line marks density
    dependence and the dashed line a fixed number of contacts. Then R as classes shrink from 40.
    Not in the paper; from {posterior.source}.
    """,
    alt="The class-size exponent within classes is close to 1 and well above 0. As classes shrink "
    "to half, the fitted R stays level or rises, while the density-dependent R halves.",
)
say(f"""
Within a class, γ is {gamma.value:.2f} (95% interval {gamma.low:.2f} to {gamma.high:.2f}), which
{"rules out" if gamma.low > 0 else "leaves room for"} density dependence in these schools. The other
two exponents are much less certain. So the fitted R changes little with the shape of a school.
""")
figure(
    charts.seasonal_R(curves.seasonal_R_by_level(mixing)),
    caption=f"""
    R of seasonal influenza, by where the infections fall. Bars stack the medians, and lines are
    95% credible intervals of the total. Redoes Fig. 1D, from {posterior.source}.
    """,
    alt="Stacked bars of R for classes of 20, 30 and 40, and one to five classes a grade. All are "
    "of similar height, and the case's own class is the largest part of each.",
)

# %% [markdown]
# To see how much the assumption matters, we give both kinds of mixing the same baseline school,
# and then change its structure.

# %%
figure(
    charts.bounds(rivals.query("R == 2"), "Pupils infected", percent=True),
    caption=f"""
    The same four schools at R = 2, under each assumption. In charts of this kind the tick is the
    mean, the bar ends at the upper 95% bound (the 0.975 quantile) and the line at the upper 99%
    bound. Not in the paper; {stands_on}
    """,
    alt="With fitted mixing, split classes and shifts give outbreaks as large as the baseline or "
    "larger. With density-dependent mixing they give much smaller ones.",
)
say(f"""
Teaching half of each class at a time takes the share infected from {share[NONE]:.0%} to
{crowded[HALF_CLASSES, 2.0].mean("share_infected").value:.1%} under density dependence, and to
{share[HALF_CLASSES]:.0%} under the fitted mixing. Splitting classes gives {share[SPLIT]:.0%}. Two
things work against small classes: the fitted R is a little higher in them, and in a smaller school
the same outbreak is a larger share. A shift's figure is per introduction into that shift.
""")

# %% [markdown]
# Where do those outbreaks go? In each one we rank grades, and the classes within them, by their
# first case. Averaging then shows the infection climbing from the first class, at the bottom.

# %%
figure(
    charts.heat_maps(incidence_table(covid, STRUCTURES, weeks=20)),
    caption=f"Mean incidence by class structure, weekends left out. Redoes Fig. 2A; {stands_on}",
    alt="Four heat maps of incidence by school day and class. At R = 2, infection spreads from the "
    "first class to all the others under every structure.",
)
say(f"""
With no measures at R = 2, {np.isfinite(covid[NONE, 2.0].days_to_most_classes).mean():.0%} of
outbreaks reach most classes, and {np.mean(covid[NONE, 2.0].days_to_most_classes <= 30):.0%} do so
within 30 days.
""")

# %% [markdown]
# ## Screening and testing
#
# Screening can remove only the transmission that comes after a case is found. Symptoms come late,
# and only in some cases; tests can find any case at any time.

# %%
figure(
    charts.screening(curves.screened_profiles(classroom.covid()), days=15),
    caption="""
    COVID-19 transmission by day, and what screening leaves of it. Redoes Fig. 1A to C, with a
    profile that we rebuilt from the paper's Methods.
    """,
    alt="Infectiousness peaks four to five days after infection. Symptom screening trims its tail, "
    "tests lower the whole curve, and each further test removes less of R.",
)
say(f"""
At φ = 0.5, symptom screening cuts R by {curves.screening_cut(classroom.covid(), 0.5):.0%}. With
weekly tests the cut is {curves.screening_cut(classroom.covid(), 0.5, 0.1):.0%}, and with twice as
many {curves.screening_cut(classroom.covid(), 0.5, 0.2):.0%}. Near the epidemic threshold, a modest
cut in R is a large cut in cases: the mean outbreak at R = 2 goes from {size[NONE]:.0f} pupils to
{size[SYMPTOMS]:.0f} with symptom screening, and {size[TESTS]:.1f} with weekly tests too.
""")
figure(
    charts.heat_maps(incidence_table(covid, SCREENINGS, weeks=20)),
    caption=f"Mean incidence with screening. Redoes Fig. 2B; {stands_on}",
    alt="Three heat maps. Symptom screening dims the spread, and with tests it hardly leaves the "
    "first few classes.",
)

# %% [markdown]
# ## Cohorts
#
# Keeping classes apart cuts transmission between them, by half or (for strict cohorts) by 90%.
# Pupils may make up for that with more contact inside the class.

# %%
figure(
    charts.heat_maps(incidence_table(covid, COHORTINGS, weeks=20)),
    caption=f"Mean incidence with cohorts. Redoes Fig. 2D; {stands_on}",
    alt="Four heat maps. Cohorts hold infection in the first classes, and less well when contact "
    "inside classes rises.",
)
say(f"""
At R = 2, cohorts bring the mean outbreak from {size[NONE]:.0f} pupils to {size[COHORTS]:.0f}. If
contact inside classes rises by a fifth, it is {size["Cohorts, offset"]:.0f}. Strict cohorts give
{size["Strict cohorts"]:.1f}, or {size["Strict cohorts, offset"]:.0f} if it rises by two fifths.
""")

# %% [markdown]
# ## The bad cases
#
# Means hide a skewed picture: many introductions fizzle out, and a few take off. A school has to
# plan for the upper bounds, and for its worst week. Each panel has its own scale.

# %%
figure(
    charts.bounds(summary_table(covid, "share_infected", ROUTINE), "Pupils infected", percent=True),
    caption=f"Final sizes: mean, and upper 95% and 99% bounds. Redoes Fig. 3; {stands_on}",
    alt="Final sizes for ten interventions at three values of R. Upper bounds are several times "
    "the means, and are lowest with tests or strict cohorts.",
)
figure(
    charts.bounds(summary_table(covid, "peak_week_cases", ROUTINE), "Cases in the worst week"),
    caption=f"Infections in the worst calendar week. Redoes Fig. S2; {stands_on}",
    alt="Peak weekly cases for the same interventions, which rank much as their final sizes do.",
)
say(f"""
With no measures at R = 2, {np.mean(covid[NONE, 2.0].final_size == 1):.0%} of introductions infect
nobody, yet one in forty infects {covid[NONE, 2.0].summary["share_infected"]["upper_95"]:.0%} of the
school or more. The peak under shifts counts one shift only.
""")

# %% [markdown]
# ## When cases keep arriving
#
# With much infection in the community, a school gets many introductions, and each is another
# chance of an outbreak. Like the paper, we add up independent outbreaks.

# %%
at_target = risks.sizes_at_target(baseline, (0.4, 0.5), many, rng)
overdispersed = experiments.compare(replace(baseline, dispersion=0.2), SCREENINGS, many, rng)
grid = risks.risk_grid(baseline, 2 if quick else 4, some, rng)

# %%
figure(
    charts.risk_by_introductions(risks.screening_risks(covid)),
    caption=f"""
    The risk of a large outbreak, for three kinds of screening with 95% intervals. Each kind has
    three curves, from the top R = 2, 1.5 and 0.8. Redoes Fig. 2C; {stands_on}
    """,
    alt="Risk rises with the number of introductions, and faster the higher the effective R. Only "
    "the lowest curves stay under one in five at ten introductions.",
)
say(f"""
The paper advises keeping R at about 0.5, after screening and weekends. The chance that ten
introductions cause more than 10 further cases is then
{classroom.outbreak_risk(at_target[0.5], 10, 10).value:.0%}. At 0.4 it is
{classroom.outbreak_risk(at_target[0.4], 10, 10).value:.0%}.
""")

# %% [markdown]
# What would it take in your school? Move the sliders to find the screening and testing that hold
# the risk where you want it.

# %%
figure(
    charts.risk_explorer(grid),
    caption=f"""
    The risk of a large outbreak of COVID-19, with 95% intervals. Not in the paper; {some:,}
    outbreaks a point, with mixing from {posterior.source}.
    """,
    alt="Risk against R, with and without the chosen measures. More screening or testing moves the "
    "curve to the right.",
)

# %% [markdown]
# So far all cases have been equally infectious. With *overdispersion*, most infect nobody and a
# few infect many. The paper tries a dispersion of 0.2, as seen for COVID-19 outside schools.

# %%
figure(
    charts.risk_by_introductions(risks.screening_risks(overdispersed)),
    caption=f"The same risks with a dispersion of 0.2. Redoes Fig. S4; {stands_on}",
    alt="With overdispersion the curves draw together: the high risks fall and the low ones rise.",
)
say(f"""
For ten introductions and no measures, overdispersion moves the risk of more than 10 cases from
{classroom.outbreak_risk(covid[NONE, 2.0].final_size, 10, 10).value:.1%} to
{classroom.outbreak_risk(overdispersed[NONE, 2.0].final_size, 10, 10).value:.0%} at R = 2. In the
safest setting, R = 0.8 with tests, it moves it from
{classroom.outbreak_risk(covid[TESTS, 0.8].final_size, 10, 10).value:.1%} to
{classroom.outbreak_risk(overdispersed[TESTS, 0.8].final_size, 10, 10).value:.1%}, since one very
infectious pupil is then enough.
""")

# %% [markdown]
# ## Closing one class
#
# A school may prefer to wait, and close a class when a case turns up in it. That works only if
# the infection has not already left the class, which the paper calls *spillover*.

# %%
unseen = detection.first_detection(baseline, R_VALUES, many, rng)

# %%
figure(
    charts.unseen_spread(unseen),
    caption=f"""
    Other cases on the day that the first is found. If none is ever found, the whole outbreak
    counts. Redoes Fig. 4A; {stands_on}
    """,
    alt="Bars of the number of undetected cases. None is the commonest number, and more so outside "
    "the class, with tests, or with cohorts.",
)
say(f"""
At R = 2, on symptoms alone, there is another case in
{detection.chance_of_any(unseen, "undetected", 2.0):.0%} of outbreaks, and one outside the class in
{detection.chance_of_any(unseen, "spillover", 2.0):.0%}. The chance of spillover is
{detection.chance_of_any(unseen, "spillover", 2.0, "With tests"):.0%} with weekly tests and
{detection.chance_of_any(unseen, "spillover", 2.0, "With cohorts"):.0%} with cohorts.
""")

# %% [markdown]
# Now close each class for ten calendar days, from the day after a case in it is found. Closure
# replaces isolation here: a case is at home only while its class is. Each strategy is drawn below
# the routine that the authors compare it with.

# %%
figure(
    charts.bounds(
        summary_table(covid, "share_infected", CLOSURE_PAIRS), "Pupils infected", percent=True
    ),
    caption=f"Final sizes without and with closure. Redoes Figs. 4B (top) and S3A; {stands_on}",
    alt="Closure shrinks outbreaks greatly when there are no other measures, and only a little "
    "when pupils are already tested.",
)
figure(
    charts.bounds(summary_table(covid, "class_days_lost", WITHOUT_CLOSURE), "Class-days lost"),
    caption=f"School days lost, summed over classes. Redoes Fig. 4B (bottom); {stands_on}",
    alt="Days lost under the three closure strategies. The means are alike, and the upper bounds "
    "are highest when closure rests on symptoms alone.",
)
say(f"""
At R = 2, closure on symptoms saves {size[NONE] - size[CLOSURE]:.0f} cases for
{covid[CLOSURE, 2.0].mean("class_days_lost").value:.1f} class-days. In a school that already tests,
it saves {size[TESTS] - size[CLOSURE_TESTS]:.1f} of a case for
{covid[CLOSURE_TESTS, 2.0].mean("class_days_lost").value:.1f} class-days.
""")

# %% [markdown]
# ## Faster infections
#
# ### Pandemic influenza
#
# Influenza passes on in about two days, where COVID-19 takes six, so there is less time to find
# a case. Its closures last five days.

# %%
pandemic = replace(baseline, pathogen=classroom.influenza())
influenza = experiments.compare(pandemic, SCREENINGS | experiments.closures(days=5), many, rng)

# %%
figure(
    charts.screening(curves.screened_profiles(classroom.influenza()), days=7),
    caption="Influenza transmission by day, and what screening leaves of it. Redoes Fig. 5A.",
    alt="Influenza's infectiousness peaks on the second day, and screening removes little of it.",
)
figure(
    charts.heat_maps(incidence_table(influenza, SCREENINGS, weeks=10)),
    caption=f"Mean incidence of influenza with screening. Redoes Fig. 5B; {stands_on}",
    alt="Three heat maps of influenza, which spreads through the classes within a few weeks and is "
    "dimmed less by screening than COVID-19 is.",
)
figure(
    charts.bounds(
        summary_table(
            influenza, "share_infected", [NONE, SYMPTOMS, TESTS, COHORTS, *WITHOUT_CLOSURE]
        ),
        "Pupils infected",
        percent=True,
    ),
    caption=f"Final sizes of influenza. Redoes Figs. 5C and 5D (top); {stands_on}",
    alt="Influenza under screening, cohorts and closure. Closure gives the smallest outbreaks.",
)
figure(
    charts.bounds(summary_table(influenza, "class_days_lost", WITHOUT_CLOSURE), "Class-days lost"),
    caption=f"School days lost to influenza closures. Redoes Fig. 5D (bottom); {stands_on}",
    alt="Class-days lost under the three closure strategies for influenza.",
)
say(f"""
Screening with weekly tests cuts influenza's R by
{curves.screening_cut(classroom.influenza(), 0.5, 0.1):.0%}, against
{curves.screening_cut(classroom.covid(), 0.5, 0.1):.0%} for COVID-19. At R = 2 the mean outbreak is
{influenza[NONE, 2.0].mean().value:.0f} pupils with no measures,
{influenza[TESTS, 2.0].mean().value:.1f} with tests and {influenza[CLOSURE, 2.0].mean().value:.1f}
with closure, which costs {influenza[CLOSURE, 2.0].mean("class_days_lost").value:.1f} class-days.

Speed also has a price for the virus. A weekend can swallow most of a short infection, and end a
chain that COVID-19 would have carried over to Monday. That is why the same R gives
{influenza[NONE, 2.0].mean().value:.0f} cases of influenza and {size[NONE]:.0f} of COVID-19.
""")

# %% [markdown]
# ### An Omicron-like what-if
#
# > **A what-if, not a result of the paper.** The paper notes that Omicron's generation time may be
# > two to three days. We try 3 days (standard deviation 1.5), with an incubation period of 3.5 days
# > (standard deviation 2). These are round numbers for illustration, and R stays at 2.

# %%
omicron_like = classroom.Pathogen.from_periods(
    generation_time=3, generation_sd=1.5, incubation_period=3.5, incubation_sd=2
)
responses = SCREENINGS | {CLOSURE: interventions[CLOSURE]}
omicron = experiments.compare(replace(baseline, pathogen=omicron_like), responses, many, rng, [2.0])
pathogens = {"COVID-19": covid, "Omicron-like (what-if)": omicron, "Influenza": influenza}

# %%
figure(
    charts.bounds(
        experiments.side_by_side(pathogens, responses).query("R == 2"),
        "Pupils infected",
        percent=True,
    ),
    caption=f"""
    Three pathogens at R = 2. Closures last ten days, or five for influenza. Not in the paper;
    {stands_on}
    """,
    alt="Screening and tests remove a smaller share of cases for the two faster pathogens.",
)
say(f"""
Such a pathogen often passes on before its symptoms start. Symptom screening prevents
{1 - omicron[SYMPTOMS, 2.0].mean().value / omicron[NONE, 2.0].mean().value:.0%} of its cases,
against {1 - size[SYMPTOMS] / size[NONE]:.0%} for COVID-19. With weekly tests as well, the mean
outbreak is {omicron[TESTS, 2.0].mean().value:.1f} pupils, against {size[TESTS]:.1f}.
""")

# %% [markdown]
# ## A check against Texas
#
# The paper sets its screened outbreaks at R = 2 beside the cases that Texas elementary schools
# reported during the Delta wave. It is a rough check. The reports add up many introductions,
# include infections caught outside school, and miss cases that were never tested.

# %%
texas, weeks = texas_schools(), texas_weeks()
attack_rates = None if texas is None else texas.query("cases > 0").eval("cases / pupils")

# %%
if weeks is None:
    missing("weekly cases among Texas pupils (Fig. S8)")
else:
    figure(
        charts.texas_weeks(weeks),
        caption="Weekly cases among Texas pupils. Redoes part of Fig. S8, from the real reports.",
        alt="Weekly cases from August 2020 to April 2022, with the wave of autumn 2021 marked.",
    )
if attack_rates is None:
    missing("the share of pupils infected in each Texas school (Fig. S8)")
else:
    simulated = covid[SYMPTOMS, 2.0].final_size / baseline.school.pupils
    tails = risks.size_tails({"Simulated": simulated, "Texas": attack_rates})
    figure(
        charts.size_tails(tails, "Pupils infected", percent=True),
        caption=f"""
        The {len(attack_rates):,} Texas elementary schools that reported a case, beside simulated
        outbreaks with symptom screening at R = 2. Bands are 95% intervals. The
        {texas["suppressed"].sum():,} counts published only as 1 to 4 are taken as 2.5. Redoes part
        of Fig. S8, from the real reports.
        """,
        alt="Small outbreaks are commoner in the simulation than in Texas, and so are the very "
        "largest.",
    )
    say(f"""
    The mean share infected is {attack_rates.mean():.1%} in Texas and {simulated.mean():.1%} in the
    model, but the medians are {attack_rates.median():.1%} and {np.median(simulated):.1%}. A
    school's total for a whole wave is not the outcome of one case, so this checks only the scale.
    """)

# %% [markdown]
# ## How we compare with the paper
#
# The authors stored nine sets of 500 simulated outbreaks, and we compare our means and risks
# with theirs. Two cautions apply.
#
# - **Our COVID-19 profile is a reconstruction.** The authors' table of it was never published.
#   Ten readings of the Methods were tried against these same stored runs, and we use the most
#   direct, which fitted about best. These rows are marked *calibrated*, as they do not confirm
#   the model. Readings that fit nearly as well move the screened R by up to 8%.
# - **Closures have no stored reference.** We follow the paper's words, and test our simulator
#   against a plain pupil-by-pupil one.
#
# The other rows test the paper's text, since its figures and appendix were not at hand. Where it
# says "about", we ask that our figure round to the same ten per cent. The standard error of a
# stored chance is that of 500 outbreaks at our own chance, as some stored counts are zero.

# %%
others = readings.other_readings(baseline, mixing, some, rng)
claims = [
    *evidence.stored_claims(covid),
    *evidence.transmission_claims(mixing, real=posterior.real),
    *evidence.routine_claims(covid, influenza),
    *evidence.risk_claims(covid, overdispersed, at_target),
    *evidence.detection_claims(unseen),
    *evidence.closure_claims(covid, influenza),
    *evidence.texas_claims(covid, attack_rates),
]

# %%
scorecard(claims)
errata(evidence.find_errata(mixing, covid, overdispersed, unseen, others))

# %% [markdown]
# ## Limits
#
# - **The class-size result is observational.** It compares schools that had small classes with
#   schools that had large ones. A class that is halved in a pandemic, with desks set apart, may
#   behave differently.
# - **The mixing is that of influenza in Japanese primary schools,** where pupils stay with one
#   class all day. It may not suit secondary schools, or a virus that travels further in the air.
# - **Measures work perfectly.** Everyone takes their tests, no test is falsely positive, and pupils
#   who are sent home meet nobody.
# - **Screening is an average.** It lowers every case's infectiousness, and does not remove
#   particular pupils. Real screening would make outbreaks more variable.
# - **A case returns with its class,** even if still infectious, and one found during a closure does
#   not extend it. A school that also isolated its cases would gain more from closing.
# - **Introductions are independent.** They never compete for the same pupils, which slightly
#   overstates the risk from many.
#
# ## Key points

# %%
say(f"""
- Pupils in small classes {"did not infect" if gamma.high >= 1 else "infected"} fewer classmates. In
  the model, split classes and shifts leave {min(restructured):.0%} to {max(restructured):.0%} of
  pupils infected at R = 2, against {share[NONE]:.0%} with no measures.
- Finding cases early matters: symptom screening prevents {1 - size[SYMPTOMS] / size[NONE]:.0%} of
  cases, and {1 - size[TESTS] / size[NONE]:.0%} with weekly tests. Faster pathogens leave less time.
- Cohorts prevent {1 - size[COHORTS] / size[NONE]:.0%} of cases, or
  {1 - size["Cohorts, offset"] / size[NONE]:.0%} if pupils mix more inside their class.
- Closing single classes prevents {1 - size[CLOSURE] / size[NONE]:.0%} of cases. Added to weekly
  tests, it saves {size[TESTS] - size[CLOSURE_TESTS]:.1f} of a case for each introduction.
""")

# %% tags=["nbval-check-output"]
example = classroom.Scenario(classroom.covid(), classroom.Mixing(0.7, 0.1, 0.2), R=2)
example_sizes = classroom.simulate_outbreaks(example, 500, np.random.default_rng(1))["final_size"]
key_numbers(
    {
        "COVID-19 generation time": classroom.covid().generation_time,
        "Cut in R from screening and tests": curves.screening_cut(classroom.covid(), 0.5, 0.1),
        "Share of influenza left by weekends": classroom.retained_share(classroom.influenza()),
        "Mean final size of 500 seeded outbreaks": example_sizes.mean(),
    }
)

# %% [markdown]
# # Matsumoto: do smaller classes help?

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np

from schoolspread import classroom
from schoolspread.charts import matsumoto as charts
from schoolspread.charts.matsumoto.refit import refit_against_stored
from schoolspread.classroom import curves, detection, experiments, posterior, readings, risks
from schoolspread.classroom.experiments import compare, incidence_table, means, summary_table
from schoolspread.classroom.interventions import (
    CLOSURE,
    CLOSURE_COHORTS,
    CLOSURE_TESTS,
    COHORTINGS,
    COHORTS,
    COHORTS_OFFSET,
    HALF_CLASSES,
    NONE,
    R_VALUES,
    ROUTINE,
    SCREENINGS,
    SPLIT,
    STRICT_COHORTS,
    STRUCTURES,
    SYMPTOMS,
    TESTS,
    WHOLE_CLASSES,
    WITHOUT_CLOSURE,
    closures,
    only,
)
from schoolspread.data.matsumoto import load_posterior, texas_schools, texas_weeks
from schoolspread.data.matsumoto_refit import load_refit
from schoolspread.evidence import matsumoto as evidence
from schoolspread.evidence.matsumoto.refit import TOLERANCE_SD
from schoolspread.notebook import (
    about,
    check_parameters,
    errata,
    figure,
    guarded,
    headline,
    key_numbers,
    key_points,
    missing,
    percent,
    say,
    scorecard,
    stands_on,
    table,
)

# %% tags=["parameters"]
replicates: int = 100000  # Outbreaks: how many in each main scenario. Range: 1000 to 500000.
seed: int = 1  # Seed: of the random numbers. Range: 0 to 4294967295.
quick: bool = False  # Quick run: simulate at most 5,000 outbreaks a scenario.

# %% tags=["hide-input"]
check_parameters(globals())

# %%
many = min(replicates, 5_000) if quick else replicates
some, few = max(many // 4, 1_000), max(many // 20, 250)
streams = iter(np.random.default_rng(seed).spawn(24))

refit = load_refit(next(streams))
fitted = classroom.FittedMixing(refit.draws)
mixing = posterior.thinned(fitted, many)
baseline = classroom.Scenario(classroom.covid(), mixing, R=2.0)

with_closure = closures(days=10)
interventions = ROUTINE | with_closure
main = only(interventions, *STRUCTURES, COHORTS, SYMPTOMS, TESTS, CLOSURE, CLOSURE_TESTS)
covid = compare(baseline, interventions, many, next(streams), trace=True)

size = means(covid).loc[2]
usual, paper = covid[NONE, 2.0], evidence.stored_means(2.0)
split_helps = covid[SPLIT, 2.0].chance_smaller(usual)
if_split = covid[SPLIT, 2.0].credible_size()
screened = covid[SYMPTOMS, 2.0].prevented(usual)
answers = experiments.credible_table(covid, main, 2.0)

# %%
headline(
    question="Which measures keep one case from becoming an outbreak in a primary school?",
    answer=guarded(
        f"""Smaller classes cannot be counted on to shrink an outbreak: finding cases and sending
        them home is the surer way. If COVID-19 spreads like its Delta variant (R = 2), one case
        leaves about {about(size[NONE])} pupils infected on average, {about(size[SYMPTOMS])} if
        pupils with symptoms stay at home, and, as far as the data can tell, from
        {about(if_split.low)} to {about(if_split.high)} if classes are split.""",
        when=split_helps < 0.5 and screened.low > 0.5,
        numbers={"Usual": size[NONE], "Split": size[SPLIT], "Screening": size[SYMPTOMS]},
    ),
    scale="One school of 480 pupils",
    data="Influenza in Japanese primary schools",
    picture=charts.thumbnail(answers.query("intervention in [@NONE, @SPLIT, @SYMPTOMS, @TESTS]")),
    alt="Mean outbreaks: largest with split classes, and far smaller with screening or tests.",
)
figure(
    charts.mean_size(answers, paper),
    caption=guarded(
        """If pupils mix as they did in Matsumoto, finding cases does more than any change of class
        size, and far more surely.""",
        when=covid[SYMPTOMS, 2.0].credible_size().high < size[list(STRUCTURES)].min(),
    )
    + """ Pupils infected from one case at R = 2, that case included. Lines are 95% credible
    intervals of the mean: the doubt about how pupils mix. "Paper" is the mean of the 500 runs
    that the authors stored. After their Figs. 3 and 4B.""",
    alt="Bars of the mean outbreak under nine measures. Split classes have the longest bar and the "
    "widest interval; screening, tests and closure have the shortest.",
)
stands_on(f"""
Outbreaks are simulated: {many:,} for each of the paper's settings, and {some:,} or more for most of
our own. Mixing comes from {refit.source}: {refit.pupils:,} pupils and {refit.cases:,} cases of
influenza in {refit.schools} schools of Matsumoto, Japan. The values of R are scenarios, not
estimates.
""")

# %% [markdown]
# Most school models assume that half the pupils means half the contacts, so small classes work
# by assumption. {cite:t}`endo2022` took their mixing from real outbreaks in schools of different
# sizes {cite:p}`endo2021`, and concluded that small classes may not help.
#
# ## How the model works
#
# A case spreads infection at three rates: in its own class, in its own grade, and in the rest of
# the school. Each rate depends on how large the classes are and how many there are. Together they
# make the reproduction number $R$: the pupils whom one case would infect if school were open every
# day.

# %%
shares = curves.shares_by_level(fitted, baseline.school)
in_class = shares["class"]

# %%
figure(
    charts.school_plan(baseline.school, shares),
    caption=guarded(
        f"""Most of a case's spread stays in its own class: {percent(in_class.value)} in this school
        (95% credible interval {percent(in_class.low)} to {percent(in_class.high)}).""",
        when=in_class.low > 0.5,
        numbers={"Share in class": in_class.value},
    )
    + " Each dot is a pupil, and the large one is the case.",
    alt="A plan of twelve classes. The case's own class takes most of its spread, the other class "
    "in its grade little, and the five other grades the rest.",
)
say(
    """
    We fitted these rates to the pupils' records ourselves. The public file needs four repairs to
    give the authors' fit: to the chance of infection at home, the sample weights, misreported
    precautions and the winter break. [The companion page](matsumoto_companion.md) describes them.
    """
)

# %% [markdown]
# > **Assumptions**
# >
# > - The school has six grades, each with two classes of 40. Nobody is immune, and staff are left
# >   out. One pupil is infected, and we follow the school for 200 days.
# > - COVID-19 travels along the same contacts as influenza. $R$ is set for classes of 30, as in
# >   the authors' runs, and then changes with the shape of the school.
# > - Nobody infects anybody at weekends or at home, and everyone follows the rules.
# > - Pupils who get symptoms cause half of all spread. A weekly test finds 70% of cases.
#
# ## Smaller classes
#
# A school can split each class in two, or teach half its pupils at a time, in shifts that never
# meet. Either helps most if pupils in a smaller class infect fewer others.

# %%
halved = curves.relative_R(fitted, STRUCTURES[HALF_CLASSES].school, baseline.school)
in_shifts = covid[WHOLE_CLASSES, 2.0].prevented(usual)
shifts_help = covid[WHOLE_CLASSES, 2.0].chance_smaller(usual)

# %%
figure(
    charts.class_size(curves.R_by_class_size(mixing, baseline.school)),
    caption=guarded(
        """Matsumoto's records rule out what most models assume: that classes of half the size have
        half the R.""",
        when=halved.low > 0.75,
    )
    + " The band is a 95% credible interval.",
    alt="As classes shrink from 40 to 20 the fitted R stays level or rises, within a widening "
    "band. If contacts fell with class size, R would halve.",
)
say(
    guarded(
        f"""Halving the size of classes multiplies the fitted R by {halved.value:.1f}, but the data
        allow anything from {halved.low:.1f} to {halved.high:.1f}. So on this fit splitting probably
        does harm, with a {percent(split_helps)} chance that it helps.""",
        when=halved.low < 1 < halved.value and 0.025 < split_helps < 0.5,
        numbers={"R in half classes": halved.value, "Chance that splitting helps": split_helps},
    ),
    guarded(
        f"""Shifts of whole classes put half the school out of reach. They prevent
        {percent(in_shifts.value)} of cases, but with a {percent(1 - shifts_help)} chance that they
        do harm instead.""",
        when=in_shifts.value > 0 and 0.5 < shifts_help < 0.975,
        numbers={"Share prevented by shifts of whole classes": in_shifts.value},
    ),
)

# %% [markdown]
# ## Finding cases, and closing classes

# %%
tested, cohorted = (covid[name, 2.0].prevented(usual) for name in (TESTS, COHORTS))
R_usual, R_screened = (classroom.effective_R(covid[name, 2.0].scenario) for name in (NONE, SYMPTOMS))
days_lost = means(covid, "class_days_lost").loc[2]
closure_saves, adds_to_tests = size[SYMPTOMS] - size[CLOSURE], size[TESTS] - size[CLOSURE_TESTS]
false_alarms = curves.false_positives(baseline.school, 0.1, sensitivity=0.7, specificity=0.999)
R_left = 2 * (1 - curves.screening_cut(baseline.pathogen, 0.5, 0.1))
by_R = risks.risk_by_R(baseline, 0.2, many, next(streams))
on_target = risks.risk_at(by_R, risks.TARGET_R)
on_target_uneven = risks.risk_at(by_R, risks.TARGET_R, overdispersed=True)
laxer = risks.risk_at(by_R, risks.TARGET_R / classroom.retained_share(baseline.pathogen))
weekly_risk = classroom.outbreak_risk(covid[TESTS, 2.0].final_size, 10, 10).value

# %%
say(
    guarded(
        f"""Sending home pupils with symptoms cuts R by only
        {percent(curves.screening_cut(baseline.pathogen, 0.5))}. But with weekends off, a case at
        R = 2 infects just {R_usual:.1f} others, and screening takes that to about 1, where outbreaks
        stop growing. So it prevents {percent(screened.value)} of cases (95% credible interval
        {percent(screened.low)} to {percent(screened.high)}), or {percent(tested.value)} with weekly
        tests too.""",
        when=abs(R_screened - 1) < 0.1
        and screened.value > 2 * curves.screening_cut(baseline.pathogen, 0.5),
        numbers={"Share prevented by screening": screened.value, "With tests": tested.value},
    ),
    guarded(
        f"""Cohorts, which halve the mixing between classes, prevent {percent(cohorted.value)}. That
        drops to {percent(1 - size[COHORTS_OFFSET] / size[NONE])} if pupils then mix a fifth more
        inside their class.""",
        when=size[COHORTS] < size[COHORTS_OFFSET] < size[NONE],
        numbers={"Cohorts": size[COHORTS], "With more mixing in class": size[COHORTS_OFFSET]},
    ),
)
say(
    f"""Closing a class for ten days when a pupil has symptoms leaves {about(size[CLOSURE])} cases,
    against {about(size[SYMPTOMS])} if only that pupil goes home. It costs
    {about(days_lost[CLOSURE])} class-days (one class missing one school day) on average.""",
    guarded(
        f"""A school that tests weekly gains little by closing: {about(adds_to_tests, 1)} of a case,
        for {about(days_lost[CLOSURE_TESTS])} class-days.""",
        when=0 < adds_to_tests < 1,
        numbers={"Cases saved by closure in a school that tests": adds_to_tests},
    ),
    f"""It would also close classes in error, since a test that is 99.9% specific gives this school
    {about(false_alarms, 1)} false positives a month.""",
)

# %% [markdown]
# One case is rarely the only one. The paper advises that measures should bring $R$ down to 0.5, so
# that ten cases brought in carry at most a 20% risk of more than 10 others.

# %%
figure(
    charts.risk_by_R(by_R),
    caption=guarded(
        f"""The paper's advice holds if R is counted before weekends, as its Methods count it. At
        R = 0.5 the risk from ten cases is {percent(on_target)}, or {percent(on_target_uneven)} if a
        few pupils do most of the spreading.""",
        when=max(on_target, on_target_uneven) < risks.ACCEPTED_RISK,
        numbers={"Risk at R = 0.5": on_target, "With superspreading": on_target_uneven},
    )
    + " Superspreading is a dispersion of 0.2. The thin bands are simulation error only.",
    alt="Risk rises steeply with R. Superspreading raises it at a low R and lowers it at a high R.",
)
say(
    guarded(
        f"""An R measured in a real school has weekends in it already. If that is 0.5, the risk is
        {percent(laxer)}, which misses the target.""",
        when=laxer > risks.ACCEPTED_RISK,
        numbers={"Risk at R = 0.5 after weekends": laxer},
    ),
    guarded(
        f"""And 0.5 is hard to reach. From R = 2, screening and weekly tests leave {R_left:.1f},
        and a risk of {percent(weekly_risk)}: each outbreak is small, but ten add up.""",
        when=R_left > risks.TARGET_R and weekly_risk > risks.ACCEPTED_RISK,
        numbers={"R left": R_left, "Risk": weekly_risk},
    ),
)

# %% [markdown]
# ## What could change this answer
#
# **Halving a class may not be like having a small one.** The fit compares schools that already
# had small classes with schools that had large ones. Desks set apart in a half-empty room might do
# more. [The Canada chapter](canada.ipynb) assumes just that: there, half the class means half the
# contacts. So we rerun the school under that belief, and under one in between.

# %%
compared = only(interventions, NONE, SPLIT, HALF_CLASSES, SYMPTOMS)
rivals = experiments.under_rivals(baseline, mixing, compared, some, next(streams), covid)
fixed, falling = (means(rivals[name]).loc[2] for name in ("fixed_contacts", "density_dependent"))

varied = only(interventions, NONE, SPLIT, SYMPTOMS, TESTS, CLOSURE)
across_R = covid | compare(baseline, varied, few, next(streams), [3.0, 4.0])
by_measure = means(across_R)[list(varied)]
saved = 1 - by_measure[SYMPTOMS] / by_measure[NONE]
closure_saves_at_4 = by_measure[SYMPTOMS][4] - by_measure[CLOSURE][4]
half_found = risks.prevented_by_symptoms(usual, 0.25, some, next(streams))

# %%
figure(
    charts.by_mixing(experiments.side_by_side({"fitted": covid} | rivals, compared, 2.0)),
    caption=guarded(
        "What small classes do depends on the belief, while screening works under all three.",
        when=falling[SPLIT] < falling[NONE]
        and size[SPLIT] > size[NONE]
        and max(sizes[SYMPTOMS] / sizes[NONE] for sizes in (size, fixed, falling)) < 0.5,
    )
    + " All are at R = 2 in the usual school.",
    alt="Three panels of bars. Split classes enlarge the outbreak as fitted, shrink it somewhat "
    "with fixed contacts, and nearly end it if contacts fall. Screening is low in each.",
)
say(
    guarded(
        f"""Matsumoto had no school like the split one: grades of four classes or more had at least
        {refit.smallest_of_four:.0f} pupils in each, not 20.""",
        when=refit.smallest_of_four > 22,
    ),
    guarded(
        f"""If contacts fall with class size, splitting leaves {about(falling[SPLIT])} pupils infected
        and beats screening, but the records speak against that. If pupils keep just as
        many contacts, splitting still helps: {about(fixed[SPLIT])} pupils against
        {about(fixed[NONE])}, since a small class sooner runs out of pupils to infect. The records
        cannot rule out such an unchanged R. So "cannot be counted on" survives, and "do harm" would
        not.""",
        when=fixed[SYMPTOMS] < fixed[SPLIT] < fixed[NONE]
        and falling[SPLIT] < falling[SYMPTOMS]
        and 0.75 < halved.low < 1,
        numbers={"Split, fixed contacts": fixed[SPLIT], "Split, falling contacts": falling[SPLIT]},
    ),
)

# %% [markdown]
# **Screening may have more to do, and find less.** The paper goes no higher than $R$ = 2, so we try
# 3 and 4. We also let half of the pupils with symptoms come to school anyway.

# %%
figure(
    charts.size_by_R(summary_table(across_R, "final_size", varied)),
    caption=guarded(
        "At a higher R, symptom screening is no longer enough, and tests or closures are needed.",
        when=saved[4] < 0.5 and by_measure.loc[4, [TESTS, CLOSURE]].max() < by_measure[NONE][4] / 4,
    )
    + f" Points at R = 3 and 4 are means of {few:,} outbreaks.",
    alt="The mean outbreak against R. With symptom screening it climbs after R = 2, while with "
    "tests or class closure it stays low.",
)
say(
    guarded(
        f"""With the fitted mixing, screening beats splitting at each R here, but R = 2 flatters it.
        It prevents {percent(saved[1.5])} of cases at R = 1.5, {percent(saved[3])} at 3 and
        {percent(saved[4])} at 4. At R = 2 it prevents {percent(half_found)} if half of the ill
        pupils come in. So the ranking survives, but {percent(saved[2])} is on the hopeful side.""",
        when=saved.idxmax() == 2
        and (by_measure[SYMPTOMS] < by_measure[SPLIT]).all()
        and 1 - size[SPLIT] / size[NONE] < half_found < saved[2],
        numbers={f"Share prevented at R = {R:g}": share for R, share in saved.items()},
    )
)

# %% [markdown]
# ## How we compare with the paper

# %%
authors = load_posterior()
as_authors = replace(baseline, mixing=classroom.FittedMixing(authors.draws))
theirs = compare(as_authors, SCREENINGS, many, next(streams))
stored = evidence.stored_claims(theirs)
agreeing = sum(claim.matches for claim in stored)

# %%
say(
    guarded(
        f"""Our refit is close to the authors' in all {len(refit.parameters)} parameters, yet small
        differences in mixing move the mean outbreak. On {authors.source} we get
        {about(theirs[NONE, 2.0].mean().value)} pupils with no measures, beside their
        {about(paper[NONE])}, and match {agreeing} of the {len(stored)} means and risks from their
        stored runs.""",
        when=refit.parameters["distance"].max() <= TOLERANCE_SD and agreeing > 0.8 * len(stored),
        numbers={"Stored results matched": agreeing},
    ),
    """That is no independent check, as we chose our profile of COVID-19's infectiousness on those
    runs. [The companion page](matsumoto_companion.md) has the equations, influenza, every other
    figure, and the claims on which we differ.""",
)

# %% [markdown]
# ## Key points

# %%
key_points(
    guarded(
        """Matsumoto's records give no sign that pupils in small classes infect fewer others. They
        cannot settle whether splitting a class would help or harm.""",
        when=halved.low < 1 < halved.value and 0.025 < split_helps < 0.975,
    ),
    guarded(
        f"""At R = 2, symptom screening prevents {percent(screened.value)} of cases, and
        {percent(tested.value)} with weekly tests. Alone, it prevents {percent(half_found)} if half
        of the ill pupils come in, and only {percent(saved[4])} at R = 4.""",
        when=saved[4] < screened.value / 2 and half_found < screened.value,
        numbers={"At R = 2": screened.value, "At R = 4": saved[4]},
    ),
    guarded(
        f"""Closing a class matters most when sending the ill pupil home is not enough. It saves about
        {about(closure_saves_at_4)} more cases at R = 4. At R = 2 it saves
        {about(closure_saves, 1)}, and under one in a school that tests weekly.""",
        when=adds_to_tests < 1 < closure_saves < closure_saves_at_4,
        numbers={"Cases saved": closure_saves, "With tests": adds_to_tests},
    ),
    "The mixing is that of Japanese primary schools, where pupils stay with one class all day.",
)

# %% [markdown]
# Try these measures in [the lab](matsumoto_lab.ipynb), or on
# [your own school's classes](school_lab.ipynb). With a list of cases you can
# [fit your own outbreak](linelist_lab.ipynb), as we do for
# [norovirus in a Derbyshire school](derbyshire.ipynb).

# %% [markdown] tags=["companion"]
# # Matsumoto: every figure, table and check
#
# This page comes from the same run as [the Matsumoto study](matsumoto.ipynb). Figure numbers are
# those of {cite:t}`endo2022`. We worked from the paper's text, without its figures or appendix.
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
# The paper's Eq. 2 folds the 30 and the 3 into $\beta$; its stored samples do not. Adding up over
# everyone that a case could infect gives
#
# $$
# R = n\,b_c + (m-1)\,n\,b_g + 5mn\,b_s.
# $$
#
# Each simulated outbreak takes one posterior draw of $\beta$, $\gamma$ and $\delta$. We rescale
# $\beta$ so that a school with two classes of 30 in each grade has the stated $R$, which agrees with
# the authors' stored runs, and keep that scale whatever the intervention.
#
# **When.** A share $h_\tau$ of a case's transmission falls $\tau$ days after its infection.
# Screening leaves
#
# $$
# h'_\tau = h_\tau\,(1 - \varphi F_{\tau-1})\,(1 - \sigma)^{\tau-1}.
# $$
#
# Here $F_\tau$ is the chance that symptoms have begun by day $\tau$, and $\varphi$ is the share of
# transmission due to cases who get symptoms. They stay at home from the next day. The daily test
# rate $\sigma$ is frequency times sensitivity: a weekly test that finds 70% of cases gives 0.1.
# Tests work from the second day of infectiousness, and act on the same day. This is the paper's
# Eq. 1 if its days are counted from 0.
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
# **Credible intervals** of a simulated mean come from averaging the outbreaks of each posterior
# draw, of which we use up to 1,000. Those averages also vary by luck, so we shrink them until only
# the variance between draws is left.

# %%
table(
    charts.definitions(baseline, interventions),
    caption="""
    The interventions (Tables 1 and 2). Outside and inside class are multipliers of transmission.
    The effective R is what a first case causes at R = 2, after weekends and measures. Under closure
    it counts only that case's own days at home, which end when the class returns. So it is no lower
    than with isolation: closure gains by keeping home the classmates already infected.
    """,
    formats={"Effective R": ".2f"},
)

# %% [markdown]
# ## Our refit of the pupils' records
#
# The model of {cite:t}`endo2021` gives each pupil a daily risk from schoolmates, home and the
# community, and allows for age, vaccination, masks and hand washing. We maximise its likelihood and
# then draw from the posterior by importance sampling.
#
# The public file is not quite what the authors fitted. We inferred four repairs by matching the
# log-likelihoods that they stored:
#
# 1. Each case's chance of infection at home is divided by 3.
# 2. Pupils who escaped infection and replied stand for all who escaped in their class, in place of
#    the file's weights.
# 3. Among those who escaped, reported vaccination, masks and hand washing are corrected for recall.
# 4. The flag for the winter break is blank, so we set it from the dates of onset.

# %%
say(
    f"""Their log-likelihoods also leave out the three smallest schools, and so do we:
    {refit.records - refit.pupils} of the {refit.records:,} records.""",
    guarded(
        f"""No grade in the others averages more than {refit.largest_class:g} pupils a class, so the
        paper's usual school is at the edge of the data.""",
        when=35 < refit.largest_class <= baseline.school.class_size,
    ),
    "" if refit.real else "This run had no records, so it shows the shipped summary of our refit.",
)
figure(
    refit_against_stored(refit.parameters),
    caption=guarded(
        "Our refit recovers the authors' posterior.",
        when=refit.parameters["distance"].max() <= TOLERANCE_SD,
    )
    + " Medians and 95% credible intervals.",
    alt="Twenty pairs of intervals, ours and the authors', which nearly coincide.",
)
table(
    evidence.repairs_table(refit),
    caption=guarded(
        """No one repair decides the answer: without it, most spread still stays in class, and
        splitting does not lower R.""",
        when=refit.repairs.eval("class_share > 0.5 and split_ratio >= 1").all(),
    )
    + """ Log-likelihoods are at the authors' samples, and the rest is our best fit. R and its share
    are for three classes of 30 a grade.""",
)

# %% [markdown]
# If the class-size exponent $\gamma$ is 0, each pair of pupils transmits alike in any class, which
# is *density-dependent* mixing. If it is 1, pupils have a fixed number of contacts.

# %%
exponents = curves.class_size_exponents(fitted)
by_shape = curves.seasonal_R_by_level(fitted)

# %%
table(
    charts.exponents(exponents),
    caption=guarded(
        "Within a class, the records rule out a γ of 0 and allow 1.",
        when=0 < exponents.loc["class", "low"] < 1 < exponents.loc["class", "high"],
    ),
    formats=dict.fromkeys(["Median γ", "95% credible, from", "To"], ".2f"),
)
figure(
    charts.seasonal_R(by_shape),
    caption=guarded(
        "Seasonal influenza's R is much the same in schools of every shape.",
        when=by_shape.query("level == 'total'").eval("low.max() < high.min()"),
    )
    + " Bars stack the medians, and lines are 95% credible intervals of the total (Fig. 1D).",
    alt="Stacked bars of R for classes of 20, 30 and 40, and one to five classes a grade. The "
    "case's own class is the largest part of each, and the intervals overlap.",
)

# %% [markdown]
# ## Screening and testing

# %%
cut = {rate: curves.screening_cut(baseline.pathogen, 0.5, rate) for rate in curves.TEST_RATES}

# %%
figure(
    charts.screening(curves.screened_profiles(baseline.pathogen), days=15),
    caption="Symptom screening trims only late transmission, while tests lower nearly all of it "
    "(Fig. 1A to C).",
    alt="Infectiousness peaks four to five days after infection. Symptom screening trims its tail, "
    "tests lower the whole curve, and each further test removes less of R.",
)
say(
    guarded(
        f"""The paper says that the effect of tests saturates above a daily rate of 15%. We find that
        it slows but goes on: with screening, R falls by {percent(cut[0.1])} at a rate of 10%,
        {percent(cut[0.15])} at 15%, {percent(cut[0.2])} at 20% and {percent(cut[0.25])} at 25%.""",
        when=0.02 < cut[0.25] - cut[0.2] < cut[0.15] - cut[0.1],
    )
)

# %% [markdown]
# ## Where outbreaks go
#
# In each outbreak we rank grades, and the classes within them, by their first case. The mean of up
# to 10,000 outbreaks then shows infection climbing from the first class, at the bottom.

# %%
reach_most = usual.days_to_most_classes

# %%
figure(
    charts.heat_maps(incidence_table(covid, STRUCTURES, weeks=20)),
    caption=guarded(
        "No class structure keeps an outbreak in its first class (Fig. 2A).",
        when=all(covid[name, 2.0].share_elsewhere() > 0.25 for name in STRUCTURES),
    )
    + f""" With no measures at R = 2, {percent(np.isfinite(reach_most).mean())} of outbreaks reach
    most classes, and {percent(np.mean(reach_most <= 30))} do so within 30 days. The paper says
    20 to 30 days at the earliest.""",
    alt="Four heat maps of incidence by school day and class. At R = 2, infection spreads from the "
    "first class to all the others under every structure.",
)
figure(
    charts.heat_maps(incidence_table(covid, SCREENINGS, weeks=20)),
    caption=guarded(
        "With tests, most cases are in the first class (Fig. 2B).",
        when=covid[TESTS, 2.0].share_elsewhere() < 0.5,
    ),
    alt="Three heat maps. Symptom screening dims the spread, and with tests it hardly leaves the "
    "first few classes.",
)
figure(
    charts.heat_maps(incidence_table(covid, COHORTINGS, weeks=20)),
    caption=guarded(
        "Strict cohorts hold most cases in the first class (Fig. 2D).",
        when=covid[STRICT_COHORTS, 2.0].share_elsewhere() < 0.5,
    )
    + ' They cut mixing between classes by 90%. "Offset" adds more mixing inside them.',
    alt="Four heat maps. Cohorts hold infection in the first classes, and less well when contact "
    "inside classes rises.",
)

# %% [markdown]
# ## The bad cases
#
# Many introductions fizzle out, and a few take off. In the charts of this kind below, the bar is
# the mean. The tick is what the paper calls the upper 95% bound, which one outbreak in 40 passes,
# and the line ends at the upper 99% bound, one in 200. Each R has its own scale.

# %%
worst = usual.summary["final_size"]["upper_95"]
peak = means(covid, "peak_week_cases").loc[2]

# %%
figure(
    charts.bounds(summary_table(covid, "final_size", ROUTINE), "Pupils infected"),
    caption=guarded(
        f"""A bad outbreak is several times the mean (Fig. 3). With no measures at R = 2,
        {percent(np.mean(usual.final_size == 1))} of introductions infect nobody, yet one in 40
        infects {about(worst)} pupils or more.""",
        when=worst > 3 * size[NONE],
        numbers={"Mean": size[NONE], "Upper 95% bound": worst},
    ),
    alt="Final sizes for ten interventions at three values of R. Upper bounds are several times "
    "the means, and are lowest with tests or strict cohorts.",
)
figure(
    charts.bounds(summary_table(covid, "peak_week_cases", ROUTINE), "Cases in the worst week"),
    caption=guarded(
        "Measures rank by their worst week much as they do by final size (Fig. S2).",
        when=peak.rank().corr(size.rank()) > 0.9,
    ),
    alt="Peak weekly cases for the same interventions, which rank much as their final sizes do.",
)

# %% [markdown]
# ## When cases keep arriving
#
# Like the paper, we add up independent outbreaks, one for each case brought in. Bands are 95%
# intervals of simulation error only.

# %%
overdispersed = compare(replace(baseline, dispersion=0.2), SCREENINGS, many, next(streams))
riskiest, safest = (
    [classroom.outbreak_risk(runs[key].final_size, 10, 10).value for runs in (covid, overdispersed)]
    for key in ((NONE, 2.0), (TESTS, 0.8))
)

# %%
figure(
    charts.risk_by_introductions(risks.screening_risks(covid)),
    caption="Each case brought in adds to the risk of a large outbreak (Fig. 2C).",
    alt="Risk rises with the number of introductions, faster the higher R is, and slower with "
    "screening or tests.",
)
figure(
    charts.risk_by_introductions(risks.screening_risks(overdispersed)),
    caption=guarded(
        f"""Superspreading lowers high risks and raises low ones (Fig. S4). For ten cases brought in,
        a dispersion of 0.2 moves the risk from {percent(riskiest[0])} to {percent(riskiest[1])} with
        no measures at R = 2, and from {percent(safest[0])} to {percent(safest[1])} with tests at
        R = 0.8.""",
        when=riskiest[1] < riskiest[0] and safest[1] > safest[0],
    ),
    alt="With overdispersion the curves draw together: the high risks fall and the low ones rise.",
)

# %% [markdown]
# ## Closing one class
#
# Closing one class can end an outbreak only if the infection has not already left it. The paper
# calls that *spillover*.

# %%
unseen = detection.first_detection(baseline, R_VALUES, many, next(streams))
spillover = {
    name: detection.chance_of_any(unseen, "spillover", 2.0, name) for name in detection.WATCHES
}

# %%
figure(
    charts.unseen_spread(unseen),
    caption=guarded(
        f"""Tests or cohorts make spillover rarer (Fig. 4A). At R = 2 it has happened in
        {percent(spillover[SYMPTOMS])} of outbreaks when symptoms reveal the first case, against
        {percent(spillover[TESTS])} with tests and {percent(spillover[COHORTS])} with cohorts.""",
        when=max(spillover[TESTS], spillover[COHORTS]) < spillover[SYMPTOMS],
    )
    + " If no case is ever found, the whole outbreak counts.",
    alt="Bars of the number of undetected cases. None is the commonest number, and more so outside "
    "the class, with tests, or with cohorts.",
)
figure(
    charts.bounds(summary_table(covid, "final_size", with_closure), "Pupils infected"),
    caption=guarded(
        """At R = 2, sending the case home achieves most of what closure does (Figs. 4B and
        S3A).""",
        when=size[NONE] - size[SYMPTOMS] > closure_saves,
    )
    + " Each closure strategy is drawn below the same school with isolation in its place.",
    alt="Symptom screening removes most cases, and closure some of the rest. With tests, closure "
    "changes little.",
)
figure(
    charts.bounds(summary_table(covid, "class_days_lost", WITHOUT_CLOSURE), "Class-days lost"),
    caption=guarded(
        "At R = 2, closure costs fewest school days when classes are kept apart (Fig. 4B).",
        when=days_lost[list(WITHOUT_CLOSURE)].idxmin() == CLOSURE_COHORTS,
    ),
    alt="Days lost under the three closure strategies, at three values of R.",
)

# %% [markdown]
# ## Faster infections
#
# Influenza passes on in about two days, where COVID-19 takes six, so there is less time to find a
# case. Its closures last five days. Omicron is our own addition, with a generation time of three
# days and closures of ten.

# %%
pandemic = replace(baseline, pathogen=classroom.influenza())
influenza = compare(pandemic, closures(days=5), many, next(streams), trace=True)
flu_size, flu_days = means(influenza).loc[2], means(influenza, "class_days_lost").loc[2]
flu_cut = curves.screening_cut(pandemic.pathogen, 0.5, 0.1)

responses = only(interventions, *SCREENINGS, CLOSURE)
omicron = compare(
    replace(baseline, pathogen=classroom.omicron()), responses, many, next(streams), [2.0]
)
pathogens = {"COVID-19": covid, "Omicron": omicron, "Influenza": influenza}
omicron_size = means(omicron).loc[2]
omicron_saved = 1 - omicron_size[SYMPTOMS] / omicron_size[NONE]

# %%
figure(
    charts.screening(curves.screened_profiles(pandemic.pathogen), days=7),
    caption=guarded(
        f"""Screening and weekly tests cut influenza's R by only {percent(flu_cut)}, against
        {percent(cut[0.1])} for COVID-19 (Fig. 5A).""",
        when=flu_cut < cut[0.1],
    ),
    alt="Influenza's infectiousness peaks on the second day, and screening removes little of it.",
)
figure(
    charts.heat_maps(incidence_table(influenza, SCREENINGS, weeks=10)),
    caption=guarded(
        "Even with tests, more of influenza's cases lie beyond the first class than COVID-19's do "
        "(Fig. 5B).",
        when=influenza[TESTS, 2.0].share_elsewhere() > covid[TESTS, 2.0].share_elsewhere(),
    ),
    alt="Three heat maps of influenza, which spreads through the classes within a few weeks and is "
    "dimmed less by screening than COVID-19 is.",
)
figure(
    charts.bounds(summary_table(influenza, "final_size", with_closure), "Pupils infected"),
    caption=guarded(
        f"""Against influenza, closure does more than tests (Fig. 5C and D). At R = 2 the mean outbreak
        is {about(flu_size[NONE])} pupils with no measures, {about(flu_size[TESTS])} with tests and
        {about(flu_size[CLOSURE])} with closure.""",
        when=flu_size[CLOSURE] < flu_size[TESTS],
        numbers={"Tests": flu_size[TESTS], "Closure": flu_size[CLOSURE]},
    ),
    alt="Influenza under screening, cohorts and closure. Closure gives the smallest outbreaks.",
)
figure(
    charts.bounds(summary_table(influenza, "class_days_lost", WITHOUT_CLOSURE), "Class-days lost"),
    caption=guarded(
        f"""Its shorter closures cost less: {about(flu_days[CLOSURE])} class-days at R = 2, against
        {about(days_lost[CLOSURE])} for COVID-19 (Fig. 5D).""",
        when=flu_days[CLOSURE] < days_lost[CLOSURE],
    ),
    alt="Class-days lost under the three closure strategies for influenza.",
)
figure(
    charts.bounds(experiments.side_by_side(pathogens, responses, 2.0), "Pupils infected"),
    caption=guarded(
        f"""Omicron often passes on before symptoms start, so at R = 2 screening prevents
        {percent(omicron_saved)} of its cases, against {percent(saved[2])} for earlier COVID-19.""",
        when=omicron_saved < saved[2],
    )
    + " "
    + guarded(
        "Influenza's outbreaks are smaller, since a weekend can swallow most of a short infection.",
        when=flu_size[NONE] < size[NONE],
    ),
    alt="Screening and tests remove a smaller share of cases for the two faster pathogens.",
)

# %% [markdown]
# ## A check against Texas
#
# The paper sets its screened outbreaks at R = 2 beside the cases that Texas elementary schools
# reported during the Delta wave. This checks only the scale. The reports add up many
# introductions, include infections caught outside school, and miss cases that were never tested.

# %%
texas, weeks = texas_schools(), texas_weeks()
attack_rates = None if texas is None else texas.query("cases > 0").eval("cases / pupils")

# %%
if weeks is None or attack_rates is None:
    missing("weekly cases in Texas, and the share infected in each of its schools (Fig. S8)")
else:
    figure(
        charts.texas_weeks(weeks),
        caption="The comparison takes in the wave of autumn 2021. Real reports, as in Fig. S8.",
        alt="Weekly cases from August 2020 to April 2022, with the wave of autumn 2021 marked.",
    )
    simulated = covid[SYMPTOMS, 2.0].final_size / baseline.school.pupils
    tails = risks.size_tails({"Simulated": simulated, "Texas": attack_rates})
    figure(
        charts.size_tails(tails, "Share of pupils infected", percent=True),
        caption=guarded(
            f"""Small outbreaks are commoner in the model (Fig. S8). Its median is
            {percent(np.median(simulated))} of pupils and its mean {percent(simulated.mean())},
            against {percent(attack_rates.median())} and {percent(attack_rates.mean())} in the
            {len(attack_rates):,} schools that reported a case.""",
            when=np.median(simulated) < attack_rates.median(),
        )
        + f""" Bands are 95% intervals of sampling error. The {texas["suppressed"].sum():,} counts
        published only as 1 to 4 are taken as 2.5.""",
        alt="The chance of reaching each share of pupils, in the model and in Texas.",
    )

# %% [markdown]
# ## Claim by claim
#
# Our COVID-19 profile is a reconstruction, as the authors' table of it was not published. We use
# the most direct reading of the Methods, but it was chosen from ten by its fit to their stored
# runs. So the rows on those runs are marked *calibrated*, as are those that follow from our refit.
#
# The stored runs are compared with ours on the authors' posterior. The standard error of a stored
# chance is that of 500 outbreaks at our own chance, as some stored counts are zero. Where the text
# says "about", our figure must round to the same ten per cent. The authors stored no closures.

# %%
others = readings.other_readings(baseline, mixing, some, next(streams))
claims = [
    *evidence.refit_claims(refit),
    *stored,
    *evidence.transmission_claims(fitted),
    *evidence.routine_claims(covid, influenza),
    *evidence.risk_claims(covid, overdispersed, by_R),
    *evidence.detection_claims(unseen),
    *evidence.closure_claims(covid, influenza),
    *evidence.texas_claims(covid, attack_rates),
]

# %%
scorecard(claims)
errata(evidence.find_errata(unseen, others))
table(
    evidence.open_choices(covid, overdispersed, others),
    caption="Four choices that could have gone another way, at R = 2. Only one row has screening.",
)

# %% [markdown]
# ## Further limits
#
# - **Screening is an average.** It lowers every case's infectiousness, and takes onset to be
#   independent of when a case transmits. Real screening would make outbreaks more variable.
# - **Closure replaces isolation.** A case returns with its class, even if still infectious, and one
#   found during a closure does not extend it. A school that did both would gain more from closing.
# - **Introductions never compete** for the same pupils, which slightly overstates the risk from
#   many.

# %% tags=["nbval-check-output"]
example = classroom.Scenario(classroom.covid(), classroom.Mixing(0.7, 0.1, 0.2), R=2)
example_sizes = classroom.simulate_outbreaks(example, 500, 1)["final_size"]
key_numbers(
    {
        "COVID-19 generation time": classroom.covid().generation_time,
        "Cut in R from screening and tests": cut[0.1],
        "Share of influenza left by weekends": classroom.retained_share(classroom.influenza()),
        "Mean final size of 500 seeded outbreaks": example_sizes.mean(),
    }
)

# %% [markdown]
# # Derbyshire: a real outbreak that strains the method
#
# In the summer of 2001, norovirus went through a primary school and nursery in Derbyshire
# {cite:p}`marks2003,oneill2005`. This page gives its records to the fit behind the
# [line-list lab](linelist_lab.ipynb), and asks how much of the answer to believe.

# %% tags=["hide-input"]
import numpy as np

from schoolspread.charts import derbyshire as charts
from schoolspread.charts.linelist import clumping
from schoolspread.data import derbyshire
from schoolspread.inference.likelihood import serial_weights
from schoolspread.notebook import (
    about,
    check_parameters,
    figure,
    guarded,
    key_numbers,
    key_points,
    missing,
    percent,
    say,
    stands_on,
    warn,
)

# %% tags=["parameters"]
seed: int = 1  # Seed: of the sampler. Range: 0 to 4294967295.

# %% tags=["hide-input"]
check_parameters(globals())

# %% tags=["hide-input"]
fits = derbyshire.load_fits(seed)
counts = fits.counts
value, low, high = (fits.estimates[column] for column in ("value", "low", "high"))
room, day = derbyshire.VOMITING_CLASS, derbyshire.VOMITING_DAY

# %% tags=["hide-input"]
say(
    guarded(
        f"""
        **These records cannot say whether the virus could sustain itself in the school.** Fitted to
        onsets of illness, an early case infected {value["onsets", "R"]:.1f} pupils; fitted to
        absences, {value["absences", "R"]:.1f}. The two intervals lie on opposite sides of 1, and both fits
        fail their own check.
        """,
        when=high["onsets", "R"] < 1 < low["absences", "R"]
        and fits.checks["fails"][["onsets", "absences"]].all(),
        numbers={"R from onsets": value["onsets", "R"], "From absences": value["absences", "R"]},
    )
)
figure(
    charts.estimates_by_fit(fits.estimates),
    caption=guarded(
        """
        **Who counts as a case moves R more than any assumption that we vary.** Dots are the
        estimates, and lines are 95% credible intervals. Each row changes one thing from the
        first. Beyond the dashed line at 1, an outbreak tends to grow.
        """,
        when=(value[:, "R"] - value["onsets", "R"]).abs().idxmax() == "absences",
    ),
    alt="R with its interval under seven ways of fitting. Only the fit to absences is above 1.",
)
stands_on(
    f"""
    {"The records" if fits.real else "A shipped summary of our fits to the records"} of
    {counts["pupils"]} pupils in {counts["classes"]} classes, from the R package *outbreaks*. We
    assume a serial interval of {derbyshire.SERIAL_INTERVAL:g} days (SD {derbyshire.SERIAL_SD:g}),
    an incubation period of {derbyshire.INCUBATION_PERIOD:g} day, and that nobody was immune. The
    records give no years, so R within a year cannot be estimated: all other classes count alike.
    We infer the days of the week, and so of the closure, from the days without absences.
    """
)
if not fits.checks["converged"].all():
    warn("A sampler did not converge, so its intervals are rough. Try another seed.")

# %% [markdown]
# ## What the method says

# %% tags=["hide-input"]
say(
    guarded(
        f"""
        Take the {counts["ill"]} onsets at face value, and spread in school was mostly within
        classes. A case infected {value["onsets", "R_class"]:.2f} classmates (95% interval
        {low["onsets", "R_class"]:.2f} to {high["onsets", "R_class"]:.2f}). For all other classes
        together, the interval reaches only {high["onsets", "R_school"]:.2f}. The fit puts
        {percent(value["onsets", "share_community"])} of cases down to the community, which here
        means only that earlier listed cases do not explain them.
        """,
        when=value["onsets", "R_class"] > high["onsets", "R_school"],
        numbers={"Class": value["onsets", "R_class"], "Others": value["onsets", "R_school"]},
    )
)

# %% [markdown]
# ## Where it should not be trusted

# %% tags=["hide-input"]
totals = derbyshire.daily_totals()
if totals is None:
    missing("the onsets and absences of each day")
else:
    figure(
        charts.daily_totals(totals),
        caption=guarded(
            f"""
            **Onsets peak on day {day}, and absences a week later, on the eve of the closure.**
            The two lists tell different stories of one outbreak.
            """,
            when=totals.drop(columns="absent").sum(axis=1).idxmax() == day
            and totals["absent"].idxmax() == day + 7 == derbyshire.CLOSED[0] - 1,
        ),
        alt="Daily bars of onsets and of first absences, over four weeks.",
    )
say(
    f"""
    **The list is uncertain.** Of {counts["absent"]} pupils who were absent, only
    {counts["ill_and_absent"]} have a date of onset. If the rest were ill, most cases are missing
    from the first fit, and its R in the class is too low. If some were kept at home as a
    precaution, the second counts cases that never were: {counts["absent_before_closure"]} absences
    began on the last day before the school shut. Nor can an absence begin at a weekend.
    """
)
say(
    guarded(
        f"""
        **The worst-hit class carries the estimate.** On day {day}, {counts["vomited"]} pupils of class {room}
        vomited at school, and {counts["ill_after_vomiting"]} of its
        {counts["ill_in_vomiting_class"]} onsets came on that day or the next. Without that class, R
        in the class falls from {value["onsets", "R_class"]:.2f} to
        {value["without_vomiting_class", "R_class"]:.2f} (upper limit
        {high["without_vomiting_class", "R_class"]:.2f}). The model has no place for one event that
        exposes a whole room.
        """,
        when=value["without_vomiting_class", "R_class"] < low["onsets", "R_class"],
        numbers={"Without it": value["without_vomiting_class", "R_class"]},
    ),
    guarded(
        f"""
        Nor does it explain why the same day brought {counts["ill_elsewhere_that_day"]} onsets in
        other classes, after none the day before. A shared exposure could, and so could dates
        recalled around one memorable day.
        """,
        when=counts["ill_elsewhere_that_day"] >= 10 and not counts["ill_elsewhere_day_before"],
    ),
)
clumps = fits.clumping.set_index("onsets").loc[3]
figure(
    clumping(fits.clumping),
    caption=guarded(
        f"""
        **Onsets clump far more than the model allows, so every interval here is too narrow.** Three
        or more fell in one class on one day {clumps["observed"]:.0f} times, where the fit to onsets
        expects about {about(clumps["expected"], 1)}.
        """,
        when=fits.checks["fails"].all() and clumps["observed"] > 2 * clumps["high"],
    ),
    alt="Class-days with several onsets lie well above the range that the fit expects.",
)
say(
    f"""
    **The outbreak was chosen, and cut short.** It is one school, studied because so many fell ill,
    and in one school the fit [barely separates the community from other classes](../book/manual/own-outbreak.md).
    The school shut on day {derbyshire.CLOSED[0]} and the records end with the last onsets, so its
    size says little about free spread. One class of {counts["largest_class"]} is probably the
    nursery, and not one room.
    """,
    guarded(
        "Leaving that out changes little.",
        when=abs(value["without_largest_class", "R"] - value["onsets", "R"]) < 0.1,
        numbers={"R without it": value["without_largest_class", "R"]},
    ),
)

# %% [markdown]
# ## Key points

# %% tags=["hide-input"]
key_points(
    "Decide who is a case before fitting, and try another rule. No interval holds that doubt.",
    "The community's share is what listed cases leave unexplained. It need not be from outside.",
    "When the check of fit fails, find the classes behind it, and see how much rests on them.",
)

# %% tags=["nbval-check-output", "hide-input"]
weights = serial_weights(derbyshire.SERIAL_INTERVAL, derbyshire.SERIAL_SD)
key_numbers({"Pupils": counts["pupils"], "Mean interval": weights @ np.arange(1, weights.size + 1)})

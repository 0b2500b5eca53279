"""Spread within classes, years and schools, estimated from a list of onsets.

    fit = fit_line_list(cases, roll, rng=1, first_day="2025-01-06", last_day="2025-04-04")
    fit.estimates.loc["R_class"]

`cases` and `roll` are tables, or what `data.read_line_list` and `data.read_roll` return.
"""

from schoolspread.inference.fitting import LineListFit, fit_line_list

__all__ = ["LineListFit", "fit_line_list"]

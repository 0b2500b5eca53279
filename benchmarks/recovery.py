"""How often a fit's 95% intervals hold the truth: `python -m benchmarks.recovery`.

It prints the table in the manual's page on your own outbreak. Every outbreak is seeded, so the
table does not depend on the machine's speed, and this is not one of the timed suites.
"""

from schoolspread.evidence.linelist.recovery import CHECKED, SITUATIONS, recovery

# Each situation's name in the table, and how many outbreaks are fitted.
ROWS = {
    "one_school": ("One school", 200),
    "one_school_in_a_wave": ("One school in a wave, at R = 0.45", 50),
    "five_schools": ("Five schools", 200),
    "uneven": ("Classes of 18 to 34, two to four a year", 100),
    "wave": ("A wave in the community", 100),
    "incubation": ("Influenza's random delay to onset", 100),
    "weekends": ("No spread at weekends", 100),
    "weekends_as_they_fell": ("Weekends, against the R of the cases that arose", 100),
    "wave_as_constant": ("A wave, fitted as constant", 50),
    "half_reported": ("Half of cases reported", 50),
    "superspreading": ("Superspreading, k = 0.2", 100),
    "all_introductions": ("150 introductions at R = 0.6, all kept", 100),
    "chosen": ("The same, keeping those of 10 or more cases", 50),
    "cut": ("One outbreak of 10 or more, cut at its first and last onsets", 100),
}


def main() -> None:
    """Print a row for each situation."""
    print(
        "| Situation | Fits | Best fit | Class | Year | Other years | All | Community | Flagged |"
    )
    print("| --- |" + " ---: |" * 8)
    notes = []
    for name, (words, fits) in ROWS.items():
        found = recovery(name, fits, rng=list(SITUATIONS).index(name))
        shares = found.reindex(columns=[f"{rate}_covered" for rate in CHECKED]).mean()
        covered = " | ".join(shares.map("{:.0%}".format, na_action="ignore").fillna(""))
        mean, flagged = found["R"].mean(), found["flagged"].mean()
        print(f"| {words} | {fits} | {mean:.2f} | {covered} | {flagged:.0%} |", flush=True)
        notes.append(f"{words}: {found['R_mean'].mean():.2f} for {found['R_true'].mean():.2f}")
    print("\nThe average posterior mean of R, and its truth:", *notes, sep="\n")


if __name__ == "__main__":
    main()

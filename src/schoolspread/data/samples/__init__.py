"""A small file of each kind. All are made up: no school, pupil or case in them is real."""

from pathlib import Path

from schoolspread.errors import require_choice

KINDS = ("reports", "pupils", "schools", "links", "roll", "cases")


def sample_file(kind: str) -> Path:
    """The path of a small, made-up CSV file of one kind.

    The kinds are `reports`, `pupils`, `schools`, `links`, `roll` and `cases`.
    The reports are a school year's new cases in two regions. The pupils are one town's. The
    schools and links go together, and lie on an imaginary island of four provinces. The roll
    is one primary school's classes, with the pupils vaccinated in each, and the cases are its
    influenza from 6 January to 4 May 2025.
    """
    require_choice("kind", kind, KINDS)
    return Path(__file__).with_name(f"{kind}.csv")

"""A small file of each kind. All are made up: no school, pupil or case in them is real."""

from pathlib import Path

from schoolspread.errors import require_choice

KINDS = ("reports", "pupils", "schools", "links")


def sample_file(kind: str) -> Path:
    """The path of a small, made-up CSV file: `reports`, `pupils`, `schools` or `links`.

    The reports are a school year's new cases in two regions. The pupils are one town's. The
    schools and links go together, and lie on an imaginary island of four provinces.
    """
    require_choice("kind", kind, KINDS)
    return Path(__file__).with_name(f"{kind}.csv")

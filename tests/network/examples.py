"""Small inputs for the tests of the engine."""

import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st

from schoolspread.network import SchoolNetwork

quickly = settings(max_examples=40, deadline=None, derandomize=True)

pupil_tables = st.lists(
    st.tuples(st.integers(0, 7), st.sampled_from("ABCDEFG"), st.integers(0, 13)),
    min_size=1,
    max_size=40,
).map(lambda rows: pd.DataFrame(rows, columns=["household", "school", "year"]))

SCHOOLS = pd.DataFrame(
    {
        "id": list("ABCDE"),
        "province": ["North", "North", "South", "South", "South"],
        "phase": ["primary", "secondary", "primary", "secondary", "primary"],
        "pupils": [100, 700, 200, 900, 50],
    }
)
PAIRS = {(0, 1): 6, (0, 2): 1, (1, 2): 2, (1, 3): 4, (2, 3): 9, (3, 4): 3}


def links(*rows):
    return pd.DataFrame(rows, columns=["school_a", "school_b", "contact_pairs"])


def five_schools():
    ids = SCHOOLS["id"]
    rows = [(ids[b], ids[a], pairs) for (a, b), pairs in reversed(PAIRS.items())]
    return SchoolNetwork.from_links(SCHOOLS, links(*rows))

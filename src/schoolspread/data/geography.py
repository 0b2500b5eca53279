"""Real settlements and outlines of England and the Netherlands, credited in `shipped/`."""

import json
from typing import Any

import pandas as pd

from schoolspread.data.sources import shipped
from schoolspread.errors import require_choice

COUNTRIES = ("england", "netherlands")


def load_settlements(country: str) -> pd.DataFrame:
    """GeoNames' towns and villages: `name`, `region`, `population`, `lon` and `lat`.

    A region is a local authority in England and a province in the Netherlands.
    """
    require_choice("country", country, COUNTRIES)
    return pd.read_csv(shipped(f"{country}_settlements.csv"), keep_default_na=False)


def load_outlines(country: str) -> list[dict[str, Any]]:
    """GeoJSON features, named in `properties.name`: England whole, or the twelve provinces."""
    require_choice("country", country, COUNTRIES)
    return json.loads(shipped(f"{country}_outline.json").read_text("utf-8"))["features"]

"""Charts for the England study and its lab."""

from schoolspread.charts.england.area import risk_map, riskiest
from schoolspread.charts.england.components import (
    against_table_2,
    answer_picture,
    authors_example,
    components_by_size,
    higher_R,
    largest_against_R,
    largest_by_scenario,
    sensitivity_to_q,
)
from schoolspread.charts.england.degrees import contact_histograms, weighted_degree_histograms
from schoolspread.charts.england.lab import growth_with_R, outbreak_sizes
from schoolspread.charts.england.maps import explorer, national_networks
from schoolspread.charts.england.schematics import local_networks, scenario_grid, three_stages

__all__ = [
    "against_table_2",
    "answer_picture",
    "authors_example",
    "components_by_size",
    "contact_histograms",
    "explorer",
    "growth_with_R",
    "higher_R",
    "largest_against_R",
    "largest_by_scenario",
    "local_networks",
    "national_networks",
    "outbreak_sizes",
    "risk_map",
    "riskiest",
    "scenario_grid",
    "sensitivity_to_q",
    "three_stages",
    "weighted_degree_histograms",
]

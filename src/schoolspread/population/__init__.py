"""Synthetic pupils and households on real settlements: one machinery, a configuration a country."""

from schoolspread.population.census import Population
from schoolspread.population.england import synthetic_england
from schoolspread.population.netherlands import synthetic_netherlands

__all__ = ["Population", "synthetic_england", "synthetic_netherlands"]

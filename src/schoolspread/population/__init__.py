"""Synthetic pupils and households on real settlements: one machinery, a configuration a country."""

from schoolspread.population.census import Population

__all__ = ["Population"]

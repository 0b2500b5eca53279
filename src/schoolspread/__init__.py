"""Outbreaks at School: five studies of infection in schools, redone and rerunnable."""

from schoolspread.errors import InputError

__all__ = ["InputError"]

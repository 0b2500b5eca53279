"""Altair charts in one theme: tables in, charts out, a module a chapter."""

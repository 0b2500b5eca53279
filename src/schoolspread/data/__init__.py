"""Readers for your own tables, and the pinned sources of the papers' data."""

"""The one reader behind every kind of user's file.

`formats` opens a file as tables, `headings` finds the wanted columns, `rows` holds those columns
as text and keeps the audit, and `labels`, `numbers` and `dates` give the text its meaning.
"""

"""Turn citation roles into words and a list of references, from the book's BibTeX file."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from pybtex.backends.markdown import Backend
from pybtex.database import BibliographyData, parse_file
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from schoolspread.markdown import listing, plain
from schoolspread.publishing.failures import PublishingError
from schoolspread.publishing.notebooks import book_root

# Not after a backtick, so that the manual can show the syntax itself.
_ROLE = re.compile(r"(?<!` )\{cite:([tp])\}`([^`]+)`")


@cache
def bibliography() -> BibliographyData:
    """Every entry of `references.bib`."""
    return parse_file(book_root() / "book" / "references.bib", encoding="utf-8")


def cite(markdown: str) -> str:
    """Spell out the roles `cite:t`, as Leng et al. (2021), and `cite:p`, as (Leng et al. 2021)."""

    def spell(role: re.Match[str]) -> str:
        works = [_authors_and_year(key) for key in _keys(role)]
        if role[1] == "t":
            return listing(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors} {year}' for authors, year in works)})"

    return _ROLE.sub(spell, markdown)


def references_section(texts: Iterable[str]) -> str:
    """A "References" section for the works that `texts` cite; empty if they cite none."""
    keys = {key for text in texts for role in _ROLE.finditer(text) for key in _keys(role)}
    return f"## References\n\n{reference_list(sorted(keys))}" if keys else ""


def reference_list(keys: Sequence[str]) -> str:
    """The works, by first author, as a Markdown list."""
    lines = []
    for key in sorted(keys, key=lambda key: " ".join(_authors_and_year(key)).casefold()):
        text = _style().format_entry(key, bibliography().entries[key]).text
        lines.append(f"- {' '.join(text.render(Backend()).split())}")
    return "\n".join(lines)


@cache
def _style() -> Style:
    # Made once: each time, pybtex searches every installed package for plug-ins.
    return Style(abbreviate_names=True)


def _keys(role: re.Match[str]) -> list[str]:
    return [key.strip() for key in role[2].split(",")]


def _authors_and_year(key: str) -> tuple[str, str]:
    if key not in bibliography().entries:
        raise PublishingError(f"references.bib has no entry called {key}.")
    entry = bibliography().entries[key]
    surnames = [
        plain(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
        for person in entry.persons["author"]
    ]
    shortened = len(surnames) > 2 or surnames[-1] == "others"
    return f"{surnames[0]} et al." if shortened else listing(surnames), entry.fields["year"]

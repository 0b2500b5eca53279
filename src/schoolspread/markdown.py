"""Pieces of Markdown that mean the same to the book, to a report and to JupyterLab."""

import re
from collections.abc import Collection, Iterable, Sequence

_MARKUP = re.compile(r"[\\`*_{}\[\]<>#+!|$&~=:@\"'^]|^[-%(]|(?<=\d)[.)](?=\s|$)|\.(?=[A-Za-z])")


def plain(text: object) -> str:
    """Make `text` safe to put in Markdown: it shows as typed, on one line."""
    return _MARKUP.sub(lambda found: f"&#{ord(found[0])};", " ".join(str(text).split()))


def listing(items: Iterable[object], last: str = "and") -> str:
    """Join items as a sentence does: "a, b and c"."""
    words = [str(item) for item in items]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def pipe_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[str] = ()
) -> str:
    """A table whose cells are Markdown already. Columns named in `right` align right."""
    rule = ["---:" if heading in right else ":---" for heading in headings]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))


def block(css_class: str, markdown: str) -> str:
    """Wrap Markdown so that the style sheet can find it."""
    return f'<div class="{css_class}">\n\n{markdown}\n\n</div>'


def folded(summary: str, markdown: str, css_class: str = "fold") -> str:
    """Markdown that stays shut until the reader opens it."""
    return f'<details class="{css_class}"><summary>{summary}</summary>\n\n{markdown}\n\n</details>'


def quoted(markdown: str) -> str:
    """A blockquote, which pages show as a box."""
    return "\n".join(f"> {line}".rstrip() for line in markdown.splitlines())


def fenced(code: str, language: str = "python") -> str:
    """A code block, fenced with more backticks than the code holds."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return f"{fence}{language}\n{code}\n{fence}"

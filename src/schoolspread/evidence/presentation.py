"""Claims and errata as Markdown, for a chapter and for the pages that gather them all."""

from collections.abc import Sequence

from schoolspread.evidence.scorecard import BASES, Claim, Erratum
from schoolspread.markdown import block, folded, listing, pipe_table, plain


def tally(claims: Sequence[Claim]) -> str:
    """How many claims match, as "12 of 15"."""
    return f"{sum(claim.matches for claim in claims)} of {len(claims)}"


def tally_by_basis(claims: Sequence[Claim]) -> dict[str, str]:
    """The tally for each basis that some claim stands on."""
    groups = {basis: [claim for claim in claims if claim.basis == basis] for basis in BASES}
    return {basis: tally(group) for basis, group in groups.items() if group}


def claims_markdown(claims: Sequence[Claim]) -> str:
    """A sentence of totals, then the claims that differ and those that match, each folded."""
    parts = listing(f"{count} ({basis})" for basis, count in tally_by_basis(claims).items())
    sections = [f"**{tally(claims)} comparisons match.** By what they stand on: {parts}."]
    for matches, verb in ((False, "differ"), (True, "match")):
        if chosen := [claim for claim in claims if claim.matches == matches]:
            sections.append(folded(f"Those that {verb} ({len(chosen)})", _claims_table(chosen)))
    return "\n\n".join(sections)


def errata_markdown(errata: Sequence[Erratum]) -> str:
    """A numbered list of errata, each with its effect."""
    return "\n".join(
        " ".join(f"1. **{item.where.rstrip('.')}.** {item.finding} *Effect:* {item.effect}".split())
        for item in errata
    )


def _claims_table(claims: Sequence[Claim]) -> str:
    rows = (
        [
            plain(claim.claim) + (f"<br><small>{plain(claim.note)}</small>" if claim.note else ""),
            *map(plain, (claim.published, claim.ours, claim.tolerance, claim.basis)),
        ]
        for claim in claims
    )
    headings = ["Claim", "Published", "Ours", "Tolerance", "Basis"]
    return block("table-block claims", pipe_table(headings, rows))

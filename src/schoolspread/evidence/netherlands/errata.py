"""Slips in the Dutch draft."""

from schoolspread.evidence.netherlands import published as draft
from schoolspread.evidence.scorecard import Erratum
from schoolspread.network import final_size, pair_probability
from schoolspread.network.provinces import Sweep


def find_errata(sweep: Sweep, q: float) -> list[Erratum]:
    """What a reader of the draft should know. It was posted as work in progress."""
    sites = draft.REAL_NETWORK[:, "sites"]
    primary_share = sites["primary"] / sites.sum()
    giant = draft.figure_5("secondary_closed", "giant_share")
    isolated = draft.figure_5("secondary_closed", "isolated_share")
    small = sweep.share("secondary_closed", "small_component_share")["value"]
    highest = draft.SPILLOVER.groupby("R")["draft"].max()
    all_open = sweep.share("all_open", "giant_share")["value"]
    return [
        Erratum(
            "Methods, final size",
            "The exponent lacks its minus sign.",
            f"As printed it has no positive root. With the sign, R = 2 gives {final_size(2):.3f}.",
        ),
        Erratum(
            "Methods, transmission",
            "The product sign is not needed, as the power already runs over the contact pairs. "
            "The probability is between schools, though the text says households.",
            "None: we use the power alone, as the authors' England paper does.",
        ),
        Erratum(
            "Methods, symbols",
            "The sentence that introduces $P^I$ calls it $P_{ob}$, $P^S$ is not defined, and no "
            "value is given for $q$.",
            f"We take $P^S = 1$ (no immunity) and $q = {q:g}$, so that one pair transmits with "
            f"probability {pair_probability(2, q):.4f} at R = 2. Every result depends on $q$.",
        ),
        Erratum(
            "Figure 2",
            "The caption leaves two counts as X, and has 5 schools outside Utrecht where the "
            "image has 6.",
            "None: the figure is an illustration.",
        ),
        Erratum(
            "Results, spillover",
            "The ranges cite Figure 4 but belong to Figure 3M, and at R = 1.6 the text's highest "
            "share is not the figure's.",
            f"The text has {draft.TEXT_SPILLOVER[1.6][1]} and the figure {highest[1.6]}; ours is "
            f"{sweep.by_province(1.6).max():.2f}.",
        ),
        Erratum(
            "Figure 4B",
            "The caption says R = 1.6, but the map spans 0.06 to 0.27.",
            f"That fits Figure 3M at R = 1.8, whose highest bar is {highest[1.8]}.",
        ),
        Erratum(
            "Results, unconnected schools",
            "The text has 27% unconnected at R = 2.0 with secondary schools closed.",
            f"Figure 5 has {isolated[2.0]:.0%} there, and {isolated[2.5]:.0%} at R = 2.5.",
        ),
        Erratum(
            "Results, giant component",
            "The text has 45% to 60% with secondary schools closed, and Figure 5 has "
            f"{giant[1.6]:.0%} to {giant[2.5]:.0%} (R = 1.6 to 2.5).",
            "The text probably divides by all schools and not by those open: that turns the "
            f"figure's values into {giant[1.6] * primary_share:.0%} and "
            f"{giant[2.5] * primary_share:.0%}.",
        ),
        Erratum(
            "Results, all schools open",
            "“All but 80” and “>99%” name no R. They fit R = 2.5; at 1.6, Figure 5 has about 95%.",
            f"Ours runs from {all_open[1.6]:.1%} at R = 1.6 to {all_open[2.5]:.1%} at 2.5.",
        ),
        Erratum(
            "Figure 5",
            "The two panels add up to 1, so one is probably the complement of the other.",
            "That leaves out schools in small components: with secondary schools closed, "
            f"{small[1.6]:.0%} of ours at R = 1.6 and {small[2.5]:.0%} at 2.5.",
        ),
        Erratum(
            "Methods, children affected",
            "The analysis is described, but its results are not reported.",
            "We carry it out, and compare it with an unused image kept beside the draft's figures.",
        ),
    ]

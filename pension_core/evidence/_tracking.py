"""Ieda, Yamashita and Nakano (2013). It prints no table, so its findings are checked."""

import numpy as np

from pension_core.analyses.tracking import solutions
from pension_core.basis import Basis
from pension_core.evidence.checks import Group, Paper, finding
from pension_core.study.file import example


def paper() -> Paper:
    study = example("ieda")
    solved = solutions(Basis(study))
    printed, remedy, corrected = (solved[name] for name in ("published", "long_horizon", "corrected"))
    steps = printed.setup.sampling.steps_per_year
    early, late = printed.outcome.relative_error[[20 * steps, -1]]
    held, curvature = remedy.outcome.holdings.mean(axis=0), remedy.rule.first_row[: 30 * steps + 1, 0]
    first, second = (study.assets[place].name for place in remedy.setup.risky[np.argsort(-held[:-1])[:2]])
    cash, moved = held[-1] / held.sum(), np.ptp(curvature) / curvature[0]
    checks = [
        finding(
            "The gap, as printed", "Grows after year 25", f"{early:.1%} in year 20, {late:.0%} in 30", late > 5 * early
        ),
        finding(
            "The last gap, when planned to year 50",
            "No longer grows",
            f"{remedy.outcome.relative_error[-1]:.1%}",
            remedy.outcome.relative_error[-1] < 1.5 * early,
        ),
        finding("The coefficient F up to year 30, then", "Stationary", f"Within {moved:.2%}", moved < 0.01),
        finding(
            "Planning beyond the horizon",
            "Is needed",
            f"Is not: {corrected.outcome.relative_error[-1]:.1%} without it",
            corrected.outcome.relative_error[-1] > 1.5 * early,
            "The final condition in equation 8 has a factor 2 too many, which aims at twice the liability.",
        ),
        finding("The share held in the money market", "Most", f"{cash:.0%}", cash > 0.5),
        finding("The largest risky holding", "Domestic bond", first, first == "Domestic bond"),
        finding(
            "The second largest",
            "Foreign stock",
            second,
            second == "Foreign stock",
            "The paper's own means and covariances give the foreign bond ten times the foreign stock's weight.",
        ),
    ]
    return Paper(
        "Tracking",
        "Ieda, Yamashita and Nakano, A Liability Tracking Approach to Long Term Management of Pension Funds (2013)",
        [Group("Section 4.1", 1, checks)],
        [
            ("A gap of about 3% in section 4.2", "It needs the welfare pension's projections, which are not printed."),
            ("The points in Figures 1 to 11", "Our copy has no figures."),
        ],
    )

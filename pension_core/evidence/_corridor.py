"""Hainaut (2014). Our copy lacks its tables, so its findings are checked on our own fit to the same index."""

import numpy as np

from pension_core.analyses.corridor import Result, analyse
from pension_core.basis import Basis
from pension_core.evidence.checks import Check, Group, Paper, finding
from pension_core.models.corridor.readings import call_chances
from pension_core.study.file import example

_OUR_COSTS = "The paper's costs and utility are in its Table 10.4, which our copy lacks, and this depends on them."


def paper() -> Paper:
    result = analyse(Basis(example("hainaut")))
    return Paper(
        "Contributions",
        "Hainaut, Impulse control of pension fund contributions, in a regime switching economy (2014)",
        [Group("Section 10", 1, [*_shape(result), *_frictions(result)], "On our fit to the CAC 40, with our costs.")],
        [
            ("Tables 10.1 to 10.4", "Our copy has none of them. The example's regimes are our own fit."),
            ("Four regimes fit the CAC 40 best", "It needs the index's history. Upload that on the Markets page."),
            ("The points in Figures 10.1 to 10.4", "Our copy has no figures."),
        ],
    )


def _percents(values: object) -> str:
    return ", ".join(f"{value:.1%}" for value in np.ravel(np.array(values)))


def _shape(result: Result) -> list[Check]:
    edges, policy, setup = result.edges, result.policy, result.setup
    lower, upper = edges.lower[0], edges.upper[0]
    widths, chances = upper - lower, call_chances(setup.problem, setup.call_horizon, False)
    arrivals = max(
        np.unique(aims[calls > 0]).size for aims, calls in zip(policy.targets[0], policy.calls[0], strict=True)
    )
    inside = (np.minimum(edges.lower_arrival[0] - lower, upper - edges.upper_arrival[0]) / widths).min()
    safest, calm = policy.ratios[chances.argmin(axis=1)], (chances < 1 - 1e-9).sum(axis=1) * setup.problem.resolution
    return [
        finding(
            "The corridor surrounds full funding",
            "In every regime",
            f"At least {lower.max():.1%} to {upper.min():.1%}",
            lower.max() < 1 < upper.min(),
        ),
        finding("Its width, by regime", "Wider in 3 and 4", _percents(widths), widths[2:].min() > widths[:2].max()),
        finding("Arrival levels from below, in one regime", "One", str(arrivals), arrivals == 1),
        finding("The arrival levels", "Well inside", f"{inside:.0%} of the width from an edge", inside > 0.25),
        finding(
            "Where a call is least likely, by regime",
            "Near 100% funded",
            _percents(safest),
            np.abs(safest - 1).max() < 0.05,
            _OUR_COSTS,
        ),
        finding("Where a call is not certain", "Narrower in 1 and 2", _percents(calm), calm[2:].min() > calm[:2].max()),
    ]


def _frictions(plain: Result) -> list[Check]:
    checks = []
    for name, key, size in (("A year's delay", "mean_delay", 1.0), ("Illiquidity of 0.02", "price_impact", 2.0)):
        changes = {"corridor.frictions": "published", f"corridor.{key}": size}
        edges = analyse(Basis(example("hainaut")).changed(changes)).edges
        moves = [getattr(edges, side)[0, 1] - getattr(plain.edges, side)[0, 1] for side in ("lower", "upper")]
        checks.append(
            finding(
                f"{name}, in regime 2",
                "Widens it on both sides",
                f"Lower {100 * moves[0]:+.1f} points, upper {100 * moves[1]:+.1f}",
                moves[0] < 0 < moves[1],
                f"As printed it only lowers the cost of a trade, which does not widen ours. {_OUR_COSTS}",
            )
        )
    return checks

"""All the published sources together."""

from dataclasses import asdict
from typing import Any

from pension_core.evidence import _allocation, _corridor, _duration, _funding, _outlook, _tracking
from pension_core.evidence.checks import Check, Paper
from pension_core.support.memo import memo


@memo
def papers() -> list[Paper]:
    """On the papers' own examples, whatever study is open."""
    return [module.paper() for module in (_allocation, _corridor, _duration, _outlook, _tracking, _funding)]


def differing() -> list[Check]:
    return [check for paper in papers() for check in paper.checks if not check.agrees]


def unexplained() -> list[Check]:
    """Any of these is a fault in the dashboard, or in the libraries under it."""
    return [check for check in differing() if not check.why]


def summary() -> dict[str, Any]:
    return {
        "checked": sum(len(paper.checks) for paper in papers()),
        "differing": len(differing()),
        "unexplained": len(unexplained()),
        "papers": [
            {
                "model": paper.model,
                "source": paper.source,
                "checks": [
                    {"where": group.title, **asdict(check), "difference": check.difference}
                    for group in paper.groups
                    for check in group.checks
                ],
                "unchecked": [{"figure": figure, "why": why} for figure, why in paper.unchecked],
            }
            for paper in papers()
        ],
    }

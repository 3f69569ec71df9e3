"""The study's limits on a mix, gathered and checked against each other."""

import numpy as np

from pension_core.models.allocation.limits import Limit, Limits, refuse_clash
from pension_core.study.sections import limits as section
from pension_core.study.sections.market import Asset
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo


@memo
def gather_limits(assets: tuple[Asset, ...], today: Floats, settings: section.Limits) -> Limits:
    lower, upper = np.array([[asset.minimum, asset.maximum] for asset in assets]).T
    each, none = np.eye(today.size), np.zeros(today.size)
    own = [limit for asset, row in zip(assets, each, strict=True) for limit in _between(asset, row)]
    joint = [
        limit
        for group in settings.groups
        for limit in _between(group, np.array([float(asset.key in group.assets) for asset in assets]))
    ]
    if (turnover := settings.largest_turnover) is not None:
        label = f"turnover of at most {100 * turnover:g}% (limits.largest_turnover)"
        joint.append(Limit(label, none, none + 0.5, turnover))
    if (change := settings.largest_change) is not None:
        lower, upper = np.maximum(lower, today - change), np.minimum(upper, today + change)
        for asset, row, weight in zip(assets, each, today, strict=True):
            label = f"{asset.name} within {100 * change:g} points of today's {weight:.1%} (limits.largest_change)"
            own.append(Limit(label, none, row, change))
    if joint or change is not None:
        refuse_clash(own + joint, today)
    lower = lower / max(lower.sum(), 1)  # typed bounds may miss 100% by their rounding
    return Limits(lower, np.maximum(upper / min(upper.sum(), 1), lower), today, tuple(joint), tuple(own))


def _between(item: Asset | section.Group, members: Floats) -> list[Limit]:
    floor = Limit(f"{item.name} at least {100 * item.minimum:g}%", -members, 0 * members, -item.minimum)
    ceiling = Limit(f"{item.name} at most {100 * item.maximum:g}%", members, 0 * members, item.maximum)
    return [limit for limit, binds in ((floor, item.minimum > 0), (ceiling, item.maximum < 1)) if binds]

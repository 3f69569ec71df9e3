"""What it takes to bring a fund back to its mix. Mixes are (assets, paths), or (assets, 1) for all paths."""

import numpy as np

from pension_core.support.arrays import Floats


def drifted(mix: Floats, returns: Floats) -> Floats:
    """The mix after a year's returns. Flows in and out are spread over the assets as they stand, at no cost."""
    values = 1 + returns
    values *= mix
    values /= values.sum(axis=0)  # exactly one for a single holding, which must then cost nothing to keep
    return values


def trading_cost(costs: Floats, held: Floats, wanted: Floats) -> Floats:
    """As a share of the fund: each asset's cost on the amount of it that is bought or sold."""
    changes = wanted - held
    with np.errstate(invalid="ignore"):  # OpenBLAS can raise this flag on a small, finite single-precision product
        return np.asarray(costs @ np.abs(changes, out=changes))


def trading_slopes(costs: Floats, earlier: Floats, returns: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """How that cost answers to the `earlier` mix, which has drifted with the `returns`, and to the `wanted` one."""
    grown = 1 + returns
    grown *= 1 / np.einsum("ap,ap->p", earlier, grown)
    held = earlier * grown
    by_wanted = np.sign(wanted - held)
    by_wanted *= costs[:, None]
    grown *= np.einsum("ap,ap->p", by_wanted, held) - by_wanted
    return grown, by_wanted

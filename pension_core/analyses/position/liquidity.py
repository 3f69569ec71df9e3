"""Could we pay the pensions after a crash, without selling what cannot be sold?"""

from dataclasses import dataclass

from pension_core.basis import Basis
from pension_core.basis.exposure import exposure, shocks
from pension_core.strategies.shocks import Shock, prices
from pension_core.support.arrays import Floats

TODAY = "today"
YEARS, THIN = 3, 1.5


@dataclass(frozen=True)
class Liquidity:
    """In money. The `sources` can be sold, and the `uses` may fall due within three years.

    `later_share` is the illiquid one once those have been met from the sources, and the commitments called.
    """

    sources: float
    uses: float
    cover: float | None
    illiquid_share: float
    later_share: float


def has_illiquid(basis: Basis) -> bool:
    return bool((basis.each("illiquid") * (basis.todays_mix + basis.each("uncalled"))).any())


def liquidity(basis: Basis, mix: Floats, overlay: float, *names: str) -> dict[str, Liquidity]:
    """Today and after each shock, or for those that are named."""
    exposed, illiquid, assets = exposure(basis), basis.each("illiquid"), basis.books.assets
    net = basis.owed.benefits[:YEARS].sum() - basis.plan.regular_contributions(YEARS).sum()
    uncalled = float(basis.each("uncalled").sum())
    needs = float(net * basis.books.liabilities + uncalled)

    def after(shock: Shock) -> Liquidity:
        worth = prices(exposed, shock)
        values, total = assets * mix * worth.assets, assets * worth.worth(mix, overlay)
        sources, uses = float(values @ ~illiquid), max(needs + assets * max(overlay * (1 - worth.matched), 0), 0)
        locked = float(values @ illiquid)
        later = locked + uncalled
        shares = locked / max(total, locked, 1e-300), later / max(total - needs + uncalled, later, 1e-300)
        return Liquidity(sources, uses, sources / uses if uses > 1e-9 * assets else None, *shares)

    every = {TODAY: Shock("")} | shocks(basis)
    return {name: after(every[name]) for name in names or every}


def thin_cover(basis: Basis, row: Floats) -> float | None:
    """A policy's cover in the study's main shock, if it has illiquid holdings and that is too thin."""
    if not has_illiquid(basis):
        return None
    shock = basis.study.stress.shock
    cover = liquidity(basis, row[:-1], basis.overlay(row), shock)[shock].cover
    return cover if cover is not None and cover < THIN else None

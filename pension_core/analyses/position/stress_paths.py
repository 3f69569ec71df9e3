"""Every strategy along one given future: a shock and its aftermath, Hawaii's test, or history."""

from dataclasses import replace

import numpy as np

from pension_core.analyses.policy import as_compared, compared_policy
from pension_core.analyses.strategies import rules_within_reach
from pension_core.basis import Basis
from pension_core.basis.exposure import shocks, struck
from pension_core.basis.world import assemble
from pension_core.fund.economy import Shocks
from pension_core.strategies.engine import Projection, project
from pension_core.strategies.futures import Futures
from pension_core.strategies.shocks import Shock
from pension_core.support.arrays import Floats

HAWAII = "hawaii"
# Inflation and longevity change the benefits themselves, and have no path.
PATHS = (HAWAII, "ftk_rates_down", "ftk_rates_up", "rates_down", "rates_up", "own")
_HAWAII_LOSS, _HAWAII_GAP, _HAWAII_YEARS, _AFTER_A_SHOCK = -0.2, 0.02, 21, 10


def path(basis: Basis, name: str) -> dict[str, Projection]:
    """Hawaii's test, or a shock in the first year followed by years that go as expected."""
    return _follow(basis, _hawaii(basis) if name == HAWAII else _aftermath(basis, shocks(basis)[name]))


def replay(basis: Basis) -> dict[str, Projection] | None:
    """The study's history, if it has one. A series without its own gets its expected return, given the others'."""
    histories = [basis.study.market.liability_history, *(asset.history for asset in basis.study.assets)]
    known = [place for place, history in enumerate(histories) if history]
    if not known:
        return None
    long_run, seen = basis.listed_market.long_run, np.array([histories[place] for place in known]).T
    slopes = np.linalg.pinv(long_run.covariance[np.ix_(known, known)]) @ long_run.covariance[known]
    series = long_run.mean + (seen - long_run.mean[known]) @ slopes
    series[:, known] = seen
    drawn = np.maximum(series[: _years(basis, len(series))], -0.99)
    own = drawn[..., None].copy()
    basis.pricing.remove_rates(own)
    given = _futures(basis, own[..., 0])
    carry = (1 + given.short_rates[:, 0]) / (1 + given.short_rates[0, 0])
    for bond in basis.pricing.revalued:
        if bond.place + 1 in known:  # its history already has what rates did to it
            given.returns[:, bond.place, 0] = (1 + drawn[:, bond.place + 1]) * carry - 1
    return _follow(basis, given)


def _hawaii(basis: Basis) -> Futures:
    """The assets alone fall behind, which must not make a swap's cash leg cheaper."""
    expected = _expected(basis, _HAWAII_YEARS)
    series = expected.copy()
    series[:, 1:] -= _HAWAII_GAP
    series[0, 1:] = _HAWAII_LOSS
    given = replace(_futures(basis, series), swap=_futures(basis, expected).swap)
    if basis.study.matching.enabled:
        given.returns[1:, -1] -= _HAWAII_GAP
        given.returns[0, -1] += _HAWAII_LOSS - given.liabilities.returns[0]
    return given


def _aftermath(basis: Basis, shock: Shock) -> Futures:
    return _futures(basis, *struck(basis, _expected(basis, _AFTER_A_SHOCK), shock))


def _years(basis: Basis, most: int) -> int:
    """For as long as a funding ratio says something."""
    return max(basis.course(most).ratio_years, 1)


def _expected(basis: Basis, years: int) -> Floats:
    """With no news in rates, bonds miss the part of their mean that is convexity, as the liabilities do."""
    series = np.tile(basis.listed_market.long_run.mean, (_years(basis, years), 1))
    basis.pricing.remove_rates(series[..., None])
    return series


def _futures(basis: Basis, series: Floats, news: Shocks | None = None) -> Futures:
    """From the returns of the liabilities' series and the assets' own, as (years, series)."""
    drawn = np.pad(series, ((0, 0), (0, 1)))[..., None]
    return assemble(as_compared(basis).world, drawn, news or basis.pricing.shocks(drawn[:, 0]))


def _follow(basis: Basis, given: Futures) -> dict[str, Projection]:
    rules, pay = rules_within_reach(basis)[0], compared_policy(basis)
    return {key: project(given, basis.opening, rule, pay) for key, rule in rules.items()}

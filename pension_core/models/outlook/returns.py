"""Yearly returns of the fund and its liabilities, from an autoregression or from the study's regimes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pension_core.markets.autoregression import (
    BILL,
    BOND,
    QUARTERS,
    REAL_BILL,
    STOCK,
    VARIABLES,
    Process,
    expected_path,
    surprises,
)
from pension_core.markets.regimes import RegimeMarket
from pension_core.markets.scenarios import WORST_RETURN, Sampling, noise, simulate
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

TEN_YEAR_DURATION = 7.5  # of a ten-year bond at par, at the sample's mean yield


@dataclass(frozen=True)
class Rebasing:
    """Fits another market's estimates to a fund.

    They give returns over cash, and surprises. The level of rates is the one at which the liabilities are expected to
    earn `liability_mean`. Bonds and liabilities earn the ten-year bond's excess in proportion to their durations.
    """

    liability_mean: float
    liability_duration: float
    bond_duration: float
    inflation: float


@dataclass(frozen=True)
class Autoregressive:
    """Without `rebasing`, as in the paper, the bonds and the liabilities are both the ten-year bond.

    With draws of the parameters, each has `sampling.paths` paths, and they follow one another along the paths' axis.
    """

    process: Process
    rebasing: Rebasing | None
    sampling: Sampling

    def portfolio(self, stock_share: float, stock_shift: float) -> Floats:
        """Rebalanced each quarter. `stock_shift` is added to the stocks' yearly return."""
        length = self.rebasing.bond_duration / TEN_YEAR_DURATION if self.rebasing else 1.0
        weights = np.array([stock_share, (1 - stock_share) * length, 0])
        return self._yearly(weights, self._level() + stock_share * stock_shift / QUARTERS)

    def liabilities(self) -> Floats:
        length = self.rebasing.liability_duration / TEN_YEAR_DURATION if self.rebasing else 1.0
        return self._yearly(np.array([0, length, 0]), self._level())

    def inflation(self) -> Floats:
        """The nominal bill rate less the real one."""
        level = _quarterly(self.rebasing.inflation) - self._expected()[..., 2] if self.rebasing else 0.0
        return self._yearly(np.array([0, 0, 1.0]), level)

    def _combinations(self) -> Floats:
        each = np.eye(len(VARIABLES))
        cash = each[BILL] if self.rebasing else 0
        return np.array([each[STOCK] - cash, each[BOND] - cash, each[BILL] - each[REAL_BILL]])

    def _expected(self) -> Floats:
        return _expected(self.process, self._combinations(), QUARTERS * self.sampling.years)

    def _level(self) -> Floats | float:
        if not self.rebasing:
            return 0.0
        premium = self._expected()[..., 1] * self.rebasing.liability_duration / TEN_YEAR_DURATION
        return _quarterly(self.rebasing.liability_mean) - premium

    def _yearly(self, weights: Floats, level: Floats | float) -> Floats:
        """Half of the paths mirror the others."""
        process, sampling = self.process, self.sampling
        unmoved = Process(0 * process.constants + 0.0, process.coefficients, process.covariance, 0 * process.start)
        shocks = _surprises(unmoved, self._combinations(), sampling)
        gross = (1 + self._expected() @ weights + level).astype(np.float32)[..., None]
        returns = np.empty((sampling.years, *shocks.shape[1:-2], 2, shocks.shape[-1]))
        for year, row in enumerate(returns):  # a year at a time stays within the processor's cache
            quarters = slice(QUARTERS * year, QUARTERS * (year + 1))
            random = weights.astype(np.float32) @ shocks[quarters]
            for half, moved in enumerate((gross[quarters] + random, gross[quarters] - random)):
                row[..., half, :] = np.maximum(moved, 1 + WORST_RETURN, out=moved).prod(axis=0) - 1
        return returns.reshape(sampling.years, -1)


@dataclass(frozen=True)
class Switching:
    """The study's market, as three series: the liabilities, the stocks and the bonds.

    `mean_errors`, as (draws, 3), are added to their returns: each draw has `sampling.paths` paths.
    """

    market: RegimeMarket
    first_year: Floats
    mean_errors: Floats
    expected_inflation: float
    inflation_volatility: float
    sampling: Sampling

    def portfolio(self, stock_share: float, stock_shift: float) -> Floats:
        return self._yearly(np.array([0, stock_share, 1 - stock_share])) + stock_share * stock_shift

    def liabilities(self) -> Floats:
        return self._yearly(np.array([1.0, 0, 0]))

    def inflation(self) -> Floats:
        one = (1 + self.expected_inflation) * (1 + self.inflation_volatility * noise(self.sampling, 0)) - 1
        return np.tile(one, len(self.mean_errors))

    def _yearly(self, weights: Floats) -> Floats:
        drawn = weights @ _drawn(self.market, self.first_year, self.sampling)
        moved = drawn[:, None, :] + (self.mean_errors @ weights)[:, None]
        return np.asarray(np.maximum(moved.reshape(self.sampling.years, -1), WORST_RETURN))


Source = Autoregressive | Switching


def _quarterly(yearly: float) -> float:
    return float((1 + yearly) ** (1 / QUARTERS) - 1)


@memo
def _expected(process: Process, combinations: Floats, quarters: int) -> Floats:
    return np.asarray(expected_path(process, quarters) @ combinations.T)


@memo
def _surprises(process: Process, combinations: Floats, sampling: Sampling) -> NDArray[np.float32]:
    return surprises(process, combinations, QUARTERS * sampling.years, sampling.paths // 2, sampling.seed)


@memo
def _drawn(market: RegimeMarket, first_year: Floats, sampling: Sampling) -> NDArray[np.float32]:
    return simulate(market, first_year, sampling).returns.astype(np.float32)

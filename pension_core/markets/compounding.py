"""Arithmetic and compound yearly returns, when one plus the return is lognormal.

(1 + compound)^2 = (1 + arithmetic)^4 / ((1 + arithmetic)^2 + volatility^2)
"""

import math

from pension_core.errors import InputError


def compound_return(arithmetic: float, volatility: float) -> float:
    return (1 + arithmetic) ** 2 / math.hypot(1 + arithmetic, volatility) - 1


def arithmetic_return(compound: float, volatility: float) -> float:
    if compound <= -1:
        raise InputError(f"A compound return cannot be {compound:.0%}, which loses everything. Give a higher one.")
    growth = 1 + compound
    return math.sqrt(growth * (growth + math.hypot(growth, 2 * volatility)) / 2) - 1

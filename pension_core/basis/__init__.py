"""The books, market, limits and futures that every analysis shares, derived once from the study."""

from pension_core.basis._basis import Basis, weights_within

__all__ = ["Basis", "weights_within"]

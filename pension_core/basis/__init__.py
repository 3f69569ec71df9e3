"""The books, market, limits and futures that every analysis shares, derived once from the study."""

from pension_core.basis._basis import Basis

__all__ = ["Basis"]

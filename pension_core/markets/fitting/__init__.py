"""Regimes estimated from history."""

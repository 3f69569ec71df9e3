"""Impulse control of contributions in a regime-switching economy (Hainaut, 2014)."""

"""Minimum-CVaR allocation (Kawaguchi and Hibiki, 2014)."""

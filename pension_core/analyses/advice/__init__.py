"""The one recommendation: the ladder, the choice of a rung, what stands behind it, and adopting it."""

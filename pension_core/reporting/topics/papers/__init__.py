"""The five papers' models, and the checks against them."""

"""The five papers' models on the study's own fund, and the strategies that they optimise."""

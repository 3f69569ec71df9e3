"""The recommendation, and the strategies that it is compared with."""

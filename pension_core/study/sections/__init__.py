"""The sections of a study, each a validated and frozen record."""

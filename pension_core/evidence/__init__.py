"""The checks against the papers, a published valuation and history. One module a source."""

"""The books, market, limits and futures that every analysis shares, derived once from the study."""

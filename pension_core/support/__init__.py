"""Risk measures, the cache, array types, files and the machine."""

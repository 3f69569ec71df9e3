"""The papers' own figures, computed again. One module a paper."""

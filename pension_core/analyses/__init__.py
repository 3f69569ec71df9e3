"""One question each: from a basis to a frozen result."""

"""The decision, told once for the meeting view and for every format of the pack."""

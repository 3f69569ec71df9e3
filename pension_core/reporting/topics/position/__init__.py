"""The fund as it stands."""

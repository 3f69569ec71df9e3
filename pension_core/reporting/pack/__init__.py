"""The board pack: its contents, and their three formats."""

"""The record of a fund: its sections, validation, changes, file, migrations and recovery copies."""

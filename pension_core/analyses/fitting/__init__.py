"""From history, or a house's table, to the study's assumptions."""

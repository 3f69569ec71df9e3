"""Between meetings."""

"""Between meetings: bringing the figures up to date, why they moved, and whether the policy calls for anything."""

"""The stock share and bond duration that best serve the surplus (Omori)."""

"""The fund as it stands: its balance sheet, its funding policy, its economy and its stresses."""

"""The economy's state, yield curves, bonds, benefit cash flows and the liabilities that they make."""

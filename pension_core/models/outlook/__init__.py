"""The funding ratio over the long run, in money and in purchasing power (Huang and Mahieu, 2007)."""

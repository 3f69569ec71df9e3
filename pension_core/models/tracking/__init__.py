"""Linear-quadratic tracking of a benchmark, after Ieda, Yamashita and Nakano (2013)."""

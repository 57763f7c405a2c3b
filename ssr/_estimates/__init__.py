"""The kinds of fitted model: a pair of families, the shifted exponential, and no model."""

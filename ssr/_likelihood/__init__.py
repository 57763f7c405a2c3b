"""The likelihood of a pair of families, and R as a function of their parameters."""

"""The one likelihood, R as a function of its parameters, and the ways from there to a limit."""

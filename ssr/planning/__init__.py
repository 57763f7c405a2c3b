"""From a target or a budget to a design value, a number of tests, or a sampling design."""

"""The function `fit`, and its result."""

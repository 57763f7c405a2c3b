"""Samples, the schemes that produce them, and the distributions that they are drawn from."""

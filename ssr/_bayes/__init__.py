"""Priors, and posteriors of R."""

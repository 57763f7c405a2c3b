"""Estimates, intervals and posteriors."""

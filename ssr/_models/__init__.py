"""Families of distributions, and their pairing into a model for stress and strength."""

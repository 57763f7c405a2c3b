"""Families of distributions. Each owns all that is particular to it; the catalogue lists them."""

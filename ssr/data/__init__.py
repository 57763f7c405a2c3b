"""Samples and known sides, the schemes that produce samples, and designs that draw them."""

"""Scripts that build and maintain the book."""

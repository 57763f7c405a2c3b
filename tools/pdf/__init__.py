"""The whole book as a PDF, made from the built site."""

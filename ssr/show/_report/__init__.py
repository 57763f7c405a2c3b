"""The report on an engineer's data, and the form that leads to it from a file."""

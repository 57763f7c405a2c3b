"""Reading measurements from the files that people really have."""

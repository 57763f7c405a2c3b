"""From a file to samples. Libraries make the cells, and any doubt of their meaning stops it."""

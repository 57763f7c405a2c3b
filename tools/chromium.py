"""Finding the browser that prints the PDF and runs the browser checks."""

import os
import shutil

MISSING = "Chromium was not found. Install it or Chrome, or set CHROMIUM to its path."


def find() -> str | None:
    """Return the path of Chromium or Chrome, or None."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)

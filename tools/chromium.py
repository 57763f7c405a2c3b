"""Finding the browser that prints the PDF and runs the browser checks."""

import os
import shutil

MISSING = "Chromium was not found. Install it or Chrome, or set CHROMIUM to its path."
_NAMES = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
# On macOS a browser is not on the PATH.
_APPLICATIONS = [
    os.path.expanduser(f"{folder}/{name}.app/Contents/MacOS/{name}")
    for folder in ("/Applications", "~/Applications")
    for name in ("Google Chrome", "Chromium")
]


def find() -> str | None:
    """Return the path of Chromium or Chrome, or None."""
    names = [os.environ.get("CHROMIUM"), *_NAMES, *_APPLICATIONS]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)

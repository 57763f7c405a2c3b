"""A Sphinx extension that tells the chapters' kernels where the site's figures go."""

import os

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    """Set the variable by which `ssr.show` knows that it is drawing for the site."""
    os.environ["SSR_SITE"] = str(app.outdir)
    return {"parallel_read_safe": True}

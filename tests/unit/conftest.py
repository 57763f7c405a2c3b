import numpy as np
import pytest
from bs4 import BeautifulSoup


@pytest.fixture
def data():
    """Two small made-up samples that overlap."""
    return {
        "stress": np.array([0.21, 0.28, 0.35, 0.42, 0.47, 0.55, 0.61, 0.70, 0.83, 1.02]),
        "strength": np.array([0.38, 0.57, 0.72, 0.86, 0.95, 1.08, 1.39, 1.94]),
    }


@pytest.fixture
def shown(monkeypatch):
    """The HTML of everything that `ssr.show` displays, parsed."""
    pages = []

    def display(bundle, **options):
        if "text/html" in bundle:
            pages.append(BeautifulSoup(bundle["text/html"], "html.parser"))

    monkeypatch.setattr("ssr.show._output.display", display)
    return pages

"""The book's running example, and the papers' tables as they were printed."""

from importlib import resources
from typing import TYPE_CHECKING

import numpy as np

from ssr.numerics import Floats

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["jute", "published"]


def jute() -> dict[str, Floats]:
    """Return the breaking strengths of jute fibres at two gauge lengths.

    The measurements are those of Xia, Yu, Cheng, Liu and Wang (2009), Composites Part A 40, 54-59,
    in the order in which Khalifeh, Mahmoudi and Dolati (2019) print them. The two samples of 30
    are independent: equal positions are not pairs.

    Returns
    -------
    dict
        ``"stress"`` holds the 10 mm fibres and ``"strength"`` the 20 mm fibres, so R is the chance
        that a 20 mm fibre is the stronger.

    Examples
    --------
    >>> import ssr
    >>> ssr.datasets.jute()["stress"][:3]
    array([693.73, 704.66, 323.83])
    """
    with (resources.files(__name__) / "jute_fibre.csv").open(encoding="utf-8") as file:
        stress, strength = np.loadtxt(file, delimiter=",", skiprows=1).T.copy()
    return {"stress": stress, "strength": strength}


def published(name: str) -> "pd.DataFrame":
    """Return a table of figures exactly as a paper printed them, misprints included.

    These are the authors' results and not ours. This function needs pandas.

    Parameters
    ----------
    name : str
        From Khalifeh, Mahmoudi and Dolati (2019), doi:10.29252/jirss.19.1.85:

        - ``"sequential_fixed_coverage"``: Table 1.
        - ``"sequential_characteristics"``: Tables 3 to 11.
        - ``"sequential_example_draws"``: the measurements listed in Tables 14 and 15.
        - ``"sequential_example_results"``: the results in Tables 14 and 15.
        - ``"sequential_example_coverage"``: Table 16.

        From Baklizi (2014), on records:

        - ``"records_simulation"``: Tables 1 and 2.
        - ``"records_example"``: the data and results of Section 5.

        From Akgül and Şenoğlu, on the Weibull under ranked set sampling:

        - ``"weibull_efficiency"``: Table 1.

        From Kumar, Shukla and Meena (2025):

        - ``"nakagami_disaster"``, ``"nakagami_beta"``, ``"nakagami_reliability"``: Tables 1 to 3.
        - ``"nakagami_simulation"``: Tables 4 and 5, with the row labels of our copy repaired.
        - ``"nakagami_cost"``: the table of Section 8.

    Returns
    -------
    pandas.DataFrame
        One row for each printed cell, with the settings in the paper's symbols. The column
        ``value`` is text, which keeps the number of printed digits. It is missing where our copy
        of the paper has lost the cell.

    Examples
    --------
    >>> import ssr
    >>> ssr.datasets.published("sequential_fixed_coverage").tail(2)
            d  n_star   value
    3  0.0275     500  0.9500
    4  0.0195    1000  0.9500
    """
    import pandas as pd

    folder = resources.files(__name__) / "published"
    files = {file.name.removesuffix(".csv"): file for file in folder.iterdir()}
    if name not in files:
        raise ValueError(f"name={name!r} is not a published table. Choose from {sorted(files)}.")
    with files[name].open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype={"value": str})

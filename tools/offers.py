"""The table of models, schemes and intervals in "What each model offers"."""

import ast
import itertools
import re
from typing import Any

from tools.contents import ROOT

SCHEMES = "simple", "censored", "interval", "ranked", "records"


def read_table() -> dict[tuple[str, str], tuple[dict[str, Any], dict[str, str]]]:
    """Map a model and its option, as written, to the option's value and each scheme's cell.

    A cell is a string of words, and the first is the default method.
    """
    page, table = (ROOT / "book" / "reference" / "offers.md").read_text("utf-8"), {}
    for line in page.split("ssr-offers")[1].split(":::")[0].strip().splitlines()[2:]:
        models, written, *cells = (cell.strip() for cell in line.strip("|").split("|"))
        cells = [cell.replace("**", "").replace(",", "") for cell in cells]
        options = [option.strip("`") for option in written.replace("nothing", "").split(" or ")]
        for model, option in itertools.product(re.findall(r"\w+", models), options):
            name, _, value = option.partition("=")
            arguments = {name: ast.literal_eval(value)} if option else {}
            table[model, option] = arguments, dict(zip(SCHEMES, cells, strict=True))
    return table

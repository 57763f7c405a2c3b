"""The text of a cell."""

#: Stands between the cells of a column, which are kept in long strings.
SEPARATOR = "\0"
#: Begins a cell that a workbook stores as a number, so that no decimal mark is in question.
STORED = "\x01"

_SHAPE = str.maketrans("023456789", "1" * 9)
# Not Unicode's own normal form, which would also turn 10² into 102.
_NARROW = {ord(character) + 0xFEE0: character for character in "0123456789.,+-eE<>"}


def stored(number: float) -> str:
    """Return the cell for a number from a workbook."""
    return f"{STORED}{number!r}"


def shown(cell: str) -> str:
    """Return a cell as it looks in a spreadsheet."""
    return f"{float(cell[1:]):.15g}" if cell.startswith(STORED) else cell


def tidy(cell: str) -> str:
    """Strip a cell, and replace the full-width digits of East Asian keyboards in a number."""
    cell = cell.strip()
    if cell.isascii():
        return cell
    plain = cell.translate(_NARROW)
    return plain if plain.isascii() else cell


def shape(cell: str) -> str:
    """Return a cell with every digit made 1. A long column has few shapes, so they are quick."""
    return cell.translate(_SHAPE)

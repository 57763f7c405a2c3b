"""What a chapter folds: its plotting code, and its solutions."""

from bs4 import BeautifulSoup, Tag


def _take_code(cell: Tag) -> list[Tag]:
    """Undo a cell's own fold, and return its code."""
    for fold in cell("details", recursive=False):
        for summary in fold("summary", recursive=False):
            summary.decompose()
        fold.unwrap()
    return list(cell(class_="cell_input"))


def _join_solution(cell: Tag) -> None:
    # In a notebook the words and the code are separate cells, so that the code is run and checked.
    words = cell.find_previous_sibling()
    if words is None or words.name != "details":
        raise ValueError("A solution's code must follow its words, which are in <details>.")
    _take_code(cell)
    words["class"] = "ssr-solution"
    words.append(cell)


def arrange(page: BeautifulSoup) -> None:
    """Make one fold of each solution, and put folded code under what it shows.

    A folded cell that shows nothing shares the fold of the next one.
    """
    for cell in page("div", class_="tag_solution"):
        _join_solution(cell)
    waiting: list[Tag] = []
    for cell in page("div", class_="tag_hide-input"):
        waiting += [code.extract() for code in _take_code(cell)]
        after = cell.find_next_sibling()
        folded_next = after is not None and "tag_hide-input" in after.get_attribute_list("class")
        if folded_next and not cell.find(class_="cell_output"):
            continue
        fold = page.new_tag("details", attrs={"class": "ssr-code"})
        fold.extend([page.new_tag("summary", string="Code"), *waiting])
        cell.append(fold)
        waiting = []

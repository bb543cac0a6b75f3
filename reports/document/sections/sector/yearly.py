"""Tables of values by year, which must fit a page whether there are three years or forty."""

import math
from collections.abc import Iterator, Mapping

from fireledger.reports.document.blocks import Column, TableBlock, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.figures.keys import explain_keys
from fireledger.reports.numbers import DASH, Amount

_MOST_YEARS_ACROSS = 6
_MOST_COLUMNS = 8


def exact(value: Amount) -> str:
    """An input keeps more digits than a result, so that a reviewer can repeat the calculation."""
    if isinstance(value, str):
        return value
    places = max(0, 3 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def by_year(
    inventory: Inventory, caption: str, series: Mapping[str, Mapping[int, Amount]], views: str, head: str
) -> Iterator[TableBlock]:
    """A few years stand side by side. Many stand one below another, in as many tables as the series need."""
    years = sorted({year for values in series.values() for year in values})
    cells = {name: _aligned([values.get(year, DASH) for year in years]) for name, values in series.items()}
    categories = inventory.categories_of(inventory.sector)
    labels = [inventory.marks.label(year, categories) for year in years]
    notes = said(None if all(map(str.isdigit, labels)) else inventory.marks.note(years), explain_keys(cells.values()))
    if not cells:
        return
    if len(years) <= _MOST_YEARS_ACROSS:
        columns = [Column(head), *(Column(label, "") for label in labels)]
        yield TableBlock(caption, columns, [[name, *each] for name, each in cells.items()], views, notes)
        return
    parts = math.ceil(len(cells) / _MOST_COLUMNS)
    width = math.ceil(len(cells) / parts)
    for part in range(parts):
        names = list(cells)[part * width : (part + 1) * width]
        rows = [[label, *(cells[name][place] for name in names)] for place, label in enumerate(labels)]
        title = caption + f", part {part + 1} of {parts}" * (parts > 1)
        yield TableBlock(title, [Column("Year"), *(Column(name, "") for name in names)], rows, views, notes)


def _aligned(values: list[Amount]) -> list[str]:
    """With the decimal places that give the largest four digits, and the smallest at least two."""
    sizes = [math.floor(math.log10(each)) for each in values if not isinstance(each, str) and each > 0]
    places = max(0, 3 - max(sizes), 1 - min(sizes)) if sizes else 0
    return [each if isinstance(each, str) else f"{each:,.{places}f}" for each in values]

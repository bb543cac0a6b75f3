"""How a series was joined from several runs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fireledger.core.classes import CATEGORIES
from fireledger.reports.document.blocks import Column, Section, TableBlock, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.marks import LETTERS
from fireledger.reports.numbers import DASH, Amount, figure, span, words, years_text
from fireledger.reports.scope import HERE

_MEANINGS = {
    "overlap": (
        "The overlap technique scales a run by its mean ratio to the runs listed before it, in the years that they"
        " share."
    ),
    "surrogate": (
        "The surrogate technique estimates a missing year from a known year, in proportion to a related statistic."
    ),
    "interpolated": "Interpolation is linear between the nearest known years.",
    "mean": "The mean technique fills a missing year with the mean of the known years.",
}


def joining(inventory: Inventory) -> Section:
    title = "How the series was joined"
    if not inventory.marks.rows:
        return Section(title)
    used = {row.technique for row in inventory.marks.rows}
    parts = ", then ".join(map(_part, inventory.run.settings["parts"]))
    by_row = inventory.scope.rows(f"SELECT * FROM series_rows WHERE {HERE} ORDER BY code, category, year, part")
    by_row = [row for row in by_row if inventory.holds(row.code)]
    text = [
        f"For each {'reporting row' if by_row else 'category'} and year, the series uses the first of these runs that"
        f" has complete data: {parts}.",
        *(meaning for technique, meaning in _MEANINGS.items() if technique in used),
        "The techniques are those of the IPCC 2006 Guidelines, Vol. 1, section 5.3.3."
        if used & {"overlap", "surrogate", "interpolated"}
        else "",
    ]
    columns = [*map(Column, ("Category", "Years", "Technique", "From the run")), Column("Ratio", "")]
    columns += [Column("Added error", "%, 1 sigma"), Column("Basis of the error", "", "source")]
    note = (
        "For overlap, the table shows the ratio of the burned area. Dry matter and each gas are scaled by their own"
        " ratios."
    )
    views = "series_years, error_sources_by_year"
    table = TableBlock("How each year was estimated", columns, [*_rows(inventory)], views, [note] * ("overlap" in used))
    return Section(title, [" ".join(text).strip(), table, *_by_row(by_row)])


def _by_row(found: list[Any]) -> Iterator[TableBlock]:
    """Years that were made alike, or left out for the same reason, share a line."""
    groups = defaultdict(list)
    for row in found:
        groups[row.code, row.category, row.part, row.left_out, None if row.left_out else row.technique].append(row)
    used: list[list[Amount]] = []
    unused: list[list[Amount]] = []
    for (code, category, part, left_out, technique), rows in groups.items():
        line: list[Amount] = [code or "Unmanaged", words(category), years_text({row.year for row in rows}), part]
        line += [sum(row.burned_ha for row in rows) or DASH, sum(row.dry_matter_t for row in rows) / 1000 or DASH]
        if left_out:
            unused.append([*line, left_out[:1].upper() + left_out[1:]])
        else:
            used.append([*line, words(technique or DASH), _range([row.ratio for row in rows if row.ratio is not None])])
    columns = [*map(Column, ("Row", "Category", "Years", "From the run"))]
    columns += [Column("Area burned", "ha", "mixed"), Column("Dry matter", "kt", "mixed")]
    notes = ["Area and dry matter are summed over the years."]
    if used:
        how = [Column("Technique"), Column("Ratio", "")]
        yield TableBlock("What each run contributed to each row", [*columns, *how], used, "series_rows", notes)
    if unused:
        yield TableBlock("What was left out of the series", [*columns, Column("Reason")], unused, "series_rows", notes)


def _part(part: dict[str, Any]) -> str:
    terms = said(
        f"for {', '.join(part['categories'])}" if set(part["categories"]) != set(CATEGORIES) else None,
        part.get("years") and f"in {years_text(part['years'])}",
        part.get("splice") and f"by {part['splice']}",
    )
    return f"“{part['run']}”" + (f" ({'; '.join(terms)})" if terms else "")


def _rows(inventory: Inventory) -> Iterator[list[Amount]]:
    query = f"SELECT * FROM error_sources_by_year WHERE {HERE} AND term = 'splice'"
    errors = {(row.category, row.year): row for row in inventory.scope.rows(query)}
    for category in inventory.categories:
        made = {row.year: row for row in inventory.marks.rows if row.category == category}
        groups = defaultdict(list)
        for year in inventory.scope.years:
            error = errors.get((category, year))
            how = (made[year].technique, made[year].part) if year in made else ("not estimated", None)
            groups[*how, error.source if error else ""].append(year)
        for place, ((technique, part, source), years) in enumerate(groups.items()):
            yield [
                "" if place else words(category),
                years_text(years),
                words(technique) + (f" ({LETTERS[technique]})" if technique in LETTERS else ""),
                part or DASH,
                _range([made[year].ratio for year in years if year in made and made[year].ratio is not None]),
                _range([100 * errors[category, year].relative_sd for year in years if source]),
                source,
            ]


def _range(values: list[float]) -> str:
    if not values:
        return DASH
    return figure(values[0]) if figure(min(values)) == figure(max(values)) else span(min(values), max(values))

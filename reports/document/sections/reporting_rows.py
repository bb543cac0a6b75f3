"""The finest rows of the reporting tables, and all that decided where a fire stands in them."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from fireledger.reports.document.blocks import Block, Column, Heading, Section, TableBlock, joined, said
from fireledger.reports.document.inventory import AREA, GREENHOUSE_GASES, UNMANAGED, Inventory
from fireledger.reports.document.sections.summary import TABLES
from fireledger.reports.document.sections.wording import sentence
from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T, SECTORS, is_under
from fireledger.reports.figures.keys import MEANINGS, explain_keys
from fireledger.reports.numbers import Amount, figure, formula, kilo, percent, words, years_text

_PRECURSORS = ("CO", "NOx", "NMVOC")
_CO2_RULES = {
    "counted": "Counted in the row",
    "IE": "Included elsewhere, in the carbon stock changes",
    "memo": "A memo item",
    **{key: f"{key}: {MEANINGS[key]}" for key in ("NE", "NO", "NA")},
}


def reporting_rows(inventory: Inventory) -> Section:
    return Section(
        "The rows of the reporting tables",
        [
            *(_finest(inventory, sector) for sector in SECTORS),
            *_precursors(inventory),
            *_other_keys(inventory),
            Heading("Where fires are reported"),
            _untyped(inventory),
            _unmanaged(inventory),
            _declared(inventory),
        ],
    )


def _reasons(
    inventory: Inventory, code: str, year: int, subdivision: str | None = None
) -> dict[tuple[str | None, str], list[str]]:
    """The gases of a row, by their key and its reason, or by their caveat. Table 3 never has CO2."""
    gases = defaultdict(list)
    for gas in _gases(code):
        amount, remark, _ = inventory.cells.cell(code, year, gas, subdivision)
        if remark:
            gases[amount if isinstance(amount, str) else None, remark].append(formula(gas))
    return gases


def _gases(code: str) -> tuple[str, ...]:
    return GREENHOUSE_GASES[is_under(code, "3") :]


def _sentence(code: str, text: str, gases: list[str]) -> str:
    text = sentence(text)
    return text if len(gases) == len(_gases(code)) else f"{', '.join(gases)}: {text}"


def _group(code: str) -> str:
    return code[:3] if is_under(code, "3") else code.rpartition(".")[0]


def _finest(inventory: Inventory, sector: str) -> TableBlock:
    cells, year = inventory.cells, inventory.year

    def line(code: str, part: str | None) -> list[Amount]:
        reasons = _reasons(inventory, code, year, part).items()
        return [
            *([code, cells.titles[code]] if part is None else ["", f"of which {part}"]),
            cells.amount(code, year, AREA_HA, part),
            *(kilo(cells.amount(code, year, quantity, part)) for quantity in (DRY_MATTER_T, *_gases(code))),
            " ".join(_sentence(code, text, gases) for (_, text), gases in reasons),
        ]

    rows: list[list[Amount]] = []
    for group, members in groupby(filter(lambda code: is_under(code, sector), cells.finest), _group):
        rows.append(["Other land uses" if group == sector else f"{group} {cells.titles[group]}"])
        rows += [line(code, part) for code in members for part in (None, *cells.subdivisions(code, year))]
    columns = [Column("Code"), Column("Row"), Column("Area burned", "ha", "mixed"), Column("Dry matter", "kt", "mixed")]
    columns += [*(Column(formula(gas), "kt", "mixed") for gas in _gases(sector)), Column("Reason or remark")]
    notes = said(
        "These tables have no column for CO₂." if sector == "3" else None,
        explain_keys(rows),
    )
    caption = f"{SECTORS[sector]}: the rows of {TABLES[sector]}, {inventory.year_label}"
    return TableBlock(caption, columns, rows, "crt_cells, crt_codes", notes)


def _precursors(inventory: Inventory) -> Iterator[TableBlock]:
    cells, year = inventory.cells, inventory.year
    gases = [gas for gas in _PRECURSORS if gas in inventory.bases]
    rows: list[list[Amount]] = [
        [code, cells.titles[code], *(kilo(cells.amount(code, year, gas)) for gas in gases)]
        for code in cells.finest
        if cells.has_figures(code, [year])
    ]
    if gases and rows:
        columns = [Column("Code"), Column("Row"), *(Column(inventory.label(gas), "kt", "mixed") for gas in gases)]
        notes = said("Rows that are not listed have the same notation keys as for CH₄.", explain_keys(rows))
        yield TableBlock(f"Precursors by row, {inventory.year_label}", columns, rows, "crt_cells", notes)


def _other_keys(inventory: Inventory) -> Iterator[TableBlock]:
    years_of = defaultdict(list)
    for code in inventory.cells.finest:
        shown = _reasons(inventory, code, inventory.year)
        for year in inventory.scope.years:
            for (key, reason), gases in _reasons(inventory, code, year).items():
                if key and (key, reason) not in shown:
                    years_of[code, key, _sentence(code, reason, gases)].append(year)
    codes_of = defaultdict(list)
    for (code, key, reason), years in years_of.items():
        codes_of[years_text(years), key, reason].append(code)
    rows: list[list[Amount]] = [
        [years, "All rows" if codes == inventory.cells.finest else ", ".join(codes), key, reason]
        for (years, key, reason), codes in sorted(codes_of.items())
    ]
    if rows:
        columns = [*map(Column, ("Years", "Codes", "Notation key", "Reason"))]
        yield TableBlock(f"Notation keys that differ from those of {inventory.year}", columns, rows, "crt_cells")


def _untyped(inventory: Inventory) -> str:
    fires = [row for row in inventory.fires if row.managed and row.fire_type == "unspecified"]
    if not (codes := sorted({row.code for row in fires if row.burned_ha or row.dry_matter_t})):
        return "The type of every fire is known or declared."
    area_ha = sum(row.burned_ha for row in fires)
    share = f", and make up {percent(area_ha / inventory.summed(AREA))} of the area burned" if area_ha else ""
    return (
        "Fires of unknown type are reported in the default table of their category. In table 4(IV) they count as"
        f" wildfires. In {years_text({row.year for row in fires})} they are reported in {', '.join(codes)}{share}."
    )


def _unmanaged(inventory: Inventory) -> str:
    if not inventory.summed(UNMANAGED):
        return "All land that burned is treated as managed land, so no fires are excluded as unmanaged."

    def extent(years: list[int]) -> str:
        area_ha = inventory.summed(UNMANAGED, years)
        share = (
            f" ({percent(area_ha / (area_ha + inventory.summed(AREA, years)))} of the total area burned)"
            if area_ha
            else ""
        )
        return f"{figure(area_ha)} ha in {years_text(years)}{share}"

    spans = [[inventory.year], *([list(inventory.months)] if len(inventory.months) > 1 else [])]
    return f"Fires on unmanaged land are not included in any row or total: {', and '.join(map(extent, spans))}."


def _declared(inventory: Inventory) -> Block:
    """The parts of a joined series repeat one another."""
    stated = {row.input.rpartition(": ")[2]: row.value for row in inventory.inputs}
    rows: list[list[Amount]] = [
        row
        for name, value in stated.items()
        if name.startswith("reporting.")
        for row in _declarations(name.removeprefix("reporting."), json.loads(value))
    ]
    if not rows:
        return (
            "The compiler has made no declarations. The types of fire, the treatment of CO₂ and the notation keys"
            " follow the defaults."
        )
    return TableBlock(
        "What the compiler declared", [*map(Column, ("Subject", "Applies to", "Declaration"))], rows, "provenance"
    )


def _quantities(named: str | list[str] | None) -> str:
    names = [named] if isinstance(named, str) else named or []
    plain = {AREA_HA: "Area burned", DRY_MATTER_T: "Dry matter"}
    return ", ".join(plain.get(name) or formula(name) for name in names) or "Rows without a value"


def _declarations(key: str, value: Any) -> list[list[Amount]]:
    match key:
        case "fire_type":
            return [["Fires of unknown type", words(land), words(kind)] for land, kind in value.items()]
        case "co2":
            return [["CO₂", code, _CO2_RULES[rule]] for code, rule in value.items()]
        case "notation":
            return [
                [
                    _quantities(each.get("quantity")),
                    joined([code, each.get("years") and years_text(each["years"])], " in "),
                    f"{each['key']}: {each['reason']}",
                ]
                for code, stated in value.items()
                for each in (stated if isinstance(stated, list) else [stated])
            ]
        case "recalculations":
            return []
        case "nox_basis":
            return [["NOx", "All rows", f"Counted as {formula(value)}"]]
        case "system":
            return [["Memo CO₂", "The total", f"As in the system “{value}”"]]
    return [[f"Codes of “{key}”", words(fires), code] for fires, code in value.items()]

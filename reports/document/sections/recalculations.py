"""Today's figures against each baseline of the run; or, if the report is of a frozen inventory, against that."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from fireledger.reports.document.blocks import Block, Column, Heading, Section, TableBlock, joined, said
from fireledger.reports.document.graphics.drawing import short
from fireledger.reports.document.inventory import GREENHOUSE_GASES, Inventory
from fireledger.reports.document.sections import differences
from fireledger.reports.document.sections.implied import circular_note
from fireledger.reports.figures.baselines import has_baseline
from fireledger.reports.figures.keys import explain_keys, total
from fireledger.reports.numbers import DASH, NO_DATA, Amount, formula, kilo, ratio, words, years_text

_MOST_CAUSES = 20
_NOISE = 1e-6
"""A smaller part of a figure is rounding, as in a table that was filed and read back."""
_CHOSEN = "country = %(country)s AND year = ANY(%(years)s) AND species = ANY(%(species)s)"

FROZEN = """
    SELECT f.run AS name, f.frozen_from AS today, f.frozen_at, r.run IS NOT NULL AS comparable
    FROM frozen.runs f LEFT JOIN inventory.runs r ON r.run = f.frozen_from
    WHERE %(run)s IN (f.run, f.frozen_from) ORDER BY f.frozen_at DESC"""
_SPLIT = f"""
    SELECT species, sum(tonnes) AS tonnes, {differences.SUMS} FROM recalculations
    WHERE frozen_run = %(name)s AND {_CHOSEN} GROUP BY species ORDER BY species"""


def read_baselines(inventory: Inventory) -> dict[str, list[Any]]:
    """The rows of the inventory's sector, by the name of the baseline."""
    if not has_baseline(inventory.scope):
        return {}
    side = "baseline" if inventory.run.frozen_at else "run"
    query = f"SELECT * FROM crt_recalculations WHERE {side} = %(run)s AND {_CHOSEN} ORDER BY code, year, species"
    rows = inventory.scope.rows(query, species=[*GREENHOUSE_GASES, inventory.co2e])
    return grouped((row for row in rows if inventory.holds(row.code)), lambda row: row.baseline)


def compared_years(rows: list[Any]) -> set[int]:
    return {row.year for row in rows if _today(row) != DASH}


def recalculations(inventory: Inventory) -> Section:
    scope, by_baseline = inventory.scope, read_baselines(inventory)
    blocks: list[Block] = []
    for frozen in scope.rows(FROZEN):
        blocks.append(Heading(f"“{frozen.name}”, frozen on {frozen.frozen_at:%Y-%m-%d}, compared with the current run"))
        if frozen.comparable:
            blocks += _changes(inventory, by_baseline.pop(frozen.name, []))
            blocks += [*_split(inventory, frozen), *_causes(inventory, frozen)]
        else:
            blocks.append(f"The run “{frozen.today}” no longer exists, so there is nothing to compare.")
    for name, rows in by_baseline.items():
        blocks += [Heading(f"“{name}” compared with the current run"), *_changes(inventory, rows)]
        blocks += said(circular_note(inventory))
    return Section("Recalculations", blocks)


def _before(row: Any) -> Amount:
    return row.baseline_key or DASH if row.baseline_tonnes is None else float(row.baseline_tonnes)


def _today(row: Any) -> Amount:
    return row.notation_key or DASH if row.tonnes is None else float(row.tonnes)


def has_moved(row: Any) -> bool:
    return bool(abs(row.difference_t or 0) > _NOISE * max(row.tonnes or 0, row.baseline_tonnes or 0))


def grouped(rows: Iterable[Any], key: Callable[[Any], Any]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _changes(inventory: Inventory, found: list[Any]) -> Iterator[Block]:
    years = compared_years(found)
    dropped, new = {row.year for row in found} - years, set(inventory.months) - {row.year for row in found}
    notes = [
        f"Not compared: {years_text(each)}, for which {side} has {NO_DATA}."
        for side, each in (("the current run", dropped), ("the baseline", new))
        if each
    ]
    rows = [row for row in found if row.year in years]
    if not any(map(has_moved, rows)):
        finding = f"No greenhouse gas has changed in {years_text(years)}" if rows else "No emissions can be compared"
        yield " ".join([f"{finding}.", *notes])
    else:
        by_gas = grouped(rows, lambda row: row.species)
        sums = [[formula(gas), *sums_kt(by_gas[gas])] for gas in (*GREENHOUSE_GASES, inventory.co2e) if gas in by_gas]
        notes.append(
            "The sums cover the reporting rows of both sectors. In a difference, a notation key counts as zero."
        )
        yield _table(f"Change by gas, sum of {years_text(years)}", ["Gas"], "kt", sums, notes)
        yield _by_row(inventory, rows)
        if len(years) > 1:
            by_year = sorted(grouped(by_gas[inventory.co2e], lambda row: row.year).items())
            sums = [[inventory.marks.label(year), *sums_kt(each)] for year, each in by_year]
            yield _table("Change by year", ["Year"], "kt CO₂ eq", sums, said(inventory.marks.note()))
    yield from changed_keys([row for row in rows if row.species in GREENHOUSE_GASES])


def sums_kt(rows: list[Any]) -> list[Amount]:
    before, today = (total([each for each in map(side, rows) if each != DASH] or [DASH]) for side in (_before, _today))
    difference_t = sum(row.difference_t for row in rows if has_moved(row))
    return [kilo(before), kilo(today), kilo(difference_t), ratio(difference_t, before, 100)]


def _table(caption: str, labels: list[str], unit: str, rows: list[list[Amount]], notes: list[str]) -> TableBlock:
    columns = [*map(Column, labels), Column("Previous", unit, "mixed"), Column("Current", unit, "mixed")]
    columns += [Column("Difference", unit, "mixed", signed=True), Column("Change", "%", "mixed", signed=True)]
    return TableBlock(caption, columns, rows, "crt_recalculations", said(*notes, explain_keys(rows)))


def _by_row(inventory: Inventory, rows: list[Any]) -> TableBlock:
    totals = {(row.code, row.year): row for row in rows if row.species == inventory.co2e}
    moved = (row for row in rows if row.species in GREENHOUSE_GASES and has_moved(row))
    lines: list[list[Amount]] = []
    for (code, reason), changed in grouped(moved, lambda row: (row.code, row.reason)).items():
        years, gases = {row.year for row in changed}, joined(sorted(formula(row.species) for row in changed), ", ")
        sums = sums_kt([totals[code, year] for year in years])
        lines.append([code, years_text(years), gases, *sums, reason or "No reason is given"])
    notes = ["The values are the total of all gases, summed over the years that changed."]
    table = _table("The rows that changed", ["Code", "Years", "Gases"], "kt CO₂ eq", lines, notes)
    return replace(table, columns=[*table.columns, Column("Reason")])


def changed_keys(rows: list[Any]) -> Iterator[TableBlock]:
    """A row that only one side has changed no key."""
    changed = (row for row in rows if row.baseline_key != row.notation_key and DASH not in (_before(row), _today(row)))
    codes = defaultdict(list)
    by_change = grouped(changed, lambda row: (row.code, row.baseline_key, row.notation_key, row.reason))
    for (code, before, today, reason), own in by_change.items():
        for years, gases in grouped(
            grouped(own, lambda row: row.species).items(), lambda each: years_text(row.year for row in each[1])
        ).items():
            names = ", ".join(formula(gas) for gas, _ in gases)
            codes[years, names, before or "A number", today or "A number", reason or "No reason is given"].append(code)
    if lines := [[", ".join(each), *change] for change, each in codes.items()]:
        columns = [*map(Column, ("Codes", "Years", "Gases", "Previous", "Current", "Reason"))]
        yield TableBlock(
            "The notation keys that changed", columns, lines, "crt_recalculations", said(explain_keys(lines))
        )


def _split(inventory: Inventory, frozen: Any) -> Iterator[TableBlock]:
    found = inventory.scope.rows(_SPLIT, name=frozen.name, species=list(GREENHOUSE_GASES))
    parts = {"All CO₂" if row.species == "CO2" else formula(row.species): differences.parts_kt(row) for row in found}
    if any(map(any, parts.values())):
        yield TableBlock(
            "Why the emissions of all fires changed",
            [Column("Gas"), *(replace(column, style="mixed") for column in differences.COLUMNS)],
            [[name, *cells] for name, cells in parts.items()],
            "recalculations",
            [
                "Unlike the reporting rows, this table includes unmanaged land and CO₂ that is not counted in the"
                " total.",
                differences.METHOD,
            ],
        )


def _causes(inventory: Inventory, frozen: Any) -> Iterator[TableBlock]:
    query = "SELECT * FROM recalculation_causes WHERE frozen_run = %(name)s ORDER BY kind DESC, item"
    if causes := inventory.scope.rows(query, name=frozen.name):
        more = len(causes) - _MOST_CAUSES
        yield TableBlock(
            "What has changed in the run",
            [Column("Kind"), Column("Item"), Column("Frozen", style="code"), Column("Current", style="code")],
            [
                [words(row.kind), row.item, *(short(value or "absent", 200) for value in (row.frozen_value, row.value))]
                for row in causes[:_MOST_CAUSES]
            ],
            "recalculation_causes",
            said("A file is shown by its SHA-256 checksum.", f"{more:,} more are not listed." if more > 0 else None),
            page_only=True,
        )

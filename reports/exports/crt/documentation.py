"""The documentation box of a table: why cells have notation keys, and what figures lack."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fireledger.core.reporting import AS_FILED, BARE_REASONS, NO_REASON
from fireledger.reports.exports.crt.lines import Line
from fireledger.reports.exports.crt.tables import LAND, Table, activity_of_land
from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T

_NOT_REASONS = (*BARE_REASONS.values(), AS_FILED, NO_REASON)
"""They only repeat the key. A reviewer must be able to see that the compiler has given no reason."""


def documentation(table: Table, lines: Sequence[Line]) -> list[str]:
    """The reasons, as "4(IV).A.2.b, CH4, IE: the reason", and after them the notes.

    Nothing is said of a sum, nor of a subdivision where its row says the same.
    """
    reasons: list[str] = []
    notes: list[str] = []
    of_row: list[str] = []
    for line in (each for each in lines if each.cells and not each.is_sum):
        own_reasons, own_notes = list(_reasons(table, line)), list(_notes(table, line))
        subject = line.code if line.subdivision is None else f"{line.code} ({line.subdivision})"
        known = [] if line.subdivision is None else of_row
        reasons += [f"{subject}{text}" for text in own_reasons if text not in known]
        notes += [f"Note on {subject}{text}" for text in own_notes if text not in known]
        if line.subdivision is None:
            of_row = [*own_reasons, *own_notes]
    return [" ".join(text.split()) for text in (*reasons, *notes)]


def _remarks(table: Table, line: Line) -> dict[tuple[str | None, str], list[str]]:
    """The gases of each key and its reason. With None for the key, those of figures that lack something."""
    gases = defaultdict(list)
    for gas in table.gases:
        amount, remark, is_whole = line.cells[gas]
        is_only_untyped = is_whole and table is not LAND and not isinstance(amount, str)  # 3.E and 3.F have no types
        if remark and remark not in _NOT_REASONS and not is_only_untyped:
            gases[amount if isinstance(amount, str) else None, remark].append(gas)
    return gases


def _reasons(table: Table, line: Line) -> Iterator[str]:
    for (key, reason), gases in _remarks(table, line).items():
        if key and len(gases) == len(table.gases) and line.amount(AREA_HA) == key:
            yield f", {key}: {reason}"
        elif key:
            yield f", {' and '.join(gases)}, {key}: {reason}"


def _notes(table: Table, line: Line) -> Iterator[str]:
    for (key, caveat), gases in _remarks(table, line).items():
        if not key:
            yield f": {caveat}" if len(gases) == len(table.gases) else f", {' and '.join(gases)}: {caveat}"
    area_ha, dry_matter_t = line.amount(AREA_HA), line.amount(DRY_MATTER_T)
    if line.all_has_area or isinstance(area_ha, str) or isinstance(dry_matter_t, str):
        return
    if table is LAND and activity_of_land(line)[1] == "NA":
        yield (
            f": no single unit of activity data covers all its fires. It has {area_ha:,.1f} ha and {dry_matter_t:,.1f}"
            " t of dry matter"
        )
    else:
        yield f": some of its dry matter has no burned area. The rest burned on {area_ha:,.1f} ha"

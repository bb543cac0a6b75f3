"""The cells of a run's tables that differ from its baseline: a frozen inventory, or the tables that were filed."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace

from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.filing import columns_of, one_year, read_filing, values_of
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import baselines_of, find_run, literal
from fireledger.reports.exports.crt import tables
from fireledger.reports.exports.crt.lines import Line
from fireledger.reports.figures.cells import CrtCell
from fireledger.reports.numbers import Amount

_UNKNOWN = math.nan
"""For what the filed tables do not state. It passes through the arithmetic of a line, and is not compared."""
_AS_STATED = {"Biomass available": "fuel_load_t_ha", "Combustion factor": "completeness"}
_TOLERANCE = 1e-9
"""That of crt_recalculations."""


@dataclass(frozen=True)
class Baseline:
    name: str
    kind: str
    """Either "frozen" or "filed"."""
    values: Mapping[tuple[str, str | None], list[tables.Shown]]
    """By code and subdivision, in the columns of the table. It is empty if the baseline lacks the year."""

    @property
    def title(self) -> str:
        return f'{"the frozen inventory" if self.kind == "frozen" else "the filed submission"} "{self.name}"'

    def changes(self, table: tables.Table, line: Line) -> dict[str, tables.Shown]:
        """The baseline's value in each column that differs, by its letter. None if it has no value there."""
        if not self.values:
            return {}
        columns, before = columns_of(table), self.values.get((line.code, line.subdivision))
        found: dict[str, tables.Shown] = {}
        for column, now, then in zip(columns, values_of(table, line), before or [None] * len(columns), strict=True):
            if now is None or not column.group:
                continue
            if then is None or (isinstance(then, float) and math.isnan(then)):
                if not isinstance(now, str) and now and (before is None or column.group == "Emissions"):
                    found[column.letter] = None
            elif _differ(now, then):
                found[column.letter] = then
        return found


def read_baseline(moment: Moment, choice: Choice) -> Baseline | None:
    """The one that is chosen under Recalculations, or else the first. It is for the country and year of the tables."""
    chosen, choice = choice.baseline, one_year(choice)
    if not (baselines := baselines_of(moment, choice.run, choice.country)):
        return None
    name = chosen if chosen and chosen in baselines else next(iter(baselines))
    read = _frozen if baselines[name] == "frozen" else _filed
    return Baseline(name, baselines[name], read(moment, choice, name))


def reason_for_change(moment: Moment, choice: Choice, baseline: Baseline, code: str) -> str:
    """The compiler's reasons for the rows that a line is made of."""
    conditions = [f"baseline = {literal(baseline.name)}", f"starts_with(code || '.', {literal(code + '.')})"]
    query = choice.run.select("DISTINCT reason", "crt_recalculations", *conditions, *queries.fires(choice))
    return "; ".join(sorted(filter(None, moment.values(query)))) or "No reason is given."


def _differ(now: Amount, then: Amount) -> bool:
    if isinstance(now, str) or isinstance(then, str):
        return set(str(now).split(",")) != set(str(then).split(","))
    return not math.isclose(now, then, rel_tol=_TOLERANCE)


def _frozen(moment: Moment, choice: Choice, name: str) -> dict[tuple[str, str | None], list[tables.Shown]]:
    frozen = replace(choice, run=find_run(moment, name))
    if not moment.rows(frozen.run.select("year", "reporting_years", *queries.fires(frozen))):
        return {}
    lines = read_filing(moment, frozen).lines
    return {(line.code, line.subdivision): values_of(table, line) for table in lines for line in lines[table]}


def _filed(moment: Moment, choice: Choice, name: str) -> dict[tuple[str, str | None], list[tables.Shown]]:
    """Each line of the run is laid out again with the filed figures, so that the units and implied factors agree."""
    where = " AND ".join([f"dataset = {literal(name)}", *queries.fires(choice)])
    filed: dict[tuple[str, str | None], dict[str, Amount]] = defaultdict(dict)
    for row in moment.rows(
        f"SELECT code, subdivision, quantity, value, notation_key FROM inventory.filed_cells WHERE {where}"
    ):
        if (amount := row.notation_key if row.value is None else row.value) is not None:
            filed[row.code, row.subdivision][row.quantity] = amount
    found = {}
    for table, lines in read_filing(moment, choice).lines.items():
        for line in lines:
            if stated := filed.get((line.code, line.subdivision)):
                cells = {each: CrtCell(stated.get(each, _UNKNOWN), None, True) for each in line.cells}
                fuel = SimpleNamespace(
                    without_area_t=not line.all_has_area,
                    unestimated_ha=not line.all_has_dry_matter,
                    fuel_load_t=_UNKNOWN,
                )
                values = values_of(table, replace(line, cells=cells, fuels=[fuel]))
                found[line.code, line.subdivision] = [
                    stated.get(_AS_STATED.get(column.name, ""), value)
                    for column, value in zip(columns_of(table), values, strict=True)
                ]
    return found

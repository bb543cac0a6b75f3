"""What a check is given, and what it answers."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from fireledger.compute.checks.fires import Fires
from fireledger.compute.context import StoredInputs
from fireledger.compute.plan import Plan
from fireledger.compute.settings.runs import Run
from fireledger.core.classes import ADDED, OUTSIDE
from fireledger.db.database import Connection

NOTABLE_SHARE = 0.01
"""Thresholds for a warning, here and in each check, are our own. The figures are in the detail either way."""


class Check(NamedTuple):
    name: str
    status: Literal["pass", "warn", "fail"]
    detail: str


Finding = tuple[bool, str]
"""Whether all is well, and what was found."""


@dataclass(frozen=True)
class CheckedRun:
    connection: Connection
    run_id: int
    run: Run
    stored: StoredInputs
    plan: Plan
    fires: list[Fires]
    caveats: list[str]
    _answers: dict[str, list[Any]] = field(default_factory=dict, init=False)

    def rows(self, query: str) -> list[Any]:
        """Checks change nothing, so a query that several ask is run once."""
        if query not in self._answers:
            parameters = {"id": self.run_id, "run": self.run.name, "outside": OUTSIDE, "added": ADDED}
            self._answers[query] = self.connection.execute(query, parameters).fetchall()
        return list(self._answers[query])

    @cached_property
    def countries(self) -> set[str]:
        """Those that have fires."""
        return {each.country for each in self.fires}

    @cached_property
    def zoned_ha(self) -> dict[str, float]:
        """The area of each country's zones."""
        query = "SELECT country, sum(area_ha) FROM run_zones WHERE run = %(run)s AND gives_countries"
        return dict(self.rows(f"{query} GROUP BY 1 ORDER BY 1"))

    @cached_property
    def _total_ha(self) -> float:
        return sum(each.burned_ha for each in self.fires)

    def share(self, area_ha: float) -> float:
        """An area as a part of all that the run counts."""
        return float(area_ha / self._total_ha) if self._total_ha else 0.0

    def amount(self, area_ha: float) -> str:
        return f"{area_ha:,.0f} ha ({self.share(area_ha):.1%})"

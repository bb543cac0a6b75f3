"""The figures of one row, with their formulas."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum
from typing import NamedTuple

from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T, CrtCell
from fireledger.reports.figures.keys import join_keys, withheld
from fireledger.reports.workbook.calculation import AREA, DRY_MATTER, EMISSION, FUEL, gwp_name, sum_of
from fireledger.reports.workbook.inventory import ELSEWHERE, MEMO, Fire
from fireledger.reports.workbook.sheet import NA, Formula, Key, SheetFigure, Value

_CO2_KEYS = {"CO2": "counted_co2_key", MEMO: "memo_co2_key", ELSEWHERE: "elsewhere_co2_key"}


class RowStatus(NamedTuple):
    """What the views say of a row."""

    key: str
    """Shown if it holds no fire."""
    is_whole: bool
    remarks: Sequence[str]


@dataclass(frozen=True)
class Entry:
    """The fires that one row adds up."""

    fires: Sequence[Fire]
    co2_fires: Sequence[Fire]
    """Those whose CO2 it holds. Table 3.E may pass its own to table 4(IV)."""
    status: RowStatus
    system: str
    """The one that says which CO2 counts."""
    cell: Callable[[str], CrtCell] | None = None
    """By quantity, for a row of the view crt_cells. Its fires then give only the formulas."""
    _emissions: dict[str, Value] = field(default_factory=dict, init=False)

    def area(self, unit_ha: int = 1) -> Value:
        figure = _hectares(self._with_area, unit_ha, self._has_mass or not self.status.is_whole)
        if self.cell:
            return self._filed(self.cell(AREA_HA), unit_ha, figure.formula, self._has_mass)
        return figure if self._with_area else self._key(self.fires, "area_key")

    def unestimated_area(self) -> Value:
        return self._unestimated_ha if self.fires else self.area()

    def dry_matter_kt(self) -> Value:
        return self._dry_matter_kt

    def fuel_t_ha(self) -> Value:
        return ratio(self._fuel_kt, self._estimated_ha, 1000)

    def combustion_factor(self) -> Value:
        return ratio(self._on_area_kt(lambda fire: fire.dry_matter_t, DRY_MATTER), self._fuel_kt)

    def emission_kt(self, gas: str) -> Value:
        if gas not in self._emissions:
            self._emissions[gas] = self._emission_kt(gas)
        return self._emissions[gas]

    def co2e_kt(self, gwps: Mapping[str, float]) -> Value:
        masses = {gas: self.emission_kt(gas) for gas in gwps}
        known = {gas: mass for gas, mass in masses.items() if isinstance(mass, SheetFigure)}
        live = {gas: mass.formula for gas, mass in known.items() if mass.formula}
        formula = Formula("+".join(f"{{}}*{gwp_name(gas)}" for gas in live), tuple(live.values())) if live else None
        if self.cell:
            return self._filed(self.cell("CO2e"), 1000, formula)
        if not known:
            return Key(join_keys(str(masses[gas]) for gas in ("CH4", "N2O")))
        total = fsum(mass.value * gwps[gas] for gas, mass in known.items())
        partial = any(withheld(mass) for mass in masses.values() if isinstance(mass, Key))
        return SheetFigure(total, partial or any(mass.partial for mass in known.values()), formula)

    def factor_g_kg(self, gas: str) -> Value:
        """The implied factor: the emission over the dry matter burned."""
        return ratio(self.emission_kt(gas), self._dry_matter_kt, 1000)

    def factor_t_ha(self, gas: str) -> Value:
        """The implied factor: the emission over the area that has an estimate."""
        return ratio(self.emission_kt(gas), NA if self._has_mass else self._estimated_ha, 1000)

    def remarks(self, gases: Sequence[str]) -> str:
        """The reasons for the row's keys, and all that its figures lack."""
        gases = [gas for gas in gases if gas in EMISSION]
        of_gases = _remarks_of_cells({gas: self.cell(gas) for gas in gases}) if self.cell else self._lacks(gases)
        return ". ".join([*self.status.remarks, *of_gases, *self._remarks_on_activity()])

    def _lacks(self, gases: Sequence[str]) -> Iterator[str]:
        for gas in gases:
            if lacking_t := fsum(fire.dry_matter_t or 0 for fire, tonnes in self._tonnes(gas) if tonnes is None):
                yield f"No {gas} factor for {amount(lacking_t)} t of dry matter"
        if "CO2" in gases and self._tonnes(ELSEWHERE):
            yield "CO2 that is declared IE is included in the carbon stock changes"

    def _remarks_on_activity(self) -> Iterator[str]:
        if self._unestimated_ha.value:
            yield f"{amount(self._unestimated_ha.value)} ha have no estimate"
        if self._has_mass:
            yield f"{'Some of the' if self._with_area else 'The'} activity data are a mass or a harvest, with no area"
        elif self.fires and not self._with_area:
            yield "Its area is included in the row of the vegetation"
        if filled := sorted({fire.technique for fire in self.fires} - {"calculated"}):
            yield f"Filled in ({', '.join(filled)})"

    @cached_property
    def _by_area(self) -> list[Fire]:
        return [fire for fire in self.fires if not fire.by_mass]

    @property
    def _has_mass(self) -> bool:
        return len(self._by_area) < len(self.fires)

    @cached_property
    def _with_area(self) -> list[Fire]:
        return [fire for fire in self.fires if fire.burned_ha]

    @cached_property
    def _unestimated_ha(self) -> SheetFigure:
        return _hectares([fire for fire in self._with_area if fire.dry_matter_t is None])

    @cached_property
    def _estimated_ha(self) -> SheetFigure:
        return _hectares([fire for fire in self._with_area if fire.dry_matter_t is not None])

    @cached_property
    def _dry_matter_kt(self) -> Value:
        if self.cell:
            return self._filed(self.cell(DRY_MATTER_T), 1000, sum_of(self.fires, DRY_MATTER, per=1000))
        masses = [(fire, fire.dry_matter_t) for fire in self.fires]
        return self._kilotonnes(masses, DRY_MATTER) or self._key(self.fires, "mass_key")

    @cached_property
    def _fuel_kt(self) -> Value:
        return self._on_area_kt(lambda fire: fire.fuel_t, AREA, FUEL)

    def _on_area_kt(self, tonnes_of: Callable[[Fire], float | None], *columns: str) -> Value:
        """A mass of the fires that have an area. If none has, it takes the key of the area."""
        if not self._by_area:
            return self._key(self.fires, "area_key")
        masses = [(fire, tonnes_of(fire)) for fire in self._by_area]
        return self._kilotonnes(masses, *columns) or self._key(self._by_area, "mass_key")

    def _emission_kt(self, gas: str) -> Value:
        masses, column = self._tonnes(gas), EMISSION.get(gas, EMISSION["CO2"])
        if self.cell and gas in EMISSION:
            return self._filed(self.cell(gas), 1000, sum_of((fire for fire, _ in masses), column, per=1000))
        if figure := self._kilotonnes(masses, column):
            return figure
        if gas not in _CO2_KEYS:
            return self._key(self.fires, "mass_key")
        return self._key(self.co2_fires, _CO2_KEYS[gas]) if self.co2_fires else self._key(self.fires, "moved_co2_key")

    def _key(self, fires: Sequence[Fire], column: str) -> Key:
        """The keys that a column of the view fire_keys gives these fires, or without fires the key of the row."""
        return Key(join_keys(getattr(fire.keys[self.system], column) for fire in fires) or self.status.key)

    def _tonnes(self, gas: str) -> list[tuple[Fire, float | None]]:
        """Of each fire that the gas applies to."""
        if gas not in _CO2_KEYS:
            return [(fire, fire.tonnes[gas]) for fire in self.fires]
        return [(fire, fire.tonnes["CO2"]) for fire in self.co2_fires if fire.co2_column(self.system) == gas]

    @staticmethod
    def _filed(cell: CrtCell, per: int, formula: Formula | None, partial: bool = False) -> Value:
        if isinstance(cell.amount, str):
            return Key(cell.amount)
        return SheetFigure(cell.amount / per, partial or not cell.is_whole, formula)

    def _kilotonnes(self, masses: Sequence[tuple[Fire, float | None]], *columns: str) -> SheetFigure | None:
        """The sum of masses in tonnes, of which those without an estimate are None."""
        if not (known := [(fire, tonnes) for fire, tonnes in masses if tonnes is not None and fire.dry_matter_t]):
            return None
        partial = not self.status.is_whole or any(tonnes is None and fire.dry_matter_t != 0 for fire, tonnes in masses)
        terms = masses if len(columns) == 1 else known  # a sum passes over keys, so its ranges need no holes
        formula = sum_of((fire for fire, _ in terms), *columns, per=1000)
        return SheetFigure(fsum(tonnes for _, tonnes in known) / 1000, partial, formula)


def ratio(above: Value, below: Value, scale: int = 1) -> Value:
    if isinstance(above, Key):
        return above
    if isinstance(below, Key) or not below.value:
        return NA
    text = f'IFERROR({f"{scale}*" * (scale != 1)}{{}}/{{}},"NA")'  # for when the reader sets an area to 0
    formula = Formula(text, (above.formula, below.formula)) if above.formula and below.formula else None
    return SheetFigure(scale * above.value / below.value, above.partial, formula)


def amount(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _hectares(fires: Sequence[Fire], unit_ha: int = 1, partial: bool = False) -> SheetFigure:
    return SheetFigure(fsum(fire.burned_ha for fire in fires) / unit_ha, partial, sum_of(fires, AREA, per=unit_ha))


def _remarks_of_cells(cells: Mapping[str, CrtCell]) -> Iterator[str]:
    """Such as "NE for CO2, N2O: No emission factor is available for this gas"."""
    said = {gas: (each if isinstance(each, str) else "", text) for gas, (each, text, _) in cells.items() if text}
    for key, text in dict.fromkeys(said.values()):
        gases = [gas for gas in said if said[gas] == (key, text)]
        head = " for ".join(filter(None, [key, ", ".join(gases) * (len(gases) < len(cells))]))
        yield (f"{head}: {text}" if head else text[:1].upper() + text[1:]).rstrip(".")

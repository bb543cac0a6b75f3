"""The strata, the activity and the parameters that give the figures of a submission."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fireledger.compute.methods.ipcc_defaults import EMISSION_FACTORS, group_of_row
from fireledger.compute.parameter_tables import load_table
from fireledger.compute.settings.strata import MOST_G_KG, MOST_T_HA
from fireledger.core.classes import CATEGORIES
from fireledger.core.reporting import CROP_ROWS, IMPLIED
from fireledger.core.text import fold
from fireledger.project.takeover.parts import GASES, Losses, Place

_LANDS = {
    "3.E.1": ("savanna", "Savanna on forest land"),
    "3.E.2": ("savanna", "Savanna on grassland"),
    "3.F": ("cropland", ""),
    "4(IV).A": ("forest", "Forest land"),
    "4(IV).B": ("cropland", "Cropland"),
    "4(IV).C": ("grassland", "Grassland"),
    "4(IV).D": ("wetland", "Wetlands"),
    "4(IV).E": ("other", "Settlements"),
    "4(IV).F": ("other", "Other land"),
    "4(IV).H": ("other", "Other burning"),
}
_CROPS = {code: crop for crop, code in CROP_ROWS.items()}
_SAME = 1e-7


@dataclass
class Year:
    """What goes into the table of activity, and what into that of parameters."""

    area_ha: float | None
    dry_matter_t: float | None = None
    fuel: dict[str, float] = field(default_factory=dict)
    """Keys of a stratum. A mass is in t/ha."""
    factors_g_kg: dict[str, float] = field(default_factory=dict)
    source: str = ""


@dataclass(frozen=True)
class FiledStratum:
    name: str
    code: str
    subdivision: str | None
    years: dict[int, Year]

    @property
    def fire_type(self) -> str:
        return (
            "unknown"
            if self.code == "4(IV).H"
            else "wildfire"
            if self.code.startswith("4") and self.code[-1] == "b"
            else "prescribed"
        )

    @property
    def is_converted(self) -> bool:
        return self.code.startswith("4") and ".2." in self.code

    @property
    def keys(self) -> dict[str, Any]:
        """Those of its section in the project file. Its own values are those of its last year."""
        last = self.years[max(self.years)]
        is_crop = self.code in _CROPS and (self.subdivision or self.code != CROP_ROWS["other"])
        crop = "rice" if (fold(self.name), self.code) == ("rice", CROP_ROWS["rice"]) else _CROPS.get(self.code)
        return {
            "category": _land(self.code)[0],
            **({"crop": crop} if is_crop else {"code": self.code}),
            **({"subdivision": self.subdivision} if self.subdivision else {}),
            **{key: value if key == "completeness" else f"{value:.12g} t/ha" for key, value in last.fuel.items()},
            "factors": {gas: float(f"{value:.12g}") for gas, value in last.factors_g_kg.items()},
            "source": last.source,
        }


def filed_strata(
    parts: Mapping[Place, Mapping[int, Mapping[str, float]]], submission: str, is_tropical: bool, losses: Losses
) -> list[FiledStratum]:
    strata, taken, table = list[FiledStratum](), set[str](CATEGORIES), load_table(EMISSION_FACTORS)
    for (code, subdivision), years in parts.items():
        name = next(each for each in _names(code, subdivision, len(strata)) if fold(each) not in taken)
        taken.add(fold(name))
        defaults = {gas: table.row(group_of_row(code, is_tropical), gas).number("factor_g_kg") for gas in GASES}
        strata.append(stratum := FiledStratum(name, code, subdivision, {}))
        for year, values in sorted(years.items()):
            stratum.years[year] = made = _year(values, defaults, submission)
            if values.get("dry_matter_t") and not _can_give(values["dry_matter_t"], values):
                text = f"the dry matter of {name} is too small for its emissions, so it is inferred from the emissions"
                losses.add(text, year, values)
            elif made.dry_matter_t and not (made.area_ha or values.get("dry_matter_t")):
                text = (
                    f"{name} has no activity value,"
                    " so the tables show an inferred dry matter instead of its notation key"
                )
                losses.add(text, year, values)
    return strata


def _land(code: str) -> tuple[str, str]:
    return next(land for start, land in _LANDS.items() if code.startswith(start))


def _names(code: str, subdivision: str | None, number: int) -> list[str]:
    """The plainest first. A crop's name must not be that of a built-in crop in another row."""
    row = _land(code)[1] or _CROPS[code].capitalize() + " crops" * (_CROPS[code] == "other")
    if code.startswith("4") and code[-1].islower():
        row += " (converted)" if ".2." in code else " (remaining)"
        row += ", wildfires" if code[-1] == "b" else ", controlled burning"
    full = f"{row}, {subdivision}" if subdivision else row
    is_plain = code in _CROPS and subdivision and subdivision[0].isalpha()
    elsewhere = {fold(crop) for crop, its_row in CROP_ROWS.items() if its_row != code}
    return [
        *([subdivision] if subdivision and is_plain and fold(subdivision) not in elsewhere else []),
        full,
        f"{full} {number}",
    ]


def _can_give(dry_matter_t: float, values: Mapping[str, float]) -> bool:
    return all(1000 * values.get(gas, 0) <= MOST_G_KG * dry_matter_t for gas in GASES)


def _year(values: Mapping[str, float], defaults: Mapping[str, float], submission: str) -> Year:
    area_ha, dry_matter_t = values.get("burned_ha") or None, values.get("dry_matter_t")
    year, source = Year(area_ha), f"{IMPLIED} {submission}: "
    if dry_matter_t and _can_give(dry_matter_t, values):
        load, part = values.get("fuel_load_t_ha", 0), values.get("completeness", 0)
        if (
            area_ha
            and load <= MOST_T_HA
            and part <= 1
            and math.isclose(area_ha * load * part, dry_matter_t, rel_tol=_SAME)
        ):
            year.fuel = {"fuel_load": load, "completeness": part}
            source += "factors = emissions / dry matter; the fuel is as filed"
        else:
            year.dry_matter_t = dry_matter_t
            source += "factors = emissions / dry matter" + "; fuel = dry matter / area" * bool(area_ha)
    elif inferred := {gas: 1000 * values[gas] / defaults[gas] for gas in ("CH4", "N2O", "CO2") if values.get(gas)}:
        gas = next(each for each in inferred if _can_give(inferred[each], values))
        dry_matter_t = inferred[gas]
        if not area_ha or dry_matter_t > MOST_T_HA * area_ha:
            year.dry_matter_t = dry_matter_t
        source += f"dry matter inferred from {gas} and the default factor of {defaults[gas]:g} g/kg"
    else:
        return Year(area_ha, fuel={"fuel_consumed": 0}, source=source + "it gives an area, but no emissions")
    if area_ha and not year.fuel and dry_matter_t <= MOST_T_HA * area_ha:
        year.fuel = {"fuel_consumed": dry_matter_t / area_ha}
    year.factors_g_kg = {gas: 1000 * values[gas] / dry_matter_t for gas in GASES if gas in values}
    year.source = source
    return year

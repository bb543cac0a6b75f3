"""Checks of fires that a method computes correctly, but was not made for. The engine counts them for each piece."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.compute.method import Method, Pixels
from fireledger.compute.methods.ipcc2006 import Ipcc2006
from fireledger.compute.methods.ipcc_defaults import CLIMATES, climate_band
from fireledger.compute.settings.inputs import RunInput
from fireledger.core.arrays import BoolArray, FloatArray
from fireledger.core.errors import listing

_MIXED_FOREST, _WOODY_SAVANNA, _SAVANNA = 5, 8, 9
_NOTABLE_SAVANNA_SHARE = 0.1
_NOTABLE_SHARE_BEYOND = 0.5
_BEYOND = "beyond: "

_DOUBTS = """
SELECT name, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t
FROM piece, jsonb_to_recordset(doubts) AS d (name text, burned_ha float8, dry_matter_t float8)
WHERE run_id = %(id)s GROUP BY 1 ORDER BY 1"""
_AS_MAPPED = """
SELECT sum(burned_ha / nullif(coalesce(scale, 1), 0)) AS burned_ha,
       coalesce(sum(dry_matter_t / nullif(coalesce(scale, 1), 0)), 0) AS dry_matter_t
FROM activity LEFT JOIN area_estimate USING (run_id, country, year) WHERE run_id = %(id)s AND NOT tier1"""


class Doubt(NamedTuple):
    """Some pixels, to be added up under a name."""

    name: str
    where: BoolArray
    consumed_t_ha: FloatArray | None = None
    """What they would burn otherwise, if that is wanted in place of what they do burn."""


def beyond_limits(name: str, where: BoolArray) -> Doubt:
    return Doubt(_BEYOND + name, where)


def doubted_savanna(method: Method[Any], cover: RunInput | None, pixels: Pixels) -> Iterator[Doubt]:
    """MODIS calls much open conifer forest savanna, and Tier 1 then burns a tenth of the fuel."""
    if not (isinstance(method, Ipcc2006) and cover and not cover.values):
        return
    igbp = pixels.inputs["land_cover"]
    doubted = ((igbp == _WOODY_SAVANNA) | (igbp == _SAVANNA)) & (pixels.inputs.get("stratum", 0) == 0)
    if not (doubted.any() and (doubted := doubted & ((band := climate_band(pixels)) > 0)).any()):
        return
    as_forest = {**pixels.inputs, "land_cover": np.where(igbp == _WOODY_SAVANNA, _MIXED_FOREST, igbp)}
    fuels = method.burn(replace(pixels, inputs=as_forest)).fuels
    forest_t_ha = np.nan_to_num(np.sum([fuel.consumed_t_ha for fuel in fuels], axis=0))
    for number, climate in enumerate(CLIMATES[1:], start=1):
        woody = doubted & (band == number) & (igbp == _WOODY_SAVANNA)
        yield Doubt(f"{_WOODY_SAVANNA} {climate}", woody)
        yield Doubt(f"forest {climate}", woody, forest_t_ha)
        yield Doubt(f"{_SAVANNA} {climate}", doubted & (band == number) & (igbp == _SAVANNA))


def savanna_outside_tropics(checked: CheckedRun) -> Finding:
    """A row of the table "classes" that the user gives is the user's decision, and is not doubted."""
    found, classes = {row.name: row for row in checked.rows(_DOUBTS)}, checked.run.tables.get("classes")
    doubted = [
        (igbp, climate, found[name])
        for igbp in (_WOODY_SAVANNA, _SAVANNA)
        for climate in CLIMATES
        if (name := f"{igbp} {climate}") in found and classes and not classes.row(igbp, climate).from_user
    ]
    if not (doubted and classes):
        return True, "No mapped fire outside the tropics uses the Tier 1 default for savanna."
    (whole,), area_ha = checked.rows(_AS_MAPPED), sum(row.burned_ha for *_, row in doubted)
    share = area_ha / whole.burned_ha if whole.burned_ha else 0
    detail = (
        f"{area_ha:,.0f} ha ({share:.1%}) outside the tropics have IGBP class 8 or 9, and are calculated as savanna."
    )
    if share <= _NOTABLE_SAVANNA_SHARE:
        return True, detail
    detail += (
        " MODIS often gives these classes to open conifer forest, which has a different fuel and different factors."
    )
    if woody := {climate: row for igbp, climate, row in doubted if igbp == _WOODY_SAVANNA}:
        more_t = sum(found[f"forest {climate}"].dry_matter_t - row.dry_matter_t for climate, row in woody.items())
        forests = (classes.row(_MIXED_FOREST, climate) for climate in woody)
        rows = (f'"8,{row["climate"]},{row["vegetation"]},{row["subcategory"]},{row["factors"]}"' for row in forests)
        detail += (
            f" With class 8 as forest, the run would burn {whole.dry_matter_t + more_t:,.0f} t of dry matter instead"
            f" of {whole.dry_matter_t:,.0f} t. To treat it as forest, name two CSV files under"
            f' [runs.{checked.run.name}.tables]: "classes", with the header'
            f' igbp,climate,vegetation,subcategory,factors and {listing(rows)} below it; and "categories", with the'
            ' header igbp,category and "8,forest" below it.'
        )
    else:
        detail += " If the land is forest, the emissions are too low: give it a stratum of the category forest."
    return False, (
        f"{detail} If the land really is savanna, the result is right. To confirm that, give the land a stratum,"
        ' or repeat the default rows of those classes in your own table "classes".'
    )


def method_limits(checked: CheckedRun) -> Finding:
    if not (beyond := [row for row in checked.rows(_DOUBTS) if row.name.startswith(_BEYOND)]):
        return True, "No fire is outside the limits that the method states."
    (whole,) = checked.rows(_AS_MAPPED)
    shares = [row.burned_ha / whole.burned_ha if whole.burned_ha else 0 for row in beyond]
    detail = "; ".join(
        f"{row.burned_ha:,.0f} ha ({share:.1%}) {row.name.removeprefix(_BEYOND)},"
        f" and the method gives them {row.dry_matter_t / row.burned_ha:.2g} t/ha of dry matter burned"
        for row, share in zip(beyond, shares, strict=True)
    )
    if max(shares) <= _NOTABLE_SHARE_BEYOND:
        return True, f"{detail}."
    return False, (
        f"{detail}. The method was not designed for these fires, so its total may be far from the true value."
        " Check its inputs, and compare the result with that of another method."
    )

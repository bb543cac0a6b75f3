"""Checks that what the project file states, or leaves open, has the effect that its author would expect."""

from fireledger.compute.checks.checked_run import NOTABLE_SHARE, CheckedRun, Finding
from fireledger.compute.checks.reach import Reach
from fireledger.compute.method import CLIMATE_ZONE
from fireledger.core.errors import listing
from fireledger.core.territories import MOST_OF_A_COUNTRY, WORLD, share_of_country, territories

_ALL_REACHED = "Every row that you changed in a table is used by some fire."
_ZONES_OF_SEVERAL_CLASSES = """
SELECT z.region, z.country, ST_YMin(z.geom) AS south, ST_YMax(z.geom) AS north
FROM run_outlines z
WHERE z.run = %(run)s AND (z.zone_set, z.country, z.region) IN (
    SELECT zone_sets[1], country, regions[1] FROM activity_detail
    WHERE run_id = %(id)s AND area_source = 'statistics' AND dry_matter_t > 0 AND NOT organic_soil
    GROUP BY 1, 2, 3, year, month, category, fire_type
    HAVING count(DISTINCT (method_class, factor_group)) > 1)
ORDER BY 2, 1"""


def overrides_used(checked: CheckedRun) -> Finding:
    """Rows that the user changed and no fire reaches. They are not refused: one table may serve several runs."""
    run = checked.run
    if not run.settings.tables and "factor_set" not in run.tables:
        return True, _ALL_REACHED
    burned, reach, findings = checked.fires, Reach(run, checked.fires), []
    for table in run.settings.tables:
        if idle := [row for row in run.tables[table] if row.changed and not reach.classes(table, row)]:
            keys = listing(f'"{", ".join(row.key)}"' for row in idle)
            findings.append(f'{keys} of the table "{table}"')
    if (factor_set := run.tables.get("factor_set")) and factor_set.override:
        biomes = {run.method.biomes().get(each.factor_group) for each in burned if each.factor_group}
        if not any(row["biome"].casefold() in biomes for row in factor_set):
            findings.append(f"any biome of {run.settings.emission_factors}")
    if findings and burned:
        classes = listing(sorted({f'"{each.method_class}"' for each in burned}), 4)
        groups = listing(sorted({f'"{each.factor_group}"' for each in burned if each.factor_group}), 4)
        what = f"The classes that burned are {classes}" + (f", with the factors of {groups}" if groups else "")
        return False, (
            f"No fire uses {'; '.join(findings)}, so your change has no effect. {what}. Change the rows that these"
            f" fires use instead: to find the default tables, run fireledger methods {run.settings.method}."
            " If your rows are meant for another run, no action is needed."
        )
    return True, _ALL_REACHED


def climate_zones(checked: CheckedRun) -> Finding:
    query = (
        "SELECT coalesce(sum(implausible_ha), 0) FROM run_input_use WHERE run_id = %(id)s AND input = 'climate_zone'"
    )
    ((area_ha,),) = checked.rows(query)
    if checked.share(area_ha) > NOTABLE_SHARE:
        return False, (
            f"{checked.amount(area_ha)} burned in a climate that is not found at that latitude, such as polar in the"
            " tropics. These fires may get the wrong fuel. Unless they are in high mountains,"
            " check the input climate_zone. The JRC's map numbers its zones"
            ' differently from the IPCC\'s, and needs legend = "jrc_climate".'
        )
    return True, "The climate zone is plausible for its latitude on at least 99% of the burned area."


def climate_by_latitude(checked: CheckedRun) -> Finding:
    """A figure of a table says nothing of where in its zone the fires were, yet a parallel decides their fuel."""
    method, is_table = checked.run.method, any(each.area_source == "statistics" for each in checked.fires)
    zones = checked.rows(_ZONES_OF_SEVERAL_CLASSES) if is_table else []
    split = [
        f"{zone.region} ({zone.country}) at {abs(limit):g}° {'N' if limit > 0 else 'S'}"
        for zone in zones
        for limit in method.climate_limits()
        if zone.south < limit < zone.north
    ]
    can_state = CLIMATE_ZONE in method.inputs and CLIMATE_ZONE.name not in method.given
    if not split and can_state and (misjudged := _misjudged_countries(checked)):
        return False, (
            "The climate is estimated from latitude, which gives the wrong climate and the wrong fuel to"
            f" {listing(misjudged)}. Add a map of climate zones to the inputs, as climate_zone."
        )
    if not split:
        return (
            True,
            "No value in a table is split among climates by latitude,"
            " and no country that is mostly mapped gets the wrong climate from latitude.",
        )
    return False, (
        (
            f"The default climate changes inside these zones: {listing(split)}, so the table's burned area there is"
            " split among climates by latitude alone, as if fires were spread evenly. Give values for smaller zones"
        )
        + (
            ', or add climate_zone to the inputs: a map, or a constant such as "warm temperate dry".'
            if can_state
            else "."
        )
    )


def _misjudged_countries(checked: CheckedRun) -> list[str]:
    """Of those whose fires have a place, and of which the zones are more than a part."""
    return [
        f"{territory.misjudged_share:.0%} of {country}"
        for country in sorted({each.country for each in checked.fires if each.area_source != "statistics"})
        if (territory := territories().get(country, WORLD)).needs_climate_map
        and (share_of_country(country, checked.zoned_ha.get(country)) or 1) >= MOST_OF_A_COUNTRY
    ]


def co2_accounting(checked: CheckedRun) -> Finding:
    """Whether the two systems that report CO2 agree on which of it is a memo item."""
    reporting = checked.run.reporting
    rows = checked.rows(
        "SELECT category, fire_type, min(system) FILTER (WHERE memo) FROM reporting_categories"
        " WHERE run = %(run)s AND system <> 'ipcc1996' GROUP BY 1, 2 HAVING count(DISTINCT memo) > 1"
    )
    memo_in = {(category, fire_type): system for category, fire_type, system in rows}
    with_co2 = {each.group for each in checked.run.factors if each.species == "CO2"}
    emitting = (each for each in checked.fires if each.factor_group in with_co2 and not each.is_soil)
    kinds = {(each.category, each.fire_type) for each in emitting} & memo_in.keys()
    disputed = [
        f"the CO2 of {listing(categories)} is a memo item in {system}, but counts in the total in {other}"
        for system, other in (("crt", "ipcc2006"), ("ipcc2006", "crt"))
        if (categories := sorted({kind[0] for kind in kinds if memo_in[kind] == system}))
    ]
    if not disputed:
        return True, "The reporting systems ipcc2006 and crt agree on which CO2 is a memo item."
    detail = (
        f"The two reporting systems have different totals: {'; '.join(disputed)}."
        f" The national total follows {reporting.total_system}."
    )
    if reporting.system:
        return True, detail
    return (
        False,
        f'{detail} To choose the system for the national total, add system = "ipcc2006" or system = "crt" under'
        " [reporting]. Or change the codes there, so that both systems treat this CO2 in the same way.",
    )

"""Checks of what the compiler declares, against the fires."""

import re
from collections import defaultdict

from fireledger.compute.checks.checked_run import NOTABLE_SHARE, CheckedRun, Finding
from fireledger.compute.checks.fires import areas_ha
from fireledger.compute.settings.strata import BUILT_IN
from fireledger.core.errors import listing
from fireledger.core.periods import Period, describe

_CELLS_WITH_FIGURES = """
SELECT concat_ws(', ', c.code, c.subdivision, n.quantity) AS code, n.notation_key, array_agg(DISTINCT year) AS years
FROM (SELECT * FROM crt_row_cells WHERE run = %(run)s AND value > 0 OFFSET 0) c
JOIN run_cell_notation n ON (n.run_id, n.code) = (%(id)s, c.code) AND n.subdivision IS NOT DISTINCT FROM c.subdivision
WHERE coalesce(n.quantity = c.quantity, n.subdivision IS NOT NULL) AND coalesce(year = ANY (years), true)
GROUP BY 1, 2 ORDER BY 1"""


def notation_keys(checked: CheckedRun) -> Finding:
    """A figure is never hidden by a key, so the user must hear that the key is not shown."""
    rows = checked.rows(
        """SELECT code, notation_key, array_agg(DISTINCT year) AS years
           FROM activity_detail JOIN run_notation USING (run_id, code)
           WHERE run_id = %(id)s AND burned_ha + coalesce(dry_matter_t, 0) > 0
             AND coalesce(year = ANY (years), true) GROUP BY 1, 2 ORDER BY 1"""
    )
    rows += checked.rows(_CELLS_WITH_FIGURES) if checked.run.reporting.cell_notation_rows() else []
    if not rows:
        return True, "No row that is declared with a notation key has fires."
    found = listing(f"{row.code} ({row.notation_key}) in {describe(map(Period, row.years))}" for row in rows)
    return False, (
        f"These rows are declared with a notation key but have fires, so the notation key is not shown: {found}."
        " Their numbers are shown instead, even for C (confidential)."
        " Limit the notation key to the right years, or report those fires in another row."
    )


def strata_codes(checked: CheckedRun) -> Finding:
    """A stratum whose code is one of the finest rows puts all its fires there, whatever the data say of them."""
    findings = defaultdict[str, float](float)
    for each in checked.fires:
        if each.managed and (row := re.fullmatch(r"4.*\.([12])\.([ab])", each.own_code)):
            stated = {
                "prescribed": row[2] == "a",
                "wildfire": row[2] == "b",
                "converted": row[1] == "2",
                "remaining": row[1] == "1",
            }
            said = each.fire_type, {True: "converted", False: "remaining", None: ""}[each.converted]
            if against := [word for word in said if not stated.get(word, True)]:
                text = f"{each.method_class} ({each.own_code}) are {' and '.join(against)} in the data"
                findings[text] += each.burned_ha
    if not findings:
        return True, "The code of each stratum agrees with the fire type and the land status of its fires."
    return False, (
        "The data disagree with the code of a stratum:"
        f" {listing(f'{area_ha:,.0f} ha of {text}' for text, area_ha in findings.items())}. The last two"
        " parts of such a code say whether the land use has changed, and the type of fire. Fires on land converted"
        " to another use are still reported as converted, but all other fires are reported under the stratum's code."
        " To report each fire as the data say, remove those two parts from the code in the stratum's settings."
    )


def strata_used(checked: CheckedRun) -> Finding:
    """A stratum serves only the fires that name it, even if it is called like their category."""
    strata, own = checked.run.strata, defaultdict[str | None, list[str]](list)
    for name in strata.keys() - BUILT_IN:
        own[strata[name].category].append(name)
    plain = (each for each in checked.fires if each.method_class not in strata and each.category in own)
    plain_ha = areas_ha(plain, lambda each: each.category)
    burned = [name for name, area_ha in sorted(plain_ha.items()) if area_ha]
    found = [f"{plain_ha[name]:,.0f} ha of {name} (its strata: {listing(sorted(own[name]), 3)})" for name in burned]
    if not found:
        return True, "Every fire whose category has strata is assigned to one of them."
    example = f'stratum = {{ {burned[0]} = "{min(own[burned[0]])}" }}'
    return checked.share(sum(plain_ha.values())) <= NOTABLE_SHARE, (
        "These fires have no stratum and use the default values, although their category has strata:"
        f" {listing(found)}. To assign a stratum, add an input such as {example} to the run,"
        ' or add a column "stratum" to the table of burned area.'
    )


def unmanaged_land(checked: CheckedRun) -> Finding:
    """The IPCC reports fire on unmanaged land if a change of use follows (2019, Vol. 4, section 2.4)."""
    if not (unmanaged := [each for each in checked.fires if not each.managed]):
        return True, "All burned land counts as managed."
    area_ha = sum(each.burned_ha for each in unmanaged)
    detail = (
        f"{checked.amount(area_ha)} burned on unmanaged land."
        " These fires are not included in any reporting row or CO2 equivalent."
    )
    if converted_ha := sum(each.burned_ha for each in unmanaged if each.converted):
        return False, (
            f"{detail} Of this area, {converted_ha:,.0f} ha are converted land, which must be reported."
            " Mark that land as managed in the input managed."
        )
    return True, detail

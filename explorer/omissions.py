"""Fires that burned but have no figure for the chosen species, with the notation keys and reasons of the views."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fireledger.core.errors import listing
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.reports.figures.keys import MEANINGS
from fireledger.reports.numbers import NOT_ESTIMATED, figure, formula

_KIND = "country, year, category, method_class, fire_type, converted, organic_soil"
# The key of a cell holds, except the NA of a memo item or of table 3.F. That CO2 was emitted, and is not estimated.
_OMITTED = f"""SELECT category, code, species, sum(burned_ha) AS burned_ha,
       coalesce(cells.notation_key, CASE WHEN species = 'CO2' THEN co2_key END, 'NE') AS notation_key,
       coalesce(not_estimated, cells.reason, lack) AS reason
FROM lacking
LEFT JOIN keys USING ({_KIND})
LEFT JOIN cells USING (country, year, code, species)
GROUP BY 1, 2, 3, 5, 6
ORDER BY 1, 2, 3"""
_MOST_TOLD = 4


def omitted(moment: Moment, choice: Choice, condition: str = "not_estimated IS NULL") -> str | None:
    """The query for them, if there are any. By default it skips the area that has no estimate for any species."""
    if choice.cell:
        return None
    run, conditions = choice.run, [f"species {queries.gases(choice)}", condition]
    if choice.gwp_set:
        conditions += ["managed", "(species <> 'CO2' OR co2 <> 'memo')"]
    conditions += [*queries.fires(choice), *queries.in_row(choice, "activity_detail")]
    columns = f"{_KIND}, code, species, burned_ha, not_estimated, lack"
    lacking = run.select(columns, "fires_without_figure", *conditions)
    if not moment.values(f"SELECT EXISTS ({lacking})")[0]:
        return None
    whole_years = queries.fires(replace(choice, region=None, month=None, category=None, other=None))
    co2_key = "min(counted_co2_key) FILTER (WHERE treatment NOT IN ('counted', 'memo')) AS co2_key"
    keys = run.select(f"{_KIND}, {co2_key}", "fire_keys", "system = 'crt'", *whole_years) + f"\nGROUP BY {_KIND}"
    declared = run.select("1", "provenance", "input LIKE '%reporting.%'")
    cells = run.select(
        "country, year, code, quantity AS species, notation_key, reason",
        "crt_row_cells",
        f"EXISTS {queries.nested(declared)}",
        f"quantity {queries.gases(choice)}",
        "subdivision IS NULL AND value IS NULL AND (quantity, notation_key) <> ('CO2', 'NA')",
        *whole_years,
    )
    return with_parts(_OMITTED, lacking=lacking, keys=keys, cells=cells)


def keys_of_fires(moment: Moment, choice: Choice) -> str:
    """The keys that stand in place of a number. As in crt_totals, CO2 gives none to a CO2 equivalent."""
    query = omitted(moment, choice, "species <> 'CO2'" if choice.gwp_set else "true")
    return ",".join(sorted({row.notation_key for row in moment.rows(query)})) if query else ""


def omission_cautions(moment: Moment, choice: Choice) -> Iterator[str]:
    """One for each key and category. The trace has them by reporting row."""
    groups: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for row in moment.rows(query) if (query := omitted(moment, choice)) else ():
        groups[row.category, row.notation_key].append(row)
    for (category, key), rows in groups.items():
        gases = sorted({row.species for row in rows})
        area_ha = max(sum(row.burned_ha for row in rows if row.species == gas) for gas in gases)
        codes = sorted({row.code for row in rows if row.code})
        fires = f"{f'{figure(area_ha)} ha of' if area_ha else 'some'} {category} fires"
        fires += f" ({', '.join(codes)})" if 0 < len(codes) <= _MOST_TOLD else ""
        what = MEANINGS[key] if key == NOT_ESTIMATED else f"reported as {key} ({MEANINGS[key]})"
        # Only CO2 can be included outside these tables: in the changes of carbon stocks.
        is_left_out = key in ("NE", "C", "FX") or (key, gases) == ("IE", ["CO2"])
        verb, pronoun = ("is", "it") if len(gases) == 1 else ("are", "them")
        said = f"The {listing(map(formula, gases))} of {fires} {verb} {what}"
        said += f", so the number leaves {pronoun} out." if is_left_out else "."
        reasons = sorted({row.reason.rstrip(".") + "." for row in rows})
        yield " ".join([said, *(reasons if len(reasons) <= 2 else ["The trace gives the reasons."])])


def co2_cautions(moment: Moment, choice: Choice) -> Iterator[str]:
    """The CO2 that is in the number, but not in the national total of these fires."""
    if choice.species != "CO2":
        return
    if choice.cell:
        yield "This includes any CO₂ that is a memo item."
        return
    conditions = [f"species = {literal(choice.species)}", "memo", "tonnes > 0", *queries.fires(choice)]
    kinds = moment.values(choice.run.select("DISTINCT included_elsewhere", "reportable_emissions", *conditions))
    if False in kinds:
        yield "This includes the CO₂ that is a memo item."
    if True in kinds:
        yield "This includes CO₂ that table 4(IV) reports as IE, because it is in the changes of carbon stocks."

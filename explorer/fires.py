"""Single fires: the largest of a choice with their outlines, and the days and emissions of one."""

from dataclasses import replace
from typing import Any

from fireledger.core.errors import InputError
from fireledger.core.projection import METRES_PER_DEGREE
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.days import MANAGED_SHARE, burned, day_sums, require_days
from fireledger.explorer.queries import nested
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table

_SHOWN_FIRES = 20
_TITLE = "The largest fires"
_WITHIN = "Each value is the part of a fire that lies in the chosen place, time and category."
_LISTED = """SELECT row_number() OVER (ORDER BY burned_ha DESC, fire_id) AS rank, fire_id, first_day, last_day,
       burned_ha, whole_ha, dry_matter_t, tonnes
FROM {sums} sums
JOIN {events} events USING (fire_id)
ORDER BY rank"""
_ROUGH, _FINE = 100, 2000
"""An outline is simplified by this part of the side of a square of its area."""


def fire_tables(moment: Moment, choice: Choice) -> list[Table]:
    """The fires of a choice, with what each burned within it. The largest comes first."""
    with moment.with_hash_joins():
        return [Table.read(moment, choice, "fires", _TITLE, _listed(choice), _noted(choice, _WITHIN))]


def largest_fires(moment: Moment, choice: Choice) -> dict[str, object]:
    """The first rows of `fire_tables`, and their outlines. The ranking is the slow part, and serves every species."""
    _require_fires(choice)
    ranked = f"SELECT fire_id, count(*) OVER () AS fires FROM ({burned(choice, 'fire_id')}) sums"
    with moment.with_hash_joins():
        largest = moment.rows(f"SELECT * FROM ({ranked} ORDER BY burned_ha DESC, fire_id LIMIT {_SHOWN_FIRES}) first")
        fire_ids = [row.fire_id for row in largest]
        table = Table.read(moment, choice, "fires", _TITLE, _listed(choice, _among(fire_ids)), _noted(choice, _WITHIN))
    return {
        "table": table.as_json() | {"count": largest[0].fires if largest else 0},
        "outlines": _outlines(moment, choice, fire_ids, _ROUGH),
    }


def described_fire(moment: Moment, choice: Choice, fire_id: str) -> dict[str, object]:
    event = _find(moment, choice, fire_id)
    return {
        **event._asdict(),
        "outline": _outlines(moment, choice, [fire_id], _FINE)[fire_id],
        "tables": [table.as_json() for table in one_fire_tables(moment, choice, fire_id)],
    }


def one_fire_tables(moment: Moment, choice: Choice, fire_id: str) -> list[Table]:
    """All of one fire, whatever place, time and category are chosen."""
    event, is_it = _find(moment, choice, fire_id), f"fire_id = {literal(fire_id)}"
    whole = Choice(choice.run, choice.species, range(event.first_day.year, event.last_day.year + 1))
    by_day = day_sums(whole, "date", is_it) + "\nORDER BY date"
    emitted = queries.summed(whole, ["species"], "sum(tonnes) AS tonnes", "day_emissions_detail", is_it)
    bases = whole.run.select("species, nullif(basis, species) AS counted_as", "species")
    by_species = (
        f"SELECT *\nFROM {nested(bases)} bases\nJOIN {nested(emitted)} emitted USING (species)\nORDER BY species"
    )
    with moment.with_hash_joins():
        days = Table.read(moment, whole, "fire_days", "Its days", by_day, _noted(choice, ""))
        species = Table.read(moment, whole, "fire_species", "All species", by_species).not_of("species", "unit")
    tables = [days.with_total(*days.columns[1:]), species]
    return [replace(each, about={**each.not_of("country", "years").about, "fire_id": fire_id}) for each in tables]


def _among(fire_ids: list[str]) -> str:
    return f"fire_id IN ({', '.join(map(literal, fire_ids)) or 'NULL'})"


def _listed(choice: Choice, *conditions: str) -> str:
    _require_fires(choice)
    events = choice.run.select("fire_id, first_day, last_day, burned_ha AS whole_ha", "fire_events", *conditions)
    return _LISTED.format(sums=nested(day_sums(choice, "fire_id", *conditions)), events=nested(events))


def _noted(choice: Choice, note: str) -> str:
    return f"{note} {MANAGED_SHARE}".strip() if choice.gwp_set else note


def _require_fires(choice: Choice) -> None:
    if not choice.run.has_fires:
        raise InputError(
            f'run "{choice.run.name}" does not join its burned pixels into single fires.',
            f"Add fire_events = true under [runs.{choice.run.name}], and run: fireledger update",
        )
    require_days(choice)


def _find(moment: Moment, choice: Choice, fire_id: str) -> Any:
    _require_fires(choice)
    columns = "fire_id, first_day, peak_day, last_day, burned_ha, dry_matter_t"
    query = fire_id.isprintable() and choice.run.select(columns, "fire_events", f"fire_id = {literal(fire_id)}")
    if not (found := query and moment.rows(query)):
        fix = "An update may have joined it to another fire. Choose another in the list of fires."
        raise InputError(f'run "{choice.run.name}" has no fire "{fire_id}".', fix)
    return found[0]


def _outlines(moment: Moment, choice: Choice, fire_ids: list[str], parts: int) -> dict[str, Any]:
    """The coordinates of each fire's polygons, as in GeoJSON."""
    rough = f"ST_Multi(ST_Simplify(geom, 100 * sqrt(burned_ha) / {METRES_PER_DEGREE} / {parts}, true))"
    query = choice.run.select(
        f"fire_id, ST_AsGeoJSON({rough}, 5)::json -> 'coordinates' AS outline", "fire_events", _among(fire_ids)
    )
    return dict(moment.fetch(query).rows)

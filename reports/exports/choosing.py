"""Checking a request against what a run holds, which gives a `Selection`."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date

from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.periods import Period, describe
from fireledger.core.reporting import JOINED
from fireledger.core.species import usual_name
from fireledger.core.text import fold
from fireledger.db.database import Connection
from fireledger.reports.exports.request import Request
from fireledger.reports.exports.selection import CHOSEN_DAYS, Selection


def select(connection: Connection, run: str, request: Request) -> Selection:
    """What is left empty means all."""
    years, countries = request.years, request.countries
    species = () if request.model else request.species  # a model has its own names for them
    row = connection.execute("SELECT * FROM runs WHERE run = %s", [run]).fetchone()
    bases = dict(connection.execute("SELECT species, basis FROM species WHERE run = %s ORDER BY 1", [run]))
    places = connection.execute(
        "SELECT country, year FROM coverage_by_country_year WHERE run = %(run)s"
        " UNION SELECT country, year FROM activity_detail WHERE run = %(run)s",
        {"run": run},
    ).fetchall()
    if not places:
        raise InputError(f'run "{run}" has no data.', "To see what its datasets contain, run: fireledger status")
    names = _among(bases, species, lambda name: fold(usual_name(name) or name), f'run "{run}" has no species')
    codes = _among(sorted({code for code, _ in places}), countries, _country_key, f'run "{run}" does not cover')
    held = {year for code, year in places if code in codes}
    if unknown := set(years) - held:
        raise InputError(
            f'run "{run}" has no data for {describe(map(Period, unknown))}.',
            f"It has data for {describe(map(Period, held))}.",
        )
    first, last = request.first_day or date.min, request.last_day or date.max
    wanted = sorted(set(years or range(min(held), max(held) + 1)))
    if not (chosen_years := [year for year in wanted if first.year <= year <= last.year]):
        raise InputError(
            f'run "{run}" has no days between --from and --to.', f"Choose days in {describe(map(Period, wanted))}."
        )
    request = replace(
        request,
        species=names if species else request.species,
        years=wanted if years else (),
        countries=codes if countries else (),
    )
    bases = {name: bases[name] for name in names}
    selection = Selection(connection, row, bases, chosen_years, codes, request.degrees, request)
    if request.model:
        selection.require_cells()
    if request.by_day or request.by_fire:
        _require_days(selection)
    if request.by_fire:
        _require_fires(selection)
    return selection


def _require_days(selection: Selection) -> None:
    run = selection.run.run
    if selection.run.method == JOINED:
        raise InputError(
            f'"{run}" is a joined series, so it has no results by day or by single fire.', "Export one of its runs."
        )
    where = "the run, update, and freeze it again" if selection.run.frozen_at else f"[runs.{run}], and update"
    if selection.request.by_fire and not selection.has_fires:
        raise InputError(
            f'run "{run}" does not join its burned pixels into single fires.', f"Add fire_events = true to {where}."
        )
    if not selection.has_days:
        raise InputError(
            f'run "{run}" has no results by day.',
            f"Add daily = true to {where}. "
            'If the burned area has no dates, name a dataset of active fires instead: daily = "DATASET".',
        )


def _require_fires(selection: Selection) -> None:
    request, run = selection.request, selection.run.run
    ids = [*request.fires, *request.without_fires]
    query = "SELECT fire_id, first_day, last_day FROM fire_events WHERE run = %(run)s AND fire_id = ANY(%(ids)s)"
    known = {row.fire_id: row for row in selection.rows(query, ids=ids)}
    if unknown := [f'"{each}"' for each in ids if each not in known]:
        view = "frozen.fire_events" if selection.run.frozen_at else "fire_events"
        raise InputError(
            f'run "{run}" has no fire {listing(unknown)}.',
            f'The ids are in the view {view}, and in the layer "fires" of a .gpkg export. To list them, run: '
            f'fireledger sql "SELECT run, fire_id, burned_ha FROM {view} ORDER BY burned_ha DESC LIMIT 20"',
        )
    if request.fires:
        inside = {each for (each,) in selection.rows(f"SELECT DISTINCT fire_id FROM day_detail WHERE {CHOSEN_DAYS}")}
        if fire := next((known[each] for each in request.fires if each not in inside), None):
            raise InputError(
                f'fire "{fire.fire_id}" is outside the chosen days or countries.',
                f"It burned from {fire.first_day} to {fire.last_day}. Change --year, --from, --to or --country.",
            )


def _among(held: Collection[str], asked: Sequence[str], key: Callable[[str], str], refusal: str) -> list[str]:
    """The run's own spelling of each name, once."""
    spellings = {key(name): name for name in held}
    for name in asked:
        if key(name) not in spellings:
            raise InputError(f'{refusal} "{name}".', suggest(name, held))
    return list(dict.fromkeys(name if name in held else spellings[key(name)] for name in asked or held))


def _country_key(name: str) -> str:
    return known.iso3 if (known := find_country(name)) else name.upper()

"""The first sheet: what the workbook is, and what a reader must know before using it."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any

from fireledger.core.classes import CATEGORIES, FIRE_TYPES
from fireledger.core.periods import Period, describe
from fireledger.reports.scope import WORTH_TELLING, ReportScope
from fireledger.reports.workbook.inventory import Entries
from fireledger.reports.workbook.sheet import SheetHeading, SheetRow, Worksheet

_Item = tuple[str, str]

_STANDING = (
    "This workbook follows worksheets 3.C.1.a to d of the 2006 IPCC Guidelines and the UNFCCC's common reporting tables"
    " 3.E, 3.F and 4(IV). Parts of the layout have not been checked against the official files. This is not an import"
    " file for the UNFCCC's reporting tool."
)
_CONVENTIONS = {
    "What to file": (
        "The sheets CRT 3.E, CRT 3.F and CRT 4(IV) have the rows of the reporting tables. The sheet Sectors has their"
        ' totals. The command fireledger export RUN "crt-{year}.xlsx" writes the same rows in the cells of the tables.'
    ),
    "Formulas": (
        "In .xlsx, the values are formulas that start from the blue cells of the sheets Calculation and GWP. If you"
        " change those cells, the sheets Regions, Uncertainty and Recalculations, the notation keys and the remarks do"
        " not change."
    ),
    "Memo item": (
        "CO2 from cropland and grassland is absorbed again by regrowth, so it is a memo item. This applies to 3.C.1.b"
        " and c in the worksheets, and to 3.E, 3.F, 4(IV).B and C in the tables. It has its own column, and is not"
        " included in the total. CO2 from organic soil is always counted, and so is CO2 from converted land. For"
        " vegetation, the compiler may declare otherwise."
    ),
    "Land use": (
        "Only managed land is reported. Land counts as managed, and as remaining in its category, unless the run's"
        " inputs say otherwise. In 4(IV), a fire of unknown type is reported as a wildfire."
    ),
    "Technique": (
        "A value is either calculated from the data of its own year, or derived from other data by overlap, a"
        " surrogate, interpolation or a mean."
    ),
    "Units": "kt is 1,000 tonnes of the gas, and dm is dry matter. Values are stored unrounded.",
    "Partial values": (
        "The column Remarks says what is missing from a value. In .xlsx, the value is also shaded and marked with *."
    ),
    "NO": (
        "Not occurring: the compiler or the burned-area data state NO, or the data cover this land for the whole year"
        " and show no fire."
    ),
    "NE": (
        "Not estimated. One of these applies: the compiler or the burned-area data state NE; the data do not cover this"
        " land or these fires; the burned area has no estimate; the gas has no emission factor; or the year is missing,"
        " or is incomplete and shows no fire."
    ),
    "IE": "Included elsewhere: the remarks say where.",
    "NA": "Not applicable: for example, counted CO2 on land whose CO2 is a memo item.",
    "IE,NO and similar": "A sum that has no value lists the notation keys of its rows.",
    "C, FX": "Confidential, or left out under the flexibility provisions, as stated in the data or by the compiler.",
}


def about_sheet(scope: ReportScope, inventory: Entries, others: Sequence[Worksheet]) -> Worksheet:
    sections = {
        "This workbook": [("Layout", _STANDING), *_identity(scope)],
        "Checks": list(_findings(scope)) or [("All", "Every quality check passes.")],
        "Sources": list(_sources(scope)),
        "Series": list(_series(scope)),
        "Declarations": list(_declarations(scope)),
        "Conventions": [*_bases(inventory), *_CONVENTIONS.items()],
        "Mapping": list(_mapping(inventory)),
        "Sheets": [(sheet.name, f"{sheet.title}. {sheet.note}") for sheet in others],
    }
    rows = [SheetRow([section, *item]) for section, items in sections.items() for item in items]
    title = scope.report.title or "Emissions from biomass burning: reporting tables"
    return Worksheet(
        "About", title, [SheetHeading("Section", 15), SheetHeading("Item", 28), SheetHeading("Statement", 110)], rows
    )


def caption(scope: ReportScope) -> str:
    """A line that identifies a sheet which is printed alone."""
    run = _run(scope)
    warning = "SYNTHETIC DATA, not for reporting. " if run.synthetic else ""
    return f'{warning}{scope.country_name} ({scope.country}), run "{run.run}", Fireledger {run.version}'


def _run(scope: ReportScope) -> Any:
    return scope.rows("SELECT * FROM runs WHERE run = %(run)s")[0]


def _identity(scope: ReportScope) -> Iterator[_Item]:
    run = _run(scope)
    yield "Data", "SYNTHETIC DATA, not for reporting." if run.synthetic else "No input is marked as synthetic."
    yield "Country", f"{scope.country_name} ({scope.country})"
    if scope.part_text:
        yield "Territory", scope.part_text
    yield "Years", describe(map(Period, scope.years))
    yield "Run", run.run
    yield "Method", run.method
    yield "Computed", f"{run.computed_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
    yield "Version", f"Fireledger {run.version}"
    if run.frozen_at:
        yield "Frozen", f'{run.frozen_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC, from run "{run.frozen_from}"'


def _findings(scope: ReportScope) -> Iterator[_Item]:
    """The checks that fail or warn. They are of the whole run, whatever its countries and years."""
    query = f"SELECT * FROM quality_checks WHERE run = %(run)s AND {WORTH_TELLING} ORDER BY status, name"
    return ((f"{check.name} ({check.status})", check.detail) for check in scope.rows(query))


def _sources(scope: ReportScope) -> Iterator[_Item]:
    """The credit for each input that has one. Some licences ask for it wherever the data are used."""
    query = """SELECT DISTINCT input, citation FROM provenance
               WHERE run = %(run)s AND file IS NOT NULL AND citation IS NOT NULL ORDER BY 1, 2"""
    return ((row.input, row.citation) for row in scope.rows(query))


def _series(scope: ReportScope) -> Iterator[_Item]:
    """How the years of a joined series were made."""
    for row in scope.rows(
        "SELECT category, part, technique, array_agg(year) AS years FROM series_years"
        " WHERE run = %(run)s AND country = %(country)s AND year = ANY(%(years)s)"
        " GROUP BY category, part, technique ORDER BY category, min(year)"
    ):
        source = f', from run "{row.part}"' if row.part else ""
        yield row.category, f"{describe(map(Period, row.years))}: {row.technique}{source}"


def _declarations(scope: ReportScope) -> Iterator[_Item]:
    """What the compiler declares of types of fire and of CO2. Declared keys stand in their rows."""
    names = {"reporting.co2": "CO2", "reporting.fire_type": "Fires of unknown type"}
    query = """
        SELECT DISTINCT key, value::jsonb FROM provenance, unnest(%(keys)s::text[]) AS key
        WHERE run = %(run)s AND (input = key OR input LIKE '%%: ' || key) ORDER BY key"""  # a series names its part
    for key, declared in scope.rows(query, keys=list(names)):
        yield names[key], "; ".join(f"{subject}: {word}" for subject, word in declared.items())


def _bases(inventory: Entries) -> Iterator[_Item]:
    gwps = ", ".join(f"{gas} {gwp:g}" for gas, gwp in inventory.gwps.items())
    yield "CO2 equivalent", f"Global warming potentials over 100 years, from {inventory.gwp_set}: {gwps}."
    yield (
        "NOx",
        f"Its mass is counted as {basis}."
        if (basis := inventory.bases.get("NOx"))
        else "The run does not estimate NOx.",
    )


def _mapping(inventory: Entries) -> Iterator[_Item]:
    """Where each category goes, and each type of fire that goes somewhere else than its category."""
    for category in CATEGORIES:
        places = {
            fire_type: "IPCC {ipcc2006}; UNFCCC {crt}".format_map(inventory.mapping[category, fire_type])
            for fire_type in FIRE_TYPES
        }
        usual = places["unspecified"]
        yield category, usual
        yield from ((f"{category}/{fire_type}", place) for fire_type, place in places.items() if place != usual)

"""Methodological issues: the equation, the tier, the activity data and the parameters."""

from collections import defaultdict
from collections.abc import Iterator

from fireledger.core.reporting import IMPLIED_TIER
from fireledger.reports.document.blocks import Block, Heading, Prose, Span, bullets, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.implied import implied_values
from fireledger.reports.document.sections.sector.labels import citations, row_title, rows_of, years_with_data
from fireledger.reports.document.sections.sector.parameters import Fuels, emission_factors
from fireledger.reports.document.sections.sector.yearly import by_year
from fireledger.reports.document.sections.tiers import tiers_of
from fireledger.reports.document.sections.wording import in_words, sentence, years_in_words
from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T
from fireledger.reports.numbers import Amount

_TIMES = "\N{MULTIPLICATION SIGN}"
_SOURCES = {
    "statistics": "statistics",
    "map": "maps of burned area",
    "perimeters": "the mapped perimeters of fires",
    "active fires": "satellite detections of active fires",
}
_TIERS = {
    "Tier 1": "Tier 1, with the default values of the IPCC, is used for {}.",
    "Tier 2": "Tier 2, with country-specific data on the dry matter burned or the emission factors, is used for {}.",
    "model": "A published model of fuel and combustion is used for {}.",
    IMPLIED_TIER: "No tier is claimed for {}, where the values are implied by an earlier submission.",
}
_CO2 = {
    "counted": "The CO₂ of {} is reported here.",
    "IE": "The CO₂ of {} is included in the carbon stock changes (tables 4.A to 4.F), and is not counted again.",
    "memo": "The CO₂ of {} is not counted, because the vegetation absorbs it again as it grows back.",
}
_MOVED = "{} also includes the CO₂ of the savanna burning in {}, because table 3.E has no column for it."


def methodology(inventory: Inventory) -> Iterator[Block]:
    yield Heading("Method")
    if not inventory.activity:
        yield "No emissions are estimated in this sector, so no method is applied. The notation keys give the reasons."
        return
    fuels = Fuels(inventory)
    yield from _equation(inventory, fuels)
    yield from said(_tiers(inventory), _co2(inventory))
    if inventory.implied:
        yield from (Heading("Values implied by an earlier submission"), *implied_values(inventory))
    yield from (Heading("Activity data"), *_activity(inventory, fuels))
    yield from (Heading("Fuel burned"), *fuels.blocks())
    yield from (Heading("Emission factors"), *emission_factors(inventory))


def _equation(inventory: Inventory, fuels: Fuels) -> Iterator[Block]:
    run = inventory.run
    yield "Emissions are calculated by year and stratum with equation 2.27 of the 2006 IPCC Guidelines (Volume 4):"
    yield Prose([Span(f"L = A {_TIMES} M {_TIMES} C {_TIMES} G {_TIMES} 10⁻³", italic=True)], "equation")
    terms = {
        "L": "is the emission of a gas, in tonnes;",
        "A": "is the area burned, in hectares;",
        "M": "is the fuel available, in tonnes of dry matter per hectare;",
        "C": f"is the combustion factor, the share of that fuel which burns, so that M {_TIMES} C is the fuel burned;",
        "G": "is the emission factor, in grams per kilogram of dry matter burned.",
    }
    yield bullets(Prose([Span(symbol, italic=True), Span(f" {meaning}")]) for symbol, meaning in terms.items())
    product = f"A {_TIMES} M {_TIMES} C"
    steps = ("crop production", "ratio of residue to crop", "dry matter fraction", "fraction burned in fields", "C")
    others = {inventory.run.settings.get(f"{part}: method") for part in inventory.parts_used} - {None, "ipcc2006"}
    if text := said(
        f"Where the activity data give the dry matter burned, it replaces {product}." if fuels.any_given else None,
        f"Where the activity data give the harvest of a crop, {product} is replaced by: {f' {_TIMES} '.join(steps)}."
        if fuels.any_by_harvest
        else None,
        "Organic soil that burns is added in the same way (2013 Wetlands Supplement, equation 2.8)."
        if any(row.organic_soil for row in inventory.activity)
        else None,
        f"M, C and G follow the method “{run.title}” ({run.citation})."
        if others or (run.method != "ipcc2006" and not inventory.is_joined)
        else None,
    ):
        yield " ".join(text)


def _tiers(inventory: Inventory) -> str:
    """The years are named only where a row's tier is not the same in all."""
    years_of: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    burning = defaultdict(set)
    for row in inventory.activity:
        if row.dry_matter_t:
            years_of[tiers_of(inventory, [row])][row.code].add(row.year)
            burning[row.code].add(row.year)
    sentences = []
    for tier, by_code in sorted(years_of.items()):
        codes_in = defaultdict(list)
        for code, years in sorted(by_code.items()):
            codes_in["" if years == burning[code] else f" in {years_in_words(years)}"].append(code)
        where = ", and for ".join(f"{in_words(codes)}{years}" for years, codes in codes_in.items())
        sentences.append(_TIERS.get(tier, "The tier of {} was not recorded.").format(where))
    return " ".join(sentences)


def _co2(inventory: Inventory) -> str | None:
    if inventory.sector == "3":
        return None
    codes = defaultdict(list)
    for row in inventory.activity:
        amount = inventory.cells.amount(row.code, row.year, "CO2")
        if (amount if isinstance(amount, str) else "counted") == {"memo": "NA"}.get(row.co2, row.co2):
            codes[row.co2].append(row.code)
    moved = {
        (row.co2_code, row.code)
        for row in inventory.all_fires
        if row.co2_code and row.co2 == "counted" and row.dry_matter_t
    }
    return " ".join(
        [
            *(text.format(in_words(sorted(codes[rule]))) for rule, text in _CO2.items() if rule in codes),
            *(_MOVED.format(here, there) for here, there in sorted(moved)),
        ]
    )


def _activity(inventory: Inventory, fuels: Fuels) -> Iterator[Block]:
    kinds = in_words(_SOURCES.get(each, each) for each in inventory.area_sources)
    cited, maps = citations(inventory, "burned_area"), citations(inventory, "land_cover", "stratum")
    yield " ".join(
        said(
            f"The activity data come from {kinds}.",
            cited and sentence(f"Source: {cited}"),
            f"The kind of land that burned is read from maps ({maps})." if maps else None,
            "Fires whose type is not known are reported as wildfires." if fuels.any_untyped else None,
            "The tables list the categories that had fires.",
        )
    )
    years = years_with_data(inventory)
    yield from by_year(inventory, "Area burned (ha)", _series(inventory, AREA_HA, years), "crt_cells", "Category")
    yield from by_year(
        inventory, "Dry matter burned (t)", _series(inventory, DRY_MATTER_T, years), "crt_cells", "Category"
    )


def _series(inventory: Inventory, quantity: str, years: list[int]) -> dict[str, dict[int, Amount]]:
    cells, found = inventory.cells, {}
    for code in rows_of(inventory):
        for part in (None, *sorted({part for year in years for part in cells.subdivisions(code, year)})):
            held = [year for year in years if part is None or part in cells.subdivisions(code, year)]
            values = {year: cells.amount(code, year, quantity, part) for year in held}
            if not all(isinstance(each, str) for each in values.values()):
                found[f"{code} {f'of which {part}' if part else row_title(inventory, code)}"] = values
    return found

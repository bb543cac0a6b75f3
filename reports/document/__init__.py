"""The national inventory report, as a page (HTML) and as a chapter (Word).

Each section is a function from an `Inventory` to blocks (paragraphs, tables, figures). `compose` gathers them in a
`Document`, which the `writers` only set. `sections.sector` has the sections of a national inventory document.
"""

from pathlib import Path

from fireledger.reports.document.blocks import Caution, Document, Section
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.own_text import read_own_text
from fireledger.reports.document.sections.categories import categories
from fireledger.reports.document.sections.cautions import cautions
from fireledger.reports.document.sections.comparisons import comparisons
from fireledger.reports.document.sections.implied import implied_caution
from fireledger.reports.document.sections.joining import joining
from fireledger.reports.document.sections.methods import methods
from fireledger.reports.document.sections.places import places
from fireledger.reports.document.sections.provenance import provenance
from fireledger.reports.document.sections.quality import all_checks, quality
from fireledger.reports.document.sections.recalculations import recalculations
from fireledger.reports.document.sections.reporting_rows import reporting_rows
from fireledger.reports.document.sections.sample import sample
from fireledger.reports.document.sections.seasons import seasons
from fireledger.reports.document.sections.sector import outline
from fireledger.reports.document.sections.sector.labels import TITLES, years_with_data
from fireledger.reports.document.sections.series import series
from fireledger.reports.document.sections.summary import key_figures, summary
from fireledger.reports.document.sections.tiers import method_title
from fireledger.reports.document.sections.uncertainty import uncertainty
from fireledger.reports.document.sections.wording import years_in_words
from fireledger.reports.document.writers.page import write_page
from fireledger.reports.figures.cells import BOTH_SECTORS
from fireledger.reports.numbers import counted, figure, years_text
from fireledger.reports.scope import ReportScope
from fireledger.reports.settings import SECTOR_CODES

_SECTIONS = (
    summary,
    reporting_rows,
    series,
    joining,
    categories,
    places,
    seasons,
    comparisons,
    sample,
    uncertainty,
    quality,
    recalculations,
    methods,
    provenance,
)


def compose(scope: ReportScope, folder: Path = Path()) -> Document:
    """The report of one run, one country and some years. The compiler's own text is looked for in `folder`."""
    return _inventory_chapter(scope, folder) if scope.report.sector or scope.report.text else _overview(scope)


def _inventory_chapter(scope: ReportScope, folder: Path) -> Document:
    report = scope.report
    own_text = read_own_text(path) if (path := report.text_path(folder)) else {}
    inventory = Inventory(scope, SECTOR_CODES.get(report.sector or "", BOTH_SECTORS))
    annex = Section("Checks and files of the whole run", [all_checks(inventory), *provenance(inventory).blocks], True)
    return Document(
        report.title or TITLES[inventory.sector],
        f"{scope.country_name}, {years_in_words(years_with_data(inventory))}",
        {},
        [],
        [each for each in cautions(inventory) if each.title.startswith(("Synthetic", "Failed check"))],
        [*outline(inventory, own_text), annex],
        _colophon(inventory),
        inventory.run.synthetic,
    )


def _overview(scope: ReportScope) -> Document:
    """Both sectors, with maps and comparisons. A section with nothing to show is left out."""
    inventory = Inventory(scope)
    sections = (section(inventory) for section in _SECTIONS)
    return Document(
        scope.report.title or "Emissions from vegetation fires",
        f"{scope.country_name}, {years_text(scope.years)}",
        _about(inventory),
        key_figures(inventory),
        _cautions(inventory),
        [section for section in sections if section.blocks],
        _colophon(inventory),
        inventory.run.synthetic,
    )


def write_document(content: Document | ReportScope, path: Path) -> None:
    """Write the chapter if `path` ends in .docx, and otherwise the page."""
    document = content if isinstance(content, Document) else compose(content)
    if path.suffix.lower() == ".docx":
        from fireledger.reports.document.writers.chapter import write_chapter

        write_chapter(document, path)
    else:
        write_page(document, path)


def _cautions(inventory: Inventory) -> list[Caution]:
    """The warnings of the checks speak of pixels and settings. The Word file has them under its quality checks."""
    found = [each._replace(page_only=each.title.endswith("(whole run)")) for each in cautions(inventory)]
    return [*implied_caution(inventory), *found]


def _about(inventory: Inventory) -> dict[str, str]:
    run, (zones, area_ha), about = inventory.run, inventory.territory, {}
    if zones:
        extent = f"{figure(area_ha / 100)} km² of {inventory.scope.country}"
        about["Territory"] = f"{extent}: {counted(zones, 'zone')} of “{run.zone_sets[0]}”"
    about["Method"] = method_title(inventory)
    if run.frozen_at:
        return about | {"Frozen inventory": f"“{run.run}”, frozen on {run.frozen_at.date()}"}
    return about | {"Inventory" if inventory.is_joined else "Run": f"“{run.run}”, computed on {run.computed_at.date()}"}


def _colophon(inventory: Inventory) -> str:
    run = inventory.run
    return (
        f"Computed by Fireledger {run.version}. To reproduce a number, use “fireledger sql” to query the views that are"
        f" named below its table or chart{' (results are in the schema frozen)' * bool(run.frozen_at)}. Select the run"
        f" “{run.run}” and the country {inventory.scope.country}. Names and boundaries imply no opinion on the status"
        " of any territory."
    )

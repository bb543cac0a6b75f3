"""QA/QC and verification, and the gaps that remain."""

from collections import defaultdict
from collections.abc import Iterator

from fireledger.reports.document.blocks import Block, Heading, bullets, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.implied import circular_note
from fireledger.reports.document.sections.published import published
from fireledger.reports.document.sections.review import checks_for_review
from fireledger.reports.document.sections.sector.labels import gases_of, years_with_data
from fireledger.reports.document.sections.sector.notation import remarks
from fireledger.reports.document.sections.wording import in_words, years_in_words
from fireledger.reports.numbers import formula


def verification(inventory: Inventory) -> Iterator[Block]:
    yield Heading("Quality control of the calculation")
    yield (
        f"The emissions were calculated with Fireledger {inventory.run.version}, which keeps a record of every input"
        " file and parameter. It checks the inventory each time that it is calculated."
    )
    yield from checks_for_review(inventory)
    compared = list(published(inventory))
    if compared or inventory.activity:
        yield Heading("Comparison with other estimates")
        yield (
            "The inventory is compared below with estimates that others have published for the same fires."
            if compared
            else "No published estimates for this sector are compared here."
        )
        yield from (*said(circular_note(inventory)), *compared)


def open_points(inventory: Inventory) -> Iterator[Block]:
    """Only facts. What is planned is for the compiler to say."""
    years = years_with_data(inventory)
    points = []
    if inventory.implied:
        implied = years_in_words({year for _, year in inventory.implied})
        points.append(
            f"Values for {implied} are implied by an earlier submission, and not yet replaced by documented ones."
        )
    unestimated: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for (key, _, gases, held), codes in remarks(inventory, years).items():
        if "NE" in key.split(","):
            for code in codes:
                unestimated[code, gases] += held
    alike = defaultdict(list)
    for (code, gases), lacking in sorted(unestimated.items()):
        alike[years_in_words(lacking), gases].append(code)
    for (when, gases), codes in alike.items():
        of = "" if gases == gases_of(inventory) else f" of {in_words(map(formula, gases))}"
        points.append(f"Emissions{of} from {in_words(codes)} are not estimated for {when}.")
    if points:
        yield from (Heading("Known gaps"), bullets(points))

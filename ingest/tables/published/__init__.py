"""Loading inventories that others have published."""

from typing import NamedTuple

from fireledger.core.errors import InputError, listing
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Published
from fireledger.ingest.tables.detect.notation import with_encoding
from fireledger.ingest.tables.published import layouts, own_table
from fireledger.ingest.tables.published.figures import without_nested_totals

_READERS = {
    "table": own_table.read,
    "unfccc": layouts.unfccc,
    "faostat": layouts.faostat,
    "gwis": layouts.gwis,
    "gfed": layouts.gfed,
}


class _Reported(NamedTuple):
    country: str | None
    region: str | None
    year: int | None
    quantity: str
    species: str | None
    reporting_category: str | None
    label: str
    fire_type: str | None
    organic_soil: bool | None
    amount: float | None
    notation_key: str | None
    basis: str | None


def load(file: Loading, dataset: Published) -> None:
    exceeded: list[str] = []
    figures = list(without_nested_totals(_READERS[dataset.layout](file, with_encoding(file, dataset)), exceeded))
    if exceeded and dataset.layout == "table":
        file.notes.append(
            f"used totals that are less than the sum of their parts: {listing(dict.fromkeys(exceeded))}."
            " Check those values in the table"
        )
    if not figures:
        raise InputError(
            f"{file.path.name} has no data on fires.",
            'Check the setting "product", and that you downloaded the right data.',
        )
    rows = []
    for measure, item, amount, notation_key, basis, origin in figures:
        basis = (basis or dataset.nox_basis) if measure.species == "NOx" else None
        if measure.species == "NOx" and basis not in ("NO", "NO2"):
            raise InputError(
                f"{origin} does not say whether NOx is expressed as NO or as NO2.",
                file.add('nox_basis = "NO2" (or "NO")'),
            )
        scope = item.reporting_category, item.label, item.fire_type, item.organic_soil
        rows.append(_Reported(*measure, *scope, amount, notation_key, basis))
    file.store.add_rows("reported", rows, carbon_fraction=dataset.carbon_fraction)

"""The chosen number by day, and where its days come from."""

from fireledger.core.errors import InputError
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table
from fireledger.reports.numbers import percent

MANAGED_SHARE = (
    "CO₂ equivalent is of managed land, but days do not record which land is managed."
    " Each day takes the managed share of its month, region and class. Area and dry matter are of all land."
)
_SOURCES = {
    "own date": "the dates in the burned-area data",
    "detections in the cell": "active fires in the same cell",
    "detections in the country": "active fires in the whole country",
    "even shares": "equal shares",
}
_KIND = "country, regions, year, coalesce(month, 0) AS period, category, method_class, fire_type, factor_group, species"
_KIND_NAMES = _KIND.replace("coalesce(month, 0) AS ", "")


def day_tables(moment: Moment, choice: Choice) -> list[Table]:
    require_days(choice)
    query = day_sums(choice, "date") + "\nORDER BY date"
    with moment.with_hash_joins():
        note = " ".join(filter(None, [_sources(moment, choice), choice.gwp_set and MANAGED_SHARE]))
        table = Table.read(moment, choice, "days", "By day", query, note)
    return [table.with_total(*table.columns[1:])]


def require_days(choice: Choice) -> None:
    if not choice.run.has_days:
        raise InputError(
            f'run "{choice.run.name}" has no results by day.',
            f"Add daily = true under [runs.{choice.run.name}], and run: fireledger update",
        )
    if choice.other:
        raise InputError(
            "days and single fires are shown for one run at a time.",
            'In the list "Minus", select the option "nothing".',
        )
    if choice.cell:
        raise InputError("days and single fires are not shown for a cell.", "Choose a country or a region.")


def burned(choice: Choice, key: str, *conditions: str) -> str:
    """The `burned_ha` and `dry_matter_t` of the chosen fires, by `date` or by `fire_id`."""
    sums = "sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t"
    return queries.summed(choice, [key], sums, "day_detail", *conditions)


def day_sums(choice: Choice, key: str, *conditions: str) -> str:
    """As `burned`, with the `tonnes`."""
    return with_parts(
        f"SELECT *\nFROM burned\nLEFT JOIN emitted USING ({key})",
        burned=burned(choice, key, *conditions),
        emitted=_emitted(choice, key, *conditions),
    )


def _emitted(choice: Choice, key: str, *conditions: str) -> str:
    """Days record neither managed land nor memo items, so they share out the CO2 equivalent of their month."""
    gases, view = f"species {queries.gases(choice)}", "day_emissions_detail"
    if not choice.gwp_set:
        return queries.summed(choice, [key], "sum(tonnes) AS tonnes", view, gases, *conditions)

    def by_kind(amount: str, source: str, *own: str) -> str:
        return (
            choice.run.select(f"{_KIND}, {amount}", source, *own, *queries.fires(choice)) + f"\nGROUP BY {_KIND_NAMES}"
        )

    weighed = "reportable_emissions JOIN inventory.warming_potentials USING (species)"
    counted = by_kind("sum(tonnes * gwp) AS co2e_t", weighed, f"gwp_set = {literal(choice.gwp_set)}", "NOT memo")
    whole = by_kind("sum(tonnes) AS month_t", "emissions_detail", gases)
    days = choice.run.select(f"{key}, {_KIND}, tonnes", view, gases, *conditions, *queries.fires(choice))
    return (
        f"SELECT {key}, sum(coalesce(co2e_t * tonnes / nullif(month_t, 0), 0)) AS tonnes\nFROM {nested(days)} days\n"
        f"JOIN {nested(whole)} whole USING ({_KIND_NAMES})\n"
        f"JOIN {nested(counted)} counted USING ({_KIND_NAMES})\nGROUP BY {key}"
    )


def _sources(moment: Moment, choice: Choice) -> str:
    by_source = queries.summed(choice, ["dated_by"], "sum(dry_matter_t) AS dry_matter_t", "day_detail")
    share = "dry_matter_t / sum(dry_matter_t) OVER () AS share"
    rows = moment.rows(f"SELECT dated_by, {share} FROM ({by_source}) days WHERE dry_matter_t > 0 ORDER BY 2 DESC")
    if not rows:
        return ""
    if [row.dated_by for row in rows] == ["own date"]:
        return f"The days come from {_SOURCES['own date']}. A satellite's date can be wrong by a day or two."
    shares = "; ".join(f"{percent(row.share)} is dated by {_SOURCES[row.dated_by]}" for row in rows)
    return f"Totals of months or years are shared out among their days. Of the dry matter, {shares}."

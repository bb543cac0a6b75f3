"""The IPCC tier of what burned. It is that of the values in use, whatever the method is called."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from fireledger.core.reporting import IMPLIED_TIER
from fireledger.reports.document.blocks import Column, TableBlock, joined
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.numbers import DASH, Amount, formula, ratio, words, years_text

_UNKNOWN = "not recorded"


def _tier(inventory: Inventory, row: Any) -> tuple[str, str]:
    if (row.method_class, row.year) in inventory.implied:
        return IMPLIED_TIER, "Values derived from an earlier submission, which do not show its tier"
    tier, grounds = inventory.tiers.get((row.method_class, row.factor_group), (None, None))
    return tier or _UNKNOWN, grounds or "Frozen by a version of Fireledger that did not record the tier"


def tiers_of(inventory: Inventory, fires: Iterable[Any]) -> str:
    return joined(sorted(_tier(inventory, row)[0] for row in fires if row.dry_matter_t), ", ") or DASH


def method_title(inventory: Inventory) -> str:
    """`ipcc2006` is one equation at any tier, and a joined series may hold several."""
    run, tiers = inventory.run, tiers_of(inventory, inventory.activity)
    if run.method != "ipcc2006" and not inventory.is_joined:
        return str(run.title)
    if not inventory.is_joined and tiers in ("Tier 1", "Tier 2"):
        return f"IPCC {tiers}"
    title = run.title if inventory.is_joined else "IPCC equation 2.27"
    tiers = tiers.replace(_UNKNOWN, f"tier {_UNKNOWN}").replace(IMPLIED_TIER, "values implied by a submission")
    return title if tiers == DASH else f"{title} ({tiers})"


def tier_table(inventory: Inventory) -> Iterator[TableBlock]:
    groups: dict[tuple[str, str, str], list[Any]] = {}
    for category in inventory.categories:
        for row in inventory.activity:
            if row.category == category and row.dry_matter_t:
                groups.setdefault((category, *_tier(inventory, row)), []).append(row)
    rows: list[list[Amount]] = [
        [
            words(category),
            joined(sorted(row.code for row in fires), ", "),
            tier,
            ratio(sum(row.dry_matter_t for row in fires), _dry_matter_t(inventory, category), 100),
            words(" ".join(formula(word.rstrip(",:")) + word[len(word.rstrip(",:")) :] for word in grounds.split())),
        ]
        for (category, tier, grounds), fires in groups.items()
    ]
    columns = [Column("Category"), Column("Codes"), Column("Tier"), Column("Share", "% of its dry matter")]
    note = (
        "Tier 1 uses the IPCC defaults. Tier 2 uses at least one country-specific value. A model takes its fuel from"
        " the literature, and is not given a tier here."
    )
    if rows:
        caption = f"The tier of each category, {years_text(inventory.months)}"
        yield TableBlock(caption, [*columns, Column("Basis")], rows, "tiers, crt_activity", [note])


def _dry_matter_t(inventory: Inventory, category: str) -> float:
    return math.fsum(row.dry_matter_t for row in inventory.activity if row.category == category)

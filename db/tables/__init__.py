"""The tables of the schema `ledger`, as the migrations must leave them. Users query the views, not these."""

from fireledger.db.tables import (
    comparisons,
    days,
    files,
    frozen,
    lists,
    operation,
    provisional,
    rasters,
    results,
    samples,
    submission,
)
from fireledger.db.tables.base import metadata

__all__ = [
    "comparisons",
    "days",
    "files",
    "frozen",
    "lists",
    "metadata",
    "operation",
    "provisional",
    "rasters",
    "results",
    "samples",
    "submission",
]

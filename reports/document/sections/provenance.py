"""The data that the run read, with citations and checksums."""

import hashlib
from typing import Any

from fireledger.reports.document.blocks import Column, Section, TableBlock, joined, said
from fireledger.reports.document.graphics.drawing import short
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.numbers import DASH, Amount, words

_MOST_FILES = 12
"""A dataset with more is shown by its first and last file, and one checksum of all."""


def provenance(inventory: Inventory) -> Section:
    inputs: dict[tuple[str, str | None], list[Any]] = {}
    for row in inventory.inputs:
        if row.input.rpartition(": ")[2].startswith("reporting."):  # listed with the reporting rows
            continue
        inputs.setdefault((row.input, row.dataset), []).append(row)
    overview: list[list[Amount]] = [
        [
            _label(name),
            f"{dataset}{' (synthetic)' * rows[0].synthetic}"
            if dataset
            else short(joined(row.value or row.file for row in rows), 300),
            str(sum(bool(row.file) for row in rows) or DASH),
            joined(row.citation for row in rows) or ("none given" if dataset else "the project file"),
        ]
        for (name, dataset), rows in inputs.items()
    ]
    files = {dataset or _label(name): [row for row in rows if row.file] for (name, dataset), rows in inputs.items()}
    note = (
        "The checksum of all files of a dataset is the SHA-256 of their checksums, sorted and joined as text. The view"
        " provenance lists every file."
    )
    return Section(
        "Data",
        [
            TableBlock(
                "Inputs of the run",
                [Column("Input"), Column("Dataset or value"), Column("Files", ""), Column("Citation")],
                overview,
                "provenance",
            ),
            TableBlock(
                "Files and their checksums",
                [Column("File", style="code"), Column("SHA-256", style="checksum")],
                [row for name, each in files.items() if each for row in _listed(name, each)],
                "provenance",
                said(note if any(len(each) > _MOST_FILES for each in files.values()) else None),
                page_only=True,
            ),
        ],
    )


def _label(name: str) -> str:
    part, _, own = name.rpartition(": ")
    return f"{words(own)} of “{part}”" if part else words(own)


def _listed(name: str, files: list[Any]) -> list[list[Amount]]:
    rows: list[list[Amount]] = [[row.file, row.sha256] for row in files]
    if len(files) <= _MOST_FILES:
        return [[name], *rows]
    checksum = hashlib.sha256("".join(sorted(row.sha256 for row in files)).encode()).hexdigest()
    return [[name], rows[0], rows[-1], [f"All {len(files):,} files", checksum]]

"""The report as one HTML file that needs no network, runs no script, and prints to A4."""

from pathlib import Path

from fireledger.reports.document.blocks import Document
from fireledger.reports.document.writers.markup import template


def write_page(document: Document, path: Path) -> None:
    path.write_text(template("report.html").render(document=document), encoding="utf-8")

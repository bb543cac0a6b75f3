"""The keys of [reports.NAME]."""

from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from fireledger.core.settings import OneOrMore, Settings, Years

GwpSet = Literal["SAR", "AR4", "AR5", "AR6"]
SECTOR_CODES = {"agriculture": "3", "land use": "4(IV)"}
DOCUMENTS = (".html", ".docx")
SUFFIXES = (*DOCUMENTS, ".xlsx", ".csv")


class Report(Settings):
    """For one run and country: the page (.html), the chapter (.docx), the workbook (.xlsx) or its sheets (.csv)."""

    run: str = Field(description="a run, a joined series or a frozen inventory")
    files: OneOrMore[str] = Field(min_length=1, description='such as ["report.html", "tables.xlsx"]')
    country: str | None = None
    years: Years | None = None
    gwp: GwpSet = "AR5"
    title: str | None = None
    country_name: str | None = None
    sector: Literal["agriculture", "land use"] | None = None
    text: str | None = Field(default=None, min_length=1, description="a Markdown file with the compiler's own text")

    def text_path(self, folder: Path) -> Path | None:
        return folder / self.text.replace("\\", "/") if self.text else None

    def paths(self, folder: Path) -> list[Path]:
        return [folder / file.replace("\\", "/") for file in self.files]

    @field_validator("files")
    @classmethod
    def _known_formats(cls, files: list[str]) -> list[str]:
        if not all(file.lower().endswith(SUFFIXES) for file in files):
            raise ValueError(
                f"Each file name must end in {', '.join(SUFFIXES)}. For other formats, see fireledger export"
            )
        return files

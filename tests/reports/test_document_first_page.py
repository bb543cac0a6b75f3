"""What keeps the first page short and the report legible. The data are synthetic."""

import re
from types import SimpleNamespace

import pytest

from fireledger.reports.document.blocks import Caution, Document, Section
from fireledger.reports.document.graphics.charts import Panel, Series, columns
from fireledger.reports.document.sections.cautions import _checks
from fireledger.reports.document.writers.page import write_page
from fireledger.reports.figures.intervals import approaches_note


def page_of(folder, cautions):
    sections = [Section("Totals", ["A 95 % interval"]), Section("Quality checks")]
    write_page(Document("Fires", "", {}, [], cautions, sections, "", True), path := folder / "page.html")
    return path.read_text(encoding="utf-8")


def test_neighbouring_years_without_a_bar_share_a_label():
    values = [1, *["no data"] * 28, "NO", "NO", "no data", 2]
    drawing = columns([str(1990 + at) for at in range(33)], [Panel("kt", [Series("", "red", values)])], "Year")
    assert re.findall(r">(no data|NO)</text>", drawing.phone_svg) == ["no data", "NO", "no data"]


@pytest.mark.parametrize(
    ("name", "detail", "brief"),
    [
        ("filed_reasons", "3.E: none.\n3.F: none.", "Some of the notation keys IE and NE have no reason."),
        ("new_check", "3.E: odd.\n3.F: odd.", "This check gave a warning."),
        ("new_check", "Two are odd. " + "This one is. " * 20, "Two are odd."),
    ],
)
def test_a_long_warning_is_one_sentence_and_a_link(tmp_path, name, detail, brief):
    cautions = [*_checks(SimpleNamespace(checks=[(name, "warn", detail)], is_joined=False))]
    assert re.search(rf'</strong> {brief}\s+<a href="#section-2">', page_of(tmp_path, cautions))


def test_findings_keep_their_lines_and_a_percentage_is_not_broken(tmp_path):
    page = page_of(tmp_path, [Caution("Failed check", "a <b>\nc")])
    assert re.findall(r'class="line">(.*?)</span>', page) == ["a &lt;b&gt;", "c"]
    assert "A 95\N{NO-BREAK SPACE}% interval" in page


@pytest.mark.parametrize(("low_tonnes", "is_said"), [(0, True), (1, False)])
def test_the_note_says_why_an_interval_starts_at_zero(low_tonnes, is_said):
    parent, row = (SimpleNamespace(approach=n, tonnes=9, low_tonnes=low) for n, low in ((2, 3), (1, low_tonnes)))
    assert ("cut off at 0" in approaches_note({"3": parent, "3.F": row})) is is_said

"""The compiler's Markdown, from its file to the page and the Word file, without a database."""

import docx
import pytest

from fireledger.core.errors import InputError
from fireledger.reports.document import write_document
from fireledger.reports.document.blocks import Document, Heading, Prose, Section
from fireledger.reports.document.own_text import HEADINGS, read_own_text, skeleton, under_headings


def read(text):
    warnings = []
    found = under_headings(text, warnings.append)
    shown = {
        heading: ["".join(span.text for span in each.spans) if isinstance(each, Prose) else each for each in blocks]
        for heading, blocks in found.items()
        if blocks
    }
    return shown, warnings


@pytest.mark.parametrize("sector", ["agriculture", "land use"])
def test_the_skeleton_has_every_heading_and_prints_nothing(sector):
    assert [line[2:] for line in skeleton(sector).splitlines() if line.startswith("# ")] == list(HEADINGS)
    assert read(skeleton(sector)) == ({}, [])


@pytest.mark.parametrize(
    ("text", "paragraphs"),
    [
        ("Fires <peak> in **August**.", ["Fires <peak> in August."]),
        ("<div>\n*dry* years\n</div>", ["<div> dry years </div>"]),
        ("One<!-- hint --> two", ["One two"]),
        ("<!-- a\n\nlong hint --> kept <!-- b --> *too*", ["kept  too"]),
        ("<!-- hint -->\nRight below", ["Right below"]),
        ("<!-- never closed\n\nStill here", ["<!-- never closed", "Still here"]),
        ("`<!-- code -->` &amp; 2 * 3", ["<!-- code --> & 2 * 3"]),
        ("[annex](annex.pdf)", ["annex (annex.pdf)"]),
    ],
)
def test_html_stays_text_and_only_comments_are_dropped(text, paragraphs):
    assert read(f"# Recalculations\n{text}") == ({"Recalculations": paragraphs}, [])


@pytest.mark.parametrize(
    ("written", "heading"),
    [
        ("## 5.7.3 Uncertainty assessment and time series consistency", "Uncertainty and time-series consistency"),
        ("# Category-specific QA/QC and verification", "QA/QC and verification"),
        ("PLANNED IMPROVEMENT\n===", "Planned improvements"),
    ],
)
def test_the_usual_wordings_of_a_heading(written, heading):
    assert read(f"{written}\nText") == ({heading: ["Text"]}, [])


def test_text_under_no_known_heading_is_kept_with_a_warning():
    shown, warnings = read("First\n# Recalculations\n## Forest\nA\n# Planed improvments\nB ![Map](map.png)")
    assert shown == {
        "Category description": ["First"],
        "Recalculations": [Heading("Forest"), "A", Heading("Planed improvments"), "B [Map: map.png]"],
    }
    picture, before, misspelt = warnings
    assert "before the first heading" in before and 'mean "Planned improvements"' in misspelt and "map.png" in picture


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"land\.md, was not found"):
        read_own_text(tmp_path / "land.md")


def test_every_kind_of_block_in_both_forms(tmp_path):
    (path := tmp_path / "own.md").write_text(
        "# Recalculations\n***Both***, [web](https://example.org/?a=1&b=2) <script>\x07\n\n### Deep </w:t>\n"
        "3. three\n   - inner\n4. four\n\n| Région | ha |\n|---|--:|\n| <i> | *5* |\n\n> said\n\n    a\n    b\n",
        encoding="utf-8-sig",
    )
    section = Section("Recalculations", read_own_text(path)["Recalculations"])
    for name in ("a.docx", "a.html"):
        write_document(Document("", "", {}, [], [], [section], "", False), tmp_path / name)

    word = docx.Document(tmp_path / "a.docx")
    paragraphs = {each.text.strip(): each for each in word.paragraphs}
    first = paragraphs["Both, web <script>"]
    assert (first.runs[0].style.name, first.runs[0].italic) == ("Strong", True)
    assert first.hyperlinks[0].url == "https://example.org/?a=1&b=2"
    styles = [paragraphs[text].style.name for text in ("Deep </w:t>", "inner", "said", "a\nb")]
    assert styles == ["Heading 3", "List Paragraph", "Quote", "Normal"]
    three, inner, four = (paragraphs[text]._p.pPr.numPr.numId.val for text in ("three", "inner", "four"))
    assert three == four != inner
    assert [[cell.text for cell in row.cells] for row in word.tables[0].rows] == [["Région", "ha"], ["<i>", "5"]]

    html = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert '<strong><em>Both</em></strong>, <a href="https://example.org/?a=1&amp;b=2">web</a> &lt;script&gt;' in html
    assert '<ol start="3">' in html and ">&lt;i&gt;</td>" in html and "<code>a<br>b</code>" in html

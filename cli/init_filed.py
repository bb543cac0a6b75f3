"""The files and the sections of a project that starts from a submission."""

import csv
import io
from collections.abc import Iterator

from fireledger.cli.toml_text import comment, toml_key, toml_lines
from fireledger.core.periods import Period, describe
from fireledger.core.progress import log
from fireledger.core.text import printable, quoted
from fireledger.project.takeover import Rows, Takeover
from fireledger.reports.document.own_text import skeleton

ACTIVITY, PARAMETERS, RUN = "activity.csv", "parameters.csv", "national"
_CHAPTERS = {"agriculture": "agriculture", "land_use": "land use"}


def filed_files(taken: Takeover) -> dict[str, str]:
    """The text of each file that stands beside the project file."""
    texts = {f"{name}.md": skeleton(sector) for name, sector in _CHAPTERS.items()}
    return {ACTIVITY: _csv(taken.activity), PARAMETERS: _csv(taken.parameters), **texts}


def filed_sections(taken: Takeover) -> Iterator[str]:
    yield from (
        "",
        *comment(
            f"For a new year, add its rows to {ACTIVITY}. Give each stratum a value or a notation key,"
            " and add the source of the values to the citation."
        ),
    )
    keys = {"kind": "burned_area", "encoding": "statistics", "files": ACTIVITY, "decimal": ".", "subtotals": "none"}
    keys |= {f"aliases.{toml_key(name)}": name for name in taken.like_totals}
    yield from toml_lines("datasets.activity", keys | {"citation": f"the filed tables ({taken.submission})"})
    yield from ("", *toml_lines(f"runs.{RUN}", {"method": "ipcc2006", "inputs.burned_area": "activity"}), "")
    yield from comment(
        f"Each stratum has the values of its last filed year, and {PARAMETERS} has the values of every filed year."
        " They were calculated from the filed results, so the run reproduces those results,"
        " but that does not show that they are correct."
        " Replace the values, and their source, with those that your office used."
    )
    for each in taken.strata:
        yield from (*toml_lines(f"strata.{toml_key(each.name)}", each.keys), "")
    yield from (*toml_lines(f"reports.{RUN}", {"run": RUN, "files": [f"{RUN}.html", f"{RUN}.xlsx"]}), "")
    for name, sector in _CHAPTERS.items():
        chapter = {"run": RUN, "sector": sector, "text": f"{name}.md", "files": [f"{name}.docx"]}
        yield from (*toml_lines(f"reports.{name}", chapter), "")
    yield from toml_lines("reporting.co2", {toml_key(code): rule for code, rule in taken.co2.items()})
    declared = {toml_key(code): each if each[1:] else each[0] for code, each in taken.notation.items()}
    yield from ("", *toml_lines("reporting.notation", declared))
    if taken.losses:
        yield from ("", "# Not imported exactly as it was filed:")
    for loss in taken.losses:
        yield from comment(f"- {loss}")


def tell_of(taken: Takeover) -> None:
    years = describe(map(Period, taken.years))
    log.info("%s", printable(f"imported {taken.submission} for {years}, as the run {quoted(RUN)}"))
    for loss in taken.losses:
        log.warning("%s", printable(loss))


def _csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"{x:.13g}" if isinstance(x, float) else x for x in row] for row in rows
    )
    return text.getvalue()

"""Showing how files would be read: each decision with its witnesses, and the periods and hectares that result."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, cast

from fireledger.cli.figure_rows import write_figures
from fireledger.cli.output import print_table
from fireledger.cli.toml_text import toml_lines
from fireledger.core.burn_maps import merged_years, refuse_years_with_their_months
from fireledger.core.errors import FireledgerError, InputError, listing, suggest
from fireledger.core.paths import relative_path
from fireledger.core.periods import Period, describe
from fireledger.core.progress import count, log
from fireledger.core.text import printable
from fireledger.ingest.choice import check_together, choose_files
from fireledger.ingest.discover.draft import Recognised
from fireledger.ingest.discover.folder import recognise
from fireledger.ingest.inspection import Inspection, first_repeat, inspect_file
from fireledger.ingest.settings.base import Source
from fireledger.ingest.tables.figures import Statistic, Table
from fireledger.project.file import DEFAULT_PROJECT


class _Files(NamedTuple):
    """Files that are read with the same settings."""

    heading: list[str]
    section: str
    source: Source
    folder: Path
    paths: list[str]


def print_inspection(target: str, project_file: Path, rows: Path | None = None) -> bool:
    """Inspect a dataset of the project, a file or a folder. Returns whether all of it would load.

    The figures of its tables are written to the file `rows`.
    """
    groups, unknown = list(_of_project(target, project_file)), []
    if not groups:
        findings = _recognise(target)
        unknown = [each for each in findings if not each.keys or "?" in each.keys.values()]
        groups = [_as_proposed(each) for each in findings if each not in unknown]
    if rows and rows.resolve() in {(files.folder / path).resolve() for files in groups for path in files.paths}:
        raise InputError(
            f"{rows} is one of the input files, and would be overwritten.", "Give another file name after --rows."
        )
    tables: list[tuple[str, Table]] = []
    sound = [_print_files(files, tables) for files in groups]
    if rows and (tables or all(sound)):
        write_figures(rows, tables)
    for each in unknown:
        paths = listing(map(relative_path, each.paths))
        log.error(
            "%s is not recognised, because %s.\nTo load it, write a section [datasets.NAME] for it in the project file,"
            ' with at least the settings "files" and "kind".',
            paths,
            each.doubt.rstrip("."),
        )
    return all(sound) and not unknown


def _of_project(target: str, project_file: Path) -> Iterator[_Files]:
    """The dataset or zone set of that name, or else the files at that path that the project reads."""
    if project_file == DEFAULT_PROJECT and not project_file.exists():
        return
    from fireledger.project.loading import load_project

    project = load_project(project_file)
    sections = {
        name if name.startswith("zones.") else f"datasets.{name}": each for name, each in project.sources.items()
    }
    named = next((each for each in (f"datasets.{target}", f"zones.{target}", target) if each in sections), None)
    if not (named or Path(target).exists()):
        raise InputError(f'"{target}" is neither a dataset nor a file.', suggest(target, project.sources))
    for section, source in sections.items():
        if named not in (None, section):
            continue
        chosen = choose_files(source, project.folder)
        wanted = Path(target).resolve()
        paths = [path for path in chosen.paths if named or (project.folder / path).resolve().is_relative_to(wanted)]
        if named and not paths:
            raise InputError(f"no file matches {listing(source.patterns)}.", f"Correct the path under [{section}].")
        if paths:
            heading = [f"[{section}]", *(f"warning: {note}" for note in chosen.notes if named)]
            yield _Files(heading, section, source, project.folder, paths)


def _recognise(target: str) -> list[Recognised]:
    if not Path(target).exists():
        raise InputError(
            f"there is no file {target}.", "Give a path, or give a dataset's name and choose its project with -p FILE."
        )
    if not (findings := recognise(Path(target))):
        raise InputError(
            f"{target} is not a raster, a vector file or a table, and does not contain one.",
            "Give the path of a data file.",
        )
    return findings


def _as_proposed(finding: Recognised) -> _Files:
    """Files that no project names are read with the keys that `init` would write."""
    section = "zones.NAME" if finding.kind == "zones" else "datasets.NAME"
    heading = toml_lines(section, {key: value for key, value in finding.keys.items() if key != "zones"})
    return _Files(heading, section, finding.source(), Path(), [relative_path(path) for path in finding.paths])


def _print_files(files: _Files, tables: list[tuple[str, Table]]) -> bool:
    print("\n".join(map(printable, files.heading)))
    burned_ha, maps, sound = Counter[Period](), [], True
    for path in files.paths:
        inspection = inspect_file(path, files.source, files.section, files.folder)
        print("", *map(printable, _lines(inspection)), sep="\n", flush=True)
        burned_ha.update(inspection.burned_ha)
        maps += inspection.burn_maps
        tables += ((path, table) for table in inspection.tables)
        sound = sound and not inspection.error
        is_register = getattr(files.source, "repeated_rows", None) == "add"
        if not is_register and (
            pair := first_repeat(cast(list[Statistic], inspection.found.rows.get("statistic", [])))
        ):
            print(
                printable(
                    f"  a run would refuse it: {pair[1].origin} gives a second value for the same"
                    f" thing as {pair[0].origin}"
                )
            )
            sound = False
    try:
        check_together(files.source, files.paths, files.folder, files.section)
        refuse_years_with_their_months(maps)
    except FireledgerError as error:
        print("", *map(printable, f"these files cannot be used together: {error}".splitlines()), "", sep="\n")
        return False
    for note in merged_years(maps):
        print("", printable(f"warning: {note}"), sep="\n")
    if burned_ha:
        print(f"\nBurned area, before overlaps are removed{'' if sound else ', in the files that would load'}:")
        rows = [(str(period), float(area_ha)) for period, area_ha in sorted(burned_ha.items())]
        print_table(["period", "burned_ha"], [*rows, ("all", float(sum(burned_ha.values())))])
    print()
    return sound


def _lines(inspection: Inspection) -> Iterator[str]:
    yield inspection.path
    for each in inspection.decisions:
        yield f"  {each.member + ': ' if each.member else ''}{each.subject}: {each.verdict}, from {each.decided_by}"
        yield from (f"    {witness}" for witness in each.witnesses)
    yield from (f"  warning: {note}" for note in inspection.notes)
    if inspection.error:
        yield from (f"  {line}" for line in f"refused: {inspection.error}".splitlines())
        return
    found, burned_ha = inspection.found, inspection.burned_ha
    contents = [f"{count(len(rows), 'row')} of {table.replace('_', ' ')}" for table, rows in found.rows.items()]
    contents += [count(len(found.layers), "layer")] if found.layers else []
    periods = set(burned_ha) or {period for _, period, _ in found.layers}
    dated = describe(periods) if all(period.year for period in periods) else listing(sorted(periods), 12)
    area = f"{sum(burned_ha.values()):,.1f} ha" if burned_ha else ""
    masses = [
        f"{tonnes:,.1f} t {words}"
        for field, words in (("dry_matter_t", "of dry matter"), ("production_t", "harvested"))
        if (tonnes := sum(getattr(row, field, None) or 0 for row in found.rows.get("statistic", [])))
    ]
    area = "; ".join([area] * any(burned_ha.values()) + masses) if masses else area
    yield f"  contains: {'; '.join(filter(None, [*contents, dated, area])) or 'nothing'}"

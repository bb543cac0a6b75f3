"""Writing a first project file for a folder of data."""

import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from fireledger.cli.init_filed import PARAMETERS, filed_files, filed_sections, tell_of
from fireledger.cli.interview import ask_country, ask_one, interview, parse_answers, show_totals
from fireledger.cli.toml_text import comment, toml_key, toml_lines, toml_value
from fireledger.compute.settings.strata import BUILT_IN
from fireledger.core.classes import CATEGORIES, CLIMATE_ZONES
from fireledger.core.countries import find_country, suggest_country
from fireledger.core.errors import InputError, listing
from fireledger.core.paths import relative_path
from fireledger.core.progress import log
from fireledger.core.reporting import CROP_ROWS
from fireledger.core.territories import territories
from fireledger.core.text import fold, printable, quoted_list
from fireledger.ingest.discover.draft import Recognised
from fireledger.ingest.discover.folder import recognise
from fireledger.ingest.evidence import Question
from fireledger.ingest.files import find_files, without_other_layers
from fireledger.ingest.settings.presets import products
from fireledger.project.file import DEFAULT_PROJECT, new_name
from fireledger.project.takeover import Takeover, read_submission, take_over

_NAMES = {
    "burned_area": "burned",
    "land_cover": "cover",
    "climate_zone": "climate",
    "active_fires": "fires",
    "filed": "filed",
}
_REPORT_FILES = ("report.html", "chapter.docx", "tables.xlsx")


def write_project(
    folder: Path,
    path: Path = DEFAULT_PROJECT,
    country: str | None = None,
    answers: Sequence[str] = (),
    *,
    ask: bool = False,
) -> Path:
    """Write the project file `path` for what is recognised in `folder`. What is not becomes a comment.

    With a `country`, the project needs no outlines, and has a report. `answers` are settings, each as KEY=VALUE. What
    is still open is left to be filled in, unless the user is at a terminal and can be asked.
    """
    refuse_to_overwrite(path)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.", "Give the folder that contains your data.")
    given = parse_answers(answers)
    country, climate = given.pop("country", country), given.pop("climate_zone", None)
    country = None if country is None else known_country(country)
    if not (findings := recognise(folder.absolute(), country, given)):
        fix = "Give the folder that contains your data, or fetch public data with --country NAME --download."
        raise InputError(f"{folder} contains no rasters, vector files or tables.", fix)
    if taken := _take_over(findings, country):
        findings = findings if country or len(findings) == 1 else recognise(folder.absolute(), taken.country, given)
        country = taken.country
    beside = {path.with_name(name): text for name, text in filed_files(taken).items()} if taken else {}
    for each in beside:
        if each.exists():
            raise InputError(
                f"{each} already exists.",
                "Move or rename it, or start in another folder with -p FOLDER/inventory.toml.",
            )
    if ask and not country and any(each.is_bare_table for each in findings) and (country := ask_country()):
        findings = recognise(folder.absolute(), country, given)
    findings = [interview(each) for each in findings] if ask else findings
    for key in (key for key in given if not any(key in each.keys for each in findings)):
        column = f' and has the column "{given[key]}"' if key.endswith("_column") else ""
        log.warning(
            "--set %s was not used, because no table or layer was found that needs this setting%s."
            " Check its spelling, or add the setting to the project file yourself",
            key,
            printable(column),
        )
    if not country:
        _leave_out_unfinished(findings)
    names: dict[int, str] = {}
    for finding in sorted(findings, key=lambda each: bool(each.doubt)):
        stem = (
            _NAMES.get(finding.kind)
            or finding.keys.get("product")
            or finding.keys.get("layer")
            or finding.paths[0].stem
        )
        names[id(finding)] = _unused(stem, {*names.values(), *(["activity"] if taken else [])})

    lines = ["# Written by fireledger init from the files' names and contents. Check it before you rely on it."]
    lines.append(f"name = {toml_value(new_name(folder))}")
    lines += [f"country = {toml_value(country)}"] if country else []
    lines += [f"strata_by_year = {toml_value(PARAMETERS)}"] if taken else []
    for finding in findings:
        lines += ["", *_section(finding, names, path.absolute().parent)]
    usable = [finding for finding in findings if not finding.doubt]
    burned = [each for each in usable if each.kind == "burned_area"] or [
        each for each in usable if each.kind == "active_fires"
    ]
    lines += _strata(burned)
    for finding in burned:
        show_totals(finding)
    if ask and country and not climate and any(each.is_bare_table for each in burned):
        climate = (question := _on_climate(country)) and ask_one(question).get("climate_zone")
    for finding in burned:
        run = "tier1" if len(burned) == 1 else f"tier1_{names[id(finding)]}"
        lines += ["", *_run(run, finding, usable, names, country, climate)]
    if taken:
        lines += filed_sections(taken)
        tell_of(taken)
    elif not burned:
        log.warning(
            "no burned area was recognised, so the project has no run yet. To see why, run: fireledger inspect FILE"
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    for each, text in beside.items():
        each.write_text(text, encoding="utf-8-sig" if each.suffix == ".csv" else "utf-8")  # Excel needs the mark
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    log.info(
        "recognised %d of %d possible inputs. Check the project file, then run: fireledger update",
        len(usable),
        len(findings),
    )
    return path


def _take_over(findings: list[Recognised], country: str | None) -> Takeover | None:
    if not (filed := next((each for each in findings if each.kind == "filed"), None)):
        return None
    filed.keys |= {"country": country} if country else {}
    return take_over(read_submission([relative_path(path) for path in filed.paths], filed.source()))


def refuse_to_overwrite(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists.", "Move or rename it, or choose another project file with -p FILE.")


def known_country(text: str) -> str:
    if not (country := find_country(text)):
        raise InputError(f'"{text}" is not a known country.', suggest_country(text))
    return country.iso3


def _leave_out_unfinished(findings: list[Recognised]) -> None:
    for finding in (each for each in findings if not each.doubt):
        if finding.is_bare_table:
            finding.doubt = (
                "none of its names match the zones that were found. To use it without outlines, run init with --country"
            )
            log.warning(
                "%s is not used, because none of its names match a map of zones."
                " To use it without a map, run init again with --country",
                finding.paths[0].name,
            )
        else:
            finding.doubt = " ".join(each.text for each in finding.questions.values())


def _question(section: str, key: str, question: Question) -> list[str]:
    """A setting that the user must fill in."""
    needed = printable(f"[{section}] needs the setting {question.key}: {question.text}")
    log.warning("%s Write the answer in the project file, where the choices are listed.", needed)
    choices = [
        printable(
            "#   "
            + ", ".join(toml_lines("", each.keys)[1:])
            + f": {each.label}" * (each.label != toml_value(each.keys.get(question.key)))
        )
        for each in question.choices
    ]
    if all(each.label == toml_value(each.keys.get(question.key)) for each in question.choices):
        values = " or ".join(each.label for each in question.choices)
        return [*comment(question.text + f" Give {values}." * bool(values)), f'# {key} = "?"']
    return [*comment(f"{question.text} The choices are:"), *choices, f'# {key} = "?"']


def _unused(stem: str, taken: set[str]) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", stem.lower()).strip("_") or "data"
    return next(
        each
        for number in range(1, len(taken) + 2)
        if (each := name + (f"_{number}" if number > 1 else "")) not in taken
    )


def _section(finding: Recognised, names: Mapping[int, str], folder: Path) -> Iterator[str]:
    files = _files(finding, folder)
    if not finding.keys:
        yield printable(f"# Left out, because {finding.doubt.rstrip('.')}: {files}")
        return
    if finding.doubt or finding.remark:
        remark = f"{finding.remark[:1].upper()}{finding.remark[1:]}."
        yield from comment(f"Left out, because {finding.doubt.rstrip('.')}:" if finding.doubt else remark)
    section, key = ("zones", "file") if finding.kind == "zones" else ("datasets", "files")
    keys = {name: names[id(each)] if isinstance(each, Recognised) else each for name, each in finding.keys.items()}
    for line in toml_lines(f"{section}.{names[id(finding)]}", {key: files, **keys}):
        yield f"# {line}" if finding.doubt else line
    for key, question in finding.questions.items():
        yield from [f'# {key} = "?"'] if finding.doubt else _question(f"{section}.{names[id(finding)]}", key, question)


def _strata(burned: list[Recognised]) -> Iterator[str]:
    """A section to be filled in for each stratum that is not built in, and for each crop that is given by harvest."""
    harvests = {fold(name): name for each in burned if "production_column" in each.keys for name in each.strata}
    known = {*CATEGORIES, *BUILT_IN, *harvests}
    lands = {fold(name): name for each in burned for name in each.strata if fold(name) not in known}
    yield from _stubs(
        list(lands.values()),
        ("category", "fuel", "factors"),
        f"Each stratum needs a category ({listing(CATEGORIES, 7)}), a row of IPCC's Table 2.4 as its fuel,"
        " and a row of Table 2.5 as its factors. To find the files that list the rows, run:"
        " fireledger methods ipcc2006. Or give your own values and their source,"
        ' such as fuel_consumed = "20 t/ha" and factors = { CH4 = 4.7, N2O = 0.26 } in g/kg.',
    )
    yield from _stubs(
        list(harvests.values()),
        ("crop", "residue_ratio", "dry_matter_fraction", "fraction_burned", "source"),
        f"Each harvest needs its crop ({listing(CROP_ROWS, len(CROP_ROWS))}), the tonnes of residue per tonne of crop,"
        " the dry matter fraction of the residue, the fraction burned in the field, and the source of these values.",
    )


def _stubs(strata: list[str], keys: tuple[str, ...], explanation: str) -> Iterator[str]:
    if strata:
        log.warning(
            "%s",
            printable(
                f"these strata need values before you can run an update: {quoted_list(strata)}. In the project file,"
                f" fill in {listing(keys)} under [strata.NAME] for each of them."
                " A comment there explains these settings"
            ),
        )
        yield from ("", *comment(explanation))
    for name in strata:
        yield from ("", *(f"# {line}" for line in toml_lines(f"strata.{toml_key(name)}", dict.fromkeys(keys, "?"))))


def _files(finding: Recognised, folder: Path) -> str | list[str]:
    """A pattern that also takes next month's file, if one matches just these; otherwise the list."""
    paths = sorted(relative_path(path.resolve(), folder.resolve()) for path in finding.paths)
    if len(paths) == 1:
        return paths[0]
    start = _shared_start(paths)
    end = _shared_start([path[len(start) :][::-1] for path in paths])[::-1]
    pattern = f"{glob.escape(start.rstrip('0123456789'))}*{glob.escape(re.sub(r'^[^._]*', '', end))}"
    preset = products().get(finding.keys.get("product", ""), {})
    found = without_other_layers(find_files([pattern], folder), preset.get("other_layers", []), preset.get("layer"))
    return pattern if found == paths else paths


def _shared_start(texts: list[str]) -> str:
    return "".join(letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False)))


def _run(
    name: str,
    burned: Recognised,
    findings: list[Recognised],
    names: Mapping[int, str],
    country: str | None,
    climate: str | None,
) -> Iterator[str]:
    def nearest(kind: str) -> Recognised | None:
        """One from the same folder, or else the largest, which is the likeliest to cover the fires."""
        fitting = [each for each in findings if each.kind == kind and each.keys.get("legend") != "gfed_regions"]
        return max(
            fitting,
            key=lambda each: (
                each.paths[0].parent == burned.paths[0].parent,
                len(each.names),
                each.paths[0].stat().st_size,
            ),
            default=None,
        )

    if country and burned.is_bare_table:
        yield from _run_of_table(name, names[id(burned)], country, climate)
        yield from ("", *report_lines(name))
        return
    inputs = {"burned_area": burned} | {
        kind: found for kind in ("land_cover", "climate_zone") if (found := nearest(kind))
    }
    zones = burned.keys.get("zones") or nearest("zones")
    keys = {
        "method": "ipcc2006",
        **({"zones": [names[id(zones)]]} if zones else {} if country else {"zones": []}),
        "inputs": {key: names[id(each)] for key, each in inputs.items()},
    }
    own_classes = getattr(burned.source(), "has_classes", False)
    without_zones = " No zones were found, so " + (
        f"the maps must be clipped to {country}." if country else "all fires are reported under the country code ZZZ."
    )
    if "land_cover" in inputs or own_classes:
        yield "# IPCC Tier 1." + ("" if zones else without_zones)
        yield from toml_lines(f"runs.{name}", keys)
        yield from ("", *report_lines(name, country if zones else None)) if country else ()
        return
    log.warning(
        'no land cover was found, so the run "%s" is written as a comment in the project file.'
        " Add a land-cover map, and then remove the # signs",
        name,
    )
    keys["inputs"] = {"burned_area": names[id(burned)], "land_cover": "cover"}
    yield "# Tier 1 needs land cover. Add a map, such as MCD12Q1, and then this run:"
    cover = toml_lines("datasets.cover", {"product": "mcd12q1", "files": "MCD12Q1.*.hdf"})
    yield from (f"# {line}" for line in (*cover, *toml_lines(f"runs.{name}", keys)))


def _run_of_table(name: str, dataset: str, country: str, climate: str | None) -> Iterator[str]:
    """A run without outlines takes no maps, so its climate is a constant."""
    section, keys = f"runs.{name}", {"method": "ipcc2006", "inputs.burned_area": dataset}
    yield "# IPCC Tier 1."
    yield from toml_lines(section, keys | ({"inputs.climate_zone": climate} if climate else {}))
    if not climate and (question := _on_climate(country)):
        yield from _question(section, "inputs.climate_zone", question)


def _on_climate(country: str) -> Question | None:
    territory = territories().get(country)
    if territory and len(territory.bands) == 1:
        return None
    shares = territory.climate_shares if territory else {}
    bands = (
        listing(f"{share:.0%} {band}" for band, share in shares.items() if share)
        or "not in a single known climate zone"
    )
    return Question.of(
        "climate_zone", CLIMATE_ZONES, f"{country} is {bands}. In which climate zone do its fires occur?"
    )


def report_lines(run: str, country: str | None = None) -> list[str]:
    files = [name if run == "tier1" else f"{run}_{name}" for name in _REPORT_FILES]
    return toml_lines(f"reports.{run}", {"run": run, **({"country": country} if country else {}), "files": files})

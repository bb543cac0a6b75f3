"""Writing a project that fetches a country's burned area, land cover and provinces. No request is made here."""

import math
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from fireledger.cli.init import known_country, refuse_to_overwrite, report_lines
from fireledger.cli.toml_text import comment, toml_lines
from fireledger.core.countries import countries
from fireledger.core.errors import InputError, listing
from fireledger.core.paths import command_line, relative_path
from fireledger.core.progress import count, log, size_text
from fireledger.core.territories import WORLD, Territory, territories
from fireledger.ingest.downloads import schedule, services
from fireledger.project.file import DEFAULT_PROJECT, new_name

_FIRST_YEAR = 2001
"""Of MCD12Q1, and the first whole one of MCD64A1."""
_MONTHS_TO_PUBLISH_BURNS, _YEARS_TO_PUBLISH_COVER = 4, 2  # our own allowances
_BURNED_BYTES = 0.58e6, 2.2e6
"""The mean of 12 real files of MCD64A1 on h08v04, which is mostly sea; and one of its forerunner MCD45A1 on h19v10,
which is all land, in the fire season."""
_COVER_BYTES = 76.43e6
"""As LP DAAC states it for version 6. That is 13 layers without compression, so it is an upper bound."""
_BORDER = (
    "The provinces come from geoBoundaries, and are not official boundaries."
    " For a submission, use your government's boundaries:"
    ' replace the download with file = "..." and name_column = "...".'
)


@dataclass(frozen=True)
class _Plan:
    country: str
    years: range
    data: Path
    """The folder for downloads, from that of the project file."""

    @property
    def name(self) -> str:
        return countries()[self.country].name

    @property
    def territory(self) -> Territory:
        return territories().get(self.country, WORLD)

    @property
    def cover_years(self) -> range:
        """They reach back to one that is published. A fire takes the latest that is not after it."""
        return range(min(self.years[0], schedule.this_month().year - _YEARS_TO_PUBLISH_COVER), self.years.stop)

    @property
    def span(self) -> str:
        return "-".join(map(str, dict.fromkeys((self.years[0], self.years[-1]))))


def write_country_project(folder: Path, path: Path, country: str | None, years: str | None) -> Path:
    """Write the project file `path`, whose downloads go to `folder`, and say what its first update will need."""
    refuse_to_overwrite(path)
    if not country:
        raise InputError("--download needs a country.", "Add its name or its code, such as --country ZMB.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder.", "Give a folder for the downloads, or leave the folder out.")
    data = Path() if folder == Path() else Path(relative_path(folder.resolve(), path.resolve().parent))
    plan = _Plan(known_country(country), _years(years), data)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(_lines(plan)) + "\n", encoding="utf-8")
    _tell_size(plan, next(each for each in (path.absolute().parent / data / "downloads").parents if each.exists()))
    _tell_login()
    for caution in _cautions(plan):
        log.warning("%s", caution)
    log.info("The provinces come from geoBoundaries. For a submission, use the official boundaries.")
    log.info("Next: fireledger update%s", "" if path == DEFAULT_PROJECT else f" -p {command_line([str(path)])}")
    return path


def _last_whole_year() -> int:
    return schedule.this_month().shifted(-_MONTHS_TO_PUBLISH_BURNS).year - 1


def _years(text: str | None) -> range:
    usual = f"--years {_FIRST_YEAR}-{_last_whole_year()}"
    if text is None:
        return range(_FIRST_YEAR, _last_whole_year() + 1)
    if not (span := re.fullmatch(r"\s*(\d{4})(?:\s*[-/\N{EN DASH}]\s*(\d{4}))?\s*", text)):
        raise InputError(f'"{text}" is not a year or a range of years.', f"Write it as {usual}.")
    first, last = int(span[1]), int(span[2] or span[1])
    if first > last:
        raise InputError(f"the years {text} are in the wrong order.", f"Write --years {last}-{first}.")
    if first < _FIRST_YEAR:
        raise InputError(
            f"MODIS has no complete year before {_FIRST_YEAR}.",
            f"Write {usual}. You can add earlier years from national records, under [inventories.NAME].",
        )
    if last > schedule.this_month().year:
        raise InputError(
            f"the year {last} has not started yet.",
            f"Write {usual}. To fetch new months as they are published,"
            ' remove the setting "end" from the project file after init has written it.',
        )
    return range(first, last + 1)


def _lines(plan: _Plan) -> Iterator[str]:
    def download(name: str, keys: dict[str, object]) -> list[str]:
        folder = {} if plan.data == Path() else {"folder": (plan.data / name.removeprefix("datasets.")).as_posix()}
        return toml_lines(f"{name}.download", keys | folder)

    def dataset(name: str, product: str, years: range) -> list[str]:
        keys = {"earthdata": product, "version": "061", "start": years[0], "end": years[-1]}
        return [*toml_lines(f"datasets.{name}", {"product": product.lower()}), *download(f"datasets.{name}", keys)]

    yield (
        f'# Written by fireledger init for {plan.name}. To add a year, change both "end" settings and the run\'s years.'
    )
    yield f'name = "{new_name(Path(plan.country))}"'
    yield f'country = "{plan.country}"'
    yield from ("", *dataset("burned", "MCD64A1", plan.years))
    yield from ("", "# A year whose land cover is not published yet uses the latest published year.")
    yield from dataset("cover", "MCD12Q1", plan.cover_years)
    yield from ("", *comment(_BORDER), "[zones.provinces]")
    yield from download("zones.provinces", {"geoboundaries": plan.country})
    yield from (
        "",
        "# IPCC Tier 1. The tiles also contain fires in neighbouring countries, which get the country code ZZZ.",
    )
    years = plan.span if len(plan.years) > 1 else plan.years[0]
    run = {"method": "ipcc2006", "zones": ["provinces"], "years": years}
    yield from toml_lines("runs.tier1", run | {"inputs.burned_area": "burned", "inputs.land_cover": "cover"})
    if plan.territory.needs_climate_map:
        yield from comment(
            f"{_misjudged(plan)} Download the IPCC's map of climate zones, and remove the # from these lines:"
        )
        climate = toml_lines("datasets.climate", {"product": "ipcc_climate", "files": "ipcc_climate.tif"})
        yield from (f"# {line}" for line in ('inputs.climate_zone = "climate"', *climate))
    else:
        yield "# Without the input climate_zone, the climate is taken from latitude."
    yield from ("", *report_lines("tier1", plan.country))


def _misjudged(plan: _Plan) -> str:
    return (
        "Latitude gives the wrong climate, and so the wrong fuel,"
        f" for {plan.territory.misjudged_share:.0%} of the country."
    )


def _tell_size(plan: _Plan, disk: Path) -> None:
    tiles = plan.territory.tiles
    if tiles:
        log.info("%s, %s, is covered by %s: %s.", plan.name, plan.span, count(len(tiles), "MODIS tile"), listing(tiles))
    else:
        log.info("%s, %s: its outline is not known yet, so these sizes are for one tile.", plan.name, plan.span)
    now = schedule.this_month()
    months = sum(12 if year < now.year else now.month for year in plan.years)
    burned, cover = max(len(tiles), 1) * months, max(len(tiles), 1) * len(plan.cover_years)
    least, most = (burned * each for each in _BURNED_BYTES)
    total = most + cover * _COVER_BYTES
    log.info("The first update will fetch up to about %s:", size_text(total))
    log.info("  burned area (MCD64A1): %s, %s to %s", count(burned, "file"), size_text(least), size_text(most))
    log.info("  land cover (MCD12Q1): %s, at most %s", count(cover, "file"), size_text(cover * _COVER_BYTES))
    log.info("  provinces (geoBoundaries): 1 file")
    if (free := shutil.disk_usage(disk).free) < total:
        log.warning(
            "only %s are free in %s, and these downloads may need %s. Free some space, or choose fewer years",
            size_text(free),
            disk,
            size_text(total),
        )


def _tell_login() -> None:
    need = f"MODIS needs a free Earthdata login, from {services.LOGIN_HOST}."
    if login := services.earthdata_login():
        log.info("%s A login was found in %s.", need, login)
    else:
        log.warning("%s No login was found.\n%s", need, services.HOW_TO_LOG_IN)
    if os.environ.get(services.MIRROR_VARIABLE):
        log.info(
            "%s is set, so that server is used, and the only login that works with it is EARTHDATA_TOKEN.",
            services.MIRROR_VARIABLE,
        )
    if not services.has_earthaccess():
        log.warning("the package earthaccess is missing.\n%s", services.INSTALL_EARTHACCESS)


def _cautions(plan: _Plan) -> Iterator[str]:
    if plan.years[-1] > _last_whole_year():
        yield f"Some months of {plan.years[-1]} may not be published yet. The report will list any missing months."
    if plan.territory.needs_climate_map:
        how = "A comment in the project file shows how to add one."
        yield f"{plan.name} needs a map of climate zones. {_misjudged(plan)} {how}"
    if _is_scattered(plan.territory.tiles):
        yield (
            f"{plan.name} has remote territories, which geoBoundaries may leave out."
            " Check in the report that the provinces cover all the land that you report on."
            " If they do not, give a file of zones of your own."
        )


def _is_scattered(tiles: tuple[str, ...]) -> bool:
    """Whether some tiles lie apart from the rest."""
    left = {(int(tile[1:3]), int(tile[4:])) for tile in tiles}
    reached = {min(left)} if left else set()
    while reached:
        left -= reached
        reached |= {(35 - h, v) for h, v in reached if _is_on_antimeridian(h, v)}
        reached = {(h, v) for h, v in left if any(max(abs(h - x), abs(v - y)) <= 1 for x, y in reached)}
    return bool(left)


def _is_on_antimeridian(h: int, v: int) -> bool:
    return max(h - 17, 18 - h) >= 18 * math.cos(math.radians(10 * max(v - 8, 9 - v)))

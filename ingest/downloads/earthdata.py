"""The granules of a NASA Earthdata product, for a period and the zones' footprint."""

import re
from collections import defaultdict
from dataclasses import dataclass

from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.footprint import Footprint
from fireledger.core.grid import Bounds
from fireledger.core.periods import Period, describe
from fireledger.core.progress import count, log, size_text
from fireledger.ingest.downloads.client import Client
from fireledger.ingest.downloads.failures import Failure
from fireledger.ingest.downloads.folder import DownloadFolder
from fireledger.ingest.downloads.granules import Granule
from fireledger.ingest.downloads.outcome import Tally
from fireledger.ingest.downloads.schedule import Schedule
from fireledger.ingest.downloads.services import HOW_TO_LOG_IN, INSTALL_EARTHACCESS, has_earthaccess
from fireledger.ingest.downloads.settings import Download, is_plain_name
from fireledger.ingest.downloads.transfer import Remote, Transfer

_LOGIN_FIX = (
    f"{HOW_TO_LOG_IN} Your token may have expired. For some products,"
    " you must also accept the licence in your Earthdata profile."
)
_ON_MODIS_TILES = re.compile(r"(M[COY]D|VNP|VJ1)(12Q|1[3457]A|13Q|44B|64A)\w*")
"""Other products also have tiles that are named like h20v10, but on other grids."""
_TILES_IN_A_SEARCH = 50
"""The catalogue asks for addresses of under 6,000 characters."""
_ISLETS = 0.001
_LISTING = ".listing"


@dataclass(frozen=True)
class _Listing:
    """What the catalogue last answered to a search."""

    search: str
    editions: dict[str, str]
    yearly: bool
    missing: list[tuple[int, int]]


def fetch_granules(download: Download, zones: Footprint | None, downloads: DownloadFolder, tally: Tally) -> None:
    """Fetch the files that the catalogue lists and the folder lacks. With none, there is no login."""
    if not has_earthaccess():
        raise InputError("Earthdata needs the package earthaccess.", INSTALL_EARTHACCESS)
    if zones is None:
        fix = "Fix any error about the zones, or add a zone set in a section [zones.NAME]."
        raise InputError("the project has no zones, so it is not known which tiles to fetch.", fix)
    if not Schedule(download).months:
        return
    tiles = zones.tiles if _ON_MODIS_TILES.fullmatch(str(download.earthdata)) else {}
    asked = fingerprint(download.earthdata, download.version, download.start, download.end, list(tiles) or zones.box)
    settled = _settled(downloads, asked) if download.end else None
    with concerning(f"the search for {_product(download)} failed"):
        try:
            granules = _search(download.model_copy(update={"retries": 0}) if settled else download, zones.box, tiles)
        except Failure as failure:
            if not (settled and failure.of_host):
                raise
            log.warning(
                "%s: not checked for new or reissued files, because %s The next update checks again.",
                tally.subject,
                failure.cause,
            )
            missing = [Period(*each) for each in settled.missing]
            Schedule(download, settled.yearly).note_missing(str(download.earthdata), missing, tally)
            return
    if not granules:
        raise InputError(
            f"Earthdata has no granule of {_product(download)} over the zones for"
            f" {describe(Schedule(download).months)}.",
            'Check the settings "earthdata", "start" and "version". The version needs its leading zeros, as in "061".',
        )
    schedule = Schedule(download, yearly=all(len(granule.months) >= 12 for granule in granules))
    missing, files = _note_gaps(granules, schedule, tiles, tally), _files(granules, tally)
    editions = {file.name: file.edition for file in files}
    downloads.remember(_LISTING, _Listing(asked, editions, schedule.yearly, list(missing)))
    if wanted := [file for file in files if not downloads.record(file.name, file.edition)]:
        size = f", {size_text(sum(file.about_bytes for file in wanted))}" * all(file.about_bytes for file in wanted)
        log.info("%s: %s to fetch%s", tally.subject, count(len(wanted), "file"), size)
        _fetch(wanted, download, downloads, tally)


def _product(download: Download) -> str:
    return f"{download.earthdata} version {download.version}"


def _settled(downloads: DownloadFolder, search: str) -> _Listing | None:
    """The last answer to this search, if all its files are here. An update can then do without the catalogue."""
    last = downloads.recall(_LISTING, _Listing)
    is_whole = last and last.search == search and all(downloads.record(*each) for each in last.editions.items())
    return last if is_whole else None


def _search(download: Download, box: Bounds, tiles: dict[str, float]) -> list[Granule]:
    """By tile if possible: the box around a country with far islands takes in half the world."""
    from fireledger.ingest.downloads import nasa

    client, months, names = Client(download, _LOGIN_FIX), Schedule(download).months, list(tiles)
    places: list[Bounds | list[str]] = [
        names[start : start + _TILES_IN_A_SEARCH] for start in range(0, len(names), _TILES_IN_A_SEARCH)
    ]
    return [
        granule
        for place in places or [part for part, _ in box.parts()]
        for granule in nasa.search(client, download, months[0], months[-1], place)
        if not set(granule.months).isdisjoint(months) and (not tiles or granule.tile in tiles)
    ]


def _note_gaps(granules: list[Granule], schedule: Schedule, shares: dict[str, float], tally: Tally) -> list[Period]:
    """Returns the periods that have no granule."""
    tiles: dict[Period, set[str]] = defaultdict(set)
    for granule in granules:
        for month in granule.months:
            tiles[Period(month.year) if schedule.yearly else month].update(filter(None, [granule.tile]))
    missing = sorted(set(schedule.periods) - tiles.keys())
    schedule.note_missing(str(schedule.download.earthdata), missing, tally)
    if awaited := tally.not_published:
        log.info("%s: not published yet: %s", tally.subject, describe(awaited))
    # Products leave out tiles on purpose, over the sea or in the polar night, so these are no errors.
    every_tile = set().union(*tiles.values())
    if never := sorted(shares.keys() - every_tile):
        share = sum(shares[tile] for tile in never)
        say, amount = (log.warning, f"{share:.1%}") if share >= _ISLETS else (log.info, f"under {_ISLETS:.1%}")
        say(
            "%s: Earthdata has no tile %s, which covers %s of the area of the zones."
            " If that is sea, no action is needed. Fires on any land there are missing from the totals,"
            " so mention that gap when you report them",
            tally.subject,
            listing(never),
            amount,
        )
    if in_part := [period for period in schedule.periods if tiles.get(period, every_tile) != every_tile]:
        lacking = sorted({tile for period in in_part for tile in every_tile - tiles[period]})
        log.warning(
            "%s: some tiles are missing from Earthdata for %s: %s. The totals lack the fires of those tiles"
            " until NASA publishes them and an update fetches them",
            tally.subject,
            describe(in_part),
            listing(lacking),
        )
        tally.not_published.update(filter(schedule.is_recent, in_part))
    return missing


def _files(granules: list[Granule], tally: Tally) -> list[Remote]:
    """Each file once, though both sides of the antimeridian may list it."""
    files: dict[str, Remote] = {}
    for granule in granules:
        with tally.trying(f"granule {granule.title!r}"):
            if not granule.files or not all(is_plain_name(file.name) for file in granule.files):
                raise InputError(
                    "the catalogue has no HTTPS link that ends in a valid file name.", "Report this to the data centre."
                )
            files |= {file.name: file for file in granule.files}
    return [files[name] for name in sorted(files)]


def _fetch(files: list[Remote], download: Download, downloads: DownloadFolder, tally: Tally) -> None:
    from fireledger.ingest.downloads import nasa

    if downloads.dry_run:
        tally.fetched += [file.name for file in files]
        return
    client = Client(download, _LOGIN_FIX)
    with concerning(f"{listing((file.name for file in files), 3)} cannot be fetched"):
        session = nasa.log_in(client)
    with session:
        transfer = Transfer(client, session, downloads)
        for file in transfer.fetch_all(files, download.parallel, str(download.earthdata), tally):
            tally.fail(
                file.name, InputError("the catalogue lists it, but it is not on the server.", "Try again later.")
            )

"""The page in Chromium, on a phone and on a desk."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from fireledger.project import stages
from fireledger.project.loading import load_project
from tests.reports.test_document import Page
from tests.work import FOREST, SAVANNA, URBAN

MEASURE = """() => {
  const shown = selector => [...document.querySelectorAll(selector)].filter(each => each.checkVisibility());
  const scale = matrix => Math.hypot(matrix.a, matrix.b);
  const pixels = text => parseFloat(getComputedStyle(text).fontSize) * scale(text.getScreenCTM());
  const scrolls = box => box.scrollWidth > box.clientWidth;
  const isCut = text => {
    const [inner, outer] = [text, text.ownerSVGElement].map(each => each.getBoundingClientRect());
    return inner.left < outer.left - 2 || inner.right > outer.right + 2;
  };
  return {
    cut: [...shown("html, .scroll").filter(scrolls), ...shown("svg text").filter(isCut)]
      .map(each => each.textContent.trim().slice(0, 60)),
    drawings: shown("svg").length,
    smallestText: Math.min(...shown("svg text").map(pixels)),
    trendEnds: Math.max(...shown(".keys .remark").map(each => each.getBoundingClientRect().bottom)),
  };
}"""
FIJI = "+proj=laea +lat_0=-17 +lon_0=180 +datum=WGS84"


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()


@pytest.fixture
def islands(work):
    """Synthetic land across 180 degrees, with two zone sets and an unmanaged part. It changes after it is frozen."""
    place = {"crs": FIJI, "corner": (-20_000, 0), "pixel": 10_000}
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    for year in range(2009, 2021):
        work.raster(f"burned/burn_{year}.tif", [1, year > 2014, 1, year % 2], **place)
    work.raster("cover/cover_2020.tif", [SAVANNA, FOREST, FOREST, URBAN], "uint8", **place)
    work.raster("managed.tif", [1, 1, 0, 1], "uint8", **place)
    work.datasets["managed"] = {"kind": "quantity", "unit": "fraction", "files": "managed.tif"}
    work.run["inputs"]["managed"] = "managed"
    sets = {
        "provinces": {"Cakaudrove": (179.8, -17.1, 180, -17), "Lau": (-180, -17.1, -179.8, -17)},
        "reserves": {
            "Bouma National Heritage Park and Ravilevu": (179.9, -17.1, 180, -17),
            "Rotuma": (177, -12.6, 177.1, -12.5),
        },
    }
    for name, boxes in sets.items():
        work.polygons([({"name": zone, "country": "FJI"}, box) for zone, box in boxes.items()], f"{name}.geojson")
    work.zones = {name: work.zones["provinces"] | {"file": f"{name}.geojson"} for name in sets}
    work.run.update(zones=list(sets), uncertainty={"draws": 0})
    work.update()
    stages.freeze(load_project(work.path), "tier1", "submitted")
    work.raster("burned/burn_2010.tif", [0, 1, 1, 0], **place)
    work.update()
    return work


@pytest.mark.skipif(not shutil.which("chromium") and not os.environ.get("CI"), reason="needs chromium")
@pytest.mark.slow
def test_nothing_is_cut_off_and_the_charts_can_be_read(islands, page):
    for keys in ({}, {"run": "submitted"}, {"sector": "land use"}):
        report = Page(islands, drawn=True, **keys)
        page.goto(report.path.as_uri())
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 844})
            found = page.evaluate(MEASURE)
            assert (found["cut"], found["drawings"]) == ([], len(report.figures)), (keys, width)
            assert found["smallestText"] >= 10
            assert "sector" in keys or found["trendEnds"] < 1100
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(Page(islands).path.as_uri())
    expect(page.locator(".bars").first.locator(".unknown")).to_have_count(1)  # no savanna burned in 2010, which is NE
    total = page.locator("tr.total", has_text="Land use").first.locator("[data-label^=Total]")
    assert total.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Total (kt CO₂ eq, AR5)"'

"""The page in Chromium, by mouse and by keyboard."""

import hashlib
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from pytest import approx

import fireledger
from tests.explorer.conftest import EAST, FOREST_T, OWN_T, SAVANNA_T, WEST
from tests.work import SAVANNA

pytestmark = pytest.mark.skipif(not shutil.which("chromium") and not os.environ.get("CI"), reason="needs chromium")
expect.set_options(timeout=30_000)


@pytest.fixture
def page():
    """One that raises no error and asks nothing of any other server."""
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), []
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda asked: asked.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(asked))
        yield page
    assert not faults


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")
    expect(page.locator(".leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)


def amount(page):
    settle(page)
    return float(page.locator("#amount data").get_attribute("value"))


def click_map(page, right):
    """So many pixels to the right of its centre."""
    settle(page)
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2)


def test_two_clicks_lead_from_the_map_to_the_file(page, site, scene):
    page.goto(site.url)
    assert amount(page) == approx(scene.tonnes("CH4", "run = 'tier1' AND year = 2020"))
    expect(page.locator("#legend b")).to_have_text("t CH₄")
    click_map(page, 60)
    assert amount(page) == approx(FOREST_T)
    expect(page.locator("#hint")).to_have_text("East: 36.79 t CH₄")
    page.click("#amount")
    checksum = hashlib.sha256((scene.folder / "burned/burn_2020-08.tif").read_bytes()).hexdigest()
    expect(page.locator("#table-files tr", has_text="burn_2020-08.tif")).to_contain_text(checksum)
    assert page.locator("#table-classes td.number").all_inner_texts() == [
        "100",
        "54.1",
        "6.8",
        "36.79",
        "100",
        "",
        "",
        "36.79",
    ]
    with page.expect_download() as download:
        page.click("#table-files a")
    assert checksum in Path(download.value.path()).read_text()

    page.reload()
    assert amount(page) == approx(FOREST_T)
    expect(page.locator("#table-files")).to_be_visible()
    page.go_back()
    page.get_by_role("button", name="2019: none estimated").click()
    expect(page.locator("#amount")).to_have_text("Not estimated")

    page.select_option("[name=region]", "West")
    assert amount(page) == approx(SAVANNA_T)
    page.select_option("[name=other]", "own")
    assert amount(page) == approx(SAVANNA_T - OWN_T)
    page.click("#charts-tab")
    expect(page.get_by_role("img", name="Together: +1.13 t")).to_be_visible()

    page.goto(f"{site.url}?view=7/20.1/-15.1")
    page.click("#levels [name=cells]")
    expect(page.locator("#legend b")).to_have_text("t CH₄ in a cell")
    click_map(page, 0)
    assert (amount(page), "cell=20.125" in page.url) == (approx(SAVANNA_T + FOREST_T), True)
    page.click("#levels [name=pixels]")
    expect(page.locator("#legend b")).to_have_text("t of dry matter per ha")
    settle(page)
    assert page.locator(".pixels img").count()


@pytest.mark.slow
def test_it_works_by_keyboard_on_a_phone_with_any_names(page, scene, serve):
    name = "<img src=x onerror=alert(1)>" + "W" * 80
    scene.provinces(**{name: WEST, "East": EAST})
    scene.runs["<b>own</b>"] = scene.runs.pop("own")
    scene.update()
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(serve().url)
    settle(page)

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"the keyboard does not reach {selector}")

    tab_to("#map")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#hint")).to_have_text(f"{name}: 1.61 t CH₄")
    page.keyboard.press("Enter")
    assert amount(page) == approx(SAVANNA_T)
    expect(page.locator("h2")).to_contain_text(name)
    overflows = "document.documentElement.scrollWidth > innerWidth"
    assert not page.evaluate(overflows)
    tab_to("#table-series [role=button]")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.locator("#table-files")).to_contain_text("burn_2019-07.tif")
    assert not page.evaluate(overflows)
    assert not page.locator("img[src=x], select b, #panel b").count()


def at_both_widths(page):
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 800})
        yield width


def is_readable(locator):
    """Whether the text is whole on the screen without scrolling sideways, and no smaller than 11 px."""
    return locator.evaluate(
        """(node) => {
            const { left, right } = node.getBoundingClientRect();
            const box = node.closest(".scroll") ?? document.documentElement;
            return 0 <= left && left < right && right <= innerWidth && box.scrollWidth <= box.clientWidth
                && parseFloat(getComputedStyle(node).fontSize) >= 11;
        }"""
    )


@pytest.mark.slow
def test_a_reviewer_opens_filed_cells_and_recalculations(page, scene, serve):
    """Half of the forest is unmanaged, and the savanna of 2020 is frozen before it is found not to have burned."""
    scene.run["inputs"] = scene.run["inputs"] | {"managed": {"forest": "50 %", "default": "100 %"}}
    reason = "The scar was a dry lake, as the field visit in the next season showed."
    scene.top["reporting"] = {"recalculations": [{"code": "3.E", "reason": reason}]}
    scene.update()
    fireledger.open_project(scene.path).freeze("tier1", "submitted")
    scene.raster("burned/burn_2020-08.tif", [0, 214])
    scene.update()
    site = serve()
    for _ in at_both_widths(page):
        page.goto(site.url)
        assert amount(page) == approx(FOREST_T)
        expect(page.locator("#interval")).to_contain_text("It applies to the 18.39 t on managed land.")
        expect(page.locator("#interval")).to_be_in_viewport(ratio=1)
        page.click("#amount")
        total = page.locator("#table-classes tfoot td").last
        expect(total).to_have_text("36.79")
        assert is_readable(total) and is_readable(page.locator("#table-classes tbody td").last)

        page.click("#filed-tab")
        wildfires = page.locator('[data-code="4(IV).A.1.b"] [data-column=K]')
        expect(wildfires).to_have_text("0.01839")
        assert is_readable(wildfires)
        wildfires.click()
        expect(page.locator("dialog #table-classes tfoot td").last).to_have_text("18.39")
        page.go_back()
        expect(page.locator("dialog")).to_be_hidden()
        expect(page.locator("#filed-tab")).to_have_attribute("aria-selected", "true")
        page.go_forward()
        page.reload()
        expect(page.locator("dialog #table-files")).to_contain_text("burn_2020-08.tif")
        page.keyboard.press("Escape")
        page.click('[data-code="3.E.2"] [data-column=J]')
        expect(page.locator("dialog .amount")).to_have_text("NE not estimated")
        expect(page.locator("#change")).to_contain_text(
            f'"submitted" has 0.00161 kt here.Reason for the change: {reason}'
        )
        assert is_readable(page.locator("#reason")) and "year" in page.inner_text("#reason")
        page.click("dialog .close")
        expect(page.locator('[data-code="3.E.2"] [data-column=J]')).to_have_text("≠ NE")
        expect(page.locator('[data-code="3.E.2"] [data-column=J]')).to_be_focused()

        page.click("#recalculations-tab")
        changed = page.locator("#table-recalculated_rows tbody td")
        expect(changed).to_have_text(
            ["2020", "3.E.2", "Grassland", "1.61", "NE", "\N{MINUS SIGN}1.61", "\N{MINUS SIGN}100", reason]
        )
        assert is_readable(changed.last)
        page.select_option("[name=run]", "submitted")
        assert amount(page) == approx(FOREST_T + SAVANNA_T)
        expect(page.locator("[role=tab]")).to_have_text(["Charts", "Trace", "Filed tables"])
        page.click("#filed-tab")
        expect(page.locator('[data-code="3.E.2"] [data-column=J]')).to_have_text("0.00161")
        assert not page.evaluate("document.documentElement.scrollWidth > innerWidth")


@pytest.mark.slow
def test_labels_and_choices_follow_the_page_with_two_zone_sets(page, scene, serve):
    scene.provinces("parks.geojson", Park=(19, -16, 21, -14))
    scene.zones["parks"] = scene.zones["provinces"] | {"file": "parks.geojson"}
    scene.run["zones"] = ["provinces", "parks"]
    scene.update()
    site = serve()
    for _ in at_both_widths(page):
        page.goto(site.url)
        expect(page.locator(".place-name")).to_have_text(["West", "East"])
        click_map(page, 60)
        expect(page.locator("#hint")).to_have_text("East: 36.79 t CH₄")
        page.select_option("[name=species]", "N2O")
        expect(page.locator("#hint")).to_have_text("East: 1.082 t N₂O")  # 5,410 t at 0.2 g/kg
        page.go_back()
        expect(page.locator("#hint")).to_have_text("East: 36.79 t CH₄")

        page.select_option("[name=zones]", "parks")
        expect(page.locator(".place-name")).to_have_text(["Park"])
        click_map(page, 0)
        assert (amount(page), page.input_value("[name=region]")) == (approx(SAVANNA_T + FOREST_T), "Park")
        page.select_option("[name=first]", "2019")
        settle(page)
        page.select_option("[name=run]", "own")  # it has no parks
        assert amount(page) == approx(2 * OWN_T)
        page.select_option("[name=other]", "tier1")
        expect(page.locator("#legend b")).to_have_text("Difference, t CH₄")
        page.select_option("[name=run]", "tier1")
        assert amount(page) == approx(2 * SAVANNA_T + FOREST_T)
        expect(page.locator("#notice")).to_be_hidden()

        page.goto(f"{site.url}?cell=20.1,-15.1&month=13&view=9/20.125/-15.125")
        expect(page.locator("#notice")).to_contain_text('There is no month "13"')
        page.click("#levels [name=cells]")
        click_map(page, 150)
        expect(page.locator("#amount")).to_have_text("No data")
        expect(page.locator("#hint")).to_have_text("This cell: none estimated, or no data")


@pytest.mark.slow
def test_the_chart_stays_when_the_interval_is_late_or_fails(page, site):
    held = []
    page.route("**/api/tables/intervals?*", lambda route: held.append(route))
    for is_answered in (True, False):
        page.goto(site.url)
        page.click("#table-series summary")
        bar = page.locator("#table-series [role=button]").first
        bar.focus()
        if is_answered:
            held.pop().continue_()
            expect(page.locator("#table-series .interval")).to_have_count(2)
        else:
            held.pop().fulfill(body="cut off")
            expect(page.locator("#table-series .error")).to_contain_text("The interval is not shown.")
        settle(page)
        expect(bar).to_be_focused()
        expect(page.locator("#table-series table").first).to_be_visible()


@pytest.fixture
def pacific(work):
    """One fire of three pixels lies across 180 degrees, and burns on 1, 2 and 2 August. Another is of one pixel."""
    place = {"crs": "+proj=laea +lat_0=-17 +lon_0=180 +datum=WGS84", "corner": (-1000, 0)}
    work.simple([SAVANNA] * 30, **place)
    work.burn = lambda *days: work.raster("burned/burn_2020-08.tif", [*days, *[0] * (29 - len(days)), 230], **place)
    work.burn(214, 215, 215)
    islands = {"Vanua": (179, -18, 180, -16), "Lau": (-180, -18, -179.1, -16)}
    work.polygons([({"name": name, "country": "FJI"}, box) for name, box in islands.items()])
    work.run.update(fire_events=True, uncertainty={"draws": 0})
    work.update()
    return work


@pytest.mark.slow
def test_a_fire_across_180_degrees_opens_from_the_table_and_the_map(page, pacific, serve):
    site = serve()
    (fire_id,) = pacific.rows("SELECT fire_id FROM fire_events WHERE first_day = '2020-08-01'")[0]
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for width in at_both_widths(page):
        page.goto(site.url)
        page.click("#days-tab")
        expect(page.locator("#day-sum")).to_have_text("The days add up to 6.44 t CH₄.")
        expect(page.get_by_role("img", name="2020-08-02: 3.22 t, 200 ha")).to_have_count(1)
        page.click("#fires-tab")
        expect(page.locator(".fire-number")).to_have_text(["1", "2"])
        assert is_readable(page.locator(".fires td").last)
        page.locator(".fires button").first.click()
        expect(page.locator("#fire dd")).to_have_text(
            ["2020-08-01", "2020-08-02", "2020-08-02", "300 ha", "2,100 t", "4.83 t CH₄"]
        )
        expect(page.locator("#fire .copyable").first).to_be_in_viewport()
        page.get_by_role("button", name="Copy id").click()
        expect(page.get_by_role("button", name="Copied")).to_be_visible()
        assert page.evaluate("navigator.clipboard.readText()") == fire_id
        for _ in range(2):
            settle(page)
            box = page.locator(".fire-outline.chosen").bounding_box()
            assert 0 < box["x"] < box["x"] + box["width"] < width
            assert box["width"] / box["height"] == approx(3, 0.25)  # in one piece
            page.reload()
        page.click("#fire >> text=Close")
        expect(page.locator("#fire")).to_have_count(0)
        click_map(page, 0)
        expect(page.locator("#fire code").first).to_have_text(fire_id)
        assert not page.evaluate("document.documentElement.scrollWidth > innerWidth")

        page.select_option("[name=region]", "Lau")
        expect(page.locator(".fires tbody tr").first).to_contain_text("200of 300")
        expect(page.locator("#fire")).to_have_count(0)
        page.click("#charts-tab")
        expect(page.locator(".fire-outline")).to_have_count(0)


@pytest.mark.slow
def test_the_page_shows_the_old_run_whole_during_an_update_and_then_the_new(page, pacific, serve, monkeypatch):
    """The update finds a fourth pixel in the fire. It waits with the new results written, but not committed."""
    site, written, go_on = serve(), threading.Event(), threading.Event()
    publish = import_module("fireledger.compute.engine.publish")
    store = publish.store_provisional

    def store_and_wait(*given):
        checks = store(*given)
        written.set()
        go_on.wait(120)
        return checks

    monkeypatch.setattr(publish, "store_provisional", store_and_wait)

    def click_through(in_lau):
        for _ in at_both_widths(page):
            page.goto(site.url)
            expect(page.locator(".place-name")).to_have_text(["Vanua", "Lau"])
            west, east = (name.bounding_box()["x"] for name in page.locator(".place-name").all())
            assert 0 < west < east < page.viewport_size["width"]
            click_map(page, 60)
            assert (amount(page), page.input_value("[name=region]")) == (approx(in_lau * SAVANNA_T), "Lau")
            page.click("#days-tab")
            expect(page.locator("#day-sum data")).to_have_text(f"{in_lau * SAVANNA_T:.3g}")
            page.click("#fires-tab")
            expect(page.locator(".fires tbody tr").first).to_contain_text(f"{in_lau - 1}00of {in_lau}00")
            page.click("#filed-tab")
            expect(page.locator('[data-code="3.E.2"] [data-column=J]')).to_have_text(
                f"{(in_lau + 1) * SAVANNA_T / 1000:.3g}"
            )

    pacific.burn(214, 215, 215, 216)
    with ThreadPoolExecutor(1) as pool:
        update = pool.submit(pacific.update)
        try:
            while not (written.is_set() or update.done()):
                page.goto(site.url)
                assert amount(page) == approx(4 * SAVANNA_T)
            click_through(in_lau=3)
            assert not update.done()
        finally:
            go_on.set()
        update.result()
    click_through(in_lau=4)


@pytest.mark.slow
def test_provisional_months_are_marked_without_colour(page, mapped, serve):
    mapped.update()
    site = serve()
    for _ in at_both_widths(page):
        page.goto(site.url)
        assert amount(page) == approx(4 * SAVANNA_T + FOREST_T)
        chart = page.locator("#table-provisional")
        expect(chart.locator(".provisional .flag")).to_have_text(["P", "Provisional"])
        cells = chart.locator("> table td")
        expect(cells).to_have_text(["Sep 2020", "41.62 t", "30 of 30 days", "1.00 to 1.00"])
        assert is_readable(cells.last)

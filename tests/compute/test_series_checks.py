from tests.work import SAVANNA


def series(work, burned_pixels):
    work.simple([SAVANNA] * 50).datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "masks/*"}
    for year, pixels in burned_pixels.items():
        work.raster(f"masks/{year}.tif", [1] * pixels + [0] * (50 - pixels), "uint8")
    work.update()
    return {name: work.check(name) for name in ("unusual_years", "years_without_fire", "land_cover_age", "one_product")}


def test_an_ordinary_series_passes(work):
    assert {status for status, _ in series(work, {2016: 4, 2017: 6, 2018: 5, 2019: 9, 2020: 5}).values()} == {"pass"}


def test_an_outlier_an_empty_year_and_old_land_cover(work):
    checks = series(work, {2014: 4, 2015: 0, 2016: 6, 2017: 5, 2018: 50, 2019: 5, 2020: 5})
    assert checks["unusual_years"] == (
        "warn",
        "The burned area is very different from that of the other years: ZMB in 2018 (10 times the median year)."
        " Check those years for missing or repeated data, and for a wrong unit. If the area is right,"
        " no action is needed.",
    )
    assert "Nothing burned anywhere in 2015" in checks["years_without_fire"][1]
    assert "The fires of 2014 use the land cover of 2020" in checks["land_cover_age"][1]


def test_a_change_of_product(work):
    work.simple().datasets["burned"]["files"] = "modis/*"
    work.raster("modis/MCD64A1.A2019213.h19v10.006.tif", [213])
    work.raster("modis/VNP64A1.A2020214.h19v10.002.tif", [214])
    work.update()
    assert (
        "MCD64 version 6.0 at 1,000 m in 2019-08; VNP64 version 2.0 at 1,000 m in 2020-08"
        in work.check("one_product")[1]
    )

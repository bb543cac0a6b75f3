"""The rules of provisional months that need no database. All figures are synthetic, and worked out by hand."""

from pytest import approx

from fireledger.compute.provisional.calibration import Calibration
from fireledger.compute.provisional.detections import Kind
from fireledger.core.periods import Period

HISTORY, NOW = [Period(year, 6) for year in (2018, 2019, 2020)], Period(2021, 6)


def daily(month, satellite, each, days=slice(None)):
    return {Kind("ZMB", "savanna", satellite, day): each for day in month.days[days]}


def calibrated(now, **more):
    """6,000 ha each June. Terra has 60 detections of 100 ha, and Aqua 120 of 50 ha."""
    detections = {month: daily(month, "terra", 2) | daily(month, "aqua", 4) for month in HISTORY} | {NOW: now}
    for satellite, months in more.items():
        for month in months:
            detections[month] |= daily(month, satellite, 20)
    return Calibration({month: {"savanna": 6000} for month in HISTORY}, detections)


def area_ha(calibration):
    each_ha = calibration.each_ha(NOW, calibration.ratios)
    return sum(each_ha[kind] * count for kind, count in calibration.detections[NOW].items())


def test_satellites_are_averaged():
    assert area_ha(calibrated(daily(NOW, "terra", 1) | daily(NOW, "aqua", 4))) == approx((3000 + 6000) / 2)


def test_a_satellite_that_has_stopped_does_not_halve_the_area():
    assert area_ha(calibrated(daily(NOW, "aqua", 4))) == approx(6000)
    assert area_ha(calibrated(daily(NOW, "aqua", 4) | daily(NOW, "terra", 2, slice(10)))) == approx(6000)


def test_one_satellite_takes_over_from_another_within_a_month():
    now = daily(NOW, "aqua", 4, slice(10)) | daily(NOW, "terra", 2, slice(10, None))
    assert area_ha(calibrated(now)) == approx(6000)


def test_a_satellite_with_too_little_history_adds_nothing():
    calibration = calibrated(daily(NOW, "aqua", 4) | daily(NOW, "terra", 2), n21=[*HISTORY[1:], NOW])
    assert calibration.calibrated == ["aqua", "terra"]
    assert area_ha(calibration) == approx(6000)


def test_a_ratio_is_of_the_periods_that_its_satellite_saw_whole():
    months = [Period(year, 6) for year in range(2015, 2021)]
    detections = {month: daily(month, "aqua", 4) for month in months}
    detections[months[2]] |= daily(months[2], "snpp", 20, slice(20, None))
    for month in months[3:]:
        detections[month] |= daily(month, "snpp", 20)
    calibration = Calibration({month: {"savanna": 6000} for month in months}, detections)
    assert calibration.ratios == {("savanna", "aqua"): (36_000, 720), ("savanna", "snpp"): (18_000, 1800)}
    assert [each.predicted_ha for each in calibration.left_out_years()] == approx([6000] * 6)


def test_a_pause_is_found_and_a_few_quiet_days_are_not():
    now = daily(NOW, "aqua", 4) | daily(NOW, "terra", 2, slice(5)) | daily(NOW, "terra", 2, slice(9, 15))
    satellites = calibrated(now | daily(NOW, "terra", 2, slice(25, None))).satellites
    assert list(satellites.silences("terra", NOW)) == [(NOW.days[15:25], 40, True)]


def test_a_wet_month_is_not_a_year_of_history():
    mapped_ha = {month: {"savanna": 6000} for month in HISTORY} | {Period(2021, 1): {"savanna": 10}}
    calibration = Calibration(mapped_ha, {month: daily(month, "aqua", 4) for month in mapped_ha})
    assert [each.year for each in calibration.left_out_years()] == [2018, 2019, 2020]


def test_a_month_without_detections_is_odd_only_in_the_fire_season():
    satellites = calibrated({}).satellites
    assert satellites.is_oddly_empty(NOW)
    assert not satellites.is_oddly_empty(Period(2021, 1))

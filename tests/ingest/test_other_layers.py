"""Legends and quantities. A quantity is read back through a method that burns exactly what it is given."""

import re
import shutil
from itertools import product

import netCDF4
import numpy as np
import pytest
from pytest import approx

from fireledger.cli.demo.formats import write_modis_hdf
from fireledger.compute.method import Input
from fireledger.compute.settings.inputs import RunInput
from fireledger.compute.spatial.layer_choice import LayerChooser
from fireledger.compute.spatial.sampling import Sampler, Sites
from fireledger.core.errors import InputError
from fireledger.core.grid import Bounds, Grid
from fireledger.core.periods import Period
from fireledger.core.projection import LONLAT, MODIS_SINUSOIDAL
from fireledger.db.catalogue import find_dataset
from fireledger.db.layers import find_layers
from tests.ingest.test_grids import netcdf
from tests.work import FOREST, SAVANNA

KM = 926.625433056
MODIS = {"crs": MODIS_SINUSOIDAL, "pixel": KM}


def sampled(work, settings, unit, period=(2020, 8), pixels=1, grid=None):
    """The values that a method would get at the first pixels of the MODIS grid of 1 km."""
    work.datasets, work.zones, work.runs = {"layer": {"kind": "quantity", "files": "layer/*", **settings}}, {}, {}
    work.update()
    return sampled_again(work, unit, period, pixels, grid)


def sampled_again(work, unit, period=(2020, 8), pixels=1, grid=None, name="layer"):
    wanted, grid = Input("layer", "", unit), grid or Grid(MODIS_SINUSOIDAL, 0, 0, KM, KM)
    with work.database.connect() as connection:
        dataset = find_dataset(connection, name)
        chooser = LayerChooser(RunInput(wanted), dataset, find_layers(connection, dataset))
        layers = chooser.choose(Bounds(-180, -90, 180, 90), Period(*period)).layers
        sites = Sites(grid, np.arange(pixels), np.zeros(pixels, int))
        return Sampler(connection).sample(wanted, layers, sites, composite=bool(dataset.use.composite)).values


@pytest.mark.parametrize(("preset", "expected"), [("mod44b", 20), ("mod44b_vegetation", 90)])
def test_mod44b_is_masked_before_it_is_averaged(work, preset, expected):
    trees = np.array([[10] * 4, [30] * 4, [200] * 4, [253] * 4], np.uint8)
    layers = {
        "Percent_Tree_Cover": trees,
        "Percent_NonVegetated": np.where(trees < 200, 10, trees).astype(np.uint8),
        "Percent_Tree_Cover_SD": trees,
    }
    write_modis_hdf(work.folder / "layer/MOD44B.A2019065.h18v09.061.hdf", layers, (0, 0), KM / 4, {"_FillValue": 253})
    assert sampled(work, {"product": preset}, "%") == approx([expected])


def test_ndvi_composites_become_monthly_maxima(work):
    for day, values in ((209, [9000, 9000, 9000]), (225, [3000, 5000, -3000]), (241, [4000, -3000, -3000])):
        layers = {"1 km 16 days NDVI": np.array([values], np.int16), "1 km 16 days EVI": np.zeros((1, 3), np.int16)}
        path = work.folder / f"layer/MOD13A2.A2020{day}.h18v09.061.2020{day}000000.hdf"
        write_modis_hdf(path, layers, (0, 0), KM, {"_FillValue": -3000, "scale_factor": 10000.0})
    assert sampled(work, {"product": "mod13_ndvi"}, "index", pixels=3) == approx([0.4, 0.5, np.nan], nan_ok=True)


def test_lai_is_scaled_once_and_its_fills_are_masked(work):
    exports = {"bytes": ([25, 254], "uint8"), "floats": ([25, 254], "float32"), "scaled": ([2.5, 25.4], "float32")}
    for name, (values, dtype) in exports.items():
        work.raster(f"{name}/MOD15A2H.061_Lai_500m_doy2020217_aid0001.tif", values, dtype, **MODIS)
        work.raster(f"{name}/MOD15A2H.061_Fpar_500m_doy2020217_aid0001.tif", [90, 90], "uint8", **MODIS)
    work.datasets, work.zones, work.runs = (
        {name: {"product": "mod15_lai", "files": f"{name}/*"} for name in exports},
        {},
        {},
    )
    work.update()
    for name in exports:
        assert sampled_again(work, "index", pixels=2, name=name) == approx([2.5, np.nan], nan_ok=True), name


def test_carbon_with_a_double_fill_on_single_data(work):
    values = np.array([[45, -3.4e38], [1, 1]], "float32")
    netcdf(
        work.folder / "layer/Saatchi2011.nc",
        {"layer": ("lat lon", values, {"missing_value": -3.4e38})},
        [-0.25, -0.75],
        [0.25, 0.75],
    )
    values = sampled(work, {"product": "saatchi"}, "kg/m2", pixels=2, grid=Grid(LONLAT, 0, 0, 0.5, 0.5))
    assert values == approx([10, np.nan], nan_ok=True)


def test_cci_biomass_is_read_without_its_deviation(work):
    for layer, value in (("AGB", 120), ("AGB_SD", 30)):
        work.raster(f"layer/N00E000_ESACCI-BIOMASS-L4-{layer}-MERGED-100m-2020-fv4.0.tif", [value], "uint16", **MODIS)
    assert sampled(work, {"product": "esa_cci_biomass"}, "kg/m2") == approx([12])


def test_a_monthly_layer_serves_only_its_own_month(work):
    for name, value in (("2018-08", 1), ("2019-08", 2), ("2020-07", 3)):
        work.raster(f"layer/grass_{name}.tif", [value], **MODIS, unit="g m-2")
    assert sampled(work, {}, "g/m2") == approx([2])
    found = [sampled_again(work, "g/m2", period)[0] for period in ((2017, 8), (2020, 7), (2020, 9))]
    assert found == approx([1, 3, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "value", "unit", "note"),
    [
        ("litter_carbon.tif", 4, "t/ha", 'describes itself as "carbon"'),
        ("ndvi.tif", 5400, "index", "values over 20 index"),
        ("biomass.tif", 12000, "t/ha", "values over 3000 t/ha"),
        ("rain.tif", -9999, "mm", "below zero"),
    ],
)
def test_implausible_values_are_flagged(files, name, value, unit, note):
    files.raster(name, [value], **MODIS)
    files.read({"kind": "quantity", "unit": unit})
    assert note in files.notes


def test_a_series_whose_values_tell_two_scales_is_refused(work):
    for day, value in ((185, 27), (217, 3.01)):
        work.raster(f"layer/MOD15A2H.061_Lai_500m_doy2020{day}_aid0001.tif", [value], "float32", **MODIS)
    with pytest.raises(InputError, match=r"add scale = 0\.1 to the dataset if none is scaled yet"):
        sampled(work, {"product": "mod15_lai"}, "index")
    assert sampled(work, {"product": "mod15_lai", "scale": 0.1}, "index") == approx([0.301])


def test_maps_of_one_place_and_date_are_compared_by_their_pixels(work):
    work.raster("layer/a.tif", [5], unit="t/ha", **MODIS)
    work.raster("layer/b.tif", [5], unit="t/ha", band_names=["copy"], **MODIS)
    assert sampled(work, {}, "t/ha") == [5]
    work.raster("layer/b.tif", [6], unit="t/ha", **MODIS)
    shutil.make_archive(work.folder / "maps", "zip", work.folder / "layer")
    with pytest.raises(
        InputError, match=r"a\.tif in maps.zip and b\.tif in maps.zip .* different values.*\n.* members"
    ):
        sampled(work, {"files": "maps.zip"}, "t/ha")
    assert sampled(work, {"files": "maps.zip", "members": "b.tif"}, "t/ha") == [6]


@pytest.mark.parametrize("version", ["001", "002"])
def test_vnp13(work, version):
    """The first version places its grid by a text and gives a divisor; the second has coordinates in its groups."""
    (work.folder / "layer").mkdir()
    with netCDF4.Dataset(work.folder / f"layer/VNP13A2.A2020217.h18v09.{version}.h5", "w") as file:
        grid = file.createGroup("HDFEOS/GRIDS/VIIRS_Grid_16Day_VI_1km")
        for axis in ("XDim", "YDim"):
            grid.createDimension(axis, 2)
        ndvi = grid.createVariable("Data Fields/1 km 16 days NDVI", "i2", ("YDim", "XDim"), fill_value=-15000)
        ndvi[:] = [[4000, -15000], [1, 1]]
        ndvi.setncatts({"units": "NDVI", "scale_factor": 10000.0 if version == "001" else 0.0001})
        grid.createVariable("Data Fields/1 km 16 days EVI", "i2", ("YDim", "XDim"))
        if version == "001":
            corners = f"UpperLeftPointMtrs=(0,0)\nLowerRightMtrs=({2 * KM},{-2 * KM})\nProjection=HE5_GCTP_SNSOID"
            file.createVariable("HDFEOS INFORMATION/StructMetadata.0", str)[...] = corners
        else:
            for axis, sign in (("x", 1), ("y", -1)):
                centres = grid.createVariable(f"{axis.upper()}Dim", "f8", f"{axis.upper()}Dim")
                centres[:], centres.standard_name = sign * KM * np.array([0.5, 1.5]), f"projection_{axis}_coordinate"
            sphere = {"grid_mapping_name": "sinusoidal", "earth_radius": 6371007.181}
            grid.createVariable("Data Fields/Projection", "i4").setncatts(sphere)
            ndvi.grid_mapping = "Projection"
    assert sampled(work, {"product": "mod13_ndvi"}, "index", pixels=2) == approx([0.4, np.nan], nan_ok=True)


def test_cci_class_60_is_woodland_only_in_the_tropics(work):
    """Bytes over 127 read as negative in 2021. August burns at 15 S, and September at 48 N."""
    work.provinces(West=(19, -16, 21, -14))
    work.datasets["cover"]["product"] = "esa_cci_lc"
    for (year, dtype), (latitude, day) in product(((2020, "uint8"), (2021, "int8")), ((-15, 220), (48, 250))):
        place = {"crs": "EPSG:6933", "corner": (1_930_000, {-15: -1_893_000, 48: 5_445_000}[latitude])}
        work.raster(f"burned/at{latitude}_{year}.tif", [day, day], **place)
        work.raster(f"cover/at{latitude}_{year}.tif", np.array([60, 130], "uint8").view(dtype), dtype, **place)
    work.update()
    for year, (month, category) in product((2020, 2021), ((8, "savanna"), (9, "forest"))):
        assert work.area_by("category", f"(year, month) = ({year}, {month})") == {category: 100, "grassland": 100}


def test_worldcover_that_was_averaged_is_refused_with_that_reason(files):
    files.raster("cover.tif", range(10, 30), "uint8")
    assert re.search("90% of its pixels.*averaged", files.refusal({"product": "worldcover"}))


def test_worldcover_with_its_stored_decisions_and_a_pattern_that_finds_nothing(work):
    work.simple([10, 30]).datasets["cover"] = {"product": "worldcover", "files": ["cover/*", "more/*"]}
    work.update()
    assert work.area_by("category") == {"forest": 100, "grassland": 100}
    decisions = work.one("SELECT evidence FROM files WHERE dataset = 'cover'")
    assert [(each["subject"], each["verdict"], each["decided_by"]) for each in decisions] == [
        ("year", "2020", "its name"),
        ("legend", "worldcover", "the preset"),
    ]
    assert "no file matches more/*" in work.check("input_files")[1]


def test_koppen_zones(work):
    work.simple([FOREST] * 3).raster("koppen.tif", [3, 8, 27], "uint8")  # Aw, Csa, Dfc
    work.datasets["climate"] = {"product": "koppen", "files": "koppen.tif"}
    work.run["inputs"]["climate_zone"] = "climate"
    work.update()
    assert work.dry_matter() == approx(5410 + 5040 + 4100)


def test_zones_from_a_raster(work):
    work.simple([SAVANNA] * 4).raster("regions.tif", [8, 9, 9, 0], "float32")
    work.zones["gfed"] = {"file": "regions.tif", "legend": "gfed_regions"}
    work.run["zones"].append("gfed")
    work.update()
    assert work.area_by("region", "zone_set = 'gfed'") == {"NHAF": 100, "SHAF": 200, "ZZZ": 100}


def test_zones_from_lists_of_countries(work):
    work.simple([SAVANNA] * 3).text("blocs.csv", "Country,Region\nZM,Copper\n024,Copper\n")
    work.polygons(
        [
            ({"name": "Z", "country": "ZMB"}, (19, -16, 20.009, -14)),
            ({"name": "A", "country": "AGO"}, (20.009, -16, 21, -14)),
        ]
    )
    work.zones |= {"landlocked": {"countries": ["Zambia", "MW"]}, "blocs": {"countries": "blocs.csv"}}
    work.run["zones"] += ["landlocked", "blocs", "m49_intermediate_regions", "gwem_regions"]
    work.update()
    assert work.area_by("region", "zone_set = 'landlocked'") == {"landlocked": 100, "ZZZ": 200}
    assert work.area_by("region", "zone_set = 'blocs'") == {"Copper": 300}
    assert work.area_by("region", "zone_set ~ 'm49'") == {"Eastern Africa": 100, "Middle Africa": 200}
    assert work.area_by("region", "zone_set ~ 'gwem'") == {"Southern Africa": 300}
    work.zones["landlocked"]["countries"] = ["Zambiya"]
    with pytest.raises(InputError, match='Did you mean "Zambia"'):
        work.update()

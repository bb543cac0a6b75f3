"""A map that names its own codes is a witness of its legend."""

import shutil

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio.shutil

from fireledger.ingest.files import companions
from tests.ingest.test_grids import netcdf

IPCC = {"product": "ipcc_climate"}
IGBP = {"product": "mcd12q1"}
JRC_ORDER = {1: "Warm Temperate Moist", 10: "Tropical Wet", 11: "Tropical Moist"}


def beside(path, xml):
    text = f'<PAMDataset><PAMRasterBand band="1">{xml}</PAMRasterBand></PAMDataset>'
    path.with_name(f"{path.name}.aux.xml").write_text(text)
    return path


def categories(files, names, code):
    rows = "".join(f"<Category>{names.get(each, '')}</Category>" for each in range(max(names) + 1))
    return beside(
        files.raster("map.tif", [code], "uint8", "EPSG:4326", (20, -15), 1), f"<CategoryNames>{rows}</CategoryNames>"
    )


def attribute_table(files, names, code):
    columns = ("Value", 0), ("Colour", 2), ("Group", 2), ("Label", 2)
    fields = "".join(
        f'<FieldDefn index="{i}"><Name>{name}</Name><Type>{kind}</Type><Usage>0</Usage></FieldDefn>'
        for i, (name, kind) in enumerate(columns)
    )
    rows = "".join(
        f'<Row index="{i}"><F>{each}</F><F>#ffaa{i:02}</F><F>Zone</F><F>{name}</F></Row>'
        for i, (each, name) in enumerate(names.items())
    )
    table = f"<GDALRasterAttributeTable>{fields}{rows}</GDALRasterAttributeTable>"
    return beside(files.raster("map.tif", [code], "uint8"), table)


def arcgis_table(files, names, code):
    table = pd.DataFrame({"VALUE": list(names), "Count": 1, "LABEL3": list(names.values())})
    pyogrio.write_dataframe(table, files.raster("map.tif", [code], "uint8").with_name("map.tif.vat.dbf"))
    assert "map.tif.vat.dbf" in companions("map.tif", files.folder)


def flag_tags(files, names, code):
    tags = {"flag_values": ", ".join(map(str, names)), "flag_meanings": ", ".join(names.values())}
    files.raster("map.tif", [code], "uint8", tags=tags)


def flags(files, names, code):
    meanings = " ".join(name.replace(" ", "_") for name in names.values())
    attributes = {"flag_values": np.array(list(names), "uint8").view("int8"), "flag_meanings": meanings}
    netcdf(files.folder / "map.nc", {"classes": ("lat lon", np.full((2, 2), code, "int8"), attributes)})


def idrisi(files, names, code, name="map.rst"):
    original = categories(files, names, code)
    rasterio.shutil.copy(original, files.folder / name, driver="RST")
    rasterio.shutil.delete(original)
    (files.folder / f"{name}.aux.xml").unlink(missing_ok=True)


@pytest.mark.parametrize("write", [categories, attribute_table, arcgis_table, flag_tags, flags, idrisi])
def test_own_names_overrule_the_preset_and_warn_the_project_file(files, write):
    write(files, JRC_ORDER, 11)
    assert files.layers(IPCC)[0][1].legend[11] == "tropical moist"
    assert 'from its metadata: "1 is Warm' in files.notes
    assert files.layers(IPCC, legend="ipcc_climate")[0][1].legend[11] == "polar moist"
    assert "which overrides its metadata" in files.notes
    files.read(IPCC, legend="jrc_climate")
    assert not files.notes


def test_the_jrcs_map_as_it_is_downloaded(files):
    idrisi(files, JRC_ORDER, 0, "CLIMATE_ZONE.rst")
    assert "CLIMATE_ZONE.rdc" in companions("CLIMATE_ZONE.rst", files.folder)
    (files.folder / "README.rst").write_text("About")
    archive = shutil.make_archive(files.folder.with_suffix(".packed"), "zip", files.folder)
    ((_, meaning),) = files.layers({"kind": "climate_zone", "legend": "jrc_climate"}, files=archive)
    assert (meaning.legend[12], 0 in meaning.fill, files.notes) == ("tropical dry", True, "")


def test_names_of_no_known_legend_are_refused_until_a_table_is_given(files):
    categories(files, {1: "Forest", 2: "Savanna", 3: "Cropland"}, 2)
    assert "2 is Savanna, 3 is Cropland" in files.refusal(IGBP)
    assert files.layers(IGBP, legend={1: 2, 2: 9, 3: 12})[0][1].legend[2] == "savanna"
    assert not files.notes
    files.read(IGBP, legend={1: 2, 2: 12, 3: 9})
    assert "which overrides its metadata" in files.notes


@pytest.mark.parametrize(
    ("legend", "names"),
    [
        ("igbp", {2: "EvergreenBroadleaf", 8: "Woody Savannas", 13: "Urban and Built-up Lands", 17: "Water Bodies"}),
        ("igbp", {1: "Floresta", 2: "Class 2", 3: "3", 10: "Pasture"}),
        ("esa_cci", {0: "no data", 30: "mosaic cropland", 90: "tree mixed", 150: "sparse vegetation", 210: "water"}),
        ("copernicus", {0: "unknown", 20: "shrubland", 111: "ENF closed", 125: "mixed open", 200: "sea"}),
        ("nlcd", {0: "Unclassified", 42: "Evergreen Forest", 52: "Shrub/Scrub", 71: "Herbaceous", 81: "Hay/Pasture"}),
        ("corine", {1: "Continuous urban fabric", 23: "Broad-leaved forest", 27: "Moors and heathland", 48: "NODATA"}),
    ],
)
def test_a_producers_own_names_raise_no_doubt(files, legend, names):
    flags(files, names, list(names)[1])
    (inspection,) = files.read({"kind": "land_cover", "legend": legend})
    assert (len(inspection.decisions[-1].witnesses), files.notes) == (2, "")

"""Reading synthetic files without a database. A pixel is 100 ha, as in `tests.work`."""

import re
import tomllib
from collections import Counter

import numpy as np
import pytest
import rasterio

from fireledger.cli.demo.formats import write_geotiff
from fireledger.core.errors import InputError
from fireledger.ingest.choice import check_together, choose_files
from fireledger.ingest.inspection import inspect_file
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.settings.zones import ZoneSet
from tests.work import EQUAL_AREA

MASK = {"kind": "burned_area", "encoding": "mask"}
AREA = {"kind": "burned_area", "encoding": "area"}
FRACTION = {"kind": "burned_area", "encoding": "fraction"}
DATES = {"kind": "burned_area", "encoding": "burn_date"}


class Files:
    """A folder, all of whose files are one dataset."""

    def __init__(self, folder):
        self.folder = folder

    def raster(self, name, values, dtype="int16", crs=EQUAL_AREA, corner=(0, 0), pixel=1000, tags=None, **options):
        path = write_geotiff(self.folder / name, np.array(values, dtype, ndmin=2), crs, corner, pixel, **options)
        if tags:
            with rasterio.open(path, "r+") as file:
                file.update_tags(**tags)
        return path

    def read(self, keys, **more):
        """The inspection of each file. A refusal is raised."""
        dataset = parse_dataset({"files": "**/*", **keys, **more}, "datasets.x")
        paths = choose_files(dataset, self.folder).paths
        check_together(dataset, paths, self.folder, "datasets.x")
        inspections = [inspect_file(path, dataset, "datasets.x", self.folder) for path in paths]
        if errors := [each.error for each in inspections if each.error]:
            raise errors[0]
        maps = [each for inspection in inspections for each in inspection.burn_maps]
        self.maps, self.notes = maps, "\n".join(note for each in inspections for note in each.notes)
        return inspections

    def burned(self, keys, **more):
        """Hectares in each period with fire, as {"2020-07": 100}."""
        total = sum((each.burned_ha for each in self.read(keys, **more)), Counter())
        return {str(period): area_ha for period, area_ha in total.items()}

    def layers(self, keys, **more):
        """The period and the meaning of each layer."""
        return [(str(period), meaning) for each in self.read(keys, **more) for _, period, meaning in each.found.layers]

    def zones(self, file, **keys):
        """The rows of a zone set. A refusal is raised."""
        inspection = inspect_file(file, ZoneSet(file=file, **keys), "zones.x", self.folder)
        if inspection.error:
            raise inspection.error
        self.notes = "\n".join(inspection.notes)
        return inspection.found.rows["zone"]

    def refusal(self, keys, **more):
        with pytest.raises(InputError) as refused:
            self.read(keys, **more)
        return str(refused.value)

    def advice(self, keys, *wanted):
        """The keys, with those added that their refusal advises. Each of `wanted` is the start of one."""
        fix = self.refusal(keys).partition("\n")[2]
        offered = re.findall(r'\w+ = (?:"[^"]*"|true|false|\[[^]]*]|-?\d+(?:\.\d+)?(?:e[-+]\d+)?)', fix)
        chosen = [next((each for each in offered if each.startswith(start)), None) for start in wanted]
        assert all(chosen), fix
        return keys | tomllib.loads("\n".join(chosen))

"""Running a method on a few pixels, without a database."""

import numpy as np

from fireledger.compute.method import FireKind, Pixels
from fireledger.compute.methods import find_method
from fireledger.compute.parameter_tables import load_table
from fireledger.compute.settings.factors import checked_factors


class Trial:
    """A method on pixels of 1 ha. Inputs are in the method's own units; a list gives several pixels."""

    def __init__(
        self,
        name,
        parameters=None,
        *,
        longitude=20,
        latitude=-15,
        month=8,
        series=None,
        tables=None,
        fire_type=0,
        **inputs,
    ):
        method_class = find_method(name)
        loaded = {spec.name: load_table(spec, (tables or {}).get(spec.name)) for spec in method_class.table_specs}
        self.method = method_class(
            method_class.parameter_model.parse(parameters or {}, name), loaded, frozenset(inputs)
        )
        quantities = {each.name for each in method_class.inputs if each.unit}
        lon, lat, month, fire_type, *values = np.broadcast_arrays(
            *map(np.atleast_1d, (longitude, latitude, month, fire_type, *inputs.values()))
        )
        arrays = {
            key: each.astype(float if key in quantities else np.uint8) for key, each in zip(inputs, values, strict=True)
        }
        series = {
            key: np.broadcast_to(np.array(each, float).reshape(12, -1), (12, len(lon)))
            for key, each in (series or {}).items()
        }
        self.burn = self.method.burn(Pixels(lon.astype(float), lat.astype(float), month, arrays, series, fire_type))

    @property
    def classes(self):
        return [self.burn.classes[index].name for index in self.burn.class_index]

    def unreached(self):
        """The keys of the changed rows that bear on none of the pixels."""
        fires = {
            FireKind(self.burn.classes[index].name, fuel.factor_groups[index])
            for index in self.burn.class_index
            for fuel in self.burn.fuels
            if fuel.factor_groups[index]
        }
        return [
            ", ".join(row.key)
            for name, table in self.method.tables.items()
            for row in table
            if row.changed and not any(self.method.reads(name, row, fire) for fire in fires)
        ]

    @property
    def dry_matter_t(self):
        return sum(fuel.consumed_t_ha for fuel in self.burn.fuels)

    def tonnes(self, species):
        factors = {each.group: each for each in checked_factors(self.method.factors()) if each.species == species}
        tonnes = np.zeros(len(self.burn.class_index))
        for fuel in self.burn.fuels:
            for pixel, index in enumerate(self.burn.class_index):
                if fuel.consumed_t_ha[pixel]:
                    factor = factors[fuel.factor_groups[index]]
                    g_kg = factor.intercept_g_kg + (factor.slope_g_kg * fuel.mce[pixel] if factor.slope_g_kg else 0)
                    tonnes[pixel] += fuel.consumed_t_ha[pixel] * max(g_kg, 0) / 1000
        return tonnes


def own_table(folder, name, text):
    (path := folder / "ours.csv").write_text(text)
    return {name: path}

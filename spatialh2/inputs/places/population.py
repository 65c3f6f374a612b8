"""The population units that demand centres are made from."""

from typing import Any

import geopandas as gpd
import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import Faults
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.layers.repeats import without_repeats
from spatialh2.inputs.places.place_names import row_regions
from spatialh2.inputs.places.rows import measure, place_frame, require_polygons, row_names
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import Demand


def read_population(settings: Demand, record: Record) -> gpd.GeoDataFrame:
    """Read the population units.

    They have `people`, `land_km2`, a `region` (empty if not given), and `price_per_kg` and `kg_per_day` (NaN if not).
    """
    other_columns = [settings.name_column, settings.land_km2_column, settings.price_column, settings.kg_per_day_column]
    table = read_layer(settings, record, settings.population_column, other_columns)
    if settings.skip_empty and settings.land_km2_column and table.find(settings.land_km2_column):
        has_no_land = table.missing(settings.land_km2_column, "demand.land_km2_column")
        table = table.without(has_no_land, f"no {settings.land_km2_column}")
    table = without_repeats(table, settings, settings.population_column)
    area_km2, centroids = measure(table)

    # Each column is read even if another has faults. These values stand in for one that is faulty or not given.
    columns: dict[str, Any] = {"people": np.zeros(len(area_km2)), "price_per_kg": np.nan, "kg_per_day": np.nan}
    faults = Faults()
    with faults.collect():
        columns["name"] = row_names(table, settings.name_column, ("name", "city", "town", "place", "county"))
    with faults.collect():
        columns["region"] = row_regions(table, settings.region_column)
    with faults.collect():
        columns["people"] = table.numbers(settings.population_column, "demand.population_column")
    with faults.collect():
        columns["land_km2"] = _land_km2(table, settings, columns["people"], area_km2)
    if settings.price_column is not None:
        with faults.collect():
            columns["price_per_kg"] = table.numbers(settings.price_column, "demand.price_column", blanks=True)
    if settings.kg_per_day_column is not None:
        with faults.collect():
            columns["kg_per_day"] = table.numbers(settings.kg_per_day_column, "demand.kg_per_day_column")
    faults.raise_any()

    record.facts["people"] = float(columns["people"].sum())
    return place_frame(table, centroids, **columns)


def _land_km2(table: Table, settings: Demand, people: Floats, area_km2: Floats) -> Floats:
    """Each unit's land: from its column, or else from an assumed density, or else as measured."""
    if settings.land_km2_column is not None:
        return table.numbers(settings.land_km2_column, "demand.land_km2_column") * settings.land_km2_per_unit
    if settings.people_per_km2 is not None:
        return people / settings.people_per_km2
    require_polygons(table, area_km2, remedy="Set demand.land_km2_column, or assume a demand.people_per_km2.")
    return area_km2

"""Towns whose only job is to lend their names."""

import geopandas as gpd
import numpy as np

from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.places.rows import measure, place_frame, row_names
from spatialh2.inputs.record import Record
from spatialh2.scenario import PlaceNames

_USUAL_NAME_COLUMNS = ("name", "city", "town", "place")


def read_place_names(settings: PlaceNames, record: Record) -> gpd.GeoDataFrame:
    """Read the towns, with `people`, which is NaN where it is not given."""
    table = read_layer(settings, record, other_columns=[settings.name_column, settings.population_column])
    name_column = settings.name_column or table.find(*_USUAL_NAME_COLUMNS) or _USUAL_NAME_COLUMNS[0]
    names = row_names(table, name_column, _USUAL_NAME_COLUMNS)
    people = np.full(len(names), np.nan)
    if population_column := settings.population_column or table.find("population"):
        people = table.numbers(population_column, f"{record.section}.population_column", blanks=True)
    return place_frame(table, measure(table).centroids, name=names, people=people)

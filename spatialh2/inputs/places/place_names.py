"""Towns whose only job is to lend their names."""

import geopandas as gpd
import numpy as np

from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.places.rows import measure, place_frame, row_names
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.scenario import PlaceNames

_USUAL_NAME_COLUMNS = ("name", "city", "town", "place")
# The smaller divisions come first, since they tell more towns apart.
_USUAL_REGION_COLUMNS = (
    *("state", "stusps", "usps", "state_id", "state_code", "state_abbr", "state_name", "province"),
    *("country", "countrycode", "country_code", "country code", "cntr_code", "iso2", "region"),
)


def read_place_names(settings: PlaceNames, record: Record) -> gpd.GeoDataFrame:
    """Read the towns, with a `region` and `people`, which are empty and NaN where they are not given."""
    table = read_layer(settings, record, other_columns=[settings.name_column, settings.population_column])
    name_column = settings.name_column or table.find(*_USUAL_NAME_COLUMNS) or _USUAL_NAME_COLUMNS[0]
    names = row_names(table, name_column, _USUAL_NAME_COLUMNS)
    people = np.full(len(names), np.nan)
    if population_column := settings.population_column or table.find("population"):
        people = table.numbers(population_column, f"{record.section}.population_column", blanks=True)
    else:
        record.note(
            "it has no column of people, so a centre may be named for a district near its middle. "
            f"Set {record.section}.population_column to name each for its largest town."
        )
    regions = row_regions(table, settings.region_column)
    return place_frame(table, measure(table).centroids, name=names, region=regions, people=people)


def row_regions(table: Table, region_column: str | None) -> list[str]:
    """Each row's state or country, from the stated column or else the first usual one that holds more than numbers."""
    key = f"{table.record.section}.region_column"
    if region_column is not None:
        return list(table.texts(region_column, key))
    for usual_name in _USUAL_REGION_COLUMNS:
        if column := table.find(usual_name):
            regions = table.texts(column, key)
            if any(letter.isalpha() for region in regions.unique() for letter in region):
                return list(regions)
    return [""] * len(table.frame)

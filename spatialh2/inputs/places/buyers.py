"""Industrial plants, truck stations and bus depots."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.errors import Faults, InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.common.limits import MOST_CENTRES, require_at_most
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.layers.repeats import without_repeats
from spatialh2.inputs.places.rows import measure, place_frame, row_names
from spatialh2.inputs.record import Record
from spatialh2.scenario import Buyers

_USUAL_NAME_COLUMNS = ("name", "site", "buyer", "id")


def read_buyers(settings: Buyers, record: Record) -> gpd.GeoDataFrame:
    """Read one table of buyers, with `kg_per_day` or `vehicles`, and `price_per_kg`. What is not given is NaN."""
    section = record.section
    amount_column = settings.kg_per_day_column or settings.vehicles_column
    table = read_layer(settings, record, amount_column, [settings.name_column, settings.price_column])
    table = without_repeats(table, settings, amount_column)
    require_at_most(len(table.frame), MOST_CENTRES, f"{table.label}, buyers", f"Keep fewer, with {section}.where.")

    # Each column is read even if another has faults.
    columns: dict[str, Any] = {"name": "", "kg_per_day": np.nan, "vehicles": np.nan, "price_per_kg": np.nan}
    faults = Faults()
    with faults.collect():
        columns["name"] = row_names(table, settings.name_column, _USUAL_NAME_COLUMNS)
    with faults.collect():
        if settings.kg_per_day_column is not None:
            amounts = table.numbers(settings.kg_per_day_column, f"{section}.kg_per_day_column")
            columns["kg_per_day"] = amounts * settings.kg_per_day_per_unit
        elif settings.vehicles_column is not None:
            columns["vehicles"] = table.numbers(settings.vehicles_column, f"{section}.vehicles_column")
        else:
            columns["kg_per_day"] = settings.kg_per_day
    if settings.price_column is not None:
        with faults.collect():
            columns["price_per_kg"] = table.numbers(settings.price_column, f"{section}.price_column", blanks=True)
    faults.raise_any()

    buyers = place_frame(table, measure(table).centroids, **columns)
    amount = "kg_per_day" if settings.vehicles_column is None else "vehicles"
    if amount_column is not None and not buyers[amount].any():
        raise InputError(f"{table.label}: every amount is zero. Check {section}.{amount}_column.")
    record.facts[amount] = float(buyers[amount].sum())
    unpriced = buyers["price_per_kg"].isna().to_numpy()
    if settings.price_column is not None and unpriced.any():
        fallback = "the scenario's price" if settings.price_per_kg is None else f"{section}.price_per_kg"
        record.note(f"{table.rows(unpriced)}: no price, so {fallback} is taken.")
    return buyers


def stated_buyer(settings: Buyers) -> gpd.GeoDataFrame:
    """A buyer that the scenario places itself, as a frame like that of `read_buyers`."""
    columns = {
        "row": 1,
        "name": settings.name or "",
        "kg_per_day": settings.kg_per_day,
        "vehicles": np.nan,
        "price_per_kg": np.nan,
        "lon": settings.lon,
        "lat": settings.lat,
    }
    return gpd.GeoDataFrame([columns], geometry=[shapely.Point(settings.lon, settings.lat)], crs=LON_LAT)

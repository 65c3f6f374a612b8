"""The fields of a feedstock."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import HECTARES_PER_KM2
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LocalPlane, plane_for
from spatialh2.common.limits import MOST_SUPPLY_POINTS, require_at_most
from spatialh2.inputs.layers.nesting import OUTLINE_CODE
from spatialh2.inputs.layers.reading import read_layer
from spatialh2.inputs.layers.repeats import without_repeats
from spatialh2.inputs.places.grids import names_rasters, raster_fields
from spatialh2.inputs.places.rows import measure, place_frame, require_polygons, row_names
from spatialh2.inputs.places.spreading import spread_over_grid
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Amount, Table
from spatialh2.scenario import Feedstock

# One point stands poorly for a larger polygon, so it gets a note. Less would also warn where that is harmless.
LARGE_POLYGON_KM2 = 200


def read_fields(settings: Feedstock, record: Record) -> gpd.GeoDataFrame:
    """Read the fields of one feedstock.

    They have `hectares` (zero for points), `tonnes_per_year` and `cost_per_tonne` (NaN without a cost column).
    """
    are_blocks = names_rasters(settings, record)
    fields = raster_fields(settings, record) if are_blocks else _layer_fields(settings, record)
    if not settings.cluster:
        require_at_most(len(fields), MOST_SUPPLY_POINTS, f"{record.label}, supply points", "Let them be clustered.")
    record.facts["hectares"] = float(fields["hectares"].sum())
    record.facts["tonnes_per_year"] = float(fields["tonnes_per_year"].sum())

    is_large = fields["hectares"] > LARGE_POLYGON_KM2 * HECTARES_PER_KM2
    if settings.spread_km:
        fields = spread_over_grid(fields, settings.spread_km, record)
    elif settings.cluster and is_large.any():
        record.note(
            f"polygons of over {LARGE_POLYGON_KM2} km2 ({is_large.sum()} here) each count as one point. "
            f"{record.section}.spread_km would spread them."
        )
    if not are_blocks:
        record.reconcile(fields["row"].nunique(), float(fields["tonnes_per_year"].sum()))
    return fields


def _layer_fields(settings: Feedstock, record: Record) -> gpd.GeoDataFrame:
    section = record.section
    if settings.amount_column is None and settings.tonnes_per_hectare is None:
        raise InputError(
            f"{section}: give either amount_column or tonnes_per_hectare, since {record.label} is no raster."
        )
    table = read_layer(settings, record, settings.amount_column, [settings.name_column, settings.cost_column])
    plane = plane_for(table.frame.geometry)
    if settings.tonnes_per_hectare is not None:
        table = table.counting(_tonnes_by_area(settings.tonnes_per_hectare, plane))
    if settings.skip_empty and settings.cost_column:
        has_no_cost = table.missing(settings.cost_column, f"{section}.cost_column", signed=True)
        table = table.without(has_no_cost, f"no {settings.cost_column}")
    table = without_repeats(table, settings, settings.amount_column)

    area_km2, centroids = measure(table, plane)
    tonnes = _tonnes_per_year(table, settings, area_km2)
    names = row_names(table, settings.name_column, usual_columns=() if settings.cluster else ("name", "id"))
    fields = place_frame(table, centroids, name=names, hectares=area_km2 * HECTARES_PER_KM2, tonnes_per_year=tonnes)
    fields["cost_per_tonne"] = _cost_per_tonne(table, settings)
    if settings.join is None:
        return fields
    return _added_by_outline(fields, table.frame[OUTLINE_CODE].to_numpy(), record)


def _tonnes_by_area(tonnes_per_hectare: float, plane: LocalPlane) -> Amount:
    def tonnes_of(table: Table) -> Floats:
        return shapely.area(plane.project(table.frame.geometry)) * HECTARES_PER_KM2 * tonnes_per_hectare

    return Amount("t/yr", tonnes_of)


def _added_by_outline(fields: gpd.GeoDataFrame, codes: np.ndarray, record: Record) -> gpd.GeoDataFrame:
    """One field for the rows of one outline and one cost, such as those of several crops."""
    keys = pd.DataFrame({"code": codes, "cost": fields["cost_per_tonne"]})
    lot = keys.groupby(["code", "cost"], sort=False, dropna=False).ngroup().to_numpy()
    added = fields[~keys.duplicated()].reset_index(drop=True)
    record.tally.rows_added_to_others += len(fields) - len(added)
    return added.assign(tonnes_per_year=np.bincount(lot, fields["tonnes_per_year"]))


def _cost_per_tonne(table: Table, settings: Feedstock) -> Floats:
    """Each field's cost, where a column gives it."""
    if settings.cost_column is None:
        return np.full(len(table.frame), np.nan)
    costs = table.numbers(settings.cost_column, f"{table.record.section}.cost_column", signed=True)
    return costs * settings.cost_factor


def _tonnes_per_year(table: Table, settings: Feedstock, area_km2: Floats) -> Floats:
    """Each field's dry tonnes, from its amount column or else from its area."""
    amount_key = f"{table.record.section}.amount_column"
    if settings.amount_column is not None:
        tonnes = table.numbers(settings.amount_column, amount_key) * settings.tonnes_per_unit
    else:
        require_polygons(table, area_km2, remedy=f"Use {amount_key} instead of tonnes_per_hectare.")
        tonnes = area_km2 * HECTARES_PER_KM2 * (settings.tonnes_per_hectare or 0)
    if not tonnes.any():
        raise InputError(f"{table.label}: every amount is zero. Check {amount_key}.")
    return tonnes

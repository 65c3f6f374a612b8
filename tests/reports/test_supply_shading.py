"""Supply in tonnes per km2, against areas and totals that are known beforehand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from spatialh2.reports.maps.density import Density, Grid, supply_density
from spatialh2.reports.maps.shading import shading_for

# Equal-area, in km, so that a box on it has a known area.
PLANE = "+proj=laea +lon_0=10 +lat_0=50 +datum=WGS84 +units=km"
TO_PLANE = Transformer.from_crs(4326, PLANE, always_xy=True)


def grid_of(cell_km, cells=200):
    """Its north-west corner is the plane's origin, so a cell's row is its km to the south over `cell_km`."""

    def to_cells(lon_lat):
        return np.column_stack(TO_PLANE.transform(*lon_lat.T)) / [cell_km, -cell_km]

    return Grid(to_cells, (cells, cells), np.full(cells, float(cell_km)))


def squares(east_km, south_km, width_km):
    east_km, south_km = np.ravel(east_km), np.ravel(south_km)
    return shapely.box(east_km, -south_km - width_km, east_km + width_km, -south_km)


def fields_of(shapes_km, tonnes, *, crop_share=1.0, feedstock="straw"):
    shapes_km = gpd.GeoSeries(shapes_km, crs=PLANE)
    middles = shapes_km.centroid.to_crs(4326)
    columns = {"row": range(len(middles)), "hectares": 100 * crop_share * shapes_km.area, "tonnes_per_year": tonnes}
    columns |= {"lon": middles.x, "lat": middles.y, "feedstock": feedstock}
    return gpd.GeoDataFrame(columns, geometry=shapes_km.to_crs(4326))


def test_feedstocks_that_share_land_add_up_and_a_hole_stays_bare():
    county = squares(20, 20, 100)[0].difference(squares(30, 30, 20)[0])
    fields = pd.concat([fields_of([county], 96_000), fields_of(squares(100, 100, 50), 7500, feedstock="wood")])
    density = supply_density(fields, grid_of(1)).tonnes_per_km2
    assert density[[70, 110, 140, 40, 180], [70, 110, 140, 40, 180]] == pytest.approx([10, 13, 3, 0, 0], rel=1e-3)
    assert density.sum() == pytest.approx(103_500, rel=1e-3)


@pytest.mark.parametrize("cell_km", [0.3, 1.1, 2.3], ids=["wider than a cell", "about a cell", "narrower"])
def test_the_blocks_of_a_raster_are_shaded_evenly_by_their_whole_area(cell_km):
    corners = np.meshgrid(np.arange(0, 60, 1.5), np.arange(0, 60, 1.5))
    blocks = fields_of(squares(*corners, 1.5), 90, crop_share=0.2)
    density = supply_density(blocks, grid_of(cell_km)).tonnes_per_km2
    inner = slice(round(15 / cell_km), round(45 / cell_km))
    assert density[inner, inner] == pytest.approx(np.full_like(density[inner, inner], 90 / 1.5**2), rel=0.05)


def test_parcels_show_how_much_of_the_land_they_fill_and_only_they_are_painted():
    close = np.meshgrid(np.arange(0, 10), np.arange(0, 20))
    sparse = np.meshgrid(np.arange(10, 20), np.arange(0, 20, 2))
    parcels = fields_of([*squares(*close, 0.5), *squares(*sparse, 0.5)], 100)
    density = supply_density(parcels, grid_of(0.1))
    assert density.tonnes_per_km2[102, [52, 152]] == pytest.approx([100, 50], rel=0.15)
    assert density.tonnes_per_km2[112, 152] == 0
    assert density.reach_km == pytest.approx(2, rel=0.01)


def test_points_keep_their_tonnes_and_stay_off_the_sea_unless_they_lie_in_it():
    points = fields_of(shapely.points([(60, -60), (70, -60), (150, -150)]), [1000, 3000, 500])
    everywhere = supply_density(points, grid_of(1)).tonnes_per_km2
    assert everywhere.sum() == pytest.approx(4500)
    assert (everywhere[60, 80] > 0, everywhere[60, 95]) == (True, 0)
    land = fields_of(squares(0, 0, 75), 1).geometry.to_numpy()
    ashore = supply_density(points, grid_of(1), land).tonnes_per_km2
    assert (ashore[60, 70] > 0, ashore[60, 80], ashore[150, 155] > 0) == (True, 0, True)


def shading_of(values):
    return shading_for([Density(np.array([values], float), 0, np.ones(1))])


def test_classes_are_round_numbers_that_darken_and_bare_land_has_no_colour():
    values = np.repeat([0, 0.7, 7, 70, 700], [5, 1000, 100, 10, 1])
    shading = shading_of(values)
    assert [text for _, text in shading.ticks] == ["1", "10", "100"]
    colours = shading.picture(np.unique(values)).astype(int)
    assert list(colours[:, 3]) == [0, 255, 255, 255, 255]
    assert (np.diff(colours[1:, :3].sum(axis=1)) < 0).all()


def test_an_even_supply_has_one_class_and_none_has_no_legend():
    assert shading_of([499.9, 500.1]).ticks == [(0.5, "500")]
    assert shading_of([0, 0]) is None

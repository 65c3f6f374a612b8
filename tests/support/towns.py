"""A small synthetic scenario: one straight road along 40 degrees north, with farms and towns beside it."""

import geopandas as gpd
import shapely

SCENARIO = """
name = "Three towns"
price_per_kg = 5.0
[costs]
preset = "parker2008"
[[feedstock]]
kind = "rice_straw"
file = "farms.csv"
amount_column = "tonnes"
supply_points = 3
[roads]
file = "roads.gpkg"
[demand]
file = "towns.csv"
land_km2_column = "km2"
fleet_share = 0.25
[sites]
file = "sites.csv"
"""
TABLES = {
    "farms.csv": "lon,lat,tonnes\n-100.0,40.01,100000\n-100.02,40.01,50000\n-99.5,39.99,120000\n-98.2,40.02,80000\n",
    "towns.csv": (
        "name,population,km2,lon,lat\nAlba,600000,200,-99.0,40.0\nBrae,150000,60,-98.6,40.0\nCove,40000,20,-98.0,40.0\n"
    ),
    "sites.csv": "name,lon,lat\nWest,-99.9,40.0\nMiddle,-99.2,40.0\nEast,-98.1,40.0\n",
}


def write_towns(folder):
    for name, text in TABLES.items():
        (folder / name).write_text(text)
    road = shapely.segmentize(shapely.LineString([(-100.5, 40), (-97.5, 40)]), 0.1)
    gpd.GeoDataFrame(geometry=[road], crs=4326).to_file(folder / "roads.gpkg")
    (folder / "towns.toml").write_text(SCENARIO)
    return folder / "towns.toml"

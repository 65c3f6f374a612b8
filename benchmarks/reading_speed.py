"""Large synthetic inputs: a state's crop raster, a population grid, and long tables."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from measuring import alone, header, row
from rasterio.transform import Affine
from rasterio.windows import Window

import spatialh2
from spatialh2.inputs.places.population import read_population
from spatialh2.inputs.record import Record
from spatialh2.scenario import Demand

CROP_CELLS_ACROSS = 22_400  # half a billion in all
CELLS_ACROSS_A_FIELD = 16
PEOPLE_CELLS_ACROSS = 1000


def open_for_writing(path, cells_across, cell_m, kind):
    transform = Affine(cell_m, 0, -400_000, 0, -cell_m, 2_000_000)
    size = {"width": cells_across, "height": cells_across, "count": 1, "dtype": kind}
    return rasterio.open(path, "w", crs=5070, transform=transform, tiled=True, compress="lzw", **size)


def write_crops(path):
    """Square fields of ten classes, with a tenth of the cells at random. Returns the cells of wheat."""
    rng = np.random.default_rng(0)
    classes = np.array([1, 4, 5, 24, 26, 36, 61, 121, 141, 176], np.uint8)
    n_wheat = 0
    with open_for_writing(path, CROP_CELLS_ACROSS, 30, "uint8") as file:
        for first_row in range(0, CROP_CELLS_ACROSS, 256):
            height = min(256, CROP_CELLS_ACROSS - first_row)
            fields = rng.choice(classes, np.array([height, CROP_CELLS_ACROSS]) // CELLS_ACROSS_A_FIELD)
            cells = fields.repeat(CELLS_ACROSS_A_FIELD, 0).repeat(CELLS_ACROSS_A_FIELD, 1).ravel()
            cells[rng.integers(cells.size, size=cells.size // 10)] = rng.choice(classes, cells.size // 10)
            n_wheat += int(((cells == 24) | (cells == 26)).sum())
            file.write(cells.reshape(height, -1), 1, window=Window(0, first_row, CROP_CELLS_ACROSS, height))
    return n_wheat


def write_people(path):
    """Every cell is inhabited, and there are forty towns."""
    rng = np.random.default_rng(0)
    rows, columns = np.indices((PEOPLE_CELLS_ACROSS, PEOPLE_CELLS_ACROSS))
    people = rng.uniform(0.1, 6, rows.shape)
    for row_of_town, column_of_town, radius in rng.uniform([0, 0, 5], [1000, 1000, 40], (40, 3)):
        people += 60 * np.exp(-((rows - row_of_town) ** 2 + (columns - column_of_town) ** 2) / radius**2)
    with open_for_writing(path, PEOPLE_CELLS_ACROSS, 100, "float32") as file:
        file.write(people, 1)


def write_table(path, n_rows):
    with path.open("w") as file:
        file.write("name,population,land_km2,lon,lat\n")
        file.writelines(
            f"c{n},{n % 900},1.5,{10 + n % 1000 / 1e3:.5f},{50 + n // 1000 / 1e3:.5f}\n" for n in range(n_rows)
        )


def prepared(feedstock, demand):
    """The seconds from the files to a problem, and its supply in tonnes and its number of centres."""
    place = pd.DataFrame({"lon": [-100], "lat": [40.5], "t": [1e5], "population": [1e5], "km2": [50]})
    scenario = {
        "price_per_kg": 9,
        "feedstock": {"kind": "wheat_straw", **(feedstock or {"file": place, "amount_column": "t"})},
        "demand": {"fleet_share": 0.1, **(demand or {"file": place, "land_km2_column": "km2"})},
    }
    prepare = spatialh2.prepare  # so that its imports are not timed
    started = time.perf_counter()
    geography = prepare(scenario).geography
    return time.perf_counter() - started, geography.supply_points["tonnes_per_year"].sum(), len(geography.centres)


def read_table_of_places(path):
    started = time.perf_counter()
    try:
        units = read_population(Demand(file=path, fleet_share=0.1, land_km2_column="land_km2"), Record("demand", path))
        outcome = f"{len(units):,} places"
    except spatialh2.InputError:
        outcome = "refused"
    return time.perf_counter() - started, outcome


def measure(_):
    header("Input", "Seconds", "GB", "Outcome")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        n_wheat, _ = alone(write_crops, folder / "crops.tif")
        crops = {"file": folder / "crops.tif", "where": {"value": [24, 26]}, "tonnes_per_hectare": 1}
        (seconds, tonnes, _), memory = alone(prepared, crops, None)
        error = abs(tonnes / (0.09 * n_wheat) - 1)
        row(f"{CROP_CELLS_ACROSS**2:,} crop cells", f"{seconds:.1f}", f"{memory:.2f}", f"area off by {error:.0e}")

        alone(write_people, folder / "people.tif")
        (seconds, _, n_centres), memory = alone(prepared, None, {"file": folder / "people.tif"})
        row(f"{PEOPLE_CELLS_ACROSS**2:,} population cells", f"{seconds:.1f}", f"{memory:.2f}", f"{n_centres} centres")

        for n_rows in 1_000_000, 7_000_000:
            write_table(folder / "towns.csv", n_rows)
            (seconds, outcome), memory = alone(read_table_of_places, folder / "towns.csv")
            megabytes = (folder / "towns.csv").stat().st_size / 1e6
            row(f"A table of {megabytes:.0f} MB", f"{seconds:.1f}", f"{memory:.2f}", outcome)

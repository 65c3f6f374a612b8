"""Short ways to read one source, with its notes."""

from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from spatialh2.inputs.reading import _read_section
from spatialh2.inputs.record import Record, left_out_table
from spatialh2.scenario import Demand, Feedstock


class Read(NamedTuple):
    frame: gpd.GeoDataFrame
    record: Record

    @property
    def tonnes(self):
        return self.frame["tonnes_per_year"].sum()

    @property
    def hectares(self):
        return self.frame["hectares"].sum()

    @property
    def notes(self):
        return " ".join(note for record in (self.record, *self.record.parts) for note in record.notes)

    @property
    def left_out(self):
        return left_out_table(self.record.left_out)


def read(settings, section):
    record = Record(section, settings.file)
    return Read(_read_section(settings, record), record)


def feed(source, **settings):
    """Amounts are in the column `t`, unless the settings say otherwise."""
    amount = {} if "tonnes_per_hectare" in settings else {"amount_column": "t"}
    return read(Feedstock(file=source, kind="wheat_straw", **amount | settings), "feedstock[0]")


def people(source, **settings):
    return read(Demand(file=source, fleet_share=0.1, **settings), "demand")


def layer(shapes, crs=3035, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def points(**columns):
    """Places in a row, a tenth of a degree apart."""
    frame = pd.DataFrame(columns)
    return frame.assign(**{"lon": 10 + frame.index / 10, "lat": 50.0} | columns)


def written(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def square_km(x, y, width, height=None):
    """A rectangle in EPSG:3035, which keeps areas, with its corner so many km from a point in Germany."""
    west = 4_300_000 + 1000 * x
    south = 3_000_000 + 1000 * y
    return shapely.box(west, south, west + 1000 * width, south + 1000 * (height or width))

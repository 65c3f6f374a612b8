"""A quick look at a raster, to tell what it holds."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from spatialh2.common.array_types import Floats
from spatialh2.inputs.rasters.opening import open_raster
from spatialh2.inputs.record import Record

_MOST_CELLS_ACROSS = 1000  # more finds rarer classes, and takes more memory


class Sample(NamedTuple):
    """Evenly spaced cells of a raster's first band, and where the raster lies."""

    values: np.ndarray  # of the cells that hold data, in the raster's own type
    corners: Floats  # rows of x and y
    crs: CRS | None
    n_bands: int


def sample_of(path: Path, wanted_name: str | None, record: Record) -> Sample:
    """Sample a raster. `wanted_name` chooses one among those in a zip."""
    with open_raster(path, wanted_name, record, takes_first_band=True) as raster:
        dataset = raster.dataset
        shape = tuple(min(cells, _MOST_CELLS_ACROSS) for cells in dataset.shape)
        values = dataset.read(raster.band, out_shape=shape).ravel()
        no_data = dataset.nodatavals[raster.band - 1]
        west, south, east, north = dataset.bounds
        return Sample(
            values=values[np.isfinite(values) & (values != no_data)],
            corners=np.array([(x, y) for x in (west, east) for y in (south, north)]),
            crs=CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None,
            n_bands=sum(kind.name != "alpha" for kind in dataset.colorinterp),
        )

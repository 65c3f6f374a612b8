"""Opening a raster with no request, no write, and no look into an unrelated file.

rasterio has a GDAL of its own. It is given the one driver that the suffix calls for, so that a virtual raster under
another name is not followed.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from spatialh2.common.errors import InputError, suggestion
from spatialh2.common.limits import MOST_SETTINGS_BYTES
from spatialh2.inputs.archives import AnyPath, files_in_zip, is_called, rasters_among
from spatialh2.inputs.layers.crs_files import require_self_contained
from spatialh2.inputs.layers.gdal import gdal_name
from spatialh2.inputs.layers.offline import GDAL_OPTIONS, gdal_offline
from spatialh2.inputs.record import Record

_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".img": "HFA", ".asc": "AAIGrid"}
# GDAL's store of unpacked tiles. It must hold a row of them, or each is unpacked several times.
_CACHE_BYTES = 2**28


class Raster(NamedTuple):
    """An open raster."""

    dataset: Any  # of rasterio
    band: int  # from 1
    may_use_mask: bool  # GDAL would open a mask in a file beside it with any driver, so then none is used


@contextmanager
def open_raster(
    path: Path, wanted_name: str | None, record: Record, *, takes_first_band: bool = False
) -> Iterator[Raster]:
    """Open a raster. `wanted_name` chooses a file in a zip, or else a band, which is needed if there are several."""
    import rasterio  # slow to load, and most inputs are no rasters

    with _raster_file(path, wanted_name, record) as (file, wanted_band):
        _check_sidecars(file, record.label)
        has_mask_file = any(file.with_name(file.name + suffix).is_file() for suffix in (".msk", ".MSK"))
        name = gdal_name(file)
        driver = _DRIVERS[file.suffix.lower()]
    if has_mask_file:
        record.note("the mask in its .msk file is not used. Give the raster a no-data value instead.")

    environment = rasterio.Env(**GDAL_OPTIONS, GDAL_CACHEMAX=_CACHE_BYTES)
    try:
        with gdal_offline(), environment, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(name, driver=driver) as dataset:
                if dataset.transform.is_identity:
                    raise InputError(f"{record.label} does not say where its cells lie. Export it as a GeoTIFF.")
                band = _choose_band(dataset, wanted_band, record, takes_first=takes_first_band)
                yield Raster(dataset, band, may_use_mask=not has_mask_file)
    except rasterio.errors.RasterioError:
        raise InputError(
            f"{record.label} cannot be read as a raster: it is damaged, cut off, or not in the format that its name "
            "says. Download it again, or export it as a GeoTIFF."
        ) from None


@contextmanager
def _raster_file(path: Path, wanted_name: str | None, record: Record) -> Iterator[tuple[AnyPath, str | None]]:
    """The file to open, and the name of its band if that is what `wanted_name` gives."""
    if path.suffix.lower() != ".zip":
        yield path.absolute(), wanted_name
        return
    # Nothing is unpacked but the windows that are read, so a raster may be larger than other zipped data.
    with files_in_zip(path, is_limited=False) as files:
        rasters = rasters_among(files, wanted_name)
        if len(rasters) != 1:
            hint = suggestion(wanted_name or "", [file.inner_path for file in rasters])
            raise InputError(f"{path.name}: set {record.section}.layer to exactly one of its rasters. {hint}")
        names_file = wanted_name is not None and is_called(rasters[0].inner_path, wanted_name)
        yield rasters[0], None if names_file else wanted_name


def _check_sidecars(file: AnyPath, label: str) -> None:
    """Refuse a coordinate system that names another file, which PROJ would open."""
    sidecars = [file.with_suffix(".prj"), file.with_suffix(".PRJ"), file.with_name(f"{file.name}.aux.xml")]
    for part in file, *sidecars:
        if part.is_file():
            with part.open("rb") as opened:
                require_self_contained(opened.read(MOST_SETTINGS_BYTES), label)


def _choose_band(dataset: Any, wanted: str | None, record: Record, *, takes_first: bool) -> int:
    kinds = [kind.name for kind in dataset.colorinterp]
    if kinds[:3] == ["red", "green", "blue"] and wanted is None:
        raise InputError(f"{record.label} is a picture in red, green and blue. Download the data behind it.")
    names = {}
    for band, (kind, description) in enumerate(zip(kinds, dataset.descriptions, strict=True), start=1):
        if kind != "alpha":
            names[str(band)] = band
            if description:
                names[description.casefold()] = band
    if wanted is None and (takes_first or len(set(names.values())) == 1):
        return next(iter(names.values()))
    if wanted is None or wanted.casefold() not in names:
        hint = suggestion(wanted or "", names)
        raise InputError(f"{record.label}: set {record.section}.layer to one of its bands. {hint}")
    return names[wanted.casefold()]

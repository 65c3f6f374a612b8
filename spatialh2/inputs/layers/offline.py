"""Settings that keep GDAL and PROJ off the network and away from other files, for the length of one step."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import pyogrio
from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

# GDAL has no switch for the network. Given a proxy of an unknown scheme, curl fails before it looks up or connects.
_NO_WAY_OUT = "offline://offline"
GDAL_OPTIONS = {
    # No request.
    "GDAL_HTTP_PROXY": _NO_WAY_OUT,
    "GDAL_HTTPS_PROXY": _NO_WAY_OUT,
    "GDAL_HTTP_MAX_RETRY": "0",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": _NO_WAY_OUT,
    # No file is written beside the input, and temporary ones stay in memory.
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    "SHAPE_RESTORE_SHX": "NO",
    "CPL_TMPDIR": "/vsimem",
    # No schema, link or style that a file names is followed.
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_USE_SCHEMA_IMPORT": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
    # No database reads other files. The first two supply the virtual tables through which it could.
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "SPATIALITE_LOAD": "NO",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
}
_PROXY_EXEMPTIONS = ("no_proxy", "NO_PROXY")  # curl goes straight to the hosts that these list
# The settings belong to the whole process, so one thread must not restore them while another reads.
_LOCK = threading.RLock()


@contextmanager
def gdal_offline() -> Iterator[None]:
    """Within this, GDAL makes no request and follows no reference that a setting can turn off."""
    with _LOCK:
        previous_options = {name: pyogrio.get_gdal_config_option(name) for name in GDAL_OPTIONS}
        exemptions = {name: os.environ.pop(name) for name in _PROXY_EXEMPTIONS if name in os.environ}
        try:
            pyogrio.set_gdal_config_options(GDAL_OPTIONS)
            yield
        finally:
            pyogrio.set_gdal_config_options(previous_options)
            os.environ.update(exemptions)


@contextmanager
def proj_offline() -> Iterator[None]:
    """Within this, pyproj uses only the grids that are installed."""
    with _LOCK:
        was_enabled = is_network_enabled()
        try:
            set_network_enabled(False)
            yield
        finally:
            set_network_enabled(was_enabled)

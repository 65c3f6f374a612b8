"""Signs that a layer holds less than it should: a server's limit, a cut-off file, or features that GDAL skipped."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from spatialh2.common.errors import InputError
from spatialh2.inputs.archives import AnyPath, part_of, size_of
from spatialh2.inputs.layers.formats import Format, open_unpacked
from spatialh2.inputs.record import Record, left_out_rows

_BLOCK_BYTES = 2**22
_END_BYTES = 2**14  # a server's remarks stand before or after the features, within this much

_OVER_LIMIT = re.compile(rb'"exceededTransferLimit"\s*:\s*true')  # ArcGIS
_NUMBER_MATCHED = re.compile(rb'\b(?:numberMatched|totalFeatures)"?\s*[:=]\s*"?(\d+)')  # WFS and OGC API
_NEXT_PAGE = re.compile(rb'"rel"\s*:\s*"next"|\snext="')
_GEOMETRY_KEY = re.compile(rb'"geometry"\s*:')
_LONGEST_KEY = 64
_RECORD_SEPARATOR = "\x1e"

# A shapefile's index has a header, and then an entry of a fixed size for each shape.
_INDEX_HEADER_BYTES = 100
_INDEX_ENTRY_BYTES = 8
_FILE_LENGTH = slice(24, 28)  # in the header of a .shp or .shx, in words of two bytes
_DBASE_RECORDS = slice(4, 8)
_DBASE_HEADER_LENGTH = slice(8, 10)
_DBASE_RECORD_LENGTH = slice(10, 12)


def check_complete(file: AnyPath, file_format: Format, n_read: int, record: Record) -> None:
    """Note what a file lacks or what GDAL passed over, given the number of features that it read.

    Raises
    ------
    InputError
        If a shapefile is cut off, or its parts do not belong together.
    """
    if file_format is Format.SHAPEFILE and file.suffix.lower() == ".shp":
        _require_whole_shapefile(file, record)
    elif file_format is Format.JSON:
        n_skipped = _count_skipped(file, n_read)
        _mention_skipped(n_skipped, n_read, record)
        _mention_partial_download(file, n_read + n_skipped, record)
    elif file_format is Format.GML:
        _mention_partial_download(file, n_read, record)


def _blocks(file: AnyPath) -> Iterator[bytes]:
    with open_unpacked(file) as opened:
        while block := opened.read(_BLOCK_BYTES):
            yield block


def _mention_partial_download(file: AnyPath, n_features: int, record: Record) -> None:
    head = b""
    tail = b""
    for block in _blocks(file):
        head = head or block[:_END_BYTES]
        tail = (tail + block[-_END_BYTES:])[-_END_BYTES:]
    ends = head + b" " + tail
    n_matched = max(map(int, _NUMBER_MATCHED.findall(ends)), default=0)
    if n_matched > n_features:
        sign = f"it holds {n_features:,} of the {n_matched:,} features that the server has"
    elif _OVER_LIMIT.search(ends) or (_NEXT_PAGE.search(ends) and not n_matched):
        sign = f"the server stopped at its limit, after {n_features:,} features"
    else:
        return
    record.note_partial_download(sign, "Fetch the other pages, or the whole file.")


def _count_skipped(file: AnyPath, n_read: int) -> int:
    """How many more features a JSON file has than were read."""
    n_keys = 0
    rest = b""
    for block in _blocks(file):
        text = rest + block
        n_keys += len(_GEOMETRY_KEY.findall(text)) - len(_GEOMETRY_KEY.findall(rest))
        rest = text[-_LONGEST_KEY:]
    if n_keys <= n_read:
        return 0

    # A property may be called "geometry" too, so only now is the whole file parsed.
    text_of_file = b"".join(_blocks(file)).decode("utf-8-sig", "replace")
    with suppress(ValueError, RecursionError):
        document = json.loads(text_of_file)
        features = document.get("features") if isinstance(document, dict) else None
        return max(len(features) - n_read, 0) if isinstance(features, list) else 0
    lines = Counter(line[:1] for line in text_of_file.replace(_RECORD_SEPARATOR, "\n").splitlines())
    return max(lines["{"] - n_read, 0)  # a sequence, with a feature on each line


def _mention_skipped(n_skipped: int, n_read: int, record: Record) -> None:
    if not n_skipped:
        return
    reason = "not valid GeoJSON"
    record.note(
        f"left out {n_skipped:,} of its {n_skipped + n_read:,} features: {reason}. Each must be whole, and have "
        '"type": "Feature".'
    )
    record.left_out.append(left_out_rows(record.section, [f"{n_skipped:,} features"], reason))
    record.tally.rows_left_out += n_skipped
    record.facts["features_skipped"] = n_skipped


def _require_whole_shapefile(file: AnyPath, record: Record) -> None:
    """Compare each part's size with what its header states, and the number of shapes with that of the rows."""
    counts = set()
    for suffix in ".shp", ".shx", ".dbf":
        part = part_of(file, suffix)
        if part is None:
            continue
        with part.open("rb") as opened:
            header = opened.read(_INDEX_HEADER_BYTES)
        if suffix == ".dbf":
            n_rows = int.from_bytes(header[_DBASE_RECORDS], "little")
            stated_bytes = int.from_bytes(header[_DBASE_HEADER_LENGTH], "little")
            stated_bytes += n_rows * int.from_bytes(header[_DBASE_RECORD_LENGTH], "little")
            counts.add(n_rows)
        else:
            stated_bytes = 2 * int.from_bytes(header[_FILE_LENGTH], "big")
        if suffix == ".shx":
            counts.add((stated_bytes - _INDEX_HEADER_BYTES) // _INDEX_ENTRY_BYTES)
        if size_of(part) < stated_bytes:
            raise InputError(f"{record.label}: {part.name} is cut off. Download or copy it again.")
    if len(counts) > 1:
        raise InputError(
            f"{record.label}: its shapes and its .dbf differ in number ({min(counts):,} and {max(counts):,}), so rows "
            "may belong to the wrong shapes. Export it again, and do not edit the .dbf in a spreadsheet."
        )

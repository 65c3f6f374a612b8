"""The bytes of a text table, which may be compressed or lie in a zip."""

import bz2
import gzip
import lzma
import zlib
from pathlib import Path, PurePath
from typing import IO, Any

from spatialh2.common.errors import InputError, suggestion
from spatialh2.common.limits import MOST_TEXT_BYTES, read_bytes, require_at_most
from spatialh2.inputs.archives import ZipMember, files_in_zip, is_called, is_hidden
from spatialh2.inputs.record import Record

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
# By suffix: how such a file begins, and the module that opens it. A browser may unpack a file and keep its name.
_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    ".gz": (b"\x1f\x8b", gzip),
    ".bz2": (b"BZh", bz2),
    ".xz": (b"\xfd7zXZ\0", lzma),
}
_HEAD_BYTES = 8
_BLOCK_BYTES = 2**24
# A text file in a zip whose name has one of these describes the data.
_DOCUMENT_WORDS = ("readme", "read_me", "read me", "licen", "metadata", "copyright", "citation", "release")


def inner_suffix(path: PurePath) -> str:
    """Give a file's suffix in lower case, less that of any compression: ".csv" for a.csv.gz."""
    is_compressed = path.suffix.lower() in _COMPRESSIONS
    return (path.with_suffix("") if is_compressed else path).suffix.lower()


def tables_among(files: list[ZipMember], wanted_name: str | None) -> list[ZipMember]:
    """Pick out the text tables among a zip's files: those of the wanted name, or else all but its documents."""
    tables = [file for file in files if file.suffix.lower() in TEXT_SUFFIXES and not is_hidden(file)]
    if wanted_name:
        return [file for file in tables if is_called(file.inner_path, wanted_name)]
    return [file for file in tables if not any(word in file.name.lower() for word in _DOCUMENT_WORDS)]


def table_bytes(path: Path, wanted_name: str | None, record: Record) -> bytes:
    """Read a text table's bytes. `wanted_name` chooses among those in a zip."""
    if path.suffix.lower() == ".zip":
        return _zipped_table(path, wanted_name, record)
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        for start, module in _COMPRESSIONS.values():
            if head.startswith(start):
                with module.open(path) as unpacked:
                    return _within_limit(unpacked, path.name)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path.name} cannot be read ({error}). Download or save it again.") from None
    return read_bytes(path, MOST_TEXT_BYTES)


def _zipped_table(path: Path, wanted_name: str | None, record: Record) -> bytes:
    with files_in_zip(path) as files:
        tables = tables_among(files, wanted_name)
        if len(tables) != 1:
            hint = suggestion(wanted_name or "", [file.inner_path for file in tables_among(files, None)])
            raise InputError(f"{path.name}: set {record.section}.layer to exactly one of its tables. {hint}")
        with tables[0].open("rb") as file:
            return _within_limit(file, path.name)


def _within_limit(file: IO[bytes], label: str) -> bytes:
    blocks = []
    n_bytes = 0
    while block := file.read(_BLOCK_BYTES):
        n_bytes += len(block)
        require_at_most(n_bytes, MOST_TEXT_BYTES, f"{label}, unpacked size in bytes", "Split it.")
        blocks.append(block)
    return b"".join(blocks)

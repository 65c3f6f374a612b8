"""The code page of a shapefile that does not state one."""

from spatialh2.common.encoding import likeliest_encoding
from spatialh2.inputs.archives import AnyPath, part_of
from spatialh2.inputs.record import Record

_HEADER_BYTES = 32
_HEADER_LENGTH = slice(8, 10)
_LANGUAGE_BYTE = 29
# None, and "the system's own", which programs write whatever the text is in.
_VAGUE_LANGUAGES = (0, 0x57)
_BLOCK_BYTES = 2**22
_BYTES_SAMPLED = 2**22  # of text beyond ASCII. More guesses better, and takes longer


def dbase_encoding(layer: AnyPath, record: Record) -> str | None:
    """Guess the encoding of a shapefile's text, with a note. None if it is stated, plain ASCII, or no shapefile."""
    table = part_of(layer, ".dbf") if layer.suffix.lower() == ".shp" else None
    if table is None or part_of(layer, ".cpg"):
        return None
    with table.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if len(header) < _HEADER_BYTES or header[_LANGUAGE_BYTE] not in _VAGUE_LANGUAGES:
            return None
        file.read(max(int.from_bytes(header[_HEADER_LENGTH], "little") - _HEADER_BYTES, 0))
        sample = b""
        while block := file.read(_BLOCK_BYTES):
            if not block.isascii():
                sample += b" ".join(block.split())
            if len(sample) > _BYTES_SAMPLED:
                break
    encoding = likeliest_encoding(sample) if sample else None
    if encoding:
        record.note(
            f"it has no .cpg file, so it is read as {encoding}. If names look wrong, set {record.section}.encoding."
        )
    return encoding

"""Reading a settings file as people save it."""

import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from spatialh2.common.encoding import decode_text
from spatialh2.common.errors import InputError
from spatialh2.common.limits import MOST_SETTINGS_BYTES, read_bytes

_log = logging.getLogger(__name__)

# TOML would read the backslash in "data\fields.shp" as the start of an escape.
_WINDOWS_PATH = re.compile(r'\bfile\s*=\s*"[^"\n]*\\[^"\n]*"')
# Each of these becomes one slash. A path that opens with two backslashes names a network share, and keeps both.
_SEPARATOR = re.compile(r'(?<=")\\(?=\\[^\\])|\\\\|\\(?!"|[uU][0-9a-fA-F]{4})')


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, whatever its encoding, its line ends and the slashes in its paths."""
    text, guessed_encoding = decode_text(read_bytes(path, MOST_SETTINGS_BYTES), path.name)
    if guessed_encoding:
        _log.warning("%s is not UTF-8, so it was read as %s.", path.name, guessed_encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _WINDOWS_PATH.sub(_with_forward_slashes, text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML ({error}). Mend the file there.") from None


def _with_forward_slashes(assignment: re.Match[str]) -> str:
    return _SEPARATOR.sub("/", assignment[0])

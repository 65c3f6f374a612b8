"""Finished solves on disk, so that a study that is killed can go on where it stopped.

A folder holds one JSON file for each solve, named by its job's key, and a marker that says which study they are from.
"""

import json
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.version import __version__
from spatialh2.studies.execution.jobs import Reply

Solved = TypeVar("Solved")

SAVED_FORMAT = "spatialh2-solves/1"
_MARKER_FILE = "spatialh2-study.json"
_SOLVE_FILES = "solve-*.json"
_HALF_WRITTEN_FILES = "solve-*.part"
_KEY_DIGITS = 32  # of a job's key in its file's name
_log = logging.getLogger(__name__)


class CheckpointFolder:
    """The folder in which one study keeps its solves.

    `fingerprint` is a hash of the study's inputs. A folder that holds the solves of other inputs is refused.
    """

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder = folder
        marker = {"format": SAVED_FORMAT, "spatialh2_version": __version__, "fingerprint": fingerprint}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.glob(_SOLVE_FILES)):
                _require_same_study(folder, marker)
            _write_json(folder / _MARKER_FILE, marker)
        except OSError as error:
            raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another folder.") from None

    def path_of(self, key: str) -> Path:
        """The file for the solve with this hash, which may not exist yet."""
        return self._folder / f"solve-{key[:_KEY_DIGITS]}.json"


def load_checkpoint(path: Path, interpret: Callable[[Reply], Solved]) -> Solved | None:
    """What a saved reply stands for. None if it is missing or damaged: the solve is then simply done again."""
    try:
        reply = _read_json(path)
        return interpret(reply) if reply else None
    except (LookupError, TypeError, ValueError, SolveError):
        return None


def save_checkpoint(path: Path, reply: Reply) -> None:
    """Keep a finished solve."""
    _write_json(path, reply)


def discard(folder: Path) -> None:
    """Delete the solves that one study kept in `folder`, and nothing else. The folder goes too if that empties it."""
    for path in (*folder.glob(_SOLVE_FILES), *folder.glob(_HALF_WRITTEN_FILES), folder / _MARKER_FILE):
        path.unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()


def _require_same_study(folder: Path, marker: dict[str, str]) -> None:
    saved_marker = _read_json(folder / _MARKER_FILE)
    if isinstance(saved_marker, dict) and saved_marker.get("spatialh2_version") != __version__:
        # Their results may since have been corrected. A solve's file name depends on the version, so none is picked up.
        _log.warning("The solves in %s are from another version of spatialh2, so they are done again.", folder)
    elif saved_marker != marker:
        raise InputError(
            f"{folder} holds the solves of an unfinished study with different inputs. Run that study again "
            "to finish it, delete that folder (--restart does), or choose another."
        )


def _read_json(path: Path) -> Any:
    """None if the file is missing or is not JSON."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def _write_json(path: Path, data: dict[str, Any]) -> None:
    """Write under another name and then rename, so that a kill leaves no half of a file."""
    scratch = path.with_suffix(f".{os.getpid()}.part")
    scratch.write_text(json.dumps(data))
    scratch.replace(path)

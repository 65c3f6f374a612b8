"""Finished solves on disk, so that a study that is killed can go on where it stopped."""

import json
import logging
import os
from contextlib import suppress
from pathlib import Path

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.version import __version__
from spatialh2.network.design import Design
from spatialh2.studies.execution.jobs import Job, Reply

SAVED_FORMAT = "spatialh2-solves/1"
_MARK = "spatialh2-study.json"
_log = logging.getLogger(__name__)


class SavedSolves:
    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder = folder
        mark = {"format": SAVED_FORMAT, "spatialh2_version": __version__, "fingerprint": fingerprint}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.glob("solve-*.json")):
                _require_same_study(folder, mark)
            _write(folder / _MARK, mark)
        except OSError as error:
            raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another folder.") from None

    def path(self, job: Job) -> Path:
        return self._folder / f"solve-{job.key()[:32]}.json"

    @staticmethod
    def load(path: Path, job: Job) -> Design | None:
        """None if the solve is missing or damaged: it is then simply done again."""
        try:
            reply = _read(path)
            return job.design(reply) if reply else None
        except (LookupError, TypeError, ValueError, SolveError):
            return None

    @staticmethod
    def keep(path: Path, reply: Reply) -> None:
        _write(path, reply)


def _require_same_study(folder: Path, mark: Reply) -> None:
    found = _read(folder / _MARK)
    if isinstance(found, dict) and found.get("spatialh2_version") != __version__:
        # Their results may since have been corrected. A solve's file name depends on the version, so none is picked up.
        _log.warning("The solves in %s are from another version of spatialh2, so they are done again.", folder)
    elif found != mark:
        raise InputError(
            f"{folder} holds the solves of an unfinished study with different inputs. Run that study again "
            "to finish it, delete that folder (--restart does), or choose another."
        )


def discard(folder: Path) -> None:
    """Delete the solves that one study kept in `folder`, and nothing else. The folder goes too if that empties it."""
    for path in (*folder.glob("solve-*.json"), *folder.glob("solve-*.part"), folder / _MARK):
        path.unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()


def _read(path: Path) -> Reply | None:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def _write(path: Path, data: Reply) -> None:
    scratch = path.with_suffix(f".{os.getpid()}.part")
    scratch.write_text(json.dumps(data))
    scratch.replace(path)

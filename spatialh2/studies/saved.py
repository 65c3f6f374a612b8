"""Finished solves on disk, so that a study that is killed can go on where it stopped."""

import json
import os
from contextlib import suppress
from pathlib import Path

from spatialh2.errors import InputError, SolveError
from spatialh2.network.design import Design
from spatialh2.studies.jobs import Job, Reply

SAVED_FORMAT = "spatialh2-solves/1"
_MARK = "spatialh2-study.json"


class SavedSolves:
    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder = folder
        mark, marked = {"format": SAVED_FORMAT, "fingerprint": fingerprint}, folder / _MARK
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.glob("solve-*.json")) and _read(marked) != mark:
                raise InputError(
                    f"{folder} holds the solves of an unfinished study with different inputs. Run that study again "
                    "to finish it, delete that folder (--restart does), or choose another."
                )
            _write(marked, mark)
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

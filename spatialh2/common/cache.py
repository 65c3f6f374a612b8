"""Arrays kept on disk under a hash of everything they were computed from. It is always safe to delete."""

import hashlib
import io
import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from spatialh2.common.version import __version__

_log = logging.getLogger(__name__)
_MOST_BYTES = 10**9  # past this the oldest entries go: more disk against routing a region again
_SEAL_BYTES = hashlib.sha256().digest_size
_SUFFIX = ".spatialh2"
Arrays = dict[str, Any]


def content_key(*parts: Any) -> str:
    """A hash of these arrays and plain values, and of the version that computes with them."""
    digest = hashlib.sha256(__version__.encode())
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(repr((part.shape, part.dtype)).encode())
            digest.update(part.tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()


def cached(key: str, compute: Callable[[], Arrays]) -> Arrays:
    """An entry that is missing or damaged is computed anew. A cache that cannot be written is done without."""
    folder = Path(os.environ.get("SPATIALH2_CACHE") or user_cache_path("spatialh2"))
    path = folder / f"{key}{_SUFFIX}"
    with suppress(OSError):
        stored = path.read_bytes()
        payload = stored[_SEAL_BYTES:]
        if stored[:_SEAL_BYTES] == _seal(key, payload):
            return dict(np.load(io.BytesIO(payload), allow_pickle=False))
        _log.info("Rebuilding the damaged cache entry %s", path)

    arrays = compute()
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    payload = buffer.getvalue()
    try:
        _store(path, _seal(key, payload) + payload)
        _evict_oldest(folder, keep=path)
    except OSError as error:
        _log.warning("Cannot write to the cache in %s: %s", folder, error.strerror)
    return arrays


def _seal(key: str, payload: bytes) -> bytes:
    """The checksum that opens an entry. It covers the key too, so that a renamed entry is not taken for another."""
    return hashlib.sha256(key.encode() + payload).digest()


def _store(path: Path, data: bytes) -> None:
    """Write under another name first, so that no reader sees half an entry."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, suffix=_SUFFIX, delete=False) as file:
        file.write(data)
    Path(file.name).replace(path)


def _evict_oldest(folder: Path, keep: Path) -> None:
    newest_first = sorted(folder.glob(f"*{_SUFFIX}"), key=lambda entry: -entry.stat().st_mtime)
    bytes_so_far = 0
    for entry in newest_first:
        bytes_so_far += entry.stat().st_size
        if bytes_so_far > _MOST_BYTES and entry != keep:
            entry.unlink()

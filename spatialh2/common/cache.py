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
_MOST_BYTES = 10**9
Arrays = dict[str, Any]


def content_key(*parts: Any) -> str:
    digest = hashlib.sha256(__version__.encode())
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        digest.update(repr((part.shape, part.dtype) if is_array else part).encode())
        digest.update(part.tobytes() if is_array else b"")
    return digest.hexdigest()


def cached(key: str, compute: Callable[[], Arrays]) -> Arrays:
    """An entry that is missing or damaged is computed anew. A cache that cannot be written is done without."""
    path = Path(os.environ.get("SPATIALH2_CACHE") or user_cache_path("spatialh2")) / f"{key}.spatialh2"
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == _seal(key, stored[32:]):
            return dict(np.load(io.BytesIO(stored[32:]), allow_pickle=False))
        _log.info("Rebuilding the damaged cache entry %s", path)
    arrays, buffer = compute(), io.BytesIO()
    np.savez(buffer, **arrays)
    try:
        _store(path, _seal(key, buffer.getvalue()) + buffer.getvalue())
    except OSError as error:
        _log.warning("Cannot write to the cache in %s: %s", path.parent, error.strerror)
    return arrays


def _seal(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def _store(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".spatialh2", delete=False) as file:
        file.write(data)
    Path(file.name).replace(path)
    held = 0
    for entry in sorted(path.parent.glob("*.spatialh2"), key=lambda entry: -entry.stat().st_mtime):
        held += entry.stat().st_size
        if held > _MOST_BYTES and entry != path:
            entry.unlink()

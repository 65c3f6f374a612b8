"""A Dask cluster as a place to solve, and telling the loss of it from the failure of one solve."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.version import __version__

_SECONDS_TO_ANSWER = 20
_SECONDS_TO_CLOSE = 2
_SECONDS_WITHOUT_WORKERS = 30  # time enough for a worker that died to be started again


class ClusterLostError(SolveError):
    """No more solves can be done, though there is nothing wrong with them."""


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._last_seen_with_workers = time.monotonic()

    def executor(self) -> Executor:
        return self._client.get_executor(pure=False)

    def require_alive(self) -> None:
        """Raises ClusterLostError if the scheduler is gone or silent, or has had no worker for some time."""
        if self._client.status != "running":
            raise self._lost("the connection to its scheduler was closed")
        try:
            workers = self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER)
        except (OSError, RuntimeError, CancelledError):
            raise self._lost("its scheduler does not answer") from None
        if workers:
            self._last_seen_with_workers = time.monotonic()
        elif time.monotonic() - self._last_seen_with_workers > _SECONDS_WITHOUT_WORKERS:
            raise self._lost(f"it has had no worker for {_SECONDS_WITHOUT_WORKERS} s")

    def require_blameless(self, failed: Future[Any]) -> None:
        """Raises ClusterLostError if a solve failed through no fault of its own."""
        self.require_alive()
        # A solve reads no file and opens no connection, so an OSError is the network's.
        if failed.cancelled() or isinstance(failed.exception(), CancelledError | OSError):
            raise self._lost("it dropped a solve")

    def _lost(self, why: str) -> ClusterLostError:
        return ClusterLostError(
            f"The Dask cluster at {self._address} was lost: {why}. The study is not finished. Run it again, on a "
            "cluster or without one: the same command, or the same `resume` folder, reuses the finished solves."
        )


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed.batched", "tornado.application")):
            logger.addFilter(_is_not_a_lost_connection)
            stack.callback(logger.removeFilter, _is_not_a_lost_connection)
        try:
            client = Client(address, timeout=_SECONDS_TO_ANSWER, set_as_default=False)
            stack.callback(_close, client)
            client.wait_for_workers(1, timeout=_SECONDS_TO_ANSWER)
            _require_same_version(client)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler with workers answers at {address} ({error}). Start one.") from None
        yield Cluster(client, address)


def _is_not_a_lost_connection(record: logging.LogRecord) -> bool:
    """A ClusterLostError says as much, without a page of traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], OSError))


def _close(client: Any) -> None:
    """Closing cancels whatever Dask was still trying, and it would log each with a traceback that hides our error."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed.client", "tornado.application")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        with suppress(OSError):  # a scheduler that is lost cannot be taken leave of
            client.close(timeout=_SECONDS_TO_CLOSE)


def _require_same_version(client: Any) -> None:
    """Otherwise every solve would fail, and that would pass for the study's result."""

    def installed() -> str:  # a local function is sent whole, so a worker without spatialh2 can run it
        try:
            from spatialh2.common.version import __version__
        except ImportError:
            return "none"
        return __version__

    for worker, version in client.run(installed).items():
        if version != __version__:
            raise InputError(
                f"The worker at {worker} has this version of spatialh2: {version}. Install {__version__} on them all."
            )
